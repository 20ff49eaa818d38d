"""A job in another process. It is told how much time is left, and tells of its best result so far."""

import logging
import os
import time
import uuid
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from transit_crew.model.deadline import COMPILING, Deadline
from transit_crew.model.logged import gathering, logged_warnings, threads_of_call

log = logging.getLogger(__name__)

POLL_SECONDS = 0.25
_GRACE_SECONDS = 1.5  # for a job to answer once its time is over
_SILENT_SECONDS = 5  # after which a worker is no longer taken to be at work
_ORPHANED_SECONDS = 120  # without a word from the caller, after which a job is given up

_IMPORT_ID = uuid.uuid4().hex

# It is given its threads, its deadline, and where to report each result. Its last report is its answer.
Job = Callable[[int, Deadline, Callable[[Any], None]], None]


class WorkerLostError(Exception):
    """No answer will come."""


class TimeLeft(NamedTuple):
    seconds: float
    slack: float
    is_interrupted: bool
    sent: float  # by the caller's clock: it only shows that the caller is still there
    process: str


@dataclass(frozen=True)
class JobStatus:
    sent: float = 0.0
    result: Any = None
    stretched: float = 0.0  # seconds, in all
    is_compiling: bool = False
    is_done: bool = False
    error: Exception | None = None
    warnings: tuple[str, ...] = ()


class RemoteJob(Protocol):
    def exchange(self, left: TimeLeft) -> JobStatus:
        """Returns the latest status, after `POLL_SECONDS` or once the job is done."""

    def close(self) -> None:
        """Stop the job, if it is still running."""


def time_left(deadline: Deadline) -> TimeLeft:
    seconds, slack = deadline.remaining(), deadline._spare()
    return TimeLeft(seconds, slack, deadline.is_interrupted(), time.monotonic(), _this_process())


def _this_process() -> str:
    return f"{_IMPORT_ID}-{os.getpid()}"


def work(job: Job, threads: int, exchange: Callable[[JobStatus], TimeLeft]) -> JobStatus:
    """The worker's side. Returns the last status."""
    first = left = exchange(JobStatus(time.monotonic()))
    deadline, heard = Deadline().soft(left.seconds, left.slack), time.monotonic()
    latest: dict[str, Any] = {}

    def status() -> JobStatus:
        return JobStatus(time.monotonic(), latest.get("result"), first.slack - deadline._spare())

    with gathering(), threads_of_call(1) as beside:
        running = beside.submit(job, threads, deadline, lambda result: latest.update(result=result))
        try:
            compiled = COMPILING.seconds()
            while not wait([running], POLL_SECONDS).done:
                before, compiled = compiled, COMPILING.seconds()
                # A worker in the caller's own process shares its clock: each would keep the other paused.
                is_compiling = compiled > before and left.process != _this_process()
                last, left = left, exchange(replace(status(), is_compiling=is_compiling))
                if left.sent != last.sent:
                    heard = time.monotonic()
                elif time.monotonic() - heard > _ORPHANED_SECONDS:
                    raise WorkerLostError("the caller has gone")
                if left.is_interrupted:
                    deadline.interrupt()
                elif not left.seconds:
                    deadline.end()
        finally:
            deadline.interrupt()
        error = running.exception()
        if not isinstance(error, Exception | None):
            raise error
        return replace(status(), is_done=True, error=error, warnings=logged_warnings())


def follow(remote: RemoteJob, deadline: Deadline, report: Callable[[Any], None]) -> bool:
    """The caller's side. Returns whether the job reported a result before it ended, or its time did.

    The clock of every deadline stands still while the worker compiles, as it does while this process does.
    """
    status, heard, stretched = JobStatus(), -float("inf"), 0.0
    over_since, is_paused, has_result = None, False, False
    try:
        while not status.is_done:
            last, status = status, remote.exchange(time_left(deadline))
            now = time.monotonic()
            if status.sent != last.sent or status.is_done:
                heard = now
                if status.result is not None:
                    report(status.result)
                    has_result = True
            if status.stretched > stretched:
                deadline.stretch(status.stretched - stretched)
                stretched = status.stretched
            is_at_work = now - heard < _SILENT_SECONDS
            if is_paused != (is_at_work and status.is_compiling):
                is_paused = not is_paused
                (COMPILING.start if is_paused else COMPILING.stop)()
            over_since = (over_since or now) if deadline.is_over() else None
            # A first result is made sooner by a worker that has begun than by starting again here.
            is_awaited = is_at_work and not has_result and not deadline.is_interrupted()
            if over_since and now - over_since > _GRACE_SECONDS and not is_awaited:
                break
    finally:
        if is_paused:
            COMPILING.stop()
        remote.close()
    for warning in status.warnings:
        log.warning("%s", warning)
    if status.error:
        raise status.error
    return has_result
