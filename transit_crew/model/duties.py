"""What drivers do in a day: duties as the checker sees them, and a whole cut."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from transit_crew.model.clock import format_time
from transit_crew.model.tasks import Task


@dataclass(frozen=True, slots=True)
class Event:
    """A row of duty_events.csv. A duty's events run from sign-on to sign-off without a hole."""

    # A leg's kind, "sign_on", "sign_off", "travel", "handover", "layover", "wait", "break",
    # "unpaid_break" or "charge".
    kind: str
    start: int
    end: int
    start_place: str
    end_place: str
    block_id: str = ""
    trip_id: str = ""
    route: str = ""
    mode: str = ""  # of travel: "walk", "car", "ride", or else what the travel table says
    ride_trip_id: str = ""  # the trip on which the driver is a passenger


@dataclass(frozen=True)
class Violation:
    """A rule that is broken. Lengths of time are in minutes."""

    duty_id: str  # empty for a limit on the whole cut
    rule: str  # its key in the rule book, such as "limits.spread.max"
    value: float | None
    limit: float | None
    message: str
    waiver: str = ""  # the scheduler's reason for accepting it. It lapses when the duty's work changes.

    @property
    def is_waivable(self) -> bool:
        """Not if the driver would be on two buses at once."""
        return not (self.rule.endswith("gaps.min") and (self.value or 0) < 0)


@dataclass(frozen=True)
class Duty:
    """One driver's day, measured and priced. Times and clocks are in seconds."""

    duty_id: str
    tasks: tuple[Task, ...]
    duty_type: str
    depot: str
    sign_on: int
    sign_off: int
    driving: int
    platform: int
    work: int
    paid: int  # on the clock, before any guarantee or premium
    spells: int
    splits: int
    vehicle_changes: int
    pay: Mapping[str, float]  # minutes by item: "worked", "guarantee", "overtime", "spread", "night", ...
    cost_items: Mapping[str, float]  # in the book's unit: "pay", "per_duty", "penalties", ...
    cost: float
    events: tuple[Event, ...] = ()
    violations: tuple[Violation, ...] = ()
    # What the driver gets, by item, in the book's unit. `cost_items` have `cost.pay_weight` in them.
    earnings: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        span = f"{format_time(self.sign_on)}-{format_time(self.sign_off)}"
        broken = "".join(f", breaks {violation.rule}" for violation in self.violations)
        return f"<Duty {self.duty_id} {span}: {len(self.tasks)} tasks, cost {self.cost:,.1f}{broken}>"

    @cached_property
    def task_ids(self) -> tuple[str, ...]:
        return tuple(task.task_id for task in self.tasks)

    def is_same_work(self, other: "Duty") -> bool:
        """The same hours and the same driving, whatever its name and wherever its tasks are cut."""
        return self is other or self._outline() == other._outline()

    def _outline(self) -> tuple[int, int, list[Event]]:
        driven = [event for event in self.events if event.block_id and event.kind != "layover"]
        return self.sign_on, self.sign_off, driven

    @property
    def waivers(self) -> str:
        """Each waived rule with its reason, as the outputs show it."""
        waived = (f"{found.rule}: {found.waiver}" for found in self.violations if found.waiver)
        return "; ".join(dict.fromkeys(waived))

    @property
    def spread(self) -> int:
        return self.sign_off - self.sign_on

    @cached_property
    def paid_minutes(self) -> float:
        """All that the driver is paid for the day, guarantee and premiums included."""
        return sum(self.pay.values())

    @property
    def earned(self) -> float:
        """The day's pay: money if the book has a rate, or else minutes. The rest of `cost` only steers."""
        return sum(self.earnings.values())


@dataclass(frozen=True)
class Leftover:
    task_id: str
    reason: str


@dataclass(frozen=True)
class Cut:
    """A day's duties, as the checker found them. A solver's are all legal; edited ones may not be."""

    duties: tuple[Duty, ...]
    leftovers: tuple[Leftover, ...]
    cost: float  # of the duties, with the penalties of soft limits on the whole cut
    lower_bound: float | None  # proven, for any legal cut that covers the same tasks
    unmet: tuple[Violation, ...] = ()  # hard limits on the whole cut that it does not meet
    stopped: str = ""  # "optimal", "gap closed", "no progress", "generations", "time limit" or "interrupted"
    history: tuple[tuple[float, float], ...] = ()  # (seconds, best cost)
    statistics: Mapping[str, int | float] = field(default_factory=dict)
    overcovered: tuple[str, ...] = ()  # task_ids that are in more than one duty
    # By task_id, the prices that prove the bound, for the proof of a similar day. A plan does not keep them.
    prices: Mapping[str, float] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return f"<Cut: {len(self.duties)} duties, {len(self.leftovers)} leftovers, cost {self.cost:,.1f}>"

    @property
    def gap(self) -> float | None:
        """How far the cost is above the bound, as a fraction of the bound."""
        return max(self.cost / self.lower_bound - 1, 0.0) if self.lower_bound else None
