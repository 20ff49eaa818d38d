"""Gene recombination: kernels that join two shifts into one, or exchange work between two."""

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import Records, RuleArrays, record
from transit_crew.rules.generation.costs.gaps import can_follow, travel_time
from transit_crew.rules.generation.local_search.shifts import (
    FIRST_TRIAL,
    LEAST_GAIN,
    SECOND_TRIAL,
    ShiftCosting,
    Shifts,
    Slots,
    append,
    open_slot,
    try_move,
)

# Positions in two shifts, and whether the earlier part of each can go on with the later part of the other.
CROSSING = record("x_to_y y_to_x", "", ("x", "i8"), ("y", "i8"))


@compiled_inline
def deadheads_between(arrays: RuleArrays, a: int, b: int) -> int:
    """1 if the driver must ride or travel from task `a` to `b`, 0 if not, and -1 if `b` cannot follow."""
    return int(travel_time(arrays, arrays.tasks[a], arrays.tasks[b]) > 0) if can_follow(arrays, a, b) else -1


@compiled_inline
def _merge(arrays: RuleArrays, shifts: Shifts, x: int, y: int, deadheads: int) -> bool:
    """Make one trial shift of the tasks of two, with so many new deadheads at most."""
    members, p, q = shifts.members, shifts.slots[x].size, shifts.slots[y].size
    if p + q > members.shape[1]:
        return False
    shifts.slots[FIRST_TRIAL].size = shifts.slots[SECOND_TRIAL].size = 0
    i = j = 0
    last, was_x = -1, False
    while i < p or j < q:
        is_x = j == q or (i < p and members[x, i] < members[y, j])
        task = members[x, i] if is_x else members[y, j]
        if last >= 0 and is_x != was_x:
            needed = deadheads_between(arrays, last, task)
            deadheads -= needed
            if needed < 0 or deadheads < 0:
                return False
        append(shifts, FIRST_TRIAL, task)
        i, j, last, was_x = i + is_x, j + (not is_x), task, is_x
    return True


@compiled_leaf
def recombine(costing: ShiftCosting, shifts: Shifts, order: Slots, deadheads: int) -> int:
    """First fit: join each shift, in this order, with the first that it can take. Returns the joins made.

    One deadhead lets a shift follow another from a different place; two let it lie in the other's break.
    """
    saved = 0
    for k in range(len(order)):
        x = order[k]
        for y in order[k + 1 :]:
            one, other = shifts.slots[x], shifts.slots[y]
            is_open = one.size > 0 and other.size > 0 and (one.is_stale or other.is_stale)
            has_room = one.busy + other.busy <= costing.most_work
            if is_open and has_room and _merge(costing.arrays, shifts, x, y, deadheads):
                saved += try_move(costing, shifts, x, y, 0.0, LEAST_GAIN)
    return saved


@compiled_inline
def _leads_to(arrays: RuleArrays, shifts: Shifts, x: int, i: int, y: int, j: int) -> bool:
    """Whether the tasks of shift `x` before position `i` can go on with those of `y` from position `j`."""
    members = shifts.members
    return i == 0 or j == shifts.slots[y].size or can_follow(arrays, members[x, i - 1], members[y, j])


@compiled_inline
def _crossings(arrays: RuleArrays, shifts: Shifts, x: int, y: int, points: Records) -> int:
    """List the pairs of positions at which one of two shifts could go on as the other."""
    tasks, members, p, q = arrays.tasks, shifts.members, shifts.slots[x].size, shifts.slots[y].size
    count = first = 0
    for i in range(p + 1):
        while i > 0 and first < q and tasks[members[y, first]].start < tasks[members[x, i - 1]].start:
            first += 1
        for j in range(first, q + 1):
            is_past = i < p and j > 0 and tasks[members[y, j - 1]].start > tasks[members[x, i]].start
            if is_past or count == len(points):
                break
            point = points[count]
            point.x, point.y = i, j
            point.x_to_y = _leads_to(arrays, shifts, x, i, y, j)
            point.y_to_x = _leads_to(arrays, shifts, y, j, x, i)
            count += point.x_to_y or point.y_to_x
    return count


@compiled_inline
def _append_run(shifts: Shifts, trial: int, slot: int, start: int, stop: int) -> None:
    for position in range(start, stop):
        append(shifts, trial, shifts.members[slot, position])


@compiled_inline
def _splice(shifts: Shifts, trial: int, outer: tuple[int, int, int], inner: tuple[int, int, int]) -> bool:
    """Make a trial shift of `outer` with a run of its positions replaced by a run of `inner`'s."""
    (x, start, stop), (y, first, last) = outer, inner
    size = shifts.slots[x].size
    if size - (stop - start) + last - first > shifts.members.shape[1]:
        return False
    shifts.slots[trial].size = 0
    _append_run(shifts, trial, x, 0, start)
    _append_run(shifts, trial, y, first, last)
    _append_run(shifts, trial, x, stop, size)
    return True


@compiled_leaf
def _exchange_pair(
    costing: ShiftCosting, shifts: Shifts, x: int, y: int, points: Records, lean: float, slack: float
) -> bool:
    """Swap the work between two crossings, for the first two with which that loses less than `slack`."""
    count = _crossings(costing.arrays, shifts, x, y, points)
    for k in range(1, count):  # the first is the start of both, and to swap heads is to swap tails
        early = points[k]
        for late in points[k + 1 : count]:
            x_gives, y_gives = late.x > early.x, late.y > early.y
            if late.y < early.y or (x_gives and not (early.y_to_x and late.x_to_y)):
                continue
            if y_gives and not (early.x_to_y and late.y_to_x):
                continue
            of_x, of_y = (x, early.x, late.x), (y, early.y, late.y)
            if (
                _splice(shifts, FIRST_TRIAL, of_x, of_y)
                and _splice(shifts, SECOND_TRIAL, of_y, of_x)
                and try_move(costing, shifts, x, y, lean, LEAST_GAIN - slack)
            ):
                return True
    return False


@compiled_leaf
def exchange(
    costing: ShiftCosting,
    shifts: Shifts,
    order: Slots,
    partners: int,
    points: Records,
    lean: float,
    slack: float,
) -> int:
    """Cross-exchange: try each stale shift with the next few in this order, and by itself. Counts moves."""
    moves = 0
    for k in range(len(order)):
        x = int(order[k])
        if not shifts.slots[x].is_stale:
            continue
        shifts.slots[x].is_stale = False
        for step in range(1, min(partners + 1, len(order))):
            y = int(order[(k + step) % len(order)])
            if shifts.slots[x].size and shifts.slots[y].size:
                moves += _exchange_pair(costing, shifts, x, y, points, lean, slack)
        if shifts.used[0] < len(shifts.slots):
            is_split = _exchange_pair(costing, shifts, x, open_slot(shifts), points, lean, 0.0)
            shifts.used[0] -= not is_split
            moves += is_split
    return moves
