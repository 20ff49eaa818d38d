"""A duty's cost in a few steps, from running totals: enough to tell which exchanges are worth costing."""

from typing import Any

from transit_crew.joint.kernels.arrays import (
    CURVE_POINTS,
    CURVE_STEP,
    MOST_CHANGES,
    NONE,
    Draft,
    Heat,
    JointProblem,
)
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER

SLACK = 600  # seconds by which a gap may grow when the buses on either side are linked anew


@compiled_inline
def blurred(shape: Any, heat: Heat, cost: float, paid: float) -> float:
    """A guarantee hides that a duty is nearly empty, so no move would gain by emptying it further."""
    lacks = max(1 - paid / shape.full_day, 0.0)
    return float(cost * (1 - lacks * (heat.credit + heat.draining * lacks)) + heat.surcharge)


@compiled_inline
def estimate(shape: Any, heat: Heat, paid: int, spread: int, changes: int) -> float:
    cost = shape.paid_cost[min(max(paid, 0) // CURVE_STEP, CURVE_POINTS - 1)]
    cost += shape.spread_cost[min(max(spread, 0) // CURVE_STEP, CURVE_POINTS - 1)]
    return blurred(shape, heat, cost + shape.changes_cost[min(changes, MOST_CHANGES - 1)], paid)


@compiled_inline
def _paid_in_gap(shape: Any, gap: int, free: int) -> int:
    return int(gap - max(free - shape.paid_part, 0) if free >= shape.unpaid_from else gap)


@compiled_leaf
def guess_link(problem: JointProblem, draft: Draft, a: int, b: int, way: int) -> tuple[int, int]:
    """The paid time between two segments if one driver had both, or NEVER; and 1 if they would change bus."""
    a, b = (b, a) if way else (a, b)
    shape, first, second = problem.shape[0], draft.views[0, a], draft.views[1, b]
    gap, segment = -second.end - first.end, problem.segments[a]
    if b <= a or gap < 0:
        return NEVER, 0
    can_stay = segment.layover + problem.roads[0, segment.goal, problem.segments[b].origin].time <= gap
    free = -second.leave - first.leave - problem.roads[0, first.place, second.place].travel
    if can_stay and free < shape.break_from:
        return gap, 0
    if free < (shape.break_from if shape.change_needs_break else 0) - SLACK:
        return NEVER, 0
    return _paid_in_gap(shape, gap, free), int(not can_stay)


@compiled_leaf
def view_duty(problem: JointProblem, draft: Draft, head: int, cost: float) -> None:
    linked, shape, s = draft.linked, problem.shape[0], head
    for way in range(2):
        first, last, sign, paid, changes, begins = s, NONE, 1 - 2 * way, 0, 0, 0
        while s != NONE:
            one, segment, view, depot = (
                linked[s],
                problem.segments[s],
                draft.views[way, s],
                problem.bases[linked[s].base].depot,
            )
            one.head, view.first, view.duty_cost = head, first, cost
            view.start, view.end = (-one.end, -one.start) if way else (one.start, one.end)
            view.next, view.leave = (
                one.driver_previous if way else one.driver_next,
                -one.on if way else one.off,
            )
            view.place = one.on_place if way else one.off_place
            if not (one.bus_previous == NONE or linked[one.bus_previous].is_cut if way else one.is_cut):
                road = (
                    problem.roads[0, depot, segment.origin] if way else problem.roads[0, segment.goal, depot]
                )
                view.leave, view.place = view.end + road.time, depot
            station = problem.stations[depot, view.place]
            view.lag = station.lead if way else station.lag
            if last == NONE:
                station = problem.stations[depot, one.off_place if way else one.on_place]
                begins = sign * (one.off if way else one.on) - (station.lag if way else station.lead)
                paid = view.start - begins
            else:
                a, b = (one, linked[last]) if way else (linked[last], one)
                is_change = a.bus_next != a.driver_next
                free = b.on - a.off - is_change * problem.roads[0, a.off_place, b.on_place].travel
                paid, changes = paid + _paid_in_gap(shape, b.start - a.end, free), changes + is_change
            view.begins, view.paid, view.changes = begins, paid, changes
            paid, last, s = paid + one.end - one.start, s, view.next
        s = last
