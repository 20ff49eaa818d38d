"""The linear relaxation of selecting duties, solved by column generation."""

import copy
import math
from dataclasses import replace

import numpy as np

from transit_crew.duties.ga.relaxation.follow_ons import keeps_follow_ons
from transit_crew.duties.ga.relaxation.pool import (
    cover_error,
    fingerprints,
    merge_duplicates,
    only,
    reduced_costs,
    within,
)
from transit_crew.duties.prices import MasterRows, improve_prices
from transit_crew.model.candidates import Candidates, Flags, Floats, Ints, join, sum_over_tasks
from transit_crew.rules.generation.engine import USUAL_EFFORT, PricingEffort, RuleEngine, renumber

CANDIDATES_PER_TASK = 4
SMALLEST_POOL = 600
USED = 1e-3  # the least share at which a candidate counts as used
STEP_WEIGHT = 0.04  # of a usual duty's cost
# In a round a price rises by no more than a part of a usual duty's cost and a part of itself. Unchecked,
# prices swing between the extremes that a small pool allows.
BOX, GROWTH = 0.007, 0.07
FALL = 4  # times as far: a price that is held too high has its task covered many times over
SIDE_BOX = 0.05
BELOW_ZERO = 0.001  # few prices belong there, so they go slowly
SIDE_WEIGHT = 3.0  # that of a usual duty in a side row once it is scaled; in a task's row it is 1


class MasterProblem:
    """A pool of candidates for an engine's tasks, with each one's share and each task's price.

    After the tasks come the side rows: the limits on the whole cut, and last the number of duties, which
    is free until `fix_num_duties` sets it. A relaxed master generates the duties of relaxed subproblems,
    which may be illegal.
    """

    def __init__(self, engine: RuleEngine, existing: Candidates | None = None) -> None:
        """`existing` duties are never dropped, and keep their own costs."""
        self.engine, self.is_relaxed = engine, False
        self.pool = engine.no_duties()
        self.existing = self.pool if existing is None else existing
        self.need: Floats = np.append(engine.arrays.cut_rows["need"], np.nan)
        self.weights = np.zeros((0, len(self.need)))
        self.shares = np.zeros(0)
        self.prices = np.concatenate([1.2 * engine.pay_rate * engine.lengths, np.zeros(len(self.need))])
        self.follow_ons = np.full(engine.num_tasks, -1, np.int32)

    def copy(self) -> "MasterProblem":
        clone = copy.copy(self)
        clone.shares, clone.prices, clone.need = self.shares.copy(), self.prices.copy(), self.need.copy()
        return clone

    @property
    def task_prices(self) -> Floats:
        return self.prices[: self.engine.num_tasks]

    @property
    def side_prices(self) -> Floats:
        return self.prices[self.engine.num_tasks :]

    def fix_num_duties(self, num_duties: float) -> None:
        """Ask for this many duties; NaN for any number. A fraction of a duty is most of what an LP saves."""
        self.need[-1] = num_duties
        if math.isnan(num_duties):
            self.prices[-1] = 0.0

    def value(self) -> float:
        """An estimate of the relaxation's optimum, and no bound."""
        return float(self.task_prices.sum() + np.nansum(self.side_prices * self.need))

    def estimate(self) -> float:
        """As `value`, less what the used candidates' negative reduced costs show it to overstate."""
        return self.value() + float((np.minimum(self.reduced_costs(), 0) * np.minimum(self.shares, 1)).sum())

    def cover_error(self) -> float:
        """By how much the shares cover the average task too much or too little."""
        return cover_error(self.pool, self.shares)

    def reduced_costs(self) -> Floats:
        return reduced_costs(self.pool, self.weights, self.prices)

    def weigh(self, candidates: Candidates) -> Floats:
        """What each candidate adds to each side row."""
        weights = np.ones((len(candidates.costs), len(self.need)))
        if len(self.need) > 1:
            weights[:, :-1] = self.engine.cut_weights(candidates)
        return weights

    def add(self, candidates: Candidates, share: float = 0.0) -> None:
        """Add those that are not in the pool already."""
        self.pool = join(self.pool, candidates)
        self.weights = np.concatenate([self.weights, self.weigh(candidates)])
        self.shares = np.concatenate([self.shares, np.full(len(candidates.costs), share)])
        self._keep(merge_duplicates(fingerprints(self.pool), self.pool.costs))

    def trim(self) -> None:
        """Drop the unused candidates of highest reduced cost."""
        most = max(int(CANDIDATES_PER_TASK * self.engine.num_tasks), SMALLEST_POOL)
        if len(self.shares) > most:
            reduced = np.where(self.shares > USED, -np.inf, self.reduced_costs())
            self._keep(reduced <= np.partition(reduced, most)[most])

    def generate(self, rng: np.random.Generator, effort: PricingEffort = USUAL_EFFORT) -> Candidates:
        known = only(self.pool, self.shares > USED)
        if self.prices[-1]:
            effort = replace(effort, threshold=effort.threshold + self.prices[-1])
        prices = self.task_prices if self.is_relaxed else self.prices[:-1]
        return self.engine.generate(prices, rng, effort, known, is_relaxed=self.is_relaxed)

    def absorb(self, found: Candidates, steps: int) -> None:
        self.trim()
        self.add(join(found, self.existing) if len(self.existing.costs) else found)
        self.update_prices(steps)

    def improve(
        self, rng: np.random.Generator, effort: PricingEffort = USUAL_EFFORT, steps: int = 100
    ) -> None:
        """One round: generate candidates at the present prices, then price the tasks again."""
        self.absorb(self.generate(rng, effort), steps)

    def update_prices(self, steps: int, weight: float = STEP_WEIGHT) -> None:
        engine, prices = self.engine, self.task_prices
        weight *= engine.usual_cost
        radius = BOX * engine.usual_cost + GROWTH * np.abs(prices)
        floor = np.maximum(prices - FALL * radius, np.minimum(prices, 0) - BELOW_ZERO * engine.usual_cost)
        rows = MasterRows(np.ones(len(prices)), floor, np.minimum(prices + radius, engine.leftover_costs))
        active = np.flatnonzero(np.isfinite(self.need)).astype(np.int32)
        if len(active) and len(self.shares):
            self._update_with_sides(rows, active, steps, weight)
        else:
            improve_prices(self.pool, rows, self.shares, prices, steps=steps, weight=weight)

    def _update_with_sides(self, rows: MasterRows, active: Ints, steps: int, weight: float) -> None:
        """A side row touches every duty, and its price would crawl: all others must give way as it moves.

        So take from it the sum of task rows that is most like it, and scale up what is left.
        """
        engine, start = self.engine, self.side_prices[active]
        side, lengths = self.weights[:, active], sum_over_tasks(self.pool, engine.lengths)
        # No matrix products here: they would wake BLAS's threads, which then spin on our cores.
        mass = (self.shares + USED)[:, None]
        slopes = (mass * side).sum(axis=0) / (mass[:, 0] * lengths).sum()
        side -= lengths[:, None] * slopes
        scales = SIDE_WEIGHT / ((mass * np.abs(side)).sum(axis=0) / mass.sum() + 0.02)
        radius = SIDE_BOX * engine.usual_cost + GROWTH * np.abs(start)
        least = np.append(0 * engine.cut_penalties, -engine.usual_cost)[active]
        most = np.append(engine.cut_penalties, engine.usual_cost)[active]
        shift = engine.lengths * (slopes @ start)
        prices = np.concatenate([self.task_prices + shift, start / scales])
        rows = MasterRows(
            np.concatenate([rows.need, scales * (self.need[active] - slopes * engine.lengths.sum())]),
            np.concatenate([rows.floor + shift, np.maximum(start - radius, least) / scales]),
            np.concatenate([rows.ceiling + shift, np.minimum(start + radius, most) / scales]),
        )
        side = np.ascontiguousarray(side * scales)
        improve_prices(self.pool, rows, self.shares, prices, steps=steps, weight=weight, side=side)
        self.side_prices[active] = moved = prices[engine.num_tasks :] * scales
        self.task_prices[:] = prices[: engine.num_tasks] - engine.lengths * (slopes @ moved)

    def part(self, tasks: Ints, fixed_weight: Floats) -> "MasterProblem":
        """The master of some of the tasks, when the others' duties add `fixed_weight` to the side rows."""
        part = copy.copy(self)
        part.engine = self.engine.part(tasks)
        part.pool, kept = within(self.pool, tasks)
        part.existing = within(self.existing, tasks)[0]
        part.weights, part.shares = self.weights[kept], self.shares[kept]
        part.prices = np.concatenate([self.prices[tasks], self.side_prices])
        part.follow_ons = renumber(self.follow_ons, tasks)
        part.need = self.need - fixed_weight
        return part

    def with_follow_ons(self, follow_ons: Ints) -> "MasterProblem":
        """The master of the duties that keep these follow-ons, which include the present ones."""
        fixed = self.copy()
        fixed.engine, fixed.follow_ons = self.engine.with_follow_ons(follow_ons), follow_ons
        fixed.existing = only(self.existing, keeps_follow_ons(self.existing, follow_ons))
        fixed._keep(keeps_follow_ons(self.pool, follow_ons))
        return fixed

    def _keep(self, wanted: Flags) -> None:
        self.pool = only(self.pool, wanted)
        self.weights, self.shares = self.weights[wanted], self.shares[wanted]
