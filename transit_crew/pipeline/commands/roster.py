"""A plan folder rostered again, or a roster of the user's checked against it."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transit_crew.adapters.plan_folder.json_files import plain, write_json
from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.plan_folder.roster_files import (
    FORMAT_VERSION,
    TABLES,
    summarise_roster,
    write_roster,
)
from transit_crew.adapters.tables.rosters import read_user_roster
from transit_crew.adapters.tables.table import TableSource
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Assignment, Roster, RosterProblem, RosterVerdict
from transit_crew.pipeline.project.record import record_run, recorded_paths
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.results.failures import raise_failures, with_exports
from transit_crew.pipeline.results.frames import make_frame
from transit_crew.pipeline.results.opening import open_named
from transit_crew.pipeline.stages.cut_summary import status
from transit_crew.pipeline.stages.old_roster import with_old_form
from transit_crew.pipeline.stages.roster_dates import (
    choose_roster_days,
    fill_out_weeks,
    planned_dates,
    with_assumed_dates,
)
from transit_crew.pipeline.stages.rosters import (
    prepare_roster,
    roster_plan,
    roster_settings,
    state_problem,
)
from transit_crew.pipeline.stages.waivers import honour_waivers
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rules.checking.checker import check_cut
from transit_crew.rules.days import tables_on
from transit_crew.rules.loading import load_rules
from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    import pandas as pd

_WRITING_SECONDS = 0.4  # held back from a time limit
_WRITING_SECONDS_A_DUTY = 1e-4


def _write_report(plan: Plan, folder: Path) -> None:
    from transit_crew.report.page import write_report

    write_report(plan, folder / "report.html")


def _write_calendars(plan: Plan, folder: Path) -> None:
    from transit_crew.adapters.plan_folder.driver_calendars import write_calendars

    write_calendars(plan, folder / "calendars")


@dataclass(frozen=True, eq=False)
class RosterResult:
    """A roster. Each DataFrame has the columns of a CSV file."""

    plan: Plan = field(repr=False)
    """The plan as objects, with the new roster as `plan.roster`."""
    summary: dict[str, Any] = field(repr=False)
    """The content of summary.json."""
    _roster: Roster = field(repr=False)
    _exports: dict[str, Callable[[Plan, Path], None]] = field(repr=False)

    def __repr__(self) -> str:
        drivers = len(self._roster.drivers)
        return f"<RosterResult of {self.plan.name}, {self.summary['status']}; {drivers} drivers>"

    @property
    def is_complete(self) -> bool:
        """Every duty has a driver, the plan has no leftover, and the run was not interrupted."""
        return bool(self.summary["status"] == "complete")

    @property
    def roster(self) -> "pd.DataFrame":
        """roster.csv"""
        return make_frame(TABLES["roster"](self._roster))

    @property
    def grid(self) -> "pd.DataFrame":
        """roster_grid.csv"""
        return make_frame(TABLES["roster_grid"](self._roster))

    @property
    def drivers(self) -> "pd.DataFrame":
        """roster_drivers.csv"""
        counts = ("duties", "nights", "weekend_days", "unmet_wishes")
        return make_frame(TABLES["roster_drivers"](self._roster)).astype(dict.fromkeys(counts, int))

    @property
    def open_duties(self) -> "pd.DataFrame":
        """open_duties.csv"""
        return make_frame(TABLES["open_duties"](self._roster))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write all that the `roster` command does, whole or not at all."""
        with output_folder(folder, inputs=[self.summary["plan"], *recorded_paths(self.summary)]) as staging:
            summary = self._write_into(staging)
        raise_failures(summary)

    def _write_into(self, folder: Path) -> dict[str, Any]:
        """Returns the summary as written."""
        write_roster(self._roster, folder)
        writers = {name: partial(export, self.plan) for name, export in self._exports.items()}
        summary = with_exports(self.summary, writers, folder)
        write_json(folder / "summary.json", summary)
        return summary


def roster_again(
    source: Path | NamedPlan,
    project: Project,
    deadline: Deadline,
    watcher: Watcher,
    book: RuleBook | None = None,
) -> RosterResult:
    """Without `book` or `project.rules`, the rules are those under which the plan was cut."""
    project = project.model_copy(update=dict.fromkeys(project.sources().keys() - {"drivers", "history"}))
    prepare_roster(project)
    if unknown := [name for name in project.export if name != "calendars"]:
        raise InputError(Fault("a roster cannot export", value=unknown[0], remedy="Choose calendars"))
    exports = {} if "report" in project.skip else {"report": _write_report}
    exports |= dict.fromkeys(project.export, _write_calendars)
    plan, book, warnings = _open_plan(source, project, book)
    project = with_old_form(project, plan)
    if not plan.calendar:
        plan, assumed = with_assumed_dates(plan, project)
        warnings.append(assumed)
    days, more = choose_roster_days(plan, project, planned_dates(plan, source))
    warnings += more
    num_duties = sum(len(plan.day(name).cut.duties) for name in days.values() if name)
    solving = deadline.share(keep=_WRITING_SECONDS + _WRITING_SECONDS_A_DUTY * num_duties)
    roster = roster_plan(plan, book, project, solving, watcher, days, plan.roster)

    leftovers = sum(len(plan.day(name).cut.leftovers) for name in set(days.values()) if name)
    if leftovers:
        warnings.append(
            f"The plan has {leftovers:,} leftover tasks. They are in no duty, so nobody works them."
        )
    is_complete = not roster.open_duties and not leftovers
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status(is_interrupted=deadline.is_interrupted(), is_complete=is_complete),
        "name": plan.name,
        "plan": source if isinstance(source, Path) else None,
        "rules": book.name,
        "seed": project.seed,
        "timezone": plan.timezone,
        "start": roster.dates[0],
        "end": roster.dates[-1],
        "warnings": [*warnings, *roster.warnings],
        "day_types": [
            {
                "name": day.name,
                "dates": [on for on in days if days[on] == day.name],
                "duties": len(day.cut.duties),
            }
            for day in plan.days
        ],
        "roster": summarise_roster(roster),
        **record_run(project, book),
        "seconds": round(deadline.elapsed(), 2),
    }
    return RosterResult(replace(plan, roster=roster), plain(summary), roster, dict(exports))


def _open_plan(
    source: Path | NamedPlan, project: Project, book: RuleBook | None
) -> tuple[Plan, RuleBook, list[str]]:
    """Another book gives the roster's rules, but the duties and their pay stay as they were cut."""
    book = book or (load_rules(project.rules) if project.rules else None)
    opened = open_named(source, book) if isinstance(source, Path) else source
    plan = opened.plan
    refuse_draft(opened)
    if book is None:
        return plan, plan.inputs.book, list(opened.notes)
    illegal = 0
    for day in plan.days:
        duties = {
            duty.duty_id: [day.case.index[task.task_id] for task in duty.tasks] for duty in day.cut.duties
        }
        dates = {tables_on(book, on): (on,) for on in day.dates}.values()  # one for each set of rules
        cases = [replace(day.case, dates=one, weekdays=frozenset()) for one in dates] if book.days else []
        verdicts = (check_cut(case, book, duties) for case in cases or [day.case])
        illegal += max(honour_waivers(verdict, day)[0].illegal for verdict in verdicts)
    warning = (
        f"{illegal:,} of the plan's duties break the daily rules of {book.name}, as they were cut under "
        f"{plan.rules}. Only its [roster] rules are kept; run `plan` with it to keep them all."
    )
    warnings = [*opened.notes, *[warning] * bool(illegal)]
    own = plan.inputs.book
    if book.days and (not own or (own.days, own.holidays) != (book.days, book.holidays)):
        warnings.append(
            f"Duties are paid as they were cut, not by the `days` of {book.name}. Run `plan` with it."
        )
    return plan, book, warnings


def refuse_draft(opened: NamedPlan) -> None:
    """Nobody is given work that breaks a rule. What the old roster breaks is no obstacle to a new one."""
    faults = [
        Fault(
            f"{found.kind} {found.subject} is not legal: {found.message.rstrip('.')} ({found.rule})",
            f"{opened}, {found.day_type}",
            remedy="Mend it, or waive the rule" if found.is_waivable else "Mend it",
        )
        for found in opened.plan.violations
        if not found.waiver and found.kind != "driver" and found.date is None
    ]
    if faults:
        raise InputError(*faults)


@dataclass(frozen=True)
class CheckedRoster:
    verdict: RosterVerdict
    summary: dict[str, Any]  # what `--json` prints


def read_roster_of(
    plan: Plan, table: TableSource, project: Project, book: RuleBook, usual: list[date]
) -> tuple[RosterProblem, list[Assignment], list[str]]:
    """With no dates given, the usual ones are checked, or the table's own where it goes beyond them."""
    roster = read_user_roster(table)
    if not set(roster.dates) <= set(usual):
        usual = fill_out_weeks(plan, roster.dates, book.roster.first_weekday)
    days, warnings = choose_roster_days(plan, project, usual)
    problem, more = state_problem(plan, project, days)
    if others := [day for day in roster.dates if day not in days]:
        more.append(f"The roster's {len(others):,} dates outside {min(days)} to {max(days)} are not checked.")
    if (own := plan.roster and plan.roster.problem) and own.days == days:
        problem = replace(
            problem, drivers=problem.drivers or own.drivers, history=problem.history or own.history
        )
    return problem, roster.assignments(problem), [*warnings, *more]


def check_roster_file(folder: Path, path: Path, project: Project) -> CheckedRoster:
    settings = roster_settings(project)
    plan, book, warnings = _open_plan(folder, project, None)
    usual = planned_dates(plan, folder)
    problem, assignments, more = read_roster_of(replace(plan, roster=None), path, project, book, usual)
    verdict, days = RosterChecker(problem, book.roster, settings.week).check(assignments), problem.days
    summary = {
        "format_version": FORMAT_VERSION,
        "rules": book.name,
        "start": min(days),
        "end": max(days),
        "drivers": len({item.driver_id for item in assignments}),
        "duties": len(assignments),
        "violations": [asdict(violation) for violation in verdict.violations],
        "uncovered": [{"date": day, "duty_id": duty_id} for day, duty_id in verdict.uncovered],
        "overcovered": [{"date": day, "duty_id": duty_id} for day, duty_id in verdict.overcovered],
        "unchecked": verdict.unchecked,
        "warnings": [*warnings, *more],
    }
    return CheckedRoster(verdict, plain(summary))
