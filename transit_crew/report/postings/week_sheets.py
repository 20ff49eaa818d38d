"""The sheets of the roster: what drivers bid from, and each driver's own weeks."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from transit_crew.model.clock import MINUTE
from transit_crew.model.duties import Duty
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Driver, Roster
from transit_crew.model.weekly_pay import weekly_extras
from transit_crew.report.postings.sheets import Row, Sheet, days, lengths, texts
from transit_crew.report.postings.wording import WEEKDAYS, duty_cell, posted_time

_PAY = lengths("Duty pay", "Weekly guarantee", "Weekly overtime", "Paid")


def week_sheets(plan: Plan) -> list[Sheet]:
    """Those that the roster has something for."""
    roster = plan.roster
    if roster is None:
        return []
    sheets = [extraboard(roster)] if roster.extraboard else []
    return sheets + ([weekly_lines(plan, roster)] if roster.lines else []) + [driver_weeks(plan, roster)]


def weekly_lines(plan: Plan, roster: Roster) -> Sheet:
    rules, depots, rows = _rules(plan), {depot.depot_id: depot.name for depot in plan.depots}, []
    rotates = any(line.next_line != line.line_id for line in roster.lines)
    for line in sorted(roster.lines, key=lambda line: line.depot):
        duties = [day[1] for day in line.days if day]
        promised = rules and rules.guarantee_of(rules.group_of(duties[0]) if duties else "")
        cells = (duty_cell(day[1]) if day else "off" for day in line.days)
        row = [depots.get(line.depot) or line.depot, line.line_id, *cells, *_pay(duties, promised, rules)]
        rows.append(row + [line.next_line] * rotates)
    columns = [*texts(22, "Depot"), *texts(8, "Line"), *days(*_weekdays(roster)), *_PAY]
    return Sheet("Weekly lines", columns + texts(8, "Next line") * rotates, rows, 1)


def extraboard(roster: Roster) -> Sheet:
    columns = [*texts(8, "Line"), *texts(15, "Depot", "Kind"), *texts(11, *_weekdays(roster), "Driver")]
    rows = (
        (
            *(line.line_id, line.depot, line.kind),
            *("off" if report is None else posted_time(report) for report in line.reports),
            line.driver_id,
            "; ".join(f"{held.driver_id} in the week of {held.week}" for held in line.hold_downs),
        )
        for line in roster.extraboard
    )
    return Sheet("Extraboard", [*columns, *texts(60, "Relieves")], rows)


def driver_weeks(plan: Plan, roster: Roster) -> Sheet:
    columns = [*texts(12, "Driver", "Name", "Week of", "Line"), *days(*_weekdays(roster)), *_PAY]
    first = roster.dates[0] - timedelta((roster.dates[0].weekday() - roster.first_weekday) % 7)
    starts = range(0, (roster.dates[-1] - first).days + 1, 7)
    weeks = [[first + timedelta(start + day) for day in range(7)] for start in starts]
    rows = (row for driver in roster.drivers for row in _weeks(roster, driver, weeks, _rules(plan)))
    return Sheet("Driver weeks", columns, rows, 2)


def _weeks(roster: Roster, driver: Driver, weeks: Sequence[Sequence[date]], rules: Any) -> Iterator[Row]:
    work, first, last = roster.by_driver[driver.driver_id], roster.dates[0], roster.dates[-1]
    for week in weeks:
        own = [work[on] for on in week if on in work]
        cells = {on: "absent" if on in driver.absent else "off" for on in week if first <= on <= last}
        promised = None
        if rules and len(cells) == len(week):  # only a whole week has a guarantee or overtime
            promised = rules.guarantee if driver.weekly_hours is None else driver.weekly_hours * 60
            promised *= sum(on not in driver.absent for on in week) / len(week)
        cells |= {item.date: duty_cell(item.duty) for item in own}
        lines = ", ".join(dict.fromkeys(item.line for item in own if item.line))
        pay = _pay([item.duty for item in own], promised, rules)
        yield driver.driver_id, driver.name, str(week[0]), lines, *(cells.get(on, "") for on in week), *pay


def _pay(duties: Sequence[Duty], promised: float | None, rules: Any) -> list[float | None]:
    earned = sum(duty.paid_minutes for duty in duties)
    if promised is None:
        return [earned * MINUTE, None, None, earned * MINUTE]
    extras = weekly_extras(duties, promised, ((tier.after, tier.extra) for tier in rules.overtime))
    return [minutes * MINUTE for minutes in (earned, *extras, earned + sum(extras))]


def _rules(plan: Plan) -> Any:
    """The rule book's [roster], where the plan has its book."""
    return plan.inputs.book and plan.inputs.book.roster


def _weekdays(roster: Roster) -> list[str]:
    return [WEEKDAYS[(roster.first_weekday + day) % 7] for day in range(7)]
