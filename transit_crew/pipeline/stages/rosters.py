"""The roster stage of a project: its settings, dates, drivers and history."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from transit_crew.adapters.tables.drivers import read_drivers, read_history
from transit_crew.adapters.tables.known_ids import match_ids
from transit_crew.adapters.tables.table import TableSource
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Depot
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Driver, Roster, RosterProblem, Worked
from transit_crew.pipeline.project.inputs import mind_workbooks
from transit_crew.pipeline.project.settings import Project, read_table_of
from transit_crew.pipeline.stages.old_roster import with_old_board, with_old_drivers, with_old_lines
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.totals import whole_weeks
from transit_crew.rules.schema.book import RuleBook

_USUAL_DAYS_WITHOUT_SERVICE = 3
_DAYS_RUN_INTO = 2
_LONGEST_RULE = timedelta(weeks=105)


def prepare_roster(project: Project, depots: Iterable[Depot] | None = None) -> None:
    """Refuse bad settings and tables now, and not after the duties have been cut.

    Once the depots are known the cut is next, and the roster's kernels can be compiled beside it.
    """
    roster_settings(project)
    if project.drivers:
        read_drivers(project.drivers, depots=None if depots is None else {depot.depot_id for depot in depots})
    if project.history:
        read_history(project.history)
    if depots is not None and project.jobs != 1:
        from transit_crew.pipeline.stages import precompiling
        from transit_crew.rosters.search.kernels.run_moves import anneal_runs

        precompiling.start(precompiling.make_small_roster, anneal_runs)


def roster_settings(project: Project) -> RosterSettings:
    return read_table_of(RosterSettings, project.roster, "roster")


def dates_from(start: date, days: int) -> list[date]:
    if not 1000 < start.year < 9990:  # rules look weeks back and ahead
        raise InputError(
            Fault("a roster cannot start on this date", value=str(start), remedy="Check the year")
        )
    return [start + timedelta(number) for number in range(days)]


def _planned_dates(plan: Plan, project: Project) -> list[date]:
    """With those on which nothing runs, which the plan does not list."""
    if project.date:
        return dates_from(project.date, 1)
    first, last, days = min(plan.calendar), max(plan.calendar), 7 * (project.weeks or 1)
    return dates_from(project.start or start_of_weeks(plan, first, last, days), days)


def start_of_weeks(plan: Plan, first: date, last: date, days: int) -> date:
    """The start of so many days that hold `first` to `last`: that of a pay week if it can be, or a Monday."""
    book = plan.inputs.book
    for weekday in (book.roster.first_weekday if book else 0, 0):
        start = first - timedelta((first.weekday() - weekday) % 7)
        closed = dates_from(start, days) if weekday else ()
        if (last - start).days < days and not any(plan.other_dates.get(on) for on in closed):
            return start
    return first


def roster_plan(
    plan: Plan,
    book: RuleBook,
    project: Project,
    deadline: Deadline,
    watcher: Watcher,
    days: dict[date, str | None] | None = None,
    old: Roster | None = None,
) -> Roster:
    """`days` gives each date's day type; by default they are those for which the plan was made.

    The lines of `old` are changed as little as possible.
    """
    from transit_crew.pipeline.stages import precompiling
    from transit_crew.rosters.solve import make_roster

    watcher(Progress("roster"))
    precompiling.wait(precompiling.make_small_roster)
    if days is None:
        planned = {on: day.name for on, day in plan.calendar.items()}
        days = {on: planned.get(on) for on in _planned_dates(plan, project)}
    problem, warnings = state_problem(plan, project, days)
    settings = roster_settings(project)
    problem, of_drivers = with_old_drivers(problem, old, settings)
    problem, of_lines = with_old_lines(problem, old, settings, book.roster.first_weekday)
    warnings += [*of_drivers, *of_lines, *_empty_weeks(days)]
    jobs = project.jobs or os.cpu_count() or 1
    roster = make_roster(problem, book.roster, settings, deadline, seed=project.seed, jobs=jobs)
    roster = with_old_board(roster, old, book.roster, settings)
    return replace(roster, warnings=(*warnings, *_unpriced_days(roster, book), *roster.warnings))


def _unpriced_days(roster: Roster, book: RuleBook) -> list[str]:
    rules = book.roster
    left_out = len(roster.dates) - 7 * len(whole_weeks(roster.dates, rules.first_weekday))
    is_priced = rules.guarantee or rules.overtime or any(driver.weekly_hours for driver in roster.drivers)
    if not (left_out and is_priced and len(roster.dates) >= 7):
        return []
    return [
        f"No weekly guarantee or overtime is priced for {left_out} of the roster's days, which are not in a "
        f"whole pay week. Start on a {rules.week_starts.title()} with --start."
    ]


def _empty_weeks(days: dict[date, str | None]) -> list[str]:
    gaps = [list(dates) for is_empty, dates in groupby(days, lambda on: days[on] is None) if is_empty]
    return [
        f"Nothing runs from {gap[0]} to {gap[-1]}, yet the roster and its pay cover these dates."
        for gap in gaps
        if len(gap) >= 7
    ]


def state_problem(
    plan: Plan, project: Project, days: dict[date, str | None]
) -> tuple[RosterProblem, list[str]]:
    """The problem, and warnings about its history."""
    given = read_history(project.history) if project.history else ()
    # Leave during the history counts in an average, and a duty may run into the days either side.
    since = min([min(days) - timedelta(1), *(worked.date for worked in given)])
    since = max(since, min(days) - _LONGEST_RULE)
    dates = dates_from(since, (max(days) - since).days + 1 + _DAYS_RUN_INTO)
    drivers = _read_drivers(project.drivers, plan, dates) if project.drivers else None
    history, warnings = _use_history(given, min(days), drivers) if project.history else ((), [])
    depots = {duty.depot for day in plan.days for duty in day.cut.duties}
    homes = match_ids((worked.depot for worked in history), depots, str(project.history), "the plan's depots")
    history = tuple(replace(worked, depot=homes[worked.depot]) for worked in history)
    mind_workbooks(project)
    problem = RosterProblem(
        days=days,
        duties={day.name: day.cut.duties for day in plan.days},
        timezone=plan.timezone,
        drivers=drivers,
        history=history,
        vehicle_types={
            (day.name, block.block_id): block.vehicle_type for day in plan.days for block in day.blocks
        },
    )
    return problem, warnings


def _read_drivers(path: TableSource, plan: Plan, dates: Sequence[date]) -> tuple[Driver, ...]:
    depots = {depot.depot_id for depot in plan.depots}
    depots |= {duty.depot for day in plan.days for duty in day.cut.duties}
    routes = {
        leg.route: day.case.route_names.get(leg.route, leg.route)
        for day in plan.days
        for block in day.blocks
        for leg in block.legs
        if leg.route
    }
    vehicles = {block.vehicle_type for day in plan.days for block in day.blocks}
    return read_drivers(path, dates, depots=depots, routes=routes, vehicles=vehicles)


def _use_history(
    given: Sequence[Worked], start: date, drivers: Sequence[Driver] | None
) -> tuple[tuple[Worked, ...], list[str]]:
    history = tuple(worked for worked in given if worked.date < start)
    if not history:
        return (), [f"The history has no duty before {start}, so it is not used."]
    warnings = []
    if later := len(given) - len(history):
        warnings.append(f"The history's {later:,} duties from {start} on are not used.")
    last = max(worked.date for worked in history)
    if (start - last).days - 1 > _USUAL_DAYS_WITHOUT_SERVICE:
        warnings.append(f"The history ends on {last}. The days from then until {start} count as days off.")
    if drivers is not None:
        known = (driver.driver_id for driver in drivers)
        ids = match_ids((worked.driver_id for worked in history), known, "the history", "the drivers")
        history = tuple(replace(worked, driver_id=ids[worked.driver_id]) for worked in history)
        strangers = sorted(
            {worked.driver_id for worked in history} - {driver.driver_id for driver in drivers}
        )
        if strangers:
            listed = ", ".join(strangers[:5]) + ", ..." * bool(strangers[5:])
            warnings.append(f"{len(strangers):,} of the history's drivers are not in --drivers: {listed}")
    return history, warnings
