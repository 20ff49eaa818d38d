"""Which weeks of reports the rule book allows, if each report is followed by a plain day's work."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import cached_property, lru_cache

from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.duties import Duty, Event
from transit_crew.model.rosters import Assignment, Driver, RosterProblem
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rules.schema.roster import HoursLimit, RosterRules

Reports = tuple[int | None, ...]  # seven, from the week's first day
WorkingDays = tuple[int, ...]  # places in the week

DAYTIME = 8 * HOUR  # a report that no rule on nights bears on
_MEAL = 30 * MINUTE
_SHORTEST_DAY = 6 * HOUR
_WEEKS_TRIED = 4
_A_MONDAY = date(2024, 1, 1)


@lru_cache(maxsize=1024)
def plain_day(report: int, work: int, depot: str = "") -> Duty:
    """What a report is taken to lead to: all of it driving, but for a meal in the middle."""
    meal, end = report + work // 2, report + work + _MEAL
    parts = ("trip", report, meal), ("unpaid_break", meal, meal + _MEAL), ("trip", meal + _MEAL, end)
    events = tuple(Event(*part, depot, depot) for part in parts)
    return Duty("report", (), "", depot, report, end, work, work, work, work, 2, 0, 0, {}, {}, 0.0, events)


def steady_week(days: WorkingDays, report: int) -> Reports:
    return tuple(report if day in days else None for day in range(7))


class BoardWeeks:
    """Has the roster's checker judge a week that repeats."""

    def __init__(self, rules: RosterRules, week_type: str | None) -> None:
        first = _A_MONDAY + timedelta(rules.first_weekday)
        dates = dict.fromkeys(first + timedelta(number) for number in range(7 * _WEEKS_TRIED))
        hours = {name: _weekly_share(limit) for name, limit in rules.hours.items()}
        self._checker = RosterChecker(
            RosterProblem(dates, {}), rules.model_copy(update={"hours": hours}), week_type
        )
        self._most_days = min(rules.max_duties_per_week, 4 if week_type == "4x10" else 5)
        self._verdicts: dict[tuple[Reports, int], bool] = {}

    @cached_property
    def _full_week(self) -> tuple[int, int]:
        """Days, and seconds of work on each: five eights or four tens, or as near as the book allows."""
        longest = (10 if self._most_days == 4 else 8) * HOUR
        for count in range(self._most_days, 0, -1):
            for work in range(longest, _SHORTEST_DAY - 1, -30 * MINUTE):
                if any(self._allows(steady_week(days, DAYTIME), work) for days in _in_a_row(count)):
                    return count, work
        return 0, longest

    @property
    def days_a_week(self) -> int:
        return self._full_week[0]

    @property
    def day_length(self) -> int:
        return self._full_week[1]

    def is_legal(self, reports: Reports) -> bool:
        return self._allows(reports, self.day_length)

    def working_days(self, served: Collection[int]) -> list[WorkingDays]:
        """The fullest legal weeks that have their days off together, and no day without service."""
        options = {tuple(sorted(served))} if len(served) <= self.days_a_week else set()
        for count in range(1, self.days_a_week + 1):
            options |= {tuple(day for day in days if day in served) for days in _in_a_row(count)}
        for count in range(self.days_a_week, 0, -1):
            full = sorted(days for days in options if len(days) == count)
            if legal := [days for days in full if self.is_legal(steady_week(days, DAYTIME))]:
                return legal
        return []

    def _allows(self, reports: Reports, work: int) -> bool:
        if (reports, work) not in self._verdicts:
            days = [
                Assignment(day, "", "", plain_day(report, work))
                for day, report in zip(self._checker.problem.dates, reports * _WEEKS_TRIED, strict=True)
                if report is not None
            ]
            self._verdicts[reports, work] = not self._checker.check_driver(Driver(""), days)
        return self._verdicts[reports, work]


def _in_a_row(count: int) -> list[WorkingDays]:
    return [tuple(sorted((first + day) % 7 for day in range(count))) for first in range(7)]


def _weekly_share(limit: HoursLimit) -> HoursLimit:
    """A limit on more weeks than are tried is kept by keeping its share of each."""
    if limit.num_days <= 7 * _WEEKS_TRIED:
        return limit
    return HoursLimit(clock=limit.clock, max=limit.total * 7 / limit.num_days)
