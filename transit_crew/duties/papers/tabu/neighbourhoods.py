"""The steps of the tabu search. A task's weight is what it costs to leave it uncovered."""

from typing import NamedTuple

import numpy as np

from transit_crew.duties.papers.covering.archive import ParetoArchive, offer
from transit_crew.duties.random_numbers import RandomStream, random_below
from transit_crew.duties.selection.columns import Longs
from transit_crew.duties.selection.cover import Cover, flip
from transit_crew.model.candidates import Floats
from transit_crew.model.compiled import compiled_inline, compiled_leaf

_GROWTH = 32  # an open task's weight grows by one part in so many at each step


class TabuState(NamedTuple):
    costs: Floats  # of the real candidates, in the unit of the tasks' weights
    heaviest: Longs  # for each task, the cost of its slack column
    no_insert_until: Longs  # the two tabu lists, as the step at which each candidate leaves them
    no_remove_until: Longs
    insert_tenure: int
    remove_tenure: int
    exchanges: int  # the chosen candidates that are tried in the exchange neighbourhood at each step


@compiled_leaf
def take_steps(
    cover: Cover, state: TabuState, archive: ParetoArchive, first: int, last: int, stream: RandomStream
) -> None:
    """Tabu search: make the best insert, remove or exchange move that is not tabu, good or bad."""
    chosen = cover.chosen
    for step in range(first, last):
        leaving = np.int64(-1)
        entering, least = _best_insertion(cover, state, np.int64(step), leaving)
        for place in range(chosen.size[0]):
            candidate = np.int64(chosen.items[place])
            change = cover.scores[candidate] - state.costs[candidate]
            if change < least and state.no_remove_until[candidate] <= step:
                leaving, entering, least = candidate, np.int64(-1), change
        for _ in range(min(state.exchanges, chosen.size[0])):
            candidate = np.int64(chosen.items[random_below(stream, np.int64(chosen.size[0]))])
            if state.no_remove_until[candidate] <= step:
                flip(cover, candidate)
                other, change = _best_insertion(cover, state, np.int64(step), candidate)
                flip(cover, candidate)
                change += cover.scores[candidate] - state.costs[candidate]
                if change < least:
                    leaving, entering, least = candidate, other, change
        if leaving >= 0:
            flip(cover, leaving)
            state.no_insert_until[leaving] = (
                step + 1 + state.insert_tenure + random_below(stream, np.int64(3))
            )
        if entering >= 0:
            flip(cover, entering)
            state.no_remove_until[entering] = step + 1 + state.remove_tenure
        offer(archive, cover)
        _raise_open_weights(cover, state.heaviest)


@compiled_inline
def _best_insertion(
    cover: Cover, state: TabuState, step: np.int64, banned: np.int64
) -> tuple[np.int64, float]:
    """Of the candidates that hold an open task. Each task's last holder is its slack column."""
    best, least = np.int64(-1), np.inf
    for place in range(cover.open.size[0]):
        task = cover.open.items[place]
        for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1] - 1):
            candidate = cover.holders[entry]
            change = state.costs[candidate] - cover.scores[candidate]
            if change < least and state.no_insert_until[candidate] <= step and candidate != banned:
                best, least = np.int64(candidate), change
    return best, least


@compiled_inline
def _raise_open_weights(cover: Cover, heaviest: Longs) -> None:
    """Make the open tasks weigh more, which draws the search back to whole covers."""
    for place in range(cover.open.size[0]):
        task = cover.open.items[place]
        growth = min(cover.weights[task] // _GROWTH + 1, heaviest[task] - cover.weights[task])
        cover.weights[task] += growth
        for entry in range(cover.holder_starts[task], cover.holder_starts[task + 1]):
            cover.scores[cover.holders[entry]] += growth
