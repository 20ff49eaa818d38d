"""Making a grid legal and as full as it can be without any search: there is always a roster."""

import numpy as np

from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import DUMMY, IDLE, OFF, OPEN, WORKING, GridState, Longs


def fill(grid: RosterGrid, *, may_hire: bool) -> None:
    """Place the open duties day by day. The grid must be legal, and stays so."""
    for column in grid.columns:
        if len(duties := grid.open_duties(column)):
            grid.place(column, _queue(grid, column, len(duties)))
            if may_hire:
                _hire(grid, column)


def _queue(grid: RosterGrid, column: int, num_duties: int) -> Longs:
    """Those with the least work this week and lately come first, and of them whoever finished earliest."""
    assigned, rows = grid.state.assigned, grid.rows_with(WORKING)
    rows = rows[(assigned[rows, column] == OFF) & (grid.state.cells["is_absent"][rows, column] == 0)]
    week = column // 7 * 7
    this_week = (assigned[rows, week : week + 7] != OFF).sum(axis=1)
    lately = (assigned[rows, max(column - 6, 0) : column] != OFF).sum(axis=1)
    order = np.lexsort((lately, this_week))
    rows = rows[order[this_week[order] < grid.rules.duties_per_week]]
    first = rows[:num_duties]
    yesterday = assigned[first, max(column - 1, 0)]
    finish = np.where(yesterday == OFF, -np.inf, grid.data.duties["off"][yesterday])
    return np.concatenate([first[np.argsort(finish, kind="stable")], rows[num_duties:]])


def _hire(grid: RosterGrid, column: int) -> None:
    # In a rotation a new line has neighbours, and may need empty lines around it.
    for _ in range(2 * grid.rules.span if grid.rotates else 1):
        if not (num_open := len(grid.open_duties(column))):
            return
        rows = grid.candidates(num_open)
        grid.set_status(rows, WORKING)
        grid.place(column, rows)
        if not grid.rotates:
            grid.set_status(rows[grid.state.assigned[rows, column] == OFF], IDLE)


def hire_with_work(grid: RosterGrid, count: int, rng: np.random.Generator) -> None:
    """Each new driver works the days of an old one, on like duties taken from others, legal or not.

    Under minima an empty row is legal and one with a few duties is far from it, so no search would fill it.
    """
    old, new = grid.rows_with(WORKING), grid.candidates(count)[:count]
    grid.set_status(new, WORKING)
    models = grid.state.assigned[rng.choice(old, len(new) if len(old) else 0)]
    for row, model in zip(new.tolist(), models, strict=False):
        for column in grid.columns:
            if model[column] != OFF and not grid.state.cells["is_absent"][row, column]:
                owners, first = grid.state.owners[column], int(grid.data.days["first"][column])
                places = np.flatnonzero(np.isin(owners, old) | (owners == OPEN))
                if len(places):
                    place = rng.choice(places[np.argsort(abs(places + first - model[column]))[:7]])
                    if owners[place] != OPEN:
                        grid.release(owners[[place]], [column])
                    grid.assign(row, column, first + int(place))


def make_legal(grid: RosterGrid) -> None:
    """Open the dummy drivers' duties, and then those nearest to each violation until there is none."""
    grid.dismiss(grid.rows_with(DUMMY))
    if grid.rotates and grid.holds_minima:
        _shorten_rotation(grid)
    rows, width = grid.rows_with(WORKING), grid.state.assigned.shape[1]
    while len(rows := rows[grid.measure(rows)["penalty"] > 0]):
        changed: set[int] = set()
        for row in rows.tolist():
            sequence = [row]
            while len(sequence) < grid.rules.span:
                sequence.append(int(grid.state.rows["after"][sequence[-1]]))
            if changed.isdisjoint(sequence):
                worked = np.flatnonzero(grid.state.assigned[sequence].ravel() != OFF)
                worked = worked[worked >= grid.rules.first_day]
                day = worked[np.abs(worked - grid.state.rows["penalty_day"][row]).argmin()]
                grid.release(np.array([sequence[day // width]]), [day % width])
                changed.add(sequence[day // width])
        if grid.rotates:
            rows = grid.rows_with(WORKING)


def _shorten_rotation(grid: RosterGrid) -> None:
    """Under minima a gap widens until the rotation is empty. So where that is better, a whole line goes."""
    while len(rows := grid.cycle()) and (penalties := grid.measure(rows)["penalty"]).any():
        place = int(np.flatnonzero(penalties)[0])
        place += int(grid.state.rows["penalty_day"][rows[place]]) // 7
        near = np.unique(rows[np.arange(place - 1, place + 2) % len(rows)])
        cuts = [(row, [column]) for row, column in np.argwhere(grid.state.assigned != OFF) if row in near]
        saved = grid.save()
        outcomes: list[tuple[float, int, int, GridState]] = []
        for row, columns in [*cuts, *((row, []) for row in near)]:
            if columns:
                grid.release(np.array([row]), columns)
            else:
                grid.dismiss(np.array([row]))
            left = grid.measure(grid.rows_with(WORKING))["penalty"].sum()
            outcomes.append((round(left, 6), grid.count_open(), len(outcomes), grid.save()))
            grid.restore(saved)
        grid.restore(min(outcomes)[-1])


def drop_empty_rows(grid: RosterGrid) -> None:
    """An empty line of a rotation stays: its week off may be what makes its neighbours legal."""
    if not grid.rotates:
        rows = grid.rows_with(WORKING)
        grid.set_status(rows[grid.loads(rows) == 0], IDLE)
