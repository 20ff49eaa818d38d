"""Finds the keys of a valid rule book that can have no effect, whatever the case."""

import math
from collections.abc import Iterator

from transit_crew.model.clock import parse_time
from transit_crew.rules.schema.keys import BookKeys
from transit_crew.rules.schema.limits import CUT_MEASURES, Limit, Limits, TimeLimit
from transit_crew.rules.schema.pay import Cost, Pay

# A key or a table, and why it is idle.
Idle = Iterator[tuple[str, str]]

_ENDS = ("min", "max", "soft_min", "soft_max")
_THRESHOLDS = {"short_under": "short_pieces", "slack": "tight_changes", "bus_waits": "buses_left"}


def find_idle_keys(book: BookKeys) -> dict[str, str]:
    """Whether the author gave each of these keys is left to the caller."""
    found = [*_in_gaps(book), *_in_break_rules(book), *_in_types(book), *_in_roster(book)]
    found += [*_in_limits(book, "limits", book.limits), *_in_pay(book, "", book.pay, book.cost)]
    for name, kind in book.duty_types().items() if book.types else ():
        found += _in_limits(book, f"types.{name}.limits", kind.limits)
        found += _in_pay(book, f"types.{name}.", kind.pay, kind.cost)
    for name, limit in book.cut.items():
        for measure in CUT_MEASURES:
            found += _in_range(f"cut.{name}.{measure}", getattr(limit, measure))
    return dict(found)


def _end(limit: Limit | TimeLimit | None, end: str) -> float:
    value: float | str | None = getattr(limit, end, None)
    if value is None:
        return math.inf if end.endswith("max") else -math.inf
    return parse_time(value) if isinstance(value, str) else value


def _most(book: BookKeys, measure: str) -> float:
    return _end(getattr(book.limits, measure), "max")


def _always_zero(book: BookKeys) -> dict[str, str]:
    """The measures that no duty has any of, and why."""
    reasons = {}
    if book.gaps.split_from is None:
        reasons["splits"] = "gaps.split_from does not say what a split is"
    if book.gaps.travel == "never":
        reasons["travel"] = reasons["car_journeys"] = 'gaps.travel is "never"'
    return reasons


def _is_used(book: BookKeys, measure: str) -> bool:
    kinds = book.duty_types().values()
    tables = [book.limits, *(kind.limits for kind in kinds), *(limit.where for limit in book.cut.values())]
    return any(getattr(limits, measure, None) for limits in tables) or any(
        measure in (*kind.cost.per, *(each.per for each in kind.pay.allowances.values())) for kind in kinds
    )


def _in_gaps(book: BookKeys) -> Idle:
    gaps, rest = book.gaps, book.unpaid_rest
    if gaps.paid_part and gaps.unpaid_from is None:
        yield "gaps.paid_part", "no gap is unpaid without gaps.unpaid_from"
    if 0 < gaps.change < gaps.min:
        yield "gaps.change", "gaps.min is longer"
    if gaps.change_needs_break and 0 < gaps.change < gaps.break_from:
        yield "gaps.change", "gaps.change_needs_break asks for more"
    for key, signing in (("sign_on", book.sign_on), ("sign_off", book.sign_off)):
        if signing.travel and gaps.travel == "never":
            yield f"{key}.travel", 'gaps.travel is "never"'
        if signing.places == ("depot",):
            yield f"{key}.elsewhere", f"{key}.places allows only the depot"
    if gaps.travel == "never":
        yield "travel", 'gaps.travel is "never"'
    for name, lateness in book.lateness.items():
        if not lateness.minutes and not lateness.share:
            yield f"lateness.{name}", "it has neither minutes nor a share"
    for key, measure in _THRESHOLDS.items():
        if not _is_used(book, measure):
            yield f"pieces.{key}", f"nothing limits or charges for {measure}"
    if rest and rest.central_cap is None:
        for key in ("central_margin", "central_part"):
            yield f"unpaid_rest.{key}", "there is no unpaid_rest.central_cap"
    starts = [start for start in (gaps.unpaid_from, gaps.not_work_from, gaps.split_from) if start is not None]
    if rest and rest.min_part >= min(starts, default=math.inf):
        yield "unpaid_rest", "a gap as long as its min_part is already unpaid, not work or a split"
    if all(_most(book, name) == math.inf for name in ("spells", "stretches", "splits")):
        yield "duty.count_layovers", "[limits] has no max of spells, stretches or splits"


def _in_break_rules(book: BookKeys) -> Idle:
    alternatives = {other for rule in book.breaks.values() for other in rule.or_else}
    needed = book.unpaid_rest.needs if book.unpaid_rest else None
    zero = _always_zero(book)
    for name, rule in book.breaks.items():
        key = f"breaks.{name}"
        if book.types and name != needed and all(name in kind.exempt for kind in book.types.values()):
            yield key, "every duty type is exempt from it"
        if rule.kind == "continuous" and "travel" in zero:
            yield f"{key}.with_travel", zero["travel"]
        if rule.kind == "total" and "splits" in zero:
            yield f"{key}.splits", zero["splits"]
        if rule.kind == "total" and name != needed and (rule.work_over or 0) > _most(book, "work"):
            yield f"{key}.work_over", "limits.work.max allows no duty so much work"
    for name, kind in book.types.items():
        if kind.exempt and set(kind.exempt) <= alternatives:
            yield f"types.{name}.exempt", "a rule that is named in an or_else is never required"


def _in_range(key: str, limit: Limit | TimeLimit | None, outer: Limit | TimeLimit | None = None) -> Idle:
    if limit is None:
        return
    if all(getattr(limit, end) is None for end in _ENDS):
        yield key, "it has no min, max, soft_min or soft_max"
    for end, sign in (("min", -1), ("max", 1)):
        own, books, soft = (sign * _end(*at) for at in ((limit, end), (outer, end), (limit, f"soft_{end}")))
        if books < own < math.inf:
            yield f"{key}.{end}", f"the {end} in [limits] is tighter, and holds for every type"
        if min(own, books) <= soft < math.inf:
            yield f"{key}.soft_{end}", f"the hard {end} is reached first"


def _in_limits(book: BookKeys, key: str, limits: Limits) -> Idle:
    for name, limit in limits:
        outer = None if limits is book.limits else getattr(book.limits, name)
        yield from _in_range(f"{key}.{name}", limit, outer)
    for name, reason in _always_zero(book).items():
        yield f"{key}.{name}.max", reason
        yield f"{key}.{name}.soft_max", reason


def _in_pay(book: BookKeys, prefix: str, pay: Pay, cost: Cost) -> Idle:
    zero = _always_zero(book)
    for name, reason in zero.items():
        yield f"{prefix}cost.per.{name}", reason
    for name, allowance in pay.allowances.items():
        if not allowance.minutes and not allowance.amount:
            yield f"{prefix}pay.allowances.{name}", "it has neither minutes nor an amount"
        elif allowance.per in zero:
            yield f"{prefix}pay.allowances.{name}", zero[allowance.per]
        elif allowance.per == "duty" and allowance.beyond >= 1:
            yield f"{prefix}pay.allowances.{name}", "it is paid once a duty, and `beyond` takes that away"
    longest = _most(book, "spread")
    for name, tiers in (("overtime", pay.overtime), ("spread", pay.spread)):
        for number, tier in enumerate(tiers):
            if tier.after >= longest:
                yield f"{prefix}pay.{name}.{number}", "limits.spread.max allows no duty so long"
    pays = [pay] if prefix else [kind.pay for kind in book.duty_types().values()]
    if all(sum(map(bool, (each.overtime, each.spread, each.night))) < 2 for each in pays):
        yield f"{prefix}pay.stack", "there are not two premiums to add up"


def _in_types(book: BookKeys) -> Idle:
    takes_all = None
    for name, kind in book.types.items():
        if takes_all and set(kind.exempt) <= set(book.types[takes_all].exempt):
            yield f"types.{name}", f"types.{takes_all} comes first and has no limits, so it takes every duty"
        elif all(getattr(limit, end, None) is None for _, limit in kind.limits for end in ("min", "max")):
            takes_all = name
    for table in ("pay", "cost") if book.types else ():
        own = [getattr(kind, table).model_fields_set for kind in book.types.values()]
        for key in sorted(set.intersection(*own) - {"rate"}):
            yield f"{table}.{key}", "every duty type has its own"


def _in_roster(book: BookKeys) -> Idle:
    roster = book.roster
    if roster.reduced_rest and roster.reduced_rest.min >= roster.min_rest:
        yield "roster.reduced_rest", "its min is no shorter than roster.min_rest"
    for name, limit in roster.hours.items():
        if limit.average and limit.num_days == 7:
            yield f"roster.hours.{name}.average", "the period is one week. Give `weeks` or `days`"
    for name, long_days in roster.long_days.items():
        if long_days.times >= 7:
            yield f"roster.long_days.{name}", "a week has no more days than its `times`"
    for name, in_a_row in roster.in_a_row.items():
        yield from _in_range(f"roster.in_a_row.{name}", in_a_row)
    yield from _in_range("roster.weekly_paid", roster.weekly_paid)
    for name, group in roster.groups.items():
        for key in ("paid", "spread", "weekly_paid"):
            yield from _in_range(f"roster.groups.{name}.{key}", getattr(group, key))
    if (share := roster.free_weekends) and share.soft_min and share.soft_min <= (share.min or 0):
        yield "roster.free_weekends.soft_min", "the hard min is reached first"
    if len(roster.kinds) == 1:
        yield "roster.forward_rotation", "there is only one kind of duty"
    by_kind = [roster.forward_rotation, roster.forbidden, set(roster.in_a_row) & set(roster.kinds)]
    if not any([*by_kind, *(group.kinds for group in roster.groups.values())]):
        yield "roster.kinds", "no rule is about kinds of duty"
