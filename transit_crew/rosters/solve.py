"""The roster stage: duties and dates in, a checked roster out."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.model.logged import threads_of_call
from transit_crew.model.rosters import Assignment, DepotTotals, Driver, Roster, RosterProblem
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.completion import complete_roster
from transit_crew.rosters.search.depot import DepotJob, DepotRoster
from transit_crew.rosters.search.groups import lines_of_group, split_by_group
from transit_crew.rosters.search.kernels.arrays import OFF, WORKING
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rules.schema.roster import RosterRules

_CLOSING_SECONDS_A_DUTY = 6e-5  # held back from a time limit, for the last moves and the check


def make_roster(
    problem: RosterProblem,
    rules: RosterRules,
    settings: RosterSettings | None = None,
    deadline: Deadline | None = None,
    *,
    seed: int = 0,
    jobs: int = 1,
) -> Roster:
    """Even with no time at all, the roster is legal and every duty is assigned or listed as open."""
    settings, deadline = settings or RosterSettings(), deadline or Deadline()
    checker = RosterChecker(problem, rules, settings.week)
    depots = _roster_depots(checker.problem, rules, settings, deadline, seed, jobs)
    roster = _assemble(problem, depots, rules, settings)
    verdict = checker.check(roster.assignments)
    if verdict.violations or verdict.overcovered:
        found = (*verdict.violations, *verdict.overcovered)[0]
        raise RuntimeError(f"The roster failed its check, which is a bug: {found}")
    roster = replace(roster, stopped=why_stopped(any(depot.was_cut_short for depot in depots), deadline))
    return complete_roster(roster, checker, verdict, sum(depot.fairness_minutes for depot in depots) / 60)


def why_stopped(is_cut_short: bool, deadline: Deadline) -> str:
    return "done" if not is_cut_short else "interrupted" if deadline.is_interrupted() else "time limit"


def line_prefix(depot_number: int, num_depots: int) -> str:
    return f"L{depot_number + 1}-" if num_depots > 1 else "L"


def _roster_depots(
    problem: RosterProblem,
    rules: RosterRules,
    settings: RosterSettings,
    deadline: Deadline,
    seed: int,
    jobs: int,
) -> list[DepotRoster]:
    """Each depot has its own random numbers, so the roster does not depend on `jobs`."""
    works = split_by_group(problem, rules)
    sizes = [
        sum(len(work.duties[name]) for name in problem.days.values() if name is not None) for work in works
    ]
    searching = deadline.share(keep=_CLOSING_SECONDS_A_DUTY * sum(sizes))

    def run(number: int) -> DepotRoster:
        rng = np.random.default_rng([seed, number])
        prefix = line_prefix(number, len(works))
        own = replace(problem, old_lines=lines_of_group(problem.old_lines, works[number], rules))
        job = DepotJob(own, works[number], rules, settings, sizes[number] / sum(sizes), rng, prefix)
        return job.run(searching.share(min(jobs * sizes[number] / sum(sizes[number:]), 1.0)))

    with threads_of_call(jobs) as threads:
        return list(threads.map(run, range(len(works))))


def _assemble(
    problem: RosterProblem, depots: Sequence[DepotRoster], rules: RosterRules, settings: RosterSettings
) -> Roster:
    depot_rows = [_order_rows(depot) for depot in depots]
    new_ids = new_driver_ids(problem, sum(map(len, depot_rows)))
    drivers: list[Driver] = []
    assignments: list[Assignment] = []
    counts: Counter[str] = Counter()
    bounds: Counter[str] = Counter()
    for depot, rows in zip(depots, depot_rows, strict=True):
        grid, known = depot.grid, depot.grid.work.drivers
        for row in rows:
            driver = known[row] if row < len(known) else Driver(next(new_ids), grid.work.depot)
            if driver.weekly_hours is None and grid.guarantee != rules.guarantee:
                driver = replace(driver, weekly_hours=grid.guarantee / 60)  # the group's own
            drivers.append(driver)
            assignments += _assignments(depot, row, drivers[-1].driver_id)
        counts[grid.work.depot] += len(rows)
        bounds[grid.work.depot] += depot.lower_bound
    totals = [
        DepotTotals(name, n, bounds[name], math.ceil(round(rules.spare * n, 6))) for name, n in counts.items()
    ]
    return Roster(
        problem=problem,
        form=settings.form,
        drivers=tuple(drivers),
        assignments=tuple(sorted(assignments, key=lambda assignment: assignment.date)),
        lower_bound=sum(depot.lower_bound for depot in depots),
        depots=tuple(totals),
        lines=tuple(line for depot in depots for line in depot.lines),
        first_weekday=rules.first_weekday,
    )


def _assignments(depot: DepotRoster, row: int, driver_id: str) -> Iterator[Assignment]:
    grid, lines = depot.grid, depot.weekly_lines.get(row)
    numbers = grid.state.assigned[row].tolist()
    for column in grid.columns:
        if numbers[column] != OFF:
            day_type, duty = grid.duties[numbers[column]]
            line = lines[column // 7] if lines else ""
            yield Assignment(grid.calendar.dates[column], driver_id, day_type, duty, line)


def _order_rows(depot: DepotRoster) -> list[int]:
    """Known drivers as they were given, then new ones by their line, or from early to late."""
    grid = depot.grid
    rows = grid.rows_with(WORKING)
    rows = grid.by_sign_on(rows[grid.loads(rows) > 0]).tolist()
    known, on_lines = len(grid.work.drivers), {row: place for place, row in enumerate(depot.weekly_lines)}
    return sorted(rows, key=lambda row: (min(row, known), on_lines.get(row, len(on_lines))))


def new_driver_ids(problem: RosterProblem, num_drivers: int) -> Iterator[str]:
    taken = {worked.driver_id for worked in problem.history} | set(problem.old_holders.values())
    ids = (f"D{number:0{max(len(str(num_drivers)), 3)}}" for number in count(1))
    return (driver_id for driver_id in ids if driver_id not in taken)
