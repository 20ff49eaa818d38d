"""The best way for one vehicle to run given trips: where it charges, and when it goes to the depot.

Where the battery would go below its reserve, it is topped up out of nowhere, which counts as a *shortfall*.
So a search can tell how far from legal a route is.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records, record
from transit_crew.vehicles.electric.battery import after_charging, before_charging, charging_time
from transit_crew.vehicles.electric.links import DEPOT, list_ways, longest, room_for_ways
from transit_crew.vehicles.electric.problem import SLOTS, ElectricProblem

WIDTH = 10  # labels at a trip
SHORTFALL_COST = 1e12  # among a route's own ways, any shortfall comes before any cost
TINY = 1e-9

Busy = NDArray[np.int16]  # [site, slot]: the points in use

# The vehicle can be at the `site` from `opens` to `closes`, and a point is free from `first` to `last`.
_AT_SITE = "before after opens closes first last"
# A link of a route, or its night. It is plugged in from `start` to `end`, and takes `taken`.
CALL = record("site is_by_depot", f"{_AT_SITE} goal start end taken")
LABEL = record("site is_by_depot parent", f"{_AT_SITE} cost shortfall energy block_start block_km relief")


class RouteScratch(NamedTuple):
    labels: Records  # [link, label]; each row's last is spare
    counts: Ints
    ways: Records


def new_scratch(problem: ElectricProblem, most_trips: int) -> RouteScratch:
    labels = np.zeros((most_trips + 3, WIDTH + 1), LABEL)
    return RouteScratch(labels, np.zeros(most_trips + 3, np.int32), room_for_ways(problem))


@compiled_inline
def _free_time(
    problem: ElectricProblem, busy: Busy, site: int, opens: float, closes: float
) -> tuple[float, float]:
    """The longest run of whole slots in which the site has a point free."""
    slot, points = problem.shape[0].slot, problem.sites[site].points
    low, high = math.ceil(opens / slot), math.floor(closes / slot)
    if points:
        first, best, length, at = low, low, 0, low % SLOTS
        for now in range(low, high):
            if busy[site, at] >= points:
                first = now + 1
            elif now + 1 - first > length:
                best, length = first, now + 1 - first
            at = at + 1 if at + 1 < SLOTS else 0
        low, high = best, best + length
    return low * slot, high * slot


@compiled_inline
def _price(problem: ElectricProblem, first: float, last: float) -> float:
    """By how much energy is dearer then than at night."""
    shape = problem.shape[0]
    return float(problem.prices[int((first + last) / 2 // shape.slot) % SLOTS] - shape.night_price)


@compiled_inline
def _use(kind: Any, label: Any, energy: float) -> None:
    label.shortfall += max(kind.reserve - label.energy + energy, 0.0) / kind.battery
    label.energy = max(label.energy - energy, kind.reserve)


@compiled_inline
def _relieve(longest_task: float, label: Any, first: float, last: float) -> None:
    if max(longest_task, first) < math.inf:
        label.shortfall += max(first - label.relief - longest_task, 0.0) / longest_task
        label.relief = last


@compiled_inline
def _end_block(problem: ElectricProblem, home: Any, label: Any, time: float) -> None:
    label.shortfall += max((time - label.block_start) / home.max_time - 1, 0.0)
    label.shortfall += max(label.block_km / home.max_km - 1, 0.0)
    _relieve(problem.shape[0].longest_task, label, time, time)


@compiled_inline
def _score(label: Any) -> float:
    return float(label.cost + (SHORTFALL_COST * label.shortfall if label.shortfall > TINY else 0.0))


@compiled_inline
def _dominates(a: Any, b: Any, has_lengths: bool) -> bool:
    if a.energy < b.energy - TINY or _score(a) > _score(b):
        return False
    return not has_lengths or bool(
        a.block_start >= b.block_start and a.block_km <= b.block_km and a.relief >= b.relief
    )


@compiled_inline
def _keep(row: Records, count: int, has_lengths: bool) -> int:
    """Take in the spare label. A full row loses its dearest, but never the one with most energy."""
    new, k = row[WIDTH], 0
    while k < count:
        if _dominates(row[k], new, has_lengths):
            return count
        if _dominates(new, row[k], has_lengths):
            count -= 1
            row[k] = row[count]
        else:
            k += 1
    if count < WIDTH:
        row[count] = new
        return count + 1
    fullest, dearest = WIDTH, -1
    for k in range(WIDTH):
        fullest = k if row[k].energy > row[fullest].energy else fullest
    for k in range(WIDTH + 1):
        dearest = k if k != fullest and (dearest < 0 or _score(row[k]) > _score(row[dearest])) else dearest
    row[dearest] = new
    return count


@compiled_leaf
def _label_links(
    problem: ElectricProblem,
    trips: Ints,
    size: int,
    base: int,
    may_charge: bool,
    busy: Busy,
    work: RouteScratch,
) -> int:
    """Labels of cost and energy, link by link and then through the night. Returns the best, or -1."""
    shape, home = problem.shape[0], problem.bases[base]
    kind, first, last = problem.types[home.type], problem.trips[trips[0]], problem.trips[trips[size - 1]]
    has_lengths, night = (
        min(home.max_time, home.max_km, shape.longest_task) < math.inf,
        problem.last_place[trips[size - 1], base],
    )
    period = first.start_period
    leaves = first.start - longest(
        problem.time, max(period - 1, 0), period, problem.first_place[trips[0], base], first.origin
    )
    is_home = last.end + problem.time[last.end_period, last.goal, night]
    origin, work.counts[0] = work.labels[0, 0], 1
    origin.cost, origin.shortfall, origin.energy, origin.block_km = home.per_vehicle, 0.0, kind.battery, 0.0
    origin.block_start = origin.relief = leaves
    for k in range(size + 1):
        a, b = trips[k - 1] if k else DEPOT, trips[k] if k < size else DEPOT
        row, count = work.labels[k + 1], 0
        for w in range(list_ways(problem, a, b, base, may_charge, work.ways)):
            way, new, plugged, low, high = work.ways[w], row[WIDTH], 0.0, 0.0, 0.0
            if way.site >= 0:
                low, high = _free_time(problem, busy, way.site, way.opens, way.closes)
                plugged = high - low - problem.sites[way.site].setup
                if plugged < shape.least_charge:
                    continue
            for parent in range(work.counts[k]):
                row[WIDTH] = work.labels[k, parent]
                new.parent, new.site, new.is_by_depot, new.cost = (
                    parent,
                    way.site,
                    way.is_by_depot,
                    new.cost + way.cost,
                )
                new.before, new.after, new.opens, new.closes = way.before, way.after, way.opens, way.closes
                new.first, new.last, new.block_km = low, high, new.block_km + way.km_before
                _use(kind, new, way.before)
                if way.site >= 0:
                    held = new.energy
                    new.energy = after_charging(
                        problem, home.type, problem.sites[way.site].rate, held, plugged
                    )
                    if new.energy < held + 0.005 * kind.battery:
                        continue
                    new.cost += _price(problem, low, high) * (new.energy - held)
                if way.is_by_depot:
                    _end_block(problem, home, new, way.opens)
                    new.block_start, new.relief, new.block_km = way.closes, way.closes, 0.0
                new.block_km += way.km_after
                _use(kind, new, way.after + (0.0 if b == DEPOT else problem.energy[home.type, b]))
                if b == DEPOT:
                    _end_block(problem, home, new, is_home)
                else:
                    trip = problem.trips[b]
                    new.block_km, new.cost = new.block_km + trip.km, new.cost + home.per_km * trip.km
                    _relieve(shape.longest_task, new, trip.first_relief, trip.last_relief)
                count = _keep(row, count, has_lengths)
        work.counts[k + 1] = count
        if not count:
            return -1
    site, best, low, high, due = -1, 0, 0.0, 0.0, leaves + SLOTS * shape.slot
    for s in range(len(problem.sites) if kind.is_electric and shape.charges_overnight else 0):
        if problem.sites[s].place == night:
            site = s
            low, high = _free_time(problem, busy, s, is_home, due)
    for k in range(work.counts[size + 1]):
        work.labels[size + 2, k] = work.labels[size + 1, k]
        label = work.labels[size + 2, k]
        label.parent, label.site, label.is_by_depot, label.before, label.after = k, site, 0, 0.0, 0.0
        label.opens, label.closes, label.first, label.last = is_home, due, low, high
        if site >= 0:
            plugged = high - low - problem.sites[site].setup
            full = after_charging(problem, home.type, problem.sites[site].rate, label.energy, plugged)
            label.shortfall += 1 - full / kind.battery
        best = k if _score(label) < _score(work.labels[size + 2, best]) else best
    return best


@compiled_inline
def _size_charges(problem: ElectricProblem, trips: Ints, size: int, base: int, calls: Records) -> None:
    """Each as short as the rest of the day allows, to leave its point to others; or full, if cheap."""
    shape, number = problem.shape[0], problem.bases[base].type
    kind = problem.types[number]
    need = kind.battery if calls[size + 1].site >= 0 else kind.reserve
    for k in range(size + 1, -1, -1):
        call = calls[k]
        call.goal = need = min(
            need + call.after + (problem.energy[number, trips[k]] if k < size else 0.0), kind.battery
        )
        if call.site >= 0:
            site = problem.sites[call.site]
            plugged = call.last - call.first - site.setup
            need = max(before_charging(problem, number, site.rate, need, plugged), kind.reserve)
            call.goal = kind.battery if _price(problem, call.first, call.last) < 0 else call.goal
        need += call.before
    energy = kind.battery
    for k in range(size + 2):
        call, energy = calls[k], energy - calls[k].before
        call.start, call.end, call.taken = call.first, call.first, 0.0
        if call.site >= 0:
            site = problem.sites[call.site]
            time = site.setup + max(
                charging_time(problem, number, site.rate, energy, call.goal), shape.least_charge
            )
            time = min(math.ceil(time / shape.slot - TINY) * shape.slot, call.last - call.first)
            call.taken = after_charging(problem, number, site.rate, energy, time - site.setup) - energy
            call.end, energy = call.start + (time if call.taken > TINY else 0.0), energy + call.taken
        energy -= call.after + (problem.energy[number, trips[k]] if k < size else 0.0)


@compiled_leaf
def plan_route(
    problem: ElectricProblem,
    trips: Ints,
    size: int,
    base: int,
    busy: Busy,
    work: RouteScratch,
    calls: Records,
) -> tuple[float, float]:
    """Fill `calls`, using no `busy` point. Returns the cost, or infinity, and the shortfall."""
    best, may_charge = -1, problem.shape[0].night_price > 0
    for _ in range(2):  # a route that needs no charge by day is much quicker to plan
        best = _label_links(problem, trips, size, base, may_charge, busy, work)
        if may_charge or (best >= 0 and work.labels[size + 2, best].shortfall <= TINY):
            break
        may_charge = True
    if best < 0:
        return math.inf, 0.0
    cost, shortfall = work.labels[size + 2, best].cost, work.labels[size + 2, best].shortfall
    for k in range(size + 1, -1, -1):
        call, label = calls[k], work.labels[k + 1, best]
        call.site, call.is_by_depot, call.before, call.after = (
            label.site,
            label.is_by_depot,
            label.before,
            label.after,
        )
        call.opens, call.closes, call.first, call.last = label.opens, label.closes, label.first, label.last
        best = label.parent
    _size_charges(problem, trips, size, base, calls)
    return cost, shortfall if shortfall > TINY else 0.0


@compiled_leaf
def hold_points(problem: ElectricProblem, calls: Records, size: int, busy: Busy, change: int) -> None:
    """With a change of 1 a route takes its points, and with -1 it gives them back."""
    slot = problem.shape[0].slot
    for k in range(size + 2 if size else 0):
        call = calls[k]
        if call.site >= 0 and problem.sites[call.site].points:
            for now in range(int(call.start // slot), int(call.end // slot)):
                busy[call.site, now % SLOTS] += change
