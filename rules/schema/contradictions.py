"""Finds the parts of a rule book that cannot hold together, or that name something it does not have."""

import math
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import combinations
from typing import NamedTuple

from transit_crew.model.clock import DAY, MINUTE, parse_time
from transit_crew.rules.measures import MEASURES
from transit_crew.rules.schema.keys import BookKeys
from transit_crew.rules.schema.limits import CUT_MEASURES, DAY_WORDS, CutLimit, Limit, Limits, TimeLimit
from transit_crew.rules.schema.rota_contradictions import find_rota_contradictions, list_names_used

# (smaller, larger, by at least): what holds of every duty, whatever the book.
_ORDER = [
    *((name, larger, 0) for name, measure in MEASURES.items() for larger in measure.at_most),
    *((name, larger, 1) for name, measure in MEASURES.items() for larger in measure.fewer_than),
]


class Contradiction(NamedTuple):
    key: str
    problem: str


class ContradictionError(ValueError):
    def __init__(self, found: list[Contradiction]) -> None:
        super().__init__("; ".join(f"{key} {problem}" for key, problem in found))
        self.found = found


class _End(NamedTuple):
    """The tightest hard end of a measure, and the key that sets it."""

    value: float
    key: str = ""
    text: str = ""

    def __str__(self) -> str:
        return f"{self.key} = {self.text}"


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    spellings = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), spellings, n=1, cutoff=cutoff)
    return f"Did you mean {spellings[close[0]]}?" if close else ""


def find_contradictions(book: BookKeys) -> list[Contradiction]:
    found = [*_unknown_names(book), *_in_break_rules(book), *_in_pay(book), *_in_cut_limits(book)]
    found += _in_limits(book, {"limits": book.limits})
    found += map(Contradiction._make, find_rota_contradictions(book.roster))
    if book.relief.attend and book.relief.attend[0] >= book.relief.attend[1]:
        found.append(Contradiction("relief.attend", "needs the shorter length first, as in [60, 120]"))
    for name, kind in book.types.items():
        found += _in_limits(book, {"limits": book.limits, f"types.{name}.limits": kind.limits})
    return list(dict.fromkeys(found))


def _unknown_names(book: BookKeys) -> Iterator[Contradiction]:
    needs = book.unpaid_rest.needs if book.unpaid_rest else None
    totals = [name for name, rule in book.breaks.items() if rule.kind == "total"]
    rules, types = list(book.breaks), list(book.duty_types())
    uses = [
        ("unpaid_rest.needs", () if needs is None else (needs,), "break rule of kind total", totals),
        *((f"breaks.{n}.or_else", rule.or_else, "break rule", rules) for n, rule in book.breaks.items()),
        *((f"types.{n}.exempt", kind.exempt, "break rule", rules) for n, kind in book.types.items()),
        *((f"cut.{n}.types", limit.types or (), "duty type", types) for n, limit in book.cut.items()),
        *list_names_used(book.roster, types),
    ]
    for key, names, what, known in uses:
        for name in names:
            if name not in known:
                hint = did_you_mean(name, known) or f"The book has: {', '.join(known) or 'none'}"
                yield Contradiction(key, f"names {name!r}, which is no {what}. {hint}")
    for name, limit in book.cut.items():
        # Any other word may be the name of a day type, but one so near to a day's is a slip.
        for day in limit.days or ():
            if (
                day.isalpha()
                and day.casefold() not in DAY_WORDS
                and (hint := did_you_mean(day, DAY_WORDS, 0.65))
            ):
                yield Contradiction(f"cut.{name}.days", f"names {day!r}, which is no day. {hint}")


def _in_break_rules(book: BookKeys) -> Iterator[Contradiction]:
    alternatives = {other for rule in book.breaks.values() for other in rule.or_else}
    for name, rule in book.breaks.items():
        key = f"breaks.{name}"
        if name in alternatives and (rule.or_else or rule.is_soft):
            yield Contradiction(
                key, "is named in an or_else, so it can have no or_else or penalty of its own, nor in_lieu"
            )
        if rule.kind == "meal" and parse_time(rule.latest) - parse_time(rule.earliest) < rule.length * MINUTE:
            problem = f"= {rule.length:g} does not fit between {rule.earliest} and {rule.latest}"
            yield Contradiction(f"{key}.length", f'{problem}. A time after midnight is written like "25:30"')
        if rule.kind == "window" and rule.total > rule.window:
            yield Contradiction(f"{key}.total", f"= {rule.total:g} does not fit in window = {rule.window:g}")
        if rule.kind == "total" and rule.work_over is not None and rule.work_from is not None:
            yield Contradiction(key, "has both work_over and work_from. Keep one")
        if rule.kind == "total" and not (rule.total or rule.one_part or rule.first_by is not None):
            yield Contradiction(key, "asks for nothing. Give total, one_part or first_by")


def _in_pay(book: BookKeys) -> Iterator[Contradiction]:
    types = book.duty_types()
    for name, kind in types.items():
        own = book.types[name].pay.model_fields_set if book.types else set()
        table = {key: f"types.{name}.pay" if key in own else "pay" for key in ("allowances", "night")}
        if kind.pay.rate is None and any(other.pay.rate for other in types.values()):
            yield Contradiction(f"types.{name}", "has no pay.rate, though another type has. Give pay.rate")
        for item, allowance in kind.pay.allowances.items():
            if allowance.amount and kind.pay.rate is None:
                yield Contradiction(
                    f"{table['allowances']}.allowances.{item}.amount", "is money, and needs pay.rate"
                )
        if night := kind.pay.night:
            start, end = parse_time(night.start), parse_time(night.end)
            if start == end or not (0 <= start <= DAY and 0 <= end <= DAY):
                yield Contradiction(
                    f"{table['night']}.night", 'needs two different times from "00:00" to "24:00"'
                )


def _ends(key: str, limit: Limit | TimeLimit | None) -> tuple[_End, _End]:
    def end(name: str, absent: float) -> _End:
        given = None if limit is None else getattr(limit, name)
        if given is None:
            return _End(absent)
        if isinstance(given, str):
            return _End(parse_time(given) / MINUTE, f"{key}.{name}", f'"{given}"')
        return _End(given, f"{key}.{name}", f"{given:g}")

    return end("min", -math.inf), end("max", math.inf)


def _clash(low: _End, high: _End) -> Contradiction:
    return Contradiction(
        low.key, f"= {low.text} cannot hold together with {high}. Widen or remove one of them"
    )


def _in_limits(book: BookKeys, tables: dict[str, Limits]) -> Iterator[Contradiction]:
    least, most = {}, {}
    for name in MEASURES:
        ends = [_ends(f"{key}.{name}", getattr(limits, name)) for key, limits in tables.items()]
        least[name], most[name] = max(low for low, _ in ends), min(high for _, high in ends)
    order = [*((name, name, 0) for name in least), *_ORDER]
    if book.duty.driving != "platform":  # else a gap that is not work could still be driving
        order.append(("driving", "work", 0))
    if (book.gaps.split_from or 0) >= book.gaps.break_from:
        order += [("splits", "stretches", 1), ("splits", "spells", 1)]
    for smaller, larger, margin in order:
        if least[smaller].value + margin > most[larger].value:
            yield _clash(least[smaller], most[larger])
    if least["sign_off"].value - most["sign_on"].value > most["spread"].value:
        yield _clash(
            least["sign_off"], most["spread"]._replace(text=f"{most['spread'].text} and {most['sign_on']}")
        )
    if most["sign_off"].value - least["sign_on"].value < max(least["spread"].value, least["work"].value):
        window = most["sign_off"]._replace(text=f"{most['sign_off'].text} and {least['sign_on']}")
        yield _clash(max(least["spread"], least["work"]), window)
    if least["splits"].value > 0 and book.gaps.split_from is None:
        yield Contradiction(
            least["splits"].key, "asks for a split, but gaps.split_from does not say what one is"
        )
    yield from _too_tight(book, most)


def _too_tight(book: BookKeys, most: dict[str, _End]) -> Iterator[Contradiction]:
    """Limits that leave room for no work at all."""
    signing = sum(
        min(sign.at_depot, math.inf if sign.elsewhere is None else sign.elsewhere, *sign.at.values())
        for sign in (book.sign_on, book.sign_off)
    )
    for name, measure in MEASURES.items():
        if measure.holds_tasks and most[name].value <= (signing if name in ("spread", "work", "paid") else 0):
            problem = f"= {most[name].text} leaves no time for any work. Lengths of time are minutes"
            yield Contradiction(most[name].key, problem)
    for name in ("spells", "stretches", "pieces"):
        if most[name].value < 1:
            yield Contradiction(most[name].key, f"= {most[name].text}, but every duty has one")


def _in_cut_limits(book: BookKeys) -> Iterator[Contradiction]:
    for name, limit in book.cut.items():
        yield from _in_cut_limit(book, f"cut.{name}", limit)
        # The shares that must be met on this limit's days, of types that no duty can share.
        shares: dict[str, CutLimit] = {}
        for key, other in {name: limit, **book.cut}.items():
            taken = {kind for chosen in shares.values() for kind in chosen.types or ()}
            is_apart = other.types and not taken & set(other.types)
            if is_apart and other.days in (None, limit.days) and other.share and other.share.min:
                shares[key] = other
        if len(shares) > 1 and sum(s.share.min or 0 for s in shares.values() if s.share) > 1 + 1e-9:
            first, *others = sorted(f"cut.{key}.share.min" for key in shares)
            yield Contradiction(first, f"and {' and '.join(others)} add up to more than all duties")
    for (name, one), (other_name, other) in combinations(book.cut.items(), 2):
        same_days = one.days is None or other.days is None or set(one.days) & set(other.days)
        if not same_days or (one.types, one.where) != (other.types, other.where):
            continue
        for key in CUT_MEASURES:
            low, high = _ends(f"cut.{name}.{key}", getattr(one, key))
            other_low, other_high = _ends(f"cut.{other_name}.{key}", getattr(other, key))
            if max(low, other_low).value > min(high, other_high).value:
                yield _clash(max(low, other_low), min(high, other_high))


def _in_cut_limit(book: BookKeys, key: str, limit: CutLimit) -> Iterator[Contradiction]:
    if all(getattr(limit, measure) is None for measure in CUT_MEASURES):
        yield Contradiction(key, f"limits nothing. Give one of: {', '.join(CUT_MEASURES)}")
    for end in ("min", "max", "soft_min", "soft_max"):
        share = getattr(limit.share, end, None)
        if share is not None and share > 1:
            yield Contradiction(
                f"{key}.share.{end}", f"is from 0 to 1, so write {share / 100:g} for {share:g}%"
            )
    if any(ends is not None and ends.penalty for _, ends in limit.where or ()):
        yield Contradiction(f"{key}.where", "only picks duties, and can have no soft end")
    for clock in ("work", "paid", "spread"):
        low, high = _ends(f"{key}.average_{clock}", getattr(limit, f"average_{clock}"))
        least, most = _ends(f"limits.{clock}", getattr(book.limits, clock))
        for above, below in ((low, most), (least, high)):
            if above.value > below.value:
                yield _clash(above, below)
