"""`transit-crew edit`: the editor, in a browser."""

import gc
import logging
import threading
import webbrowser
from pathlib import Path

import click

from transit_crew.cli import options, printing


@click.command()
@click.argument("plan_dir", type=options.PATH)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: any that is free]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(plan_dir: Path, port: int, no_browser: bool) -> None:
    """Edit a plan's duties, blocks and roster in a browser.

    It prints the address to open, which works on this machine only. Every edit is kept in PLAN_DIR at once,
    and "Save and export" writes the plan's files. Ctrl-C stops the editor.
    """
    from transit_crew.editor.server import listen

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page loads many modules at once
    server, address = listen(plan_dir.absolute(), port)
    gc.freeze()  # or each full collection walks the whole plan, in the middle of an edit
    click.echo(address)
    printing.note("The editor is at that address. Press Ctrl-C to stop it; no edit is lost.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()
