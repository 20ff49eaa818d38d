"""One deadline for a whole command, shared out among its stages, and how they report progress."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass


class Stopwatch:
    """Adds up the time during which at least one `start` is open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open = 0
        self._since = self._total = 0.0

    def start(self) -> None:
        with self._lock:
            if not self._open:
                self._since = time.monotonic()
            self._open += 1

    def stop(self) -> None:
        with self._lock:
            self._open -= 1
            if not self._open:
                self._total += time.monotonic() - self._since

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.monotonic() - self._since if self._open else 0.0)


COMPILING = Stopwatch()


def _now() -> float:
    return time.monotonic() - COMPILING.seconds()


class Deadline:
    """When to stop: after `seconds` (None for never), or once interrupted. Compiling is not counted."""

    def __init__(self, seconds: float | None = None) -> None:
        self._start = _now()
        self._end = math.inf if seconds is None else self._start + seconds
        self._interrupt = threading.Event()
        self._whole: Deadline | None = None
        self._slack = 0.0

    def share(self, fraction: float = 1.0, *, keep: float = 0.0, at_most: float = math.inf) -> "Deadline":
        """A deadline for one stage: a fraction of what remains after `keep` seconds are set aside."""
        available = max(self.remaining() - keep, 0.0) * fraction if fraction > 0 else 0.0
        part = Deadline(min(available, at_most))
        part._interrupt, part._whole = self._interrupt, self
        return part

    def soft(self, seconds: float, slack: float) -> "Deadline":
        """A share of our own choosing, which the stages under it may `stretch` by `slack` seconds in all."""
        part = self.share(at_most=seconds)
        part._slack = slack
        return part

    def stretch(self, seconds: float) -> float:
        """Put this off, and those above it up to a soft one, as far as that allows. Returns by how much."""
        if self._slack > 0:
            granted = min(seconds, self._slack)
            self._slack -= granted
        else:
            granted = 0.0 if self._whole is None else self._whole.stretch(seconds)
        self._end += granted
        return granted

    def stretch_to(self, seconds: float) -> None:
        """As `stretch`, so that so many seconds remain, even if it is overdue, but not once ended."""
        if 0 < (lacking := _now() + seconds - self._ends()) < math.inf:
            self.stretch(lacking)

    def _spare(self) -> float:
        """The most that `stretch` would grant."""
        return self._slack if self._slack > 0 or self._whole is None else self._whole._spare()

    def elapsed(self) -> float:
        return _now() - self._start

    def remaining(self) -> float:
        """Seconds left: infinite with no limit, and zero once interrupted."""
        return 0.0 if self.is_interrupted() else max(self._ends() - _now(), 0.0)

    def _ends(self) -> float:
        return self._end if self._whole is None else min(self._end, self._whole._ends())

    def end(self) -> None:
        """Make it over now, with all its shares."""
        self._end = -math.inf

    def is_over(self) -> bool:
        return self.remaining() <= 0

    def interrupt(self) -> None:
        """Ask every stage to return the best that it has. Safe in a signal handler."""
        self._interrupt.set()

    def is_interrupted(self) -> bool:
        return self._interrupt.is_set()


@dataclass(frozen=True)
class Progress:
    """Where a stage has got to."""

    stage: str
    cost: float | None = None
    lower_bound: float | None = None
    generation: int | None = None


Watcher = Callable[[Progress], None]


def unwatched(_: Progress) -> None:
    """The watcher of a run that nobody watches."""
