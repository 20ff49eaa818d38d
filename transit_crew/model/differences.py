"""How two plans differ, in the terms in which runs and lines are posted."""

from collections.abc import Mapping
from dataclasses import dataclass

from transit_crew.model.duties import Duty, Event
from transit_crew.model.pieces import Piece

CHANGES = ("changed", "renumbered", "added", "removed")


@dataclass(frozen=True)
class PaidFor:
    """`pay` and `steering` are in the plan's unit, and add up to the cost."""

    minutes: float = 0.0
    pay: float = 0.0
    steering: float = 0.0

    def __add__(self, other: "PaidFor") -> "PaidFor":
        return PaidFor(self.minutes + other.minutes, self.pay + other.pay, self.steering + other.steering)


@dataclass(frozen=True)
class PostedRun:
    """Places and routes have the names that its own plan gives them."""

    duty: Duty
    depot: str
    pieces: tuple[Piece, ...]
    trips: tuple[Event, ...]
    paid: PaidFor


@dataclass(frozen=True)
class RunChange:
    change: str  # of CHANGES
    old: PostedRun | None
    new: PostedRun | None
    differs: tuple[str, ...] = ()  # "number", "sign-on", "sign-off", "pieces", "trips", "pay", ...


@dataclass(frozen=True)
class DayTotals:
    name: str
    runs: int
    paid: PaidFor


@dataclass(frozen=True)
class DayDifferences:
    """A side is None if it has no such day type."""

    old: DayTotals | None
    new: DayTotals | None
    runs: tuple[RunChange, ...]
    unchanged: int

    @property
    def name(self) -> str:
        names = dict.fromkeys(side.name for side in (self.new, self.old) if side)
        return ", was ".join(names)


@dataclass(frozen=True)
class PostedLine:
    line_id: str
    depot: str
    days: tuple[PostedRun | None, ...]  # from Monday
    holder: str
    next_line: str  # empty unless the roster rotates
    paid: PaidFor  # with the weekly guarantee and overtime
    weekly_extras: Mapping[str, float]  # those two, in minutes


@dataclass(frozen=True)
class WeekChange:
    change: str  # of CHANGES
    old: PostedLine | None
    new: PostedLine | None
    differs: tuple[str, ...] = ()  # "number", "days off", "runs", "times", "work", "pay", "holder", ...


@dataclass(frozen=True)
class PlanDifferences:
    """Only what differs is listed. Pairs are (old, new)."""

    title: str
    units: tuple[str, str]  # "minutes" or "money"
    dates: tuple[str, str]  # the planned period, where there is one
    days: tuple[DayDifferences, ...]
    lines: tuple[WeekChange, ...] = ()
    unchanged_lines: int | None = None  # None if lines were not compared
    notes: tuple[str, ...] = ()
