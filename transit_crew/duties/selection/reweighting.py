"""Row-weighting local search for a cheap cover: a task that stays uncovered comes to weigh more."""

import numpy as np

from transit_crew.duties.random_numbers import Integer, RandomStream, random_below
from transit_crew.duties.selection.columns import Longs, Picks
from transit_crew.duties.selection.cover import Cover, copy_chosen, cost_of, flip, load
from transit_crew.model.candidates import Floats
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.model.deadline import Deadline

_CELLS_BETWEEN_CHECKS = 20_000_000  # of the deadline


def reweight(
    cover: Cover, costs: Floats, start: Picks, steps: int, stream: RandomStream, deadline: Deadline
) -> Picks:
    """The cheapest cover that so many steps from a cover lead to. The tasks' weights end as 1."""
    ones = np.ones(len(cover.weights), np.int64)
    load(cover, start, ones)
    best, moved_at = np.zeros(len(costs), np.int64), np.full(len(costs), -10, np.int64)
    best[: len(start)], size = start, len(start)
    cells = len(start) + 4 * len(cover.tasks) ** 2 // max(len(ones) * len(costs), 1) + 1
    stride = max(_CELLS_BETWEEN_CHECKS // cells, 1)
    for first in range(0, steps, stride):
        if deadline.is_over():
            break
        size = _take_steps(cover, costs, best, size, moved_at, first, min(first + stride, steps), stream)
    load(cover, best[:size], ones)
    return np.sort(best[:size])


@compiled_leaf
def _take_steps(
    cover: Cover,
    costs: Floats,
    best: Picks,
    size: int,
    moved_at: Longs,
    first: int,
    last: int,
    stream: RandomStream,
) -> int:
    """Row-weighting local search. Returns the size of the best cover, which is kept in `best`.

    The cost stays just under the best cover's: a step adds a candidate for an open task, drops those that
    are missed least, and raises the weight of each task that is then open.
    """
    cost, target = cost_of(cover, costs), 0.0
    for place in range(size):
        target += costs[best[place]]
    for step in range(first, last):
        added = np.int64(-1)
        if cover.open.size[0]:
            task = cover.open.items[random_below(stream, np.int64(cover.open.size[0]))]
            added = _most_useful(
                cover, costs, np.int64(task), moved_at, step - 2 - random_below(stream, np.int64(3))
            )
            flip(cover, added)
            cost, moved_at[added] = cost + costs[added], step
        while cover.chosen.size[0] and (cost >= target * (1 - 1e-9) or not cover.open.size[0]):
            if not cover.open.size[0] and cost < target * (1 - 1e-9):
                size, target = copy_chosen(cover, best), cost
            dropped = _least_missed(cover, costs, moved_at, added)
            flip(cover, dropped)
            cost, moved_at[dropped] = cost - costs[dropped], step
        for place in range(cover.open.size[0]):
            task = cover.open.items[place]
            cover.weights[task] += 1
            for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1]):
                cover.scores[cover.holders[entry]] += 1
    return size


@compiled_inline
def _most_useful(cover: Cover, costs: Floats, task: Integer, moved_at: Longs, tabu_from: int) -> np.int64:
    """Of a task's candidates that have not moved of late; the one that has rested longest wins a tie."""
    best, least = cover.holders[cover.holder_starts[task]], np.inf
    for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1]):
        candidate = cover.holders[entry]
        ratio = costs[candidate] / cover.scores[candidate]
        if moved_at[candidate] < tabu_from and (
            ratio < least or (ratio == least and moved_at[candidate] < moved_at[best])
        ):
            best, least = candidate, ratio
    return np.int64(best)


@compiled_inline
def _least_missed(cover: Cover, costs: Floats, moved_at: Longs, spared: np.int64) -> np.int64:
    best, least = cover.chosen.items[0], np.inf
    for place in range(cover.chosen.size[0]):
        candidate = cover.chosen.items[place]
        ratio = cover.scores[candidate] / costs[candidate]
        if candidate != spared and (
            ratio < least or (ratio == least and moved_at[candidate] < moved_at[best])
        ):
            best, least = candidate, ratio
    return np.int64(best)
