"""The best workings so far. Every step of the search offers its result here, and only a gain is taken."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from transit_crew.vehicles.flexible.arrays import Chain, FlexArrays, join_ties, make_arrays, take_room
from transit_crew.vehicles.flexible.problem import FlexProblem, Working
from transit_crew.vehicles.flexible.schedule import LEAST_GAIN, OVERFLOW_COST
from transit_crew.vehicles.flexible.settings import FlexSettings
from transit_crew.vehicles.flexible.timing import cost_working
from transit_crew.vehicles.flexible.windows import find_windows


class Incumbent:
    """The workings that may change, as chains of jobs. One that breaks a limit from the start is `kept`."""

    arrays: FlexArrays
    _fixed: FlexArrays  # in which nothing may move

    def __init__(self, problem: FlexProblem, start: Sequence[Working], settings: FlexSettings) -> None:
        self.problem, self.windows = problem, find_windows(problem.trips, problem.windows, problem.flex)
        self._settings = settings
        self._load(start)
        is_sound = [
            max(self._cost(self._fixed, chain), self.cost_chain(chain)) < math.inf for chain in self.chains
        ]
        self.kept = [working for working, sound in zip(start, is_sound, strict=True) if not sound]
        if self.kept:
            self._load([working for working, sound in zip(start, is_sound, strict=True) if sound])
            self.arrays = take_room(self.arrays, [working.base for working in self.kept])
        running = math.fsum(self._cost(self._fixed, chain) for chain in self.chains)
        self.fixed_cost = running + self._overflow(self.chains)
        self.cost = self.total(self.chains)

    def _load(self, workings: Sequence[Working]) -> None:
        self._members: list[list[int]] = []
        self._costs: dict[Chain, float] = {}
        self.chains: list[Chain] = []
        ties = set(self.problem.ties)
        for working in workings:
            first = len(self._members)
            self._members += join_ties(working.trips, ties)
            self.chains.append(Chain(working.base, tuple(range(first, len(self._members)))))
        arrays = make_arrays(self.problem, self._members, self.windows, self._settings)
        self.arrays = arrays._replace(most_vehicles=len(workings))
        fixed = arrays.jobs.copy()
        fixed["least"] = fixed["most"] = 0
        self._fixed = arrays._replace(jobs=fixed)

    @staticmethod
    def _cost(arrays: FlexArrays, chain: Chain) -> float:
        return cost_working(arrays, chain.base, np.array(chain.jobs, np.int32), len(chain.jobs))

    def cost_chain(self, chain: Chain) -> float:
        """Infinite if it cannot be run."""
        if chain not in self._costs:
            cost = min(self._cost(self.arrays, chain), self._cost(self._fixed, chain))
            accepts = self.problem.accepts
            is_refused = cost < math.inf and accepts is not None and not accepts(*self.lay_out(chain))
            self._costs[chain] = math.inf if is_refused else cost
        return self._costs[chain]

    def _overflow(self, chains: Sequence[Chain]) -> float:
        bases = take_room(self.arrays, [base for base, _ in chains]).bases
        by_depot = dict(zip(bases["depot"].tolist(), bases["depot_room"].tolist(), strict=True))
        rooms = [*bases["room"].tolist(), *by_depot.values()]
        return OVERFLOW_COST * sum(max(-room, 0) for room in rooms)

    def total(self, chains: Sequence[Chain]) -> float:
        if len(chains) > self.arrays.most_vehicles:
            return math.inf
        return math.fsum(map(self.cost_chain, chains)) + self._overflow(chains)

    def offer(self, chains: Sequence[Chain]) -> bool:
        """Take these in place of all the chains, if they cost less."""
        cost = self.total(chains)
        is_gain = cost < self.cost - LEAST_GAIN
        if is_gain:
            self.chains, self.cost = list(chains), cost
        return is_gain

    def assign_bases(self, others: Sequence[Chain], sequences: Iterable[tuple[int, ...]]) -> list[Chain]:
        """Give each sequence of jobs the cheapest base that has room beside the others."""
        chains: list[Chain] = []
        taken = Counter(base for base, _ in others)
        for jobs in sequences:
            bases = take_room(self.arrays, list(taken.elements())).bases
            is_full = np.minimum(bases["room"], bases["depot_room"]) <= 0
            costs = [
                self.cost_chain(Chain(base, jobs)) + OVERFLOW_COST * full for base, full in enumerate(is_full)
            ]
            chains.append(Chain(int(np.argmin(costs)), jobs))
            taken[chains[-1].base] += 1
        return chains

    def lay_out(self, chain: Chain) -> tuple[Working, dict[int, int]]:
        """A chain in terms of trips, with the shifts of those that move."""
        # Where a return to the depot does as well as moving trips, nothing moves.
        is_fixed = self._cost(self._fixed, chain) <= self._cost(self.arrays, chain)
        self._cost(self._fixed if is_fixed else self.arrays, chain)
        jobs = [self._members[job] for job in chain.jobs]
        slots = self.arrays.slots[: len(jobs)]
        returns = frozenset(job[-1] for job, opens in zip(jobs, slots["opens"][1:], strict=False) if opens)
        shifts = {
            trip: steps * self.arrays.step
            for job, steps in zip(jobs, slots["shift"].tolist(), strict=True)
            for trip in job
            if steps
        }
        return Working(chain.base, tuple(trip for job in jobs for trip in job), returns), shifts
