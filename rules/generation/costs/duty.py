"""Kernels that measure, judge and price a finished duty: the compiled twin of the checker."""

import math
from typing import Any

from transit_crew.model.candidates import Candidates, Floats, Ints
from transit_crew.model.clock import DAY
from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays import records as t
from transit_crew.rules.generation.arrays.records import COLUMN, NEVER, CostingScratch, Records, RuleArrays
from transit_crew.rules.generation.costs.breaks import has_total, kept_rules
from transit_crew.rules.generation.costs.gaps import (
    counted_by,
    ends_piece,
    free_time,
    idle_time,
    is_by_car,
    is_layover,
    is_remote_break,
    is_rest,
    is_tight,
    late_time,
    travel_time,
    travels_first,
    unpaid_time,
)


@compiled_inline
def _note_pause(pause: Any, start: int, free: int, driving: int, bits: int) -> None:
    pause.start, pause.free, pause.driving_before, pause.bits = start, free, driving, bits
    pause.lead = pause.travel = pause.is_break = pause.is_split = pause.is_rest = 0


@compiled_inline
def _note_repeated(measures: Floats, least: int, most: int, value: int) -> None:
    """Take in one more value of a repeated measure. The comparisons also replace the first NaN."""
    measures[least] = measures[least] if measures[least] < value else value
    measures[most] = measures[most] if measures[most] > value else value


@compiled_inline
def _note_spell(measures: Floats, length: int) -> None:
    measures[COLUMN.spells] += 1
    measures[COLUMN.platform] += length
    _note_repeated(measures, COLUMN.least_spell, COLUMN.most_spell, length)


@compiled_inline
def _note_stretch(measures: Floats, length: int) -> None:
    measures[COLUMN.stretches] += 1
    _note_repeated(measures, COLUMN.least_stretch, COLUMN.most_stretch, length)


@compiled_inline
def _note_piece(measures: Floats, first: Any, last: Any) -> None:
    measures[COLUMN.pieces] += 1
    measures[COLUMN.short_pieces] += last.end < first.short_until
    measures[COLUMN.buses_left] += last.leaves_bus
    measures[COLUMN.remote_reliefs] += first.starts_remote + last.ends_remote


@compiled_inline
def _count_routes(arrays: RuleArrays, duty: Ints, count: int, seen: Ints) -> int:
    routes = 0
    for position in range(count):
        task = arrays.tasks[duty[position]]
        for k in range(task.first_route, task.last_route):
            seen[routes], at = arrays.routes[k], 0
            while seen[at] != arrays.routes[k]:
                at += 1
            routes += at == routes
    return routes


@compiled_inline
def _walk(arrays: RuleArrays, duty: Ints, count: int, scratch: CostingScratch) -> int:
    """Measure the duty and list its pauses. Returns their number, or -1 if two tasks cannot be joined."""
    shape, pauses, measures = arrays.shape[0], scratch.pauses, scratch.measures
    a = opener = arrays.tasks[duty[0]]
    spell_start = stretch_start = a.start
    num_pauses = driving = 0
    measures[COLUMN.capped_spells] = measures[COLUMN.capped_stretches] = 1
    for position in range(count):
        b = arrays.tasks[duty[position]]
        if position:
            free = free_time(arrays, a, b)
            if free < 0 or duty[position - 1] >= duty[position]:
                return -1
            is_break = free >= shape.break_from
            is_new_spell = is_break or a.next != b.serial
            if is_new_spell:
                _note_spell(measures, a.end - spell_start)
                spell_start = b.start
            if is_break:
                _note_stretch(measures, a.end - stretch_start)
                stretch_start = b.start
            if not is_layover(shape, a, b, free):
                measures[COLUMN.capped_spells] += is_new_spell
                measures[COLUMN.capped_stretches] += is_break
                measures[COLUMN.capped_splits] += free >= shape.split_from
            if ends_piece(shape, a, b):
                _note_piece(measures, opener, a)
                measures[COLUMN.tight_changes] += is_tight(arrays, a, b)
                measures[COLUMN.remote_breaks] += is_remote_break(shape, a, b, free)
                opener = b
            travel, late = travel_time(arrays, a, b), late_time(arrays, a, b)
            measures[COLUMN.travel] += travel
            measures[COLUMN.car_journeys] += is_by_car(arrays, a, b)
            measures[COLUMN.vehicle_changes] += a.block != b.block
            measures[COLUMN.splits] += free >= shape.split_from
            measures[COLUMN.paid] -= unpaid_time(shape, free)
            measures[COLUMN.work] -= idle_time(shape, a, b, free)
            if is_new_spell or shape.driving != t.WHOLE_SPELLS:
                pause, bits = pauses[num_pauses], counted_by(arrays.break_rules, a, b, is_break)
                _note_pause(pause, a.end + late, free, driving + late, bits)
                pause.lead, pause.travel = travel * travels_first(a, b), travel
                pause.is_break = is_break
                pause.is_split, pause.is_rest = free >= shape.split_from, is_rest(shape, a, b, free)
                num_pauses, driving = num_pauses + 1, 0
            else:
                driving += b.start - a.end
        moving_since = b.start
        for k in range(b.first_layover, b.last_layover):
            start, end = arrays.layovers[k].start, arrays.layovers[k].end
            bits = shape.layover_bits * arrays.layovers[k].allows_breaks
            _note_pause(pauses[num_pauses], start, end - start, driving + start - moving_since, bits)
            num_pauses, driving, moving_since = num_pauses + 1, 0, end
        driving += b.end - moving_since
        a = b
    _note_spell(measures, a.end - spell_start)
    _note_stretch(measures, a.end - stretch_start)
    _note_piece(measures, opener, a)
    _note_pause(pauses[num_pauses], a.end, 0, driving, 0)
    return num_pauses


@compiled_inline
def _measure_pauses(pauses: Records, count: int, measures: Floats) -> None:
    longest, second, shortest = -1, -1, NEVER
    for p in range(count + 1):
        measures[COLUMN.driving] += pauses[p].driving_before
        if pauses[p].is_break:
            free = pauses[p].free
            longest, second, shortest = (
                max(longest, free),
                max(second, min(longest, free)),
                min(shortest, free),
            )
    if longest >= 0:
        measures[COLUMN.least_main_break] = measures[COLUMN.most_main_break] = longest
    if second >= 0:
        measures[COLUMN.least_other_breaks], measures[COLUMN.most_other_breaks] = shortest, second


@compiled_inline
def _unpaid_rest(arrays: RuleArrays, pauses: Records, count: int, sign_on: int, sign_off: int) -> int:
    shape = arrays.shape[0]
    if shape.rest_cap == 0 and shape.central_cap == 0:
        return 0
    needs = shape.rest_needs
    if needs >= 0 and not has_total(arrays.break_rules[needs], 1 << needs, pauses, count, sign_on):
        return 0
    total, cap = 0, shape.rest_cap
    for p in range(count):
        if pauses[p].is_rest:
            start = pauses[p].start + pauses[p].lead
            end = start + pauses[p].free
            part = min(end, sign_off - shape.rest_margin) - max(start, sign_on + shape.rest_margin)
            total += part if part >= shape.rest_part else 0
            part = min(end, sign_off - shape.central_margin) - max(start, sign_on + shape.central_margin)
            cap = shape.central_cap if part >= shape.central_part else cap
    return int(min(total, cap))


@compiled_inline
def _night_until(kind: Any, time: int) -> int:
    """The night that has passed from some fixed day until this time."""
    days, into_night = divmod(time - kind.night_start, DAY)
    return int(days * kind.night_length + min(into_night, kind.night_length))


@compiled_inline
def _night_time(arrays: RuleArrays, kind: Any, duty: Ints, count: int) -> int:
    shape, total = arrays.shape[0], 0
    for position in range(count):
        b = arrays.tasks[duty[position]]
        start = b.start
        if position:
            a = arrays.tasks[duty[position - 1]]
            if a.next == b.serial and free_time(arrays, a, b) < shape.break_from:
                start = a.end
        total += _night_until(kind, b.end) - _night_until(kind, start)
    return total


@compiled_inline
def _cost_as(arrays: RuleArrays, kind: Any, kept: int, duty: Ints, count: int, measures: Floats) -> float:
    cost = overtime = spread = 0.0
    for r in range(len(arrays.break_rules)):
        excuse = arrays.break_rules[r].or_else
        if (kind.required & ~kept) >> r & 1 and (excuse == 0 or excuse & ~kept):
            cost += arrays.break_rules[r].penalty + arrays.break_rules[r].in_lieu * kind.per_second
    for h in range(kind.first_hinge, kind.last_hinge):
        hinge = arrays.hinges[h]
        excess = hinge.sign * (measures[hinge.measure] - hinge.threshold)
        if excess > 0:
            if hinge.group == t.HARD:
                return math.inf
            if hinge.group == t.COST:
                cost += hinge.weight * excess
            elif hinge.group == t.OVERTIME:
                overtime += hinge.weight * excess
            else:
                spread += hinge.weight * excess
    night = kind.night_weight * _night_time(arrays, kind, duty, count) if kind.night_weight else 0.0
    return cost + (overtime + spread + night if kind.stack else max(overtime, spread, night))


@compiled_leaf
def cost_duty(arrays: RuleArrays, duty: Ints, count: int, scratch: CostingScratch) -> float:
    """The cost of the duty `duty[:count]`, or infinity if it is illegal. Python rules are not seen."""
    first, last, measures = arrays.tasks[duty[0]], arrays.tasks[duty[count - 1]], scratch.measures
    sign_on, sign_off = first.sign_on, last.sign_off
    if sign_on == NEVER or sign_off == NEVER:
        return math.inf
    if arrays.shape[0].same_place and first.start_place != last.end_place:
        return math.inf
    for m in range(t.NUM_COLUMNS):
        measures[m] = 0.0 if m < t.NUM_SINGLE else math.nan
    num_pauses = _walk(arrays, duty, count, scratch)
    if num_pauses < 0:
        return math.inf
    _measure_pauses(scratch.pauses, num_pauses, measures)
    on_clock = sign_off - sign_on - _unpaid_rest(arrays, scratch.pauses, num_pauses, sign_on, sign_off)
    measures[COLUMN.work] += on_clock
    measures[COLUMN.paid] += on_clock
    measures[COLUMN.travel] += first.travel_on + last.travel_off
    measures[COLUMN.car_journeys] += first.car_on + last.car_off
    measures[COLUMN.routes] = _count_routes(arrays, duty, count, scratch.routes)
    measures[COLUMN.duty], measures[COLUMN.spread] = 1.0, sign_off - sign_on
    measures[COLUMN.sign_on], measures[COLUMN.sign_off] = sign_on, sign_off
    work = int(measures[COLUMN.work])
    kept = kept_rules(arrays.break_rules, scratch, num_pauses, sign_on, sign_off, work)
    for k in range(len(arrays.kinds)):
        cost = _cost_as(arrays, arrays.kinds[k], kept, duty, count, measures)
        if cost < math.inf:
            measures[COLUMN.duty_type] = k
            return cost
    return math.inf


@compiled_inline
def cut_weight(arrays: RuleArrays, row: int, measures: Floats) -> float:
    """What the legal duty that was costed last adds to a row of the limits on the whole cut."""
    limit = arrays.cut_rows[row]
    is_member = arrays.cut_types[row, int(measures[COLUMN.duty_type])]
    for h in range(limit.first_hinge, limit.last_hinge):
        hinge = arrays.hinges[h]
        is_member &= not hinge.sign * (measures[hinge.measure] - hinge.threshold) > 0
    return float(
        limit.each + (limit.per_member + limit.per_unit * measures[limit.measure] if is_member else 0)
    )


@compiled_leaf
def cost_all(
    arrays: RuleArrays, candidates: Candidates, scratch: CostingScratch, measures: Floats, weights: Floats
) -> None:
    """Fill in each candidate's cost, its cut weights and, unless `measures` has no columns, its measures."""
    for c in range(len(candidates.costs)):
        duty = candidates.tasks[candidates.starts[c] : candidates.starts[c + 1]]
        candidates.costs[c] = cost_duty(arrays, duty, len(duty), scratch) if len(duty) else math.inf
        if candidates.costs[c] < math.inf:
            for m in range(measures.shape[1]):
                measures[c, m] = scratch.measures[m]
            for row in range(weights.shape[1]):
                weights[c, row] = cut_weight(arrays, row, scratch.measures)
