"""Cheapest routes within the battery, by labels of cost and energy."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import as_int, compiled, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.battery import after_charging
from transit_crew.vehicles.electric.columns.network import Network
from transit_crew.vehicles.electric.problem import VehicleRoute

Columns = dict[VehicleRoute, float]  # with their costs

# At the end of `trip`, reached by `arc` from the label `parent`. It gets home by the arc `home`, for `total`.
LABEL = np.dtype(
    [
        *((name, "f8") for name in ("cost", "energy", "total")),
        *((name, "i4") for name in ("parent", "trip", "arc", "home", "base")),
    ],
    align=True,
)
# Which routes are labelled: those that no other beats; those that run all of the trips; or every one.
_BEST, _CHAIN, _EVERY = range(3)
_MOST_LABELS = 200_000
_ROUNDING = 1e-7  # of energy
_REPEATS = 2.0  # how often a new column's trips may, on average, be in better ones of the same round


def price(network: Network, trips: Ints, duals: Floats, limit: float) -> tuple[Columns, float]:
    """Varied routes over these trips whose cost less duals is under `limit`, the best last.

    Also returns a bound on that for all routes.
    """
    bases = np.arange(len(network.links), dtype=np.int32)
    labels, _ = _label_bases(network, bases, trips, duals, limit, _BEST)
    totals = labels["total"]
    ends = np.flatnonzero(totals < limit)
    ends = ends[np.argsort(totals[ends], kind="stable")]
    chosen, starts, members = _choose(labels, ends, len(duals), len(trips) // 2 + 10)
    costs = totals[chosen] + (np.add.reduceat(duals[members], starts[:-1]) if len(chosen) else 0.0)
    flat, cuts = members.tolist(), starts.tolist()
    found = zip(labels["base"][chosen].tolist(), cuts[:-1], cuts[1:], costs.tolist(), strict=True)
    columns = {VehicleRoute(base, tuple(flat[a:b][::-1])): cost for base, a, b, cost in reversed(list(found))}
    return columns, float(totals[ends[0]]) if len(ends) else limit


def list_routes(network: Network, trips: Ints, duals: Floats, limit: float, most: int) -> Columns | None:
    """All whose cost less duals is under `limit`, each from its best base; None if there are over `most`."""
    bases = np.arange(len(network.links), dtype=np.int32)
    labels, is_complete = _label_bases(network, bases, trips, duals, limit, _EVERY)
    if not is_complete:
        return None
    paths: list[tuple[int, ...]] = []
    for parent, trip in zip(labels["parent"].tolist(), labels["trip"].tolist(), strict=True):
        paths.append((*paths[parent], trip) if parent >= 0 else (trip,))
    ends = np.flatnonzero(labels["total"] < limit)
    best = {paths[end]: end for end in ends[np.argsort(-labels["total"][ends], kind="stable")].tolist()}
    if len(best) > most:
        return None
    return {
        VehicleRoute(int(labels["base"][end]), path): float(labels["total"][end] + duals[list(path)].sum())
        for path, end in best.items()
    }


def cheapest_run(
    network: Network, trips: Sequence[int], base: int | None = None
) -> tuple[VehicleRoute, float, list[int]] | None:
    """The route of just these trips, its cost, and the site before each trip and the depot, or -1."""
    bases = np.array(range(len(network.links)) if base is None else [base], np.int32)
    no_duals = np.zeros(len(network.problem.trips))
    labels, _ = _label_bases(network, bases, np.array(trips, np.int32), no_duals, math.inf, _CHAIN)
    if labels["total"].min(initial=math.inf) == math.inf:
        return None
    last = label = labels[labels["total"].argmin()]
    arcs = [last["home"], last["arc"]]
    while label["parent"] >= 0:
        label = labels[label["parent"]]
        arcs.append(label["arc"])
    route = VehicleRoute(int(last["base"]), tuple(trips))
    return route, float(last["total"]), network.arcs["site"][arcs[::-1]].tolist()


def feasible_columns(network: Network, routes: Sequence[VehicleRoute]) -> Columns:
    runs = (cheapest_run(network, route.trips, route.base) for route in routes if route.trips)
    return {run[0]: run[1] for run in runs if run}


@compiled_inline
def _energy_after(network: Network, kind: int, arc: Any, energy: float, use: float) -> float:
    """What is left after an arc and a trip that takes `use`; minus infinity if it goes below the reserve."""
    reserve = network.problem.types[kind].reserve - _ROUNDING
    energy -= arc.before
    if energy < reserve:
        return -math.inf
    if arc.time > 0:
        energy = after_charging(network.problem, kind, arc.rate, energy, arc.time)
    energy -= arc.after + use
    return energy if energy >= reserve else -math.inf


@compiled_leaf
def _bound_completions(network: Network, base: int, trips: Ints, duals: Floats, rest: Floats) -> None:
    """The least cost less duals from the end of each of the trips to the depot, if there were no battery."""
    for k in range(len(trips)):
        rest[k] = network.least[network.pulls[base] + 1, trips[k]]
    for k in range(len(trips) - 1, -1, -1):
        trip = trips[k]
        least, onward = network.least[network.links[base] + trip], rest[k] + network.per_trip[base, trip]
        onward -= duals[trip]
        for j in range(k):
            rest[j] = min(rest[j], least[trips[j]] + onward)


@compiled_inline
def _make_room(labels: Records, begin: int, end: int, cost: float, energy: float) -> tuple[int, int]:
    """In a front that rises in cost and energy: the new label's place, or -1 if beaten, and the new end."""
    at = begin
    while at < end and labels[at].cost <= cost + 1e-9:
        if labels[at].energy >= energy:
            return -1, end
        at += 1
    if at > begin and labels[at - 1].cost >= cost - 1e-9:
        at -= 1
    past = at
    while past < end and labels[past].energy <= energy:
        past += 1
    if past == at:
        for k in range(end, at, -1):
            labels[k] = labels[k - 1]
    else:
        for k in range(past, end):
            labels[at + 1 + k - past] = labels[k]
    labels[at].cost, labels[at].energy = cost, energy
    return at, end + 1 - (past - at)


@compiled
def _label_bases(
    network: Network, bases: Ints, trips: Ints, duals: Floats, limit: float, mode: int
) -> tuple[Records, bool]:
    """The labels, and whether they are complete."""
    labels, count = np.empty(16 * len(trips) * len(bases) + 64, LABEL), as_int(0)
    rest, cheapest, fronts = np.empty(len(trips)), np.empty(len(trips)), np.empty(len(trips) + 1, np.int64)
    for base in bases:
        _bound_completions(network, as_int(base), trips, duals, rest)
        while True:
            fronts[0] = count
            if _label(network, as_int(base), trips, duals, limit, mode, rest, cheapest, fronts, labels):
                break
            if mode == _EVERY and len(labels) > _MOST_LABELS:
                return labels, False
            labels = np.concatenate((labels, labels))
        count = fronts[-1]
    return labels[:count], True


@compiled_leaf
def _label(
    network: Network,
    base: int,
    trips: Ints,
    duals: Floats,
    limit: float,
    mode: int,
    rest: Floats,
    cheapest: Floats,
    fronts: Any,
    labels: Records,
) -> bool:
    """False if the labels ran out of room."""
    problem, arcs, first, pulls = network.problem, network.arcs, network.first, network.pulls[base]
    kind, is_chain = as_int(problem.bases[base].type), mode == _CHAIN
    for k in range(len(trips)):
        trip, begin = trips[k], fronts[k]
        own, use, end = network.per_trip[base, trip] - duals[trip], problem.energy[kind, trip], begin
        row, most = network.links[base] + trip, limit - rest[k] if limit < math.inf else limit
        for j in range(k - 1, k - 2 if is_chain else -2, -1):
            if j >= 0 and cheapest[j] + network.least[row, trips[j]] + own >= most:
                continue
            at_row, at_trip = (row, trips[j]) if j >= 0 else (as_int(pulls), trip)
            for a in range(first[at_row, at_trip], first[at_row, at_trip + 1]):
                arc = arcs[a]
                for parent in range(fronts[j] if j >= 0 else -1, fronts[j + 1] if j >= 0 else 0):
                    cost = arc.cost + own + (labels[parent].cost if j >= 0 else network.per_vehicle[base])
                    if cost >= most:
                        if mode == _EVERY:  # its labels are in no order
                            continue
                        break
                    held = labels[parent].energy if j >= 0 else problem.types[kind].battery
                    energy = _energy_after(network, kind, arc, held, use)
                    if energy == -math.inf:
                        continue
                    if end == len(labels):
                        return False
                    at, end = _make_room(labels, end if mode == _EVERY else begin, end, cost, energy)
                    if at >= 0:
                        labels[at].parent, labels[at].arc = parent, a
        fronts[k + 1], cheapest[k] = end, math.inf
        for at in range(begin, end):
            label = labels[at]
            label.trip, label.base, label.total = trip, base, math.inf
            cheapest[k] = min(cheapest[k], label.cost)
            if is_chain and k < len(trips) - 1:
                continue
            for a in range(first[pulls + 1, trip], first[pulls + 1, trip + 1]):
                total = label.cost + arcs[a].cost
                if (
                    total < label.total
                    and _energy_after(network, kind, arcs[a], label.energy, 0.0) > -math.inf
                ):
                    label.total, label.home = total, a
    return True


@compiled
def _choose(labels: Records, ends: Any, size: int, most: int) -> tuple[Any, Any, Any]:
    """The labels taken, and their trips, last first. The best routes alone would be nearly all alike."""
    chosen, starts = np.empty(most, np.int64), np.zeros(most + 1, np.int64)
    members, uses, count = np.empty((most + 1) * size, np.int32), np.zeros(size), 0
    for last in ends:
        at, end, repeats, is_novel = last, starts[count], 0.0, False
        while at >= 0:
            trip = members[end] = labels[at].trip
            is_novel |= uses[trip] < _REPEATS
            at, end, repeats = labels[at].parent, end + 1, repeats + uses[trip]
        if is_novel and repeats <= _REPEATS * (end - starts[count]):
            for k in range(starts[count], end):
                uses[members[k]] += 1
            chosen[count], starts[count + 1] = last, end
            count += 1
            if count == most:
                break
    return chosen[:count], starts[: count + 1], members[: starts[count]]
