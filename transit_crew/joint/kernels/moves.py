"""The moves. Each works forwards or backwards in time, and returns False if it has nothing to offer."""

from transit_crew.duties.random_numbers import random_below, random_fraction
from transit_crew.joint.kernels.arrays import BACKWARD, FORWARD, NONE, Draft, Heat, JointProblem
from transit_crew.joint.kernels.drafts import (
    SAFE,
    follow_drivers,
    in_duty,
    join_loose_ends,
    link_bus,
    link_waste,
    on_bus,
    part_bus,
    touch_bus,
)
from transit_crew.joint.kernels.exchange import exchange, neighbour, rebase
from transit_crew.joint.kernels.links import block_start, deadhead
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER

BUS_MOVES, SHIFTS, REBASINGS = 0.07, 0.1, 0.01  # shares of the moves; the rest are exchanges


@compiled_leaf
def _relink(problem: JointProblem, draft: Draft, s: int, way: int) -> bool:
    """The bus goes on to another trip, or to the depot. Every driver keeps their trips."""
    linked = draft.linked
    choice, then = random_fraction(draft.random), in_duty(linked[s], way)
    if choice < 0.2 and on_bus(linked[s], way) != NONE:
        part_bus(draft, s, way)
        return True
    if choice < 0.7 or then == NONE or then == on_bus(linked[s], way):
        then = neighbour(problem, draft, s, way)
    if then == NONE or then == on_bus(linked[s], way) or link_waste(problem, linked, s, then, way) == NEVER:
        return False
    link_bus(draft, s, then, way)
    return True


@compiled_inline
def _shift(problem: JointProblem, draft: Draft, s: int, way: int) -> bool:
    """Move a trip by a few steps, or back to its time, and push those that are then in its way."""
    linked, steps = draft.linked, 1 + int(3 * random_fraction(draft.random) ** 2)
    by = problem.shape[0].step * (-steps if way else steps)
    if linked[s].shift and random_fraction(draft.random) < 0.3:
        by, way = -linked[s].shift, FORWARD if linked[s].shift < 0 else BACKWARD
    behind = on_bus(linked[s], 1 - way)
    while behind != NONE and problem.segments[s if way else behind].tied != NONE:
        s, behind = behind, on_bus(linked[behind], 1 - way)
    if behind != NONE:
        touch_bus(draft, behind)
    while draft.sizes[0] < SAFE:
        one, segment = touch_bus(draft, s), problem.segments[s]
        one.shift, one.start, one.end = one.shift + by, one.start + by, one.end + by
        then = on_bus(one, way)
        if not segment.earliest <= one.shift <= segment.latest:
            return False
        if then != NONE:
            touch_bus(draft, then)
        if then == NONE or deadhead(problem, linked, then if way else s, s if way else then) != NONE:
            return True
        s = then
    return False


@compiled_inline
def _change_base(problem: JointProblem, draft: Draft, s: int) -> bool:
    """Of a block or, for another depot, of a duty."""
    linked, base = draft.linked, random_below(draft.random, as_int(len(problem.bases)))
    if base == linked[s].base:
        return False
    if (
        problem.bases[base].depot != problem.bases[linked[s].base].depot
        and random_fraction(draft.random) < 0.7
    ):
        head, tail = as_int(draft.views[FORWARD, s].first), as_int(draft.views[BACKWARD, s].first)
        return rebase(problem, draft, head, tail, as_int(FORWARD), base)
    s = block_start(linked, s)
    while s != NONE and draft.sizes[0] < SAFE and problem.allowed[s, base]:
        touch_bus(draft, s).base = base
        s = linked[s].bus_next
    return s == NONE


@compiled_leaf
def propose(problem: JointProblem, draft: Draft, heat: Heat) -> bool:
    linked, choice = draft.linked, random_fraction(draft.random)
    s = random_below(draft.random, as_int(2 * len(linked)))
    s, way = s >> 1, s & 1
    if choice < BUS_MOVES:
        if not _relink(problem, draft, s, way):
            return False
        if random_fraction(draft.random) < 0.25:  # so a visit to the depot can move within a duty
            way = random_below(draft.random, as_int(2))
            while in_duty(linked[s], way) != NONE and random_fraction(draft.random) < 0.7:
                s = in_duty(linked[s], way)
            _relink(problem, draft, s, random_below(draft.random, as_int(2)))
    elif choice < BUS_MOVES + SHIFTS and problem.segments[s].earliest < problem.segments[s].latest:
        return _shift(problem, draft, s, way)
    else:
        is_rebasing = choice > 1 - REBASINGS and len(problem.bases) > 1
        if not (_change_base(problem, draft, s) if is_rebasing else exchange(problem, draft, heat, s, way)):
            return False
        follow_drivers(problem, draft)
    join_loose_ends(problem, draft)
    return bool(draft.sizes[0] < SAFE)
