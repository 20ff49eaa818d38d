"""Labels: half-built duties, and how one grows by a task."""

import math
from typing import Any

from transit_crew.model.compiled import compiled_inline
from transit_crew.rules.generation.arrays.records import (
    NEVER,
    WHOLE_SPELLS,
    RuleArrays,
    record,
    with_names,
)
from transit_crew.rules.generation.costs.breaks import clear_patterns, completes_pattern
from transit_crew.rules.generation.costs.gaps import (
    counted_by,
    ends_piece,
    idle_time,
    is_layover,
    is_rest,
    late_time,
    travel_time,
    travels_first,
    unpaid_time,
)
from transit_crew.rules.generation.pricing.links import boarding_cost, charge
from transit_crew.rules.generation.pricing.subproblems import COUNTED, MOST_CLOCKS, MOST_COUNTED, Subproblem
from transit_crew.rules.schema.breaks import MOST_PATTERNS

NUM_COUNTS = len(COUNTED)
ORIGIN_CLASSES = 4
NUM_CLASSES = 4096

# What each count is multiplied by in the hash of a label's class.
COUNT_KEYS = tuple(pow(256, c, 1_000_000_007) for c in range(NUM_COUNTS))

# `score` is the reduced cost so far without pay; `rank` adds the completion bound. For each continuous break
# rule that it carries, a label has a clock and the parts done of each of the rule's patterns.
# `short_until` is -NEVER once its piece is long enough. `routes` is a hash, so it may show too few.
# `rest` is the most that has come off as unpaid rest. The `last_rest` of it began at `rest_from`, and counts
# only if the duty goes on long enough. The central cap holds for a sign-off from `central_off` on.
LABEL = record(
    "begin unpaid idle rest driving spell_start stretch_start short_until routes meal origin parent task "
    "last_rest rest_from central_off stands_for_others",
    "score rank",
    ("clock", "i4", MOST_CLOCKS),
    ("counts", "i2", NUM_COUNTS),
    ("parts_done", "i1", (MOST_CLOCKS, MOST_PATTERNS)),
)
LABEL = with_names(LABEL, "counts", COUNTED)
# A link, as far as it is the same for every label that crosses it. Its counts, 0 or 1, are added to theirs.
STEP = record(
    "start late gap free lead travel unpaid idle bits is_rest driving", "cost", ("counts", "i2", NUM_COUNTS)
)
STEP = with_names(STEP, "counts", COUNTED)


@compiled_inline
def describe_step(arrays: RuleArrays, a: Any, b: Any, free: int, step: Any) -> None:
    shape = arrays.shape[0]
    is_break = free >= shape.break_from
    is_new_spell = is_break or a.next != b.serial
    is_driven = shape.driving == WHOLE_SPELLS and not is_new_spell
    step.start, step.gap, step.free = a.end, b.start - a.end, free
    step.unpaid, step.idle = unpaid_time(shape, free), idle_time(shape, a, b, free)
    step.spells, step.stretches = is_new_spell, is_break
    step.vehicle_changes, step.splits = a.block != b.block, free >= shape.split_from
    is_parted = not is_layover(shape, a, b, free)
    step.capped_spells, step.capped_stretches = is_parted and is_new_spell, is_parted and is_break
    step.capped_splits = is_parted and free >= shape.split_from
    step.pieces, step.travel = ends_piece(shape, a, b), travel_time(arrays, a, b)
    step.late, step.lead = 0 if is_driven else late_time(arrays, a, b), step.travel * travels_first(a, b)
    step.bits = 0 if is_driven else counted_by(arrays.break_rules, a, b, is_break)
    step.is_rest = shape.rest_cap + shape.central_cap > 0 and not is_driven and is_rest(shape, a, b, free)
    step.driving = step.gap if is_driven else 0


@compiled_inline
def use_of(limits: Any, label: Any, end: int) -> int:
    return int(label.driving if limits.tracks_driving else end - label.begin - label.unpaid - label.rest)


@compiled_inline
def _run_clocks(subproblem: Subproblem, label: Any, driving: int, work: int) -> bool:
    for r in range(len(subproblem.clocks)):
        label.clock[r] += work if subproblem.clocks[r].on_work else driving
        if label.clock[r] > subproblem.clocks[r].most:
            return False
    return True


@compiled_inline
def _pause(
    subproblem: Subproblem, label: Any, start: int, free: int, gap: int, lead: int, travel: int, bits: int
) -> None:
    limits = subproblem.limits[0]
    for r in range(len(subproblem.clocks)):
        rule = subproblem.clocks[r]
        length = free + travel if rule.with_travel else free
        before = lead if rule.on_work and not rule.with_travel else 0
        label.clock[r] += before
        if not (bits & limits.clock_bits[r] and length >= rule.min_part) or label.clock[r] > rule.most:
            length = 0
        elif completes_pattern(rule, label.parts_done[r], length):
            label.clock[r] = 0
        label.clock[r] += gap - before - length if rule.on_work else 0
    if bits & limits.meal_bit:
        origin = label.begin if limits.meal_from_sign_on else 0
        start += lead
        inside = min(start + free, origin + limits.meal_latest) - max(start, origin + limits.meal_earliest)
        label.meal += inside if inside >= limits.meal_part else 0


@compiled_inline
def _count_bits(bits: int) -> int:
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@compiled_inline
def _work_task(arrays: RuleArrays, subproblem: Subproblem, label: Any, task: Any) -> bool:
    """Add the task itself to a label that has reached its start. False if that breaks a limit."""
    limits, since = subproblem.limits[0], task.start
    for k in range(task.first_layover, task.last_layover):
        start, end = arrays.layovers[k].start, arrays.layovers[k].end
        if not _run_clocks(subproblem, label, start - since, start - since):
            return False
        bits = arrays.shape[0].layover_bits * arrays.layovers[k].allows_breaks
        _pause(subproblem, label, start, end - start, end - start, 0, 0, bits)
        since = end
    label.driving += task.driving
    if task.end >= label.short_until or not limits.per_short_pieces:
        label.short_until = -NEVER
    if limits.most_routes < NEVER:
        label.routes |= task.route_bits
        if _count_bits(label.routes) > limits.most_routes:
            return False
    shape = arrays.shape[0]
    on_clock = task.end - label.begin - max(shape.rest_cap, shape.central_cap)
    return bool(
        _run_clocks(subproblem, label, task.end - since, task.end - since)
        and label.driving <= limits.most_driving
        and task.end - label.spell_start <= limits.most_spell
        and task.end - label.stretch_start <= limits.most_stretch
        and on_clock - label.idle <= limits.most_work
    )


@compiled_inline
def start_label(arrays: RuleArrays, subproblem: Subproblem, task: Any, cost: float, label: Any) -> bool:
    """Make the label of a duty that begins with this task, whose own reduced cost is `cost`."""
    limits, lead = subproblem.limits[0], task.start - task.sign_on
    label.score = cost + limits.per_spread * lead + limits.per_travel * task.travel_on
    label.score += limits.spells_cost[1] + limits.stretches_cost[1] + limits.pieces_cost[1]
    label.score += boarding_cost(limits, task) + charge(limits.per_car_journeys, task.car_on != 0)
    label.begin, label.origin, label.parent = task.sign_on, task.start_place, -1
    label.unpaid = label.idle = label.driving = label.meal = label.routes = 0
    label.short_until = task.short_until
    label.rest = label.last_rest = label.stands_for_others = 0
    label.rest_from, label.central_off = -NEVER, NEVER
    label.spell_start = label.stretch_start = task.start
    for c in range(NUM_COUNTS):
        label.counts[c] = 0
    label.spells = label.stretches = label.pieces = label.capped_spells = label.capped_stretches = 1
    for r in range(MOST_CLOCKS):
        label.clock[r] = 0
        clear_patterns(label.parts_done[r])
    return _run_clocks(subproblem, label, 0, lead) and _work_task(arrays, subproblem, label, task)


@compiled_inline
def rest_after(shape: Any, label: Any, step: Any) -> int:
    if not step.is_rest:
        return int(label.rest)
    part = min(step.free, step.start + step.late + step.lead + step.free - label.begin - shape.rest_margin)
    return int(
        min(label.rest + (part if part >= shape.rest_part else 0), max(shape.rest_cap, shape.central_cap))
    )


@compiled_inline
def _take_rest(shape: Any, old: Any, step: Any, end: int, new: Any) -> None:
    new.rest, new.last_rest, new.rest_from = rest_after(shape, old, step), old.last_rest, old.rest_from
    new.central_off, start = old.central_off, step.start + step.late + step.lead
    if new.rest > old.rest:
        new.last_rest, new.rest_from = new.rest - old.rest, max(start, old.begin + shape.rest_margin)
    if new.rest_from + max(new.last_rest, shape.rest_part) + shape.rest_margin <= end:
        new.last_rest, new.rest_from = 0, -NEVER
    central = max(start, old.begin + shape.central_margin) + shape.central_part
    if step.is_rest and central <= start + step.free:
        new.central_off = min(old.central_off, central + shape.central_margin)


@compiled_inline
def rest_at(shape: Any, label: Any, sign_off: int) -> int:
    """The most unpaid rest that the label's duty has if it signs off then, but for the lower cap."""
    last = sign_off - shape.rest_margin - label.rest_from
    return int(label.rest - label.last_rest + (min(last, label.last_rest) if last >= shape.rest_part else 0))


@compiled_inline
def rest_lost(shape: Any, limits: Any, label: Any, sign_off: int) -> int:
    """How much of the label's rest is paid after all if it signs off then."""
    if shape.rest_needs >= 0 and limits.meal_bit == 1 << shape.rest_needs and label.meal < limits.meal_need:
        return int(label.rest)
    rest = rest_at(shape, label, sign_off)
    return int(label.rest - (rest if sign_off >= label.central_off else min(rest, shape.rest_cap)))


@compiled_inline
def short_cost(limits: Any, label: Any) -> float:
    """What it costs to end the label's piece now."""
    return charge(limits.per_short_pieces, label.short_until > -NEVER)


@compiled_inline
def count_cost(limits: Any, label: Any, step: Any) -> float:
    cost = short_cost(limits, label) if step.pieces else 0.0
    for c in range(NUM_COUNTS):
        if step.counts[c]:
            cost += limits.count_costs[c, min(label.counts[c] + 1, MOST_COUNTED)]
    return cost


@compiled_inline
def extend_label(
    arrays: RuleArrays, subproblem: Subproblem, old: Any, step: Any, task: Any, new: Any
) -> bool:
    """The resource extension function: `old` after one more link and task. False if that breaks a limit."""
    limits = subproblem.limits[0]
    new.spell_start, new.stretch_start = old.spell_start, old.stretch_start
    if step.spells:
        if step.start - old.spell_start < limits.least_spell:
            return False
        new.spell_start = task.start
    if step.stretches:
        if step.start - old.stretch_start < limits.least_stretch:
            return False
        new.stretch_start = task.start
    for c in range(NUM_COUNTS):
        new.counts[c] = old.counts[c] + step.counts[c]
    new.begin, new.origin, new.meal = old.begin, old.origin, old.meal
    new.short_until, new.routes = task.short_until if step.pieces else old.short_until, old.routes
    new.unpaid, new.idle = old.unpaid + step.unpaid, old.idle + step.idle
    new.driving, new.stands_for_others = old.driving + step.driving + step.late, old.stands_for_others
    _take_rest(arrays.shape[0], old, step, task.end, new)
    for r in range(MOST_CLOCKS):
        new.clock[r] = old.clock[r]
        for p in range(MOST_PATTERNS):
            new.parts_done[r, p] = old.parts_done[r, p]
    if step.late and not _run_clocks(subproblem, new, step.late, step.late):
        return False
    _pause(
        subproblem,
        new,
        step.start + step.late,
        step.free,
        step.gap - step.late,
        step.lead,
        step.travel,
        step.bits,
    )
    return _run_clocks(subproblem, new, step.driving, 0) and _work_task(arrays, subproblem, new, task)


@compiled_inline
def fatigue_of(subproblem: Subproblem, label: Any, end: int) -> float:
    """How near the driver is to needing a break, from 0 to 1."""
    limits = subproblem.limits[0]
    fatigue = max(
        (end - label.spell_start) / limits.most_spell, (end - label.stretch_start) / limits.most_stretch
    )
    for r in range(len(subproblem.clocks)):
        fatigue = max(fatigue, label.clock[r] / subproblem.clocks[r].most)
    return float(fatigue)


@compiled_inline
def class_of(shape: Any, limits: Any, run: Any, label: Any, use: int, end: int, fatigue: float) -> int:
    """Labels of one class compete for one place; those that need different futures are kept apart."""
    number = int(max(use, 0) * run.use_scale + run.offset)
    number = number * 61 + int((end - label.begin - use) * run.idle_scale + run.offset)
    number = number * 13 + int(fatigue * run.fatigue_scale + run.offset)
    number = number * 4 + 2 * (label.meal >= limits.meal_need) + (label.splits > 0)
    number = number * 7 + 2 * _count_bits(label.routes) + (label.short_until > -NEVER)
    number <<= 32
    for c in range(NUM_COUNTS):
        number += label.counts[c] * limits.is_watched[c] * COUNT_KEYS[c]
    number = number * 31 + ((label.origin * run.salt >> 8) % ORIGIN_CLASSES if shape.same_place else 0)
    number = number * 8 + (label.parent & run.lane_mask)
    # Two classes that fall together merely compete, and under the next salt they do not.
    return int(((number + run.salt) * 0x2545F4914F6CDD1D >> 52) & (NUM_CLASSES - 1))


@compiled_inline
def may_close(shape: Any, limits: Any, label: Any, task: Any) -> bool:
    """Whether a duty that ends here has the minimums that the subproblem knows of."""
    for c in range(NUM_COUNTS):
        if label.counts[c] < limits.least_counts[c]:
            return False
    spread = task.sign_off - label.begin
    work = spread - label.idle - label.rest + rest_lost(shape, limits, label, task.sign_off)
    return bool(
        (not shape.same_place or label.origin == task.end_place)
        and (work < limits.meal_from or label.meal >= limits.meal_need)
        and spread >= limits.least_spread
        and spread - label.idle >= limits.least_work
        and spread - label.unpaid >= limits.least_paid
        and label.driving >= limits.least_driving
        and task.end - label.spell_start >= limits.least_spell
        and task.end - label.stretch_start >= limits.least_stretch
        and label.score < math.inf
    )
