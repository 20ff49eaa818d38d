"""A plan's lines bid for by named drivers."""

from dataclasses import replace
from pathlib import Path

from transit_crew.adapters.plan_folder.bid_files import record_bid
from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.adapters.tables.bids import read_bids
from transit_crew.editing.roster import roster_settings, set_roster
from transit_crew.model.bids import RunChoice
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.model.families import families
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster
from transit_crew.pipeline.commands.roster import refuse_draft
from transit_crew.pipeline.project.record import record_run
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.results.exports import choose_exports
from transit_crew.pipeline.results.opening import open_named
from transit_crew.pipeline.results.plan import PlanResult
from transit_crew.pipeline.stages.rosters import state_problem
from transit_crew.rosters.bidding.line_bid import bid_lines
from transit_crew.rosters.bidding.named_roster import name_roster
from transit_crew.rosters.bidding.posting import Posting
from transit_crew.rosters.checking.checker import RosterChecker


def run_bid(source: Path | NamedPlan, project: Project, deadline: Deadline, watcher: Watcher) -> PlanResult:
    """Of the project, the bid takes `drivers`, `history` and `export`. All else is as the plan has it."""
    if project.drivers is None:
        raise InputError(Fault("a bid needs drivers", remedy="Give a table with seniority and choices"))
    choose_exports(project)
    opened = _open(source)
    plan, posted = opened.plan, _posted(opened)
    watcher(Progress("roster"))
    problem, warnings = state_problem(plan, project, dict(posted.problem.days))
    drivers = problem.drivers or ()
    if project.history is None:
        ids = {driver.driver_id for driver in drivers}
        own = tuple(worked for worked in posted.problem.history if worked.driver_id in ids)
        problem = replace(problem, history=own)
    settings = roster_settings(plan)
    posting = Posting(posted, RosterChecker(problem, plan.inputs.book.roster, settings.week))
    bidders, is_cafeteria = read_bids(
        project.drivers, drivers, posting.lines, posting.board, _runs(plan, posted)
    )
    if not is_cafeteria:
        outcome = bid_lines(posting, bidders)
    elif posted.form == "rotating":
        problem_text = "has a rotation, whose weeks are not made to repeat"
        raise InputError(
            Fault(problem_text, str(opened), remedy="For a cafeteria pick, plan with --form lines")
        )
    else:
        from transit_crew.rosters.bidding.cafeteria import pick_runs

        outcome = pick_runs(posting, bidders)
        posting = Posting(replace(posted, lines=outcome.lines), posting.checker)
    roster = name_roster(posting, problem, outcome.holders, settings, deadline, plan.seed)
    named = set_roster(replace(plan, roster=None), replace(roster, warnings=tuple(warnings)))
    assert named.roster
    if broken := (*named.roster.violations, *named.roster.overcovered):
        raise RuntimeError(f"The roster of the bid failed its check, which is a bug: {broken[0]}")
    record = _with_inputs(plan, project) | record_bid(bidders, outcome, roster, is_cafeteria=is_cafeteria)
    return PlanResult(
        replace(
            named,
            inputs=replace(plan.inputs, record=record),
            warnings=tuple(dict.fromkeys([*plan.warnings, *opened.notes, *warnings])),
            is_interrupted=deadline.is_interrupted(),
            previous=None,
        )
    )


def _open(source: Path | NamedPlan) -> NamedPlan:
    if (
        isinstance(source, Path)
        and (source / "roster.json").is_file()
        and not (source / "plan.json").exists()
    ):
        remedy = (
            "Make the lines with `plan --form lines`, adding --from PLAN_DIR to keep your duties. "
            "In Python, the result of `roster` can be bid for"
        )
        raise InputError(Fault("is a roster's folder, and holds no plan", str(source), remedy=remedy))
    opened = open_named(source) if isinstance(source, Path) else source
    refuse_draft(opened)
    return opened


def _posted(opened: NamedPlan) -> Roster:
    roster = opened.plan.roster
    if roster is None or not roster.lines:
        remedy = "Run `plan` with --form lines or --form rotating, adding --from PLAN_DIR to keep your duties"
        raise InputError(Fault("has no lines to bid for", str(opened), remedy=remedy))
    return roster


def _runs(plan: Plan, posted: Roster) -> dict[str, RunChoice]:
    """Day types number their runs alike, so a bare id is that of the similar days with the most dates."""
    offered = dict.fromkeys((day[0], day[1].duty_id) for line in posted.lines for day in line.days if day)
    runs = {f"{name}:{i}": RunChoice(f"{name}:{i}", i, frozenset([name])) for name, i in offered}
    groups = [frozenset([family.commonest, *family.others]) for family in families(plan.days)]
    for names in sorted(groups, key=lambda names: -sum(len(plan.day(name).dates) for name in names)):
        for duty_id in (duty_id for name, duty_id in offered if name in names):
            runs.setdefault(duty_id, RunChoice(duty_id, duty_id, names))
    return runs


def _with_inputs(plan: Plan, project: Project) -> dict[str, object]:
    """The plan's record, with the bid's tables in place of its own."""
    record, own = dict(plan.inputs.record), plain(record_run(project, plan.inputs.book))
    tables = [key for key in ("drivers", "history") if key in own["inputs"]]
    for part in ("settings", "inputs"):
        others = {key: value for key, value in record.get(part, {}).items() if key not in tables}
        record[part] = others | {key: own[part][key] for key in tables if key in own[part]}
    if project.export:
        record["settings"]["export"] = list(
            dict.fromkeys([*record["settings"].get("export", ()), *project.export])
        )
    return record
