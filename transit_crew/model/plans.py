"""A whole plan: each day type's blocks and duties, and the roster."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from transit_crew.model.blocks import Block, BlockViolation
from transit_crew.model.duties import Cut
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Depot, Link, Relief, Stop
from transit_crew.model.rosters import Roster
from transit_crew.model.tasks import Case
from transit_crew.model.trips import Timetable, Trip, UnusableTrip
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.model.violations import PlanViolation, day_violations, roster_violations


@dataclass(frozen=True)
class Locks:
    """What neither an edit nor a solver may change."""

    duties: frozenset[str] = frozenset()
    pieces: frozenset[tuple[str, ...]] = frozenset()  # task_ids that one driver works in a row
    blocks: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Proof:
    """No legal cut of a day's tasks that covers all but these costs less. It outlives edits of duties."""

    lower_bound: float
    leftovers: frozenset[str] = frozenset()


@dataclass(frozen=True)
class DayPlan:
    """One day type, solved."""

    name: str
    dates: tuple[date, ...]
    case: Case  # with its blocks, and the names of its places and routes
    cut: Cut
    trips: tuple[Trip, ...] = ()  # as planned: moved, and with extra work
    moved: Mapping[str, int] = field(default_factory=dict)  # by trip_id, the seconds by which it runs later
    figures: Mapping[str, Any] = field(default_factory=dict)  # the vehicle stage's, for the summary
    satisfaction: Mapping[str, float] = field(default_factory=dict)  # by trip_id, with a fuzzy window
    given: frozenset[tuple[str, str]] = frozenset()  # trips that a tie or a kept block put in a row
    locks: Locks = field(default_factory=Locks)
    block_violations: tuple[BlockViolation, ...] = ()  # but for those in the plan's `unmet`
    proof: Proof | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)  # from existing duties, for the summary

    def __repr__(self) -> str:
        return f"<DayPlan {self.name}: {len(self.blocks)} blocks, {len(self.cut.duties)} duties>"

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.case.blocks

    @property
    def num_vehicles(self) -> int:
        return len({block.vehicle_id for block in self.blocks if not block.is_standby})

    @property
    def num_trips(self) -> int:
        """Revenue trips on the blocks."""
        return sum(leg.kind == "trip" for block in self.blocks for leg in block.legs)


@dataclass(frozen=True)
class Remains:
    """What a folder of release 0.1.0 had from its feed, which it did not keep."""

    unplanned: tuple[UnusableTrip, ...] = ()  # the trips of other dates
    files: Mapping[str, bytes] = field(default_factory=dict)  # TODS and the written feed, by path
    work_checksum: str = ""  # of the duties and the roster that this TODS shows


@dataclass(frozen=True)
class Inputs:
    """What a plan was made from, so that it can be checked, changed and written without the user's files."""

    book: Any = field(default=None, repr=False)  # its RuleBook
    feed: Any = field(default=None, repr=False, compare=False)  # as `open_feed` takes it
    # The summary's versions, settings, checksums and seconds, in JSON's types.
    record: Mapping[str, Any] = field(default_factory=dict, repr=False)
    tables: UserTables = field(default_factory=UserTables, repr=False)
    terminals: Mapping[str, str] = field(default_factory=dict, repr=False)  # by stop_id, what stands for it
    place_names: Mapping[str, str] = field(default_factory=dict, repr=False)
    feed_faults: tuple[tuple[str, str], ...] = ()
    lacks: tuple[str, ...] = ()  # a sentence on each thing that its folder did not keep
    remains: Remains | None = field(default=None, repr=False)
    # What was built from these inputs and is slow to build again. Edited plans share it.
    cache: dict[str, Any] = field(default_factory=dict, repr=False, compare=False, init=False)

    @property
    def settings(self) -> Mapping[str, Any]:
        """The keys of a project file."""
        settings: Mapping[str, Any] = self.record.get("settings", {})
        return settings


@dataclass(frozen=True)
class Plan:
    """Inputs and decisions, with all that follows from them. It never changes: an edit gives a new one."""

    name: str
    timezone: str
    days: tuple[DayPlan, ...]
    roster: Roster | None = None
    timetable: Timetable | None = None  # None in a folder of release 0.1.0
    rules: str = ""  # the rule book's name
    cost_unit: str = "minutes"  # or "money"
    method: str = "ga"
    seed: int = 0
    stops: Mapping[str, Stop] = field(default_factory=dict)  # at least those at which a leg or task ends
    depots: tuple[Depot, ...] = ()  # these four as used, whether given or assumed
    deadheads: tuple[Link, ...] = ()
    travel: tuple[Link, ...] = ()
    reliefs: tuple[Relief, ...] = ()
    unusable: tuple[UnusableTrip, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    is_interrupted: bool = False
    # Dates outside the plan on which one of its day types runs, or (None) nothing does.
    other_dates: Mapping[date, str | None] = field(default_factory=dict)
    unmet: tuple[str, ...] = ()  # capacities and limits that the blocks do not keep
    inputs: Inputs = field(default_factory=Inputs)
    previous: "Plan | None" = field(default=None, compare=False)  # before the last edit

    def __repr__(self) -> str:
        days = ", ".join(f"{day.name}: {len(day.cut.duties)} duties" for day in self.days)
        return f"<Plan of {self.name}{', a draft' * self.is_draft}; {days}>"

    @cached_property
    def violations(self) -> tuple[PlanViolation, ...]:
        """Every rule that a block, a duty or the roster breaks, whether waived or not."""
        found = [v for day in self.days for v in day_violations(day.name, day.cut, day.block_violations)]
        return (*found, *(roster_violations(self.roster) if self.roster else ()))

    @property
    def is_draft(self) -> bool:
        """Whether it has a violation that is not waived. Nothing that drivers act on is written then."""
        return any(not violation.waiver for violation in self.violations)

    @property
    def is_complete(self) -> bool:
        """All the work has its drivers, and every limit is met."""
        is_short = self.unmet or (self.roster and self.roster.open_duties)
        return not (is_short or any(day.cut.leftovers or day.cut.unmet for day in self.days))

    @property
    def calendar(self) -> dict[date, DayPlan]:
        """The planned dates in order, each with its day type."""
        return dict(sorted(((on, day) for day in self.days for on in day.dates), key=lambda pair: pair[0]))

    def calendar_for(self, dates: Iterable[date]) -> dict[date, DayPlan | None]:
        """What runs on each date, planned or not. Raises InputError where other trips run than were cut."""
        days = {day.name: day for day in self.days}
        known = {on: days.get(name or "") for on, name in self.other_dates.items()} | self.calendar
        dates = list(dates)
        if uncut := [str(on) for on in dates if on not in known]:
            listed = ", ".join(uncut[:7]) + (f" and {len(uncut) - 7} more" if uncut[7:] else "")
            weeks = -(-((dates[-1] - dates[0]).days + 1) // 7)
            remedy = f"Run `plan` with --start {dates[0]} --weeks {weeks}, or choose other dates"
            raise InputError(Fault(f"the plan has no duties for the service of {listed}", remedy=remedy))
        return {on: known[on] for on in dates}

    def day(self, name: str) -> DayPlan:
        return {day.name: day for day in self.days}[name]

    def with_day(self, day: DayPlan) -> "Plan":
        """A copy in which this day type takes the place of the one of its name."""
        return replace(self, days=tuple(day if old.name == day.name else old for old in self.days))


def agency_of(plan: Plan) -> str:
    return (plan.timetable and plan.timetable.agency) or plan.name
