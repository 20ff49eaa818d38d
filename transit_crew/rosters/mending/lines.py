"""Mending one depot's weekly lines or rotation."""

from dataclasses import dataclass
from functools import partial
from itertools import count
from string import digits

import numpy as np

from transit_crew.model.rosters import Line
from transit_crew.rosters.mending.dropping import Cell, Illegality, drop_fewest
from transit_crew.rosters.mending.survivors import Survivors
from transit_crew.rosters.search.annealing import MoveBudget
from transit_crew.rosters.search.chains import ChainSearch, list_open
from transit_crew.rosters.search.first_fit import drop_empty_rows
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.groups import lines_of_group
from transit_crew.rosters.search.kernels.arrays import OFF, WORKING


@dataclass(frozen=True)
class MendedLines:
    lines: list[Line]
    made_for: dict[str, str]  # the driver_id by line_id, where lines are made for named drivers


def mend_lines(
    grid: RosterGrid, survivors: Survivors, first_lines: dict[str, str], prefix: str, budget: MoveBudget
) -> MendedLines:
    """`grid` is the depot's empty grid of lines. New lines are numbered on from the old, if any."""
    own = lines_of_group(survivors.old.lines, grid.work, grid.book)
    old = [line for line in own if line.depot == grid.work.depot]
    rows = _seat_lines(grid, old, first_lines)
    is_changed, locked = _enter_duties(grid, rows, survivors)
    _make_legal(grid, is_changed, locked)
    search = ChainSearch(grid, budget, locked)
    if grid.rotates and survivors.problem.drivers is not None:
        # A line without a driver would take a week's work from each of the others in turn.
        search.most_new_rows = len(grid.work.staff) - len(old)
    search.cover(list_open(grid))
    drop_empty_rows(grid)

    order = [row for row in (*rows, *search.hired) if grid.state.rows["status"][row] == WORKING]
    last = old[-1].line_id if old else f"{prefix}0"
    stem, taken = last.rstrip(digits), {line.line_id for line in survivors.old.lines}
    numbered = (f"{stem}{number:0{len(last) - len(stem)}}" for number in count(len(old) + 1))
    new_ids = (line_id for line_id in numbered if line_id not in taken)
    ids = {row: rows[row].line_id if row in rows else next(new_ids) for row in order}
    lines = [
        Line(
            ids[row],
            grid.work.depot,
            tuple(None if duty == OFF else grid.duties[duty] for duty in grid.state.assigned[row]),
            ids[int(grid.state.rows["after"][row])],
            grid.days_a_week(row),
        )
        for row in order
    ]
    drivers = grid.work.drivers
    return MendedLines(lines, {ids[row]: drivers[row].driver_id for row in order if row < len(drivers)})


def _seat_lines(grid: RosterGrid, lines: list[Line], first_lines: dict[str, str]) -> dict[int, Line]:
    """By row. The line of a named driver who has left goes to one who has none, if there is one."""
    if grid.work.can_hire:
        rows = dict(zip(grid.unnamed_rows(len(lines)).tolist(), lines, strict=True))
    else:
        own = {first_lines.get(driver.driver_id): row for row, driver in enumerate(grid.work.drivers)}
        seated = {own[line.line_id] for line in lines if line.line_id in own}
        free = (row for row in grid.candidates(0).tolist() if row not in seated)
        seats = [(own[line.line_id] if line.line_id in own else next(free, None), line) for line in lines]
        rows = {row: line for row, line in seats if row is not None}
    grid.set_status(np.array(list(rows), np.int64), WORKING)
    return rows


def _enter_duties(
    grid: RosterGrid, rows: dict[int, Line], survivors: Survivors
) -> tuple[dict[Cell, bool], set[Cell]]:
    """Returns whether each cell's duty has changed, and the cells that are kept on all of their dates."""
    numbers = {(name, duty.duty_id): number for number, (name, duty) in enumerate(grid.duties)}
    is_kept: dict[tuple[str, int, str], bool] = {}
    for key, item in survivors.assignments.items():
        place = item.line, item.date.weekday(), item.duty.duty_id
        is_kept[place] = is_kept.get(place, True) and key in survivors.kept
    is_changed, locked = {}, set()
    for row, line in rows.items():
        for column, name in enumerate(grid.calendar.day_types):
            weekday = (grid.book.first_weekday + column) % 7
            if (usual := line.days[(weekday - survivors.old.first_weekday) % 7]) and usual[0] == name:
                duty = survivors.successor(*usual)
                if duty and (name, duty.duty_id) in numbers:
                    grid.assign(row, column, numbers[name, duty.duty_id])
                    is_changed[row, column] = duty != usual[1]
                    if is_kept.get((line.line_id, weekday, duty.duty_id)):
                        locked.add((row, column))
    return is_changed, locked


def _make_legal(grid: RosterGrid, is_changed: dict[Cell, bool], locked: set[Cell]) -> None:
    """What a locked duty breaks is waived, so the lines are judged without it."""
    assigned, rows = grid.state.assigned, grid.rows_with(WORKING)
    hidden = {cell: assigned[cell] for cell in locked}
    for cell in hidden:
        assigned[cell] = OFF
    for row in rows[grid.measure(rows)["penalty"] > 0].tolist():
        sequence = [row]
        while len(sequence) < grid.rules.span:
            sequence.append(int(grid.state.rows["after"][sequence[-1]]))
        cells = [(part, column) for part in sequence for column in grid.columns]
        worked = {cell: int(is_changed[cell]) for cell in cells if assigned[cell] != OFF}
        drop_fewest(grid, worked, partial(_judge, grid, row))
    for cell, duty in hidden.items():
        assigned[cell] = duty


def _judge(grid: RosterGrid, row: int) -> Illegality:
    penalty = float(grid.measure(np.array([row]))["penalty"][0])
    return Illegality(int(penalty > 0), penalty)
