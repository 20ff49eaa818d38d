"""One budget of cores and time, shared out among jobs that may share out their own in turn."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, Future
from contextvars import ContextVar, copy_context
from typing import Any, NamedTuple, TypeVar

from transit_crew.model.deadline import Deadline
from transit_crew.model.logged import threads_of_call

Result = TypeVar("Result")

_POLL_SECONDS = 0.2  # on Windows a wait without end does not hear Ctrl-C
_NEARLY = 0.05  # of a core

_own: ContextVar["Cores | None"] = ContextVar("cores", default=None)


def count_workers(jobs: int | None) -> int:
    return jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def own_cores(jobs: int | None) -> "Cores":
    """Those of the job that this thread is running. Outside any job, a new budget."""
    return _own.get() or Cores(count_workers(jobs))


def lent_cores() -> "Cores | None":
    """Those of the job that this thread is running, if any."""
    return _own.get()


class Cores:
    """`count` cores are a job's own. It may borrow those of the jobs above it, while nothing waits there."""

    def __init__(self, count: int, lender: "Cores | None" = None, expected: float = 0.0) -> None:
        self.count, self._lender = count, lender
        self.changed: threading.Condition = lender.changed if lender else threading.Condition()
        self._expected = max(expected, count)  # on average, with those that it will borrow
        self._free, self._is_wanted, self._is_abandoned = count, False, False

    def take(self) -> "Cores | None":
        """Take a core if one is free, and return its owner. Hold `changed` for this."""
        if self._free:
            self._free -= 1
            return self
        return self.borrow()

    @property
    def can_borrow(self) -> bool:
        return self._lender is not None

    def borrow(self) -> "Cores | None":
        """As `take`, but not one of its own."""
        return self._lender.take() if self._lender and not self._lender._is_wanted else None

    def give_back(self) -> None:
        with self.changed:
            self._free += 1
            self.changed.notify_all()

    def _is_given_up(self) -> bool:
        return self._is_abandoned or (self._lender is not None and self._lender._is_given_up())

    def run(
        self,
        job: Callable[[int, Deadline], Result],
        sizes: Sequence[float],
        deadline: Deadline,
        *,
        most_cores: float = math.inf,
        is_timed: bool = True,
    ) -> list[Result]:
        """Call `job` with each position in `sizes` and its share of the time, as many at once as cores allow.

        A job's share is fixed when it starts, so what an earlier one has left goes to the later ones.
        Unless `is_timed`, each may take all the time. One job can use `most_cores`.
        """
        if self._is_given_up():
            raise CancelledError
        if len(sizes) == 1:
            return [copy_context().run(self._run_as_own, job, 0, deadline.share())]
        whole, waiting = deadline.share(), sorted(range(len(sizes)), key=sizes.__getitem__)
        started: dict[int, _Started] = {}
        with threads_of_call(len(sizes) or 1) as threads, self.changed:
            try:
                while (running := _still_running(started.values())) or waiting:
                    if self._is_given_up():
                        raise CancelledError
                    if not waiting or (owner := self.take()) is None:
                        self.changed.wait(_POLL_SECONDS)
                        continue
                    position, share, cores = self._choose(waiting, sizes, running, whole, is_timed)
                    cores = min(cores, most_cores)
                    waiting.remove(position)
                    self._is_wanted = bool(waiting)
                    owners = [owner]
                    while len(owners) + 1 <= cores + _NEARLY and (owner := self.take()):
                        owners.append(owner)
                    own = Cores(len(owners), self, cores)
                    future = threads.submit(copy_context().run, own._run_as_own, job, position, share)
                    future.add_done_callback(_giving_back(owners))
                    started[position] = _Started(future, sizes[position], share, own)
                    self.changed.notify_all()
            except BaseException:
                whole.end()
                for each in started.values():
                    each.cores._is_abandoned = True
                raise
            finally:
                self._is_wanted = False
        return [started[position].future.result() for position in range(len(sizes))]

    def _run_as_own(self, job: Callable[[int, Deadline], Result], position: int, share: Deadline) -> Result:
        _own.set(self)
        return job(position, share)

    def _choose(
        self,
        waiting: list[int],
        sizes: Sequence[float],
        running: list["_Started"],
        whole: Deadline,
        is_timed: bool,
    ) -> tuple[int, Deadline, float]:
        """The next job, its time, and the cores that it is due on average. `waiting` is in order of size."""
        smallest, largest, left = waiting[0], waiting[-1], whole.remaining()
        total = sum(sizes[position] for position in waiting)
        held = sum(each.cores.count for each in running)
        expected = max(self._expected, held + 1)
        if not (is_timed and 0 < left < math.inf):  # the longest first, so that it is not alone at the end
            return largest, whole.share(), (expected - held) * sizes[largest] / total
        promised = sum(each.cores._expected * each.share.remaining() / left for each in running)
        # Whatever has been promised, those that wait get their share by size.
        rate = max((expected - promised) / total, expected / (total + sum(each.size for each in running)))
        # Small jobs go first, since they often leave time, unless the largest cannot wait for them.
        position = largest if rate * (sizes[smallest] + sizes[largest]) > 1 + _NEARLY else smallest
        due = rate * sizes[position]
        return position, whole.share(min(due, 1.0)), due


class _Started(NamedTuple):
    future: "Future[Any]"
    size: float
    share: Deadline
    cores: Cores


def _still_running(started: Iterable[_Started]) -> list[_Started]:
    """Raises the error of a job that has failed."""
    running = []
    for each in started:
        if each.future.done():
            each.future.result()
        else:
            running.append(each)
    return running


def _giving_back(owners: list[Cores]) -> Callable[[object], None]:
    def give_back(_: object) -> None:
        with owners[0].changed:
            for owner in owners:
                owner.give_back()

    return give_back
