"""Links on a bus: whether one can be run, what it costs, and where drivers may change on it.

This is the compiled twin of `Evaluator.legs` and `ReliefPoints.cut`, which lay out every result again.
"""

from typing import Any

from transit_crew.joint.kernels.arrays import NONE, JointProblem
from transit_crew.model.candidates import Ints
from transit_crew.model.clock import MINUTE
from transit_crew.model.compiled import compiled, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER, Records


@compiled_inline
def period_of(changes: Ints, time: int) -> int:
    period = 0
    while period < len(changes) and changes[period] <= time:
        period += 1
    return period


@compiled_inline
def deadhead(problem: JointProblem, linked: Records, a: int, b: int) -> int:
    """The seconds that the bus of `a` runs empty to stay out for `b`; NONE if it cannot."""
    first, second, end = problem.segments[a], problem.segments[b], linked[a].end
    gap = linked[b].start - end
    if first.tied == b:
        return int(first.tied_time if linked[a].shift == linked[b].shift else NONE)
    if b <= a or gap < first.layover or first.group != second.group or linked[a].base != linked[b].base:
        return NONE
    time = problem.roads[period_of(problem.changes, end), first.goal, second.origin].time
    return int(time if first.layover + time <= gap else NONE)


@compiled_inline
def is_cut(problem: JointProblem, linked: Records, a: int, b: int, empty: int) -> bool:
    """Whether drivers may change between the two."""
    shape, first, second = problem.shape[0], problem.segments[a], problem.segments[b]
    if min(first.end - first.start, second.end - second.start) < shape.shortest_task:
        return False
    if second.starts_at_relief or (first.ends_at_relief and first.goal == second.origin):
        may_stand = shape.is_unattended or second.origin < shape.depots
        return bool((linked[b].start - linked[a].end - empty if may_stand else 0) >= shape.least_gap)
    return bool(first.ends_at_relief and not shape.least_gap)


@compiled_inline
def _is_attended(problem: JointProblem, base: Any, then: Any, layover: int) -> bool:
    shape = problem.shape[0]
    if (base.must_attend and then.starts_at_charger) or not (
        shape.is_unattended or then.origin < shape.depots
    ):
        return True
    is_wished = shape.attend_from <= layover < shape.attend_to or shape.also_from <= layover < shape.also_to
    return bool(is_wished and then.origin != base.depot)


@compiled_inline
def _stay_out(problem: JointProblem, linked: Records, a: int, b: int) -> bool:
    first, second, before, after = problem.segments[a], problem.segments[b], linked[a], linked[b]
    empty = deadhead(problem, linked, a, b)
    if empty == NONE:
        return False
    period = period_of(problem.changes, before.end)
    before.km_after = (
        first.tied_km if first.tied == b else problem.roads[period, first.goal, second.origin].km
    )
    before.arrival, before.is_cut = before.end + empty, is_cut(problem, linked, a, b, empty)
    before.off = after.on = after.start
    before.off_place = after.on_place = second.origin
    if before.is_cut and not second.starts_at_relief and first.goal != second.origin:
        before.off = after.on = before.end
        before.off_place = after.on_place = first.goal
    elif before.is_cut and not _is_attended(
        problem, problem.bases[before.base], second, after.start - before.arrival
    ):
        before.off = before.arrival
    after.km_before = 0.0
    return True


@compiled_inline
def _pull_in(problem: JointProblem, segment: Any, one: Any) -> bool:
    home, period = problem.bases[one.base], period_of(problem.changes, one.end)
    time = problem.roads[period, segment.goal, home.depot].time
    one.off = one.arrival = one.end + time
    one.off_place, one.is_cut, one.ready = home.depot, 1, one.off + segment.layover + home.turn
    one.km_after = problem.roads[period, segment.goal, home.depot].km
    return bool(time < NEVER)


@compiled_inline
def _pull_out(problem: JointProblem, segment: Any, one: Any) -> bool:
    """It leaves as late as it can."""
    place, changes = problem.bases[one.base].depot, problem.changes
    for period in range(period_of(changes, one.start), -1, -1):
        time = problem.roads[period, place, segment.origin].time
        leaves = one.start - time
        if period < len(changes) and leaves >= changes[period]:
            leaves = changes[period] - MINUTE
        if time < NEVER and (period == 0 or leaves >= changes[period - 1]):
            one.on, one.on_place, one.km_before = (
                leaves,
                place,
                problem.roads[period, place, segment.origin].km,
            )
            return True
    return False


@compiled_leaf
def lay_segment(problem: JointProblem, linked: Records, s: int) -> bool:
    """Work out the link after a segment, any pull-out, and its cost. False if either cannot be run."""
    segment, one = problem.segments[s], linked[s]
    if one.bus_previous == NONE and not _pull_out(problem, segment, one):
        return False
    if not (
        _pull_in(problem, segment, one)
        if one.bus_next == NONE
        else _stay_out(problem, linked, s, one.bus_next)
    ):
        return False
    km = segment.km + one.km_after + (one.km_before if one.bus_previous == NONE else 0.0)
    one.cost = problem.bases[one.base].per_km * km
    one.cost += one.shift * (segment.per_later if one.shift > 0 else -segment.per_earlier)
    if one.bus_next != NONE and problem.segments[one.bus_next].route != segment.route:
        one.cost += problem.shape[0].interlining
    return True


@compiled_inline
def block_start(linked: Records, s: int) -> int:
    while linked[s].bus_previous != NONE:
        s = linked[s].bus_previous
    return s


@compiled_leaf
def is_within_limits(problem: JointProblem, linked: Records, s: int) -> bool:
    """Of the block that holds the segment. One that could not be cut shorter passes."""
    first = last = block_start(linked, s)
    home, km, is_tied = problem.bases[linked[s].base], linked[first].km_before, True
    while True:
        km += problem.segments[last].km + linked[last].km_after
        if linked[last].bus_next == NONE:
            break
        is_tied &= problem.segments[last].tied != NONE
        last = linked[last].bus_next
    return bool(is_tied or (linked[last].off - linked[first].on <= home.max_time and km <= home.max_km))


@compiled
def list_neighbours(problem: JointProblem) -> None:
    """Fill `neighbours`, by waiting and twice the running empty. A trip's window counts in its favour."""
    segments, found = problem.segments, problem.neighbours
    count, width = len(segments), found.shape[2]
    ranks = found.copy()
    found[:], ranks[:] = NONE, NEVER
    for a in range(count):
        first = segments[a]
        period = period_of(problem.changes, first.end)
        for b in range(a + 1, count if first.tied == NONE else 0):
            second = segments[b]
            gap = second.start - first.end
            if first.group != second.group or gap > max(ranks[0, a, width - 1], ranks[1, b, width - 1]):
                continue
            time = problem.roads[period, first.goal, second.origin].time
            if first.layover + time > gap + second.latest - first.earliest:
                continue
            is_shared = False
            for base in range(problem.allowed.shape[1]):
                is_shared |= problem.allowed[a, base] and problem.allowed[b, base]
            for side in range(2 if is_shared else 0):
                own, at = b if side else a, width
                while at > 0 and ranks[side, own, at - 1] > gap + 2 * time:
                    at -= 1
                    if at + 1 < width:
                        found[side, own, at + 1] = found[side, own, at]
                        ranks[side, own, at + 1] = ranks[side, own, at]
                if at < width:
                    found[side, own, at], ranks[side, own, at] = a if side else b, gap + 2 * time
