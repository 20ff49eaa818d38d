"""Jobs on a Dask cluster. Its scheduler runs a job again if the worker is lost."""

import importlib
import pickle
import threading
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from transit_crew.duties.parallel.remote import (
    POLL_SECONDS,
    Job,
    JobStatus,
    TimeLeft,
    WorkerLostError,
    work,
)
from transit_crew.model.errors import Fault, InputError
from transit_crew.rules.schema.book import PythonRule
from transit_crew.version import __version__

CONNECT_SECONDS = 10
_EMPTY_SECONDS = 30  # without any worker, after which none is expected


def connect(address: str) -> Any:
    """A client of the cluster, which the caller must close."""
    try:
        from distributed import Client
    except ImportError:
        remedy = "Install it with `pip install 'transit-crew[dask]'`"
        raise InputError(Fault("--scheduler needs Dask", remedy=remedy)) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        remedy = "Check the address, as in tcp://127.0.0.1:8786, and that `dask scheduler` runs there"
        raise InputError(Fault("no Dask scheduler answers", value=address, remedy=remedy)) from None


def check_workers(client: Any, rules: Mapping[str, PythonRule]) -> list[int]:
    """Refuses a cluster that cannot run this release or these rules. Returns each worker's threads."""
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        remedy = "Start one with `dask worker ADDRESS`"
        raise InputError(Fault("the Dask cluster has no workers", remedy=remedy)) from None
    try:
        releases = set(client.run(_release).values())
    except Exception as error:
        releases = {f"{type(error).__name__}: {error}"}
    if others := releases - {__version__}:
        problem, remedy = "a Dask worker lacks this release", f"Install transit-crew {__version__} on each"
        raise InputError(Fault(problem, value=min(others), remedy=remedy))
    for name, rule in rules.items():
        try:
            client.run(_load, _dumps(rule))
        except Exception as error:
            problem = f"The Python rule {name} cannot be sent to the Dask workers"
            remedy = "Put it in a module that they can import, or plan without a scheduler"
            raise InputError(
                Fault(problem, value=f"{type(error).__name__}: {error}", remedy=remedy)
            ) from None
    return list(client.nthreads().values()) or [1]


def _release() -> str:
    """It also loads the solver, which would otherwise take the time of the first parts."""
    importlib.import_module("transit_crew.duties.ga.part_job")
    return __version__


def _load(pickled: bytes) -> None:
    pickle.loads(pickled)


def _dumps(value: object) -> bytes:
    """Dask's own pickler, which can send a lambda or a function of the user's script."""
    pickled: bytes = importlib.import_module("cloudpickle").dumps(value)
    return pickled


def _variables(name: str, client: Any) -> list[Any]:
    from distributed import Variable

    return [Variable(f"{name}-{what}", client) for what in ("time", "status")]


def _work(name: str, pickled: bytes, threads: int) -> JobStatus:
    from distributed import get_client

    left, status = _variables(name, get_client())

    def exchange(latest: JobStatus) -> TimeLeft:
        answer = TimeLeft(*left.get(timeout=CONNECT_SECONDS))
        status.set(pickle.dumps(latest))
        return answer

    return work(pickle.loads(pickled), threads, exchange)


class ClusterJob:
    """The two sides talk through variables on the scheduler, which outlive a worker."""

    def __init__(self, job: Job, threads: int, left: TimeLeft, client: Any) -> None:
        name, pickled = f"transit-crew-{uuid.uuid4().hex}", _dumps(job)
        self._client, self._ended = client, threading.Event()
        self._status, self._heard = JobStatus(), time.monotonic()
        try:
            self._left, self._latest = _variables(name, client)
            self._left.set(list(left))
            self._latest.set(pickle.dumps(self._status))
            self._future = client.submit(_work, name, pickled, threads, key=name)
            self._future.add_done_callback(lambda _: self._ended.set())
        except Exception as error:
            raise _lost(error) from error

    def exchange(self, left: TimeLeft) -> JobStatus:
        try:
            self._left.set(list(left))
            self._ended.wait(POLL_SECONDS)
            self._ended.clear()
            last = self._status
            if self._future.done():
                with suppress(TimeoutError):  # its worker has just gone, and the job runs again
                    self._status = self._future.result(timeout=CONNECT_SECONDS)
            else:
                self._status = pickle.loads(self._latest.get(timeout=CONNECT_SECONDS))
            if self._status.sent != last.sent or self._client.nthreads():
                self._heard = time.monotonic()
        except Exception as error:
            raise _lost(error) from error
        if time.monotonic() - self._heard > _EMPTY_SECONDS:
            raise WorkerLostError("the cluster has no workers left")
        return self._status

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may have gone
            self._future.cancel()
            self._left.delete()  # a job that is still running ends when it misses this
            self._latest.delete()


def _lost(error: Exception) -> WorkerLostError:
    return WorkerLostError(f"{type(error).__name__}: {error}")
