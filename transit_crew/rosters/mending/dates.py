"""Mending the dated assignments, on one grid for all depots: a kept assignment may cross between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from transit_crew.model.rosters import Assignment, Driver, Line, RosterProblem
from transit_crew.model.runs import is_same_run
from transit_crew.rosters.mending.dropping import Cell, Illegality, drop_fewest
from transit_crew.rosters.mending.lines import MendedLines
from transit_crew.rosters.mending.survivors import Survivors
from transit_crew.rosters.mending.waivers import WaivingChecker, excess
from transit_crew.rosters.search.annealing import MoveBudget
from transit_crew.rosters.search.chains import ChainSearch, DatedDuty, list_open
from transit_crew.rosters.search.depot_work import DepotWork
from transit_crew.rosters.search.encoding import GridCalendar
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import OFF, OPEN, WORKING
from transit_crew.rules.schema.roster import RosterRules

_SAME, _CHANGED, _NEW = 0, 1, 2  # of assignments that clash, the highest is dropped


def pool_depots(works: Sequence[DepotWork], survivors: Survivors) -> DepotWork:
    """All the work, with the old drivers first and in their order."""
    named = survivors.problem.drivers
    others = [driver for work in works for driver in work.drivers] if named is None else named
    drivers = {driver.driver_id: driver for driver in survivors.old.drivers}
    drivers |= {d.driver_id: d for d in others if named is not None or d.driver_id not in drivers}
    working = {driver_id for driver_id, _ in survivors.assignments}
    drivers |= {driver_id: Driver(driver_id) for driver_id in sorted(working - set(drivers))}
    if named is not None:
        listed = working | {driver.driver_id for driver in named}
        drivers = {driver_id: driver for driver_id, driver in drivers.items() if driver_id in listed}
    duties = {name: tuple(duty for work in works for duty in work.duties[name]) for name in works[0].duties}
    return replace(works[0], depot="", duties=duties, drivers=tuple(drivers.values()))


class DatedMend:
    """A grid of dates that starts out with the surviving assignments."""

    def __init__(
        self,
        problem: RosterProblem,
        work: DepotWork,
        calendar: GridCalendar,
        rules: RosterRules,
        week: str | None,
        survivors: Survivors,
        checker: WaivingChecker,
    ) -> None:
        self.grid = grid = RosterGrid(problem, work, calendar, rules, week)
        self.survivors, self.checker = survivors, checker
        self.rows = {driver.driver_id: row for row, driver in enumerate(work.drivers)}
        self.depots = {row: driver.depot for row, driver in enumerate(work.drivers)}
        self.weekly_lines: dict[int, list[Line]] = {}  # by row, its line in each week of the horizon
        self._numbers = {(name, duty.duty_id): number for number, (name, duty) in enumerate(grid.duties)}
        self._workable = set(list_open(grid))
        columns = {calendar.dates[column]: column for column in grid.columns}
        self._ranks: dict[Cell, int] = {}
        for (driver_id, day), item in survivors.assignments.items():
            cell = self.rows[driver_id], columns[day]
            grid.assign(*cell, self._numbers[item.day_type, item.duty.duty_id])
            self._ranks[cell] = _CHANGED if (driver_id, day) in survivors.changed else _SAME
        # A kept day off stays one. A kept assignment whose duty is gone leaves nothing to keep.
        gone = {(item.driver_id, item.date) for item in survivors.old.assignments} - set(
            survivors.assignments
        )
        self._locked = {
            (self.rows[driver_id], columns[day])
            for driver_id, day in survivors.kept - gone
            if driver_id in self.rows and day in columns
        }
        if problem.drivers is not None:
            unlisted = set(self.rows) - {driver.driver_id for driver in problem.drivers}
            self._locked |= {(self.rows[name], column) for name in unlisted for column in grid.columns}
        old_rows = [self.rows[d.driver_id] for d in survivors.old.drivers if d.driver_id in self.rows]
        grid.set_status(np.array([*old_rows, *(row for row, _ in self._ranks)], np.int64), WORKING)

    def follow_lines(self, mended: Sequence[MendedLines], first_lines: dict[str, str]) -> None:
        """Where a driver's line has changed, so do the dates on which the driver kept to it."""
        grid, old_lines = self.grid, {line.line_id: line for line in self.survivors.old.lines}
        lines = {line.line_id: line for depot in mended for line in depot.lines}
        known = grid.work.drivers
        due: list[tuple[int, int, int]] = []
        for row, line_id in self._staff_lines(mended, first_lines).items():
            self.weekly_lines[row] = self._weeks_from(line_id, lines)
            old_id = first_lines.get(known[row].driver_id) if row < len(known) else None
            old_weeks = self._weeks_from(old_id, old_lines) if old_id else None
            for column in grid.columns:
                week, day = column // 7 - grid.columns.start // 7, grid.calendar.dates[column]
                duty = self._line_duty(self.weekly_lines[row][week], column, grid.book.first_weekday)
                grid.state.cells["line_duty"][row, column] = duty
                was = OFF
                if old_weeks and day in self.survivors.old.problem.days:
                    was = self._line_duty(old_weeks[week], column, self.survivors.old.first_weekday)
                if duty != was and (row, column) not in self._locked:
                    if grid.state.assigned[row, column] == was:
                        grid.release(np.array([row]), [column])
                    due += [(row, column, duty)] * (duty != OFF)
        for row, column, duty in due:
            is_open = grid.state.owners[column, duty - grid.data.days["first"][column]] == OPEN
            if is_open and grid.state.assigned[row, column] == OFF:
                grid.assign(row, column, duty)
                grid.set_status(np.array([row]), WORKING)
                self._ranks[row, column] = _NEW

    def _staff_lines(self, mended: Sequence[MendedLines], first_lines: dict[str, str]) -> dict[int, str]:
        """By row, its line in the first week. A new line goes to a driver who has none before a new one."""
        grid, old_ids = self.grid, {line.line_id for line in self.survivors.old.lines}
        holders = {line_id: driver_id for driver_id, line_id in first_lines.items()}
        holders |= {line_id: driver_id for depot in mended for line_id, driver_id in depot.made_for.items()}
        lines = [line for depot in mended for line in depot.lines]
        rows = {self.rows[holders[i]]: i for line in lines if holders.get(i := line.line_id) in self.rows}
        vacant = [line for line in lines if holders.get(line.line_id) not in self.rows]
        on_board = {self.rows.get(line.driver_id) for line in self.survivors.old.extraboard} - {None}
        idle = grid.candidates(len(vacant) + len(on_board)).tolist()
        for line in vacant:
            if line.line_id in old_ids:  # who is on the extraboard has passed it over
                free = [row for row in idle if row not in on_board]
            else:
                free = [*grid.rows_with(WORKING).tolist(), *idle]
            for row in free:
                if row not in rows and (not line.depot or self.depots.get(row, "") in ("", line.depot)):
                    rows[row] = line.line_id
                    self.depots.setdefault(row, line.depot)
                    break
        return rows

    def _weeks_from(self, line_id: str, lines: dict[str, Line]) -> list[Line]:
        weeks = [lines[line_id]]
        for _ in range(self.grid.columns.start // 7, self.grid.columns[-1] // 7):
            weeks.append(lines[weeks[-1].next_line])
        return weeks

    def _line_duty(self, line: Line, column: int, first_weekday: int) -> int:
        calendar = self.grid.calendar
        usual = line.days[(calendar.dates[column].weekday() - first_weekday) % 7]
        duty = usual and self.survivors.successor(*usual)
        number = self._numbers.get((calendar.day_types[column] or "", duty.duty_id)) if duty else None
        return (
            number if duty and number is not None and is_same_run(duty, self.grid.duties[number][1]) else OFF
        )

    def make_legal(self) -> None:
        """The checker judges, because the kernels refuse some legal ways of counting weekly rests."""
        grid = self.grid
        for row in grid.rows_with(WORKING).tolist():
            cells = [(row, column) for column in grid.columns if grid.state.assigned[row, column] != OFF]
            free = {cell: self._ranks[cell] for cell in cells if cell not in self._locked}
            drop_fewest(grid, free, partial(self._judge, row))

    def cover(self, budget: MoveBudget) -> None:
        """The duties that were open before come last, so that they take no other's place."""
        grid = self.grid
        were_open = {(item.date, item.duty.duty_id) for item in self.survivors.old.open_duties}

        def was_open(item: DatedDuty) -> bool:
            return (grid.calendar.dates[item.column], grid.duties[item.duty][1].duty_id) in were_open

        search = ChainSearch(grid, budget, self._locked, self.depots, is_legal=self._is_legal)
        search.cover(sorted((item for item in list_open(grid) if item in self._workable), key=was_open))

    def assignments(self, row: int, driver_id: str) -> Iterator[Assignment]:
        grid, weeks = self.grid, self.weekly_lines.get(row)
        numbers = grid.state.assigned[row].tolist()
        for column in grid.columns:
            if numbers[column] != OFF:
                line_id = weeks[column // 7 - grid.columns.start // 7].line_id if weeks else ""
                day_type, duty = grid.duties[numbers[column]]
                yield Assignment(grid.calendar.dates[column], driver_id, day_type, duty, line_id)

    def _judge(self, row: int) -> Illegality:
        known = self.grid.work.drivers
        driver_id = known[row].driver_id if row < len(known) else ""
        found = self.checker.check_driver(driver_id, list(self.assignments(row, driver_id)))
        return Illegality(len(found), sum(map(excess, found)))

    def _is_legal(self, row: int) -> bool:
        return not self._judge(row).violations
