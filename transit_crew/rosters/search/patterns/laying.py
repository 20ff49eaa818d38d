"""Patterns for a rotation's grid, and its duties put into them."""

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import OFF, WORKING, Longs
from transit_crew.rosters.search.patterns.flow import PatternFlow
from transit_crew.rosters.search.patterns.network import build_network, list_shifts


class RotationPatterns:
    def __init__(self, grid: RosterGrid, rng: np.random.Generator) -> None:
        self.grid, self.rng, self.shifts = grid, rng, list_shifts(grid)
        network = build_network(grid, self.shifts) if self.shifts else None
        demand = np.array([[len(day) for day in shift.duties] for shift in self.shifts], np.int64)
        self.flow = PatternFlow(network, demand, rng) if network and len(network.tails) else None

    def fewest_lines(self, deadline: Deadline) -> int | None:
        return self.flow.fewest_lines(deadline) if self.flow else None

    def lay(self, lines: int, deadline: Deadline) -> bool:
        """If there is a pattern of so many lines, fill the grid afresh by it. It may then be illegal."""
        if self.flow is None or (pattern := self.flow.find(lines, deadline)) is None:
            return False
        grid = self.grid
        grid.dismiss(grid.rows_with(WORKING))
        rows = grid.unnamed_rows(lines)
        grid.set_status(rows, WORKING)
        ranks = self._rank_days(pattern)
        for number, shift in enumerate(self.shifts):
            for column, duties in enumerate(shift.duties):
                places = np.flatnonzero(pattern[:, column] == number)
                for place, duty in zip(places[np.argsort(ranks[places, column])], duties, strict=True):
                    grid.assign(int(rows[place]), column, int(duty))
        return True

    def _rank_days(self, pattern: Longs) -> Longs:
        """Working days in a row share one place between a shift's first and last sign-on."""
        blocks = np.cumsum(pattern.ravel() == OFF)
        blocks %= max(blocks[-1], 1)
        ranks: Longs = self.rng.permutation(blocks.max() + 1)[blocks].reshape(pattern.shape)
        return ranks
