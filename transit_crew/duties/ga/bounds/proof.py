"""A proven lower bound: prices at which no legal duty costs less than its tasks are worth.

Any cut then costs at least the sum of its tasks' prices. The relaxation supplies prices that are nearly
such, and exact pricing lowers them where they are not. The limits on the whole cut and the number of duties
have prices too, which are Lagrange multipliers.
"""

import math
from collections.abc import Iterator

import numpy as np

from transit_crew.duties.ga.bounds.exact_pricing import ExactPricing
from transit_crew.duties.ga.bounds.flat_prices import flat_prices
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.model.candidates import Flags, Floats
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.engine import PricingEffort, RuleEngine

EFFORT = PricingEffort(breadth=10, use_classes=14, beam=96)
MOST_ATTEMPTS = 12
FIRST_ROUNDS, MOST_ROUNDS = 4, 40  # of column generation between two attempts; they double
SPARE = 1.5  # times what the last pass took is kept for the next
CLOSE_ENOUGH = 1.5e-4  # to the relaxation's own value
LIGHT_WORK, HEAVIEST = 2e7, 25  # with no time limit, a heavier pass is repeated only for a larger loss
WIDE_LOSS = 0.007  # from this far below it, a time limit of our own choosing gives way
STALLED = 0.15  # of what an attempt might have gained

# Thousands of duties are within rounding of gaining; a cut in all prices is cheaper than mending each.
FIRST_MARGIN, LEAST_MARGIN = 3e-4, 3e-5

MOST_DUTIES = 200  # with more, a fraction of a duty is not worth two more proofs
ROUNDING_GAIN = 5e-4  # of the cost
ROUNDING_LOSS = 0.1  # of a usual duty: a proof that loses more has more to gain elsewhere


class BoundProof:
    """Holds all that has been proven so far. One thread may read it while another works."""

    def __init__(self, engine: RuleEngine, flat: Floats | None = None) -> None:
        self._rows = engine.arrays.cut_rows
        # Of the tasks, in the best proof that holds for any number of duties.
        self.prices = flat_prices(engine) if flat is None else flat
        self._proven = [np.concatenate([self.prices, np.zeros(len(self._rows) + 1)])]
        self._best = float(self.prices.sum())
        self.relaxation = math.inf  # an estimate of what can be proven

    def bound(self, is_covered: Flags, *, is_unmet: bool = False) -> float:
        """On any cut of these tasks, with the hard limits on the whole cut unless some are unmet."""
        proven = np.array(self._proven)
        row_prices, duty_prices = proven[:, len(is_covered) : -1], proven[:, -1:]
        values = proven[:, : len(is_covered)][:, is_covered].sum(axis=1)
        values += (row_prices * self._rows["need"]).sum(axis=1)
        if is_unmet:
            values[row_prices[:, np.isinf(self._rows["penalty"])].any(axis=1)] = -math.inf
        # Each proof is a line over the number of duties, and that number is whole.
        counts = np.arange(is_covered.sum() + 1 if duty_prices.any() else 1)
        return max(float((values[:, None] + duty_prices * counts).max(axis=0).min()), 0.0)

    def work(self, root: MasterProblem, rng: np.random.Generator, deadline: Deadline) -> None:
        for _ in self.attempts(root, rng, deadline):
            continue

    def attempts(self, root: MasterProblem, rng: np.random.Generator, deadline: Deadline) -> Iterator[bool]:
        """Pauses after each attempt. Each starts from better prices, while there is time and hope."""
        master = root.copy()
        is_out_of_reach = master.side_prices[:-1] >= 0.5 * master.engine.cut_penalties
        is_out_of_reach &= np.isinf(self._rows["penalty"])
        master.need[:-1][is_out_of_reach], master.side_prices[:-1][is_out_of_reach] = math.nan, 0
        is_few, proving = master.shares.sum() < MOST_DUTIES, self._prove(master, rng, deadline)
        for loss in proving:
            self.relaxation = master.value()
            yield True
            if loss < ROUNDING_LOSS * master.engine.usual_cost and is_few:
                break
        if is_few and (branches := _round_duties(master, rng, deadline)):
            near, far = sorted(branches, key=MasterProblem.value)
            self.relaxation = near.value()
            for loss in self._prove(far, rng, deadline):
                yield True
                if far.value() - loss > near.value() or loss < ROUNDING_LOSS * master.engine.usual_cost / 4:
                    break
            proving = self._prove(near, rng, deadline)
        for _ in proving:
            yield True

    def attempt(self, engine: RuleEngine, prices: Floats, deadline: Deadline) -> ExactPricing | None:
        """Prove what can be of a master's prices. None if time ran out."""
        prices = prices.copy()
        prices[engine.num_tasks : -1] = prices[engine.num_tasks : -1].clip(0, engine.cut_penalties)
        pricing = ExactPricing(engine, prices)
        if not pricing.finish(deadline, may_hurry=len(self._proven) == 1):
            return None
        self._proven = [*self._proven, pricing.prices]
        value = float(pricing.prices[:-1] @ np.append(np.ones(engine.num_tasks), self._rows["need"]))
        if not pricing.prices[-1] and value > self._best:
            self._best, self.prices = value, pricing.prices[: engine.num_tasks]
        return pricing

    def _prove(self, master: MasterProblem, rng: np.random.Generator, deadline: Deadline) -> Iterator[float]:
        """After each attempt, how far the best of them falls short of the master's value."""
        margin, best, stalls, seconds = FIRST_MARGIN, self._best, 0, 0.0
        for attempt in range(MOST_ATTEMPTS):
            if best < (1 - WIDE_LOSS) * master.value():
                deadline.stretch_to(2 * SPARE * seconds)
            if deadline.remaining() <= seconds:
                return
            time = deadline.share(1 if attempt else 0.15, keep=SPARE * seconds)
            _converge(master, rng, min(FIRST_ROUNDS * 2**attempt, MOST_ROUNDS), time)
            clock, value, prices = deadline.share(), master.value(), master.prices.copy()
            prices[: len(self.prices)] -= margin * np.abs(master.task_prices)
            if (pricing := self.attempt(master.engine, prices, deadline)) is None:
                return
            loss = float((master.prices - pricing.prices)[: len(self.prices)].sum())
            is_stalled = pricing.is_overrun or value - loss - best < STALLED * (value - best)
            stalls = stalls + 1 if is_stalled else 0
            best, seconds = max(best, value - loss), clock.elapsed()
            _learn(master, pricing)
            yield value - best
            heaviness = pricing.work / LIGHT_WORK if math.isinf(deadline.remaining()) else 1
            if value - best <= CLOSE_ENOUGH * min(max(heaviness, 1), HEAVIEST) * abs(value) or stalls == 2:
                return
            margin = min(max(0.1 * loss / (abs(value) + 1e-9), LEAST_MARGIN), FIRST_MARGIN)


def _round_duties(master: MasterProblem, rng: np.random.Generator, deadline: Deadline) -> list[MasterProblem]:
    """The relaxations with fewer duties and with more, if both cost more. Else none."""
    count, branches = float(master.shares.sum()), []
    for whole in sorted((math.floor(count), math.floor(count) + 1), key=lambda whole: abs(whole - count)):
        branch = master.copy()
        branch.fix_num_duties(whole)
        _converge(branch, rng, 3 * FIRST_ROUNDS, deadline.share(0.2))
        if deadline.is_over() or branch.value() < (1 + ROUNDING_GAIN) * master.value():
            return []
        branches.append(branch)
    return branches


def _learn(master: MasterProblem, pricing: ExactPricing) -> None:
    """Take in the duties that gained. If many gained only under looser rules, go on pricing under those."""
    found, row_prices = pricing.found, pricing.prices[master.engine.num_tasks : -1]
    found = found._replace(costs=found.costs + (master.weigh(found)[:, :-1] * row_prices).sum(axis=1))
    is_loose = master.engine.costs(found) > found.costs + 1e-6 * master.engine.usual_cost
    master.is_relaxed = not row_prices.any() and (master.is_relaxed or 3 * is_loose.sum() > len(is_loose))
    master.absorb(found, 200)


def _converge(master: MasterProblem, rng: np.random.Generator, rounds: int, deadline: Deadline) -> None:
    for _ in range(rounds):
        if deadline.is_over():
            break
        master.improve(rng, EFFORT)
    master.update_prices(300, weight=0.01)
