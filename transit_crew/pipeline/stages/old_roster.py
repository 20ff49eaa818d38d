"""What a new roster takes over from one with lines: its form, its lines and their drivers."""

from collections import Counter
from dataclasses import replace

from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Line, Roster, RosterProblem
from transit_crew.pipeline.project.settings import Project
from transit_crew.rosters.first_lines import find_first_lines
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rules.schema.roster import RosterRules


def with_old_form(project: Project, old: Plan | None) -> Project:
    """The kind of week goes with the form."""
    if not (old and old.roster and old.roster.lines):
        return project
    if project.roster.get("form", old.roster.form) != old.roster.form:
        return project
    week = old.inputs.settings.get("roster", {}).get("week")
    inherited = {"form": old.roster.form} | ({"week": week} if week else {})
    return project.model_copy(update={"roster": inherited | project.roster})


def with_old_lines(
    problem: RosterProblem, old: Roster | None, settings: RosterSettings, first_weekday: int
) -> tuple[RosterProblem, list[str]]:
    """The problem, and warnings."""

    if not (old and old.lines and old.form == settings.form):
        return problem, ["--afresh is not used: there are no old lines of this form."] * settings.afresh
    if settings.afresh:
        return problem, []
    holders = {line_id: name for name, line_id in find_first_lines(old, problem.dates[0]).items()}
    if problem.drivers is not None and not {d.driver_id for d in problem.drivers} & set(holders.values()):
        return problem, [
            "None of these drivers has a line in the old roster, so new lines are made for them. "
            "To put them on the old lines, use `bid`."
        ]
    lines = tuple(_in_outline(line, first_weekday - old.first_weekday) for line in old.lines)
    return replace(problem, old_lines=lines, old_holders=holders), []


def _in_outline(line: Line, shift: int) -> Line:
    """Without the duties' contents, since it is stored with the plan. The week starts `shift` days later."""
    days = (line.days[(place + shift) % 7] for place in range(7))
    return replace(
        line,
        days=tuple(day and (day[0], replace(day[1], tasks=(), events=(), violations=())) for day in days),
    )


def with_old_drivers(
    problem: RosterProblem, old: Roster | None, settings: RosterSettings
) -> tuple[RosterProblem, list[str]]:
    """Without a table of drivers, those who were named for the old lines stay."""
    if problem.drivers is not None or not (old and old.lines and old.problem.drivers):
        return problem, []
    if settings.afresh or old.form != settings.form:
        return problem, []
    warning = "The old roster's named drivers are kept. Give --drivers to change them"
    are_new = problem.dates[0] < old.dates[0] or problem.dates[-1] > old.dates[-1]
    if are_new:
        warning += f", or to have absences and days wished off outside {old.dates[0]} to {old.dates[-1]}"
    return replace(problem, drivers=old.problem.drivers), [f"{warning}."]


def with_old_board(
    roster: Roster, old: Roster | None, rules: RosterRules, settings: RosterSettings
) -> Roster:
    """With the old lines, each depot keeps its extraboard too, unless it needs one of another size."""
    from transit_crew.rosters.checking.checker import RosterChecker
    from transit_crew.rosters.extraboard.staffing import board_from_weekday, staff_extraboard

    if not (old and roster.problem.old_lines):
        return roster
    before, now = (Counter(line.depot for line in side.extraboard) for side in (old, roster))
    kept = [x for x in board_from_weekday(old, roster.first_weekday) if before[x.depot] == now[x.depot]]
    if not kept:
        return roster
    checker = RosterChecker(roster.problem, rules, settings.week)
    return staff_extraboard(replace(roster, extraboard=tuple(kept)), checker)
