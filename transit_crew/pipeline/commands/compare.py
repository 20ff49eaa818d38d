"""Prices two cuts under one rule book, and says what changed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from transit_crew.adapters.matching.days import likely_days, no_such_day
from transit_crew.adapters.matching.existing_duties import DutySource, read_existing_duties
from transit_crew.adapters.matching.runs import carry_over
from transit_crew.adapters.plan_folder.cases import read_case
from transit_crew.adapters.plan_folder.json_files import read_json
from transit_crew.adapters.tables.day_types import day_types_in
from transit_crew.adapters.tables.table import TableInMemory, find_table
from transit_crew.editing.differences.pairing import list_changes
from transit_crew.editing.differences.plans import plan_differences
from transit_crew.model.differences import PlanDifferences
from transit_crew.model.duties import Cut
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import ExistingDuties, NamedPlan
from transit_crew.model.plans import DayPlan, Inputs, Plan
from transit_crew.model.tasks import Case
from transit_crew.pipeline.results.opening import try_opening
from transit_crew.pipeline.stages.cut_summary import cost_unit
from transit_crew.pipeline.stages.waivers import honour_waivers
from transit_crew.report.comparison import cut_figures, line_rows, run_rows
from transit_crew.report.workability import measure_workability
from transit_crew.rules.checking.checker import check_cut
from transit_crew.rules.loading import load_rules
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.checking.checker import check_case_blocks

FORMAT_VERSION = 1


class ComparedCuts(NamedTuple):
    summary: dict[str, Any]  # what `compare --json` prints
    differences: PlanDifferences
    names: tuple[str, str]


class _PricedDay(NamedTuple):
    figures: dict[str, Any]
    priced: DayPlan  # under the common book
    own: DayPlan | None  # as its plan has it


def compare_cuts(
    before: DutySource,
    after: DutySource,
    book: RuleBook | None = None,
    *,
    case: Path | Case | NamedPlan | None = None,
    day: str | None = None,
    is_book_given: bool = True,
) -> ComparedCuts:
    """The totals are under one book: by default that of `after`, or else of `before`.

    The runs and lines of a plan keep their own pay, unless the user has given the book.

    Without `case`, a side that has tasks of its own is priced on them, and one that has none on the other's.
    """
    for path in (before, after):
        if isinstance(path, Path) and not path.exists() and "#" not in path.name:
            raise InputError(Fault("no such file or folder", str(path), remedy="Check the path"))
    before, after = try_opening(before, book), try_opening(after, book)
    common = case if isinstance(case, Case | None) else try_opening(case, book)
    is_as_posted = case is None and not (book and is_book_given)
    book = book or book_of(after, before, *([common] if isinstance(common, Path | NamedPlan) else []))
    if common is None:
        old, new = _own_cases(before), _own_cases(after)
    elif isinstance(common, NamedPlan):
        old, new = [], _own_cases(common)
    else:
        old, new = [], [common if isinstance(common, Case) else read_case(Path(str(common)))]
    cases = new or old
    if not cases:
        remedy = "Name the case first: compare CASE BEFORE AFTER"
        raise InputError(Fault(f"neither {before} nor {after} has the tasks of its duties", remedy=remedy))
    if not day and isinstance(before, NamedPlan) and before.is_one_day and old:
        cases = [each for each in cases if each.name == old[0].name] or cases
    if day and len(cases) > 1:
        names = [each.name for each in cases]
        if day not in names:
            raise InputError(no_such_day(str(after if new else before), day, names))
        cases = [cases[names.index(day)]]
    compared = [_compare_day(before, after, book, (_own_day(old, each), each), day) for each in cases]
    days, old_days, new_days = zip(*compared, strict=True)
    wholes = [side.plan for side in (before, after) if isinstance(side, NamedPlan) and not side.is_one_day]
    if len(wholes) == 2 and case is None and not day:
        plans = [plan if is_as_posted else _under(plan, book) for plan in wholes]
    else:
        plans = [_plan_of(*side, book, is_as_posted) for side in ((before, old_days), (after, new_days))]
        pairs = zip(plans[0].days, plans[1].days, strict=True)  # paired already, whatever their names
        plans[0] = replace(plans[0], days=tuple(replace(a, name=b.name) for a, b in pairs))
    differences = plan_differences(plans[0], plans[1], _lay)
    notes = [
        f"{side}: {note}" for side in (before, after) if isinstance(side, NamedPlan) for note in side.notes
    ]
    head = {"format_version": FORMAT_VERSION, "rules": book.name, "cost_unit": cost_unit(book)}
    rows = {"changed_runs": run_rows(differences), "changed_lines": line_rows(differences)}
    summary = head | {"days": list(days), **rows, "notes": differences.notes}
    summary["warnings"] = list(dict.fromkeys(notes))
    return ComparedCuts(summary, differences, (_name_of(before), _name_of(after)))


def _name_of(source: DutySource) -> str:
    return source.name if isinstance(source, TableInMemory) else str(source)


def _lay(old: DayPlan, case: Case) -> ExistingDuties:
    duties = {duty.duty_id: [old.case.index[task] for task in duty.task_ids] for duty in old.cut.duties}
    return carry_over(old.case, duties, case)


def _under(plan: Plan, book: RuleBook) -> Plan:
    """Its runs and lines, paid as another book pays."""
    days = tuple(
        replace(day, cut=_price(day.case, book, replace(_lay(day, day.case), day=day)).priced.cut)
        for day in plan.days
    )
    return replace(plan, days=days, rules=book.name, cost_unit=cost_unit(book), inputs=Inputs(book))


def _plan_of(source: DutySource, days: Sequence[_PricedDay], book: RuleBook, is_as_posted: bool) -> Plan:
    """Just the days that were compared, and so no lines."""
    own = tuple(day.own for day in days if day.own)
    if isinstance(source, NamedPlan) and is_as_posted and len(own) == len(days):
        return replace(source.plan, days=own, roster=None)
    priced = tuple(day.priced for day in days)
    return Plan("", "UTC", priced, rules=book.name, cost_unit=cost_unit(book), inputs=Inputs(book))


def book_of(*sources: DutySource) -> RuleBook:
    """The book of the first that is a plan, or is or lies in a folder of ours; failing that, `default`."""
    for path in sources:
        if isinstance(path, NamedPlan) and isinstance(path.plan.inputs.book, RuleBook):
            return path.plan.inputs.book
        if not isinstance(path, Path):
            continue
        folder = (path if path.is_dir() else path.parent).resolve()
        folder = folder.parents[1] if folder.parent.name == "days" else folder
        if (folder / "plan.json").exists():
            return load_rules(folder / "rules.toml")
        if (folder / "summary.json").exists() and (folder / "duty_tasks.csv").exists():
            settings = read_json(folder / "summary.json").get("settings")
            if isinstance(settings, dict) and settings.get("rules"):
                return load_rules(str(settings["rules"]))
    return load_rules("default")


def _own_cases(source: DutySource) -> list[Case]:
    if isinstance(source, NamedPlan):
        return sorted((day.case for day in source.plan.days), key=lambda case: min(case.weekdays, default=0))
    if isinstance(source, TableInMemory):
        names = day_types_in(source)
        return [case for case in source.cases if not names or case.name in names]
    path = Path(source)
    folder = path if path.is_dir() else path.parent
    if folder.is_dir() and find_table(folder, "tasks"):
        return [read_case(folder)]
    days = [read_case(tasks.parent) for tasks in sorted(path.glob("days/*/tasks.csv"))]
    return sorted(days, key=lambda case: min(case.weekdays, default=0))


def _own_day(cases: list[Case], like: Case) -> Case:
    by_name = {case.name: case for case in cases}
    if len(cases) == 1 and not cases[0].weekdays:
        return cases[0]
    likely = likely_days({case.name: case.weekdays for case in cases}, like)
    return by_name.get(like.name) or (by_name[likely[0]] if likely else like)


def _compare_day(
    before: DutySource, after: DutySource, book: RuleBook, cases: tuple[Case, Case], day: str | None
) -> tuple[dict[str, Any], _PricedDay, _PricedDay]:
    old_case, case = cases
    carried, new = _read(before, case, day), _read(after, case, day)
    old = carried if old_case.tasks == case.tasks else _read(before, old_case, day)
    if book.days and (case.dates or case.weekdays):  # both sides are priced under the same day's rules
        old_case = replace(old_case, dates=case.dates, weekdays=case.weekdays)
    was, now = _price(old_case, book, old), _price(case, book, new)
    figures = {
        "name": case.name,
        "is_same_work": old_case.tasks == case.tasks,
        "before": was.figures,
        "after": now.figures,
        "changes": list_changes(case, carried, new.duties),
    }
    return figures, was, now


def _read(source: DutySource, case: Case, day: str | None) -> ExistingDuties:
    """`day` may be a service_id or a date of one side, which means nothing to a plan on the other."""
    if isinstance(source, NamedPlan):
        day = day if any(each.name == day for each in source.plan.days) else None
    elif isinstance(source, Path) and (source / "days").is_dir():
        day = day if any(folder.name == day for folder in (source / "days").iterdir()) else None
    return read_existing_duties(source, case, day=day)


def _price(case: Case, book: RuleBook, existing: ExistingDuties) -> _PricedDay:
    own = existing.day
    verdict, waived = honour_waivers(check_cut(case, book, existing.duties), own)
    of_blocks = own.block_violations if own and own.case.tasks == case.tasks else check_case_blocks(case)
    pay = sum(duty.earned for duty in verdict.duties)
    figures = {
        **cut_figures(verdict.duties, verdict.cost),
        "pay": pay,
        "steering_cost": verdict.cost - pay,
        "workability": measure_workability(verdict.duties, case),
        "illegal": verdict.illegal,
        "uncovered": len(verdict.uncovered),
        "overcovered": len(verdict.overcovered),
        "unmet": len(verdict.unmet),
        "block_violations": sum(not found.waiver for found in of_blocks),
        "waived": len(waived) + sum(bool(found.waiver) for found in of_blocks),
        "unmatched": [str(fault) for fault in existing.unmatched],
    }
    cut = Cut(verdict.duties, (), verdict.cost, None, verdict.unmet)
    return _PricedDay(figures, DayPlan(case.name or "day", case.dates, case, cut), own)
