"""Kernels on the gap between two tasks of a duty: lateness, then free time and travel, then a handover."""

from typing import Any

from transit_crew.model.compiled import compiled_inline
from transit_crew.rules.generation.arrays import records as t
from transit_crew.rules.generation.arrays.records import Records, RuleArrays


@compiled_inline
def _travels(arrays: RuleArrays, a: Any, b: Any) -> bool:
    return bool(a.next != b.serial or arrays.shape[0].travels_with_bus)


@compiled_inline
def travel_time(arrays: RuleArrays, a: Any, b: Any) -> int:
    return int(arrays.travel[a.period, a.end_place, b.start_place]) if _travels(arrays, a, b) else 0


@compiled_inline
def is_by_car(arrays: RuleArrays, a: Any, b: Any) -> bool:
    return bool(_travels(arrays, a, b) and arrays.by_car[a.period, a.end_place, b.start_place])


@compiled_inline
def _spare_time(arrays: RuleArrays, a: Any, b: Any) -> int:
    return int(b.start - a.end - travel_time(arrays, a, b) - (0 if a.next == b.serial else b.handover))


@compiled_inline
def late_time(arrays: RuleArrays, a: Any, b: Any) -> int:
    """A late bus leaves late, so with the same bus it takes no more than there is."""
    return int(min(a.late, max(_spare_time(arrays, a, b), 0)) if a.late and a.next == b.serial else a.late)


@compiled_inline
def travels_first(a: Any, b: Any) -> bool:
    """Whether the far end of a gap suits a break better."""
    return bool(b.start_bits > a.end_bits)


@compiled_inline
def free_time(arrays: RuleArrays, a: Any, b: Any) -> int:
    """What is left of the gap between two tasks; negative if one driver may not work both."""
    shape, gap, late = arrays.shape[0], b.start - a.end, late_time(arrays, a, b)
    free = _spare_time(arrays, a, b) - late
    if free < 0 or gap < shape.min_gap or (shape.one_depot and a.depot != b.depot):
        return -1
    free = max(free - (b.start_not_break if travels_first(a, b) else a.end_not_break), 0)
    if a.next != b.serial:
        if shape.change_needs_break and free < shape.break_from:
            return -1
        if gap - late < shape.change_gap and a.block != b.block and a.end_place == b.start_place:
            return -1
    if free >= shape.break_from and not (a.end_bits | b.start_bits) & t.BREAK_PLACE:
        return -1
    return int(free)


@compiled_inline
def can_follow(arrays: RuleArrays, a: int, b: int) -> bool:
    """Whether task `b` may come straight after task `a`, as far as that pair alone can tell."""
    return a < b and free_time(arrays, arrays.tasks[a], arrays.tasks[b]) >= 0


@compiled_inline
def is_layover(shape: Any, a: Any, b: Any, free: int) -> bool:
    """Whether the driver waits with the bus. Unpaid time at the depot is time off instead."""
    return bool(a.next == b.serial and (free < shape.unpaid_from or not a.ends_at_depot))


@compiled_inline
def ends_piece(shape: Any, a: Any, b: Any) -> bool:
    return bool(a.next != b.serial or b.start - a.end >= shape.piece_wait)


@compiled_inline
def is_tight(arrays: RuleArrays, a: Any, b: Any) -> bool:
    return bool(a.next != b.serial and _spare_time(arrays, a, b) - a.late < arrays.shape[0].slack)


@compiled_inline
def is_remote_break(shape: Any, a: Any, b: Any, free: int) -> bool:
    """For a gap between two pieces."""
    return bool(free >= shape.break_from and (b.starts_remote if travels_first(a, b) else a.ends_remote))


@compiled_inline
def counted_by(rules: Records, a: Any, b: Any, is_break: bool) -> int:
    """A bit for each break rule for which the gap between two tasks counts."""
    bits = a.end_bits | b.start_bits
    for r in range(len(rules)):
        if not (is_break or rules[r].layovers):
            bits &= ~(1 << r)
    return int(bits)


@compiled_inline
def unpaid_time(shape: Any, free: int) -> int:
    return int(max(free - shape.paid_part, 0)) if free >= shape.unpaid_from else 0


@compiled_inline
def idle_time(shape: Any, a: Any, b: Any, free: int) -> int:
    """The part of a gap that is not work."""
    return free if free >= shape.not_work_from and (a.end_bits | b.start_bits) & t.ALLOWS_BREAKS else 0


@compiled_inline
def is_rest(shape: Any, a: Any, b: Any, free: int) -> bool:
    """Whether a gap's free time may come off as `unpaid_rest`."""
    is_short = free < min(shape.unpaid_from, shape.not_work_from, shape.split_from)
    return bool(is_short and (a.end_bits | b.start_bits) & t.ALLOWS_BREAKS != 0)
