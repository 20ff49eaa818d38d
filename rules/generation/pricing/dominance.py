"""Dominance: one label can be finished in every way that another can, at no more cost."""

from typing import Any

from transit_crew.model.compiled import compiled_inline
from transit_crew.rules.generation.arrays.records import NEVER
from transit_crew.rules.generation.pricing.labels import NUM_COUNTS, rest_at
from transit_crew.rules.generation.pricing.subproblems import Subproblem
from transit_crew.rules.schema.breaks import MOST_PATTERNS


@compiled_inline
def _rest_forgone(shape: Any, a: Any, b: Any, end: int) -> int:
    """The most by which the unpaid rest of `a` can fall short of that of `b`, if both finish alike."""
    if a.begin != b.begin and end < a.begin + max(shape.rest_margin, shape.central_margin):
        return NEVER  # a rest may yet fall within the margin of one alone
    is_ahead = (
        a.rest >= b.rest and a.rest - a.last_rest >= b.rest - b.last_rest and a.rest_from <= b.rest_from
    )
    forgone = 0 if is_ahead else max(b.rest - rest_at(shape, a, end), 0)
    if a.central_off > max(b.central_off, end):
        forgone = max(forgone, shape.central_cap - shape.rest_cap)
    return int(forgone)


@compiled_inline
def _is_as_near_minimums(limits: Any, a: Any, b: Any, end: int) -> bool:
    for c in range(NUM_COUNTS):
        if a.counts[c] < min(b.counts[c], limits.least_counts[c]):
            return False
    return bool(
        a.begin <= max(b.begin, end - limits.least_spread)
        and a.begin + a.idle <= max(b.begin + b.idle, end - limits.least_work)
        and a.begin + a.unpaid <= max(b.begin + b.unpaid, end - limits.least_paid)
        and a.spell_start <= max(b.spell_start, end - limits.least_spell)
        and a.stretch_start <= max(b.stretch_start, end - limits.least_stretch)
        and a.driving >= min(b.driving, limits.least_driving)
    )


@compiled_inline
def dominates(shape: Any, subproblem: Subproblem, a: Any, b: Any, end: int) -> bool:
    """For two labels of a task that ends at `end`, of which `a` has no higher score."""
    limits = subproblem.limits[0]
    if a.begin < b.begin or a.begin + a.unpaid + a.rest < b.begin + b.unpaid + b.rest:
        return False
    if (
        (limits.most_driving < NEVER and a.driving > b.driving)
        or (limits.most_spell < NEVER and a.spell_start < b.spell_start)
        or (limits.most_stretch < NEVER and a.stretch_start < b.stretch_start)
        or (a.short_until > b.short_until and a.score + limits.per_short_pieces > b.score)
        or a.routes & ~b.routes
        or a.meal < min(b.meal, limits.meal_need)
        or (shape.same_place and a.origin != b.origin)
    ):
        return False
    for r in range(len(subproblem.clocks)):
        if a.clock[r] > b.clock[r]:
            return False
        # Being further into a pattern can be worse: it resets the clock sooner, and spends a pause on it.
        for p in range(MOST_PATTERNS):
            if a.parts_done[r, p] != b.parts_done[r, p]:
                return False
    for c in range(NUM_COUNTS):
        if limits.is_watched[c] and a.counts[c] > b.counts[c]:
            return False
    lead = a.begin - b.begin - (_rest_forgone(shape, a, b, end) if shape.rest_cap + shape.central_cap else 0)
    if lead + a.unpaid < b.unpaid or (
        (limits.most_work < NEVER or limits.meal_need) and lead + a.idle < b.idle
    ):
        return False
    return _is_as_near_minimums(limits, a, b, end)
