"""The times and the cost of one vehicle's working, where trips may move.

It is the search's objective, under the weights of `FlexSettings`, and only proposes: `vehicles.evaluator`
lays out each working that is returned, and may refuse it.
"""

from typing import NamedTuple

import numpy as np

from transit_crew.model.candidates import Ints
from transit_crew.model.compiled import as_flag, as_int, compiled_inline, compiled_leaf
from transit_crew.vehicles.flexible.arrays import NEVER, FlexArrays
from transit_crew.vehicles.flexible.push import push, shorten


class FlexLink(NamedTuple):
    """How a vehicle gets from one job to the next, at their timetabled times."""

    spare: int  # seconds; below zero, the jobs must move apart
    cost: float
    is_by_depot: bool


@compiled_inline
def direct_link(arrays: FlexArrays, before: int, after: int) -> FlexLink:
    first, second = arrays.jobs[before], arrays.jobs[after]
    deadhead = arrays.deadheads[first["row"], second["column"]]
    wait = second["start"] - first["end"] - deadhead["seconds"]
    return FlexLink(wait - first["layover"], deadhead["cost"] + arrays.waiting_cost * wait, as_flag(False))


@compiled_inline
def depot_link(arrays: FlexArrays, base: int, before: int, after: int) -> FlexLink:
    first, home, out = arrays.jobs[before], arrays.pull_ins[base, before], arrays.pull_outs[base, after]
    need = first["layover"] + home["seconds"] + arrays.bases[base]["turn"] + out["seconds"]
    spare = arrays.jobs[after]["start"] - first["end"] - need
    return FlexLink(spare, home["cost"] + out["cost"] + arrays.return_cost, as_flag(True))


@compiled_inline
def link(arrays: FlexArrays, base: int, before: int, after: int) -> FlexLink:
    """The better of the direct link and that by the depot."""
    direct = direct_link(arrays, before, after)
    if arrays.return_cost < np.inf:
        by_depot = depot_link(arrays, base, before, after)
        is_cheaper = by_depot.spare >= 0 and by_depot.cost < direct.cost
        if is_cheaper or (direct.spare < 0 and by_depot.spare > direct.spare):
            return by_depot
    return direct


@compiled_inline
def may_follow(arrays: FlexArrays, base: int, before: int, after: int) -> bool:
    """A quick test that passes every link that can be made, with -1 for the depot."""
    if before < 0 or after < 0:
        return True
    give = (arrays.jobs[after]["most"] - arrays.jobs[before]["least"]) * arrays.step
    return bool(link(arrays, base, as_int(before), as_int(after)).spare + give >= 0)


@compiled_leaf
def _block_fits(arrays: FlexArrays, base: int, jobs: Ints, first: int, last: int, is_shifted: bool) -> bool:
    """Whether one block of the jobs from `first` to `last` keeps the limits on distance and relief."""
    out, home = arrays.pull_outs[base, jobs[first]], arrays.pull_ins[base, jobs[last]]
    km, relieved, end = out["km"] + home["km"], as_int(0), as_int(0)
    for at in range(first, last + 1):
        job = arrays.jobs[jobs[at]]
        shift = arrays.slots[at]["shift"] * arrays.step if is_shifted else 0
        km += job["km"]
        if at == first:
            relieved = job["start"] + shift - out["seconds"]
        else:
            km += arrays.deadheads[arrays.jobs[jobs[at - 1]]["row"], job["column"]]["km"]
        if job["first_relief"] != NEVER:
            if job["first_relief"] + shift - relieved > arrays.longest_task:
                return False
            relieved = job["last_relief"] + shift
        end = job["end"] + shift + home["seconds"]
    return bool(km <= arrays.bases[base]["max_km"] and end - relieved <= arrays.longest_task)


@compiled_inline
def _spare_length(arrays: FlexArrays, base: int, first: int, last: int) -> int:
    """By how many seconds a block between these two jobs, as timetabled, is within the limit."""
    length = arrays.jobs[last]["end"] - arrays.jobs[first]["start"]
    length += arrays.pull_outs[base, first]["seconds"] + arrays.pull_ins[base, last]["seconds"]
    return as_int(arrays.bases[base]["max_seconds"] - length)


@compiled_leaf
def _choose_returns(arrays: FlexArrays, base: int, jobs: Ints, count: int) -> bool:
    """Mark the cheapest returns to the depot that keep every block, as timetabled, within its limits.

    This is the split of route-first, cluster-second methods: a shortest path whose arcs are blocks.
    """
    slots = arrays.slots
    slots[0]["cheapest"] = 0.0
    for after in range(1, count + 1):
        slots[after]["cheapest"], slots[after]["opens"] = np.inf, 0
        cost = 0.0
        if after < count:
            by_depot = depot_link(arrays, base, jobs[after - 1], jobs[after])
            if by_depot.spare < min(direct_link(arrays, jobs[after - 1], jobs[after]).spare, 0):
                continue
            cost = by_depot.cost
        for first in range(after - 1, -1, -1):
            is_cheaper = slots[first]["cheapest"] + cost < slots[after]["cheapest"]
            is_cheaper = is_cheaper and _spare_length(arrays, base, jobs[first], jobs[after - 1]) >= 0
            if is_cheaper and _block_fits(arrays, base, jobs, first, after - 1, as_flag(False)):
                slots[after]["cheapest"], slots[after]["origin"] = slots[first]["cheapest"] + cost, first
            if first > 0:
                cost += direct_link(arrays, jobs[first - 1], jobs[first]).cost
    if slots[count]["cheapest"] == np.inf:
        return False
    at = count
    while at > 0:
        at = slots[at]["origin"]
        slots[at]["opens"] = 1
    return True


@compiled_leaf
def _time_jobs(arrays: FlexArrays, base: int, jobs: Ints, count: int, has_returns: bool) -> float:
    """A forward pass gives each job its earliest shift. Returns the cost as timetabled, or infinity."""
    slots, stretch = arrays.slots, arrays.waiting_cost * arrays.step
    cost = arrays.vehicle_cost + arrays.pull_outs[base, jobs[0]]["cost"]
    cost += arrays.pull_ins[base, jobs[count - 1]]["cost"]
    for at in range(count):
        job, slot = arrays.jobs[jobs[at]], slots[at]
        if not arrays.serves[base, jobs[at]]:
            return np.inf
        slot["shift"], slot["least"], slot["most"] = job["least"], job["least"], job["most"]
        slot["back"], slot["ahead"] = -job["early_cost"], job["late_cost"]
        if at == 0:
            continue
        if not has_returns:
            way = link(arrays, base, jobs[at - 1], jobs[at])
            slot["opens"] = way.is_by_depot
        elif slot["opens"]:
            way = depot_link(arrays, base, jobs[at - 1], jobs[at])
        else:
            way = direct_link(arrays, jobs[at - 1], jobs[at])
        slot["slack"] = way.spare // arrays.step
        slot["shift"] = max(job["least"], slots[at - 1]["shift"] - slot["slack"])
        if slot["shift"] > job["most"]:
            return np.inf
        cost += way.cost
        if not slot["opens"]:  # the wait between the two grows and shrinks with their shifts
            slot["back"] += stretch
            slot["ahead"] += stretch
            slots[at - 1]["back"] -= stretch
            slots[at - 1]["ahead"] -= stretch
    return float(cost)


@compiled_inline
def _fit_blocks(arrays: FlexArrays, base: int, jobs: Ints, count: int) -> bool:
    """Bring every block within its limits, if shifts can do that."""
    slots = arrays.slots
    for is_timed in range(2):  # shortening a block may move its neighbours, so relief is looked at after
        first = as_int(0)
        for last in range(count):
            if last + 1 < count and not slots[last + 1]["opens"]:
                continue
            excess = slots[last]["shift"] - slots[first]["shift"]
            excess -= _spare_length(arrays, base, jobs[first], jobs[last]) // arrays.step
            if excess > 0 and not shorten(slots, count, first, last, excess):
                return False
            if is_timed and not _block_fits(arrays, base, jobs, first, last, as_flag(True)):
                return False
            first = last + 1
    return True


@compiled_leaf
def cost_working(arrays: FlexArrays, base: int, jobs: Ints, count: int) -> float:
    """The cost of running the first `count` jobs in order, or infinity. Shifts are left in `slots`."""
    if count == 0:
        return 0.0
    slots = arrays.slots
    for attempt in range(2):
        cost = _time_jobs(arrays, base, jobs, count, attempt == 1)
        if cost == np.inf:
            break
        if arrays.pushes:
            push(slots, count)
        if not arrays.is_limited or _fit_blocks(arrays, base, jobs, count):
            for at in range(count):
                shift = slots[at]["shift"]
                cost += shift * (slots[at]["ahead"] if shift > 0 else slots[at]["back"])
            return cost
        if attempt == 1 or arrays.return_cost == np.inf or not _choose_returns(arrays, base, jobs, count):
            break
    return np.inf
