"""`transit-crew scenarios`: clearly different cuts of one day, to choose from."""

from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing


@click.command()
@click.argument("case", type=options.PATH)
@options.out
@options.names(
    "--objectives",
    "NAMES",
    "What to trade: cost, duties, vehicle_changes, one_task_duties, splits, paid_hours, overtime_hours, "
    "spread_hours.  [default: cost,duties,vehicle_changes]",
)
@click.option(
    "--count", type=click.IntRange(1, 50), default=5, metavar="N", help="At most N plans.  [default: 5]"
)
@click.option(
    "--within",
    type=click.FloatRange(min=0),
    default=10,
    metavar="PERCENT",
    help="Look first for plans that cost up to this much more than the cheapest.  [default: 10]",
)
@options.rules
@click.option("--method", metavar="NAME", help="ga, grasp, tabu or moga.  [default: ga]")
@options.time_limit
@options.generations
@options.seed
@options.jobs
@options.settings
@options.config
def command(
    case: Path,
    out: Path,
    objectives: tuple[str, ...] | None,
    count: int,
    within: float,
    config: Path | None,
    **flags: Any,
) -> None:
    """Find a handful of cuts of one day, none of which beats another on every objective.

    CASE is a folder with tasks.csv and travel.csv, such as days/weekday of a plan.
    """
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.pipeline.commands.scenarios import make_request, write_scenarios
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("scenarios", config, **flags)
    book, request = load_book(project), make_request(project.method, objectives, count, within)
    inputs = [case, config, *project.files()]
    with printing.running(project.time_limit) as run, output_folder(out, inputs=inputs) as staging:
        summary = write_scenarios(case, book, project, request, staging, run.deadline, run.watcher)
    columns = list(
        dict.fromkeys(["scenario", "pay", "steering_cost", "cost", *summary["objectives"], "trade_off"])
    )
    header = [column.replace("_", " ") for column in columns]
    printing.say_table(header, ([row[column] for column in columns] for row in summary["scenarios"]))
    printing.say("Cost is pay plus steering.", printing.STEERING)
    printing.say_warnings(summary)
    printing.say(
        "", f"Wrote {out / 'scenarios.csv'}, its plot {out / 'scenarios.svg'} and a folder for each plan"
    )
    run.finish(is_complete=summary["status"] == "complete")
