"""The non-dominated solutions that a search has met, and the incumbent: the one that will be written."""

from typing import NamedTuple

import numpy as np

from transit_crew.duties.selection.columns import Picks
from transit_crew.duties.selection.cover import Cover
from transit_crew.model.candidates import Flags, Floats, Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf

OBJECTIVES = ("cost", "uncovered", "overcover", "duties", "one_task_duties", "vehicle_changes")
COST, UNCOVERED, OVERCOVER, DUTIES, ONE_TASK_DUTIES, VEHICLE_CHANGES = range(6)

TOLERANCE = 1e-7  # sums in different orders are equal


class ParetoArchive(NamedTuple):
    """Slot 0 holds the incumbent, and the slots from 1 to `length[0]` the front.

    A solution's point is the vector of its values in the order of `OBJECTIVES`.
    """

    values: Floats  # what each candidate adds to each objective; to overcover, its size
    objectives: Picks  # those that decide dominance
    most: Floats  # of each objective, for a solution of the front
    ranking: Floats  # the weights by which the incumbent is the best
    latest: Floats  # the objectives of the solution last offered
    points: Floats
    picks: Ints
    sizes: Ints
    length: Ints


def make_archive(
    values: Floats, objectives: Picks, most: Floats, ranking: Floats, num_tasks: int, capacity: int
) -> ParetoArchive:
    points = np.zeros((capacity + 1, len(OBJECTIVES)))
    points[0, UNCOVERED] = num_tasks  # until something is offered, the incumbent is the empty plan
    picks, sizes = np.zeros((capacity + 1, num_tasks), np.int32), np.zeros(capacity + 1, np.int32)
    latest = np.zeros(len(OBJECTIVES))
    return ParetoArchive(
        values, objectives, most, ranking, latest, points, picks, sizes, np.zeros(1, np.int32)
    )


def solution_at(archive: ParetoArchive, slot: int) -> Picks:
    return np.sort(archive.picks[slot, : archive.sizes[slot]]).astype(np.int64)


def thin_archive(archive: ParetoArchive, size: int) -> None:
    """Drop the most crowded solutions of a front that is larger than this."""
    if archive.length[0] > size:
        points = archive.points[1 : archive.length[0] + 1, archive.objectives]
        kept = 1 + np.argsort(-crowding_distance(points), kind="stable")[:size]
        for table in (archive.points, archive.picks, archive.sizes):
            table[1 : size + 1] = table[kept]
        archive.length[0] = size


def crowding_distance(points: Floats) -> Floats:
    """How far apart each point's neighbours are. Infinite at the ends of the front."""
    distance = np.zeros(len(points))
    for values in points.T:
        if span := np.ptp(values):
            order = np.argsort(values, kind="stable")
            distance[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / span
            distance[order[[0, -1]]] = np.inf
    return distance


def dominance(points: Floats, others: Floats) -> Flags:
    """Whether each point dominates each of the others."""
    differences = points[:, None] - others[None]
    return np.asarray((differences <= TOLERANCE).all(axis=2) & (differences < -TOLERANCE).any(axis=2))


@compiled_leaf
def offer(archive: ParetoArchive, cover: Cover) -> None:
    """Pareto archive update: keep the chosen candidates if nothing in the front is as good.

    They also become the incumbent if they rank before it.
    """
    point, chosen, points = archive.latest, cover.chosen, archive.points
    for objective in range(len(point)):
        point[objective] = 0.0
    for place in range(chosen.size[0]):
        for objective in range(len(point)):
            point[objective] += archive.values[chosen.items[place], objective]
    point[UNCOVERED] += cover.open.size[0]
    point[OVERCOVER] -= len(cover.counts) - cover.open.size[0]
    if chosen.size[0] > archive.picks.shape[1]:
        return
    lag, is_allowed = 0.0, True
    for objective in range(len(point)):
        lag += archive.ranking[objective] * (point[objective] - points[0, objective])
        is_allowed &= point[objective] <= archive.most[objective]
    if lag < -1e-12:
        _write(archive, np.int64(0), cover)
    slot = np.int64(archive.length[0])
    while is_allowed and slot > 0:
        is_better = is_worse = False
        for objective in archive.objectives:
            is_better |= point[objective] < points[slot, objective] - TOLERANCE
            is_worse |= point[objective] > points[slot, objective] + TOLERANCE
        if not is_better:
            return
        if not is_worse:
            _remove(archive, slot)
        slot -= 1
    if is_allowed and archive.length[0] + 1 < len(points):
        archive.length[0] += 1
        _write(archive, np.int64(archive.length[0]), cover)


@compiled_inline
def _write(archive: ParetoArchive, slot: np.int64, cover: Cover) -> None:
    archive.sizes[slot] = cover.chosen.size[0]
    for place in range(cover.chosen.size[0]):
        archive.picks[slot, place] = cover.chosen.items[place]
    for objective in range(len(archive.latest)):
        archive.points[slot, objective] = archive.latest[objective]


@compiled_inline
def _remove(archive: ParetoArchive, slot: np.int64) -> None:
    last = archive.length[0]
    archive.sizes[slot] = archive.sizes[last]
    for place in range(archive.sizes[last]):
        archive.picks[slot, place] = archive.picks[last, place]
    for objective in range(len(archive.latest)):
        archive.points[slot, objective] = archive.points[last, objective]
    archive.length[0] -= 1
