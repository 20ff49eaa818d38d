"""Running one pass of labelling, in memory that each thread keeps from one pass to the next."""

import threading
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from transit_crew.model.candidates import Candidates, Floats, Ints
from transit_crew.rules.generation.arrays.records import NEVER, RuleArrays, new_scratch
from transit_crew.rules.generation.pricing.cells import LANES
from transit_crew.rules.generation.pricing.completion_bounds import (
    ARC,
    NUM_TABLES,
    PASS,
    Arcs,
    fill_arcs,
    fill_completion_bounds,
)
from transit_crew.rules.generation.pricing.label_store import EXIT, LabelStore
from transit_crew.rules.generation.pricing.labelling import label_tasks
from transit_crew.rules.generation.pricing.labels import LABEL, NUM_CLASSES, STEP
from transit_crew.rules.generation.pricing.links import Links
from transit_crew.rules.generation.pricing.subproblems import Subproblem

_KEPT = threading.local()


def _kept(name: str, size: int, dtype: DTypeLike) -> NDArray[Any]:
    """The system takes longer to hand over fresh pages than a pass takes to fill them."""
    array: NDArray[Any] | None = getattr(_KEPT, name, None)
    if array is None or len(array) < size:
        array = np.empty(size, dtype)
        setattr(_KEPT, name, array)
    return array[:size]


def new_pass(arrays: RuleArrays, subproblem: Subproblem, cells: int) -> Any:
    """A pass over the whole day, with at least so many cells in a row of its completion bounds."""
    run, shape, limits = np.zeros(1, PASS)[0], arrays.shape[0], subproblem.limits[0]
    rest = 0 if limits["tracks_driving"] else int(max(shape["rest_cap"], shape["central_cap"]))
    cells = -(-cells // LANES) * LANES
    run["first_on"], run["last_on"], run["last_task"] = -NEVER, NEVER // 2, len(arrays.tasks)
    run["sets"], run["cells"], run["most_rest"], run["rest_credit"] = 1, cells, rest, 1
    run["cell"] = (int(limits["most_use"]) + rest) // (cells - 3) + 1
    return run


def make_arcs(arrays: RuleArrays, subproblem: Subproblem, links: Links, run: Any) -> Arcs:
    arcs = Arcs(np.empty_like(links.starts), np.empty(links.starts[-1] + 1, ARC))
    fill_arcs(arrays, subproblem, links, run, arcs)
    return arcs


def label_store(num_tasks: int, num_labels: int, depth: int) -> LabelStore:
    """This thread's. It holds until the thread asks for another."""
    return LabelStore(
        _kept("labels", num_labels + 1, LABEL),
        _kept("exits", num_labels + 1, EXIT),
        np.empty(num_tasks + 1, np.int32),
        np.empty(num_tasks, np.int32),
        np.empty(NUM_CLASSES, np.int32),
        np.empty(1, STEP),
        np.empty(num_tasks, np.int32),
        np.empty(max(depth, NUM_CLASSES)),
        np.zeros(1),
    )


def run_pass(
    arrays: RuleArrays, subproblem: Subproblem, arcs: Arcs, nexts: Ints, prices: Floats, run: Any, room: int
) -> Candidates:
    """`nexts` has the task on which a driver may stay with the bus, and `room` is in labels."""
    num_tasks, span = len(arrays.tasks), int(run["last_task"] - run["first_task"])
    rows = int(run["sets"]) * NUM_TABLES * span * int(subproblem.limits[0]["layers"])
    cells = _kept("cells", rows * (int(run["cells"]) + LANES) + LANES, np.float32)
    fill_completion_bounds(arrays, subproblem, arcs, prices, run, nexts, cells)
    work, found = (
        label_store(num_tasks, room, run["depth"]),
        room_for(num_tasks, span * int(run["per_task"]), 24),
    )
    return first_of(
        found, label_tasks(arrays, subproblem, arcs, prices, run, cells, work, new_scratch(arrays), found)
    )


def room_for(num_tasks: int, count: int, size: int) -> Candidates:
    return Candidates(
        num_tasks, np.empty(count + 1, np.int32), np.empty(count * size, np.int32), np.empty(count)
    )


def first_of(found: Candidates, count: int) -> Candidates:
    return Candidates(
        found.num_tasks, found.starts[: count + 1], found.tasks[: found.starts[count]], found.costs[:count]
    )
