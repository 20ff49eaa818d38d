"""Simulated annealing on which vehicle runs which trips. Shortfalls are allowed, at a price."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.links import DEPOT, list_ways
from transit_crew.vehicles.electric.problem import FREE, ElectricProblem
from transit_crew.vehicles.electric.route import Busy, RouteScratch, hold_points, plan_route

DRAFTS = 3  # the first rows, in which a move builds its routes


class Workings(NamedTuple):
    """A row for each vehicle, which may be empty."""

    trips: Ints  # [row, position]
    sizes: Ints
    bases: Ints
    costs: Floats
    shortfalls: Floats
    calls: Records  # [row, link]
    rows: Ints  # of each trip
    positions: Ints
    busy: Busy
    used: Ints  # vehicles, by base
    sources: Ints  # the row that each draft would replace
    random: NDArray[np.uint64]  # one value


class Weights(NamedTuple):
    temperature: float
    shortfall: float
    excess: float  # for each vehicle beyond a quota
    vehicle: float


@compiled_inline
def _draw(state: Workings) -> float:
    """From 0 to 1, by xorshift."""
    bits = state.random[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    state.random[0] = bits = bits ^ (bits << np.uint64(17))
    return float((bits >> np.uint64(11)) * 2.0**-53)


@compiled_inline
def _pick(state: Workings, count: int) -> int:
    return int(_draw(state) * count)


@compiled_leaf
def _link_cost(problem: ElectricProblem, a: int, b: int, base: int, work: RouteScratch) -> float:
    """Without any charge."""
    cost = math.inf
    for w in range(list_ways(problem, a, b, base, False, work.ways)):
        cost = min(cost, work.ways[w].cost)
    return cost


@compiled_inline
def _follower(problem: ElectricProblem, state: Workings, firsts: Ints, a: int, work: RouteScratch) -> int:
    """The cheapest of a few trips that another vehicle runs soon after `a`; -1 if none can follow."""
    best, least, count = -1, math.inf, len(problem.trips)
    reach = 4 + count * _draw(state) ** 3 / 4
    for _ in range(1 + _pick(state, 12)):
        b = firsts[a] + int(reach * _draw(state))
        if b < count and state.rows[b] != state.rows[a]:
            cost = _link_cost(problem, a, b, state.bases[state.rows[b]], work)
            best, least = (b, cost) if cost < least else (best, least)
    return best


@compiled_inline
def _first_from(problem: ElectricProblem, state: Workings, row: int, position: int, time: float) -> int:
    while position < state.sizes[row] and problem.trips[state.trips[row, position]].start < time:
        position += 1
    return position


@compiled_leaf
def _append(state: Workings, draft: int, row: int, first: int, last: int) -> None:
    """A draft that would be too long gets a size that no row can have."""
    for position in range(first, last):
        if state.sizes[draft] < state.trips.shape[1]:
            state.trips[draft, state.sizes[draft]] = state.trips[row, position]
            state.sizes[draft] += 1


@compiled_leaf
def _join(state: Workings, draft: int, row: int, cut: int, other: int, since: int) -> None:
    """The head of one row and the tail of another."""
    state.sources[draft], state.bases[draft], state.sizes[draft] = row, state.bases[row], 0
    _append(state, draft, row, 0, cut)
    _append(state, draft, other, since, state.sizes[other])


@compiled_inline
def _propose(
    problem: ElectricProblem, state: Workings, firsts: Ints, num_rows: int, work: RouteScratch
) -> int:
    """Fill in some drafts, and return their number."""
    one = DRAFTS + _pick(state, num_rows - DRAFTS)
    for _ in range(_pick(state, 2) * 40):
        one = one if state.shortfalls[one] else DRAFTS + _pick(state, num_rows - DRAFTS)
    size, other, kind = state.sizes[one], DRAFTS + _pick(state, num_rows - DRAFTS), _draw(state)
    if not size:
        return 0
    if kind < 0.06:  # the same trips, with other bases or first choice of points
        _join(state, 0, one, size, one, size)
        if kind < 0.02 or other == one:
            state.bases[0] = _pick(state, len(problem.bases))
            return 1
        _join(state, 1, other, state.sizes[other], other, state.sizes[other])
        if kind < 0.04:
            state.bases[0], state.bases[1] = state.bases[1], state.bases[0]
        return 2
    cut = _pick(state, size + 1)
    a = state.trips[one, max(cut - 1, 0)]
    if cut and problem.trips[a].tie != FREE:
        return 0
    if cut and _draw(state) < 0.8:
        b = _follower(problem, state, firsts, a, work)
        if b < 0:
            return 0
        other, since = state.rows[b], state.positions[b]
    else:
        other = num_rows - 1 - _pick(state, min(8, num_rows - DRAFTS)) if _draw(state) < 0.2 else other
        since = _first_from(problem, state, other, 0, problem.trips[a].ready) if cut else 0
    if other == one:
        return 0
    if kind < 0.5:  # swap tails
        _join(state, 0, one, cut, other, since)
        _join(state, 1, other, since, one, cut)
        return 2
    if kind < 0.62:  # pass three tails round
        c = _follower(problem, state, firsts, state.trips[other, since - 1], work) if since else -1
        if c < 0 or state.rows[c] == one:
            return 0
        _join(state, 0, one, cut, other, since)
        _join(state, 1, other, since, state.rows[c], state.positions[c])
        _join(state, 2, state.rows[c], state.positions[c], one, cut)
        return 3
    if _draw(state) < 0.5:  # swap the middles, one of which may be empty
        one, other, cut, since = other, one, since, cut
    until = min(since + 1 + int(_draw(state) ** 2 * 8), state.sizes[other])
    if until == since:
        return 0
    back = _first_from(problem, state, one, cut, problem.trips[state.trips[other, until - 1]].ready)
    back = min(back + (_draw(state) < 0.2), state.sizes[one])
    _join(state, 0, one, cut, one, state.sizes[one])
    _append(state, 0, other, since, until)
    _append(state, 0, one, back, state.sizes[one])
    _join(state, 1, other, since, other, state.sizes[other])
    _append(state, 1, one, cut, back)
    _append(state, 1, other, until, state.sizes[other])
    return 2


@compiled_inline
def _least_cost(problem: ElectricProblem, state: Workings, draft: int, work: RouteScratch) -> float:
    base, size, a = state.bases[draft], state.sizes[draft], DEPOT
    cost = problem.bases[base].per_vehicle if size < state.trips.shape[1] else math.inf
    for position in range(size + 1):
        b = state.trips[draft, position] if position < size else DEPOT
        cost += _link_cost(problem, a, b, base, work)
        if cost == math.inf:
            break
        a, cost = b, cost + (0.0 if b == DEPOT else problem.bases[base].per_km * problem.trips[b].km)
    return float(cost)


@compiled_leaf
def count_excess(problem: ElectricProblem, used: Ints) -> int:
    excess = 0
    for quota in range(len(problem.most)):
        count = 0
        for base in range(len(used)):
            count += used[base] * problem.quotas[quota, base]
        excess += max(count - problem.most[quota], 0)
    return excess


@compiled_inline
def _count_drafts(state: Workings, drafts: int, change: int) -> None:
    for draft in range(drafts):
        row = state.sources[draft]
        state.used[state.bases[draft]] += change * (state.sizes[draft] > 0)
        state.used[state.bases[row]] -= change * (state.sizes[row] > 0)


@compiled_inline
def _accept(state: Workings, draft: int) -> None:
    row, size = state.sources[draft], state.sizes[draft]
    state.sizes[row], state.bases[row] = size, state.bases[draft]
    state.costs[row], state.shortfalls[row] = state.costs[draft], state.shortfalls[draft]
    for position in range(size):
        trip = state.trips[row, position] = state.trips[draft, position]
        state.rows[trip], state.positions[trip] = row, position
    for link in range(size + 2):
        state.calls[row, link] = state.calls[draft, link]


@compiled_inline
def _try_drafts(
    problem: ElectricProblem, state: Workings, drafts: int, weights: Weights, work: RouteScratch
) -> None:
    allowed, least = -weights.temperature * math.log(_draw(state) + 1e-300), 0.0
    for draft in range(drafts):
        row, size, choice = state.sources[draft], state.sizes[draft], _draw(state)
        if size and choice < (0.25 if state.sizes[row] else 1.0):  # the base of its last trip
            state.bases[draft] = state.bases[state.rows[state.trips[draft, size - 1]]]
        if size and choice < (0.03 if state.sizes[row] else 0.5):
            state.bases[draft] = _pick(state, len(problem.bases))
        state.costs[draft], state.shortfalls[draft] = (
            _least_cost(problem, state, draft, work) if size else 0.0,
            0.0,
        )
        allowed += state.costs[row] + weights.shortfall * state.shortfalls[row]
        allowed += weights.vehicle * ((state.sizes[row] > 0) - (size > 0))
        least += state.costs[draft]
        if least == math.inf:
            return
    allowed += weights.excess * count_excess(problem, state.used)
    _count_drafts(state, drafts, 1)
    allowed -= weights.excess * count_excess(problem, state.used)
    # A cheap tariff can make a route cost less than it does without a charge.
    if least <= allowed or (problem.shape[0].night_price > 0 and _draw(state) < 0.05):
        for draft in range(drafts):
            hold_points(
                problem, state.calls[state.sources[draft]], state.sizes[state.sources[draft]], state.busy, -1
            )
        planned, is_good = 0, True
        while planned < drafts and is_good:
            size, calls = state.sizes[planned], state.calls[planned]
            if size:
                least -= state.costs[planned]
                cost, shortfall = plan_route(
                    problem, state.trips[planned], size, state.bases[planned], state.busy, work, calls
                )
                state.costs[planned], state.shortfalls[planned] = cost, shortfall
                least += cost + weights.shortfall * shortfall
                is_good = least <= allowed
            if is_good:
                hold_points(problem, calls, size, state.busy, 1)
                planned += 1
        if is_good and least <= allowed:
            for draft in range(drafts):
                _accept(state, draft)
            return
        for draft in range(planned):
            hold_points(problem, state.calls[draft], state.sizes[draft], state.busy, -1)
        for draft in range(drafts):
            hold_points(
                problem, state.calls[state.sources[draft]], state.sizes[state.sources[draft]], state.busy, 1
            )
    _count_drafts(state, drafts, -1)


@compiled_leaf
def anneal(
    problem: ElectricProblem,
    state: Workings,
    firsts: Ints,
    num_rows: int,
    steps: int,
    weights: Weights,
    work: RouteScratch,
) -> None:
    """Over the rows up to `num_rows`. `firsts` has the first trip that starts once each is over."""
    for _ in range(steps):
        drafts = _propose(problem, state, firsts, num_rows, work)
        if drafts:
            _try_drafts(problem, state, drafts, weights, work)
