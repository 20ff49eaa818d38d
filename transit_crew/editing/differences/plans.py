"""The differences of two whole plans."""

from collections.abc import Callable, Iterator, Mapping

from transit_crew.editing.differences.lines import posted_lines, week_changes
from transit_crew.editing.differences.pairing import lay_runs, pair_days
from transit_crew.editing.differences.runs import posted_runs, run_changes
from transit_crew.model.differences import (
    DayDifferences,
    DayTotals,
    PaidFor,
    PlanDifferences,
    PostedRun,
    RunChange,
    WeekChange,
)
from transit_crew.model.existing import ExistingDuties
from transit_crew.model.plans import DayPlan, Plan, agency_of
from transit_crew.model.tasks import Case


def plan_differences(
    old: Plan, new: Plan, lay: Callable[[DayPlan, Case], ExistingDuties] = lay_runs
) -> PlanDifferences:
    """Each side has its own times and pay. `lay` finds an old day's runs on the new tasks, to pair them."""
    before, after = ({d.name: posted_runs(d) for d in plan.days} for plan in (old, new))
    days, notes = [], []
    for a, b in pair_days(old.days, new.days):
        were, are = before[a.name] if a else {}, after[b.name] if b else {}
        if a and b:
            changes = run_changes(were, are, b.case, lay(a, b.case))
        else:
            changes = [RunChange("added", None, run) for run in are.values()]
            changes += [RunChange("removed", run, None) for run in were.values()]
        unchanged = len(are) - sum(change.new is not None for change in changes)
        days.append(DayDifferences(_totals(a, were), _totals(b, are), tuple(changes), unchanged))
        if not (a and b):
            notes.append(f"The day type {days[-1].name} is only in the {'old' if a else 'new'} plan.")

    lines: list[WeekChange] = []
    unchanged_lines = None
    if old.roster and old.roster.lines and new.roster and new.roster.lines:
        start = new.roster.dates[0]
        posted = posted_lines(new.roster, after, new.inputs.book, start)
        lines = week_changes(posted_lines(old.roster, before, old.inputs.book, start), posted)
        unchanged_lines = len(posted) - sum(change.new is not None for change in lines)
    elif old.roster or new.roster:
        notes.append("Weekly lines are not compared: that takes lines on both sides.")
    if old.rules != new.rules:
        notes.append(f"Old runs are paid under the rule book {old.rules}, and new ones under {new.rules}.")
    if old.cost_unit != new.cost_unit:
        notes.append(f"Old pay is in {old.cost_unit} and new pay in {new.cost_unit}: compare paid time.")
    notes += [*_faults("old", old), *_faults("new", new)]
    return PlanDifferences(
        agency_of(new),
        (old.cost_unit, new.cost_unit),
        (_period(old), _period(new)),
        tuple(days),
        tuple(lines),
        unchanged_lines,
        tuple(notes),
    )


def _totals(day: DayPlan | None, runs: Mapping[str, PostedRun]) -> DayTotals | None:
    if day is None:
        return None
    paid = sum((run.paid for run in runs.values()), PaidFor())
    return DayTotals(day.name, len(runs), PaidFor(paid.minutes, paid.pay, day.cut.cost - paid.pay))


def _period(plan: Plan) -> str:
    dates = list(plan.calendar)
    return " to ".join(dict.fromkeys(map(str, dates[:1] + dates[-1:])))


def _faults(side: str, plan: Plan) -> Iterator[str]:
    if plan.is_draft:
        yield f"The {side} plan breaks rules that are not waived. `check` lists them."
    for day in plan.days:
        worked = {task for duty in day.cut.duties for task in duty.task_ids}
        if left := len(day.case.tasks) - len(worked):
            yield f"The {side} {day.name} has tasks in no run ({left:,}), and no pay is counted for them."
