"""Jobs in further processes of this machine."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, BinaryIO

from transit_crew.duties.parallel.remote import (
    POLL_SECONDS,
    Job,
    JobStatus,
    TimeLeft,
    WorkerLostError,
    work,
)


def start_python(main: Callable[[], None], stderr: int, *arguments: str) -> "subprocess.Popen[bytes]":
    """Run `main` in a new Python, with pipes to and from it. Ctrl-C does not reach it.

    Not multiprocessing, which would run the caller's script again, or fork while other threads hold locks.
    """
    command = [sys.executable, "-P", "-c", f"from {main.__module__} import {main.__name__} as main; main()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if config := sys.modules.get("numba.core.config"):  # it may have been told of its cache in other ways
        environment["NUMBA_CACHE_DIR"] = config.CACHE_DIR
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [*command, *arguments],
        stdin=pipe,
        stdout=pipe,
        stderr=stderr,
        env=environment,
        start_new_session=True,
    )


def answer_pipe() -> BinaryIO:
    """In such a Python, the pipe to the caller. Whatever is printed from now on goes to standard error."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return answers


def serve_jobs() -> None:
    """Runs one job after another, until the caller closes the pipe."""
    answers = answer_pipe()

    def exchange(status: JobStatus) -> Any:
        _send(status, answers)
        return pickle.load(sys.stdin.buffer)

    with suppress(EOFError, BrokenPipeError):
        while True:
            job, threads = pickle.load(sys.stdin.buffer)
            _send(work(job, threads, exchange), answers)


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def end_process(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


class ProcessJob:
    """It takes one of the `idle` processes or starts one, and leaves it there for the next job."""

    def __init__(self, job: Job, threads: int, left: TimeLeft, idle: "list[subprocess.Popen[bytes]]") -> None:
        self._left, self._status, self._idle = left, JobStatus(), idle
        try:
            self._process = idle.pop()
        except IndexError:
            try:
                self._process = start_python(serve_jobs, subprocess.DEVNULL)
            except OSError as error:
                raise WorkerLostError(str(error)) from error
        self._talking = threading.Thread(target=self._talk, args=((job, threads),), daemon=True)
        self._talking.start()

    def _talk(self, message: object) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):  # `exchange` tells of it
            while not self._status.is_done:
                _send(message, self._process.stdin)
                self._status = pickle.load(self._process.stdout)
                message = self._left

    def exchange(self, left: TimeLeft) -> JobStatus:
        self._left = left
        self._talking.join(POLL_SECONDS)
        if not self._talking.is_alive() and not self._status.is_done:
            raise WorkerLostError("its process ended without an answer")
        return self._status

    def close(self) -> None:
        if self._status.is_done:
            self._idle.append(self._process)
        else:
            end_process(self._process)
