"""The labelling algorithm: it finds duties of low reduced cost, in one pass over the tasks in time order."""

import math
from typing import Any

import numpy as np

from transit_crew.model.candidates import Candidates, Floats
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER, CostingScratch, RuleArrays
from transit_crew.rules.generation.costs.duty import cost_duty, cut_weight
from transit_crew.rules.generation.pricing.cells import LANES, Cells
from transit_crew.rules.generation.pricing.completion_bounds import (
    ENTER,
    LEAVE,
    STAY,
    STAYS,
    Arcs,
    cell_of,
    closing_cost,
    row_of,
    task_cost,
)
from transit_crew.rules.generation.pricing.label_store import LabelStore, clear_holders, offer, thin_labels
from transit_crew.rules.generation.pricing.labels import (
    count_cost,
    describe_step,
    extend_label,
    may_close,
    rest_after,
    rest_lost,
    short_cost,
    start_label,
    use_of,
)
from transit_crew.rules.generation.pricing.links import link_cost, link_free
from transit_crew.rules.generation.pricing.subproblems import MOST_COUNTED, Subproblem

# Exact costings that may be spent, for each duty wanted, on labels that turn out illegal or too dear.
TRIES = 4


@compiled_inline
def _cell(run: Any, which: int, end: int, use: int, rest: int) -> int:
    """The first set of tables is read as if some of the unpaid rest that may yet come had come."""
    return cell_of(run, end, use if which else use - int(run.rest_credit * max(run.most_rest - rest, 0)))


@compiled_inline
def _completion_bound(
    run: Any, limits: Any, cells: Cells, table: int, j: int, count: int, end: int, use: int, rest: int
) -> float:
    bound = -math.inf
    for which in range(run.sets):
        row = row_of(run, limits, which, table, j, count - 1)
        bound = max(bound, cells[row + _cell(run, which, end, use, rest)])
    return float(bound)


@compiled_leaf
def _label_task(
    arrays: RuleArrays, subproblem: Subproblem, arcs: Arcs, prices: Floats, run: Any, cells: Cells,
    work: LabelStore, j: int,
) -> float:  # fmt: skip
    """Start a label at task `j`, and extend to it those of the tasks before. Returns the cutoff."""
    shape, limits, b, step = arrays.shape[0], subproblem.limits[0], arrays.tasks[j], work.step[0]
    new, own = work.labels[len(work.labels) - 1], task_cost(limits, b, prices[j])
    cutoff, num_cells, first_task = run.threshold + run.slack, run.cells, run.first_task
    enter, rested = row_of(run, limits, 0, ENTER, j, 0), row_of(run, limits, run.sets - 1, ENTER, j, 0)
    new.task, work.firsts[j + 1], work.least[0] = j, work.firsts[j], run.threshold
    may_open = max(run.first_on, limits.earliest_on) <= b.sign_on <= min(run.last_on, limits.latest_on)
    if may_open and b.sign_on != NEVER and start_label(arrays, subproblem, b, own, new):
        use = use_of(limits, new, b.end)
        new.rank = new.score + _completion_bound(run, limits, cells, ENTER, j, 1, b.end, use, 0)
        if new.rank < cutoff:
            cutoff = offer(arrays, subproblem, run, work, j, use, cutoff)
    tried = 0
    for k in range(arcs.starts[j], arcs.starts[j + 1]):
        arc = arcs.arcs[np.uint64(k)]
        i, stays = arc.before, arc.cost == STAYS
        if i < first_task:
            continue
        a, free, cost, least = arrays.tasks[i], -1, 0.0, own + arc.cost
        first, last = work.firsts[i], work.firsts[i + 1] if stays else work.stayers[i]
        tried += last - first
        for parent in range(first, last):
            if not stays:  # most labels fail here, where they cost least to look at
                out = work.exits[np.uint64(parent)]
                cell = min(out.cells[0] + arc.shifts[0], num_cells)
                if out.score + cells[np.uint64(enter + out.row + cell)] + least >= cutoff:
                    continue
                if rested != enter:
                    cell = min(out.cells[1] + arc.shifts[1], num_cells)
                    if out.score + cells[np.uint64(rested + out.row + cell)] + least >= cutoff:
                        continue
            if free < 0:
                free = link_free(arrays, limits, a, b)
                describe_step(arrays, a, b, free, step)
                cost = own + link_cost(arrays, limits, a, b, free)
            old = work.labels[parent]
            rest = rest_after(shape, old, step)
            if limits.tracks_driving:
                use = old.driving + b.driving
            else:
                use = b.end - old.begin - old.unpaid - step.unpaid - rest
            if use > limits.most_use or b.end - old.begin > limits.most_spread:
                continue
            tried += 16
            count = old.pieces + step.pieces if limits.layers_are_pieces else old.spells + step.spells
            score, table = old.score + cost + count_cost(limits, old, step), ENTER if step.pieces else STAY
            rank = score + _completion_bound(run, limits, cells, table, j, count, b.end, use, rest)
            if rank < cutoff and extend_label(arrays, subproblem, old, step, b, new):
                new.score, new.rank, new.parent = score, rank, parent
                cutoff = offer(arrays, subproblem, run, work, j, use, cutoff)
    run.patience -= tried / 2
    return float(cutoff)


@compiled_inline
def _set_exits(
    arrays: RuleArrays, limits: Any, run: Any, cells: Cells, work: LabelStore, j: int, cutoff: float
) -> None:
    """Put first the labels that may gain by leaving the bus. Only those are tried on the other arcs."""
    labels, end, last = work.labels, arrays.tasks[j].end, work.firsts[j]
    for k in range(work.firsts[j], work.firsts[j + 1]):
        label, out = labels[k], work.exits[last]
        score = (
            label.score + short_cost(limits, label) + limits.spells_cost[min(label.spells + 1, MOST_COUNTED)]
        )
        score += limits.pieces_cost[min(label.pieces + 1, MOST_COUNTED)]
        count, use = label.pieces if limits.layers_are_pieces else label.spells, use_of(limits, label, end)
        bound = _completion_bound(run, limits, cells, LEAVE, j, count + 1, end, use, label.rest)
        if score + bound < cutoff:
            out.score, out.row = score, min(count, limits.layers - 1) * (run.cells + LANES)
            for which in range(run.sets):
                out.cells[which] = _cell(run, which, end, use, label.rest)
            if k > last:
                labels[len(labels) - 1] = label
                labels[k] = labels[last]
                labels[last] = labels[len(labels) - 1]
            last += 1
    work.stayers[j] = last


@compiled_inline
def _trace(work: LabelStore, label: int) -> int:
    """Write a label's tasks into `work.duty`, and return their number."""
    count, k = 0, label
    while k >= 0:
        count, k = count + 1, work.labels[k].parent
    for position in range(count - 1, -1, -1):
        work.duty[position], label = work.labels[label].task, work.labels[label].parent
    return count


@compiled_leaf
def _close_duties(
    arrays: RuleArrays, subproblem: Subproblem, prices: Floats, run: Any, work: LabelStore,
    scratch: CostingScratch, j: int, found: Candidates, count: int,
) -> int:  # fmt: skip
    """Add the best duties that end with task `j` to the `count` already found."""
    shape, limits, task, first = arrays.shape[0], subproblem.limits[0], arrays.tasks[j], work.firsts[j]
    num_labels, wanted = work.firsts[j + 1] - first, min(count + run.per_task, len(found.costs))
    for k in range(num_labels):
        label, work.estimates[k] = work.labels[first + k], math.inf
        if may_close(shape, limits, label, task):
            use = use_of(limits, label, task.end)
            use += 0 if limits.tracks_driving else rest_lost(shape, limits, label, task.sign_off)
            closing = closing_cost(subproblem, task, use, task.end - label.begin)
            work.estimates[k] = label.score + closing + short_cost(limits, label)
    for _ in range(num_labels if run.depth else TRIES * run.per_task):
        best, reduced = -1, run.threshold + run.slack if count < wanted else work.least[0]
        for k in range(num_labels):
            if work.estimates[k] < reduced:
                best, reduced = k, work.estimates[k]
        if best < 0 or (count == wanted and not run.depth):
            break
        work.estimates[best] = math.inf
        size, worth, reward = _trace(work, first + best), 0.0, 0.0
        for position in range(size):
            worth += prices[work.duty[position]]
        cost = reduced + worth
        # A label that stands for itself alone is one duty, and the whole rule book can judge it.
        if not (work.labels[first + best].stands_for_others if run.depth else limits.is_relaxed):
            cost = cost_duty(arrays, work.duty, size, scratch)
            for row in range(len(prices) - len(arrays.tasks) if cost < math.inf else 0):
                reward += prices[len(arrays.tasks) + row] * cut_weight(arrays, row, scratch.measures)
        reduced = cost - reward - worth
        work.least[0] = min(work.least[0], reduced)
        if reduced < run.threshold and count < wanted and found.starts[count] + size <= len(found.tasks):
            for position in range(size):
                found.tasks[found.starts[count] + position] = work.duty[position]
            found.costs[count] = cost - reward if limits.is_relaxed else cost
            found.starts[count + 1] = found.starts[count] + size
            count += 1
    return count


@compiled_inline
def _lower_price(prices: Floats, run: Any, work: LabelStore, j: int) -> None:
    """Take from the price of task `j` what keeps the duties that end or were dropped here from gaining."""
    gain = run.threshold - work.least[0]
    prices[j] -= gain
    for k in range(work.firsts[j], work.firsts[j + 1]):
        work.labels[k].score += gain


@compiled_leaf
def label_tasks(
    arrays: RuleArrays, subproblem: Subproblem, arcs: Arcs, prices: Floats, run: Any, cells: Cells,
    work: LabelStore, scratch: CostingScratch, found: Candidates,
) -> int:  # fmt: skip
    """Forward labelling for the resource-constrained shortest path. Fills `found`, and returns the count.

    Without a depth it is a beam search. With one it drops labels by dominance, and lowers `prices` until none
    of its duties has a reduced cost under the threshold. The duties of a relaxed subproblem may be illegal,
    and have its costs, which take in the prices of the limits on the whole cut.
    """
    count, work.firsts[run.first_task], found.starts[0] = 0, 0, 0
    clear_holders(work)
    for j in range(run.first_task, run.last_task):
        cutoff = _label_task(arrays, subproblem, arcs, prices, run, cells, work, j)
        count = _close_duties(arrays, subproblem, prices, run, work, scratch, j, found, count)
        if run.depth:
            _lower_price(prices, run, work, j)
            cutoff = run.threshold + run.slack
        elif work.firsts[j + 1] - work.firsts[j] > run.beam:
            thin_labels(work, j, run.beam)
        _set_exits(arrays, subproblem.limits[0], run, cells, work, j, cutoff)
    return count
