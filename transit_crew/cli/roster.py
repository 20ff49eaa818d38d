"""`transit-crew roster`: the roster stage alone, or the check of a roster that the user made."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from transit_crew.cli import options, printing
from transit_crew.model.logged import with_logged

if TYPE_CHECKING:
    from transit_crew.pipeline.project.settings import Project

_MOST_SHOWN = 50


@click.command()
@click.argument("plan_dir", type=options.PATH)
@click.option("--out", type=options.PATH, metavar="DIR", help="The folder to write.")
@click.option("--rules", metavar="NAME|FILE", help="A book for the roster's rules.  [default: the plan's]")
@click.option("--date", metavar="YYYY-MM-DD", help="One date.")
@click.option("--start", metavar="YYYY-MM-DD", help="The first date.  [default: the plan's dates]")
@click.option("--weeks", type=click.IntRange(min=1), metavar="N", help="The length of the horizon.")
@options.roster
@options.names("--export", "calendars", "Also write an iCalendar file for each driver.")
@click.option("--check", type=options.PATH, metavar="FILE", help="Check this roster, and write nothing.")
@click.option("--json", "as_json", is_flag=True, help="With --check, print JSON.")
@options.time_limit
@options.seed
@options.jobs
@options.config
def command(
    plan_dir: Path, out: Path | None, check: Path | None, as_json: bool, config: Path | None, **flags: Any
) -> None:
    """Roster the duties of a plan again, without cutting them again.

    PLAN_DIR is a folder that `plan` wrote, and is read with the edits made to its files. Its duties and
    blocks must be legal or waived. Any dates will do on which the plan's day types run. With
    --check, the exit code is 1 if a rule is broken or a duty is not worked exactly once.
    """
    if (out is None) == (check is None):
        raise click.UsageError("Give either --out DIR, to make a roster, or --check FILE, to check one.")
    if as_json and check is None:
        raise click.UsageError("--json goes with --check. A new roster's figures are in DIR/summary.json.")
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("roster --check" if check else "roster", config, **options.with_roster_table(flags))
    if check is not None:
        _check(plan_dir, check, project, as_json)
    elif out is not None:
        _make(plan_dir, out, config, project)


def _make(plan_dir: Path, out: Path, config: Path | None, project: "Project") -> None:
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.model.deadline import Progress
    from transit_crew.pipeline.commands.roster import roster_again
    from transit_crew.pipeline.stages.roster_summary import describe_roster

    inputs = [plan_dir, config, *project.files()]
    with printing.running(project.time_limit) as run, output_folder(out, inputs=inputs) as staging:
        result = roster_again(plan_dir, project, run.deadline, run.watcher)
        run.watcher(Progress("writing"))
        summary = result._write_into(staging)
    printing.say(f"{summary['name']}, {_horizon(summary)}", "", *describe_roster(result._roster))
    printing.say_warnings(summary)
    printing.say("", f"Written to {out}")
    run.finish(is_complete=summary["status"] == "complete")


def _horizon(summary: dict[str, Any]) -> str:
    return f"{summary['start']} to {summary['end']}, under the rule book {summary['rules']}"


def _check(plan_dir: Path, path: Path, project: "Project", as_json: bool) -> None:
    from transit_crew.pipeline.commands.roster import check_roster_file

    checked = check_roster_file(plan_dir, path, project)
    verdict, summary = checked.verdict, checked.summary
    if as_json:
        click.echo(json.dumps(with_logged(summary)))
    else:
        printing.say(f"{summary['drivers']:,} drivers, {summary['duties']:,} duties, {_horizon(summary)}")
        findings = {
            "Rules broken": [f"{v.driver_id}, {v.date}: {v.message} ({v.rule})" for v in verdict.violations],
            "Duties that nobody works": [f"{day}, duty {duty}" for day, duty in verdict.uncovered],
            "Duties worked more than once": [f"{day}, duty {duty}" for day, duty in verdict.overcovered],
            "The horizon is too short to check in full": list(verdict.unchecked),
            "Warnings": printing.not_yet_shown(summary["warnings"]),
        }
        for title, items in findings.items():
            printing.say_list(title, items, most=_MOST_SHOWN, rest_in="--json")
        if verdict.is_clean:
            printing.say("", "The roster is legal, and every duty is worked once.")
    if not verdict.is_clean:
        raise click.exceptions.Exit(printing.VIOLATIONS)
