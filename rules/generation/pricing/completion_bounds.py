"""Completion bounds: lower bounds on the reduced cost of finishing a half-built duty.

They are tables over (last task, spells or pieces so far, cell of `use`), filled backwards in time. Cells are
fixed on the time of day at which the duty would have begun had all of it been use, so a link that is all use
moves no label between cells, and rounding costs nothing there.

Unpaid rest has a cap, which a table cannot carry. So the first set of tables counts rest as use, and is read
as if all that the cap allows had come off. A proof adds a second, which takes off each rest with no cap on
their sum, and believes the higher.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER, Records, RuleArrays, record
from transit_crew.rules.generation.costs.gaps import ends_piece, is_rest, unpaid_time
from transit_crew.rules.generation.pricing.cells import LANES, Cells, cells_up, clear_cells, lower_cells
from transit_crew.rules.generation.pricing.links import Links, alighting_cost, charge, link_cost, link_free
from transit_crew.rules.generation.pricing.subproblems import GRAIN, MOST_COUNTED, Subproblem

# One labelling pass. It builds the duties that sign on from `first_on` to `last_on`, out of the tasks
# from `first_task` up to `last_task`, and keeps those whose reduced cost is below `threshold`.
# With a `depth`, a task keeps its first `apart` labels and up to `depth` undominated ones, while `patience`
# lasts. Without, it keeps one of each class, or of each of its lanes, up to `beam` in all,
# and none that ranks `width` behind the task's best.
# Each of its `sets` of tables has `cells` of `cell` seconds, from a use of minus `most_rest`. They take use
# to be `rounding` into its cell: 0 for a true bound.
PASS = record(
    "first_on last_on first_task last_task sets cells cell most_rest rounding "
    "depth apart beam salt lane_mask per_task",
    "patience threshold slack rest_credit width "
    "spread_bias fatigue_bias use_scale idle_scale fatigue_scale offset noise",
)

# The bounds at a task for a driver who goes on to another bus or a later part of this one; who ends the spell
# in any way; who has just begun a piece; and who may do anything.
LEAVE, END, ENTER, STAY = range(4)
NUM_TABLES = 4

# A link as a pass sees it: the least that it costs, and by how many cells it moves a label in each set.
ARC = record("before", "", ("cost", "f4"), ("shifts", "i2", 2))
STAYS = -math.inf  # the cost of the arc to the bus's next task, which the tables follow by themselves


class Arcs(NamedTuple):
    """Those that lead to task `b` are `arcs[starts[b]:starts[b + 1]]`."""

    starts: Ints
    arcs: Records


@compiled_inline
def row_of(run: Any, limits: Any, which: int, table: int, j: int, layer: int) -> int:
    """Where a row begins. After its cells come `LANES` of infinity, for a row that is read shifted."""
    rows = (which * NUM_TABLES + table) * (run.last_task - run.first_task) + j - run.first_task
    return int((rows * limits.layers + min(layer, limits.layers - 1)) * (run.cells + LANES) + LANES)


@compiled_inline
def cell_of(run: Any, end: int, use: int) -> int:
    """Cell 0 repeats cell 1, for a link whose rounding moves a label down."""
    return int(min(1 + cells_up(end, run.cell) - cells_up(end - use - run.most_rest, run.cell), run.cells))


@compiled_inline
def task_cost(limits: Any, task: Any, price: float) -> float:
    return float(limits.per_spread * (task.end - task.start) + limits.per_driving * task.driving - price)


@compiled_inline
def closing_cost(subproblem: Subproblem, task: Any, use: int, spread: int) -> float:
    """What ending the duty with this task adds, given its use and spread up to the task's end."""
    limits, lag = subproblem.limits[0], task.sign_off - task.end
    use, spread = use + (0 if limits.tracks_driving else lag), spread + lag
    if task.sign_off == NEVER or max(use, spread) > limits.most_spread:
        return math.inf
    if not limits.earliest_off <= task.sign_off <= limits.latest_off:
        return math.inf
    fixed = limits.per_spread * lag + limits.per_travel * task.travel_off
    fixed += alighting_cost(limits, task) + charge(limits.per_car_journeys, task.car_off != 0)
    return float(
        fixed + subproblem.use_cost[max(use, 0) // GRAIN] + subproblem.spread_cost[max(spread, 0) // GRAIN]
    )


@compiled_inline
def _unused(shape: Any, limits: Any, run: Any, which: int, a: Any, b: Any, free: int) -> int:
    """The time from the end of `a` to the end of `b` that is not use."""
    if limits.tracks_driving:
        return int(b.end - a.end - b.driving)
    if which and is_rest(shape, a, b, free):
        rest = min(free, b.start - run.first_on - shape.rest_margin, run.most_rest)
        return int(rest if free >= shape.rest_part and rest > 0 else 0)
    return unpaid_time(shape, free)


@compiled_inline
def _shift(run: Any, a: Any, b: Any, unused: int) -> int:
    return cells_up(b.end, run.cell) - cells_up(a.end, run.cell) - cells_up(unused - run.rounding, run.cell)


@compiled_inline
def _least_cost(arrays: RuleArrays, limits: Any, a: Any, b: Any, free: int) -> float:
    """Of a link, with the counts other than spells and pieces at their cheapest."""
    shape, cost = arrays.shape[0], link_cost(arrays, limits, a, b, free)
    cost += limits.stretches_cost[2] if free >= shape.break_from else 0.0
    cost += limits.vehicle_changes_cost[1] if a.block != b.block else 0.0
    return float(cost + (limits.splits_cost[1] if free >= shape.split_from else 0.0))


@compiled_inline
def _spell_cost(limits: Any, layer: int, is_new_piece: bool) -> float:
    """The least that one more spell costs."""
    count = min(layer + 2, MOST_COUNTED)
    spell = limits.spells_cost[2 if limits.layers_are_pieces else count]
    return float(spell + charge(limits.pieces_cost[count if limits.layers_are_pieces else 2], is_new_piece))


@compiled_leaf
def fill_arcs(arrays: RuleArrays, subproblem: Subproblem, links: Links, run: Any, arcs: Arcs) -> None:
    """The links that the subproblem has a use for. They serve any pass that begins no earlier."""
    tasks, shape, limits, size = arrays.tasks, arrays.shape[0], subproblem.limits[0], 0
    arcs.starts[0] = 0
    for j in range(len(tasks)):
        b = tasks[j]
        for k in range(links.starts[j], links.starts[j + 1]):
            a, arc = tasks[links.before[k]], arcs.arcs[size]
            free = link_free(arrays, limits, a, b)
            if free >= 0:
                cost = _least_cost(arrays, limits, a, b, free)
                arc.before, arc.cost = links.before[k], STAYS if a.next == b.serial else cost
                for which in range(run.sets):
                    shift = _shift(run, a, b, _unused(shape, limits, run, which, a, b, free))
                    arc.shifts[which] = min(shift, run.cells)
                size += cost < math.inf
        arcs.starts[j + 1] = size


@compiled_inline
def _end_spell(
    arrays: RuleArrays, subproblem: Subproblem, prices: Floats, run: Any, nexts: Ints, cells: Cells,
    which: int, j: int,
) -> None:  # fmt: skip
    """The best of signing off, of going on to other work, and of a break with the same bus."""
    shape, limits, a = arrays.shape[0], subproblem.limits[0], arrays.tasks[j]
    first, use = row_of(run, limits, which, END, j, 0), a.end - (cells_up(a.end, run.cell) + 1) * run.cell
    clear_cells(cells, first, limits.layers * (run.cells + LANES))
    for c in range(run.cells if a.sign_off - run.first_on >= limits.least_spread else 0):
        least = use + c * run.cell + run.rounding - run.most_rest
        cells[first + c] = closing_cost(subproblem, a, least, max(least, a.end - run.last_on))
    for layer in range(limits.layers - 1, -1, -1):
        row = row_of(run, limits, which, END, j, layer)
        lower_cells(cells, row, first, run.cells, 0.0)
        onward = row_of(run, limits, which, LEAVE, j, layer + 1)
        lower_cells(cells, row, onward, run.cells, _spell_cost(limits, layer, True))
    if 0 <= nexts[j] < run.last_task:
        b = arrays.tasks[nexts[j]]
        free = link_free(arrays, limits, a, b)
        if free >= shape.break_from:
            cost = _least_cost(arrays, limits, a, b, free) + task_cost(limits, b, prices[nexts[j]])
            shift = _shift(run, a, b, _unused(shape, limits, run, which, a, b, free))
            is_new_piece = ends_piece(shape, a, b)
            for layer in range(limits.layers):
                above = layer + (is_new_piece or not limits.layers_are_pieces)
                lower_cells(
                    cells,
                    row_of(run, limits, which, END, j, layer),
                    row_of(run, limits, which, ENTER if is_new_piece else STAY, nexts[j], above) + shift,
                    min(run.cells - shift, run.cells),
                    cost + _spell_cost(limits, layer, is_new_piece),
                )


@compiled_inline
def _stay_on_bus(
    arrays: RuleArrays, limits: Any, prices: Floats, run: Any, nexts: Ints, cells: Cells, which: int, j: int
) -> None:
    """The bound at task `j` is the best of ending the spell there or after any later task."""
    shape, first = arrays.shape[0], arrays.tasks[j]
    a, e, cost, unused = first, j, 0.0, 0
    enter, stay = row_of(run, limits, which, ENTER, j, 0), row_of(run, limits, which, STAY, j, 0)
    width = run.cells + LANES
    clear_cells(cells, enter, limits.layers * width)
    clear_cells(cells, stay, limits.layers * width)
    while True:
        has_next = 0 <= nexts[e] < run.last_task
        b = arrays.tasks[nexts[e] if has_next else e]
        free = link_free(arrays, limits, a, b) if has_next else -1
        # A short piece goes to STAY for now. One that may go on after a break is not yet short.
        is_short = a.end < first.short_until and (free < shape.break_from or ends_piece(shape, a, b))
        shift, end = _shift(run, first, a, unused), row_of(run, limits, which, END, e, 0)
        for row in range(0, limits.layers * width, width):
            count = min(run.cells - shift, run.cells)
            lower_cells(cells, (stay if is_short else enter) + row, end + row + shift, count, cost)
        if not 0 <= free < shape.break_from:
            break
        if b.end - first.start > min(limits.most_spell, limits.most_spread):
            break
        e = nexts[e]
        cost += link_cost(arrays, limits, a, b, free) + task_cost(limits, b, prices[e])
        unused += _unused(shape, limits, run, which, a, b, free)
        a = b
    for row in range(0, limits.layers * width, width):
        lower_cells(cells, stay + row, enter + row, run.cells, 0.0)
        lower_cells(cells, enter + row, stay + row, run.cells, limits.per_short_pieces)
        cells[enter + row], cells[stay + row] = cells[enter + row + 1], cells[stay + row + 1]


@compiled_leaf
def fill_completion_bounds(
    arrays: RuleArrays,
    subproblem: Subproblem,
    arcs: Arcs,
    prices: Floats,
    run: Any,
    nexts: Ints,
    cells: Cells,
) -> None:
    """Backward dynamic programming on a state-space relaxation."""
    limits, first_task, num_cells = subproblem.limits[0], run.first_task, run.cells
    stride = limits.layers * (num_cells + LANES)
    for which in range(run.sets):
        clear_cells(
            cells, row_of(run, limits, which, LEAVE, first_task, 0), (run.last_task - first_task) * stride
        )
        for j in range(run.last_task - 1, first_task - 1, -1):
            b = arrays.tasks[j]
            _end_spell(arrays, subproblem, prices, run, nexts, cells, which, j)
            for layer in range(limits.layers):
                row = row_of(run, limits, which, END, j, layer)
                cells[row] = cells[row + 1]
            _stay_on_bus(arrays, limits, prices, run, nexts, cells, which, j)
            own, reach = task_cost(limits, b, prices[j]), cell_of(run, b.end, b.end - run.first_on) + 2
            for layer in range(min(limits.layers - 1, 1), limits.layers):
                enter, top = row_of(run, limits, which, ENTER, j, layer), min(reach, num_cells)
                leave = row_of(run, limits, which, LEAVE, first_task, layer)
                while top > 0 and cells[enter + top - 1] == np.inf:
                    top -= 1
                for k in range(arcs.starts[j], arcs.starts[j + 1] if top else 0):
                    arc = arcs.arcs[np.uint64(k)]
                    if arc.before >= first_task and arc.cost != STAYS:
                        shift, row = arc.shifts[which], leave + (arc.before - first_task) * stride
                        lower_cells(cells, row, enter + shift, min(top - shift, num_cells), own + arc.cost)
