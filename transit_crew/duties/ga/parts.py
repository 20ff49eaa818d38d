"""Splitting a case into parts that are solved apart."""

from typing import NamedTuple

import numpy as np

from transit_crew.duties.ga.bounds.flat_prices import flat_prices
from transit_crew.model.candidates import Floats, Ints
from transit_crew.rules.generation.engine import RuleEngine

LARGEST_PART = 8000  # tasks; the links of a part grow with the square of this


class Part(NamedTuple):
    tasks: Ints
    engine: RuleEngine
    is_whole: bool  # no duty or limit joins its tasks to others, so it can be proven by itself
    flat_prices: Floats | None = None  # those of its whole depot, if that was halved


def split(engine: RuleEngine, tasks: Ints) -> list[Part]:
    """By depot where duties keep to one, and a very large depot by groups of blocks. The smallest first."""
    records, rows = engine.arrays.tasks[tasks], engine.arrays.cut_rows
    is_joined = len(rows) > 0 and len(tasks) <= LARGEST_PART
    depots = records["depot"] * (engine.arrays.shape[0]["one_depot"] and not is_joined)
    groups = [_halve(engine, tasks[depots == depot]) for depot in np.unique(depots)]
    pieces = sorted(
        ((piece, len(group) == 1) for group in groups for piece in group), key=lambda p: len(p[0])
    )
    flat = np.zeros(engine.num_tasks)
    for whole in (np.sort(np.concatenate(group)) for group in groups if len(group) > 1):
        flat[whole] = flat_prices(engine.part(whole))
    # Each part keeps the limits on the whole cut by itself, and takes its share of a count.
    shares = (
        np.cumsum([0, *(engine.lengths[piece].sum() for piece, _ in pieces)]) / engine.lengths[tasks].sum()
    )
    needs = np.round(shares[:, None] * rows["need"])
    needs[-1] = rows["need"]
    return [
        Part(
            piece,
            engine.part(piece, need),
            is_whole and (len(pieces) == 1 or not len(rows)),
            None if is_whole else flat[piece],
        )
        for (piece, is_whole), need in zip(pieces, np.diff(needs, axis=0), strict=True)
    ]


def _halve(engine: RuleEngine, tasks: Ints) -> list[Ints]:
    """Blocks that mostly call at the same place, as those of a route do, stay together where they can."""
    records = engine.arrays.tasks[tasks]
    blocks, of_task = np.unique(records["block"], return_inverse=True)
    if len(tasks) <= LARGEST_PART or len(blocks) == 1:
        return [tasks]
    homes = np.array([np.bincount(records["end_place"][of_task == b]).argmax() for b in range(len(blocks))])
    # Places are laid on a line by which of two far ones they are nearer to.
    travel = np.minimum(engine.arrays.travel[0], 6 * 3600)
    far = homes[travel[homes[0], homes].argmax()]
    other = homes[travel[far, homes].argmax()]
    order = np.lexsort((homes, travel[far, homes] - travel[other, homes]))
    sizes = np.cumsum(np.bincount(of_task)[order])
    is_near = np.isin(of_task, order[: min(np.searchsorted(sizes, len(tasks) / 2) + 1, len(order) - 1)])
    return [*_halve(engine, tasks[is_near]), *_halve(engine, tasks[~is_near])]
