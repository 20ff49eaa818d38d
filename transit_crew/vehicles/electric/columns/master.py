"""The linear program that runs each trip once, with its duals kept in a box that moves."""

import math
from collections.abc import Callable, Sequence
from itertools import chain, compress
from typing import Any

import numpy as np

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.deadline import Deadline
from transit_crew.model.highs import new_highs
from transit_crew.vehicles.electric.columns.labelling import Columns, price
from transit_crew.vehicles.electric.columns.network import Network
from transit_crew.vehicles.electric.problem import VehicleRoute

ZERO = 1e-6
_DUAL, _PRIMAL = 1, 4  # HiGHS's simplex strategies
_KEPT, _CROWDED = 3, 5  # columns for each open trip
_SPREAD = 0.5  # the box's least width to each side, in spreads
_STALL = 0.3  # it moves once no route gains this share of its width
_NEAR = 6  # moves, after which the whole box grows
_FEW = 0.15  # new columns for each open trip
_LONG = 12  # trips in a route
_WORTH = 0.1  # of the best gain


def add_routes(highs: Any, columns: Columns, row_of: Ints, fleet_row: int) -> None:
    ends = np.cumsum([len(route.trips) + 1 for route in columns], dtype=np.int32)
    rows = row_of[np.fromiter(chain.from_iterable((*route.trips, 0) for route in columns), np.int32)]
    rows[ends - 1] = fleet_row
    zeros, starts = np.zeros(len(columns)), np.r_[0, ends[:-1]].astype(np.int32)
    costs = np.array(list(columns.values()))
    highs.addCols(len(columns), costs, zeros, zeros + np.inf, len(rows), starts, rows, np.ones(len(rows)))


class Master:
    """Each trip has a slack and a surplus column, whose costs are the sides of the box. The last row counts
    the vehicles. No dual leaves `limits`, so the upper one is the price of leaving a trip out."""

    def __init__(
        self, network: Network, trips: Ints, centre: Floats, spread: float, limits: tuple[float, float]
    ) -> None:
        self.network, self.trips, self.open = network, trips, trips
        self.routes: list[VehicleRoute] = []
        self.columns: Columns = {}
        self.fixed: Columns = {}
        self.shares, self.duals = np.zeros(0), centre.copy()
        self.fleet_dual, self.least_reduced = 0.0, -math.inf
        self.bound = -math.inf  # on any solution with the fixed routes
        self.value = math.inf  # of the program, once it has no slack or surplus
        self._limits, self._spread, self.fewest = limits, spread * _SPREAD, 0
        self._row = np.zeros(len(centre), np.int32)
        self._row[trips] = rows = np.arange(size := len(trips), dtype=np.int32)
        self._widths = np.full(size, self._spread)
        self._highs, self._strategy, self._has_moved = new_highs(), _PRIMAL, True
        self._highs.setOptionValue("presolve", "off")
        self._highs.addRows(size + 1, np.r_[np.ones(size), 0], np.r_[np.ones(size), np.inf], 0, [], [], [])
        for sign in (1.0, -1.0):
            zeros = np.zeros(size)
            self._highs.addCols(size, zeros, zeros, zeros + np.inf, size, rows, rows, zeros + sign)
        self.centre_on(centre)

    def centre_on(self, duals: Floats) -> None:
        middle = duals[self.trips]
        top, bottom = (np.clip(middle + side * self._widths, *self._limits) for side in (1, -1))
        self._sides = np.r_[top, -bottom]
        self._highs.changeColsCost(len(self._sides), np.arange(len(self._sides), dtype=np.int32), self._sides)

    def require(self, fewest: int) -> None:
        """There must be columns enough for so many vehicles."""
        self.fewest, self._strategy = fewest, _DUAL
        self._widths[:] = self._spread
        self._highs.changeRowBounds(len(self.trips), fewest, np.inf)

    def add(self, columns: Columns) -> int:
        """How many were new, or cheaper than before because they charge elsewhere."""
        new = {route: cost for route, cost in columns.items() if route not in self.columns}
        cheaper = [
            route for route, cost in columns.items() if cost < self.columns.get(route, -math.inf) - ZERO
        ]
        for route in cheaper:
            self.columns[route] = columns[route]
            self._highs.changeColCost(2 * len(self.trips) + self.routes.index(route), columns[route])
        if new:
            add_routes(self._highs, new, self._row, len(self.trips))
            self.routes += new
            self.columns |= new
            self.shares = np.r_[self.shares, np.zeros(len(new))]
        return len(new) + len(cheaper)

    def fix(self, routes: Sequence[VehicleRoute]) -> None:
        self.fixed |= {route: self.columns[route] for route in routes}
        taken = {trip for route in routes for trip in route.trips}
        self.open = self.open[~np.isin(self.open, list(taken))]
        size, rows = len(self.trips), self._row[list(taken)]
        touched = [k for k, route in enumerate(self.routes) if not taken.isdisjoint(route.trips)]
        indices = np.r_[rows, size + rows, 2 * size + np.array(touched)].astype(np.int32)
        values = np.r_[np.zeros(2 * len(rows)), [self.routes[k] in self.fixed for k in touched]]
        self._highs.changeColsBounds(len(indices), indices, values, values)
        self._strategy, self.value = _DUAL, math.inf

    def used(self) -> list[tuple[float, VehicleRoute]]:
        """The routes in the solution that may still be fixed, largest share first."""
        is_open = set(self.open.tolist()).issuperset
        found = ((float(self.shares[k]), self.routes[k]) for k in np.flatnonzero(self.shares > ZERO))
        return sorted((pair for pair in found if is_open(pair[1].trips)), reverse=True)

    def generate(self, deadline: Deadline, is_enough: Callable[[], bool], tolerance: float = 0.0) -> None:
        """Until no route gains more than `tolerance` spreads, and the box no longer binds."""
        moves = 0
        while len(self.open) and not deadline.is_over() and (solved := self._solve(deadline)):
            objective, pressed, reduced = solved
            is_inside = not pressed.any()
            self.value = objective if is_inside else math.inf
            columns, cheapest = price(self.network, self.open, self.duals, self.fleet_dual - ZERO)
            self.least_reduced = cheapest - self.fleet_dual
            self.bound = max(self.bound, self._lagrangian_bound())
            if is_enough() or (is_inside and -self.least_reduced <= tolerance * self._spread):
                return
            self._purge(reduced)
            columns = self._with_complements(columns)
            if not self.add(columns) and is_inside:
                return
            if not is_inside and (
                not columns or -self.least_reduced < _STALL * self._widths.max() or not self._has_moved
            ):
                # Where batteries cost vehicles the duals have far to go, and all must go together.
                moves += 1
                least = self._spread * 2.0 ** min(max(moves - _NEAR, 0), 30)
                self._widths = np.maximum(np.where(pressed, 2 * self._widths, self._widths / 2), least)
                self.centre_on(self.duals)

    def _with_complements(self, columns: Columns) -> Columns:
        """Where routes are long, one pricing finds few that differ. So price the other trips again."""
        left, found = self.open, columns
        while found and len(columns) < _FEW * len(self.open):
            if len(best := next(reversed(found)).trips) < _LONG:
                break
            left = left[~np.isin(left, best)]
            found = price(self.network, left, self.duals, self.fleet_dual + _WORTH * self.least_reduced)[0]
            columns = columns | found
        return columns

    def dual_value(self) -> float:
        """Of the open trips."""
        return float(self.duals[self.open].sum()) + self.fleet_dual * (self.fewest - len(self.fixed))

    def _lagrangian_bound(self) -> float:
        """Valid for any duals. After Farley: a solution has no more routes than its cost has vehicles."""
        dual, vehicle = self.dual_value(), float(self.network.per_vehicle.min())
        scaled = dual / (1 - self.least_reduced / vehicle) if vehicle > 0 else 0.0
        return sum(self.fixed.values()) + max(scaled, dual + len(self.open) * self.least_reduced)

    def _solve(self, deadline: Deadline) -> tuple[float, Any, Floats] | None:
        """The value, the trips whose duals the box holds back, and the routes' reduced costs."""
        highs, size = self._highs, len(self.trips)
        for strategy in (self._strategy, _DUAL):
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
            highs.run()
            if highs.getModelStatus().name == "kOptimal":
                break
            highs.clearSolver()
        else:
            return None
        solution, self._strategy = highs.getSolution(), _PRIMAL
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._has_moved = not np.array_equal(self.duals[self.trips], duals[:-1])
        self.shares, self.duals[self.trips], self.fleet_dual = (
            values[2 * size :],
            duals[:-1],
            max(duals[-1], 0),
        )
        is_free = self._sides < np.repeat([self._limits[1], -self._limits[0]], size)
        pressed = ((values[: 2 * size] > ZERO) & is_free).reshape(2, size).any(axis=0)
        return highs.getObjectiveValue(), pressed, np.array(solution.col_dual)[2 * size :]

    def _purge(self, reduced: Floats) -> None:
        """Drop the dearest columns and the forbidden ones, but none of the basis."""
        if len(self.routes) - len(self.trips) < _CROWDED * len(self.open) + 100:
            return
        is_open = set(self.open.tolist()).issuperset
        worth = np.where([is_open(route.trips) for route in self.routes], reduced, np.inf)
        keep = (self.shares > ZERO) | (np.abs(reduced) <= ZERO)
        best = np.argsort(worth, kind="stable")[: _KEPT * len(self.open)]
        keep[best[worth[best] < np.inf]] = True
        dropped = (2 * len(self.trips) + np.flatnonzero(~keep)).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.routes, self.shares = list(compress(self.routes, keep)), self.shares[keep]
        self.columns = {route: self.columns[route] for route in self.routes}
