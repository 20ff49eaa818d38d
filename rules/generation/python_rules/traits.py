"""Traits: what a Python rule may object to in a duty, other than its measures.

A trait is one number, made of its kind and two values. Each is had by a link, so that pricing can avoid it.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Candidates, Floats, Ints
from transit_crew.model.clock import MINUTE
from transit_crew.model.tasks import Case
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.rules.generation.pricing.links import Links
from transit_crew.rules.generation.python_rules.inference import JudgedSample

ROUTE, ROUTES, BLOCKS, LEAVES_AT, BOARDS_AT, PLACES, CHANGE_TIME = range(1, 8)
NO_TRAIT = 0
SHIFT = 24  # bits for each value
MOST_ROUTES = 150  # that are tried in pairs
LINKS_AT_ONCE = 200_000


class TaskTraits:
    def __init__(self, case: Case, tasks: Records) -> None:
        self._tasks = tasks
        routes = [[trip.route for trip in case.trips_of(case.tasks[s])] or [""] for s in tasks["serial"]]
        ends = np.array([[names[0], names[-1]] for names in routes]).reshape(-1)
        self._first_route, self._last_route = np.unique(ends, return_inverse=True)[1].reshape(-1, 2).T

    def _of_links(self, a: Ints, b: Ints) -> NDArray[np.int64]:
        """A column of traits for each link from `a` to `b`."""
        tasks, first, last = self._tasks, self._first_route, self._last_route
        blocks, places = (
            (tasks["block"][a], tasks["block"][b]),
            (tasks["end_place"][a], tasks["start_place"][b]),
        )
        # Short changes are told apart by the minute, and long ones more coarsely.
        minutes = np.maximum(tasks["start"][b] - tasks["end"][a], 0) // MINUTE
        time = np.where(minutes < 20, minutes, 20 + minutes // 15)
        changes: list[tuple[int, Any, Any]] = [
            (LEAVES_AT, places[0], 0),
            (BOARDS_AT, places[1], 0),
            (PLACES, *places),
        ]
        changes += [(BLOCKS, *blocks), (CHANGE_TIME, time, 0)]
        return np.array(
            [_trait(ROUTE, route, 0) for route in (first[a], last[a], first[b], last[b])]
            + [_trait(ROUTES, last[a], first[b])]
            + [np.where(blocks[0] != blocks[1], _trait(*change), NO_TRAIT) for change in changes]
        )

    def describe(self, duties: Candidates, measures: Floats) -> JudgedSample:
        owners = np.repeat(np.arange(len(duties.costs)), np.diff(duties.starts))
        is_link = owners[:-1] == owners[1:]
        had = self._of_links(duties.tasks[:-1][is_link], duties.tasks[1:][is_link])
        holders = np.broadcast_to(owners[1:][is_link], had.shape)[had != NO_TRAIT]
        traits, held = np.unique(had[had != NO_TRAIT], return_inverse=True)
        holders, held = np.divmod(np.unique(holders * len(traits) + held), max(len(traits), 1))
        usual = traits[np.argsort(-np.bincount(held), kind="stable")]
        return JudgedSample(
            measures, traits, holders, held, usual[usual >> 2 * SHIFT == ROUTE][:MOST_ROUTES].tolist()
        )

    def links_without(self, links: Links, traits: Collection[int]) -> Links:
        if not traits:
            return links
        before = links.before[: links.starts[-1]]
        after = np.repeat(np.arange(len(self._tasks), dtype=np.int32), np.diff(links.starts))
        is_kept = np.ones(len(before), np.bool_)
        for first in range(0, len(before), LINKS_AT_ONCE):
            some = slice(first, first + LINKS_AT_ONCE)
            is_kept[some] = ~np.isin(self._of_links(before[some], after[some]), list(traits)).any(axis=0)
        return Links(np.append(0, np.cumsum(is_kept))[links.starts].astype(np.int32), before[is_kept])


def _trait(kind: int, one: NDArray[np.integer], other: NDArray[np.integer] | int) -> NDArray[np.int64]:
    return np.asarray((((kind << SHIFT) + one.astype(np.int64)) << SHIFT) + other, np.int64)
