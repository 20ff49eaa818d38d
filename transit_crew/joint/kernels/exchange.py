"""Cross exchange: two duties trade runs of segments. A run may be empty, or reach the end of its duty."""

import math
from typing import Any

from transit_crew.duties.random_numbers import random_below, random_fraction
from transit_crew.joint.kernels.arrays import NONE, Draft, Heat, JointProblem
from transit_crew.joint.kernels.drafts import SAFE, in_duty, link_drivers, on_bus, touch_bus
from transit_crew.joint.kernels.estimates import estimate, guess_link
from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rules.generation.arrays.records import NEVER, Records

NEW_DUTIES, BLIND = 0.005, 0.01  # the shares that make a duty of a run, and that trust no estimate
BLIND_IN_ALL = 4.0  # the second is at least this many over the number of segments
NOISE, TOLERANCE = 0.04, 0.05  # of an estimate, in usual duties
TOURNAMENT = 5  # of so many spells to go on to after a break, the one with the least paid time between
LONGER = 4  # the runs that are tried in return for one, from the shortest that makes room


@compiled_inline
def neighbour(problem: JointProblem, draft: Draft, s: int, way: int) -> int:
    fraction = random_fraction(draft.random)
    return as_int(
        problem.neighbours[way, s, int(problem.neighbours.shape[2] * fraction * fraction * fraction)]
    )


@compiled_leaf
def _spell_end(problem: JointProblem, linked: Records, s: int, way: int) -> int:
    while True:
        then = in_duty(linked[s], way)
        if then == NONE or then != on_bus(linked[s], way):
            return s
        if linked[s if way else then].on - linked[then if way else s].off >= problem.shape[0].break_from:
            return s
        s = then


@compiled_inline
def _choose_pair(problem: JointProblem, draft: Draft, s: int, way: int) -> tuple[int, int]:
    """A segment, and one of another duty that its driver might go on to."""
    linked, choice = draft.linked, random_fraction(draft.random)
    if choice < 0.05:
        s = _spell_end(problem, linked, s, way)
        return s, on_bus(linked[s], way)
    if choice < 0.75:
        s = _spell_end(problem, linked, s, way) if choice < 0.15 else s
        return s, neighbour(problem, draft, s, way)
    s = _spell_end(problem, linked, s, way) if choice < 0.97 else s
    best, least, is_whole = as_int(NONE), NEVER, random_fraction(draft.random) < 0.8
    for _ in range(TOURNAMENT):
        fraction = random_fraction(draft.random)
        distance = 1 + int((8 + len(linked) / 2) * fraction * math.sqrt(fraction))
        other = s - distance if way else s + distance
        if 0 <= other < len(linked):
            other = _spell_end(problem, linked, other, 1 - way) if is_whole else other
            paid = guess_link(problem, draft, s, other, way)[0]
            best, least = (other, paid) if paid < least else (best, least)
    return s, best


@compiled_leaf
def rebase(problem: JointProblem, draft: Draft, first: int, last: int, way: int, base: int) -> bool:
    """Give a run of a duty to the buses of another base."""
    while draft.sizes[0] < SAFE and problem.allowed[first, base]:
        touch_bus(draft, first).base = base
        if first == last:
            return True
        first = in_duty(draft.linked[first], way)
    return False


@compiled_inline
def _paid_to_end(view: Any) -> int:
    return int(view.paid + view.end - view.start)


@compiled_leaf
def _finish(
    problem: JointProblem, draft: Draft, heat: Heat, begins: int, paid: int, changes: int, last: int,
    then: int, way: int,
) -> float:  # fmt: skip
    """The estimate for a duty that has come as far as `last`, and goes on as the duty of `then` does."""
    shape = problem.shape[0]
    if then == NONE:
        view = draft.views[way, last]
        ends = view.leave + view.lag
        return estimate(shape, heat, paid + ends - view.end, ends - begins, changes)
    rest, (between, is_change) = draft.views[1 - way, then], guess_link(problem, draft, last, then, way)
    if between == NEVER:
        return math.inf
    paid += between + _paid_to_end(rest)
    return estimate(shape, heat, paid, -rest.begins - begins, changes + is_change + rest.changes)


@compiled_inline
def _enter(problem: JointProblem, draft: Draft, before: int, first: int, way: int) -> tuple[int, int, int]:
    """If `first` followed `before`: when its duty would begin, and how its running totals would change."""
    view = draft.views[way, first]
    if before == NONE:
        back = draft.views[1 - way, first]
        begins = -back.leave - back.lag
        return begins, view.start - begins - view.paid, -view.changes
    host, (between, is_change) = draft.views[way, before], guess_link(problem, draft, before, first, way)
    paid = NEVER if between == NEVER else _paid_to_end(host) + between - view.paid
    return host.begins, paid, host.changes + is_change - view.changes


@compiled_inline
def _best_runs(
    problem: JointProblem, draft: Draft, heat: Heat, anchor: int, first: int, way: int
) -> tuple[int, int]:
    """The ends of the run from `first` and of the one after `anchor` that seem best to trade, if any do."""
    shape, views = problem.shape[0], draft.views[way]
    before, out = as_int(draft.views[1 - way, first].next), as_int(views[anchor].next)
    begins, paid, changes = _enter(problem, draft, anchor, first, way)
    if paid == NEVER:
        return NONE, NONE
    out_begins, out_paid, out_changes = (
        (0, NEVER, 0) if out == NONE else _enter(problem, draft, before, out, way)
    )
    noise = NOISE * shape.usual_cost
    least = (
        views[anchor].duty_cost + views[first].duty_cost + TOLERANCE * shape.usual_cost + 4 * heat.temperature
    )
    best, last, fits, displaced = (NONE, NONE), first, out, NONE
    while last != NONE:
        view, after = views[last], as_int(views[last].next)
        while fits != NONE and views[fits].start < view.end:
            displaced, fits = fits, as_int(views[fits].next)
        out_last, resume = displaced, fits
        for _ in range(LONGER if after != NONE else 4 * LONGER):
            if out_last != NONE and (
                out_paid == NEVER or (after != NONE and views[out_last].end > views[after].start)
            ):
                break
            cost = _finish(
                problem,
                draft,
                heat,
                begins,
                paid + _paid_to_end(view),
                changes + view.changes,
                last,
                resume,
                way,
            )
            if cost < least:
                if out_last != NONE:
                    to = views[out_last]
                    cost += _finish(
                        problem, draft, heat, out_begins, out_paid + _paid_to_end(to),
                        out_changes + to.changes, out_last, after, way,
                    )  # fmt: skip
                elif before != NONE:
                    to = views[before]
                    cost += _finish(
                        problem,
                        draft,
                        heat,
                        as_int(to.begins),
                        _paid_to_end(to),
                        as_int(to.changes),
                        before,
                        after,
                        way,
                    )
                elif after != NONE:
                    rest, (opens, more, _) = (
                        draft.views[1 - way, after],
                        _enter(problem, draft, as_int(NONE), after, way),
                    )
                    whole = more + views[after].paid + _paid_to_end(rest)
                    cost += estimate(shape, heat, whole, -rest.begins - opens, rest.changes)
                cost += noise * (random_fraction(draft.random) - 0.5) if cost < least + noise else 0.0
                if cost < least:
                    least, best = cost, (last, out_last)
            if resume == NONE:
                break
            out_last, resume = resume, as_int(views[resume].next)
        last = after if displaced == NONE or out_paid != NEVER else NONE
    return best


@compiled_inline
def _run_end(draft: Draft, s: int, way: int) -> int:
    while draft.views[way, s].next != NONE and random_fraction(draft.random) < 0.6:
        s = as_int(draft.views[way, s].next)
    return s


@compiled_leaf
def exchange(problem: JointProblem, draft: Draft, heat: Heat, s: int, way: int) -> bool:
    linked, views, choice = draft.linked, draft.views[way], random_fraction(draft.random)
    blind = max(BLIND, min(BLIND_IN_ALL / len(linked), 0.5))
    if choice < max(NEW_DUTIES, blind / 4):
        anchor, first, last, out_last = as_int(NONE), s, _run_end(draft, s, way), as_int(NONE)
    else:
        anchor, first = _choose_pair(problem, draft, s, way)
        first = random_below(draft.random, as_int(len(linked))) if choice > 1 - blind / 2 else first
        if first == NONE or linked[anchor].head == linked[first].head:
            return False
        if choice > 1 - blind:
            last, out_last = _run_end(draft, first, way), _run_end(draft, anchor, way)
            out_last = NONE if out_last == anchor else out_last
        else:
            last, out_last = _best_runs(problem, draft, heat, anchor, first, way)
    if last == NONE:
        return False
    before, after = in_duty(linked[first], 1 - way), as_int(views[last].next)
    out = NONE if anchor == NONE else as_int(views[anchor].next)
    resume = out if out_last == NONE else as_int(views[out_last].next)
    joints = (anchor, first), (last, resume), (before, after if out_last == NONE else out), (out_last, after)
    for a, b in joints:
        if a != NONE and b != NONE and (views[a].end > views[b].start or (a < b) == way):
            return False
    ours, theirs = as_int(linked[first].base), as_int(linked[first if anchor == NONE else anchor].base)
    is_foreign = problem.shape[0].one_depot and problem.bases[ours].depot != problem.bases[theirs].depot
    if ours != theirs and (is_foreign or random_fraction(draft.random) < 0.3):
        if not rebase(problem, draft, first, last, way, theirs):
            return False
        if out_last != NONE and not rebase(problem, draft, out, out_last, way, ours):
            return False
    for k in range(3 + (out_last != NONE)):
        link_drivers(draft, joints[k][0], joints[k][1], way)
    return True
