"""The rule engine as solvers see it: it costs duties, and generates those that are worth selecting."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from transit_crew.model.candidates import Candidates, Floats, Ints, make_candidates, take
from transit_crew.model.clock import HOUR
from transit_crew.model.tasks import Case
from transit_crew.rules.days import book_for
from transit_crew.rules.generation.arrays.case import build_arrays
from transit_crew.rules.generation.arrays.records import (
    COLUMN,
    COST,
    NEVER,
    NUM_COLUMNS,
    RuleArrays,
    new_scratch,
)
from transit_crew.rules.generation.costs.duty import cost_all
from transit_crew.rules.generation.pricing.enumeration import enumerate_duties
from transit_crew.rules.generation.pricing.labels import NUM_CLASSES
from transit_crew.rules.generation.pricing.links import (
    Links,
    fix_follow_ons,
    rank_links,
    restrict_links,
    sample_links,
)
from transit_crew.rules.generation.pricing.passes import (
    first_of,
    label_store,
    make_arcs,
    new_pass,
    room_for,
    run_pass,
)
from transit_crew.rules.generation.pricing.subproblems import (
    GRAIN,
    Subproblem,
    heuristic_subproblems,
    relaxed_by_type,
    relaxed_subproblem,
)
from transit_crew.rules.generation.python_rules.judging import PythonJudge
from transit_crew.rules.generation.python_rules.steering import steer
from transit_crew.rules.schema.book import RuleBook

# In units of a usual duty's cost. Covering every task comes before any limit on the whole cut.
LEFTOVER_COST = 50
UNMET_COST = 10

# The most by which a pass favours short spreads (in pay) and rested drivers (in usual duties).
SPREAD_BIAS = 0.3
FATIGUE_BIAS = 0.05
NOISE = 0.03  # in usual duties: it stands for the costs that a label cannot see
FINEST = 3.0  # the most by which a pass multiplies its classes; more in a case of `FEW_TASKS`
FEW_TASKS = 30
BEAM = 48  # labels a task
WIDEST_BEAM = 5.0  # the most by which a pass multiplies its beam
WIDEST_CUTOFF = 30.0  # the most by which a pass multiplies its width
ROOM = 256  # labels a task; a beam keeps early tasks from using up that of the late ones
LEAST_LABELS = 8192  # that a pass may keep: a small case can afford a wide beam
CROWDED_PASSES = 0.15  # the share of passes that keep several labels of a class, in a case of `FEW_TASKS`
# The share of passes that ignore what is guessed of Python rules, so that a wrong guess hides nothing.
UNSTEERED, UNSTEERED_IF_WIDE = 0.08, 0.4

ORDINARY_DAY = 8 * HOUR


@dataclass(frozen=True)
class PricingEffort:
    """How hard one call of `generate` looks."""

    breadth: float = 4.0  # about how many of a task's best links are nearly always tried
    cells: int = 64  # of the completion bounds
    use_classes: float = 9
    idle_classes: float = 6
    fatigue_classes: float = 2
    beam: int = BEAM  # the least number of labels that a task may keep
    width: float = 0.04  # in usual duties: how far at the least a label may rank behind its task's best
    per_task: int = 2  # duties returned for each last task
    threshold: float = 0.0  # the reduced cost that they must be under


USUAL_EFFORT = PricingEffort()


class RuleEngine:
    """A case or a part of one, under a rule book. It numbers its own tasks; `serials` are the case's."""

    def __init__(self, case: Case, book: RuleBook) -> None:
        self.case, self.book = case, book_for(case, book)
        self.arrays = build_arrays(case, self.book)
        self._make_subproblems()
        self._links: Links | None = None
        self.nexts = self.arrays.tasks["next"].copy()  # the task on which a driver may stay with the bus
        self._judge = PythonJudge(case, self.book) if self.book.functions else None
        self._steered: list[RuleEngine] = []  # they price for this one, by what is guessed of Python rules

    def _make_subproblems(self) -> None:
        arrays, kinds = self.arrays, self.arrays.kinds
        self.subproblems, self.relaxed = heuristic_subproblems(arrays), relaxed_subproblem(arrays, kinds)
        self.relaxed_by_type = relaxed_by_type(arrays)
        self.usual_cost, self.pay_rate = _usual_cost(self.relaxed)

    @property
    def num_tasks(self) -> int:
        return len(self.arrays.tasks)

    @property
    def serials(self) -> Ints:
        return self.arrays.tasks["serial"]

    @cached_property
    def lengths(self) -> Floats:
        """Each task's seconds, and a few more, so that none is without weight."""
        return np.asarray(self.arrays.tasks["end"] - self.arrays.tasks["start"] + 60.0, np.float64)

    @cached_property
    def leftover_costs(self) -> Floats:
        """What a solver should charge for leaving each task over: more for a longer one."""
        return LEFTOVER_COST * self.usual_cost * (1 + self.lengths / ORDINARY_DAY)

    @cached_property
    def cut_penalties(self) -> Floats:
        """For each row of the limits on the whole cut, the cost of falling one short."""
        penalties = self.arrays.cut_rows["penalty"]
        return np.where(np.isfinite(penalties), penalties, UNMET_COST * self.usual_cost)

    def prepare_links(self) -> Links:
        """Ranking the links is slow, and is put off. Parts that are made after it inherit them."""
        if self._links is None:
            links = rank_links(self.arrays, self.relaxed, self.pay_rate)
            if self._judge:
                self._steered = steer(self.under(self.arrays).along(links), self._judge)
            self._links = links
        return self._links

    @property
    def links(self) -> Links:
        return self.prepare_links()

    def under(self, arrays: RuleArrays) -> "RuleEngine":
        """The engine of the same tasks under other limits and costs, and no Python rules."""
        other = copy.copy(self)
        other.arrays, other._links, other._judge, other._steered = arrays, None, None, []
        other._make_subproblems()
        return other

    def along(self, links: Links) -> "RuleEngine":
        """The engine whose pricing tries only these links."""
        other = copy.copy(self)
        other._links = links
        return other

    def part(self, tasks: Ints, cut_need: Floats | None = None) -> "RuleEngine":
        """The engine of some of the tasks, given in rising order, and what is left of each cut row's need."""
        part = copy.copy(self)
        for cached in ("lengths", "leftover_costs"):
            vars(part).pop(cached, None)
        part.arrays = self.arrays._replace(tasks=self.arrays.tasks[tasks])
        part.nexts = renumber(self.nexts, tasks)
        if cut_need is not None:
            part.arrays = part.arrays._replace(cut_rows=self.arrays.cut_rows.copy())
            part.arrays.cut_rows["need"] = cut_need
        part._links = None if self._links is None else restrict_links(self._links, tasks)
        part._steered = [steered.part(tasks, cut_need) for steered in self._steered]
        return part

    def with_follow_ons(self, follow_ons: Ints) -> "RuleEngine":
        """The engine of the duties in which each task `a` is followed by `follow_ons[a]`, if not -1."""
        fixed, tasks = copy.copy(self), self.arrays.tasks.copy()
        is_first = follow_ons >= 0
        tasks["sign_off"][is_first] = tasks["sign_on"][follow_ons[is_first]] = NEVER
        fixed.arrays, fixed._links = self.arrays._replace(tasks=tasks), fix_follow_ons(self.links, follow_ons)
        is_cut = is_first | np.isin(self.nexts, follow_ons[is_first])
        fixed.nexts = np.where(is_cut & (follow_ons != self.nexts), -1, self.nexts).astype(np.int32)
        fixed._steered = [steered.with_follow_ons(follow_ons) for steered in self._steered]
        return fixed

    def surcharged(self, charge: float) -> "RuleEngine":
        """The engine under which every duty costs `charge` more."""
        dearer, hinges = copy.copy(self), self.arrays.hinges.copy()
        is_fixed = (hinges["measure"] == COLUMN.duty) & (hinges["group"] == COST) & (hinges["threshold"] == 0)
        for kind in self.arrays.kinds:
            hinges["weight"][kind["first_hinge"] + is_fixed[kind["first_hinge"] :].argmax()] += charge
        dearer.arrays = self.arrays._replace(hinges=hinges)
        dearer._steered = [steered.surcharged(charge) for steered in self._steered]
        dearer._make_subproblems()
        return dearer

    def costs(self, candidates: Candidates) -> Floats:
        """What each candidate costs; infinity if it is illegal."""
        costed, measures, _ = self._cost(candidates, NUM_COLUMNS if self._judge else 0, 0)
        if self._judge:
            is_legal = np.isfinite(costed.costs)
            legal = take(costed._replace(tasks=self.serials[costed.tasks]), is_legal)
            costed.costs[is_legal] += self._judge.penalties(legal, measures[is_legal])
        return costed.costs

    def cost(self, tasks: Sequence[int]) -> float:
        """What the duty of these tasks costs; infinity if it is illegal."""
        if not all(0 <= task < self.num_tasks for task in tasks):
            raise IndexError(f"Tasks are numbered from 0 to {self.num_tasks - 1}.")
        return float(self.costs(make_candidates(self.num_tasks, [sorted(tasks)]))[0])

    def measure(self, candidates: Candidates) -> Floats:
        """A row for each legal candidate, whose columns are named in `COLUMN`."""
        return self._cost(candidates, NUM_COLUMNS, 0)[1]

    def cut_weights(self, candidates: Candidates) -> Floats:
        """What each legal candidate adds to each row of `arrays.cut_rows`."""
        if not len(self.arrays.cut_rows):
            return np.zeros((len(candidates.costs), 0))
        return self._cost(candidates, 0, len(self.arrays.cut_rows))[2]

    def no_duties(self) -> Candidates:
        return make_candidates(self.num_tasks, [])

    def singles(self) -> Candidates:
        """The legal duties of one task."""
        tasks = np.arange(self.num_tasks + 1, dtype=np.int32)
        singles = Candidates(self.num_tasks, tasks, tasks[:-1], np.zeros(self.num_tasks))
        costs = self.costs(singles)
        return take(singles._replace(costs=costs), np.isfinite(costs))

    def enumerate(self, limit: int) -> Candidates | None:
        """Every legal duty, or None if there may be more than `limit`."""
        found = room_for(self.num_tasks, limit, min(self.num_tasks, 16))
        work, scratch = label_store(self.num_tasks, self.num_tasks + 1, 0), new_scratch(self.arrays)
        count = enumerate_duties(self.arrays, self.relaxed, work, scratch, found, 300 * limit + 100_000)
        return None if count < 0 else self._legal(first_of(found, count))

    def generate(
        self,
        prices: Floats,
        rng: np.random.Generator,
        effort: PricingEffort = USUAL_EFFORT,
        known: Candidates | None = None,
        *,
        is_relaxed: bool = False,
    ) -> Candidates:
        """Legal duties of low reduced cost; each call looks in other places.

        `prices` has one for each task and may go on with one for each cut row. The links of the `known`
        duties are always tried. Relaxed duties are those of a relaxed subproblem, at its costs.
        """
        self.prepare_links()
        unsteered = UNSTEERED_IF_WIDE if effort.beam > BEAM else UNSTEERED
        if self._steered and not is_relaxed and rng.random() >= unsteered:
            steered = self._steered[rng.integers(len(self._steered))]
            return self._legal(steered.generate(prices, rng, effort, known))
        subproblems = self.relaxed_by_type if is_relaxed else self.subproblems
        subproblem = subproblems[rng.integers(len(subproblems))]
        known = self.no_duties() if known is None else known
        links = sample_links(self.links, known, float(effort.breadth), int(rng.integers(2**31)))
        run = self._draw_pass(subproblem, effort, rng)
        run["slack"] = self._most_reward(subproblem, prices[self.num_tasks :])
        arcs, room = make_arcs(self.arrays, subproblem, links, run), ROOM * self.num_tasks + NUM_CLASSES
        found = run_pass(self.arrays, subproblem, arcs, self.nexts, prices, run, room)
        return found if is_relaxed else self._legal(found)

    def _draw_pass(self, subproblem: Subproblem, effort: PricingEffort, rng: np.random.Generator) -> Any:
        """Every setting is drawn anew, so that no duty is hidden behind the same rival on every call."""
        run, most_use = new_pass(self.arrays, subproblem, effort.cells), int(subproblem.limits[0]["most_use"])
        use, idle, fatigue, spread_bias, fatigue_bias, noise, rounding, offset, salt = rng.random(9).tolist()
        finest = FINEST if self.num_tasks > FEW_TASKS else FINEST**3
        run["use_scale"] = effort.use_classes * finest ** (use**3) / most_use
        run["idle_scale"] = effort.idle_classes * finest ** (idle**3) / most_use
        run["fatigue_scale"] = effort.fatigue_classes * finest ** (fatigue**3)
        run["spread_bias"] = SPREAD_BIAS * self.pay_rate * spread_bias**2
        run["fatigue_bias"] = FATIGUE_BIAS * self.usual_cost * fatigue_bias
        run["noise"] = NOISE * self.usual_cost * noise**4
        run["rounding"] = max(rounding - 0.3, 0) * int(run["cell"])
        run["width"] = effort.width * self.usual_cost * WIDEST_CUTOFF ** (rng.random() ** 3)
        run["offset"], run["salt"] = offset, 256 + salt * 2**15
        # Completion bounds ignore unpaid rest, so they are read as if some of what may yet come had come.
        run["rest_credit"] = min(0.3 + 0.9 * rng.random(), 1)
        run["per_task"], run["threshold"] = effort.per_task, effort.threshold
        beam = max(effort.beam * WIDEST_BEAM ** (use**3), LEAST_LABELS / max(self.num_tasks, 1))
        run["beam"] = min(beam, ROOM)
        if self.num_tasks <= FEW_TASKS:  # it can afford to look past rivals whose penalties are unseen
            run["beam"], run["width"] = NUM_CLASSES, np.inf
            run["noise"] += 2 * self.usual_cost * noise**16
            if rng.random() < CROWDED_PASSES:
                run["lane_mask"], run["per_task"] = 7, 3 * effort.per_task
        return run

    def _most_reward(self, subproblem: Subproblem, row_prices: Floats) -> float:
        """About the most that the rows of the whole cut pay for a duty of the subproblem's type."""
        if not len(row_prices):
            return 0.0
        rows = self.arrays.cut_rows
        member = rows["per_member"] + np.maximum(rows["per_unit"] * subproblem.limits[0]["most_spread"], 0)
        return max(float(row_prices @ (rows["each"] + np.maximum(member, 0))), 0.0)

    def _cost(
        self, candidates: Candidates, num_measures: int, num_rows: int
    ) -> tuple[Candidates, Floats, Floats]:
        count = len(candidates.costs)
        costed = candidates._replace(costs=np.empty(count))
        measures, weights = np.full((count, num_measures), np.nan), np.zeros((count, num_rows))
        cost_all(self.arrays, costed, new_scratch(self.arrays), measures, weights)
        return costed, measures, weights

    def _legal(self, candidates: Candidates) -> Candidates:
        """Of candidates that keep the rest of the book, those that its Python rules accept."""
        if not self._judge:
            return candidates
        costs = self.costs(candidates)
        return take(candidates._replace(costs=costs), np.isfinite(costs))


def renumber(nexts: Ints, tasks: Ints) -> Ints:
    """For each of these tasks, which of them is its next; -1 for none."""
    number = np.full(len(nexts) + 1, -1, np.int32)
    number[tasks] = np.arange(len(tasks))
    return number[nexts[tasks]]


def _usual_cost(subproblem: Subproblem) -> tuple[float, float]:
    """The cost of an ordinary duty and of one second of it: the scale of every step and penalty."""
    limits = subproblem.limits[0]
    day = min(ORDINARY_DAY, int(limits["most_use"]) - GRAIN)
    cost = float(subproblem.use_cost[day // GRAIN] + (limits["per_spread"] + limits["per_driving"]) * day)
    cost = cost if 0 < cost < np.inf else 1.0
    return cost, cost / day
