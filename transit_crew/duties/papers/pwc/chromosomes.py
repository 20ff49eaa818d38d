"""Piece-of-work coding and its operators. A gene is a task, and its value the duty that covers it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.duties.random_numbers import Integer, RandomStream, random_below, random_fraction
from transit_crew.duties.selection.columns import Picks, holders_by_task
from transit_crew.duties.selection.pool import SelectionPool
from transit_crew.model.candidates import Floats, Ints
from transit_crew.model.compiled import compiled_inline

LEFTOVER = -1
CRITERIA = ("cost", "leftovers", "leftover_groups", "leftover_minutes", "deviation")
CRITERIA_RECORD = np.dtype([(name, np.float64) for name in CRITERIA])

Criteria = NDArray[np.void]  # a `CRITERIA_RECORD` for each chromosome

_MASK_BITS = 64  # tasks


class PoolArrays(NamedTuple):
    """The pool as the operators read it, and their working space."""

    starts: Ints
    tasks: Ints
    costs: Floats
    holder_starts: Ints
    holders: Ints
    masks: NDArray[np.uint64]  # for each candidate, a bit for each of its tasks among the first few
    duty_lengths: Floats
    task_lengths: Floats
    previous_tasks: Ints  # on the same bus, or -1
    next_tasks: Ints
    duty_buffer: Ints  # room for candidates
    task_buffer: Ints  # room for tasks


class LengthTargets(NamedTuple):
    """In minutes; NaN for none."""

    duty: float
    leftover_group: float


def make_arrays(pool: SelectionPool) -> PoolArrays:
    """In a matrix, each task is a minute long and on a bus of its own."""
    candidates, details, num_tasks = pool.candidates, pool.details, pool.candidates.num_tasks
    holder_starts, holders = holders_by_task(candidates)
    bits = np.where(
        candidates.tasks < _MASK_BITS, np.uint64(1) << (candidates.tasks % _MASK_BITS).astype(np.uint64), 0
    )
    masks = np.bitwise_or.reduceat(bits.astype(np.uint64), candidates.starts[:-1])
    next_tasks = details.next_tasks if details else np.full(num_tasks, -1, np.int32)
    previous_tasks = np.full(num_tasks, -1, np.int32)
    previous_tasks[next_tasks[next_tasks >= 0]] = np.flatnonzero(next_tasks >= 0)
    return PoolArrays(
        candidates.starts,
        candidates.tasks,
        candidates.costs,
        holder_starts,
        holders,
        masks,
        details.duty_lengths if details else np.diff(candidates.starts).astype(np.float64),
        details.task_lengths if details else np.ones(num_tasks),
        previous_tasks,
        next_tasks,
        np.zeros(len(candidates.costs) + 2 * num_tasks, np.int32),
        np.zeros(num_tasks, np.int32),
    )


def duties_of(genes: Ints) -> Picks:
    return np.unique(genes[genes != LEFTOVER]).astype(np.int64)


@compiled_inline
def _is_available(arrays: PoolArrays, genes: Ints, duty: int) -> bool:
    for cell in range(arrays.starts[duty], arrays.starts[duty + 1]):
        if genes[arrays.tasks[cell]] != LEFTOVER:
            return False
    return True


@compiled_inline
def _write(arrays: PoolArrays, genes: Ints, duty: Integer, value: Integer) -> None:
    for cell in range(arrays.starts[duty], arrays.starts[duty + 1]):
        genes[arrays.tasks[cell]] = value


@compiled_inline
def _draw(items: Ints, count: int, stream: RandomStream) -> int:
    """Any of the first so many items. It moves to the last of those places."""
    place = random_below(stream, count)
    items[place], items[count - 1] = items[count - 1], items[place]
    return int(np.int64(items[count - 1]))


@compiled_inline
def _list_duties(arrays: PoolArrays, genes: Ints, count: Integer) -> int:
    """Add a chromosome's duties to the first `count` of the buffer."""
    for task in range(len(genes)):
        if genes[task] != LEFTOVER and arrays.tasks[arrays.starts[genes[task]]] == task:
            arrays.duty_buffer[count] = genes[task]
            count += 1
    return int(count)


@compiled_inline
def _filter_by_mask(arrays: PoolArrays, items: Ints, covered: np.uint64) -> int:
    """Put in the buffer the duties whose masks are clear: a quick first test, since it has no branch."""
    count = np.uint64(0)
    for place in range(np.uint64(len(items))):
        arrays.duty_buffer[count] = duty = items[place]
        count += np.uint64(arrays.masks[np.uint32(duty)] & covered == 0)
    return int(np.int64(count))


@compiled_inline
def _insert_at_random(arrays: PoolArrays, genes: Ints, count: int, stream: RandomStream) -> None:
    """Into an empty chromosome, each of the buffer's first `count` duties that is available when drawn."""
    for task in range(len(genes)):
        genes[task] = LEFTOVER
    while count:
        duty = _draw(arrays.duty_buffer, count, stream)
        count -= 1
        if _is_available(arrays, genes, duty):
            _write(arrays, genes, duty, duty)
            if len(genes) <= _MASK_BITS:
                count = _filter_by_mask(arrays, arrays.duty_buffer[:count], arrays.masks[duty])


@compiled_inline
def _fill(
    arrays: PoolArrays, genes: Ints, pick_scores: Floats, banned: Integer, stream: RandomStream
) -> None:
    """For each leftover, in random order, the available duty of lowest score; any, of equals."""
    count, covered = np.int64(0), np.uint64(0)
    for task in range(len(genes)):
        if genes[task] == LEFTOVER:
            arrays.task_buffer[count] = task
            count += 1
        elif task < _MASK_BITS:
            covered |= np.uint64(1) << np.uint64(task)
    for left in range(count, 0, -1):
        task = _draw(arrays.task_buffer, left, stream)
        if genes[task] != LEFTOVER:
            continue
        holders = arrays.holders[arrays.holder_starts[task] : arrays.holder_starts[task + 1]]
        least, ties = np.inf, 0
        for place in range(_filter_by_mask(arrays, holders, covered)):
            duty = int(np.int64(arrays.duty_buffer[place]))
            if pick_scores[duty] <= least and duty != banned and _is_available(arrays, genes, duty):
                ties, least = ties + 1 if pick_scores[duty] == least else 1, pick_scores[duty]
                arrays.duty_buffer[ties - 1] = duty
        if ties:
            duty = int(np.int64(arrays.duty_buffer[random_below(stream, np.int64(ties))]))
            _write(arrays, genes, duty, duty)
            covered |= arrays.masks[duty]


@compiled_inline
def create(arrays: PoolArrays, genes: Ints, stream: RandomStream) -> None:
    """Random construction: draw the pool's duties in turn, and insert each that is available."""
    for duty in range(len(arrays.costs)):
        arrays.duty_buffer[duty] = duty
    _insert_at_random(arrays, genes, len(arrays.costs), stream)


@compiled_inline
def cross(
    arrays: PoolArrays, first: Ints, second: Ints, child: Ints, pick_scores: Floats, stream: RandomStream
) -> None:
    """Two-phase crossover: the parents' duties while any is available, and then the pool's."""
    count = _list_duties(arrays, second, _list_duties(arrays, first, np.int64(0)))
    _insert_at_random(arrays, child, count, stream)
    _fill(arrays, child, pick_scores, np.int64(-1), stream)


@compiled_inline
def mutate(arrays: PoolArrays, genes: Ints, rate: float, pick_scores: Floats, stream: RandomStream) -> None:
    """Basic mutation: genes lose their duties at this rate. The last that is lost may not return."""
    position, removed = 0.0, np.int64(-1)
    while rate > 0:
        # The number of genes before the next that is hit has a geometric distribution.
        position += np.log(1 - random_fraction(stream)) / np.log1p(-rate)
        if position >= len(genes):
            break
        if genes[int(position)] != LEFTOVER:
            removed = np.int64(genes[int(position)])
            _write(arrays, genes, removed, np.int64(LEFTOVER))
        position = np.floor(position) + 1
    if removed >= 0:
        _fill(arrays, genes, pick_scores, removed, stream)


@compiled_inline
def improve(arrays: PoolArrays, genes: Ints) -> None:
    """Improve mutation: give each leftover to the duty beside it, if the pool has a duty with all of both."""
    for task in range(len(genes)):
        for beside in (arrays.previous_tasks[task], arrays.next_tasks[task]):
            if genes[task] != LEFTOVER or beside < 0 or genes[beside] == LEFTOVER:
                continue
            old, best = genes[beside], np.int64(-1)
            for entry in range(arrays.holder_starts[task], arrays.holder_starts[task + 1]):
                duty, missing = arrays.holders[entry], arrays.starts[old + 1] - arrays.starts[old]
                for cell in range(arrays.starts[duty], arrays.starts[duty + 1]):
                    gene = genes[arrays.tasks[cell]]
                    missing += -1 if gene == old else 0 if gene == LEFTOVER else len(genes)
                if not missing and (best < 0 or arrays.costs[duty] < arrays.costs[best]):
                    best = np.int64(duty)
            if best >= 0:
                _write(arrays, genes, best, best)


@compiled_inline
def measure(arrays: PoolArrays, genes: Ints, targets: LengthTargets, criteria: np.void) -> None:
    """Fill in the chromosome's five criteria of fitness. A group is a run of leftovers on one bus."""
    cost = leftovers = groups = minutes = deviation = 0.0
    for task in range(len(genes)):
        duty, before = genes[task], arrays.previous_tasks[task]
        if duty != LEFTOVER:
            if arrays.tasks[arrays.starts[duty]] == task:
                cost += arrays.costs[duty]
                deviation += 0.0 if np.isnan(targets.duty) else abs(arrays.duty_lengths[duty] - targets.duty)
        elif before < 0 or genes[before] != LEFTOVER:
            member, length = np.int64(task), 0.0
            while member >= 0 and genes[member] == LEFTOVER:
                leftovers, length = leftovers + 1, length + arrays.task_lengths[member]
                member = np.int64(arrays.next_tasks[member])
            groups, minutes = groups + 1, minutes + length
            deviation += 0.0 if np.isnan(targets.leftover_group) else abs(length - targets.leftover_group)
    criteria["cost"] = cost
    criteria["leftovers"] = leftovers
    criteria["leftover_groups"] = groups
    criteria["leftover_minutes"] = minutes
    criteria["deviation"] = deviation
