"""Finding drivers for a legal grid's open duties by ejection chains, which move few other duties."""

import heapq
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.rosters.search.annealing import MoveBudget
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import IDLE, OFF, OPEN, WORKING, Longs
from transit_crew.rosters.search.kernels.insertions import REACH, mark_insertions

# A search is counted in rows judged, so that a seed gives the same roster anywhere.
ROWS_JUDGED = 10_000_000  # shared among the duties that need a chain
MOST_ROWS_FOR_A_DUTY = 400_000
_ROWS_A_CALL = 200  # what calling the kernel costs
_MOVING_AGAIN = 0.01  # for a duty that has left its old driver already, against 1 for any other
_LOOKING_FURTHER = 0.5  # so that all chains of one length are tried before any is made longer


class DatedDuty(NamedTuple):
    column: int
    duty: int


class Ejection(NamedTuple):
    """A row takes one duty and gives up another."""

    row: int
    taken: DatedDuty
    ejected: DatedDuty


@dataclass
class ChainSearch:
    grid: RosterGrid
    budget: MoveBudget
    locked: Collection[tuple[int, int]]  # cells, by row and column
    depots: dict[int, str] = field(default_factory=dict)  # by row, if the grid has several
    most_new_rows: float = np.inf
    is_legal: Callable[[int], bool] | None = None  # has the last word on a row that the kernels fault
    hired: list[int] = field(default_factory=list)

    def cover(self, duties: Sequence[DatedDuty]) -> None:
        """Place these open duties if that can be done, taking on drivers only for what no chain places."""
        grid = self.grid
        self._old = grid.state.assigned.copy()
        owners = grid.state.owners.copy()
        self._cover(duties)
        if not self.hired or not self._count_moved():
            return
        # The new drivers may have room for duties that others were moved for.
        first, hired, outcome = grid.save(), list(self.hired), self._outcome()
        grid.state.assigned[:], grid.state.owners[:] = OFF, owners
        grid.state.assigned[: len(self._old)] = self._old
        self._cover(duties)
        if self._outcome() >= outcome:
            grid.state, self.hired = first._replace(cells=grid.state.cells[: len(first.rows)]), hired

    def _outcome(self) -> tuple[int, int, int]:
        return self.grid.count_open(), len(self.hired), self._count_moved()

    def _count_moved(self) -> int:
        return int(((self._old != OFF) & (self._old != self.grid.state.assigned[: len(self._old)])).sum())

    def _cover(self, duties: Sequence[DatedDuty]) -> None:
        self._note_rows()
        left = [duty for duty in duties if not self._insert(duty, self.grid.rows_with(WORKING))]
        self._allowance = min(self.budget.moves // max(len(left), 1), MOST_ROWS_FOR_A_DUTY)
        for duty in left:
            if not self._insert_by_chain(duty, self.grid.rows_with(WORKING)):
                self._hire_for(duty)

    def _note_rows(self) -> None:
        """Bring what is known by row up to the grid's size."""
        shape = self.grid.state.assigned.shape
        self._is_locked = np.zeros(shape, np.bool_)
        for cell in self.locked:
            self._is_locked[cell] = True
        self._depots = np.array([self.depots.get(row, "") for row in range(shape[0])], np.str_)
        rows = self.grid.rows_with(WORKING)
        self._faulted = rows[self.grid.measure(rows)["penalty"] > 0]

    def _hire_for(self, duty: DatedDuty) -> None:
        grid = self.grid
        if grid.rotates:
            self._add_lines_for(duty)
            return
        idle = grid.candidates(1)
        self._note_rows()
        if len(idle) and self._insert_by_chain(duty, np.concatenate([grid.rows_with(WORKING), idle])):
            for row in idle[grid.loads(idle) > 0].tolist():
                grid.set_status(np.array([row]), WORKING)
                self.hired.append(row)
                if row >= len(grid.work.drivers):
                    self.depots[row] = grid.duties[grid.state.assigned[row, grid.columns].max()][1].depot
            self._note_rows()

    def _add_lines_for(self, duty: DatedDuty) -> None:
        """In a rotation a new line has neighbours, and may need empty lines around it."""
        grid = self.grid
        added: list[int] = []
        while len(added) < min(2 * grid.rules.span, self.most_new_rows - len(self.hired)):
            added += grid.unnamed_rows(1).tolist()
            grid.set_status(np.array(added[-1:]), WORKING)
            self._note_rows()
            if self._insert_by_chain(duty, grid.rows_with(WORKING)):
                self.hired += added
                return
        grid.set_status(np.array(added, np.int64), IDLE)

    def _insert_by_chain(self, first: DatedDuty, rows: Longs) -> bool:
        """Uniform-cost search for the chain that takes the fewest duties from their old drivers."""
        order, seen, judged = count(), {first}, 0
        queue: list[tuple[float, int, bool, tuple[Ejection, ...]]] = [(0.0, next(order), False, ())]
        while queue:
            cost, _, is_tried, chain = heapq.heappop(queue)
            duty = chain[-1].ejected if chain else first
            self._apply(chain)
            if is_tried:
                for link in self._links(duty, rows):
                    if link.ejected not in seen:
                        seen.add(link.ejected)
                        longer = cost - _LOOKING_FURTHER + self._cost(link)
                        heapq.heappush(queue, (longer, next(order), False, (*chain, link)))
            elif self._insert(duty, rows):
                return True
            else:
                heapq.heappush(queue, (cost + _LOOKING_FURTHER, next(order), True, chain))
            self._apply([Ejection(link.row, link.ejected, link.taken) for link in reversed(chain)])
            judged += _ROWS_A_CALL + len(rows) * (REACH if is_tried else 1)
            if judged > self._allowance or self.budget.is_over():
                break
        return False

    def _cost(self, link: Ejection) -> float:
        is_old = link.row < len(self._old) and self._old[link.row, link.ejected.column] == link.ejected.duty
        return 1.0 if is_old else _MOVING_AGAIN

    def _apply(self, chain: Sequence[Ejection]) -> None:
        state, days = self.grid.state, self.grid.data.days
        for row, taken, (column, duty) in chain:
            state.assigned[row, column], state.owners[column, duty - days["first"][column]] = OFF, OPEN
            self.grid.assign(row, *taken)

    def _links(self, duty: DatedDuty, rows: Longs) -> Iterator[Ejection]:
        rows = self._at_depot(duty, rows)
        for place, column in np.argwhere(self._fits(duty, rows, may_eject=True)).tolist():
            row = int(rows[place])
            yield Ejection(row, duty, DatedDuty(column, int(self.grid.state.assigned[row, column])))

    def _insert(self, duty: DatedDuty, rows: Longs) -> bool:
        """Give the duty to the best of the rows that can take it as they are."""
        rows = self._at_depot(duty, rows)
        able = rows[self._fits(duty, rows, may_eject=False)[:, duty.column]]
        if not len(able) and len(self._faulted):
            able = np.array([r for r in np.intersect1d(rows, self._faulted) if self._passes(r, duty)])
        if len(able):
            self.grid.assign(self._choose(duty, able), *duty)
        return bool(len(able))

    def _passes(self, row: int, duty: DatedDuty) -> bool:
        assigned, cell = self.grid.state.assigned, (row, duty.column)
        if self.is_legal is None or assigned[cell] != OFF or self._is_locked[cell]:
            return False
        assigned[cell] = duty.duty
        is_legal = self.is_legal(row)
        assigned[cell] = OFF
        return is_legal

    def _choose(self, duty: DatedDuty, rows: Longs) -> int:
        """The duty's line, then old drivers before new, wishes, the emptiest week and the steadiest start."""
        state, (column, number) = self.grid.state, duty
        cells, week = state.cells[rows, column], column // 7 * 7
        sign_ons = self.grid.data.duties["on"]
        beside = state.assigned[rows, max(column - 1, 0) : column + 2]
        keys = (
            cells["line_duty"] != number,
            state.rows["status"][rows] == IDLE,
            np.isin(rows, self.hired),
            (state.rows["status"][rows] == IDLE) & (rows >= len(self.grid.work.drivers)),
            cells["is_wished_off"],
            (state.assigned[rows, week : week + 7] != OFF).sum(axis=1),
            (np.abs(sign_ons[beside] - sign_ons[number]) * (beside != OFF)).sum(axis=1),
            self.budget.rng.random(len(rows)),
        )
        return int(rows[np.lexsort(keys[::-1])[0]])

    def _at_depot(self, duty: DatedDuty, rows: Longs) -> Longs:
        depots = self._depots[rows]
        at_depot: Longs = rows[(depots == "") | (depots == self.grid.duties[duty.duty][1].depot)]
        return at_depot

    def _fits(self, duty: DatedDuty, rows: Longs, *, may_eject: bool) -> NDArray[np.bool_]:
        grid = self.grid
        fits = np.zeros((len(rows), grid.columns.stop), np.bool_)
        mark_insertions(grid.data, grid.rules, grid.state, *duty, rows, self._is_locked, may_eject, fits)
        return fits


def list_open(grid: RosterGrid) -> list[DatedDuty]:
    return [DatedDuty(column, duty) for column in grid.columns for duty in grid.open_duties(column).tolist()]
