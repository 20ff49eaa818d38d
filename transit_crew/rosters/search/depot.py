"""Rostering one depot, in any of the three forms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.model.rosters import Driver, Line, RosterProblem
from transit_crew.rosters.search.annealing import (
    MoveBudget,
    call_on_named_drivers,
    improve_pay_and_preferences,
    minimise_drivers,
    plan_budget,
    repair,
)
from transit_crew.rosters.search.bounds import bound_drivers
from transit_crew.rosters.search.depot_work import DepotWork
from transit_crew.rosters.search.encoding import calendar_of_dates
from transit_crew.rosters.search.first_fit import drop_empty_rows, fill, make_legal
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import OFF, WORKING
from transit_crew.rosters.search.lines import add_payroll_lines, grid_of_lines, lay_lines
from transit_crew.rosters.search.old_lines import (
    OldLine,
    carry_over,
    cover_from_old_lines,
    new_line_ids,
    seat_old_lines,
)
from transit_crew.rosters.search.runs import mark_runs, shape_lines, share_work
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rules.schema.roster import RosterRules

_LINES_SHARE = 0.85  # of the time; the rest is for fitting the lines to the dates


@dataclass(frozen=True)
class DepotRoster:
    grid: RosterGrid  # by date
    lower_bound: int
    fairness_minutes: float  # weekly pay that was spent on preferences
    was_cut_short: bool
    lines: tuple[Line, ...] = ()
    weekly_lines: Mapping[int, list[str]] = field(default_factory=dict)  # by row, its line in each week


@dataclass(frozen=True)
class DepotJob:
    problem: RosterProblem
    work: DepotWork
    rules: RosterRules
    settings: RosterSettings
    share: float  # of the whole search's length
    rng: np.random.Generator
    line_prefix: str

    def run(self, deadline: Deadline) -> DepotRoster:
        problem, settings = self.problem, self.settings
        days = {day: problem.days.get(day) for day in problem.dates}
        calendar = calendar_of_dates(days, problem.known_since, problem.timezone, self.rules, settings.week)
        if settings.form != "dated":
            calendar = replace(calendar, rules=calendar.rules._replace(keeps_to_lines=True))
        old = [] if settings.form == "dated" else carry_over(problem, self.work, self.rules.first_weekday)
        grid = RosterGrid(problem, self._with_holders(old), calendar, self.rules, settings.week)
        mark_runs(grid)
        bound = bound_drivers(grid)
        if settings.form != "dated":
            return self._roster_by_lines(grid, bound, old, deadline)
        budget = self._budget(grid, deadline)
        minimise_drivers(grid, bound, budget)
        grid.set_status(grid.payroll(), WORKING)
        spent = share_work(grid, settings.fairness_share, budget)
        return DepotRoster(grid, bound, spent, budget.was_cut_short)

    def _budget(self, grid: RosterGrid, deadline: Deadline) -> MoveBudget:
        return plan_budget(grid, self.share, self.settings.effort, self.rng, deadline)

    def _with_holders(self, old: Sequence[OldLine]) -> DepotWork:
        """The numbered drivers of the old lines are known, like those of the history."""
        if not self.work.can_hire:
            return self.work
        known = {driver.driver_id for driver in self.work.drivers} | self.work.history.keys()
        holders = (self.problem.old_holders.get(line.line_id) for line, _ in old)
        more = [Driver(name, self.work.depot) for name in holders if name and name not in known]
        return replace(self.work, drivers=(*self.work.drivers, *more))

    def _roster_by_lines(
        self, dated: RosterGrid, bound: int, old: Sequence[OldLine], deadline: Deadline
    ) -> DepotRoster:
        weekly = grid_of_lines(self.problem, self.work, self.rules, self.settings)
        mark_runs(weekly)
        first = self._budget(weekly, deadline.share(_LINES_SHARE))
        seats = seat_old_lines(weekly, old, self.problem.old_holders) if old else {}
        if seats:
            cover_from_old_lines(weekly, bound_drivers(weekly), first)
        if not seats or (weekly.count_open() and weekly.work.can_hire):
            weekly.dismiss(weekly.rows_with(WORKING))
            weekly.state.rows["is_old"], seats = 0, {}
            minimise_drivers(weekly, bound_drivers(weekly), first)
            add_payroll_lines(weekly, dated)
        spent = (share_work if weekly.rotates else shape_lines)(weekly, self.settings.fairness_share, first)
        drop_empty_rows(weekly)
        lines = self._name_lines(weekly, seats)
        weekly_lines = lay_lines(weekly, lines, dated, self.problem.old_holders) if lines else {}

        second = self._budget(dated, deadline)
        make_legal(dated)
        fill(dated, may_hire=False)
        repair(dated, second, deadline.share(0.5))
        call_on_named_drivers(dated, second, deadline.share(0.5))
        rows, columns = dated.rows_with(WORKING), dated.columns
        if (dated.state.assigned[rows][:, columns] != dated.state.cells["line_duty"][rows][:, columns]).any():
            improve_pay_and_preferences(dated, 0.0, replace(second, moves=second.moves // 2))
        was_cut_short = first.was_cut_short or second.was_cut_short
        spent *= len(dated.columns) / 7
        return DepotRoster(dated, bound, spent, was_cut_short, tuple(lines.values()), weekly_lines)

    def _name_lines(self, weekly: RosterGrid, seats: Mapping[int, Line]) -> dict[int, Line]:
        """By row: a rotation in its order; other lines as they were, and new ones from early to late."""
        order = weekly.cycle().tolist()
        if not weekly.rotates:
            new = [row for row in weekly.by_sign_on(weekly.cycle()).tolist() if row not in seats]
            order = [row for row in seats if row in order] + new
        new_ids = new_line_ids(self.problem.old_lines, self.line_prefix, len(order))
        ids = {row: seats[row].line_id if row in seats else next(new_ids) for row in order}
        return {
            row: Line(
                ids[row],
                self.work.depot,
                tuple(None if duty == OFF else weekly.duties[duty] for duty in weekly.state.assigned[row]),
                ids[int(weekly.state.rows["after"][row])],
                weekly.days_a_week(row),
            )
            for row in order
        }
