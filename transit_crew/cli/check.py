"""`transit-crew check`: the legality and cost of a plan, or of anyone's duties."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing
from transit_crew.model.logged import with_logged

_MOST_LISTED = 20


@click.command()
@click.argument("case", type=options.PATH, metavar="PLAN_DIR|CASE")
@click.argument("duties", type=options.PATH, required=False)
@click.option(
    "--rules", metavar="NAME|FILE", help="A rule book.  [default: the plan's or cut's, else default]"
)
@click.option("--day", metavar="NAME", help="Of several days: a day type, a TODS service_id or a date.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for a program.")
@options.config
def command(
    case: Path, duties: Path | None, day: str | None, as_json: bool, config: Path | None, **flags: Any
) -> None:
    """Check blocks, duties and a roster against a rule book, and price the duties.

    A plan, one of its days or a cut is checked with the edits made to its files. CASE is a folder with
    tasks.csv and travel.csv. DUTIES is checked in place of the folder's own: a duty_tasks.csv, a run sheet,
    a table of duty_id and trip_id, TODS runs, or a plan or cut folder. With a plan, it may also be blocks or
    a roster. The exit code is 1 if a rule is broken and not waived, or if work is not done exactly once.
    """
    from transit_crew.adapters.plan_folder.json_files import plain
    from transit_crew.pipeline.commands.check import check_work
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("check", config, **flags)
    summary = plain(
        check_work(case, duties, load_book(project) if project.rules else None, day=day).summarise()
    )
    if as_json:
        click.echo(json.dumps(with_logged(summary)))
    else:
        _say(summary)
    if not summary["is_clean"]:
        raise click.exceptions.Exit(printing.VIOLATIONS)


def _say(summary: Mapping[str, Any]) -> None:
    days, roster = summary["day_types"], summary["roster"]
    has_several = len(days) > 1
    printing.say(*(_describe(found, has_several) for found in (*summary["violations"], *summary["waived"])))
    printing.say(*(f"Not in the case: {fault}" for fault in summary["unmatched"]))
    for key, fate in (("uncovered", "in no duty"), ("overcovered", "worked more than once")):
        for day in days:
            where = f"of {day['name']} " * has_several
            _say_some(f"Tasks {where}{fate}", day[f"{key}_tasks"])
    for key, fate in (("uncovered", "that nobody works"), ("overcovered", "worked more than once")):
        _say_some(
            f"Duties {fate}", [f"{d['duty_id']} on {d['date']}" for d in (roster[key] if roster else ())]
        )
    for warning in printing.not_yet_shown(summary["warnings"]):
        printing.note(f"Warning: {warning}")
    if not summary["is_clean"] or summary["waived"]:
        printing.say("")
    counts = ("duties", "illegal", "uncovered", "overcovered")
    printing.say_table(
        (*["day type"] * has_several, "rules", "pay", "steering", "cost", *counts),
        [
            (
                *[day["name"]] * has_several,
                summary["rules"],
                *(f"{day[key]:,.2f}".removesuffix(".00") for key in ("pay", "steering_cost", "cost")),
                *(day[key] for key in counts),
            )
            for day in days
        ],
    )
    printing.say(f"Pay is in {summary['cost_unit']}, and cost is pay plus steering.", printing.STEERING)
    if summary["is_clean"]:
        printing.say(
            f"Every duty is legal{' or waived' * bool(summary['waived'])}, and every task is worked once."
        )
        if roster:
            printing.say("The roster passes too, and every duty has one driver.")
    if roster:
        printing.say_list("The horizon is too short to check in full", roster["unchecked"], rest_in="--json")


def _describe(found: Mapping[str, Any], with_day: bool) -> str:
    if found["date"]:
        who = f"Driver {found['driver_id']}, {found['date']}"
    elif found["duty_id"] or found["block_id"]:
        who = f"Duty {found['duty_id']}" if found["duty_id"] else f"Block {found['block_id']}"
    else:
        who = "The blocks" if found["rule"].startswith(("blocks", "vehicles", "depots")) else "The whole cut"
    day = f" of {found['day_type']}" if with_day and found["day_type"] else ""
    waived = f". Waived: {found['waiver']}" if found.get("waiver") else ""
    return f"{who}{day}: {found['message']} ({found['rule']}){waived}"


def _say_some(title: str, items: list[str]) -> None:
    if items:
        more = f" and {len(items) - _MOST_LISTED:,} more (--json lists all)" if items[_MOST_LISTED:] else ""
        printing.say(f"{title}: {', '.join(items[:_MOST_LISTED])}{more}")
