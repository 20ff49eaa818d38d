"""Osman's lambda-interchange (1993): two workings swap segments of up to two jobs."""

from typing import NamedTuple

from transit_crew.model.candidates import Ints
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.vehicles.flexible.arrays import FlexArrays
from transit_crew.vehicles.flexible.schedule import LEAST_GAIN, VehicleSchedule, choose_base, set_working
from transit_crew.vehicles.flexible.timing import cost_working, may_follow

LAMBDA = 2


class JobSegment(NamedTuple):
    """Some jobs of a working, from one position to before another."""

    working: int
    start: int
    end: int


@compiled_inline
def _job_at(schedule: VehicleSchedule, index: int, at: int) -> int:
    return as_int(schedule.jobs[index, at]) if 0 <= at < schedule.workings[index]["size"] else -1


@compiled_inline
def _is_in_time(arrays: FlexArrays, schedule: VehicleSchedule, a: int, i: int, b: int, j: int) -> bool:
    """Whether `a` can be free at position `i` before `b` must go on at `j`. Any swap there needs it."""
    if i == 0 or j == schedule.workings[b]["size"]:
        return True
    one, two = arrays.jobs[schedule.jobs[a, i - 1]], arrays.jobs[schedule.jobs[b, j]]
    return bool(one["end"] + one["least"] * arrays.step <= two["start"] + two["most"] * arrays.step)


@compiled_inline
def _may_replace(arrays: FlexArrays, schedule: VehicleSchedule, old: JobSegment, new: JobSegment) -> bool:
    base = schedule.workings[old.working]["base"]
    before, after = _job_at(schedule, old.working, old.start - 1), _job_at(schedule, old.working, old.end)
    is_empty = new.start == new.end
    if not may_follow(arrays, base, before, after if is_empty else schedule.jobs[new.working, new.start]):
        return False
    return is_empty or may_follow(arrays, base, schedule.jobs[new.working, new.end - 1], after)


@compiled_inline
def _replace(schedule: VehicleSchedule, old: JobSegment, new: JobSegment, into: Ints) -> int:
    """Write a working with one segment in place of another, and return its size."""
    size = 0
    head = JobSegment(old.working, as_int(0), old.start)
    tail = JobSegment(old.working, old.end, schedule.workings[old.working]["size"])
    for segment in (head, new, tail):
        for at in range(segment.start, segment.end):
            into[size] = schedule.jobs[segment.working, at]
            size += 1
    return size


@compiled_inline
def _lower_bound(arrays: FlexArrays, base: int, jobs: Ints, count: int) -> float:
    """What a working costs at the least: its vehicle and its dead running."""
    if count == 0:
        return 0.0
    cost = arrays.vehicle_cost + arrays.pull_outs[base, jobs[0]]["cost"]
    for at in range(1, count):
        direct = arrays.deadheads[arrays.jobs[jobs[at - 1]]["row"], arrays.jobs[jobs[at]]["column"]]["cost"]
        by_depot = arrays.pull_ins[base, jobs[at - 1]]["cost"] + arrays.pull_outs[base, jobs[at]]["cost"]
        cost += min(direct, by_depot + arrays.return_cost)
    return float(cost + arrays.pull_ins[base, jobs[count - 1]]["cost"])


@compiled_inline
def _gain(arrays: FlexArrays, schedule: VehicleSchedule, one: JobSegment, two: JobSegment) -> float:
    if not (_may_replace(arrays, schedule, one, two) and _may_replace(arrays, schedule, two, one)):
        return 0.0
    first, second = schedule.workings[one.working], schedule.workings[two.working]
    size_one, size_two = (
        _replace(schedule, one, two, schedule.trial),
        _replace(schedule, two, one, schedule.other),
    )
    gain = first["cost"] + second["cost"]
    floor = _lower_bound(arrays, second["base"], schedule.other, size_two)
    if _lower_bound(arrays, first["base"], schedule.trial, size_one) + floor >= gain:
        return 0.0
    gain -= cost_working(arrays, first["base"], schedule.trial, size_one)
    return (
        float(gain - cost_working(arrays, second["base"], schedule.other, size_two)) if gain > floor else 0.0
    )


@compiled_leaf
def _search_pair(
    arrays: FlexArrays, schedule: VehicleSchedule, a: int, b: int, takes_first: bool, swaps_tails: bool
) -> tuple[float, JobSegment, JobSegment]:
    """The best swap between two workings, or the first that gains. A swap of tails is the 2-opt* move."""
    size_a, size_b = schedule.workings[a]["size"], schedule.workings[b]["size"]
    most, best_one, best_two = LEAST_GAIN, JobSegment(a, size_a, size_a), JobSegment(b, size_b, size_b)
    if size_a == 0 or size_b == 0:
        return 0.0, best_one, best_two
    for i in range(size_a + 1):
        for j in range(size_b + 1):
            if not (_is_in_time(arrays, schedule, a, i, b, j) and _is_in_time(arrays, schedule, b, j, a, i)):
                continue
            for shape in range(0 if swaps_tails else 1, (LAMBDA + 1) ** 2):
                end_a = i + shape // (LAMBDA + 1) if shape else size_a
                end_b = j + shape % (LAMBDA + 1) if shape else size_b
                if end_a > size_a or end_b > size_b:
                    continue
                one, two = JobSegment(a, i, end_a), JobSegment(b, j, end_b)
                gain = _gain(arrays, schedule, one, two)
                if gain > most:
                    most, best_one, best_two = gain, one, two
                    if takes_first:
                        return most, best_one, best_two
    return (most if most > LEAST_GAIN else 0.0), best_one, best_two


@compiled_leaf
def swap_segments(arrays: FlexArrays, schedule: VehicleSchedule, one: JobSegment, two: JobSegment) -> None:
    size_one, size_two = (
        _replace(schedule, one, two, schedule.trial),
        _replace(schedule, two, one, schedule.other),
    )
    set_working(
        arrays, schedule, one.working, schedule.workings[one.working]["base"], schedule.trial, size_one
    )
    set_working(
        arrays, schedule, two.working, schedule.workings[two.working]["base"], schedule.other, size_two
    )


@compiled_leaf
def interchange(arrays: FlexArrays, schedule: VehicleSchedule, takes_first: bool, swaps_tails: bool) -> None:
    """Lambda-interchange until nothing gains: each time the first swap that does, or the best of all."""
    count = as_int(schedule.used[0])
    # A working's mark is the last pass that changed it. A pair is looked at again only after a change.
    changed, turn = schedule.marks, 0
    while True:
        turn += 1
        most = 0.0
        best_one = best_two = JobSegment(count, count, count)
        for a in range(count):
            for b in range(a):
                while not takes_first or max(changed[a], changed[b]) >= turn - 1:
                    gain, one, two = _search_pair(arrays, schedule, a, b, takes_first, swaps_tails)
                    if gain > most:
                        most, best_one, best_two = gain, one, two
                    if gain == 0 or not takes_first:
                        break
                    swap_segments(arrays, schedule, one, two)
                    changed[a] = changed[b] = turn
        if most == 0:
            break
        if not takes_first:
            swap_segments(arrays, schedule, best_one, best_two)
    for index in range(count):
        changed[index] = 0
        working, size = schedule.workings[index], schedule.workings[index]["size"]
        if size and len(arrays.bases) > 1:
            working["size"] = 0  # so that its own place counts as free
            base, _ = choose_base(arrays, schedule, schedule.jobs[index], size)
            set_working(arrays, schedule, index, base, schedule.jobs[index], size)
