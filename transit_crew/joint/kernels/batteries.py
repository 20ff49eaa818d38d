"""With batteries it matters which bus runs which blocks, so a move plans its buses again."""

import math
from typing import NamedTuple

from transit_crew.duties.random_numbers import random_below, random_fraction
from transit_crew.joint.kernels.arrays import NONE, BusCount, Draft, JointProblem
from transit_crew.joint.kernels.fleet import excess_cost
from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.problem import DIRECT, FREE, KEPT, TIED, ElectricProblem
from transit_crew.vehicles.electric.route import Busy, RouteScratch, hold_points, plan_route

MOST_BUSES = 8  # in one move; as many rows come first, for its new routes
KEEPS_BUS = 0.85  # the chance that a block stays on its bus, where it can


class ChargedBuses(NamedTuple):
    """A row for each bus, which may be empty."""

    electric: ElectricProblem
    detours: Ints  # by trip, the one to which it may go by way of a charger
    trips: Ints  # [row, position]
    segments: Ints  # likewise
    sizes: Ints  # [row, (trips, segments)]
    bases: Ints
    shortfalls: Floats
    calls: Records  # [row, link]
    rows: Ints  # of each segment
    busy: Busy
    sources: Ints  # the rows that the new routes would replace
    firsts: Ints  # the segments that begin their blocks
    work: RouteScratch


@compiled_leaf
def plan_bus(problem: JointProblem, linked: Records, buses: ChargedBuses, row: int) -> float:
    """Its charges, which then hold their points. Returns its shortfall; infinity if it cannot be run."""
    size = 0
    for s in buses.segments[row, : buses.sizes[row, 1]]:
        one, segment = linked[s], problem.segments[s]
        trip = buses.electric.trips[segment.trip]
        if not size or buses.trips[row, size - 1] != segment.trip:
            buses.trips[row, size], size = segment.trip, size + 1
            trip.start, trip.opens = one.start, one.bus_previous == NONE
        trip.end, trip.ready, trip.closes, trip.tie = one.end, one.end + segment.layover, 1, FREE
        if one.bus_next != NONE:
            trip.closes, trip.next = 0, problem.segments[one.bus_next].trip
            trip.next_time, trip.next_km = one.arrival - one.end, one.km_after
            is_tied = segment.tied != NONE and not segment.may_charge
            trip.tie = TIED if is_tied else KEPT if buses.detours[segment.trip] == trip.next else DIRECT
    buses.sizes[row, 0], buses.shortfalls[row] = size, 0.0
    if size:
        base, calls = as_int(buses.bases[row]), buses.calls[row]
        cost, shortfall = plan_route(
            buses.electric, buses.trips[row], size, base, buses.busy, buses.work, calls
        )
        if cost == math.inf:
            buses.sizes[row, 0] = 0
            return math.inf
        buses.shortfalls[row] = shortfall
        hold_points(buses.electric, calls, size, buses.busy, as_int(1))
    return float(buses.shortfalls[row])


@compiled_inline
def _add_source(buses: ChargedBuses, count: int, row: int) -> int:
    for k in range(min(count, MOST_BUSES)):
        if buses.sources[k] == row:
            return count
    if count < MOST_BUSES:
        buses.sources[count] = row
    return count + 1


@compiled_inline
def _choose_sources(draft: Draft, buses: ChargedBuses) -> int:
    """The buses that have changed, perhaps another that could help out, and one that is not in use."""
    linked, count = draft.linked, 0
    for s in draft.touched[: draft.sizes[0]]:
        if linked[s].has_new_bus:
            count = _add_source(buses, count, buses.rows[s])
    if count and random_fraction(draft.random) < 0.5:
        count = _add_source(buses, count, buses.rows[random_below(draft.random, as_int(len(linked)))])
    for row in range(MOST_BUSES, len(buses.sizes) if count else 0):
        if not buses.sizes[row, 1]:
            return _add_source(buses, count, row)
    return count


@compiled_inline
def _chain_blocks(problem: JointProblem, draft: Draft, buses: ChargedBuses, count: int) -> bool:
    """In order of pull-out, each block goes to a bus that is back by then; to a further one if none is."""
    linked, firsts, blocks, buses_before = draft.linked, buses.firsts, 0, 0
    for k in range(count):
        row, buses.sizes[k, 0], buses.sizes[k, 1] = buses.sources[k], 0, 0
        buses_before += buses.sizes[row, 1] > 0
        for s in buses.segments[row, : buses.sizes[row, 1]]:
            if linked[s].bus_previous == NONE:
                at, blocks = blocks, blocks + 1
                while at and (linked[firsts[at - 1]].on, firsts[at - 1]) > (linked[s].on, s):
                    firsts[at], at = firsts[at - 1], at - 1
                firsts[at] = s
    begun = 0
    for first in firsts[:blocks]:
        one, old, best, most = linked[first], buses.rows[first], begun, 0.0
        is_loyal = random_fraction(draft.random) < KEEPS_BUS
        if is_loyal and buses.segments[old, 0] == first and begun < buses_before:
            most = 3.0
        for k in range(begun):
            last = buses.segments[k, buses.sizes[k, 1] - 1]
            is_alike = (
                linked[last].base == one.base
                and problem.segments[last].group == problem.segments[first].group
            )
            if is_alike and linked[last].ready <= one.on and last < first:
                wish = 1e-9 + random_fraction(draft.random) + (is_loyal and buses.rows[last] == old)
                best, most = (k, wish) if wish > most else (best, most)
        if best == count:
            return False
        buses.bases[best], begun, s = one.base, max(begun, best + 1), first
        while s != NONE:
            if buses.sizes[best, 1] == buses.segments.shape[1]:
                return False
            buses.segments[best, buses.sizes[best, 1]] = s
            buses.sizes[best, 1] += 1
            s = linked[s].bus_next
    return True


@compiled_inline
def _count_bus(problem: JointProblem, fleet: BusCount, buses: ChargedBuses, row: int, change: int) -> float:
    if not buses.sizes[row, 1]:
        return 0.0
    fleet.used[buses.bases[row]] += change
    return float(change * problem.bases[buses.bases[row]].per_vehicle)


@compiled_inline
def _hold(buses: ChargedBuses, row: int, change: int) -> None:
    hold_points(buses.electric, buses.calls[row], as_int(buses.sizes[row, 0]), buses.busy, as_int(change))


@compiled_leaf
def replan_buses(
    problem: JointProblem,
    draft: Draft,
    fleet: BusCount,
    buses: ChargedBuses,
    allowed: float,
    shortfall_cost: float,
) -> bool:
    """Keep the new routes if they add no more than `allowed` to the cost of the fleet and its shortfalls."""
    count = _choose_sources(draft, buses)
    if count > MOST_BUSES or not _chain_blocks(problem, draft, buses, count):
        return False
    allowed, short = allowed + excess_cost(problem, fleet), 0.0
    for k in range(count):
        short -= buses.shortfalls[buses.sources[k]]
        allowed -= _count_bus(problem, fleet, buses, buses.sources[k], -1) + _count_bus(
            problem, fleet, buses, k, 1
        )
    allowed -= excess_cost(problem, fleet)
    is_good = allowed >= shortfall_cost * short
    if is_good:
        for k in range(count):
            _hold(buses, buses.sources[k], -1)
        for k in range(count):
            if is_good:
                short += plan_bus(problem, draft.linked, buses, k)
                is_good = allowed >= shortfall_cost * short
        for k in range(0 if is_good else count):
            _hold(buses, k, -1)
            _hold(buses, buses.sources[k], 1)
    for k in range(count):
        row = buses.sources[k]
        if not is_good:
            _count_bus(problem, fleet, buses, row, 1)
            _count_bus(problem, fleet, buses, k, -1)
            continue
        buses.sizes[row, 0], buses.sizes[row, 1] = buses.sizes[k, 0], buses.sizes[k, 1]
        buses.bases[row], buses.shortfalls[row] = buses.bases[k], buses.shortfalls[k]
        for position in range(buses.sizes[k, 1]):
            buses.trips[row, position] = buses.trips[k, position]
            buses.segments[row, position] = buses.segments[k, position]
            buses.rows[buses.segments[k, position]] = row
        for link in range(buses.sizes[k, 0] + 2):
            buses.calls[row, link] = buses.calls[k, link]
    return bool(is_good)
