"""Cheap routes for all trips: dive through the linear program, then free some routes and dive again."""

import math
from typing import NamedTuple

import numpy as np

from transit_crew.model.candidates import Ints
from transit_crew.model.deadline import Deadline
from transit_crew.model.logged import threads_of_call
from transit_crew.vehicles.electric.columns.assignment import relax
from transit_crew.vehicles.electric.columns.closing import best_partition, promising_routes
from transit_crew.vehicles.electric.columns.fleet import fewest_vehicles
from transit_crew.vehicles.electric.columns.labelling import Columns, cheapest_run, feasible_columns
from transit_crew.vehicles.electric.columns.master import ZERO, Master
from transit_crew.vehicles.electric.columns.network import Network, build_network
from transit_crew.vehicles.electric.problem import ElectricProblem, VehicleRoute

_PARTS = 4  # in a round, whatever the cores, so that they do not change the result
_ROUNDS = 12  # with no deadline
_PATIENCE = 150  # rounds with no gain
_PART_TRIPS = 80, 200
_TOLERANCE = 0.1  # the gain of a route that a dive forgoes, in widths of the box
_STRIDE = 120  # open trips for each further split route that is fixed at once
_PROVEN = 1e-3  # a gap that is put down to rounding


class DiveResult(NamedTuple):
    """`routes` lack the trips for which no way was found."""

    routes: list[VehicleRoute]
    sites: list[list[int]]  # of each route: before each trip and before the depot, or -1
    cost: float
    lower_bound: float


def dive(
    problem: ElectricProblem,
    vehicle_cost: float,
    start: list[VehicleRoute],
    deadline: Deadline,
    seed: int,
    jobs: int | None = None,
) -> DiveResult:
    search = _Diver(build_network(problem, vehicle_cost), deadline)
    search.solve_root(start)
    search.improve(np.random.default_rng(seed), jobs)
    routes = sorted(search.best, key=lambda route: route.trips)
    runs = [run for route in routes if (run := cheapest_run(search.network, route.trips, route.base))]
    cost = sum(run[1] for run in runs)
    return DiveResult(
        routes, [run[2] for run in runs], cost, cost if search.is_proven() else min(search.bound, cost)
    )


class _Diver:
    def __init__(self, network: Network, deadline: Deadline) -> None:
        self.network, self.deadline = network, deadline
        self.trips = trips = np.arange(len(network.problem.trips), dtype=np.int32)
        self.relaxed = relax(network, trips)
        self.alone = {run[0]: run[1] for trip in trips.tolist() if (run := cheapest_run(network, [trip]))}
        self.best = self._complete(self._split(self.relaxed.chains), trips)
        self.penalty = 10 * max([network.per_vehicle.max(), *self.alone.values(), *self.best.values(), 1.0])
        self.bound = float(np.minimum(self.relaxed.duals, self.penalty).sum())
        self.may_close = True
        self.limits = -self.penalty, self.penalty
        self.root = Master(network, trips, self.relaxed.duals, self.relaxed.spread, self.limits)

    def solve_root(self, start: list[VehicleRoute]) -> None:
        root, given = self.root, feasible_columns(self.network, start)
        root.add(self.best | given)
        self._offer(self.best, self._complete(given, self.trips), self.trips)
        root.generate(self.deadline.share(0.6), self.is_proven, ZERO)
        vehicles = float(root.shares.sum())
        if root.value < math.inf and abs(vehicles - round(vehicles)) > 1e-3:
            # Part of a vehicle would mislead the dives, and weaken the bound.
            used = [route for _, route in root.used()]
            fewest = fewest_vehicles(self.network.problem, used, self.deadline.share(0.2))
            if fewest > vehicles:
                rebate = max(self.network.per_vehicle.min() - 10 * self.relaxed.spread, 0.0)
                root.add(self.alone)
                root.require(fewest)
                root.centre_on(relax(self.network, self.trips, rebate).duals)
                root.generate(self.deadline.share(0.5), self.is_proven, ZERO)
        self.bound = max(self.bound, root.bound)

    def improve(self, random: np.random.Generator, jobs: int | None) -> None:
        rounds = _ROUNDS if self.deadline.remaining() == math.inf else math.inf
        done = gained = 0
        with threads_of_call(jobs) as threads:
            while done < min(rounds, gained + _PATIENCE) and not (
                self.is_proven() or self.deadline.is_over()
            ):
                parts = [self._choose_part(random) for _ in range(_PARTS)] if done else [dict(self.best)] * 2
                found = list(threads.map(self._dive, parts, random.spawn(len(parts))))
                before, done = self._cost(self.best, self.trips), done + 1
                for part, routes in zip(parts, found, strict=True):
                    if done == 1:
                        self._offer(self.best, routes, self.trips)
                    elif part.keys() <= self.best.keys():
                        self._offer(part, routes, self.trips)
                if self._cost(self.best, self.trips) < before - _PROVEN:
                    gained = done
                if done in (1, gained):
                    self._close_gap()

    def _close_gap(self) -> None:
        cost = self._cost(self.best, self.trips)
        if not self.may_close or self.is_proven() or self.deadline.is_over():
            return
        if (columns := promising_routes(self.root, cost)) is not None:
            self.may_close = False
            routes, is_proven = best_partition(
                self.best | columns, len(self.trips), self.root.fewest, self.penalty, self.deadline.share(0.5)
            )
            self._offer(self.best, routes, self.trips)
            if is_proven:
                self.bound = self._cost(self.best, self.trips)

    def is_proven(self) -> bool:
        return self._cost(self.best, self.trips) <= max(self.bound, self.root.bound) + _PROVEN

    def _cost(self, routes: Columns, trips: Ints) -> float:
        return sum(routes.values()) + self.penalty * (len(trips) - sum(len(route.trips) for route in routes))

    def _offer(self, old: Columns, new: Columns, trips: Ints) -> None:
        others = {route: cost for route, cost in self.best.items() if route not in old}
        is_apart = {t for route in others for t in route.trips}.isdisjoint(t for r in new for t in r.trips)
        if is_apart and self._cost(new, trips) < self._cost(old, trips) + ZERO:
            self.best = others | new

    def _split(self, chains: list[list[int]]) -> Columns:
        """Each chain in as few routes as its battery allows."""
        routes = {}
        for chain in chains:
            first = 0
            while first < len(chain):
                runs = (cheapest_run(self.network, chain[first:end]) for end in range(len(chain), first, -1))
                if run := next(filter(None, runs), None):
                    routes[run[0]] = run[1]
                first += len(run[0].trips) if run else 1
        return routes

    def _complete(self, routes: Columns, trips: Ints) -> Columns:
        """Those of the routes that fit, in their order, and others for the remaining trips."""
        left, taken = set(trips.tolist()), {}
        for route, cost in routes.items():
            if left.issuperset(route.trips):
                left.difference_update(route.trips)
                taken[route] = cost
        return taken | (
            self._split(relax(self.network, np.array(sorted(left), np.int32)).chains) if left else {}
        )

    def _reduced(self, route: VehicleRoute, cost: float) -> float:
        return cost - float(self.root.duals[list(route.trips)].sum()) - self.root.fleet_dual

    def _choose_part(self, random: np.random.Generator) -> Columns:
        """A route that the program would not choose, and those with which it would share out their trips."""
        routes = list(self.best)
        owner = {trip: k for k, route in enumerate(routes) for trip in route.trips}
        affinity = np.zeros((len(routes), len(routes)))
        for share, route in self.root.used():
            met = list({owner[trip] for trip in route.trips if trip in owner})
            affinity[np.ix_(met, met)] += share
        regret = np.array([max(self._reduced(*column), 0) for column in self.best.items()]) + ZERO
        wanted, part = random.integers(*_PART_TRIPS), dict[VehicleRoute, float]()
        pull, is_free = np.zeros(len(routes)), np.ones(len(routes))
        while is_free.any() and wanted > 0:
            weights = is_free * (pull + 0.02) ** 2 * (regret + regret.mean())
            k = random.choice(len(routes), p=weights / weights.sum())
            part[routes[k]], is_free[k] = self.best[routes[k]], 0
            pull, wanted = pull + affinity[k], wanted - len(routes[k].trips)
        return part

    def _dive(self, part: Columns, random: np.random.Generator) -> Columns:
        """Other routes for the trips of these, and those that nobody runs; or the same if none is better."""
        kept = [trip for route in self.best if route not in part for trip in route.trips]
        trips = np.setdiff1d(self.trips, kept).astype(np.int32)
        is_within, cutoff = set(trips.tolist()).issuperset, self._cost(part, trips) - _PROVEN
        master = Master(self.network, trips, self.root.duals, self.relaxed.spread, self.limits)
        master.add(
            {route: cost for route, cost in self.root.columns.items() if is_within(route.trips)} | part
        )
        if self.root.fleet_dual > ZERO:
            master.add({route: cost for route, cost in self.alone.items() if is_within(route.trips)})
            master.require(self.root.fewest - (len(self.best) - len(part)))
        while len(master.open):
            master.generate(
                self.deadline, lambda: master.bound >= cutoff, _TOLERANCE * max(len(master.open) / _STRIDE, 1)
            )
            if master.bound >= cutoff:
                return part
            if not (used := master.used()) or self.deadline.is_over():
                return self._complete(
                    master.fixed | {route: master.columns[route] for _, route in used}, trips
                )
            master.fix(_choose_fixed(used, 1 + len(master.open) // _STRIDE, random))
        return feasible_columns(self.network, list(master.fixed))


def _choose_fixed(
    used: list[tuple[float, VehicleRoute]], count: int, random: np.random.Generator
) -> list[VehicleRoute]:
    """The whole routes, and `count` that have large shares and no trip in common."""
    routes = [route for share, route in used if share > 1 - ZERO]
    split = [(share * random.uniform(0.7, 1), route) for share, route in used[len(routes) :]]
    wanted, taken = len(routes) + count, set[int]()
    for _, route in sorted(split, reverse=True):
        if len(routes) < wanted and taken.isdisjoint(route.trips):
            routes.append(route)
            taken.update(route.trips)
    return routes
