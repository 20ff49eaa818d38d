"""The `scenarios` command: from a case to a table, a plot and a folder for each plan."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from transit_crew.adapters.plan_folder.cases import read_case, write_case
from transit_crew.adapters.plan_folder.cut_files import tidy, write_cut
from transit_crew.adapters.plan_folder.json_files import write_json
from transit_crew.adapters.tables.table import write_csv
from transit_crew.duties.scenarios.objectives import OBJECTIVES, choose_objectives
from transit_crew.duties.scenarios.solve import SCENARIO_METHODS, Scenario, ScenarioRequest, find_scenarios
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.pay import split_cost
from transit_crew.pipeline.commands import cut as cutting
from transit_crew.pipeline.project.record import record_run
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.results.opening import warn_of_other_book
from transit_crew.pipeline.stages.cut_summary import cost_unit, status, summarise_cut
from transit_crew.pipeline.stages.duties import prepare_search, usual_seconds
from transit_crew.report.scenario_plot import write_scenario_plot
from transit_crew.rules.checking.explain import idle_rules
from transit_crew.rules.schema.book import RuleBook

FORMAT_VERSION = 1
_USUAL_TIMES = 3.5  # a plan's time gives way to a hard case, and this does not
_WRITING_SECONDS = 0.05  # for each scenario
_WRITING_SECONDS_A_TASK = 1e-4


def make_request(
    method: str, names: Sequence[str] | None, count: int, within_percent: float
) -> ScenarioRequest:
    if method not in SCENARIO_METHODS:
        remedy = f"Choose from {', '.join(SCENARIO_METHODS)}"
        raise InputError(Fault("this method finds no scenarios", value=method, remedy=remedy))
    return ScenarioRequest(choose_objectives(names, method), count, within_percent / 100)


def write_scenarios(
    source: Path,
    book: RuleBook,
    project: Project,
    request: ScenarioRequest,
    folder: Path,
    deadline: Deadline,
    watcher: Watcher,
) -> dict[str, Any]:
    """Find the scenarios and write them. Returns the summary."""
    objectives, count = request.objectives, request.count
    case, search = read_case(source), prepare_search(project)
    warn_of_other_book(source, project)
    solving = deadline.share(
        keep=count * (_WRITING_SECONDS + _WRITING_SECONDS_A_TASK * len(case.tasks)),
        at_most=request.cuts * _USUAL_TIMES * usual_seconds([case], search, deadline),
    )
    plans = find_scenarios(case, book, request, search, solving, watcher)
    is_complete = not (plans[0].cut.leftovers or plans[0].cut.unmet)
    heading = {
        "status": status(is_interrupted=deadline.is_interrupted(), is_complete=is_complete),
        "name": case.name,
        "rules": book.name,
        "method": search.method,
        "seed": search.seed,
        "cost_unit": cost_unit(book),
    }
    rows = [_describe(number, plan, plans[0], objectives) for number, plan in enumerate(plans, 1)]
    for row, plan in zip(rows, plans, strict=True):
        own = folder / row["scenario"]
        write_cut(plan.cut, case, own)
        write_case(case, own)
        figures = {"format_version": cutting.FORMAT_VERSION, **heading, **summarise_cut(plan.cut, case)}
        write_json(own / "summary.json", figures)
    summary = {
        "format_version": FORMAT_VERSION,
        **heading,
        "objectives": objectives,
        "scenarios": rows,
        "warnings": [*_warnings(plans, count), *idle_rules(case, book)],
        "seconds": round(deadline.elapsed(), 2),
        **record_run(project.without_feed(), book, case=source),
    }
    write_csv(folder / "scenarios.csv", list(rows[0]), [list(row.values()) for row in rows])
    labels = {name: OBJECTIVES[name].words for name in sorted(objectives, key=lambda name: name != "cost")}
    values = [plan.values for plan in plans]
    write_scenario_plot(f"Scenarios for {case.name}", values, labels, folder / "scenarios.svg")
    write_json(folder / "summary.json", summary)
    return summary


def _describe(number: int, plan: Scenario, cheapest: Scenario, objectives: Sequence[str]) -> dict[str, Any]:
    kept = {duty.tasks for duty in cheapest.cut.duties}
    return {
        "scenario": f"scenario-{number}",
        **{name: tidy(plan.values[name]) for name in (*objectives, *OBJECTIVES)},
        **{name: tidy(part) for name, part in split_cost(plan.cut.duties, plan.cut.cost).items()},
        "leftovers": len(plan.cut.leftovers),
        "extra_cost": tidy(plan.values["cost"] - cheapest.values["cost"]),
        "duties_changed": sum(duty.tasks not in kept for duty in plan.cut.duties),
        "trade_off": "the cheapest" if plan is cheapest else describe_trade(plan, cheapest, objectives),
    }


def describe_trade(plan: Scenario, cheapest: Scenario, objectives: Sequence[str]) -> str:
    """As in "duties -2, splits +1 for 310 (1.2%) more"."""
    changes = {name: tidy(plan.values[name] - cheapest.values[name]) for name in (*objectives, "cost")}
    extra, base = changes.pop("cost"), cheapest.values["cost"]
    listed = sorted((name for name in changes if changes[name]), key=lambda name: changes[name] > 0)
    share = f" ({extra / base:.2%})" if base else ""
    price = f"{extra:,}{share} more" if extra else "the same cost"
    return ", ".join(f"{OBJECTIVES[name].words} {changes[name]:+,}" for name in listed) + f" for {price}"


def _warnings(plans: Sequence[Scenario], count: int) -> list[str]:
    cut = plans[0].cut
    warnings = [violation.message for violation in cut.unmet]
    if cut.leftovers:
        warnings.append(
            f"Tasks left over in every scenario: {len(cut.leftovers):,}. Its leftovers.csv says why."
        )
    if len(plans) == 1 < count:
        warnings.append("One plan was the best found on every objective. Try others with --objectives.")
    return warnings
