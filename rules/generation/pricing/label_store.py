"""Where a pass keeps its labels, and which of a task's it keeps."""

import math
from typing import Any, NamedTuple

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import compiled_inline
from transit_crew.rules.generation.arrays.records import Records, RuleArrays, record
from transit_crew.rules.generation.pricing.dominance import dominates
from transit_crew.rules.generation.pricing.labels import class_of, fatigue_of
from transit_crew.rules.generation.pricing.subproblems import Subproblem

FEW_LABELS = 4  # at a task, once a pass has lost patience
BISECTIONS = 10

# What a label brings to any arc off its bus: its score with the change, and its place in a task's rows.
EXIT = record("", "", ("score", "f4"), ("row", "i2"), ("cells", "i2", 2))


class LabelStore(NamedTuple):
    labels: Records  # task j's are labels[firsts[j]:firsts[j + 1]]; the last one is spare
    exits: Records  # of the labels before `stayers[j]`; the task's others gain only by staying with the bus
    firsts: Ints
    stayers: Ints
    holders: Ints  # the label that holds each class, if it is one of the present task's
    step: Records
    duty: Ints
    estimates: Floats
    least: Floats  # one value: the lowest reduced cost that the present task must answer for


@compiled_inline
def _keep_in_class(
    arrays: RuleArrays, subproblem: Subproblem, run: Any, work: LabelStore, j: int, use: int
) -> None:
    """Keep the spare label if it is the best of its class at task `j`."""
    new, end = work.labels[len(work.labels) - 1], arrays.tasks[j].end
    fatigue = fatigue_of(subproblem, new, end)
    new.rank += run.spread_bias * (end - new.begin) + run.fatigue_bias * fatigue
    new.rank += run.noise * ((new.parent + run.salt) * 0x9E3779B1 >> 8 & 0xFF) / 0xFF
    number = class_of(arrays.shape[0], subproblem.limits[0], run, new, use, end, fatigue)
    holder = work.holders[number]
    if holder < work.firsts[j]:
        if work.firsts[j + 1] == len(work.labels) - 1:
            return
        holder = work.holders[number] = work.firsts[j + 1]
        work.firsts[j + 1] += 1
    elif work.labels[holder].rank <= new.rank:
        return
    work.labels[holder] = new


@compiled_inline
def _keep_undominated(
    arrays: RuleArrays, subproblem: Subproblem, run: Any, work: LabelStore, j: int
) -> float:
    """Keep the spare label unless it is dominated. Returns the rank from which later labels need not try."""
    labels, first, last = work.labels, work.firsts[j], work.firsts[j + 1]
    new, shape, end = labels[len(labels) - 1], arrays.shape[0], arrays.tasks[j].end
    k, worst = first if last - first >= run.apart or run.patience <= 0 else last, -1
    while k < last:
        run.patience -= 1
        is_better = labels[k].score <= new.score
        a, b = (labels[k], new) if is_better else (new, labels[k])
        if dominates(shape, subproblem, a, b, end):
            a.stands_for_others = True
            if is_better:
                work.firsts[j + 1] = last
                return math.inf
            last -= 1
            labels[k] = labels[last]
        else:
            worst = k if worst < 0 or labels[k].rank > labels[worst].rank else worst
            k += 1
    if last - first < (run.depth if run.patience > 0 else FEW_LABELS) and last < len(labels) - 1:
        labels[last], work.firsts[j + 1] = new, last + 1
        return math.inf
    dropped, work.firsts[j + 1] = new.rank, last
    if worst >= 0 and labels[worst].rank > new.rank:
        dropped, labels[worst] = labels[worst].rank, new
    # The task's price must now allow for whatever the dropped label might have become.
    work.least[0] = min(work.least[0], dropped - run.slack)
    return float(dropped)


@compiled_inline
def offer(
    arrays: RuleArrays, subproblem: Subproblem, run: Any, work: LabelStore, j: int, use: int, cutoff: float
) -> float:
    """Keep the spare label at task `j` if it earns a place. Returns the cutoff for the task's next label."""
    if run.depth:
        return min(cutoff, _keep_undominated(arrays, subproblem, run, work, j))
    cutoff = min(cutoff, work.labels[len(work.labels) - 1].rank + run.width)
    _keep_in_class(arrays, subproblem, run, work, j, use)
    return cutoff


@compiled_inline
def clear_holders(work: LabelStore) -> None:
    for number in range(len(work.holders)):
        work.holders[number] = -1


@compiled_inline
def thin_labels(work: LabelStore, j: int, most: int) -> None:
    """Keep no more than `most` of a task's labels: about that many of the lowest rank."""
    labels, first, last = work.labels, work.firsts[j], work.firsts[j + 1]
    low, high = math.inf, -math.inf
    for k in range(first, last):
        work.estimates[k - first] = labels[k].rank
        low, high = min(low, labels[k].rank), max(high, labels[k].rank)
    for _ in range(BISECTIONS):
        middle, count = (low + high) / 2, 0
        for k in range(last - first):
            count += work.estimates[k] <= middle
        low, high = (low, middle) if count > most else (middle, high)
    kept = first
    for k in range(first, last):
        if labels[k].rank <= low and kept - first < most:
            labels[kept] = labels[k]
            kept += 1
    work.firsts[j + 1] = kept
    clear_holders(work)
