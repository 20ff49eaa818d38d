"""Where a job runs: in this process, in another on this machine, or on a Dask cluster."""

import logging
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from typing import Any

from transit_crew.duties.parallel.cluster import ClusterJob, check_workers, connect
from transit_crew.duties.parallel.cores import count_workers
from transit_crew.duties.parallel.processes import ProcessJob, end_process
from transit_crew.duties.parallel.remote import Job, RemoteJob, WorkerLostError, follow, time_left
from transit_crew.model.deadline import Deadline
from transit_crew.rules.schema.book import RuleBook

log = logging.getLogger(__name__)

# A search holds the interpreter's lock for a fifth of its time, so one process keeps about four cores busy.
THREADS_A_PROCESS = 4

_current: ContextVar["Placement | None"] = ContextVar("placement", default=None)


class Placement:
    """`count` is the number of cores that jobs may use in all."""

    def __init__(self, jobs: int | None, client: Any = None, worker_threads: tuple[int, ...] = ()) -> None:
        self.count = sum(worker_threads) or count_workers(jobs)
        self.is_cluster = client is not None
        self._client, self._worker_threads = client, worker_threads
        self._lock, self._threads_here = threading.Lock(), 0
        self._local_cores = threading.Semaphore(count_workers(jobs))
        self._idle: list[subprocess.Popen[bytes]] = []

    def close(self) -> None:
        while self._idle:
            end_process(self._idle.pop())

    def run(
        self,
        job: Job,
        threads: int,
        deadline: Deadline,
        report: Callable[[Any], None],
        *,
        suits_process: bool,
    ) -> None:
        """The job reports at least once. If its worker is lost for good, it runs again here."""
        with self._lock:
            is_crowded = self._threads_here > 0 and self._threads_here + threads > THREADS_A_PROCESS
            is_here = deadline.is_interrupted() or not (self.is_cluster or (suits_process and is_crowded))
            self._threads_here += threads * is_here
        try:
            if is_here or not self._run_elsewhere(job, threads, deadline, report):
                with self._local_cores:
                    job(threads, deadline, report)
        finally:
            with self._lock:
                self._threads_here -= threads * is_here

    def _run_elsewhere(
        self, job: Job, threads: int, deadline: Deadline, report: Callable[[Any], None]
    ) -> bool:
        left = time_left(deadline)
        try:
            remote: RemoteJob = (
                ClusterJob(job, min(threads, *self._worker_threads), left, self._client)
                if self.is_cluster
                else ProcessJob(job, threads, left, self._idle)
            )
            return follow(remote, deadline, report)
        except WorkerLostError:
            lost = "The cluster failed" if self.is_cluster else "A worker was lost"
            log.warning("%s, so some duties were cut again in this process.", lost)
            log.debug("The worker's error", exc_info=True)
            return False


@contextmanager
def placing(
    jobs: int | None, scheduler: str | None = None, book: RuleBook | None = None
) -> Iterator[Placement]:
    """The placement of every search within. Inside another, it is that one."""
    if (outer := _current.get()) is not None:
        yield outer
        return
    with ExitStack() as stack:
        client = stack.enter_context(closing(connect(scheduler))) if scheduler else None
        threads = check_workers(client, book.functions if book else {}) if scheduler else []
        placement = stack.enter_context(closing(Placement(jobs, client, tuple(threads))))
        stack.callback(_current.reset, _current.set(placement))
        yield placement
