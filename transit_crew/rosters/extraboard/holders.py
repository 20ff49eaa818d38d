"""Gives a new board's lines to the drivers who have no line, or no duty, of their own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import EARLY_BEFORE, LATE_FROM, Driver, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.lines import usual_report
from transit_crew.rosters.extraboard.markup import Markup

_MOST_TRIED = 6  # lines that are put through the checker for each driver


def find_holders(
    lines: Sequence[BoardLine], roster: Roster, checker: RosterChecker, day_length: int
) -> list[BoardLine]:
    """A driver holds a line only if their history and contract allow its reports."""
    no_work = replace(roster, assignments=())
    board, held = {line.line_id: line for line in lines}, {line.driver_id for line in roster.extraboard}
    for driver in sorted(roster.drivers, key=lambda driver: -len(roster.by_driver[driver.driver_id])):
        work = roster.by_driver[driver.driver_id].values()
        if driver.driver_id in held or (work and (not roster.lines or any(item.line for item in work))):
            continue
        free = [
            line
            for line in board.values()
            if not line.driver_id and (not line.depot or driver.depot in ("", line.depot))
        ]
        for line in sorted(free, key=partial(_misfit, driver, roster))[:_MOST_TRIED]:
            markup = Markup(replace(line, driver_id=driver.driver_id), driver, no_work, checker, day_length)
            if markup.reports and not markup.violations:
                board[line.line_id] = markup.line
                break
    return list(board.values())


def _misfit(driver: Driver, roster: Roster, line: BoardLine) -> tuple[int, int, bool, int]:
    """Days that clash come first. Who has more than a date or two to cover belongs on vacation relief."""
    work, usual = roster.by_driver[driver.driver_id], usual_report(line.reports)
    is_on = {d: line.reports[(d.weekday() - roster.first_weekday) % 7] is not None for d in roster.dates}
    clashes = sum(day in driver.absent if on else day in work for day, on in is_on.items())
    unmet = sum(on and day in driver.wished_off for day, on in is_on.items())
    unmet += sum(is_on.values()) * (
        ("early" in driver.wishes and usual >= EARLY_BEFORE) + ("late" in driver.wishes and usual < LATE_FROM)
    )
    apart = sum(abs(item.duty.sign_on - usual) for item in work.values())
    return clashes, unmet, line.is_vacation_relief != (len(work) > 2), apart
