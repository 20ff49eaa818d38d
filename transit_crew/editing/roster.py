"""Sets who works which duty, and keeps a roster in step with its duties."""

import logging
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from transit_crew.model.duties import Duty
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import (
    Assignment,
    DepotTotals,
    Driver,
    Line,
    OpenDuty,
    Roster,
    RosterViolation,
)
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.staffing import board_from_weekday, staff_extraboard
from transit_crew.rosters.rota_figures import measure_rota
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.totals import measure_aims, total_drivers

log = logging.getLogger(__name__)

_NOT_GIVEN = "It has been given to no driver."


def roster_settings(plan: Plan) -> RosterSettings:
    return RosterSettings.model_validate(plan.inputs.settings.get("roster", {}))


def set_roster(plan: Plan, roster: Roster, touched: Collection[str] | None = None) -> Plan:
    """Works out all that follows from a roster's problem, drivers, assignments, lines and extraboard.

    It keeps the roster's reasons for open duties, the figures that only a search knows, and those of its
    waivers around which the driver's work is as in the plan. With `touched`, only those drivers are checked
    and totalled, and the others are as the roster has them.
    """
    rules = plan.inputs.book.roster
    checker = RosterChecker(roster.problem, rules, roster_settings(plan).week)
    first = {item.driver_id: item for item in reversed(roster.assignments)}
    roster = _with_drivers(roster, first)
    totals = {total.driver_id: total for total in roster.totals}
    ids = {driver.driver_id for driver in roster.drivers}
    fresh = ids if touched is None else ids & set(touched) | ids - totals.keys()
    part = replace(
        roster,
        drivers=tuple(driver for driver in roster.drivers if driver.driver_id in fresh),
        assignments=tuple(item for item in roster.assignments if item.driver_id in fresh),
    )
    totals |= {total.driver_id: total for total in total_drivers(part, rules)}
    verdict = checker.check(part.assignments)
    found = [v for v in roster.violations if v.driver_id in ids and v.driver_id not in fresh]
    found += _with_waivers(verdict.violations, roster, plan.roster)
    open_duties, overcovered = _coverage(roster)
    roster = replace(
        roster,
        open_duties=open_duties,
        depots=_count_depots(roster, first.values(), rules.spare),
        totals=tuple(totals[driver.driver_id] for driver in roster.drivers),
        first_weekday=rules.first_weekday,
        unchecked=verdict.unchecked,
        violations=tuple(sorted(found, key=lambda violation: (violation.date, violation.driver_id))),
        overcovered=overcovered,
        extraboard=board_from_weekday(roster, rules.first_weekday),
    )
    roster = staff_extraboard(roster, checker, is_same_book=touched is not None)
    known = plan.inputs.cache.setdefault("rota figures", {})
    figures = measure_aims(roster, rules) | measure_rota(roster, rules, known)
    # The book may have lost a preference since its misses were counted.
    kept = {key: value for key, value in roster.figures.items() if key in figures or "unmet_" not in key}
    return replace(plan, roster=replace(roster, figures=kept | figures))


def follow_duties(plan: Plan, day_name: str, new_ids: Mapping[str, str]) -> Plan:
    """Brings the roster up to the day's duties. `new_ids` has each earlier duty's id from now on."""
    roster = plan.roster
    if roster is None:
        return plan
    day, earlier = plan.day(day_name), roster.problem.duties.get(day_name, ())
    now = {duty.duty_id: duty for duty in day.cut.duties}
    heirs = {old: now[new] for old, new in new_ids.items() if new in now}
    types = {key: name for key, name in roster.problem.vehicle_types.items() if key[0] != day_name}
    types |= {(day_name, block.block_id): block.vehicle_type for block in day.blocks}
    problem = replace(
        roster.problem, duties={**roster.problem.duties, day_name: day.cut.duties}, vehicle_types=types
    )
    if (
        len(earlier) == len(now)
        and all(heirs.get(old.duty_id) is old for old in earlier)
        and not roster.open_duties
    ):
        return replace(plan, roster=replace(roster, problem=problem))
    touched: set[str] = set()
    assignments = []
    for item in roster.assignments:
        if item.day_type != day_name or (heir := heirs.get(item.duty.duty_id)) is item.duty:
            assignments.append(item)
            continue
        touched.add(item.driver_id)
        if heir:
            assignments.append(replace(item, duty=heir))
    same = {old.duty_id for old in earlier if old.duty_id in heirs and old.is_same_work(heirs[old.duty_id])}
    roster = replace(
        roster,
        problem=problem,
        assignments=tuple(assignments),
        lines=tuple(_follow_line(line, day_name, heirs) for line in roster.lines),
        open_duties=tuple(
            replace(item, duty=heirs[item.duty.duty_id]) if item.day_type == day_name else item
            for item in roster.open_duties
            if item.day_type != day_name or item.duty.duty_id in same
        ),
    )
    edited = set_roster(plan, roster, touched)
    if len(same) == len(earlier) == len(now) or edited.roster is None:
        return edited
    return replace(edited, roster=_bound_by_busiest_date(edited.roster))


def _follow_line(line: Line, day_name: str, heirs: Mapping[str, Duty]) -> Line:
    def follow(work: tuple[str, Duty] | None) -> tuple[str, Duty] | None:
        if work is None or work[0] != day_name:
            return work
        heir = heirs.get(work[1].duty_id)
        return (day_name, heir) if heir else None

    return Line(line.line_id, line.depot, tuple(map(follow, line.days)), line.next_line, line.days_a_week)


def _with_drivers(roster: Roster, first: Mapping[str, Assignment]) -> Roster:
    """All who work or are named, with the assignments in their order. `first` has a duty of each."""
    named = {driver.driver_id: driver for driver in roster.problem.drivers or ()}
    drivers = {d.driver_id: d for d in roster.drivers if d.driver_id in first or d.driver_id in named}
    for driver_id in sorted(first.keys() - drivers.keys()):
        drivers[driver_id] = named.get(driver_id) or Driver(driver_id, first[driver_id].duty.depot)
    drivers |= {driver_id: driver for driver_id, driver in named.items() if driver_id not in drivers}
    rank = {driver_id: position for position, driver_id in enumerate(drivers)}
    assignments = sorted(roster.assignments, key=lambda item: (item.date, rank[item.driver_id]))
    return replace(roster, drivers=tuple(drivers.values()), assignments=tuple(assignments))


def _with_waivers(
    found: Collection[RosterViolation], roster: Roster, old: Roster | None
) -> Iterator[RosterViolation]:
    waived = {(v.driver_id, v.date, v.rule): v for v in roster.violations if v.waiver}
    values = {(v.driver_id, v.date, v.rule, v.value) for v in old.violations} if old else set()
    for violation in found:
        key = violation.driver_id, violation.date, violation.rule
        if key not in waived or not violation.is_waivable:
            yield violation
        elif old is None or ((*key, violation.value) in values and _is_same_around(violation, roster, old)):
            yield replace(violation, waiver=waived[key].waiver)
        else:
            log.warning("Driver %s on %s: the work has changed, so %s is no longer waived.", *key)
            yield violation


def _is_same_around(violation: RosterViolation, roster: Roster, old: Roster) -> bool:
    """On its date and those either side, which is as far as a daily rest reaches."""
    now, then = (side.by_driver.get(violation.driver_id, {}) for side in (roster, old))
    pairs = [(now.get(on), then.get(on)) for on in (violation.date + timedelta(n) for n in (-1, 0, 1))]
    return all(a.duty.is_same_work(b.duty) if a and b else a is b for a, b in pairs)


def _coverage(roster: Roster) -> tuple[tuple[OpenDuty, ...], tuple[tuple[date, str], ...]]:
    """The duties that nobody works, and those that two do."""
    times = Counter((item.date, item.duty.duty_id) for item in roster.assignments)
    reasons = {(item.date, item.duty.duty_id): item.reason for item in roster.open_duties}
    problem = roster.problem
    open_duties = tuple(
        OpenDuty(on, str(problem.days[on]), duty, reasons.get((on, duty.duty_id)) or _NOT_GIVEN)
        for on in roster.dates
        for duty in problem.duties_on(on)
        if (on, duty.duty_id) not in times
    )
    return open_duties, tuple(sorted(key for key, count in times.items() if count > 1))


def _group_of(item: Assignment, groups: Collection[str]) -> str:
    """Depots that share their drivers are rostered, and counted, as one group with no name."""
    return "" if "" in groups and item.duty.depot not in groups else item.duty.depot


def _count_depots(roster: Roster, one_each: Iterable[Assignment], spare: float) -> tuple[DepotTotals, ...]:
    bounds = {depot.depot: depot.lower_bound for depot in roster.depots}
    counts = Counter(_group_of(item, bounds) for item in one_each)
    return tuple(
        DepotTotals(name, counts[name], bounds.get(name, 0), math.ceil(round(spare * counts[name], 6)))
        for name in [*bounds, *sorted(counts.keys() - bounds.keys())]
    )


def _bound_by_busiest_date(roster: Roster) -> Roster:
    """The search's bound was for other duties. Still, each duty that is legally worked needs a driver."""
    groups, unsound = {depot.depot for depot in roster.depots}, {v.driver_id for v in roster.violations}
    twice = set(roster.overcovered)
    worked = Counter(
        (_group_of(item, groups), item.date)
        for item in roster.assignments
        if item.driver_id not in unsound and not (twice and (item.date, item.duty.duty_id) in twice)
    )
    depots = tuple(
        replace(depot, lower_bound=max(worked[depot.depot, on] for on in roster.dates))
        for depot in roster.depots
    )
    return replace(roster, depots=depots, lower_bound=sum(depot.lower_bound for depot in depots))
