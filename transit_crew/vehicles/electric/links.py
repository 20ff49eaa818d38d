"""The ways in which a vehicle can get from one trip to the next."""

import math
from typing import Any

import numpy as np

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.problem import DIRECT, FREE, NO_USUAL, TIED, ElectricProblem

DEPOT = -1  # in place of a trip: before a vehicle's first, or after its last

# The vehicle uses `before` on the way to the `site` (-1 for none), where it can be from `opens` to `closes`,
# and `after` from there to the next trip. `km_before` and `km_after` are divided by a visit to the depot.
WAY = np.dtype(
    [
        *((name, "f8") for name in ("cost", "before", "after", "opens", "closes", "km_before", "km_after")),
        *((name, "i4") for name in ("site", "is_by_depot")),
    ],
    align=True,
)


def room_for_ways(problem: ElectricProblem) -> Records:
    return np.empty(len(problem.sites) + 3, WAY)


@compiled_inline
def longest(table: Any, first: int, last: int, a: int, b: int) -> float:
    """For a journey whose hour is not yet known."""
    most = table[first, a, b]
    for period in range(first + 1, last + 1):
        most = max(most, table[period, a, b])
    return float(most)


@compiled_inline
def _set(
    way: Any,
    kind: Any,
    cost: float,
    site: int,
    opens: float,
    closes: float,
    km_before: float,
    km_after: float,
) -> None:
    way.cost, way.site, way.opens, way.closes, way.is_by_depot = cost, site, opens, closes, 0
    way.km_before, way.km_after = km_before, km_after
    way.before, way.after = kind.per_km * km_before, kind.per_km * km_after


@compiled_leaf
def list_ways(problem: ElectricProblem, a: int, b: int, base: int, may_charge: bool, ways: Records) -> int:
    """Fill `ways` with those from trip `a` to trip `b`, and return their number. Trip `b` is not paid for."""
    shape, home = problem.shape[0], problem.bases[base]
    kind, running = problem.types[home.type], shape.waiting + shape.empty
    first, second = problem.trips[b if a == DEPOT else a], problem.trips[a if b == DEPOT else b]
    is_pull = a == DEPOT or b == DEPOT
    origin = problem.first_place[b, base] if a == DEPOT else first.goal
    goal = problem.last_place[a, base] if b == DEPOT else second.origin
    end, start = shape.opens if a == DEPOT else first.end, shape.closes if b == DEPOT else second.start
    layover = 0.0 if is_pull else first.ready - first.end
    early = max(second.start_period - 1, 0) if a == DEPOT else first.end_period
    late = first.end_period if b == DEPOT else second.start_period
    is_given = not is_pull and first.tie != FREE
    if (b != DEPOT and not problem.allowed[b, base]) or (
        a != DEPOT and first.tie != FREE and first.next != b
    ):
        return 0
    if not (is_pull or is_given) and (b <= a or first.group != second.group or start < first.ready):
        return 0
    fixed = shape.change if a != DEPOT and first.usual != NO_USUAL and first.usual != b else 0.0
    in_street = is_pull or is_given or not (first.closes or second.opens)
    street = fixed + (shape.stay if b == DEPOT else 0.0)
    if not is_pull:
        street += shape.waiting * (start - first.ready) + shape.interlining * (first.route != second.route)
    each, standing = (running, 0.0) if is_pull else (shape.empty, kind.standing)
    time = longest(problem.time, early, late if a == DEPOT else early, origin, goal)
    km, count = longest(problem.km, early, late if a == DEPOT else early, origin, goal), 0
    if is_given:
        time, km = first.next_time, first.next_km
    is_direct = in_street and time < math.inf and (is_given or end + layover + time <= start)
    if is_direct:
        _set(ways[0], kind, street + each * time + home.per_km * km, -1, end, start, km, 0.0)
        ways[0].after, count = standing * (start - end - time) if standing else 0.0, 1
    if is_given and first.tie == TIED:
        return count
    may_charge = may_charge and kind.is_electric != 0
    by_depot = -1
    if shape.has_depot_visits and not (is_pull or (is_given and shape.keeps_blocks)):
        back = problem.time[early, origin, home.place]
        out = longest(problem.time, early, late, home.place, goal)
        if end + back + layover + home.turn + out <= start:
            km_back, km_out = (
                problem.km[early, origin, home.place],
                longest(problem.km, early, late, home.place, goal),
            )
            cost = fixed + shape.stay + running * (back + out) + home.per_km * (km_back + km_out)
            _set(ways[count], kind, cost, -1, end + back, start - out, km_back, km_out)
            ways[count].is_by_depot, by_depot, count = 1, count, count + 1
    if not may_charge or start - end == math.inf or start - end < shape.least_charge:
        return count
    for s in range(len(problem.sites)):
        site = problem.sites[s]
        if is_given and first.tie == DIRECT and site.place != goal:
            continue
        if site.place == home.place and by_depot >= 0:
            ways[count] = ways[by_depot]
            ways[count].cost, ways[count].site = ways[count].cost + shape.plugging, s
            count += 1
            continue
        there, on = (
            problem.time[early, origin, site.place],
            longest(problem.time, early, late, site.place, goal),
        )
        spare = start - end - there - on
        is_on_the_way = is_given and (site.place == origin or site.place == goal)
        if in_street and spare >= max(site.setup + shape.least_charge, 0.0 if is_on_the_way else layover):
            km_there, km_on = (
                problem.km[early, origin, site.place],
                longest(problem.km, early, late, site.place, goal),
            )
            cost = street + shape.plugging + each * (there + on) + home.per_km * (km_there + km_on)
            _set(ways[count], kind, cost, s, end + there, start - on, km_there, km_on)
            ways[count].after += standing * spare
            count += 1
    return count
