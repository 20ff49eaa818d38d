"""`transit-crew cut`: the duty stage alone."""

from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing, summaries


@click.command()
@click.argument("case", type=options.PATH)
@options.out
@options.rules
@options.search
@options.scheduler
@options.recut
@options.config
def command(case: Path, out: Path, config: Path | None, **flags: Any) -> None:
    """Cut one day's tasks into legal duties at the least cost.

    CASE is a folder with tasks.csv and travel.csv, such as days/weekday of a plan.
    """
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.pipeline.commands.cut import cut_case
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("cut", config, **flags)
    book = load_book(project)
    inputs = [case, config, *project.files()]
    with printing.running(project.time_limit) as run, output_folder(out, inputs=inputs) as staging:
        done = cut_case(case, book, project, run.deadline, run.watcher)
        done._write_into(staging)
    summaries.say_cut(done.summary, done.cut.leftovers, out)
    run.finish(is_complete=done.is_complete)
