"""The ways into each trip, and home from it, without those that another is as good as."""

import math
from typing import Any, NamedTuple

import numpy as np

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import as_flag, as_int, compiled, compiled_inline
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.links import DEPOT, list_ways, room_for_ways
from transit_crew.vehicles.electric.problem import ElectricProblem

# A way, which charges for `time` at `rate`.
ARC = np.dtype([*((name, "f8") for name in ("cost", "before", "after", "time", "rate")), ("site", "i8")])


class Network(NamedTuple):
    """A base has a row for each trip, of the links into it from each other, and rows for its two pulls."""

    problem: ElectricProblem
    arcs: Records
    first: Ints  # [row, trip]: where its arcs begin, and the previous trip's end
    least: Floats  # [row, trip]: the cost of its cheapest arc
    links: Ints  # [base]: the row of the links into trip 0
    pulls: Ints  # [base]: the row of the pull-outs; the next is of the pull-ins
    per_trip: Floats  # [base, trip]
    per_vehicle: Floats  # [base]


def build_network(problem: ElectricProblem, vehicle_cost: float | None) -> Network:
    """With no `vehicle_cost`, every route costs 1."""
    size, bases = len(problem.trips), problem.bases
    rows: list[tuple[int, int]] = []
    links, pulls, alike = [], [], dict[object, int]()
    for number, base in enumerate(bases):
        depot = (base["place"], base["turn"]) if problem.shape[0]["has_depot_visits"] else None
        key = (base["type"], base["per_km"], depot, problem.allowed[:, number].tobytes())
        if key not in alike:
            alike[key] = len(rows)
            rows += [(number, trip) for trip in range(size)]
        links.append(alike[key])
        pulls.append(len(rows))
        rows += [(number, size), (number, size + 1)]
    weight = float(vehicle_cost is not None)
    return Network(
        problem,
        *_list_arcs(problem, np.array(rows, np.int32), weight, room_for_ways(problem)),
        np.array(links, np.int32),
        np.array(pulls, np.int32),
        weight * np.outer(bases["per_km"], problem.trips["km"]),
        np.ones(len(bases)) if vehicle_cost is None else bases["per_vehicle"] + vehicle_cost,
    )


@compiled_inline
def _is_as_good(one: Any, other: Any) -> bool:
    if one.cost > other.cost or one.before > other.before:
        return False
    if other.time == 0:
        return bool(one.before + one.after <= other.before + other.after)
    return bool(one.after <= other.after and one.time >= other.time and one.rate >= other.rate)


@compiled
def _list_arcs(
    problem: ElectricProblem, rows: Ints, weight: float, ways: Records
) -> tuple[Records, Ints, Floats]:
    size, count = len(problem.trips), 0
    arcs = np.empty(size * size + len(ways), ARC)
    first, least = np.empty((len(rows), size + 1), np.int32), np.full((len(rows), size), math.inf)
    for row in range(len(rows)):
        base, into = as_int(rows[row, 0]), as_int(rows[row, 1])
        for trip in range(size):
            if count + len(ways) > len(arcs):
                arcs = np.concatenate((arcs, arcs))
            first[row, trip] = begin = count
            a, b = (DEPOT, trip) if into == size else (trip, DEPOT if into > size else into)
            for w in range(list_ways(problem, a, b, base, as_flag(True), ways)):
                way, arc = ways[w], arcs[count]
                arc.cost, arc.before, arc.after, arc.site = weight * way.cost, way.before, way.after, way.site
                arc.time = arc.rate = 0.0
                if way.site >= 0:
                    site = problem.sites[way.site]
                    arc.time, arc.rate = max(way.closes - way.opens - site.setup, 0.0), site.rate
                least[row, trip] = min(least[row, trip], arc.cost)
                count = _admit(arcs, begin, count)
        first[row, size] = count
    return arcs[:count].copy(), first, least


@compiled_inline
def _admit(arcs: Records, begin: int, new: int) -> int:
    """Let the arc at `new` join those before it, and return their end."""
    for old in range(begin, new):
        if _is_as_good(arcs[old], arcs[new]):
            return new
    end = begin
    for old in range(begin, new + 1):
        if old == new or not _is_as_good(arcs[new], arcs[old]):
            arcs[end] = arcs[old]
            end += 1
    return end
