"""Who can take a duty on a date, and which lines can exchange a weekday."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from transit_crew.editing.advice.carrying import similar_days
from transit_crew.editing.names import find
from transit_crew.editing.roster import roster_settings
from transit_crew.edits import Assign, Edit
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Assignment, Driver, Line, Roster
from transit_crew.rosters.checking.checker import RosterChecker

Changes = Mapping[date, Assignment | None]  # a driver's new work, whoever has it now


class _Rota:
    """Judges a change to one driver's work by what it newly breaks."""

    def __init__(self, plan: Plan) -> None:
        if plan.roster is None:
            raise InputError(Fault("the plan has no roster", remedy="Make one with `roster`"))
        self.roster: Roster = plan.roster
        self._checker = RosterChecker(
            self.roster.problem, plan.inputs.book.roster, roster_settings(plan).week
        )
        self._named = {driver.driver_id: driver for driver in self.roster.problem.drivers or ()}
        self._known = {(v.driver_id, v.date, v.rule, v.value) for v in self.roster.violations}

    def objection(self, driver_id: str, changes: Changes) -> str | None:
        work = {**self.roster.by_driver[driver_id]}
        for on, item in changes.items():
            work.pop(on, None)
            if item:
                work[on] = replace(item, driver_id=driver_id)
        driver = self._named.get(driver_id, Driver(driver_id))
        for found in self._checker.check_driver(driver, [work[on] for on in sorted(work)]) if work else ():
            if (driver_id, found.date, found.rule, found.value) not in self._known:
                return f"Driver {driver_id}, {found.date}: {found.message}"
        return None


def roster_targets(plan: Plan, on: date, duty_id: str) -> dict[str, str | None]:
    """For each other driver, what `Assign` would break for either of the two, or None."""
    rota = _Rota(plan)
    roster = rota.roster
    duty = find(f"duty on {on}", duty_id, {duty.duty_id: duty for duty in roster.problem.duties_on(on)})
    given = Assignment(on, "", str(roster.problem.days[on]), duty)
    holders = [a.driver_id for a in roster.assignments if a.date == on and a.duty.duty_id == duty_id]
    if_off = rota.objection(holders[0], {on: None}) if holders else None
    return {
        name: rota.objection(name, {on: given})
        or (rota.objection(holders[0], {on: work[on]}) if holders and on in work else if_off)
        for name, work in roster.by_driver.items()
        if name not in holders
    }


class _Weekday:
    """One column of the lines: its dates, and who works each line on them."""

    def __init__(self, plan: Plan, roster: Roster, place: int) -> None:
        if place not in range(7):
            raise InputError(Fault("a line has the days 0 to 6", value=str(place)))
        self.roster, self.place = roster, place
        self.lines = {line.line_id: line for line in roster.lines}
        usual = {work[0] for line in roster.lines if (work := line.days[place])}
        usual |= {other for name in usual for other in similar_days(plan, name)}
        # A holiday's duties are not those of the lines, so they stay with their drivers.
        self._dates = [
            on
            for on in roster.dates
            if (on.weekday() - roster.first_weekday) % 7 == place and roster.problem.days.get(on) in usual
        ]
        self._holders = {(a.line, self._week(a.date)): a.driver_id for a in roster.assignments}

    def _week(self, on: date) -> int:
        return 0 if self.roster.form == "lines" else (on.toordinal() - 1 - self.roster.first_weekday) // 7

    def swaps(self, line: Line, other: Line) -> Iterator[tuple[date, str, str]]:
        """Each date on which either line works, with the two drivers."""
        for on in self._dates:
            a, b = (self._holders.get((one.line_id, self._week(on))) for one in (line, other))
            if not any(name and on in self.roster.by_driver[name] for name in (a, b)):
                continue
            if a is None or b is None:
                raise InputError(f"line {(other if a else line).line_id} has no driver in the week of {on}")
            yield on, a, b


def line_targets(plan: Plan, line_id: str, place: int) -> dict[str, str | None]:
    """For each other line, what exchanging this day of the week would break on any date, or None."""
    rota = _Rota(plan)
    weekday, work = _Weekday(plan, rota.roster, place), rota.roster.by_driver
    line = find("line", line_id, weekday.lines)

    def objection(other: Line) -> str | None:
        changes: dict[str, dict[date, Assignment | None]] = {}
        try:
            for on, a, b in weekday.swaps(line, other):
                changes.setdefault(b, {})[on] = work[a].get(on)
                changes.setdefault(a, {})[on] = work[b].get(on)
        except InputError as error:
            return str(error)
        return next(filter(None, (rota.objection(name, new) for name, new in changes.items())), None)

    return {name: objection(other) for name, other in weekday.lines.items() if other is not line}


def swap_line_day(plan: Plan, line_id: str, place: int, other_id: str) -> list[Edit]:
    """The edits by which two lines exchange a day of the week, on all its dates."""
    roster = _Rota(plan).roster
    weekday, records = _Weekday(plan, roster, place), list[Edit]()
    line, other = (find("line", name, weekday.lines) for name in (line_id, other_id))
    if line is other:
        raise InputError(Fault("a line cannot swap a day with itself", value=line_id))
    for on, a, b in weekday.swaps(line, other):
        giver, taker = (a, b) if on in roster.by_driver[a] else (b, a)
        records.append(Assign(on, roster.by_driver[giver][on].duty.duty_id, taker))
    if not records:
        raise InputError(f"neither line {line_id} nor {other_id} works on that day")
    return records
