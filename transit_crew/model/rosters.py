"""Who works which duty on which date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import groupby

from transit_crew.model.clock import DAY, HOUR
from transit_crew.model.clock_spans import Spans, find_spans
from transit_crew.model.duties import Duty
from transit_crew.model.extraboard import BoardLine

WISHES = ("early", "late", "no splits", "no nights")
EARLY_BEFORE, LATE_FROM = 9 * HOUR, 11 * HOUR  # sign-ons that meet a wish for early or late work
NIGHT_FROM, NIGHT_UNTIL = 23 * HOUR, DAY + 4 * HOUR


def is_night(duty: Duty) -> bool:
    """Whether some of a duty lies between 23:00 and 04:00."""
    return duty.sign_off > NIGHT_FROM or duty.sign_on < NIGHT_UNTIL - DAY


def longest_break(duty: Duty) -> int:
    """In seconds. The paid and the unpaid part of a break are two events, but one break."""
    runs = groupby(duty.events, key=lambda event: event.kind in ("break", "unpaid_break"))
    return max((sum(e.end - e.start for e in events) for is_break, events in runs if is_break), default=0)


@dataclass(frozen=True)
class Driver:
    """A named driver, or one that the roster has numbered. An empty depot or set means any."""

    driver_id: str
    depot: str = ""
    name: str = ""
    weekly_hours: float | None = None
    routes: frozenset[str] = frozenset()  # route_ids
    vehicles: frozenset[str] = frozenset()  # vehicle types
    absent: frozenset[date] = frozenset()
    wished_off: frozenset[date] = frozenset()
    wishes: frozenset[str] = frozenset()  # of WISHES


@dataclass(frozen=True, slots=True)
class Worked:
    """A day's work as the rules of a roster see it. Times and clocks are in seconds."""

    date: date
    driver_id: str
    duty_id: str
    sign_on: int
    sign_off: int
    driving: int
    work: int
    paid: int
    longest_break: int = 0
    depot: str = ""
    line: str = ""

    @property
    def spread(self) -> int:
        return self.sign_off - self.sign_on

    def spans(self, clock: str) -> Spans:
        """When a clock runs. History has only totals: to be safe, they lie as late as they can."""
        return ((self.sign_off - min(getattr(self, clock), self.spread), self.sign_off),)


@dataclass(frozen=True, slots=True)
class WorkedDuty(Worked):
    """A day's work whose duty is known."""

    duty: Duty = field(kw_only=True, compare=False, repr=False)

    def spans(self, clock: str) -> Spans:
        return find_spans(self.duty, clock)


@dataclass(frozen=True)
class RosterProblem:
    """The duties to be worked on a run of dates."""

    days: Mapping[date, str | None]  # each date's day type; None, or left out, where nothing runs
    duties: Mapping[str, tuple[Duty, ...]]  # by day type, with their events
    timezone: str = "UTC"
    drivers: tuple[Driver, ...] | None = None  # None: as many as it takes
    history: tuple[Worked, ...] = ()  # before the first date
    vehicle_types: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by day type and block_id
    old_lines: tuple["Line", ...] = ()  # of the roster before, to be changed as little as possible
    old_holders: Mapping[str, str] = field(default_factory=dict)  # by line_id: who has it in the first week

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """Every date from the first to the last."""
        first, last = min(self.days).toordinal(), max(self.days).toordinal()
        return tuple(map(date.fromordinal, range(first, last + 1)))

    @cached_property
    def known_since(self) -> date:
        """From this date on, a day without work is a day off."""
        return min([self.dates[0], *(worked.date for worked in self.history)])

    def duties_on(self, day: date) -> tuple[Duty, ...]:
        day_type = self.days.get(day)
        return () if day_type is None else self.duties[day_type]

    def needs(self, day_type: str, duty: Duty) -> tuple[frozenset[str], frozenset[str]]:
        """The routes and the vehicle types that a duty's driver must know."""
        routes = {event.route for event in duty.events if event.kind == "trip"}
        vehicles = {self.vehicle_types.get((day_type, task.block_id), "") for task in duty.tasks}
        return frozenset(routes - {""}), frozenset(vehicles - {""})


@dataclass(frozen=True, slots=True)
class Assignment:
    """A row of roster.csv."""

    date: date
    driver_id: str
    day_type: str
    duty: Duty
    line: str = ""  # the weekly line that the driver is on, if there are lines

    @property
    def worked(self) -> Worked:
        duty = self.duty
        clocks = duty.sign_on, duty.sign_off, duty.driving, duty.work, duty.paid
        return Worked(
            self.date, self.driver_id, duty.duty_id, *clocks, longest_break(duty), duty.depot, self.line
        )

    @property
    def worked_duty(self) -> WorkedDuty:
        duty = self.duty
        clocks = duty.sign_on, duty.sign_off, duty.driving, duty.work, duty.paid
        return WorkedDuty(self.date, self.driver_id, duty.duty_id, *clocks, longest_break(duty), duty=duty)


@dataclass(frozen=True, slots=True)
class OpenDuty:
    """A duty that nobody works on one of its dates."""

    date: date
    day_type: str
    duty: Duty
    reason: str
    offered_to: str = ""  # the board line that could work it


@dataclass(frozen=True)
class Line:
    """A week's work that repeats. `days` has seven (day type, duty) or None, from the week's first day."""

    line_id: str
    depot: str
    days: tuple[tuple[str, Duty] | None, ...]
    next_line: str  # worked in the week after: itself, unless the roster rotates
    days_a_week: int  # that its kind of week has: 4 for a line of long days


@dataclass(frozen=True)
class RosterViolation:
    """A rule that a roster breaks. Lengths of time are in minutes."""

    driver_id: str
    date: date
    rule: str  # its key in the rule book, such as "roster.min_rest", or a column of the drivers' table
    value: float | None
    limit: float | None
    message: str
    waiver: str = ""  # the scheduler's reason for accepting it

    @property
    def is_waivable(self) -> bool:
        """Not two duties on one date, for which no roster file has room."""
        return self.rule != "one duty a day"


@dataclass(frozen=True)
class RosterVerdict:
    """What the checker finds. Duties are given as (date, duty_id)."""

    violations: tuple[RosterViolation, ...]
    uncovered: tuple[tuple[date, str], ...]
    overcovered: tuple[tuple[date, str], ...]
    unchecked: tuple[str, ...]  # a sentence for each rule that the horizon is too short to check

    @property
    def is_clean(self) -> bool:
        return not (self.violations or self.uncovered or self.overcovered)


@dataclass(frozen=True)
class DriverTotals:
    """One driver's share of the horizon. Lengths of time are in minutes."""

    driver_id: str
    depot: str
    duties: int
    paid_minutes: float  # the duties' pay, before the weekly guarantee and overtime
    work_minutes: float
    guarantee_minutes: float
    overtime_minutes: float
    splits: int
    nights: int
    weekend_days: int
    unmet_wishes: int


@dataclass(frozen=True)
class DepotTotals:
    depot: str
    drivers: int
    lower_bound: int  # proven, for any legal roster that leaves none of the workable duties open
    spare_drivers: int  # the rule book's allowance: the size of a new extraboard


@dataclass(frozen=True)
class Roster:
    """Who works what, as the checker found it. A solver's is legal; an edited one may not be."""

    problem: RosterProblem
    form: str  # "dated", "lines" or "rotating"
    drivers: tuple[Driver, ...]  # those who work, and every named driver
    assignments: tuple[Assignment, ...]  # by date, then in the order of `drivers`
    open_duties: tuple[OpenDuty, ...] = ()
    lower_bound: int = 0  # on the number of drivers
    depots: tuple[DepotTotals, ...] = ()
    totals: tuple[DriverTotals, ...] = ()  # in the order of `drivers`
    figures: Mapping[str, int | float] = field(default_factory=dict)  # one or more for each aim
    lines: tuple[Line, ...] = ()
    first_weekday: int = 0  # of a calendar week; Monday is 0
    unchecked: tuple[str, ...] = ()  # a sentence for each rule that the horizon is too short to check
    warnings: tuple[str, ...] = ()
    stopped: str = ""  # "done", "time limit" or "interrupted"
    violations: tuple[RosterViolation, ...] = ()
    overcovered: tuple[tuple[date, str], ...] = ()  # the date and duty_id of what two drivers work
    extraboard: tuple[BoardLine, ...] = ()

    def __repr__(self) -> str:
        counts = f"{len(self.drivers)} drivers, {len(self.open_duties)} open duties"
        return f"<Roster from {self.dates[0]} to {self.dates[-1]}: {counts}>"

    @property
    def dates(self) -> tuple[date, ...]:
        return self.problem.dates

    @cached_property
    def by_driver(self) -> dict[str, dict[date, Assignment]]:
        """Each driver's work, in order of date."""
        work: dict[str, dict[date, Assignment]] = {driver.driver_id: {} for driver in self.drivers}
        for assignment in self.assignments:
            work[assignment.driver_id][assignment.date] = assignment
        return work

    def waivers(self, item: Assignment) -> str:
        """Each rule that is waived for the duty, or for its driver on that date, with the reason."""
        own = (
            v for v in self.violations if v.waiver and (v.driver_id, v.date) == (item.driver_id, item.date)
        )
        return "; ".join(
            filter(None, dict.fromkeys([item.duty.waivers, *(f"{v.rule}: {v.waiver}" for v in own)]))
        )

    @property
    def unused_drivers(self) -> list[Driver]:
        """The named drivers who have no duty."""
        return [driver for driver in self.problem.drivers or () if not self.by_driver.get(driver.driver_id)]
