"""`transit-crew bid`: a plan's lines awarded by seniority."""

from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing

_MOST_NAMED = 10


@click.command()
@click.argument("plan_dir", type=options.PATH)
@click.option(
    "--drivers", type=options.PATH, required=True, metavar="FILE", help="With seniority and choices."
)
@options.out
@click.option("--history", type=options.PATH, metavar="FILE", help="The roster.csv of the period before.")
@options.names("--export", "calendars", "Also write an iCalendar file for each driver.")
def command(plan_dir: Path, out: Path, **flags: Any) -> None:
    """Award a plan's lines to drivers by seniority, and write the plan with their roster.

    PLAN_DIR is a folder that `plan` wrote with --form lines or rotating. Each driver gets the first of their
    `choices` that is left, that they are qualified for, and that is legal after --history. With the columns
    `run_choices` and `days_off_choices`, they pick a run and days off instead.
    """
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.model.deadline import Progress
    from transit_crew.pipeline.commands.bid import run_bid
    from transit_crew.pipeline.project.settings import load_project
    from transit_crew.pipeline.stages.roster_summary import describe_roster

    project = load_project(**flags)
    with printing.running() as run, output_folder(out, inputs=[plan_dir, *project.files()]) as staging:
        result = run_bid(plan_dir, project, run.deadline, run.watcher)
        run.watcher(Progress("writing"))
        summary = result._write_into(staging)
    printing.say(
        f"{summary['name']}, {summary['start']} to {summary['end']}, under the rule book {summary['rules']}",
        *("", *_describe(summary["bid"])),
        *("", *(describe_roster(result.plan.roster) if result.plan.roster else ())),
    )
    printing.say_warnings(summary)
    printing.say("", f"Written to {out}. Post {out / 'awards.csv'}.")
    run.finish(is_complete=summary["status"] == "complete")


def _describe(bid: dict[str, Any]) -> list[str]:
    title, chosen = ("Bid", "line") if bid["kind"] == "lines" else ("Cafeteria pick", "run")
    lines = [
        f"{title}: {bid['chosen']:,} of {bid['drivers']:,} drivers got a choice, {bid['first_choice']:,} of "
        f"them their first {chosen}. Given a line that was left: {bid['assigned']:,}."
    ]
    if bid["refused_choices"]:
        lines.append(f"Choices refused: {bid['refused_choices']:,} (see refused_choices.csv).")
    for title, ids in (
        ("Drivers with no line", "drivers_without_line"),
        ("Lines that nobody got", "open_lines"),
    ):
        if names := bid[ids]:
            more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            lines.append(f"{title}: {', '.join(names[:_MOST_NAMED])}{more}.")
    return lines
