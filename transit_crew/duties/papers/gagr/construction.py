"""Kernels that build a cut shift by shift, each time adding a task that is still free."""

import math
from typing import NamedTuple

from transit_crew.duties.random_numbers import RandomStream, random_fraction
from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.local_search.recombination import deadheads_between
from transit_crew.rules.generation.local_search.shifts import (
    FIRST_TRIAL,
    ShiftCosting,
    Shifts,
    append,
    confirm,
    cost_shift,
)

CHOICES = 24  # tasks weighed at a time
BATCHES = 6  # of them, before a shift is closed
NEAR = 600.0  # seconds: idle times well under this are all equally close


class TransitionRule(NamedTuple):
    """How the next task is chosen: by `trail * closeness ** closeness_power`."""

    trails: Floats  # of pheromone: [task, (next task - task) modulo the width]
    closeness_power: float
    exploration_threshold: float  # the chance of taking the best, and not drawing by weight
    deadheads: int  # 1 if the next task may start at another place


@compiled_inline
def _draw(weights: Floats, count: int, exploration_threshold: float, stream: RandomStream) -> int:
    """The pseudo-random proportional rule of an ant colony system: the best, or else a draw by weight."""
    best, total = 0, 0.0
    for k in range(count):
        total += weights[k]
        best = k if weights[k] > weights[best] else best
    if random_fraction(stream) < exploration_threshold:
        return best
    left = random_fraction(stream) * total
    for k in range(count):
        left -= weights[k]
        if left < 0:
            return k
    return best


@compiled_inline
def _extend(
    pricing: ShiftCosting,
    shifts: Shifts,
    rule: TransitionRule,
    heads: Ints,
    choices: Ints,
    weights: Floats,
    stream: RandomStream,
) -> bool:
    """Add a free task to the trial shift, if there is one that leaves it legal or unfinished."""
    tasks, shift = pricing.arrays.tasks, shifts.slots[FIRST_TRIAL]
    last = shifts.members[FIRST_TRIAL, shift.size - 1]
    task = last + 1
    for batch in range(BATCHES):
        count = 0
        while task < len(heads) and count < CHOICES:
            if heads[task] < 0 and 0 <= deadheads_between(pricing.arrays, last, task) <= rule.deadheads:
                idle = (
                    0
                    if tasks[last].next == tasks[task].serial
                    else NEAR + tasks[task].start - tasks[last].end
                )
                trail = rule.trails[last, (task - last) % rule.trails.shape[1]]
                choices[count], weights[count] = task, trail * (NEAR / (NEAR + idle)) ** rule.closeness_power
                count += 1
                task += batch * batch  # what the nearest could not give is hours away
            task += 1
        while count:
            k = _draw(weights, count, rule.exploration_threshold, stream)
            append(shifts, FIRST_TRIAL, choices[k])
            if cost_shift(pricing, shifts, FIRST_TRIAL):
                return True
            shift.size, count = shift.size - 1, count - 1
            choices[k], weights[k] = choices[count], weights[count]
    return False


@compiled_inline
def _best_length(pricing: ShiftCosting, shifts: Shifts) -> int:
    """Where to end the trial shift: where it is legal, at the least cost an hour. If nowhere, at its end."""
    shift = shifts.slots[FIRST_TRIAL]
    best, least = shift.size, math.inf
    while shift.size:
        if cost_shift(pricing, shifts, FIRST_TRIAL) and shift.cost < least * (shift.busy + 1):
            confirm(pricing, shifts, FIRST_TRIAL)
            if shift.is_legal and shift.cost < least * (shift.busy + 1):
                best, least = shift.size, shift.cost / (shift.busy + 1)
        shift.size -= 1
    return int(best)


@compiled_leaf
def build(
    pricing: ShiftCosting, shifts: Shifts, rule: TransitionRule, starts: Ints, heads: Ints,
    choices: Ints, weights: Floats, stream: RandomStream,
) -> None:  # fmt: skip
    """Sequential construction: open a shift at each free task of `starts`, and extend it by the rule.

    With even trails and a threshold of 1 it is the nearest-neighbour heuristic. `heads` is -1 throughout,
    and gets the result.
    """
    shift, members = shifts.slots[FIRST_TRIAL], shifts.members[FIRST_TRIAL]
    for first in starts:
        if heads[first] >= 0:
            continue
        shift.size, members[0] = 1, first
        while shift.size < len(members) and _extend(pricing, shifts, rule, heads, choices, weights, stream):
            pass
        for position in range(_best_length(pricing, shifts)):
            heads[members[position]] = first
