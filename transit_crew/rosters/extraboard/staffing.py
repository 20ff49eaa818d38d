"""Gives a roster its extraboard, or brings the one that it has up to date."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.hold_downs import find_vacations, hold_down
from transit_crew.rosters.extraboard.holders import find_holders
from transit_crew.rosters.extraboard.lines import draw_lines, usual_sign_ons
from transit_crew.rosters.extraboard.markup import Markup
from transit_crew.rosters.extraboard.offers import offer_open_duties
from transit_crew.rosters.extraboard.weeks import BoardWeeks

log = logging.getLogger(__name__)

_VACATION_SHARE = 1 / 3  # of a board, unless more drivers are known to be away in one week


def staff_extraboard(roster: Roster, checker: RosterChecker, *, is_same_book: bool = False) -> Roster:
    """`roster` has its drivers, depots and open duties. Lines and holders that it has are kept.

    With `is_same_book`, its lines are known to be legal, and are not checked again.
    """
    weeks = BoardWeeks(checker.rules, checker.week_type)
    kept = _kept_lines(roster, weeks, is_same_book)
    roster = replace(roster, extraboard=tuple(kept))
    board = [*kept, *_new_lines(roster, checker, weeks)]
    roster, drivers = replace(roster, extraboard=tuple(board)), {d.driver_id: d for d in roster.drivers}
    if not roster.open_duties and not any(driver.absent for driver in roster.drivers):
        return roster
    markups = [Markup(line, drivers.get(line.driver_id), roster, checker, weeks.day_length) for line in board]
    hold_down(find_vacations(roster, checker, weeks.days_a_week), markups)
    return replace(
        roster,
        extraboard=tuple(markup.line for markup in markups),
        open_duties=offer_open_duties(roster.open_duties, markups, checker),
    )


def board_from_weekday(roster: Roster, first_weekday: int) -> tuple[BoardLine, ...]:
    """The same board, for a book whose week may start on another day."""
    skip = (first_weekday - roster.first_weekday) % 7
    return tuple(replace(x, reports=(*x.reports[skip:], *x.reports[:skip])) for x in roster.extraboard)


def _kept_lines(roster: Roster, weeks: BoardWeeks, is_same_book: bool) -> list[BoardLine]:
    """Without reports on days that have lost their service, or holders who have left or now have a line."""
    spare = {name for name, work in roster.by_driver.items() if not any(a.line for a in work.values())}
    groups: dict[str, list[BoardLine]] = {}
    for line in roster.extraboard:
        groups.setdefault(line.depot, []).append(line)
    kept = {}
    for depot, lines in groups.items():
        sign_ons = usual_sign_ons(roster.problem, depot, roster.first_weekday)
        for place, line in enumerate(lines):
            reports = tuple(time if day else None for time, day in zip(line.reports, sign_ons, strict=True))
            if not (is_same_book or weeks.is_legal(reports)):
                log.warning("Board line %s breaks the rule book, so it has new reports.", line.line_id)
                reports = next(iter(draw_lines(len(lines), sign_ons, weeks)[place:]), ())
            if any(time is not None for time in reports):
                holder = line.driver_id if line.driver_id in spare else ""
                kept[line.line_id] = replace(line, reports=reports, driver_id=holder, hold_downs=())
    return [kept[line.line_id] for line in roster.extraboard if line.line_id in kept]


def _new_lines(roster: Roster, checker: RosterChecker, weeks: BoardWeeks) -> list[BoardLine]:
    """For each depot that has none. A board that depots share serves them all."""
    served = {line.depot for line in roster.extraboard}
    lacking = [
        depot
        for depot in roster.depots
        if depot.spare_drivers and not (served & {"", depot.depot} if depot.depot else served)
    ]
    if not lacking:
        return []
    taken = {line.line_id for line in roster.extraboard}
    ids = (line_id for number in count(1) if (line_id := f"X{number}") not in taken)
    vacations, lines = find_vacations(roster, checker, weeks.days_a_week), []
    for depot in lacking:
        sign_ons = usual_sign_ons(roster.problem, depot.depot, roster.first_weekday)
        drawn = draw_lines(depot.spare_drivers, sign_ons, weeks)
        away = Counter(v.week for v in vacations if depot.depot in ("", v.driver.depot))
        relief = _evenly(max([round(len(drawn) * _VACATION_SHARE), *away.values()]), drawn)
        lines += [BoardLine(next(ids), depot.depot, *line) for line in zip(drawn, relief, strict=True)]
    return find_holders(lines, roster, checker, weeks.day_length)


def _evenly(wanted: int, lines: Sequence[object]) -> Iterator[bool]:
    """Picks so many, from early to late alike. The first line is the last to be picked: it opens the day."""
    total = len(lines)
    return ((place + 1) * wanted // total > place * wanted // total for place in range(total))
