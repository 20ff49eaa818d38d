"""Works out from the links alone all that the moves keep up to date."""

from transit_crew.joint.kernels.annealing import TOTAL, cut_cost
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
from transit_crew.joint.kernels.duties import cost_of_duty, duty_key
from transit_crew.joint.kernels.estimates import view_duty
from transit_crew.joint.kernels.fleet import apply_events, note_pulls
from transit_crew.joint.kernels.links import block_start, lay_segment
from transit_crew.model.compiled import as_int, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records


@compiled_leaf
def lay_buses(problem: JointProblem, linked: Records, fleet: BusCount) -> bool:
    """Part the links that cannot be run, and count the buses. False if a pull cannot be run either."""
    for s in range(len(linked)):
        while not lay_segment(problem, linked, s):
            then = linked[s].bus_next
            if then == NONE or problem.segments[s].tied != NONE:
                return False
            linked[s].bus_next = linked[then].bus_previous = NONE
    for s in range(len(linked)):
        if linked[s].bus_next == NONE:
            first, one = block_start(linked, s), as_int(1)
            count = note_pulls(problem, fleet, as_int(0), first, linked[first], one)
            count = count if first == s else note_pulls(problem, fleet, count, s, linked[s], one)
            apply_events(problem, fleet, count, one, 1.0)
    return True


@compiled_leaf
def cost_duties(
    problem: JointProblem, draft: Draft, book: DutyRules, ledger: DutyLedger, heat: Heat
) -> float:
    """Returns the cost of all but the fleet."""
    linked, limits, total = draft.linked, ledger.limits, 0.0
    for r in range(limits.shape[1]):
        limits[TOTAL, r] = 0.0
    for s in range(len(linked)):
        total += linked[s].cost
        if linked[s].driver_previous == NONE:
            weights = ledger.weights[MOST_DUTIES + s]
            ledger.costs[MOST_DUTIES + s] = cost = cost_of_duty(problem, book, linked, s, heat, weights)
            view_duty(problem, draft, s, cost)
            total += cost
            for r in range(limits.shape[1]):
                limits[TOTAL, r] += weights[r]
    return total + heat.cut_weight * cut_cost(ledger, TOTAL)


@compiled_leaf
def note_usual(segments: Records, linked: Records, head: int) -> None:
    """Free this duty, as it is now, of the price of a change."""
    segments[head].usual_key = duty_key(linked, head)
