"""Writes an export on a second core, while the rest of a plan's folder is written on the first."""

import multiprocessing
import os
import shutil
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from transit_crew.pipeline.results.failures import Writer

_PATIENCE_SECONDS, _PATIENCE_TIMES = 30, 10  # beyond this many times the rest of the writing, it has hung
_WORTH_A_CORE = range(500, 100_000)  # trips; beyond that, a second copy of the plan takes too much memory


def is_worth_a_core(trips: int) -> bool:
    """For the workbook of a plan whose day types have so many trips in all."""
    return trips in _WORTH_A_CORE and can_fork()


def can_fork() -> bool:
    """Only a fork has the plan without the cost of sending it, and only on Linux is that safe."""
    is_main = threading.current_thread() is threading.main_thread()
    is_free = is_main and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and is_free and len(os.sched_getaffinity(0)) > 1


@contextmanager
def started(write: Writer) -> Iterator[Writer]:
    """Start a writer that gives no warnings. The one that is yielded waits for its files, and moves them in.

    If anything has gone wrong, it writes them itself, and so fails in the usual way.
    """
    with tempfile.TemporaryDirectory() as scratch:
        child = multiprocessing.get_context("fork").Process(target=_run, args=(write, Path(scratch)))
        began = time.monotonic()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of NumPy's idle threads
            child.start()

        def finish(folder: Path) -> Iterable[str] | None:
            child.join(_PATIENCE_SECONDS + _PATIENCE_TIMES * (time.monotonic() - began))
            if child.exitcode != 0:
                return write(folder)
            for path in Path(scratch).iterdir():
                shutil.move(path, folder / path.name)
            return None

        try:
            yield finish
        finally:
            child.kill()
            child.join()


def _run(write: Writer, folder: Path) -> None:
    try:
        write(folder)
    except BaseException:
        os._exit(1)  # with no traceback: the parent tries again
    os._exit(0)
