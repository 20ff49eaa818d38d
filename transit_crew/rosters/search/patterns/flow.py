"""A rotation as a circulation of whole numbers, made connected by cuts, and read off as an Euler tour."""

import math
from typing import Any

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.model.highs import new_highs
from transit_crew.rosters.search.kernels.arrays import OFF, Longs
from transit_crew.rosters.search.patterns.network import PatternNetwork

_MOST_CUT_ROUNDS = 40
_MOST_FAILURES = 20  # in one dive
_TOLERANCE = 1e-6
_MOST_NODES = 1000  # of one branch and bound
_GAP = 0.1  # annealing follows, so the pattern need not be the very best


class PatternFlow:
    """`demand` has the number of duties by shift and column."""

    def __init__(self, network: PatternNetwork, demand: Longs, rng: np.random.Generator) -> None:
        self.network, self.demand, self.rng = network, demand, rng
        self.arcs = np.arange(len(network.tails), dtype=np.int32)
        self.num_nodes = int(network.tails.max()) + 1

    def fewest_lines(self, deadline: Deadline) -> int | None:
        """A bound from the linear relaxation, or None if no number of lines will do."""
        highs = self._model(0, math.inf, self.network.columns == 0)
        flow = _solve(highs, deadline)
        return None if flow is None else math.ceil(flow[self.network.columns == 0].sum() - 1e-6)

    def find(self, lines: int, deadline: Deadline) -> Longs | None:
        """The shift, or OFF, by line and column. Loops that no cut joined are put one after another."""
        highs = self._model(lines, lines, self.network.costs)
        highs.setOptionValue("mip_rel_gap", _GAP)
        highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        best: list[Longs] = []
        for _ in range(_MOST_CUT_ROUNDS):
            if (flow := self._solve_whole(highs, lines, deadline)) is None:
                break
            tours = self._tours(np.rint(flow).astype(np.int64))
            best = min(best, tours, key=len) if best else tours
            if len(tours) == 1:
                break
            for tour in tours:
                self._cut_off(highs, tour, lines)
        return self.network.shifts[np.concatenate(best)].reshape(-1, 7) if best else None

    def _solve_whole(self, highs: Any, lines: int, deadline: Deadline) -> Any:
        """Diving is much the quicker: round up an arc of the relaxation and solve again. Else branch."""
        count, arcs = len(self.arcs), self.arcs
        least, most = np.zeros(count), np.full(count, float(lines))
        if (flow := _solve(highs, deadline)) is None:
            return None
        failures = 0
        while flow is not None and (parts := (flow + _TOLERANCE) % 1).max() > 2 * _TOLERANCE:
            arc = int(parts.argmax())
            down = math.floor(flow[arc])
            highs.changeColBounds(arc, down + 1, most[arc])
            if (flow := _solve(highs, deadline)) is not None:
                least[arc] = down + 1
            elif (failures := failures + 1) < _MOST_FAILURES:
                most[arc] = down
                highs.changeColBounds(arc, least[arc], down)
                flow = _solve(highs, deadline)
        highs.changeColsBounds(count, arcs, np.zeros(count), np.full(count, float(lines)))
        if flow is None:
            highs.changeColsIntegrality(count, arcs, np.ones(count, np.uint8))
            flow = _solve(highs, deadline)
            highs.changeColsIntegrality(count, arcs, np.zeros(count, np.uint8))
        return flow

    def _model(self, least_lines: float, most_lines: float, costs: Any) -> Any:
        from scipy.sparse import coo_array

        network, arcs, highs = self.network, self.arcs, new_highs()
        works, starts = network.shifts != OFF, network.columns == 0
        covers = self.num_nodes + (7 * network.shifts + network.columns)[works]
        last = self.num_nodes + self.demand.size
        rows = np.concatenate([network.tails, network.heads, covers, np.full(starts.sum(), last)])
        values = np.concatenate([np.full(len(arcs), -1.0), np.ones(len(rows) - len(arcs))])
        columns = np.concatenate([arcs, arcs, arcs[works], arcs[starts]])
        matrix = coo_array((values, (rows, columns)), (last + 1, len(arcs))).tocsr()
        least, most = (
            np.concatenate([np.zeros(self.num_nodes), self.demand.ravel(), [lines]])
            for lines in (least_lines, most_lines)
        )
        highs.addVars(len(arcs), np.zeros(len(arcs)), np.full(len(arcs), float(most_lines)))
        highs.changeColsCost(len(arcs), arcs, np.asarray(costs, float))
        highs.addRows(last + 1, least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        return highs

    def _cut_off(self, highs: Any, tour: Longs, lines: int) -> None:
        """A rotation that starts a line in these nodes must leave them, unless it lies wholly within."""
        network = self.network
        is_from, is_to = (np.isin(ends, network.tails[tour]) for ends in (network.tails, network.heads))
        values = lines * (is_from & ~is_to) - 1.0 * (is_from & is_to & (network.columns == 0))
        used = self.arcs[values != 0]
        highs.addRow(0.0, np.inf, len(used), used, values[used])

    def _tours(self, flow: Longs) -> list[Longs]:
        """Hierholzer's algorithm: the arcs of each connected part, from the first day of a week."""
        network = self.network
        leaving: dict[int, list[int]] = {}
        for arc in self.rng.permutation(np.repeat(self.arcs, flow)).tolist():
            leaving.setdefault(int(network.tails[arc]), []).append(arc)
        tours = []
        for start in np.unique(network.tails[(flow > 0) & (network.columns == 0)]).tolist():
            path: list[int] = []
            tour: list[int] = []
            while path or leaving[start]:
                if onward := leaving[int(network.heads[path[-1]]) if path else start]:
                    path.append(onward.pop())
                else:
                    tour.append(path.pop())
            if tour:
                tours.append(np.array(tour[::-1], np.int64))
        return tours


def _solve(highs: Any, deadline: Deadline) -> Any:
    """The flow on each arc, or None if none was found."""
    import highspy

    if deadline.is_over():
        return None
    highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
    highs.run()
    is_found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if is_found else None
