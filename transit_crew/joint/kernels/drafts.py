"""Changing links so that the change can be undone, and joining the loose ends that it leaves on the buses."""

from typing import Any

from transit_crew.duties.random_numbers import random_below, random_fraction
from transit_crew.joint.kernels.arrays import FORWARD, MOST_TOUCHED, NONE, Draft, JointProblem
from transit_crew.joint.kernels.links import deadhead, is_cut
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER, Records

SAFE = MOST_TOUCHED - 24  # a move that has touched more is given up, before it overflows
# The chances that a driver's new link becomes a bus's too, where it is no break and where it could be one;
# and that a loose end is joined to another, or else to a pull of some other block.
STAYS, STAYS_FOR_BREAK, JOINS, JOINS_PULL = 0.95, 0.2, 0.9, 0.5
NEAREST_PULLS = 8


@compiled_inline
def touch(draft: Draft, s: int) -> Any:
    linked = draft.linked
    if linked[s].saved == NONE:
        at = draft.sizes[0]
        draft.saved[at], draft.touched[at] = linked[s], s
        linked[s].saved, draft.sizes[0] = at, at + 1
    return linked[s]


@compiled_inline
def touch_bus(draft: Draft, s: int) -> Any:
    one = touch(draft, s)
    one.has_new_bus = 1
    return one


@compiled_inline
def undo(draft: Draft) -> None:
    for k in range(draft.sizes[0]):
        draft.linked[draft.touched[k]] = draft.saved[k]
    draft.sizes[0] = 0


@compiled_inline
def on_bus(one: Any, way: int) -> int:
    return as_int(one.bus_previous if way else one.bus_next)


@compiled_inline
def in_duty(one: Any, way: int) -> int:
    return as_int(one.driver_previous if way else one.driver_next)


@compiled_leaf
def link_drivers(draft: Draft, a: int, b: int, way: int) -> None:
    """`b` comes after `a` in that direction. Either may be NONE."""
    a, b = (b, a) if way else (a, b)
    if a != NONE:
        touch(draft, a).driver_next = b
    if b != NONE:
        touch(draft, b).driver_previous = a


@compiled_leaf
def part_bus(draft: Draft, s: int, way: int) -> None:
    other = on_bus(draft.linked[s], way)
    if other != NONE:
        touch_bus(draft, other if way else s).bus_next = NONE
        touch_bus(draft, s if way else other).bus_previous = NONE


@compiled_leaf
def link_bus(draft: Draft, a: int, b: int, way: int) -> None:
    part_bus(draft, a, way)
    part_bus(draft, b, 1 - way)
    touch_bus(draft, b if way else a).bus_next = a if way else b
    touch_bus(draft, a if way else b).bus_previous = b if way else a


@compiled_leaf
def link_waste(problem: JointProblem, linked: Records, a: int, b: int, way: int) -> int:
    """The waiting and running of a bus between the two; NEVER if it cannot be, or would have no driver."""
    a, b = (b, a) if way else (a, b)
    empty = deadhead(problem, linked, a, b)
    if empty == NONE or not (linked[a].driver_next == b or is_cut(problem, linked, a, b, empty)):
        return NEVER
    return int(linked[b].start - linked[a].end + 2 * empty)


@compiled_leaf
def follow_drivers(problem: JointProblem, draft: Draft) -> None:
    """After duties have changed: part what the buses can no longer do, and keep drivers with their bus."""
    linked, count = draft.linked, draft.sizes[0]
    for k in range(count):
        s = as_int(draft.touched[k])
        for way in range(2):
            other = on_bus(linked[s], way)
            if other != NONE and draft.sizes[0] < SAFE:
                is_held = not linked[other if way else s].is_cut and in_duty(linked[s], way) != other
                if is_held or linked[other].base != linked[s].base:
                    part_bus(draft, s, way)
    for k in range(count):
        s = as_int(draft.touched[k])
        then = linked[s].driver_next
        is_new = then != NONE and then != draft.saved[k].driver_next and then != linked[s].bus_next
        if is_new and draft.sizes[0] < SAFE and deadhead(problem, linked, s, then) != NONE:
            is_break = linked[then].start - linked[s].end >= problem.shape[0].break_from
            if random_fraction(draft.random) < (STAYS_FOR_BREAK if is_break else STAYS):
                link_bus(draft, s, as_int(then), as_int(FORWARD))


@compiled_leaf
def join_loose_ends(problem: JointProblem, draft: Draft) -> None:
    """A segment that has lost its neighbour on the bus gets another, or else a pull."""
    linked, count = draft.linked, draft.sizes[0]
    order = random_below(draft.random, as_int(4))
    for turn in range(2 * count):
        k, way = count - 1 - turn // 2 if order & 2 else turn // 2, (turn ^ order) & 1
        s, was = as_int(draft.touched[k]), on_bus(draft.saved[k], way)
        if was == NONE or on_bus(linked[s], way) != NONE or draft.sizes[0] >= SAFE:
            continue
        best, least = NONE, NEVER
        for other in draft.touched[: count if random_fraction(draft.random) < JOINS else 0]:
            if other != was and on_bus(linked[other], 1 - way) == NONE:
                waste = link_waste(problem, linked, s, as_int(other), way)
                best, least = (other, waste) if waste < least else (best, least)
        if best == NONE and random_fraction(draft.random) < JOINS_PULL:
            for other in problem.neighbours[way, s, :NEAREST_PULLS]:
                is_free = other != NONE and other != was and on_bus(linked[other], 1 - way) == NONE
                if is_free and link_waste(problem, linked, s, as_int(other), way) < NEVER:
                    best = other
                    break
        if best != NONE:
            link_bus(draft, s, best, way)
