"""Vacation relief: which board line takes the place of which driver, in which week."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product

from transit_crew.model.extraboard import HoldDown
from transit_crew.model.rosters import Assignment, Driver, Line, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.markup import CHANGE_DAYS, Markup
from transit_crew.rosters.leave import credit_leave

_MOST_TRIED = 4  # relief lines that are put through the checker for each week of leave


@dataclass(frozen=True)
class Vacation:
    """A week for which a driver is away. In a dated roster there is no line, and so no `work`."""

    week: date
    driver: Driver
    line_id: str
    work: dict[date, Assignment]


def find_vacations(roster: Roster, checker: RosterChecker, days_a_week: int) -> list[Vacation]:
    """The weeks in which a driver misses all of their line or, without one, a full week's days."""
    period, on_board = checker.period, {line.driver_id for line in roster.extraboard}
    weeks, found = sorted({period.week_of(day) for day in roster.dates}), []
    for driver in roster.drivers:
        if not driver.absent or driver.driver_id in on_board:
            continue
        leave = Counter(map(period.week_of, credit_leave(driver, checker.problem, checker.rules)))
        away = [week for week in weeks if leave[week] >= days_a_week]
        if lines := _weekly_lines(roster, driver, weeks):
            for week, line in lines.items():
                work = _line_work(roster, line, week)
                if work and leave[week] and driver.absent.issuperset(work):
                    found.append(Vacation(week, driver, line.line_id, work))
        elif away == weeks or (roster.by_driver[driver.driver_id] and not roster.lines):
            found += [Vacation(week, driver, "", {}) for week in away]
    return sorted(found, key=lambda vacation: vacation.week)


def hold_down(vacations: Sequence[Vacation], markups: Sequence[Markup]) -> None:
    """A line that holds one down has the absent driver's days and sign-ons for that week's reports."""
    for vacation in vacations:
        able = [markup for markup in markups if _is_free(markup, vacation)]
        dates = _dates(vacation.week)
        able.sort(key=lambda m: (-len(m.duties.keys() & dates), not m.line.driver_id, len(m.line.hold_downs)))
        for markup in able[:_MOST_TRIED]:
            if _take(markup, vacation):
                break


def _dates(week: date) -> list[date]:
    return [week + timedelta(days) for days in range(7)]


def _weekly_lines(roster: Roster, driver: Driver, weeks: Sequence[date]) -> dict[date, Line]:
    """The line that the driver is on in each week, counted from one in which they work."""
    lines = {line.line_id: line for line in roster.lines}
    known = next((item for item in roster.by_driver[driver.driver_id].values() if item.line in lines), None)
    if known is None:
        return {}
    cycle = [lines[known.line]]
    while (after := lines.get(cycle[-1].next_line)) and after is not cycle[0] and len(cycle) < len(lines):
        cycle.append(after)
    return {week: cycle[-((known.date - week).days // 7) % len(cycle)] for week in weeks}


def _line_work(roster: Roster, line: Line, week: date) -> dict[date, Assignment]:
    return {
        day: Assignment(day, "", *work, line.line_id)
        for day, work in zip(_dates(week), line.days, strict=True)
        if work and roster.problem.days.get(day) == work[0]
    }


def _is_free(markup: Markup, vacation: Vacation) -> bool:
    line, dates = markup.line, _dates(vacation.week)
    return (
        line.is_vacation_relief
        and (not line.depot or vacation.driver.depot in ("", line.depot))
        and all(held.week != vacation.week for held in line.hold_downs)
        and markup.driver.absent.isdisjoint(vacation.work or dates)
        and all(
            day in vacation.work and markup.duties[day].duty.duty_id == vacation.work[day].duty.duty_id
            for day in markup.duties.keys() & dates
        )
        and all(map(markup.is_fit, vacation.work.values()))
    )


def _take(markup: Markup, vacation: Vacation) -> bool:
    dates = _dates(vacation.week) if vacation.work else []
    for stood_down in _change_days(markup, vacation.week) if dates else [()]:
        if not dates or markup.allows(vacation.work, {*dates, *stood_down}):
            reports = {day: item for day, item in markup.reports.items() if day not in (*dates, *stood_down)}
            markup.reports = reports | {
                d: item for d, item in vacation.work.items() if d not in markup.duties
            }
            held = HoldDown(vacation.week, vacation.driver.driver_id, vacation.line_id, stood_down)
            markup.line = replace(markup.line, hold_downs=(*markup.line.hold_downs, held))
            return True
    return False


def _change_days(markup: Markup, week: date) -> Iterator[tuple[date, ...]]:
    """The reports next to the week that might be given up to change lines legally, the fewest first."""
    for before, after in sorted(product(range(CHANGE_DAYS + 1), repeat=2), key=sum):
        days = [week + timedelta(number) for number in (*range(-before, 0), *range(7, 7 + after))]
        if all(day in markup.reports and not markup.reports[day].line for day in days):
            yield tuple(days)
