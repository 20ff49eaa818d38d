"""The search for electric routes: legal ones first, then fewer, then cheaper."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.annealing import DRAFTS, Weights, Workings, anneal, count_excess
from transit_crew.vehicles.electric.problem import SLOTS, ElectricProblem, VehicleRoute
from transit_crew.vehicles.electric.route import CALL, Busy, hold_points, new_scratch, plan_route

# Steps for each trip: of a first try at legal routes, the longest with a vehicle less, and saving cost.
FIRST_STEPS, MOST_STEPS, SAVING_STEPS = 60, 1000, 600
WITH_TIME_LIMIT = 30  # times as many, if there is time
LEAST_TRIPS = 100  # a smaller day gets as many steps as one of this size
STAGES = 40  # of cooling
FEWER_SHARE = 0.7  # of the time

# Temperatures, in the cost of an average link.
HOT, WARM, COLD = 0.6, 0.12, 0.003
# The price of a whole battery's shortfall at first and at last, in the same.
MILD, STERN = 60.0, 3000.0
EXCESS = 0.05  # a vehicle beyond a quota is as bad as this shortfall
FORBIDDEN = 1e13


class PlannedRoute(NamedTuple):
    route: VehicleRoute
    calls: Records  # one before each trip, one after the last, and the night
    shortfall: float


def plan_alone(
    problem: ElectricProblem, route: VehicleRoute, busy: Busy | None = None
) -> PlannedRoute | None:
    """None if the vehicle cannot get to all its trips in time."""
    size, busy = len(route.trips), np.zeros((len(problem.sites), SLOTS), np.int16) if busy is None else busy
    calls, work = np.zeros(size + 2, CALL), new_scratch(problem, size)
    cost, shortfall = plan_route(
        problem, np.array(route.trips, np.int32), size, route.base, busy, work, calls
    )
    return None if cost == math.inf else PlannedRoute(route, calls, shortfall)


def schedule(
    problem: ElectricProblem, start: Sequence[VehicleRoute], fewest: int, seed: int, deadline: Deadline
) -> list[PlannedRoute]:
    """`start` routes must be possible in time. No answer has fewer than `fewest` vehicles."""
    search = _Search(problem, start, seed, deadline)
    search.use_fewest(fewest, deadline.share(FEWER_SHARE))
    search.save_cost(deadline)
    return search.routes()


class _Score(NamedTuple):
    shortfall: float
    excess: int
    vehicles: int
    cost: float


class _Search:
    def __init__(
        self, problem: ElectricProblem, start: Sequence[VehicleRoute], seed: int, deadline: Deadline
    ) -> None:
        self.problem, count = problem, len(problem.trips)
        rows = DRAFTS + min(count, 4 * len(start) + 20)
        width = min(count, 2 * max(len(route.trips) for route in start) + 20) + 1
        self.work = new_scratch(problem, width)
        self.best = state = Workings(
            np.zeros((rows, width), np.int32), np.zeros(rows, np.int32), np.zeros(rows, np.int32),
            np.zeros(rows), np.zeros(rows), np.zeros((rows, width + 2), CALL),
            np.zeros(count, np.int32), np.zeros(count, np.int32),
            np.zeros((len(problem.sites), SLOTS), np.int16),
            np.zeros(len(problem.bases), np.int32), np.zeros(DRAFTS, np.int32),
            np.random.SeedSequence(abs(seed)).generate_state(1, np.uint64) | np.uint64(1),
        )  # fmt: skip
        for row, (base, trips) in enumerate(start, DRAFTS):
            size, calls = len(trips), state.calls[row]
            state.trips[row, :size], state.sizes[row], state.bases[row] = trips, size, base
            state.rows[list(trips)], state.positions[list(trips)] = row, range(size)
            planned = plan_route(problem, state.trips[row], size, base, state.busy, self.work, calls)
            state.costs[row], state.shortfalls[row] = planned
            hold_points(problem, calls, size, state.busy, 1)
            state.used[base] += 1
        self.firsts = np.searchsorted(problem.trips["start"], problem.trips["ready"]).astype(np.int32)
        priced = problem.bases[state.bases[state.rows]]["per_km"] * problem.trips["km"]
        of_links = state.costs.sum() - priced.sum() - problem.bases["per_vehicle"] @ state.used
        self.link_cost = max(float(of_links) / count, 5 * float(problem.shape[0]["slot"]))
        self.size = max(count, LEAST_TRIPS)
        self.patience = WITH_TIME_LIMIT if math.isfinite(deadline.remaining()) else 1

    def score(self, state: Workings) -> _Score:
        shortfall, cost = state.shortfalls[DRAFTS:].sum(), state.costs[DRAFTS:].sum()
        excess = count_excess(self.problem, state.used)
        return _Score(round(float(shortfall), 7), excess, int(state.used.sum()), float(cost))

    def _offer(self, state: Workings) -> None:
        if self.score(state) < self.score(self.best):
            self.best = _copy(state)

    def _mend(
        self, state: Workings, vehicles: int, steps: int, deadline: Deadline, excess: float = EXCESS
    ) -> None:
        """Anneal until the routes are legal, with so many vehicles."""
        for stage in range(STAGES):
            self._offer(state)
            if self.score(state)[:2] == (0, 0) or deadline.is_over():
                return
            progress = stage / (STAGES - 1)
            price = self.link_cost * MILD * (STERN / MILD) ** progress
            temperature = self.link_cost * HOT * (WARM / HOT) ** progress
            self._run(
                state, vehicles, steps // STAGES, Weights(temperature, price, excess * price, 0.0), deadline
            )
        self._offer(state)

    def _run(self, state: Workings, vehicles: int, steps: int, weights: Weights, deadline: Deadline) -> None:
        for done in range(0, steps, 20_000):
            if not deadline.is_over():
                batch = min(steps - done, 20_000)
                anneal(self.problem, state, self.firsts, DRAFTS + vehicles, batch, weights, self.work)

    def use_fewest(self, fewest: int, deadline: Deadline) -> None:
        """Add vehicles until the routes are legal. Then go back to those with fewer, and try for longer."""
        state, most = _copy(self.best), len(self.best.sizes) - DRAFTS
        vehicles, tried, excess, failures = self.score(state).vehicles, {}, EXCESS, 0
        # Even a late answer must be legal, if more vehicles can make it so.
        while failures < 3:
            before = self.score(self.best).shortfall
            steps = FIRST_STEPS * self.size if not deadline.is_over() else 10 * self.size
            self._mend(state, vehicles, steps, Deadline(), excess)
            if not self.score(self.best).shortfall:
                break
            tried[vehicles] = _copy(state)
            if self.score(self.best).shortfall > 0.98 * before:
                failures, excess = failures + 1, 0.0
            faulty = int(np.count_nonzero(state.shortfalls[DRAFTS:]))
            vehicles = min(vehicles + 1 + faulty // (1 if deadline.is_over() else 4), most)
        steps = 2 * FIRST_STEPS
        while steps <= MOST_STEPS * self.patience and not deadline.is_over():
            best = self.score(self.best)
            vehicles = best.vehicles - (not best.shortfall or best.vehicles > fewest)
            fewer = [count for count in tried if count <= vehicles]
            if vehicles < fewest or not fewer:
                return
            state = tried[vehicles] = _copy(tried[max(fewer)])
            self._mend(state, vehicles, steps * self.size, deadline)
            steps *= 1 if self.score(self.best)[:3] < best[:3] else 2

    def save_cost(self, deadline: Deadline) -> None:
        """No move may add a shortfall or a vehicle."""
        state, clock, allowed = _copy(self.best), deadline.share(), deadline.remaining()
        vehicles, steps, done = (
            int(np.flatnonzero(state.sizes).max()) + 1 - DRAFTS,
            SAVING_STEPS * self.size * self.patience,
            0,
        )
        batch = min(max(steps // STAGES, 1), 50_000)
        while (progress := max(done / steps, clock.elapsed() / allowed if allowed else 1)) < 1:
            temperature = self.link_cost * WARM * (COLD / WARM) ** progress
            weights = Weights(temperature, FORBIDDEN, FORBIDDEN * 1e-4, FORBIDDEN * 1e-6)
            self._run(state, vehicles, batch, weights, deadline)
            self._offer(state)
            done += batch
            if deadline.is_over():
                return

    def routes(self) -> list[PlannedRoute]:
        state, planned = self.best, []
        for row in DRAFTS + np.flatnonzero(state.sizes[DRAFTS:]):
            size = state.sizes[row]
            route = VehicleRoute(int(state.bases[row]), tuple(state.trips[row, :size].tolist()))
            planned.append(PlannedRoute(route, state.calls[row, : size + 2], float(state.shortfalls[row])))
            move_to_cheap_hours(self.problem, planned[-1].calls, state.busy)
        return planned


def _copy(state: Workings) -> Workings:
    """The copy goes on with the same random numbers, so that a second try differs from the first."""
    return Workings._make(array.copy() for array in state)._replace(random=state.random)


def move_to_cheap_hours(problem: ElectricProblem, calls: Records, busy: Busy) -> None:
    """Move each charge to the cheapest time at which its vehicle is there and a point is free."""
    if not np.ptp(problem.prices):
        return
    slot, size = problem.shape[0]["slot"], len(calls) - 2
    hold_points(problem, calls, size, busy, -1)
    for call in (call for call in calls if call["end"] > call["start"]):
        slots = np.arange(math.ceil(call["opens"] / slot), math.floor(call["closes"] / slot))
        points, length = problem.sites[call["site"]]["points"], round((call["end"] - call["start"]) / slot)
        is_free = busy[call["site"], slots % SLOTS] < (points or math.inf)
        windows = np.lib.stride_tricks.sliding_window_view(
            np.where(is_free, problem.prices[slots % SLOTS], np.inf), length
        )
        call["start"] = slots[windows.sum(axis=1).round(6).argmin()] * slot
        call["end"] = call["start"] + length * slot
    hold_points(problem, calls, size, busy, 1)
