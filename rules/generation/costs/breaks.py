"""Kernels that judge a duty's pauses under each kind of break rule."""

from typing import Any

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import (
    CONTINUOUS,
    MEAL,
    NEVER,
    RATIO,
    TOTAL,
    CostingScratch,
    Records,
)
from transit_crew.rules.schema.breaks import MOST_PATTERNS


@compiled_inline
def clear_patterns(parts_done: Any) -> None:
    for p in range(MOST_PATTERNS):
        parts_done[p] = 0


@compiled_inline
def completes_pattern(rule: Any, parts_done: Any, length: int) -> bool:
    """Give one more pause to each pattern of a continuous rule. Completing one starts them all afresh."""
    is_complete = length >= rule.full_pause
    for p in range(0 if is_complete else rule.num_patterns):
        if length >= rule.patterns[p, parts_done[p]]:
            parts_done[p] += 1
            is_complete |= rule.patterns[p, parts_done[p]] == 0
    if is_complete:
        clear_patterns(parts_done)
    return bool(is_complete)


@compiled_inline
def _keeps_continuous(
    rule: Any, bit: int, scratch: CostingScratch, count: int, sign_on: int, sign_off: int
) -> bool:
    pauses, clock, running_since = scratch.pauses, 0, sign_on
    clear_patterns(scratch.parts_done)
    for p in range(count):
        pause = pauses[p]
        start = pause.start + (0 if rule.with_travel else pause.lead)
        clock += start - running_since if rule.on_work else pause.driving_before
        running_since = start
        if clock > rule.most:
            return False
        length = pause.free + (pause.travel if rule.with_travel else 0)
        if pause.bits & bit and length >= rule.min_part:
            running_since += length
            if completes_pattern(rule, scratch.parts_done, length):
                clock = 0
    clock += sign_off - running_since if rule.on_work else pauses[count].driving_before
    return bool(clock <= rule.most)


@compiled_inline
def has_total(rule: Any, bit: int, pauses: Records, count: int, sign_on: int) -> bool:
    """Whether the pauses are those that a `total` rule asks for, whether or not it applies."""
    total = longest = in_splits = 0
    is_early = rule.first_by == NEVER
    for p in range(count):
        pause = pauses[p]
        if pause.bits & bit and pause.free >= rule.min_part and (rule.splits or not pause.is_split):
            total += pause.free
            longest = max(longest, pause.free)
            is_early |= pause.start + pause.lead - sign_on - in_splits <= rule.first_by
        if pause.is_split:
            in_splits += pause.free
    return bool(is_early and total >= rule.total and longest >= rule.one_part)


@compiled_inline
def _keeps_window(rule: Any, bit: int, pauses: Records, count: int) -> bool:
    opened = closed = driving = total = pending = 0
    for p in range(count + 1):
        pause = pauses[p]
        if pause.driving_before:  # only a pause with driving on both sides of it is inside the window
            if driving:
                total += pending
            else:
                opened = pause.start - pause.driving_before
            closed, driving, pending = pause.start, driving + pause.driving_before, 0
        if p == count or (pause.bits & bit and pause.free >= rule.reset):
            if driving > rule.driving_over and (closed - opened > rule.window or total < rule.total):
                return False
            driving = total = 0
        elif pause.bits & bit and pause.free >= rule.min_part:
            pending += pause.free
    return True


@compiled_inline
def _keeps_ratio(rule: Any, bit: int, pauses: Records, count: int) -> bool:
    total, driving = 0, pauses[count].driving_before
    for p in range(count):
        driving += pauses[p].driving_before
        if pauses[p].bits & bit and pauses[p].free >= rule.min_part:
            total += pauses[p].free
    return bool(total * rule.one_in >= driving)


@compiled_inline
def _keeps_meal(rule: Any, bit: int, pauses: Records, count: int, sign_on: int, sign_off: int) -> bool:
    origin = sign_on if rule.from_sign_on else 0
    earliest, latest = origin + rule.earliest, origin + rule.latest
    if sign_on > earliest or sign_off < latest:
        return True
    for p in range(count):
        pause = pauses[p]
        start = pause.start + pause.lead
        if pause.bits & bit and min(start + pause.free, latest) - max(start, earliest) >= rule.length:
            return True
    return False


@compiled_leaf
def kept_rules(
    rules: Records, scratch: CostingScratch, count: int, sign_on: int, sign_off: int, work: int
) -> int:
    """A bit for each break rule that the duty keeps. `pauses[count]` marks the end of its last task."""
    pauses, kept = scratch.pauses, 0
    for r in range(len(rules)):
        rule, bit = rules[r], 1 << r
        if rule.kind == CONTINUOUS:
            is_kept = _keeps_continuous(rule, bit, scratch, count, sign_on, sign_off)
        elif rule.kind == TOTAL:
            is_kept = work < rule.work_from or has_total(rule, bit, pauses, count, sign_on)
        elif rule.kind == RATIO:
            is_kept = _keeps_ratio(rule, bit, pauses, count)
        elif rule.kind == MEAL:
            is_kept = _keeps_meal(rule, bit, pauses, count, sign_on, sign_off)
        else:
            is_kept = _keeps_window(rule, bit, pauses, count)
        kept |= bit if is_kept else 0
    return kept
