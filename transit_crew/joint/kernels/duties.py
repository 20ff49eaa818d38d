"""Costs a duty under the whole rule book, by making the tasks that its segments would give."""

import math
from typing import Any

import numpy as np

from transit_crew.joint.kernels.arrays import NONE, DutyRules, Heat, JointProblem
from transit_crew.joint.kernels.estimates import blurred
from transit_crew.joint.kernels.links import period_of
from transit_crew.model.candidates import Floats
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import ALLOWS_BREAKS, COLUMN, MOVING, NEVER, Records
from transit_crew.rules.generation.costs.duty import cost_duty, cut_weight


@compiled_inline
def _template(problem: JointProblem, book: DutyRules, one: Any, place: int, time: int) -> Any:
    row = problem.stations[problem.bases[one.base].depot, place].template
    return book.templates[period_of(book.changes, time), row]


@compiled_inline
def _open_task(problem: JointProblem, book: DutyRules, linked: Records, s: int, task: Any) -> None:
    one, shape = linked[s], problem.shape[0]
    like = _template(problem, book, one, one.on_place, one.on)
    task.start, task.start_place, task.depot, task.serial = one.on, like.start_place, like.depot, s
    task.handover, task.start_bits, task.start_not_break = (
        like.handover,
        like.start_bits,
        like.start_not_break,
    )
    task.sign_on = NEVER if like.sign_on == NEVER else one.on + like.sign_on - like.start
    task.travel_on, task.car_on, task.starts_remote = like.travel_on, like.car_on, like.starts_remote
    task.short_until = one.on + shape.short_under
    if one.bus_previous == NONE:  # a whole block is no short piece
        while linked[s].off < task.short_until and linked[s].bus_next != NONE:
            s = linked[s].bus_next
        task.short_until = min(task.short_until, linked[s].off)


@compiled_inline
def _close_task(problem: JointProblem, book: DutyRules, linked: Records, s: int, task: Any) -> None:
    one = linked[s]
    like = _template(problem, book, one, one.off_place, one.off)
    task.end, task.end_place, task.next, task.period = one.off, like.end_place, one.bus_next, like.period
    task.ends_at_depot, task.end_bits, task.end_not_break = (
        like.ends_at_depot,
        like.end_bits,
        like.end_not_break,
    )
    task.sign_off = NEVER if like.sign_off == NEVER else one.off + like.sign_off - like.end
    task.travel_off, task.car_off, task.ends_remote = like.travel_off, like.car_off, like.ends_remote
    waits = linked[one.bus_next].on - one.off if one.bus_next != NONE else 0
    task.leaves_bus = waits > problem.shape[0].bus_waits and not like.ends_at_depot


@compiled_inline
def _is_same_block(linked: Records, a: int, b: int) -> bool:
    while NONE < a < b:
        a = linked[a].bus_next
    return a == b


@compiled_inline
def _stand(layovers: Records, task: Any, start: int, end: int, allows_breaks: bool) -> None:
    if start < end:
        layover = layovers[task.last_layover]
        layover.start, layover.end, layover.allows_breaks = start, end, allows_breaks
        task.last_layover += 1


@compiled_inline
def _make_tasks(problem: JointProblem, book: DutyRules, linked: Records, head: int) -> int:
    """Returns their number, or 0 if a driver would leave a bus where nobody may take it over."""
    rules, count, layovers, routes, last, s = book.rules, 0, 0, 0, NONE, head
    is_moving = rules.shape[0].driving == MOVING
    while s != NONE:
        task, before = rules.tasks[count], linked[s].bus_previous
        if before != NONE and not linked[before].is_cut:
            return 0
        _open_task(problem, book, linked, s, task)
        task.block, task.first_layover, task.last_layover, task.first_route = (
            count,
            layovers,
            layovers,
            routes,
        )
        if count and (before == last or (problem.shape[0].minds_blocks and _is_same_block(linked, last, s))):
            task.block = rules.tasks[count - 1].block
        if is_moving and before != NONE and linked[s].on < linked[s].start:
            _stand(
                rules.layovers,
                task,
                linked[before].arrival + problem.segments[before].late,
                linked[s].start,
                True,
            )
        while True:
            one, segment = linked[s], problem.segments[s]
            rules.routes[routes] = segment.route
            routes += segment.route != NONE
            if one.is_cut:
                break
            if one.driver_next != one.bus_next:
                return 0
            if is_moving:
                _stand(rules.layovers, task, one.arrival + segment.late, one.off, True)
            s = one.bus_next
        _close_task(problem, book, linked, s, task)
        task.late = max(segment.late - max(one.off - one.arrival, 0), 0)
        may_charge = one.bus_next != NONE and problem.segments[one.bus_next].starts_at_charger
        if is_moving and not (may_charge and problem.bases[one.base].must_attend):
            start = one.arrival + segment.late + task.end_not_break
            _stand(rules.layovers, task, start, one.off, task.end_bits & ALLOWS_BREAKS != 0)
        task.last_route, layovers, count, last, s = routes, task.last_layover, count + 1, s, one.driver_next
    return count


@compiled_inline
def duty_key(linked: Records, head: int) -> Any:
    """A hash of the duty's segments and their times."""
    key, s = np.uint64(0), head
    while s != NONE:
        key = (key + np.uint64(s + 1 + 7919 * (linked[s].on + 3 * linked[s].off))) * np.uint64(
            0x9E3779B97F4A7C15
        )
        s = linked[s].driver_next
    return key


@compiled_leaf
def cost_of_duty(
    problem: JointProblem, book: DutyRules, linked: Records, head: int, heat: Heat, weights: Floats
) -> float:
    """Fills in its `weights` in the limits on the whole cut. An illegal duty's work is left over."""
    rules, shape, count = book.rules, problem.shape[0], _make_tasks(problem, book, linked, head)
    if not count:
        return math.inf
    # While it is hot a duty may begin or end where none may, at a price, so that such an end is passed on.
    first, last, faults = rules.tasks[0], rules.tasks[count - 1], 0.0
    if first.sign_on == NEVER and heat.leftover_cost < math.inf:
        first.sign_on, faults = first.start, heat.leftover_cost
    if last.sign_off == NEVER and heat.leftover_cost < math.inf:
        last.sign_off, faults = last.end, faults + heat.leftover_cost
    cost, measures = cost_duty(rules, book.order, count, book.scratch), book.scratch.measures
    for r in range(len(weights)):
        weights[r] = cut_weight(rules, r, measures) if cost < math.inf else 0.0
    if cost < math.inf:
        is_changed = shape.change_cost and duty_key(linked, head) != problem.segments[head].usual_key
        cost = blurred(shape, heat, cost, measures[COLUMN.paid]) + faults
        return float(cost + (shape.change_cost if is_changed else 0.0))
    segments, days, s = 0, 0.0, head
    while s != NONE:
        segments, days = segments + 1, days + (linked[s].end - linked[s].start) / shape.full_day
        s = linked[s].driver_next
    if heat.leftover_cost == math.inf or count > 1:
        return float(shape.leftover_cost * (segments + days))
    # Its length counts for little, or a leftover could trade places only with a shorter one.
    return float(2 * heat.leftover_cost + shape.usual_cost * (1 + days) + heat.surcharge)
