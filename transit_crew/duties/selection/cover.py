"""A set of chosen candidates, with what each candidate would gain or lose kept up to date."""

from typing import NamedTuple

import numpy as np

from transit_crew.duties.random_numbers import Integer, RandomStream, random_below, random_fraction
from transit_crew.duties.selection.columns import NOTHING, Longs, Picks, holders_by_task
from transit_crew.model.candidates import Candidates, Floats, Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf


class SparseSet(NamedTuple):
    """A set of small numbers: `items[:size[0]]`. `places` has each one's position there, or -1."""

    items: Ints
    places: Ints
    size: Ints


class Cover(NamedTuple):
    starts: Ints
    tasks: Ints
    holder_starts: Ints  # the same matrix by task
    holders: Ints
    chosen: SparseSet
    open: SparseSet  # the tasks that are not covered
    counts: Ints  # for each task, the chosen candidates that hold it
    sole: Ints  # their numbers, XORed: where there is one, its number
    weights: Longs  # how much each task matters
    scores: Longs  # the weight that a candidate would newly cover or, if chosen, that it alone covers


def make_cover(candidates: Candidates, weights: Longs | None = None) -> Cover:
    """Nothing is chosen, and by default each task has the weight 1. Each task must be in some candidate."""
    num_tasks, count = candidates.num_tasks, len(candidates.costs)
    every_task = np.arange(num_tasks, dtype=np.int32)
    cover = Cover(
        candidates.starts,
        candidates.tasks,
        *holders_by_task(candidates),
        SparseSet(np.zeros(count, np.int32), np.full(count, -1, np.int32), np.zeros(1, np.int32)),
        SparseSet(every_task, every_task.copy(), np.full(1, num_tasks, np.int32)),
        np.zeros(num_tasks, np.int32),
        np.zeros(num_tasks, np.int32),
        np.ones(num_tasks, np.int64),
        np.diff(candidates.starts).astype(np.int64),
    )
    if weights is not None:
        load(cover, NOTHING, weights)
    return cover


def picks_of(cover: Cover) -> Picks:
    return np.sort(cover.chosen.items[: cover.chosen.size[0]]).astype(np.int64)


def load(cover: Cover, picks: Picks, weights: Longs | None = None) -> None:
    """Make these the chosen candidates and, if given, the tasks' weights."""
    if weights is not None:
        move_to(cover, picks[:0])
        cover.weights[:] = weights
        cover.scores[:] = np.diff(np.concatenate([[0], np.cumsum(weights[cover.tasks])])[cover.starts])
    move_to(cover, picks)


@compiled_inline
def _add(numbers: SparseSet, item: Integer) -> None:
    numbers.items[numbers.size[0]] = item
    numbers.places[item] = numbers.size[0]
    numbers.size[0] += 1


@compiled_inline
def _discard(numbers: SparseSet, item: Integer) -> None:
    numbers.size[0] -= 1
    last = numbers.items[numbers.size[0]]
    numbers.items[numbers.places[item]] = last
    numbers.places[last] = numbers.places[item]
    numbers.places[item] = -1


@compiled_leaf
def flip(cover: Cover, candidate: Integer) -> None:
    """The flip move, with incremental scores: choose a candidate or, if it is chosen, drop it."""
    is_adding = cover.chosen.places[candidate] < 0
    if is_adding:
        _add(cover.chosen, candidate)
    else:
        _discard(cover.chosen, candidate)
    own_score, scores, holders = cover.scores[candidate], cover.scores, cover.holders
    for cell in range(cover.starts[candidate], cover.starts[candidate + 1]):
        task = cover.tasks[cell]
        change = -cover.weights[task] if is_adding else cover.weights[task]
        others = cover.counts[task] if is_adding else cover.counts[task] - 1
        if others == 0:
            if is_adding:
                _discard(cover.open, np.int64(task))
            else:
                _add(cover.open, np.int64(task))
            for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1]):
                scores[np.uint32(holders[np.uint32(entry)])] += change
        elif others == 1:
            scores[cover.sole[task] if is_adding else cover.sole[task] ^ candidate] += change
        cover.counts[task] += 1 if is_adding else -1
        cover.sole[task] ^= candidate
    scores[candidate] = own_score


@compiled_leaf
def move_to(cover: Cover, picks: Picks) -> None:
    """Make these the chosen candidates, with the fewest flips."""
    chosen = cover.chosen
    for place in range(len(picks)):
        if chosen.places[picks[place]] < 0:
            flip(cover, picks[place])
        # The picks gather at the front.
        displaced, origin = chosen.items[place], chosen.places[picks[place]]
        chosen.items[origin], chosen.places[displaced] = displaced, origin
        chosen.items[place], chosen.places[picks[place]] = picks[place], place
    while chosen.size[0] > len(picks):
        flip(cover, np.int64(chosen.items[chosen.size[0] - 1]))


@compiled_inline
def copy_chosen(cover: Cover, into: Picks) -> int:
    """Copy the chosen candidates, and return their number."""
    for place in range(cover.chosen.size[0]):
        into[place] = cover.chosen.items[place]
    return int(np.int64(cover.chosen.size[0]))


@compiled_inline
def cost_of(cover: Cover, costs: Floats) -> float:
    total = 0.0
    for place in range(cover.chosen.size[0]):
        total += costs[cover.chosen.items[place]]
    return total


@compiled_leaf
def drop_redundant(cover: Cover, costs: Floats) -> None:
    """Redundant column elimination: drop the candidates that cover nothing alone, the dearest first."""
    while True:
        dearest = -1
        for place in range(cover.chosen.size[0]):
            candidate = cover.chosen.items[place]
            if cover.scores[candidate] == 0 and (dearest < 0 or costs[candidate] > costs[dearest]):
                dearest = candidate
        if dearest < 0:
            return
        flip(cover, np.int64(dearest))


@compiled_leaf
def complete(cover: Cover, costs: Floats, noise: float, banned: Integer, stream: RandomStream) -> None:
    """Randomised greedy repair: each open task gets its candidate of least cost for what it newly covers.

    The tasks come in random order, and each cost is taken as up to `noise` times higher. `banned` is used
    only where there is no other.
    """
    while cover.open.size[0]:
        task = cover.open.items[random_below(stream, np.int64(cover.open.size[0]))]
        best, least = banned, np.inf
        for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1]):
            candidate = cover.holders[entry]
            ratio = costs[candidate] / cover.scores[candidate]
            if ratio < least and candidate != banned:
                ratio *= 1 + noise * random_fraction(stream)
                if ratio < least:
                    best, least = candidate, ratio
        flip(cover, np.int64(best))
    drop_redundant(cover, costs)
