"""The editor's server. It answers only its own page, at a secret address on this machine."""

import secrets
import threading
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, jsonify, request
from pydantic import ValidationError
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from transit_crew.editor.calls import CallArguments, EditorCalls
from transit_crew.editor.session import Session, StaleError
from transit_crew.model.errors import Fault, InputError

HOST = "127.0.0.1"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
Answers = dict[str, Callable[[EditorCalls, CallArguments], Any]]
_GET: Answers = {
    "state": EditorCalls.state,
    "revision": EditorCalls.revision,
    "solve": EditorCalls.progress,
    "roster": EditorCalls.roster,
    "versions": EditorCalls.versions,
}
_POST: Answers = {
    **{
        name: getattr(EditorCalls, name)
        for name in ("edit", "undo", "redo", "save", "reload", "targets", "suggest", "solve")
    },
    **{f"solve/{name}": getattr(EditorCalls, name) for name in ("stop", "discard", "accept")},
    "roster/targets": EditorCalls.roster_targets,
    "roster/line": EditorCalls.swap_lines,
    "versions": EditorCalls.keep_version,
    "versions/restore": EditorCalls.restore_version,
}


def make_app(session: Session, secret: str, port: Callable[[], int]) -> Flask:
    app, calls, lock = Flask(__name__, static_folder=None), EditorCalls(session), threading.Lock()
    app.config["MAX_CONTENT_LENGTH"] = 1 << 24
    app.json.sort_keys = False  # type: ignore[attr-defined]
    assets = {
        f"{package}/assets/{file.name}": file
        for package in ("editor", "report")
        for file in (files(f"transit_crew.{package}") / "assets").iterdir()
        if Path(file.name).suffix in _TYPES
    }

    @app.before_request
    def guard() -> None:
        # The host is checked against DNS rebinding, and the origin against other sites' forms and scripts.
        own = f"{HOST}:{port()}"
        if request.headers.get("Host") != own or request.headers.get("Origin") not in (None, f"http://{own}"):
            abort(403, "The editor answers only its own page.")
        if not secrets.compare_digest(request.path.split("/")[1].encode(), secret.encode()):
            abort(403, "Open the whole address that `transit-crew edit` printed.")

    @app.get(f"/{secret}/")
    @app.get(f"/{secret}/<any(editor, report):package>/assets/<name>")
    def asset(package: str = "editor", name: str = "index.html") -> Response:
        file = assets.get(f"{package}/assets/{name}") or abort(404)
        return Response(file.read_bytes(), mimetype=_TYPES[Path(name).suffix])

    @app.route(f"/{secret}/api/<path:name>", methods=["GET", "POST"])
    def api(name: str) -> Response:
        is_post = request.method == "POST"
        answer = (_POST if is_post else _GET).get(name) or abort(404)
        call = CallArguments.model_validate(request.get_json() if is_post else request.args.to_dict())
        with lock:
            return jsonify(answer(calls, call))

    @app.get(f"/{secret}/compare")
    def compare() -> str:
        with lock:
            return calls.compare(CallArguments.model_validate(request.args.to_dict()))

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    for kind, status in (
        (StaleError, 409),
        (InputError, 400),
        (ValidationError, 400),
        (OSError, 507),
        (HTTPException, 0),
    ):
        app.register_error_handler(kind, partial(_refusal, status))
    return app


def _refusal(status: int, error: Exception) -> tuple[Response, int]:
    if isinstance(error, HTTPException):
        return jsonify(error=error.description), error.code or 500
    if isinstance(error, OSError):
        return jsonify(
            error=f"The plan's folder cannot be written ({error.strerror}), so this was not done."
        ), status
    text = (
        " ".join(f"{fault}".rstrip(".") + "." for fault in error.faults)
        if isinstance(error, InputError)
        else str(error)
    )
    return jsonify(error=text[:1].upper() + text[1:]), status


def listen(folder: Path, port: int) -> tuple[Any, str]:
    """The server, which is yet to `run`, and its address. Port 0 is any that is free."""
    secret = secrets.token_urlsafe(24)
    app = make_app(Session(folder), secret, lambda: int(server.effective_port))
    try:
        server: Any = create_server(app, host=HOST, port=port, threads=6)
    except OSError as error:
        remedy = "Choose another with --port, or leave it out"
        raise InputError(Fault(f"port {port} cannot be used ({error.strerror})", remedy=remedy)) from None
    return server, f"http://{HOST}:{server.effective_port}/{secret}/"
