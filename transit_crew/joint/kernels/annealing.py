"""Simulated annealing on the cost of blocks and duties together."""

import math
from typing import Any

from transit_crew.duties.random_numbers import random_fraction
from transit_crew.joint.kernels.arrays import (
    MOST_DUTIES,
    NONE,
    BusCount,
    Draft,
    DutyLedger,
    DutyRules,
    Heat,
    JointProblem,
)
from transit_crew.joint.kernels.batteries import ChargedBuses, replan_buses
from transit_crew.joint.kernels.drafts import undo
from transit_crew.joint.kernels.duties import cost_of_duty
from transit_crew.joint.kernels.estimates import view_duty
from transit_crew.joint.kernels.fleet import apply_events, list_events
from transit_crew.joint.kernels.links import is_within_limits, lay_segment
from transit_crew.joint.kernels.moves import propose
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records

NEED, PENALTY, IS_HARD, TOTAL, NEW_TOTAL = range(5)  # the rows of a ledger's `limits`
UNMET = 0.05  # a hard limit on the whole cut that is missed by a hair is still missed, as if by so much more


@compiled_inline
def _breaks_lock(segment: Any, one: Any, was: Any) -> bool:
    if segment.tied != NONE and one.bus_next != segment.tied:
        return True
    if segment.keeps_driver and (
        one.driver_next != was.driver_next or one.driver_previous != was.driver_previous
    ):
        return True
    is_same = one.bus_next == was.bus_next and one.bus_previous == was.bus_previous and one.base == was.base
    return bool(segment.keeps_bus and not is_same)


@compiled_inline
def _is_repairing(problem: JointProblem, linked: Records, s: int, was: Any) -> bool:
    """Whether the segment's bus still runs what it ran empty, and waits no longer than a block allows."""
    one, segments = linked[s], problem.segments
    if one.base != was.base or (one.bus_previous == NONE) != (was.bus_previous == NONE):
        return False
    if one.bus_next == was.bus_next:
        return True
    if one.bus_next == NONE or was.bus_next == NONE:
        return False
    is_same_way = segments[one.bus_next].origin == segments[was.bus_next].origin
    waits = linked[one.bus_next].start - one.end - segments[s].layover + one.arrival - one.end
    return bool(is_same_way and waits < problem.shape[0].longest_wait)


@compiled_leaf
def _cost_buses(problem: JointProblem, draft: Draft) -> float:
    """What the move adds to the cost of running them."""
    linked, shape, added = draft.linked, problem.shape[0], 0.0
    for k in range(draft.sizes[0]):
        s = as_int(draft.touched[k])
        if _breaks_lock(problem.segments[s], linked[s], draft.saved[k]):
            return math.inf
        if linked[s].has_new_bus:
            if not lay_segment(problem, linked, s):
                return math.inf
            if shape.keeps_deadheads and not _is_repairing(problem, linked, s, draft.saved[k]):
                return math.inf
            added += linked[s].cost - draft.saved[k].cost
    for k in range(draft.sizes[0] if shape.has_lengths else 0):
        s = as_int(draft.touched[k])
        if linked[s].has_new_bus and not is_within_limits(problem, linked, s):
            return math.inf
    return added


@compiled_inline
def cut_cost(ledger: DutyLedger, which: int) -> float:
    limits, cost = ledger.limits, 0.0
    for r in range(limits.shape[1]):
        if limits[NEED, r] - limits[which, r] > 1e-7:
            cost += limits[PENALTY, r] * (limits[NEED, r] - limits[which, r] + UNMET * limits[IS_HARD, r])
    return cost


@compiled_inline
def _count_duty(ledger: DutyLedger, row: int, sign: int) -> float:
    for r in range(ledger.limits.shape[1]):
        ledger.limits[NEW_TOTAL, r] += sign * ledger.weights[row, r]
    return float(sign * ledger.costs[row])


@compiled_inline
def _is_new(ledger: DutyLedger, count: int, head: int) -> bool:
    ledger.heads[count], at = head, 0
    while ledger.heads[at] != head:
        at += 1
    return at == count


@compiled_leaf
def _cost_duties(
    problem: JointProblem, draft: Draft, book: DutyRules, ledger: DutyLedger, heat: Heat, allowed: float
) -> float:
    """What the move adds to the cost of the duties; infinity as soon as that is sure to pass `allowed`."""
    linked, count, added = draft.linked, 0, -heat.cut_weight * cut_cost(ledger, TOTAL)
    for r in range(ledger.limits.shape[1]):
        ledger.limits[NEW_TOTAL, r] = ledger.limits[TOTAL, r]
    for k in range(draft.sizes[0]):
        if _is_new(ledger, count, draft.saved[k].head):
            count, added = count + 1, added + _count_duty(ledger, MOST_DUTIES + draft.saved[k].head, -1)
            if count == MOST_DUTIES:
                return math.inf
    count = 0
    for k in range(draft.sizes[0]):
        head = as_int(draft.touched[k])
        while linked[head].driver_previous != NONE:
            head = as_int(linked[head].driver_previous)
        if _is_new(ledger, count, head):
            ledger.costs[count] = cost_of_duty(problem, book, linked, head, heat, ledger.weights[count])
            count, added = count + 1, added + _count_duty(ledger, count, 1)
            if added > allowed or count == MOST_DUTIES:
                return math.inf
    draft.sizes[1] = count
    return added + heat.cut_weight * cut_cost(ledger, NEW_TOTAL)


@compiled_leaf
def _keep(problem: JointProblem, draft: Draft, ledger: DutyLedger) -> None:
    for k in range(draft.sizes[1]):
        head = as_int(ledger.heads[k])
        view_duty(problem, draft, head, ledger.costs[k])
        ledger.costs[MOST_DUTIES + head] = ledger.costs[k]
        for r in range(ledger.limits.shape[1]):
            ledger.weights[MOST_DUTIES + head, r] = ledger.weights[k, r]
    for r in range(ledger.limits.shape[1]):
        ledger.limits[TOTAL, r] = ledger.limits[NEW_TOTAL, r]
    for k in range(draft.sizes[0]):
        one = draft.linked[draft.touched[k]]
        one.saved, one.has_new_bus = NONE, 0
    draft.sizes[0] = 0


@compiled_leaf
def anneal(
    problem: JointProblem, draft: Draft, fleet: BusCount, book: DutyRules, ledger: DutyLedger, heat: Heat,
    steps: int, most_gain: float, buses: ChargedBuses | None,
) -> None:  # fmt: skip
    """No move is expected to save more than `most_gain` on the fleet."""
    for _ in range(steps):
        if propose(problem, draft, heat):
            allowed = 1e-9 - heat.temperature * math.log(random_fraction(draft.random) + 1e-300)
            allowed -= _cost_buses(problem, draft)
            if allowed > -math.inf:
                allowed -= _cost_duties(problem, draft, book, ledger, heat, allowed + most_gain)
            if allowed > -math.inf and allowed + most_gain >= 0:
                if buses is not None:
                    if replan_buses(problem, draft, fleet, buses, allowed, heat.shortfall_cost):
                        _keep(problem, draft, ledger)
                else:
                    count = list_events(problem, fleet, draft)
                    if apply_events(problem, fleet, count, as_int(1), heat.peak_slots) <= allowed:
                        _keep(problem, draft, ledger)
                    else:
                        apply_events(problem, fleet, count, as_int(-1), heat.peak_slots)
        undo(draft)
