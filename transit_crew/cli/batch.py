"""`transit-crew batch`: many feeds, dates or rule variants, and one table that compares them."""

from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing


@click.command()
@click.argument("inputs", type=options.PATH, nargs=-1)
@options.out
@options.names("--rules", "NAME|FILE", "Rule books to compare.  [default: default]")
@click.option("--vary", multiple=True, metavar="KEY=VALUES", help="Also try: limits.spread.max=660,720.")
@options.names("--date", "YYYY-MM-DD", "Dates to plan, each alone.  [default: a typical week]")
@options.plain_search
@options.scheduler
@options.names("--skip", "NAME", "Leave out each plan's report, workbook, tods or gtfs.")
@options.config
def command(
    inputs: tuple[Path, ...],
    out: Path,
    config: Path | None,
    rules: tuple[str, ...] | None,
    vary: tuple[str, ...],
    **flags: Any,
) -> None:
    """Plan every input on every date under every variant, and compare the results.

    INPUTS are feeds and cases, or a batch file (.toml) that lists them. A job that fails does not stop the
    others, and a rerun into the same folder skips those that are finished.
    """
    from transit_crew.pipeline.batch.jobs import gather_jobs, variants_from_flags
    from transit_crew.pipeline.batch.run import run_batch
    from transit_crew.pipeline.project.settings import load_project

    time_limit = load_project(time_limit=flags.pop("time_limit")).time_limit  # the whole batch's
    flags["dates"] = flags.pop("date")
    if rules and len(rules) == 1 and not vary:
        flags["rules"] = rules[0]
    elif rules or vary:
        flags["variants"] = variants_from_flags(rules or (), vary)
    jobs = gather_jobs(inputs, config, flags)
    with printing.running(time_limit) as run:
        batch = run_batch(
            jobs,
            out,
            time_limit=time_limit,
            deadline=run.deadline,
            watcher=run.watcher,
        )
    printing.say_table(
        [
            *("Input", "Day type", "Variant", "Status", "Vehicles", "Duties", "Leftovers"),
            *("Pay", "Steering", "Change"),
        ],
        [
            [
                *(row[key] for key in ("input", "day_type", "variant", "status", "vehicles", "duties")),
                *(row[key] for key in ("leftovers", "pay", "steering_cost")),
                f"{row['cost_change']:+.2%}" if row["cost_change"] else None,
            ]
            for row in batch.rows
        ],
    )
    printing.say(printing.STEERING, "Change: of pay and steering together.")
    failures = [f"{row['job']}: {row['error'].splitlines()[0]}" for row in batch.rows if row["error"]]
    printing.say_list("Failed", failures, most=10, rest_in="comparison.csv")
    earlier = f" {len(batch.skipped)} of {len(jobs)} jobs were already finished." if batch.skipped else ""
    printing.say("", f"Written to {out / 'comparison.csv'}.{earlier}")
    run.finish(is_complete=batch.is_complete)
