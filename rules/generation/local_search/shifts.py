"""A cut that is being reshaped in place: kernels that load its shifts, and price and make one move.

A shift is a duty in the making. One that is illegal only for want of more work (it is too short, say,
or has not come home yet) is *unfinished*: it may be kept, and its tasks are charged as leftovers.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Flags, Floats, Ints
from transit_crew.model.clock import HOUR
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import CostingScratch, Records, RuleArrays, record
from transit_crew.rules.generation.costs.duty import cost_duty, cut_weight

# Slots for the two shifts that a move would make. The cut's own shifts come after them.
# They are NumPy's integers because numba compiles a kernel anew for each plain constant that it is given.
FIRST_TRIAL, SECOND_TRIAL, FIRST_SHIFT = cast(list[int], list(np.arange(3, dtype=np.int64)))
SLOT = record("", "cost", ("size", "i8"), ("busy", "i8"), ("is_legal", "?"), ("is_stale", "?"))
LEAST_GAIN = 1e-6

Slots = NDArray[np.int64]


class ShiftCosting(NamedTuple):
    arrays: RuleArrays
    lenient: RuleArrays  # without the rules that more work could still meet
    has_minima: bool  # the two differ
    most_work: int  # seconds; this and the next refuse many trial shifts before they are costed
    most_spread: int
    scratch: CostingScratch
    leftover_costs: Floats
    cut_penalties: Floats
    has_functions: bool
    ask: Any  # a C function from a slot to its cost under the Python rules too


class Shifts(NamedTuple):
    members: Ints  # [slot, position]
    slots: Records  # `busy` is the seconds in a shift's tasks
    weights: Floats  # [slot, cut row]
    sums: Floats  # of the weights of the cut's shifts
    used: Slots  # one number: how many slots are in use


@compiled_inline
def _charge_leftovers(costing: ShiftCosting, shifts: Shifts, slot: int) -> None:
    shift = shifts.slots[slot]
    shift.is_legal = False
    for position in range(shift.size):
        shift.cost += costing.leftover_costs[shifts.members[slot, position]]
    for row in range(len(shifts.sums)):
        shifts.weights[slot, row] = 0.0


@compiled_inline
def _least_work(costing: ShiftCosting, shifts: Shifts, slot: int) -> int:
    """The time in a shift's tasks, or more than any shift may have if they are too far apart."""
    tasks, members, size = costing.arrays.tasks, shifts.members[slot], shifts.slots[slot].size
    if size and tasks[members[size - 1]].end - tasks[members[0]].start > costing.most_spread:
        return costing.most_work + 1
    busy = 0
    for position in range(size):
        busy += tasks[members[position]].end - tasks[members[position]].start
    return busy


@compiled_leaf
def cost_shift(costing: ShiftCosting, shifts: Shifts, slot: int) -> bool:
    """Cost a shift without the Python rules. False if it is neither legal nor unfinished."""
    shift, members = shifts.slots[slot], shifts.members[slot]
    shift.cost, shift.busy, strict = 0.0, 0, math.inf
    if shift.size and costing.has_minima:
        shift.cost = cost_duty(costing.lenient, members, shift.size, costing.scratch)
    if shift.size and shift.cost < math.inf:
        strict = cost_duty(costing.arrays, members, shift.size, costing.scratch)
        if strict < math.inf or not costing.has_minima:
            shift.cost = strict
    if shift.cost == math.inf:
        if shift.size > 1:
            return False
        shift.cost = 0.0
    shift.busy = _least_work(costing, shifts, slot)
    if strict == math.inf:
        _charge_leftovers(costing, shifts, slot)
        return True
    shift.is_legal = True
    for row in range(len(shifts.sums)):
        shifts.weights[slot, row] = cut_weight(costing.arrays, row, costing.scratch.measures)
    return True


@compiled_inline
def confirm(costing: ShiftCosting, shifts: Shifts, slot: int) -> None:
    """Python rules are slow, so they are asked only about a shift that would otherwise be kept."""
    if costing.has_functions and shifts.slots[slot].is_legal:
        cost = costing.ask(slot)
        if cost < math.inf:
            shifts.slots[slot].cost = cost
        else:
            _charge_leftovers(costing, shifts, slot)


@compiled_inline
def _miss(costing: ShiftCosting, row: int, total: float) -> float:
    limit = costing.arrays.cut_rows[row]
    shortfall = limit.need - total
    if shortfall <= 1e-9:
        return 0.0
    # A hard limit that is missed by a hair is still missed.
    return float((shortfall + (0.5 if limit.penalty == math.inf else 0.0)) * costing.cut_penalties[row])


@compiled_inline
def _gain(costing: ShiftCosting, shifts: Shifts, x: int, y: int, lean: float) -> float:
    gain, weights = 0.0, shifts.weights
    for old, new in ((x, FIRST_TRIAL), (y, SECOND_TRIAL)):
        before, after = shifts.slots[old], shifts.slots[new]
        gain += before.cost - after.cost + lean * ((after.busy / HOUR) ** 2 - (before.busy / HOUR) ** 2)
    for row in range(len(shifts.sums)):
        change = weights[FIRST_TRIAL, row] + weights[SECOND_TRIAL, row] - weights[x, row] - weights[y, row]
        gain += _miss(costing, row, shifts.sums[row]) - _miss(costing, row, shifts.sums[row] + change)
    return gain


@compiled_leaf
def try_move(costing: ShiftCosting, shifts: Shifts, x: int, y: int, lean: float, least_gain: float) -> bool:
    """Put the two trial shifts in the place of `x` and `y`, if that gains `least_gain` or more.

    `lean` rewards the square of a shift's hours, so that among equal costs a short shift is drained.
    """
    first, second = _least_work(costing, shifts, FIRST_TRIAL), _least_work(costing, shifts, SECOND_TRIAL)
    longer, shorter = (FIRST_TRIAL, SECOND_TRIAL) if first > second else (SECOND_TRIAL, FIRST_TRIAL)
    if max(first, second) > costing.most_work:
        return False
    if not (cost_shift(costing, shifts, longer) and cost_shift(costing, shifts, shorter)):
        return False
    if _gain(costing, shifts, x, y, lean) < least_gain:
        return False
    confirm(costing, shifts, FIRST_TRIAL)
    confirm(costing, shifts, SECOND_TRIAL)
    if _gain(costing, shifts, x, y, lean) < least_gain:
        return False
    for slot, trial in ((x, FIRST_TRIAL), (y, SECOND_TRIAL)):
        old, new = shifts.slots[slot], shifts.slots[trial]
        old.size, old.busy, old.cost, old.is_legal = new.size, new.busy, new.cost, new.is_legal
        old.is_stale = True
        for position in range(new.size):
            shifts.members[slot, position] = shifts.members[trial, position]
        for row in range(len(shifts.sums)):
            shifts.sums[row] += shifts.weights[trial, row] - shifts.weights[slot, row]
            shifts.weights[slot, row] = shifts.weights[trial, row]
    return True


@compiled_inline
def open_slot(shifts: Shifts) -> int:
    """A new, empty shift."""
    slot = int(shifts.used[0])
    shifts.used[0] += 1
    shift = shifts.slots[slot]
    shift.size, shift.busy, shift.cost, shift.is_legal, shift.is_stale = 0, 0, 0.0, False, False
    for row in range(len(shifts.sums)):
        shifts.weights[slot, row] = 0.0
    return slot


@compiled_inline
def append(shifts: Shifts, slot: int, task: int) -> None:
    shifts.members[slot, shifts.slots[slot].size] = task
    shifts.slots[slot].size += 1


@compiled_leaf
def load(costing: ShiftCosting, shifts: Shifts, labels: Ints, is_changed: Flags, slot_of: Slots) -> None:
    """Tasks of one label make a shift or, if they cannot be joined, a shift each.

    A shift with a changed task is stale: it is worth trying moves on. `slot_of` is -1 for every label.
    """
    shifts.used[0] = FIRST_SHIFT
    for task in range(len(labels)):
        if slot_of[labels[task]] < 0:
            slot_of[labels[task]] = open_slot(shifts)
        slot = slot_of[labels[task]]
        append(shifts, slot, task)
        shifts.slots[slot].is_stale |= is_changed[task]
    for row in range(len(shifts.sums)):
        shifts.sums[row] = 0.0
    slot = FIRST_SHIFT
    while slot < shifts.used[0]:
        if cost_shift(costing, shifts, slot):
            confirm(costing, shifts, slot)
            for row in range(len(shifts.sums)):
                shifts.sums[row] += shifts.weights[slot, row]
            slot += 1
            continue
        for position in range(1, shifts.slots[slot].size):
            single = open_slot(shifts)
            append(shifts, single, shifts.members[slot, position])
            shifts.slots[single].is_stale = True
        shifts.slots[slot].size, shifts.slots[slot].is_stale = 1, True


@compiled_leaf
def unload(costing: ShiftCosting, shifts: Shifts, heads: Ints) -> float:
    """Label each task with the first task of its shift, and return the cost with all charges."""
    total = 0.0
    for slot in range(FIRST_SHIFT, shifts.used[0]):
        total += shifts.slots[slot].cost
        for position in range(shifts.slots[slot].size):
            heads[shifts.members[slot, position]] = shifts.members[slot, 0]
    for row in range(len(shifts.sums)):
        total += _miss(costing, row, shifts.sums[row])
    return total
