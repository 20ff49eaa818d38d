"""Weekly lines and rotations: made on the horizon's usual week, then laid over its dates."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from transit_crew.model.rosters import Line, RosterProblem
from transit_crew.rosters.search.depot_work import DepotWork
from transit_crew.rosters.search.encoding import calendar_of_week
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import OFF, OPEN, WORKING, Longs
from transit_crew.rosters.search.runs import duties_of_runs
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rules.schema.roster import RosterRules


def usual_week(problem: RosterProblem, first_weekday: int) -> list[str | None]:
    """Each weekday's commonest day type; of two as common, the one with more duties."""
    week = []
    for offset in range(7):
        days = [day for day in problem.dates if day.weekday() == (first_weekday + offset) % 7]
        counts = Counter((problem.days.get(day), len(problem.duties_on(day))) for day in days)
        week.append(max(counts, key=lambda key: (counts[key], key[1]))[0] if counts else None)
    return week


def grid_of_lines(
    problem: RosterProblem, work: DepotWork, rules: RosterRules, settings: RosterSettings
) -> RosterGrid:
    """A line that repeats is made for its named driver. The lines of a rotation are everyone's."""
    rotates = settings.form == "rotating"
    if rotates or work.can_hire:
        work = replace(work, drivers=(), can_hire=True)
    calendar = calendar_of_week(usual_week(problem, rules.first_weekday), rules, settings.week)
    return RosterGrid(problem, work, calendar, rules, settings.week, rotates=rotates)


def add_payroll_lines(lines: RosterGrid, dated: RosterGrid) -> None:
    """Paid drivers without a line get one if that saves pay. Otherwise they stay free to cover absences."""
    if lines.holds_minima:  # an empty line may be illegal; a rotation's pattern has counted them already
        return
    rows = lines.cycle()
    assigned = lines.state.assigned[rows]
    if lines.data.duties["pay"][assigned[assigned != OFF]].sum() <= lines.state.rows["guarantee"][rows].sum():
        return
    unlined = max(len(dated.payroll()) - len(rows), 0)
    lines.set_status(lines.unnamed_rows(unlined) if lines.rotates else lines.payroll(), WORKING)


def lay_lines(
    weekly: RosterGrid, lines: Mapping[int, Line], dated: RosterGrid, holders: Mapping[str, str]
) -> dict[int, list[str]]:
    """Give the rows of `dated` their lines' runs, legal or not. Returns each row's line for each week.

    `lines` is by row of `weekly`, in order. `holders` has the driver of a line in the first week, if known.
    """
    order, line_ids = np.array(list(lines), np.int64), [line.line_id for line in lines.values()]
    starts = _first_lines(weekly, order, line_ids, dated, holders)
    rows, places = np.array(list(starts), np.int64), np.array(list(starts.values()), np.int64)
    dated.set_status(rows, WORKING)
    first_week, step = dated.columns[0] // 7, int(weekly.rotates)
    table, cells, runs = duties_of_runs(dated), dated.state.cells, dated.data.duties["run"]
    for column in dated.columns:
        usual = weekly.state.assigned[
            order[(places + step * (column // 7 - first_week)) % len(order)], column % 7
        ]
        today = np.where(usual == OFF, OFF, table[column, runs[usual]])
        cells["line_duty"][rows, column] = np.where(today == OFF, usual, today)
        if dated.work.can_hire and 2 * (today != OFF).sum() >= dated.data.days["count"][column]:
            _post_rest_day(dated, rows[usual == OFF], column)
        for row, duty in zip(rows.tolist(), today.tolist(), strict=True):
            place = duty - dated.data.days["first"][column]
            if (
                duty != OFF
                and dated.state.owners[column, place] == OPEN
                and not cells["is_absent"][row, column]
            ):
                dated.assign(row, column, duty)
    weeks = range(-first_week, len(dated.calendar.day_types) // 7 - first_week)
    return {row: [line_ids[(at + step * week) % len(order)] for week in weeks] for row, at in starts.items()}


def _post_rest_day(dated: RosterGrid, rows: Longs, column: int) -> None:
    """On a day much like the usual one, a spare driver is taken on before anyone loses a rest day."""
    dated.state.cells["is_absent"][rows, column] = 1
    dated.state.rows["profile"][rows] = 1  # the kernels look at absences only where there is a profile
    dated.data = dated.data._replace(is_qualified=np.ones((2, 1), np.bool_))


def _first_lines(
    weekly: RosterGrid, order: Longs, line_ids: list[str], dated: RosterGrid, holders: Mapping[str, str]
) -> dict[int, int]:
    """For rows of `dated`, the place in `order` at which they start. History carries a driver's line on."""
    if not weekly.work.can_hire:
        return {row: place for place, row in enumerate(order.tolist())}
    places = {line_id: place for place, line_id in enumerate(line_ids)}
    week = dated.calendar.dates[dated.columns[0] // 7 * 7]
    rows_at: dict[int, int] = {}
    for row, driver in enumerate(dated.work.drivers):
        for last in dated.work.history.get(driver.driver_id, [])[-1:]:
            if last.line in places:
                weeks_since = -((last.date - week).days // 7) if weekly.rotates else 0
                rows_at.setdefault((places[last.line] + weeks_since) % len(order), row)
    rows = {driver.driver_id: row for row, driver in enumerate(dated.work.drivers)}
    for line_id, driver_id in holders.items():
        if line_id in places and driver_id in rows and rows[driver_id] not in rows_at.values():
            rows_at.setdefault(places[line_id], rows[driver_id])
    placed = set(rows_at.values())
    others = [row for row in dated.candidates(len(order)).tolist() if row not in placed]
    rows_at |= zip([place for place in range(len(order)) if place not in rows_at], others, strict=False)
    return {row: place for place, row in sorted(rows_at.items())}
