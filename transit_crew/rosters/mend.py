"""Mending a roster after its duties have changed, so that drivers keep the work that they were given."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.model.logged import threads_of_call
from transit_crew.model.rosters import Assignment, DepotTotals, Driver, Roster, RosterProblem
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.completion import complete_roster
from transit_crew.rosters.extraboard.staffing import board_from_weekday
from transit_crew.rosters.first_lines import find_first_lines
from transit_crew.rosters.mending.dates import DatedMend, pool_depots
from transit_crew.rosters.mending.lines import MendedLines, mend_lines
from transit_crew.rosters.mending.survivors import Survivors
from transit_crew.rosters.mending.waivers import WaivingChecker
from transit_crew.rosters.reasons import explain_open_duties
from transit_crew.rosters.search.annealing import MoveBudget
from transit_crew.rosters.search.bounds import bound_drivers
from transit_crew.rosters.search.chains import ROWS_JUDGED
from transit_crew.rosters.search.encoding import calendar_of_dates
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.groups import split_by_group
from transit_crew.rosters.search.lines import grid_of_lines
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import line_prefix, new_driver_ids, why_stopped
from transit_crew.rules.schema.roster import RosterRules


def mend_roster(
    old: Roster,
    problem: RosterProblem,
    rules: RosterRules,
    settings: RosterSettings | None,
    deadline: Deadline | None = None,
    *,
    seed: int = 0,
    jobs: int = 1,
    kept: Iterable[tuple[str, date]] = (),
) -> Roster:
    """A roster of `problem` that differs little from `old`, and has its form whatever `settings` say.

    Assignments that now break a rule are dropped. Open duties go to the old drivers, moving few others,
    and only then to new ones. Once the deadline is over nothing more is moved, but all is still placed.

    `kept` holds (driver_id, date) pairs whose duty, or day off, stays. The result's only `violations` are
    those that kept assignments make by themselves, or made in `old`.
    """
    settings = (settings or RosterSettings()).model_copy(update={"form": old.form})
    checker = RosterChecker(problem, rules, settings.week)
    survivors = Survivors(old, problem, set(kept))
    waiving = WaivingChecker(checker, survivors)
    if _is_unchanged(survivors, checker, waiving):
        roster = old
    else:
        roster = _mend(survivors, checker, waiving, settings, deadline or Deadline(), seed, jobs)
    verdict = checker.check(roster.assignments)
    if broken := [*_unwaived(roster, waiving), *verdict.overcovered]:
        raise RuntimeError(f"The mended roster failed its check, which is a bug: {broken[0]}")
    reasons = {(found.driver_id, found.date, found.rule): found.waiver for found in old.violations}
    violations = [
        replace(found, waiver=reasons.get((found.driver_id, found.date, found.rule), ""))
        for found in verdict.violations
    ]
    roster = replace(
        roster, violations=tuple(violations), extraboard=board_from_weekday(old, rules.first_weekday)
    )
    return complete_roster(roster, checker, verdict, old.figures.get("fairness_hours", 0.0))


def _unwaived(roster: Roster, waiving: WaivingChecker) -> list[object]:
    work = roster.by_driver
    return [found for name in work for found in waiving.check_driver(name, list(work[name].values()))]


def _is_unchanged(survivors: Survivors, checker: RosterChecker, waiving: WaivingChecker) -> bool:
    """Duties that are open for the same reasons as before are not tried again, unless drivers can be had."""
    old = survivors.old
    return (
        old.problem == survivors.problem
        and old.first_weekday == checker.rules.first_weekday
        and len(survivors.assignments) == len(old.assignments)
        and not survivors.changed
        and not _unwaived(old, waiving)
        and list(explain_open_duties(old, checker))
        == [replace(item, offered_to="") for item in old.open_duties]
        and (
            old.problem.drivers is not None
            or all(
                checker.check_alone(Assignment(item.date, "", item.day_type, item.duty))
                for item in old.open_duties
            )
        )
    )


def _mend(
    survivors: Survivors,
    checker: RosterChecker,
    waiving: WaivingChecker,
    settings: RosterSettings,
    deadline: Deadline,
    seed: int,
    jobs: int,
) -> Roster:
    problem, rules, old = checker.problem, checker.rules, survivors.old
    roster = Roster(survivors.problem, old.form, (), (), first_weekday=rules.first_weekday, stopped="done")
    if not (works := split_by_group(problem, rules)):
        return roster
    budgets = [
        MoveBudget(np.random.default_rng([seed, number]), deadline, int(settings.effort * ROWS_JUDGED), 0)
        for number in range(len(works) + 1)
    ]
    days = {day: problem.days.get(day) for day in problem.dates}
    calendar = calendar_of_dates(days, problem.known_since, problem.timezone, rules, settings.week)
    dated = DatedMend(
        problem, pool_depots(works, survivors), calendar, rules, settings.week, survivors, waiving
    )
    if old.form != "dated":
        first_lines = find_first_lines(old, problem.dates[0])

        def mend_depot(number: int) -> MendedLines:
            grid = grid_of_lines(problem, works[number], rules, settings)
            return mend_lines(grid, survivors, first_lines, line_prefix(number, len(works)), budgets[number])

        with threads_of_call(jobs) as threads:
            mended = list(threads.map(mend_depot, range(len(works))))
        dated.follow_lines(mended, first_lines)
        roster = replace(roster, lines=tuple(line for depot in mended for line in depot.lines))
    dated.make_legal()
    dated.cover(budgets[-1])

    drivers, assignments = _read_grid(dated, survivors)
    bounds = [bound_drivers(RosterGrid(problem, work, calendar, rules, settings.week)) for work in works]
    by_depot: Counter[str] = Counter()
    for work, bound in zip(works, bounds, strict=True):
        by_depot[work.depot] += bound
    return replace(
        roster,
        drivers=drivers,
        assignments=assignments,
        lower_bound=sum(bounds),
        depots=tuple(_total_depot(*depot, drivers, rules) for depot in by_depot.items()),
        warnings=old.warnings,
        stopped=why_stopped(any(budget.was_cut_short for budget in budgets), deadline),
    )


def _read_grid(dated: DatedMend, survivors: Survivors) -> tuple[tuple[Driver, ...], tuple[Assignment, ...]]:
    """A new driver never gets the id of an old one, even of one who has no work left."""
    grid, known = dated.grid, dated.grid.work.drivers
    rows = np.flatnonzero(grid.loads(np.arange(len(grid.state.rows)))).tolist()
    free_ids = new_driver_ids(survivors.problem, len(survivors.old.drivers))
    new_ids = (driver_id for driver_id in free_ids if driver_id not in dated.rows)
    drivers = {
        row: known[row] if row < len(known) else Driver(next(new_ids), dated.depots[row]) for row in rows
    }
    assignments = [item for row in rows for item in dated.assignments(row, drivers[row].driver_id)]
    return tuple(drivers.values()), tuple(sorted(assignments, key=lambda item: item.date))


def _total_depot(depot: str, bound: int, drivers: Sequence[Driver], rules: RosterRules) -> DepotTotals:
    count = sum(depot in ("", driver.depot) for driver in drivers)
    return DepotTotals(depot, count, bound, math.ceil(round(rules.spare * count, 6)))
