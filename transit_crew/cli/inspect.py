"""`transit-crew inspect`: what a feed holds, and what is wrong with it."""

import json
from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing
from transit_crew.model.logged import with_logged

_SHOWN = 10
_COLUMNS = {
    "day type": "name",
    "dates": "dates",
    "trips": "trips",
    "first": "first_departure",
    "last": "last_arrival",
    "hours": "service_hours",
    "at once": "most_trips_at_once",
    "blocks": "blocks",
    "unblocked trips": "trips_without_block",
}


@click.command()
@click.argument("feed", type=options.PATH, required=False)
@options.dates
@click.option("--json", "as_json", is_flag=True, help="Print everything, with full lists, as JSON.")
@options.feed
@click.option("--format", metavar="NAME", help="Read FEED with a plug-in's adapter.  [default: gtfs]")
@options.config
def command(as_json: bool, config: Path | None, **flags: Any) -> None:
    """Show a feed's day types, trips and blocks, and what is wrong with it.

    FEED is a zip or a folder. Lists trips that cannot be scheduled, blocks whose trips overlap or mix modes,
    and running times that are hard to believe. Nothing is written.
    """
    from transit_crew.pipeline.commands.inspect import inspect_feed
    from transit_crew.pipeline.project.unused import project_for

    report = with_logged(inspect_feed(project_for("inspect", config, **flags)))
    if as_json:
        click.echo(json.dumps(report, indent=2))
        return
    _say_contents(report)
    _say_findings(report)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _say_contents(report: dict[str, Any]) -> None:
    routes = ", ".join(_count(number, f"{mode} route") for mode, number in report["routes"].items())
    copies = report["trips_from_frequencies"]
    dates = sorted(day for day_type in report["day_types"] for day in day_type["dates"])
    period = dates[0] if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
    printing.say(
        f"{report['agency'] or report['feed']}: {routes}, {_count(report['stops'], 'stop')}",
        f"Service from {report['first_date']} to {report['last_date']} ({report['timezone']})",
        f"{_count(report['trips_read'], 'trip')} read"
        + (f" ({copies:,} from frequencies)" if copies else "")
        + f": {report['trips_usable']:,} can be scheduled, {len(report['unusable_trips']):,} cannot",
        "",
        f"A typical week, {period}:" if report["is_typical_week"] else f"{period}:",
    )
    days = [
        day | {"dates": len(day["dates"]), "service_hours": f"{day['service_hours']:,.1f}"}
        for day in report["day_types"]
    ]
    printing.say_table(list(_COLUMNS), ([day[key] for key in _COLUMNS.values()] for day in days))


def _say_findings(report: dict[str, Any]) -> None:
    clashes = [
        "block {block_id}: trips {first_trip_id} and {second_trip_id} {reason}, as on {date}".format_map(
            clash
        )
        for clash in report["block_clashes"]
    ]
    odd = [
        "trip {trip_id} of route {route_id}, {start} to {end}, {reason}".format_map(trip)
        for trip in report["odd_running_times"]
    ]
    findings = {
        "Warnings": report["warnings"],
        "Blocks that one vehicle cannot run, which a plan splits": clashes,
        "Implausible running times, which a plan takes as they are": odd,
    }
    for title, items in findings.items():
        printing.say_list(title, printing.not_yet_shown(items), most=_SHOWN, rest_in="the output of --json")
    if not any(findings.values()):
        printing.say("", "Nothing wrong was found.")
