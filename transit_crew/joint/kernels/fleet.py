"""The buses that blocks need: in each pool, as many as are out at once."""

from typing import Any

from transit_crew.joint.kernels.arrays import NONE, BusCount, Draft, JointProblem
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf

POOL, SLOT, CHANGE, BASE = range(4)  # the columns of an event
BLURRED = 8  # the buses of a pool that may cost less than in full


@compiled_leaf
def note_pulls(problem: JointProblem, fleet: BusCount, count: int, s: int, one: Any, sign: int) -> int:
    """Add a segment's pull-out and pull-in, if it has them, to the `count` events, which stay in order."""
    events, shape, pool = fleet.events, problem.shape[0], fleet.pools[one.base, problem.segments[s].group]
    for is_in in range(2):
        if (one.bus_next if is_in else one.bus_previous) == NONE:
            # A block of no length holds its bus too.
            time = max(one.ready, one.start + 1) + shape.slot - 1 if is_in else one.on
            slot, at = time // shape.slot - shape.first_slot, count
            while at and (events[at - 1, POOL], events[at - 1, SLOT]) > (pool, slot):
                for column in range(4):
                    events[at, column] = events[at - 1, column]
                at -= 1
            events[at, POOL], events[at, SLOT], events[at, BASE] = pool, slot, one.base
            events[at, CHANGE], count = -sign if is_in else sign, count + 1
    return count


@compiled_inline
def pool_cost(problem: JointProblem, fleet: BusCount, pool: int, base: int, peak_slots: float) -> float:
    buses = float(fleet.peaks[pool])
    for level in range(fleet.peaks[pool], max(fleet.peaks[pool] - BLURRED, 0), -1):
        buses -= max(1 - fleet.held[pool, level] / peak_slots, 0.0)
    return float(problem.bases[base].per_vehicle * buses)


@compiled_inline
def excess_cost(problem: JointProblem, fleet: BusCount) -> float:
    excess = 0
    for quota in range(len(fleet.most)):
        count = 0
        for base in range(len(fleet.used)):
            count += fleet.used[base] * fleet.quotas[quota, base]
        excess += max(count - fleet.most[quota], 0)
    return float(problem.shape[0].excess_cost * excess)


@compiled_leaf
def apply_events(problem: JointProblem, fleet: BusCount, count: int, sign: int, peak_slots: float) -> float:
    """Returns what that adds to the cost of the fleet. A sign of -1 undoes it."""
    events, added, change = fleet.events, -excess_cost(problem, fleet), 0
    for k in range(count):
        pool, base = events[k, POOL], events[k, BASE]
        out, held = fleet.out[pool], fleet.held[pool]
        if k == 0 or events[k - 1, POOL] != pool:
            added -= pool_cost(problem, fleet, pool, base, peak_slots)
            fleet.used[base] -= fleet.peaks[pool]
        change += sign * events[k, CHANGE]
        for _ in range(abs(change)):
            for slot in range(events[k, SLOT], events[k + 1, SLOT]):
                if change > 0:
                    out[slot] += 1
                    held[out[slot]] += 1
                else:
                    held[out[slot]] -= 1
                    out[slot] -= 1
        if k + 1 == count or events[k + 1, POOL] != pool:
            while held[fleet.peaks[pool] + 1]:
                fleet.peaks[pool] += 1
            while fleet.peaks[pool] and not held[fleet.peaks[pool]]:
                fleet.peaks[pool] -= 1
            added += pool_cost(problem, fleet, pool, base, peak_slots)
            fleet.used[base] += fleet.peaks[pool]
    return added + excess_cost(problem, fleet)


@compiled_leaf
def list_events(problem: JointProblem, fleet: BusCount, draft: Draft) -> int:
    """Those of a move."""
    count = as_int(0)
    for k in range(draft.sizes[0]):
        s = as_int(draft.touched[k])
        if draft.linked[s].has_new_bus:
            count = note_pulls(problem, fleet, count, s, draft.saved[k], as_int(-1))
            count = note_pulls(problem, fleet, count, s, draft.linked[s], as_int(1))
    return count
