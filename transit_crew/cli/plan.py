"""`transit-crew plan`: from a feed to blocks, duties and a roster."""

from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing, summaries
from transit_crew.model.deadline import Progress


@click.command()
@click.argument("feed", type=options.PATH, required=False)
@options.out
@options.rules
@options.dates
@options.vehicles
@options.roster
@options.search
@options.scheduler
@options.recut
@options.feed
@click.option("--format", metavar="NAME", help="Read FEED with a plug-in's adapter.  [default: gtfs]")
@options.names("--export", "NAME", "Also write drivers' calendars, or run a plug-in's exporter.")
@options.names("--skip", "NAME", "Leave out report, workbook, tods or gtfs.")
@options.config
def command(out: Path, config: Path | None, **flags: Any) -> None:
    """Turn a GTFS feed into vehicle blocks, legal driver duties and a roster.

    FEED is a zip or a folder. With no dates, a typical week is planned. What a feed does not say (depots,
    deadhead and travel times, relief points) is assumed and written to DIR/assumed, for you to correct and
    pass back.
    """
    run_plan(out, config, options.with_roster_table(flags))


def run_plan(out: Path, config: Path | None, flags: dict[str, Any], *advice: str) -> None:
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.pipeline.commands.plan import make_plan
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("plan", config, **flags)
    book = load_book(project)
    inputs = [project.feed, config, *project.files()]
    with printing.running(project.time_limit) as run, output_folder(out, inputs=inputs) as staging:
        result = make_plan(project, book, None, run.deadline, run.watcher, will_write=True)
        run.watcher(Progress("writing"))
        summary = result._write_into(staging)
    summaries.say_plan(result.plan, summary, out)
    if advice:
        printing.say(*advice)
    run.finish(is_complete=summary["status"] == "complete")
