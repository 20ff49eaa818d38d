"""Offers each open duty to a board line that could legally work it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from transit_crew.model.clock import HOUR
from transit_crew.model.rosters import Assignment, OpenDuty
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.markup import Markup

_LATEST_SIGN_ON = 4 * HOUR  # after the report that it replaces


def offer_open_duties(
    open_duties: Sequence[OpenDuty], markups: Sequence[Markup], checker: RosterChecker
) -> tuple[OpenDuty, ...]:
    """Each round proposes a line for every duty left, so that one check can pass all of a line's."""
    items = [Assignment(item.date, "", item.day_type, item.duty) for item in open_duties]
    each = {(item.day_type, item.duty.duty_id): item for item in items}
    workable = {key for key, item in each.items() if _is_workable(item, checker)}
    left = [item for item in items if (item.day_type, item.duty.duty_id) in workable]
    left.sort(key=lambda item: (item.date, item.duty.sign_on))
    offers: dict[tuple[date, str], str] = {}
    tried: set[tuple[str, date, str]] = set()
    while proposals := _propose(left, markups, tried):
        for markup, work in proposals.items():
            offers |= dict.fromkeys(map(_key, _accept(markup, work)), markup.line.line_id)
        left = [item for item in left if _key(item) not in offers]
    return tuple(replace(item, offered_to=offers.get(_key(item), "")) for item in open_duties)


def _key(item: Assignment | OpenDuty) -> tuple[date, str]:
    return item.date, item.duty.duty_id


def _is_workable(item: Assignment, checker: RosterChecker) -> bool:
    is_legal = all(violation.waiver for violation in item.duty.violations)
    return is_legal and not checker.check_alone(item)


def _propose(
    items: Sequence[Assignment], markups: Sequence[Markup], tried: set[tuple[str, date, str]]
) -> dict[Markup, list[Assignment]]:
    """A hold-down's own duties come first. Then a line with a holder, and the one that reports first."""
    proposals: dict[Markup, list[Assignment]] = {}
    free: dict[date, list[Markup]] = {}
    for markup in markups:
        for day in markup.reports:
            free.setdefault(day, []).append(markup)
    held = {_key(item): markup for markup in markups for item in markup.reports.values() if item.line}
    for item in sorted(items, key=lambda item: _key(item) not in held):
        day, sign_on = item.date, item.duty.sign_on
        able = [
            markup
            for markup in free.get(day, ())
            if 0 <= sign_on - markup.reports[day].duty.sign_on <= _LATEST_SIGN_ON
            and (markup.line.line_id, *_key(item)) not in tried
        ]
        own = held.get(_key(item))
        able.sort(key=lambda m: (m is not own, not m.line.driver_id, m.reports[day].duty.sign_on))
        if chosen := next((markup for markup in able if markup.is_fit(item)), None):
            free[day].remove(chosen)
            tried.add((chosen.line.line_id, *_key(item)))
            proposals.setdefault(chosen, []).append(item)
    return proposals


def _accept(markup: Markup, work: Sequence[Assignment]) -> list[Assignment]:
    """Gives the line as many as it may work, halving what it may not work together."""
    if markup.allows({item.date: item for item in work}):
        for item in work:
            del markup.reports[item.date]
            markup.duties[item.date] = item
        return list(work)
    half = len(work) // 2
    return [*_accept(markup, work[:half]), *_accept(markup, work[half:])] if half else []
