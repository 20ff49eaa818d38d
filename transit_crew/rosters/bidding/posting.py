"""The posted lines on the roster's dates, and whether a driver may have one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import Assignment, Driver, Line, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.weeks import BoardWeeks, plain_day


class Obstacle(NamedTuple):
    cause: str
    reason: str


def obstacle_to(checker: RosterChecker, driver: Driver, work: list[Assignment]) -> Obstacle | None:
    """The first rule that the work would break, in the checker's words."""
    found = checker.check_driver(driver, work)
    return Obstacle(found[0].rule, f"{found[0].date}: {found[0].message}") if found else None


def legal_part(checker: RosterChecker, driver: Driver, work: list[Assignment]) -> list[Assignment]:
    """Near the first violation, the duty is dropped whose loss leaves the fewest, until none is left."""
    while work and (found := checker.check_driver(driver, work)):
        near = sorted(range(len(work)), key=lambda at: abs(work[at].date - found[0].date))[:7]
        less = ([*work[:at], *work[at + 1 :]] for at in near)
        work = min(less, key=lambda rest: len(checker.check_driver(driver, rest)))
    return work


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
        self._holiday_work = {(a.line, a.date): a for a in roster.assignments if a.date in self.unusual}
        self._board_day = BoardWeeks(checker.rules, checker.week_type).day_length
        self.work = {line_id: self._work_of(line_id) for line_id in self.lines}
        self._verdicts: dict[tuple[str, str], Obstacle | None] = {}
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

    def _work_of(self, line_id: str) -> list[Assignment]:
        """What nobody could work, as on a Sunday that must stay free, must not close the line to all."""
        work, checker = list(self._lay(line_id)), self._without_history
        if not checker.check_driver(Driver(""), work):
            return work
        # A week may need its holiday's duty, to keep a least number of hours or days.
        extra = (self._holiday_work.get((line.line_id, on)) for on, line in self.weeks_of(line_id))
        legal = legal_part(checker, Driver(""), sorted([*work, *filter(None, extra)], key=lambda a: a.date))
        self.unusual |= {item.date for item in work} - {item.date for item in legal}
        return legal

    def present_for(self, driver: Driver, work: Iterable[Assignment]) -> list[Assignment]:
        if not driver.absent:
            return list(work)
        away = Driver(driver.driver_id, absent=driver.absent)
        return [item for item in work if not any(self.checker.check_fitness(away, item))]

    def obstacle(self, driver: Driver, line_id: str) -> Obstacle | None:
        """An absence is none: the line stays the driver's, and others cover those dates."""
        if (driver.driver_id, line_id) not in self._verdicts:
            self._verdicts[driver.driver_id, line_id] = self._judge(driver, line_id)
        return self._verdicts[driver.driver_id, line_id]

    def _judge(self, driver: Driver, line_id: str) -> Obstacle | None:
        if line_id in self.board:
            return self._obstacle_on_board(driver, self.board[line_id])
        skills = Driver("", driver.depot, "", driver.weekly_hours, driver.routes, driver.vehicles)
        if (skills, line_id) not in self._unqualified:
            self._unqualified[skills, line_id] = self._lacks(skills, line_id)
        return self._unqualified[skills, line_id] or self._breaks(driver, self.work[line_id])

    def _breaks(self, driver: Driver, work: list[Assignment]) -> Obstacle | None:
        found = obstacle_to(self.checker, replace(driver, absent=frozenset()), work)
        if found and driver.absent:
            return obstacle_to(self.checker, driver, self.present_for(driver, work))
        return found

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
        """The work is not known yet, so each report is taken to lead to a plain day."""
        if line.depot and driver.depot and line.depot != driver.depot:
            return Obstacle("depot", f"The line is of depot {line.depot}, and the driver of {driver.depot}.")
        reports = [
            Assignment(
                on, "", "", replace(plain_day(time, self._board_day, driver.depot), duty_id=line.line_id)
            )
            for on in self.roster.dates
            if (time := line.reports[self.offset(on)]) is not None and self.roster.problem.days.get(on)
        ]
        return self._breaks(driver, reports)
