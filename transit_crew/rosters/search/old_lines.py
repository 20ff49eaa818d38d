"""Starting a depot's lines from those of the roster before."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from string import digits

import numpy as np

from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Line, RosterProblem
from transit_crew.model.runs import is_same_run
from transit_crew.rosters.search.annealing import MoveBudget
from transit_crew.rosters.search.chains import ChainSearch, list_open
from transit_crew.rosters.search.depot_work import DepotWork
from transit_crew.rosters.search.first_fit import make_legal
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import OFF, OPEN, WORKING, Longs
from transit_crew.rosters.search.kernels.line_costs import BROKEN_UP, WHOLE
from transit_crew.rosters.search.lines import usual_week

Week = list[tuple[str, Duty] | None]
OldLine = tuple[Line, Week]  # with the duties that its runs have become

_MOST_FAILURES = 3  # to share out the work of a line


def carry_over(problem: RosterProblem, work: DepotWork, first_weekday: int) -> list[OldLine]:
    """This work's old lines.

    Where a depot has several rotas, a line goes with its first run, and one without any with the line before.
    """
    day_types = usual_week(problem, first_weekday)
    by_id = {name: {duty.duty_id: duty for duty in problem.duties[name]} for name in day_types if name}
    own = {(name, duty.duty_id) for name, duties in work.duties.items() for duty in duties}
    found, is_own = [], False
    for line in problem.old_lines:
        week: Week = []
        for name, old in zip(day_types, line.days, strict=True):
            duty = by_id[name].get(old[1].duty_id) if name and old else None
            week.append((name, duty) if name and old and duty and is_same_run(old[1], duty) else None)
        keys = [(day[0], day[1].duty_id) for day in week if day]
        is_own = keys[0] in own if keys else is_own and work.depot in ("", line.depot)
        if is_own:
            found.append((line, [day if day and (day[0], day[1].duty_id) in own else None for day in week]))
    return found


def seat_old_lines(grid: RosterGrid, old: Sequence[OldLine], holders: Mapping[str, str]) -> dict[int, Line]:
    """Enter them in an empty grid, legal or not. Returns them by row."""
    numbers = {(name, duty.duty_id): number for number, (name, duty) in enumerate(grid.duties)}
    weeks = np.array([[numbers[day[0], day[1].duty_id] if day else OFF for day in week] for _, week in old])
    if grid.work.can_hire:
        rows = dict(enumerate(grid.unnamed_rows(len(old)).tolist()))
    else:
        rows = _match_drivers(grid, [holders.get(line.line_id) for line, _ in old], weeks)
    grid.set_status(np.array(list(rows.values()), np.int64), WORKING)
    for place, row in rows.items():
        for column, duty in enumerate(weeks[place].tolist()):
            if duty != OFF and grid.state.owners[column, duty - grid.data.days["first"][column]] == OPEN:
                grid.assign(row, column, duty)
        grid.state.cells["line_duty"][row, :7] = grid.state.assigned[row]
        is_whole = (grid.state.assigned[row] != OFF).sum() == sum(map(bool, old[place][0].days))
        grid.state.rows["is_old"][row] = WHOLE if is_whole else BROKEN_UP
    return {row: old[place][0] for place, row in rows.items()}


def _match_drivers(grid: RosterGrid, holders: Sequence[str | None], weeks: Longs) -> dict[int, int]:
    """By place in `holders`, a row. A leaver's line goes to the free driver who can work most of it."""
    own = {driver.driver_id: row for row, driver in enumerate(grid.work.drivers)}
    rows = {place: own[holder] for place, holder in enumerate(holders) if holder in own}
    vacant = [place for place in range(len(holders)) if place not in rows]
    free = np.setdiff1d(np.arange(len(own)), list(rows.values()))
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    needs = grid.data.duties["need"][weeks[vacant]]
    can_work = grid.data.is_qualified[grid.state.rows["profile"][free]][:, needs] & (weeks[vacant] != OFF)
    drivers, places = linear_sum_assignment(can_work.sum(axis=2), maximize=True)
    rows |= {vacant[place]: int(free[driver]) for driver, place in zip(drivers, places, strict=True)}
    return dict(sorted(rows.items()))


def cover_from_old_lines(grid: RosterGrid, bound: int, budget: MoveBudget) -> None:
    """New work goes to the new lines that the bound calls for, to lines that lost work, and then to any."""
    make_legal(grid)
    records = grid.state.rows
    is_changed = (grid.state.assigned != grid.state.cells["line_duty"][:, :7]).any(axis=1)
    records["is_old"][is_changed & (records["is_old"] == WHOLE)] = BROKEN_UP
    broken = np.flatnonzero(records["is_old"] == BROKEN_UP)
    missing = max(bound - len(grid.rows_with(WORKING)), 0) if grid.count_open() and not grid.rotates else 0
    new = grid.candidates(missing)[:missing]
    grid.set_status(new, WORKING)
    for column in grid.columns:
        grid.place(column, np.concatenate([broken, new]))
    ChainSearch(grid, budget, ()).cover(list_open(grid))
    if grid.work.can_hire and not grid.rotates:
        _close_lines(grid, bound, budget)


def _close_lines(grid: RosterGrid, bound: int, budget: MoveBudget) -> None:
    """While there are more lines than need be, share out the work of the lightest that has changed anyway."""
    rows, failures = grid.rows_with(WORKING), 0
    rows = rows[grid.state.rows["is_old"][rows] != WHOLE]
    for row in rows[np.argsort(grid.loads(rows), kind="stable")].tolist():
        if (before := grid.staffing()).drivers <= bound or failures >= _MOST_FAILURES or budget.is_over():
            return
        saved = grid.save()
        grid.dismiss(np.array([row]))
        ChainSearch(grid, budget, ()).cover(list_open(grid))
        if grid.staffing() >= before:
            grid.state, failures = saved._replace(cells=grid.state.cells[: len(saved.rows)]), failures + 1


def new_line_ids(old: Sequence[Line], prefix: str, num_lines: int) -> Iterator[str]:
    """After the last of the `old` lines with this prefix, so that no number ever means another line."""
    numbers = [line.line_id[len(prefix) :] for line in old if line.line_id.rstrip(digits) == prefix]
    width = max(map(len, numbers), default=len(str(num_lines)))
    return (
        f"{prefix}{number:0{width}}" for number in count(max(map(int, filter(None, numbers)), default=0) + 1)
    )
