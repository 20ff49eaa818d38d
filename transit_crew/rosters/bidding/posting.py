"""The posted lines on the roster's dates, and whether a driver may have one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from transit_crew.model.clock import MINUTE
from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import Assignment, Driver, Line, Roster
from transit_crew.rosters.checking.checker import RosterChecker


class Obstacle(NamedTuple):
    cause: str
    reason: str


def obstacle_to(checker: RosterChecker, driver: Driver, work: list[Assignment]) -> Obstacle | None:
    """The first rule that the work would break, in the checker's words."""
    found = checker.check_driver(driver, work)
    return Obstacle(found[0].rule, f"{found[0].date}: {found[0].message}") if found else None


class Posting:
    """`checker` has the bidders and their history. In a rotation, a line stands for starting on it."""

    def __init__(self, roster: Roster, checker: RosterChecker) -> None:
        self.roster, self.checker = roster, checker
        self.lines = {line.line_id: line for line in roster.lines}
        self.board = {line.line_id: line for line in roster.extraboard}
        self.usual_week = [
            next((day[0] for line in roster.lines if (day := line.days[offset])), None) for offset in range(7)
        ]
        # Where the lines do not say who works what: holidays, and nights that the clocks cut short.
        self.unusual = {
            on for on in roster.dates if roster.problem.days.get(on) != self.usual_week[self.offset(on)]
        }
        self._without_history = RosterChecker(
            replace(checker.problem, history=()), checker.rules, checker.week_type
        )
        self.work = {line_id: self._legal_part(list(self._lay(line_id))) for line_id in self.lines}
        self._unqualified: dict[tuple[Driver, str], Obstacle | None] = {}

    def offset(self, on: date) -> int:
        return (on.weekday() - self.roster.first_weekday) % 7

    def weeks_of(self, line_id: str) -> Iterator[tuple[date, Line]]:
        """Each date, with the line that the holder of this one is on by then."""
        line = self.lines[line_id]
        for number, on in enumerate(self.roster.dates):
            if number and not self.offset(on):
                line = self.lines[line.next_line]
            yield on, line

    def _lay(self, line_id: str) -> Iterator[Assignment]:
        for on, line in self.weeks_of(line_id):
            if (day := line.days[self.offset(on)]) and day[0] == self.roster.problem.days.get(on):
                yield Assignment(on, "", *day, line.line_id)

    def _legal_part(self, work: list[Assignment]) -> list[Assignment]:
        """What nobody could work, as on a Sunday that must stay free, must not close the line to all."""
        if not self._without_history.check_driver(Driver(""), work):
            return work
        legal: list[Assignment] = []
        for item in work:
            if self._without_history.check_driver(Driver(""), [*legal, item]):
                self.unusual.add(item.date)
            else:
                legal.append(item)
        return legal

    def present_for(self, driver: Driver, work: Iterable[Assignment]) -> list[Assignment]:
        if not driver.absent:
            return list(work)
        away = Driver(driver.driver_id, absent=driver.absent)
        return [item for item in work if not any(self.checker.check_fitness(away, item))]

    def obstacle(self, driver: Driver, line_id: str) -> Obstacle | None:
        """An absence is none: the line stays the driver's, and others cover those dates."""
        if line_id in self.board:
            return self._obstacle_on_board(driver, self.board[line_id])
        skills = Driver("", driver.depot, "", driver.weekly_hours, driver.routes, driver.vehicles)
        if (skills, line_id) not in self._unqualified:
            self._unqualified[skills, line_id] = self._lacks(skills, line_id)
        return self._unqualified[skills, line_id] or obstacle_to(
            self.checker, driver, self.present_for(driver, self.work[line_id])
        )

    def _lacks(self, skills: Driver, line_id: str) -> Obstacle | None:
        """Judged on the whole line, since it outlasts any absence."""
        work = self.work[line_id]
        for item in work:
            for breach in self.checker.check_fitness(skills, item):
                return Obstacle(breach.rule, breach.message)
        if skills.weekly_hours is None:
            return None
        return obstacle_to(self._without_history, Driver("", weekly_hours=skills.weekly_hours), work)

    def _obstacle_on_board(self, driver: Driver, line: BoardLine) -> Obstacle | None:
        """The work is not known yet, so the rests and the days in a row are judged by the report times."""
        if line.depot and driver.depot and line.depot != driver.depot:
            return Obstacle("depot", f"The line is of depot {line.depot}, and the driver of {driver.depot}.")
        some = next(duty for duties in self.roster.problem.duties.values() for duty in duties)
        blank = replace(some, duty_id=line.line_id, depot=driver.depot, tasks=(), events=())
        blank = replace(blank, driving=0, work=0, paid=0)
        reports = [
            Assignment(on, "", "", replace(blank, sign_on=time, sign_off=time + MINUTE))
            for on in self.roster.dates
            if (time := line.reports[self.offset(on)]) is not None
        ]
        return obstacle_to(self.checker, driver, self.present_for(driver, reports))
