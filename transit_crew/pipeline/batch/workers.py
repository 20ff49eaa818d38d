"""Runs a batch's jobs, in local processes or on Dask. A worker returns its files and writes none."""

import logging
import pickle
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from types import TracebackType
from typing import Self

from transit_crew.duties.parallel.cluster import CONNECT_SECONDS, connect
from transit_crew.duties.parallel.cores import count_workers
from transit_crew.duties.parallel.processes import answer_pipe, start_python
from transit_crew.model.deadline import Deadline, unwatched
from transit_crew.model.errors import InputError
from transit_crew.model.logged import gathering, logged_warnings
from transit_crew.pipeline.batch.jobs import BatchJob
from transit_crew.rules.schema.book import RuleBook

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
_LOST = "its process ended without an answer"


@dataclass(frozen=True)
class Order:
    job: BatchJob
    book: RuleBook
    warnings: tuple[str, ...] = ()  # logged while its settings and its book were read


@dataclass(frozen=True)
class Outcome:
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    error: str = ""
    warnings: tuple[str, ...] = ()  # those that were logged


def run_order(order: Order) -> Outcome:
    with gathering(order.warnings):
        return replace(_solve(order), warnings=logged_warnings())


def _solve(order: Order) -> Outcome:
    from transit_crew.pipeline.commands.cut import cut_case
    from transit_crew.pipeline.commands.plan import make_plan

    job, deadline = order.job, Deadline(order.job.project.time_limit)
    try:
        with TemporaryDirectory() as name:
            folder = Path(name)
            if job.is_case:
                cut_case(job.source, order.book, job.project, deadline, unwatched)._write_into(folder)
            else:
                make_plan(job.project, order.book, None, deadline, unwatched, will_write=True)._write_into(
                    folder
                )
            files = [path for path in folder.rglob("*") if path.is_file()]
            return Outcome({path.relative_to(folder).as_posix(): path.read_bytes() for path in files})
    except InputError as error:
        return Outcome(error=str(error))
    except Exception as error:  # a failed job must not stop the others
        log.debug("The job %s failed", job.name, exc_info=True)
        return Outcome(error=f"{type(error).__name__}: {error}")


def serve() -> None:
    """A local worker: one order on standard input, and its outcome on standard output."""
    with answer_pipe() as answer:
        pickle.dump(run_order(pickle.load(sys.stdin.buffer)), answer)


class Workers:
    """A process for each job, so that one which crashes or runs out of memory takes no other with it."""

    def __init__(self, count: int | None) -> None:
        self.count = count_workers(count)
        self._processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        """Nothing outlives `run`."""

    def run(
        self, orders: Sequence[Order], deadline: Deadline
    ) -> Generator[tuple[Order, Outcome], None, None]:
        """Yield outcomes as they come, until all have come or the deadline is interrupted."""
        with ThreadPoolExecutor(self.count) as threads:
            waiting = {threads.submit(self._run_one, order): order for order in orders}
            try:
                while waiting and not deadline.is_interrupted():
                    for future in wait(waiting, _POLL_SECONDS, FIRST_COMPLETED).done:
                        yield waiting.pop(future), future.result()
            finally:
                threads.shutdown(wait=False, cancel_futures=True)
                while not all(future.done() for future in waiting):
                    for process in self._processes:
                        process.kill()
                    time.sleep(_POLL_SECONDS)

    def _run_one(self, order: Order) -> Outcome:
        try:
            question = pickle.dumps(order)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            return Outcome(error=f"a Python rule must be a function that can be imported ({error})")
        process = start_python(serve, subprocess.PIPE)
        self._processes.append(process)
        answer, noise = process.communicate(question)
        if process.returncode:
            last_words = noise.decode(errors="replace").strip().splitlines()[-1:]
            return Outcome(error=": ".join([f"{_LOST} (exit code {process.returncode})", *last_words]))
        outcome: Outcome = pickle.loads(answer)
        return outcome


class DaskWorkers(Workers):
    """A cluster's workers. The scheduler runs a job again if its worker is lost."""

    def __init__(self, address: str) -> None:
        self._client = connect(address)
        self.count = max(sum(self._client.nthreads().values()), 1)

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self._client.close()

    def run(
        self, orders: Sequence[Order], deadline: Deadline
    ) -> Generator[tuple[Order, Outcome], None, None]:
        waiting = {self._client.submit(run_order, order, pure=False): order for order in orders}
        while waiting and not deadline.is_interrupted():
            time.sleep(_POLL_SECONDS)
            for future in [future for future in waiting if future.done()]:
                try:
                    outcome = future.result(timeout=CONNECT_SECONDS)
                except TimeoutError:  # its worker has just gone, and the job runs again
                    continue
                except Exception as error:
                    outcome = Outcome(error=f"{_LOST} ({type(error).__name__}: {error})")
                yield waiting.pop(future), outcome
