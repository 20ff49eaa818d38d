"""The threads of a search. The kernels release the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

from transit_crew.duties.parallel.cores import Cores, lent_cores
from transit_crew.model.deadline import Deadline
from transit_crew.model.logged import threads_of_call

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_THREADS = 4  # that one part can keep busy


class _BorrowingPool(Executor):
    """Starts calls in order: `count` at a time, and more on cores that other searches have left."""

    def __init__(self, count: int, cores: Cores) -> None:
        self._threads = threads_of_call(max(count, MOST_THREADS))
        self._count, self._cores = count, cores
        self._queue: deque[object] = deque()
        self._own_in_use, self._is_shut = 0, False

    def submit(
        self, call: Callable[Arguments, Result], /, *args: Arguments.args, **keywords: Arguments.kwargs
    ) -> Future[Result]:
        future: Future[Result] = Future()
        with self._cores.changed:
            self._queue.append(future)
            self._threads.submit(self._run, future, lambda: call(*args, **keywords))
        return future

    def _run(self, future: Future[Any], call: Callable[[], Any]) -> None:
        changed, lender = self._cores.changed, None
        with changed:
            while not self._is_shut:
                is_next = self._queue[0] is future
                if is_next and (self._own_in_use < self._count or (lender := self._cores.borrow())):
                    break
                changed.wait()
            else:
                future.cancel()
            self._queue.remove(future)
            self._own_in_use += lender is None
            changed.notify_all()
        try:
            if future.set_running_or_notify_cancel():
                future.set_result(call())
        except BaseException as error:
            future.set_exception(error)
        finally:
            with changed:
                self._own_in_use -= lender is None
                if lender:
                    lender.give_back()
                changed.notify_all()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._cores.changed:
            self._is_shut = cancel_futures
            self._cores.changed.notify_all()
        self._threads.shutdown(wait)


@contextmanager
def thread_pool(count: int, deadline: Deadline) -> Iterator[Executor]:
    """On the way out `deadline` is ended, so that no job goes on with work that nobody will collect."""
    cores = lent_cores()
    workers = _BorrowingPool(count, cores) if cores and cores.can_borrow else threads_of_call(count)
    try:
        yield workers
    finally:
        deadline.end()
        workers.shutdown(cancel_futures=True)
