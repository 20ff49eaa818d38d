"""Which tasks may follow which: ranked once, then sampled for each labelling pass."""

import math
from typing import Any, NamedTuple

import numpy as np

from transit_crew.model.candidates import Candidates, Ints
from transit_crew.model.compiled import compiled, compiled_inline
from transit_crew.rules.generation.arrays.records import RuleArrays
from transit_crew.rules.generation.costs.gaps import (
    ends_piece,
    free_time,
    is_by_car,
    is_remote_break,
    is_tight,
    travel_time,
    unpaid_time,
)
from transit_crew.rules.generation.pricing.subproblems import Subproblem

RANKS = 512
RANK_SECONDS = 90
# Unpaid time is not free either: it uses up spread.
IDLE_WASTE = 0.25


class Links(NamedTuple):
    """The tasks that may come just before task `b` are `before[starts[b]:starts[b + 1]]`."""

    starts: Ints
    before: Ints


@compiled_inline
def link_free(arrays: RuleArrays, limits: Any, a: Any, b: Any) -> int:
    """As `free_time`, but negative too where the subproblem has no use for the link."""
    shape, free = arrays.shape[0], free_time(arrays, a, b)
    if b.end - a.start > limits.most_spread:
        return -1
    if free >= shape.break_from and not limits.least_break <= free <= limits.most_break:
        return -1
    return free


@compiled_inline
def charge(rate: float, is_due: bool) -> float:
    """A rate may be infinite, and cannot be multiplied by zero."""
    return rate if is_due else 0.0


@compiled_inline
def boarding_cost(limits: Any, task: Any) -> float:
    return charge(limits.per_remote_reliefs, task.starts_remote != 0)


@compiled_inline
def alighting_cost(limits: Any, task: Any) -> float:
    remote = charge(limits.per_remote_reliefs, task.ends_remote != 0)
    return remote + charge(limits.per_buses_left, task.leaves_bus != 0)


@compiled_inline
def link_cost(arrays: RuleArrays, limits: Any, a: Any, b: Any, free: int) -> float:
    """What a link costs apart from pay and the counts that a label carries."""
    cost = limits.per_spread * (b.start - a.end) + limits.per_travel * travel_time(arrays, a, b)
    cost += charge(limits.per_car_journeys, limits.per_car_journeys > 0 and is_by_car(arrays, a, b))
    if ends_piece(arrays.shape[0], a, b):
        cost += alighting_cost(limits, a) + boarding_cost(limits, b)
        cost += charge(limits.per_tight_changes, is_tight(arrays, a, b))
        cost += charge(limits.per_remote_breaks, is_remote_break(arrays.shape[0], a, b, free))
    return float(cost)


@compiled
def rank_links(arrays: RuleArrays, subproblem: Subproblem, pay_rate: float) -> Links:
    """Every link, each task's least wasteful first, by counting sort. `pay_rate` is the cost of a second."""
    tasks, shape, limits = arrays.tasks, arrays.shape[0], subproblem.limits[0]
    starts, before = np.zeros(len(tasks) + 1, np.int32), np.empty(len(tasks) * 16, np.int32)
    ranks, places = np.empty(len(tasks), np.int32), np.empty(RANKS + 1, np.int32)
    for j in range(len(tasks)):
        b = tasks[j]
        places[:] = 0
        for i in range(j):
            a = tasks[i]
            free = link_free(arrays, limits, a, b)
            ranks[i] = -1
            if free >= 0:
                gap = b.start - a.end
                charges = link_cost(arrays, limits, a, b, free) + (
                    limits.vehicle_changes_cost[1] if a.block != b.block else 0.0
                )
                charges += limits.splits_cost[1] if free >= shape.split_from else 0.0
                if charges < math.inf:
                    charges -= boarding_cost(limits, b) if ends_piece(shape, a, b) else 0.0  # alike for all
                    waste = gap - (1 - IDLE_WASTE) * unpaid_time(shape, free) + charges / pay_rate
                    ranks[i] = 0 if a.next == b.serial else int(min(1 + waste / RANK_SECONDS, RANKS - 1))
                    places[ranks[i] + 1] += 1
        places[0] = starts[j]
        for rank in range(RANKS):
            places[rank + 1] += places[rank]
        starts[j + 1] = places[RANKS]
        if starts[j + 1] > len(before):
            grown = np.empty(2 * starts[j + 1], np.int32)
            for k in range(starts[j]):
                grown[k] = before[k]
            before = grown
        for i in range(j):
            if ranks[i] >= 0:
                before[places[ranks[i]]] = i
                places[ranks[i]] += 1
    return Links(starts, before)


@compiled
def restrict_links(links: Links, kept: Ints) -> Links:
    """The links among the `kept` tasks, renumbered."""
    number, size = np.full(len(links.starts), -1, np.int32), 0
    for j in range(len(kept)):
        number[kept[j]] = j
        size += min(links.starts[kept[j] + 1] - links.starts[kept[j]], j)
    starts, before, size = np.zeros(len(kept) + 1, np.int32), np.empty(size + 1, np.int32), 0
    for j in range(len(kept)):
        for k in range(links.starts[kept[j]], links.starts[kept[j] + 1]):
            before[size] = number[links.before[k]]
            size += before[size] >= 0
        starts[j + 1] = size
    return Links(starts, before)


@compiled
def fix_follow_ons(links: Links, follow_ons: Ints) -> Links:
    """The links that are left when each task `a` must be followed by `follow_ons[a]`, unless that is -1."""
    first = np.full(len(follow_ons) + 1, -1, np.int32)
    for a in range(len(follow_ons)):
        first[follow_ons[a]] = a
    starts, size = np.zeros(len(follow_ons) + 1, np.int32), 0
    before = np.empty(links.starts[len(follow_ons)] + len(follow_ons) + 1, np.int32)
    for j in range(len(follow_ons)):
        before[size] = first[j]
        size += first[j] >= 0
        for k in range(links.starts[j], links.starts[j + 1] if first[j] < 0 else 0):
            before[size] = links.before[k]
            size += follow_ons[before[size]] < 0
        starts[j + 1] = size
    return Links(starts, before)


@compiled
def sample_links(links: Links, known: Candidates, breadth: float, seed: int) -> Links:
    """The `known` duties' links, and each other with a chance of `breadth / (breadth + its rank)`."""
    np.random.seed(seed)
    count = len(links.starts) - 1
    head, chain = np.full(count, -1, np.int32), np.empty(len(known.tasks), np.int32)
    for c in range(len(known.costs)):
        for k in range(known.starts[c] + 1, known.starts[c + 1]):
            chain[k], head[known.tasks[k]] = head[known.tasks[k]], k
    most = int(2 * breadth * math.log(1 + count / breadth)) + 8
    starts = np.zeros(count + 1, np.int32)
    before = np.empty(min(most * count, links.starts[count]) + len(known.tasks), np.int32)
    taken_for, size = np.full(count, -1, np.int32), 0
    for j in range(count):
        rank, last = 0.0, size + most
        while rank < links.starts[j + 1] - links.starts[j] and size < last:
            i = links.before[links.starts[j] + int(rank)]
            before[size], taken_for[i] = i, j
            size += 1
            rank += 1 + 2 * np.random.random() * rank / breadth
        k = head[j]
        while k >= 0:
            i = known.tasks[k - 1]
            if taken_for[i] != j:
                before[size], taken_for[i] = i, j
                size += 1
            k = chain[k]
        starts[j + 1] = size
    return Links(starts, before)
