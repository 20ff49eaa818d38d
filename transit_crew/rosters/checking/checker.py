"""The judge of any roster, ours or the user's. It is plain Python and shares no logic with the search."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from transit_crew.model.rosters import (
    Assignment,
    Driver,
    RosterProblem,
    RosterVerdict,
    RosterViolation,
    Worked,
)
from transit_crew.rosters.checking.days import check_daily_rest, check_days_worked, check_weeks
from transit_crew.rosters.checking.hours import check_hours, check_sundays
from transit_crew.rosters.checking.period import Breach, Period
from transit_crew.rosters.checking.rota import DriverRota
from transit_crew.rosters.checking.weekly_rest import check_weekly_rest
from transit_crew.rosters.leave import credit_leave
from transit_crew.rules.schema.roster import WEEKS_A_YEAR, RosterRules
from transit_crew.rules.schema.rota import WEEKENDS


def forget_old_history(problem: RosterProblem, rules: RosterRules) -> RosterProblem:
    """Without the weeks of history that no rule looks back to."""
    earliest = problem.dates[0] - timedelta(rules.days_remembered)
    earliest -= timedelta((earliest.weekday() - rules.first_weekday) % 7)
    return replace(problem, history=tuple(worked for worked in problem.history if worked.date >= earliest))


class RosterChecker:
    """Checks rosters of one problem. `week_type` is "5x8", "4x10", "mixed" or None."""

    def __init__(self, problem: RosterProblem, rules: RosterRules, week_type: str | None = None) -> None:
        self.problem, self.rules, self.week_type = forget_old_history(problem, rules), rules, week_type
        self.period = Period(
            self.problem.known_since, problem.dates[-1], problem.timezone, rules.first_weekday
        )
        self._history: dict[str, list[Worked]] = {}
        for worked in self.problem.history:
            self._history.setdefault(worked.driver_id, []).append(worked)

    def check(self, assignments: Sequence[Assignment]) -> RosterVerdict:
        named = {driver.driver_id: driver for driver in self.problem.drivers or ()}
        by_driver: dict[str, list[Assignment]] = {}
        for assignment in assignments:
            by_driver.setdefault(assignment.driver_id, []).append(assignment)
        violations: list[RosterViolation] = []
        for driver_id, work in by_driver.items():
            if self.problem.drivers is not None and driver_id not in named:
                message = "The driver is not in the table of drivers."
                violations.append(RosterViolation(driver_id, work[0].date, "driver_id", None, None, message))
            violations += self.check_driver(named.get(driver_id, Driver(driver_id)), work)
        counts = Counter((assignment.date, assignment.duty.duty_id) for assignment in assignments)
        due = [(day, duty.duty_id) for day in self.problem.dates for duty in self.problem.duties_on(day)]
        once = set(due)
        return RosterVerdict(
            violations=tuple(violations),
            uncovered=tuple(key for key in due if key not in counts),
            overcovered=tuple(sorted(key for key, count in counts.items() if count > (key in once))),
            unchecked=tuple(self._unchecked()),
        )

    def check_driver(self, driver: Driver, work: Sequence[Assignment]) -> list[RosterViolation]:
        """What the driver's history had broken already is not held against this work."""
        past = self._history.get(driver.driver_id, [])
        new = [item.worked_duty for item in work]
        old = set(self._check_rules(driver, past)) if past or driver.absent else set()
        breaches = [breach for breach in self._check_rules(driver, [*past, *new]) if breach not in old]
        breaches += [breach for item in work for breach in self.check_fitness(driver, item)]
        if self.rules.shapes_rota:
            breaches += self.rota_of(driver, work).breaches()
        breaches.sort(key=lambda breach: breach.date)
        return [RosterViolation(driver.driver_id, *breach) for breach in breaches]

    def check_alone(self, item: Assignment) -> list[RosterViolation]:
        """What a duty breaks whoever works it, and whatever else they work."""
        driver = Driver("")
        return [RosterViolation("", *breach) for breach in self._check_rules(driver, [item.worked_duty])]

    def rota_of(self, driver: Driver, work: Sequence[Assignment]) -> DriverRota:
        past = self._history.get(driver.driver_id, [])
        return DriverRota(driver, past, work, self.problem.dates[0], self.period, self.rules)

    def check_fitness(self, driver: Driver, item: Assignment) -> Iterator[Breach]:
        """Whether the driver may be given this duty on this date at all."""
        duty = item.duty
        if item.date in driver.absent:
            yield Breach(
                item.date, "absent", None, None, f"The driver is absent, but has duty {duty.duty_id}."
            )
        elif driver.absent:
            times = (self.period.instant(item.date, time) for time in (duty.sign_on, duty.sign_off))
            for day in [day for day, _, _ in self.period.dates_touched(*times) if day in driver.absent][:1]:
                message = f"Duty {duty.duty_id} runs into {day}, when the driver is absent."
                yield Breach(item.date, "absent", None, None, message)
        if driver.depot and driver.depot != duty.depot:
            message = f"Duty {duty.duty_id} is of depot {duty.depot}, and the driver of {driver.depot}."
            yield Breach(item.date, "depot", None, None, message)
        if driver.routes or driver.vehicles:
            needed = self.problem.needs(item.day_type, duty)
            for column, needs in zip(("routes", "vehicles"), needed, strict=True):
                if (known := getattr(driver, column)) and (lacking := ", ".join(sorted(needs - known))):
                    message = f"Duty {duty.duty_id} needs {column} that the driver does not have: {lacking}."
                    yield Breach(item.date, column, None, None, message)

    def _check_rules(self, driver: Driver, days: Iterable[Worked]) -> Iterator[Breach]:
        work = sorted(days, key=lambda worked: (worked.date, worked.sign_on))
        yield from check_daily_rest(work, self.period, self.rules)
        yield from check_days_worked(work, self.period, self.rules)
        yield from check_weeks(work, self.period, self.rules, driver, self.week_type)
        yield from check_hours(work, self.period, self.rules, credit_leave(driver, self.problem, self.rules))
        yield from check_sundays(work, self.period, self.rules)
        yield from check_weekly_rest(work, self.period, self.rules)

    def _unchecked(self) -> Iterator[str]:
        rules, period = self.rules, self.period
        weeks_needed = {"max_duties_per_week": 1} | {f"long_days.{name}": 1 for name in rules.long_days}
        days_needed: dict[str, int] = {}
        for name, limit in rules.hours.items():
            if limit.days or limit.within:
                days_needed[f"hours.{name}"] = limit.num_days
            else:
                weeks_needed[f"hours.{name}"] = limit.weeks or 1
        if rules.free_sundays:
            weeks_needed["free_sundays"] = WEEKS_A_YEAR
        if rules.max_consecutive_days:
            days_needed["max_consecutive_days"] = rules.max_consecutive_days + 1
        if rules.days_off_together:
            weeks_needed["days_off_together"] = 1
        if rules.free_weekends and rules.free_weekends.min:
            weeks_needed["free_weekends"] = rules.free_weekends.weeks
        for name, in_a_row in rules.in_a_row.items():
            if longest := int(max(in_a_row.min or 0, in_a_row.max or 0)):
                (weeks_needed if name == WEEKENDS else days_needed)[f"in_a_row.{name}"] = longest + 1
        if weekly := rules.weekly_rest:
            weeks_needed["weekly_rest"] = weekly.weeks
            if weekly.reduced:
                weeks_needed["weekly_rest.reduced"] = 2
            if weekly.repay_weeks:
                weeks_needed["weekly_rest.repay_weeks"] = weekly.repay_weeks + 1
        for needed, known, unit in (
            (weeks_needed, len(period.whole_weeks), "whole week"),
            (days_needed, period.num_days, "day"),
        ):
            for key, count in needed.items():
                if count > known:
                    length = f"{count} {unit}{'s' * (count > 1)}"
                    yield f"roster.{key} needs {length}; the roster and its history have {known}."
