"""A board line laid over the roster's dates, as a dispatcher marks it up."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from functools import cached_property

from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import Assignment, Driver, Roster, RosterViolation
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.weeks import plain_day

CHANGE_DAYS = 2  # the most reports that are given up on either side of a week of other work


class Markup:
    """`duties` are the holder's, and those offered to the line. `reports` are the days still free for one."""

    def __init__(
        self, line: BoardLine, holder: Driver | None, roster: Roster, checker: RosterChecker, day_length: int
    ) -> None:
        self.line, self.driver, self._checker = line, holder or Driver(""), checker
        self.duties = dict(roster.by_driver.get(line.driver_id, {}))
        self.reports: dict[date, Assignment] = {}
        for day in roster.dates:
            report = line.reports[(day.weekday() - roster.first_weekday) % 7]
            if report is None or day in self.duties or not roster.problem.duties_on(day):
                continue
            item = Assignment(day, line.driver_id, "", plain_day(report, day_length, self.driver.depot))
            if self.is_fit(item):
                self.reports[day] = item
        if self.duties and self._check({**self.reports, **self.duties}):
            # Cover for others comes first: its weeks, and the days to change over, then have no reports.
            weeks = set(map(checker.period.week_of, self.duties))
            taken = {
                week + timedelta(days) for week in weeks for days in range(-CHANGE_DAYS, 7 + CHANGE_DAYS)
            }
            self.reports = {day: item for day, item in self.reports.items() if day not in taken}

    @cached_property
    def violations(self) -> set[RosterViolation]:
        """Those that it had before it was given anything, as after an edit of its holder's duties."""
        return set(self._check({**self.reports, **self.duties}))

    def is_fit(self, item: Assignment) -> bool:
        """Whether the line is of the duty's depot, and its holder is there and qualified."""
        is_home = not item.day_type or self.line.depot in ("", item.duty.depot)
        return is_home and not any(self._checker.check_fitness(self.driver, item))

    def allows(self, work: Mapping[date, Assignment], days_off: Collection[date] = ()) -> bool:
        """Whether it breaks no further rule with this work in place of reports, and none on `days_off`."""
        kept = {day: item for day, item in self.reports.items() if day not in days_off}
        found = self._check({**kept, **work, **self.duties})
        return not found or self.violations.issuperset(found)

    def _check(self, work: Mapping[date, Assignment]) -> list[RosterViolation]:
        return self._checker.check_driver(self.driver, list(work.values()))
