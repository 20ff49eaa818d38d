"""The exhaustive pass that proves prices: it lowers them until no legal duty gains by them."""

import math
from typing import Any

import numpy as np

from transit_crew.model.candidates import Candidates, Floats, join
from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.arrays.records import NEVER
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.generation.pricing.completion_bounds import Arcs
from transit_crew.rules.generation.pricing.passes import make_arcs, new_pass, run_pass
from transit_crew.rules.generation.pricing.subproblems import relaxed_by_type

NARROWEST, FIRST_WIDTH, WIDEST = 4 * MINUTE, 2.0 * HOUR, 12 * HOUR
ROUNDING = 2e-5  # more than the completion bounds' single precision can be out by, in usual duties
MOST_LABELS = 1_000_000
CELLS = 64  # of the completion bounds
APART = 1500  # labels at a task that the whole rule book judges, before any stands for others
DEPTH = 3000  # labels at a task

# Work is counted in labels compared.
LEAST_WORK = 100_000  # that a window's completion bounds take
BALANCE, PATIENCE, LAST_PATIENCE = (
    0.6,
    4.0,
    40.0,
)  # a window's work on labels, in times that: as aimed at, and at most
ARC_WORK = 2
WORK_A_SECOND = 5e7  # a slow guess, until the pace is known


class ExactPricing:
    """It takes each duty type in windows of sign-on times: the narrower, the better labels know their spread.

    `prices` are those of a master problem: of the tasks, the limits on the whole cut, and a duty. Only the
    tasks' are lowered, and they are proven once it `is_done`.
    """

    def __init__(self, engine: RuleEngine, prices: Floats) -> None:
        self.prices, self._engine, self.work = prices.copy(), engine, 0.0
        self.is_overrun = False  # a window had too many labels, so better prices may not help
        row_prices = prices[engine.num_tasks : -1]
        self._waiting = [
            *(relaxed_by_type(engine.arrays, row_prices) if row_prices.any() else engine.relaxed_by_type)
        ]
        sign_ons = np.unique(engine.arrays.tasks["sign_on"])
        self._sign_ons = sign_ons[sign_ons != NEVER]
        self._found = [engine.no_duties()]
        self._arcs: Arcs | None = None
        self._width, self._position = FIRST_WIDTH, 0

    @property
    def is_done(self) -> bool:
        return not (self._waiting and len(self._sign_ons))

    @property
    def found(self) -> Candidates:
        """The duties that made prices fall, at their costs less what the limits on the whole cut pay."""
        return join(*self._found)

    def finish(self, deadline: Deadline, *, may_hurry: bool = False) -> bool:
        """False if time ran out first. In a hurry, it takes wider windows and keeps fewer labels."""
        clock = deadline.share()
        while not (self.is_done or deadline.is_over()):
            pace = (self.work + 0.05 * WORK_A_SECOND) / (clock.elapsed() + 0.05)
            self.step(0.9 * pace * deadline.remaining() if may_hurry else math.inf)
        return self.is_done

    def step(self, budget: float = math.inf) -> None:
        """Try the next window, with `budget` for all that remain. If it is too wide, narrow the next."""
        engine, subproblem, first = self._engine, self._waiting[0], self._position
        starts, reach = engine.arrays.tasks["start"], int(subproblem.limits[0]["most_spread"])
        links = engine.links.starts[np.searchsorted(starts, self._sign_ons + reach + 1)]
        usual = (links - engine.links.starts[np.searchsorted(starts, self._sign_ons)]) + LEAST_WORK
        # Each sign-on time has a share of the budget, by the links within a duty's reach of it.
        weights = np.cumsum((usual * np.diff(self._sign_ons, append=self._sign_ons[-1] + 1))[first:])
        budgets = (
            budget
            * weights
            / (weights[-1] + (len(self._waiting) - 1) * weights[-1] * len(usual) / len(weights))
        )
        wanted = np.searchsorted(self._sign_ons, self._sign_ons[first] + max(self._width, NARROWEST), "right")
        afforded = first + np.searchsorted(budgets, (1 + BALANCE) * usual[first]) + 1
        last = int(min(max(wanted, afforded), len(usual))) - 1
        run = self._new_pass(int(self._sign_ons[first]), int(self._sign_ons[last]))
        if self._arcs is None:
            self._arcs = make_arcs(engine.arrays, subproblem, engine.links, run)
            self.work += ARC_WORK * len(self._arcs.arcs)
        spare = min(4 * budgets[last - first], 0.6 * budget) - usual[first]
        width = int(run["last_on"] - run["first_on"])
        is_final = width <= NARROWEST or afforded >= wanted or spare < PATIENCE * usual[first]
        run["patience"] = patience = max(
            min((LAST_PATIENCE if is_final else PATIENCE) * usual[first], spare), 1
        )
        lowered, room = self.prices.copy(), min(DEPTH * engine.num_tasks, MOST_LABELS)
        duties = run_pass(engine.arrays, subproblem, self._arcs, engine.nexts, lowered[:-1], run, room)
        compared = patience - float(run["patience"])
        self.work += usual[first] + compared
        # The work on labels grows faster than the width, and that on completion bounds not at all.
        change = min(max((BALANCE * usual[first] / (compared + 1)) ** 0.4, 0.3), 1.6)
        self._width = min(max(width if change < 1 else self._width, MINUTE) * change, WIDEST)
        if compared < patience or is_final:
            self.prices, self._position = lowered, last + 1
            self.is_overrun |= compared >= patience
            self._found.append(duties)
            if self._position == len(usual):
                self._waiting, self._arcs, self._width, self._position = (
                    self._waiting[1:],
                    None,
                    FIRST_WIDTH,
                    0,
                )

    def _new_pass(self, first_on: int, last_on: int) -> Any:
        engine, subproblem = self._engine, self._waiting[0]
        run = new_pass(engine.arrays, subproblem, CELLS)
        run["first_on"], run["last_on"], run["threshold"] = first_on, last_on, self.prices[-1]
        run["sets"], run["per_task"] = 1 + (run["most_rest"] > 0), 1
        run["depth"], run["apart"] = DEPTH, APART
        latest = last_on + int(subproblem.limits[0]["most_spread"])
        run["first_task"], run["last_task"] = np.searchsorted(
            engine.arrays.tasks["start"], [first_on, latest + 1]
        )
        largest = max(
            np.abs(self.prices[: engine.num_tasks]).max(), abs(self.prices[-1]), abs(subproblem.use_cost[0])
        )
        run["slack"] = ROUNDING * max(engine.usual_cost, float(largest))
        return run
