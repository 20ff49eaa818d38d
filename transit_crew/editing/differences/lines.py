"""Each weekly line as its own plan posts it, and how two such differ."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from transit_crew.editing.differences.runs import how_runs_differ, in_unit
from transit_crew.model.differences import PaidFor, PostedLine, PostedRun, WeekChange
from transit_crew.model.rosters import Assignment, Driver, DriverTotals, Roster, RosterProblem
from transit_crew.model.runs import is_same_run
from transit_crew.rosters.first_lines import find_first_lines
from transit_crew.rosters.totals import total_drivers
from transit_crew.rules.schema.book import RuleBook

_A_MONDAY = date(2024, 1, 1)


def posted_lines(
    roster: Roster, runs: Mapping[str, Mapping[str, PostedRun]], book: RuleBook | None, on: date
) -> dict[str, PostedLine]:
    """`runs` are by day type and number. A rotation's holders are those of the week of `on`."""
    weeks = {}
    for line in roster.lines:
        week = (line.days[(weekday - roster.first_weekday) % 7] for weekday in range(7))
        weeks[line.line_id] = tuple(runs[day[0]][day[1].duty_id] if day else None for day in week)
    holders = _holders(roster, on)
    totals = _weekly_totals(weeks, holders, book) if book else {}
    lines = {}
    for line in roster.lines:
        days, holder = weeks[line.line_id], holders.get(line.line_id)
        total = totals.get(line.line_id)
        extras = {"guarantee": total.guarantee_minutes, "overtime": total.overtime_minutes} if total else {}
        extra = sum(extras.values())
        lines[line.line_id] = PostedLine(
            line.line_id,
            line.depot,
            days,
            f"{holder.driver_id} {holder.name}".strip() if holder else "",
            "" if line.next_line == line.line_id else line.next_line,
            sum((run.paid for run in days if run), PaidFor(extra, in_unit(extra, book))),
            extras,
        )
    return lines


def _holders(roster: Roster, on: date) -> dict[str, Driver]:
    drivers = {driver.driver_id: driver for driver in roster.drivers}
    if roster.form == "rotating":
        return {line: drivers[name] for name, line in find_first_lines(roster, on).items()}
    worked: dict[str, Counter[str]] = {}
    for item in roster.assignments:
        worked.setdefault(item.line, Counter())[item.driver_id] += 1
    return {line: drivers[days.most_common(1)[0][0]] for line, days in worked.items()}


def _weekly_totals(
    weeks: Mapping[str, tuple[PostedRun | None, ...]], holders: Mapping[str, Driver], book: RuleBook
) -> dict[str, DriverTotals]:
    """A week with no holiday or absence, under the holder's contract."""
    first = book.roster.first_weekday
    dates = [_A_MONDAY + timedelta(weekday + 7 * (weekday < first)) for weekday in range(7)]
    drivers = [
        Driver(line, weekly_hours=holders[line].weekly_hours if line in holders else None) for line in weeks
    ]
    work = [
        Assignment(on, line, "", run.duty)
        for line, days in weeks.items()
        for on, run in zip(dates, days, strict=True)
        if run
    ]
    week = Roster(RosterProblem(dict.fromkeys(dates), {}), "lines", tuple(drivers), tuple(work))
    return {total.driver_id: total for total in total_drivers(week, book.roster)}


def week_changes(old: Mapping[str, PostedLine], new: Mapping[str, PostedLine]) -> list[WeekChange]:
    """A line is paired with the one of its id, unless just its week is found under another."""
    was = {line: line for line in new if line in old and _week(old[line]) == _week(new[line])}
    free: dict[object, list[str]] = {}
    for line in old:
        if line not in was:
            free.setdefault(_week(old[line]), []).append(line)
    for line in new:
        if line not in was and free.get(_week(new[line])):
            was[line] = free[_week(new[line])].pop(0)
    taken = set(was.values())
    was |= {line: line for line in new if line in old and line not in was and line not in taken}
    changes = []
    for line, posted in new.items():
        if line not in was:
            changes.append(WeekChange("added", None, posted))
        elif differs := tuple(_how_lines_differ(old[was[line]], posted)):
            change = "renumbered" if differs == ("number",) else "changed"
            changes.append(WeekChange(change, old[was[line]], posted, differs))
    taken = set(was.values())
    return changes + [WeekChange("removed", old[line], None) for line in old if line not in taken]


def _week(line: PostedLine) -> object:
    return line.depot, *(run and (run.duty.sign_on, run.duty.sign_off, run.pieces) for run in line.days)


def _how_lines_differ(old: PostedLine, new: PostedLine) -> Iterator[str]:
    pairs = [(a, b) for a, b in zip(old.days, new.days, strict=True) if a and b]
    same = [(a, b) for a, b in pairs if is_same_run(a.duty, b.duty)]
    found = {
        "number": old.line_id != new.line_id,
        "days off": [run is None for run in old.days] != [run is None for run in new.days],
        "runs": len(same) < len(pairs),
        "times": any({"sign-on", "sign-off"} & set(how_runs_differ(a, b)) for a, b in pairs),
        "work": any({"pieces", "blocks", "trips"} & set(how_runs_differ(a, b)) for a, b in same),
        "pay": max(abs(old.paid.minutes - new.paid.minutes), abs(old.paid.pay - new.paid.pay)) >= 0.005,
        "holder": old.holder != new.holder,
        "depot": old.depot != new.depot,
        "next line": old.next_line != new.next_line,
    }
    return (aspect for aspect, differs in found.items() if differs)
