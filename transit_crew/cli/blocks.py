"""`transit-crew blocks`: the vehicle stage alone."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options, printing
from transit_crew.cli.printing import say, say_list, say_table, say_warnings

Summary = Mapping[str, Any]

_COLUMNS = {
    "Trips": "trips",
    "Vehicles": "vehicles",
    "Blocks": "blocks",
    "Dead km": "dead_km",
    "Dead hours": "dead_hours",
    "Platform hours": "platform_hours",
}


@click.command()
@click.argument("feed", type=options.PATH, required=False)
@options.out
@click.option(
    "--format", metavar="NAME", help="gtfs, trains, mdvsp, evsp or a plug-in's adapter.  [default: gtfs]"
)
@options.rules
@options.dates
@options.vehicles
@options.time_limit
@options.generations
@options.seed
@options.jobs
@options.feed
@options.names("--skip", "NAME", "Leave out gtfs, the feed with the new blocks.")
@options.config
def command(out: Path, config: Path | None, **flags: Any) -> None:
    """Put trips on the fewest vehicles, with the least dead running, and cut the blocks into tasks.

    FEED is a GTFS zip or folder. With --format trains it is a table of trip_id, start_time, start_place,
    end_time and end_place; with --format mdvsp, a multi-depot cost matrix, and with evsp an electric one.
    Each DIR/days/NAME is a case for `cut`. Layovers, vehicle types and limits on blocks are set in the
    [vehicles] table of --config.
    """
    from transit_crew.adapters.plan_folder.output_folder import output_folder
    from transit_crew.pipeline.commands.blocks import make_blocks
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for

    project = project_for("blocks", config, **flags)
    book = load_book(project)
    inputs = [project.feed, config, *project.files()]
    with printing.running(project.time_limit) as run, output_folder(out, inputs=inputs) as staging:
        done = make_blocks(project, book, None, run.deadline, run.watcher)
        summary = done._write_into(staging)
    (_say_days if done.days else _say_routes)(summary)
    say_list("Limits not met", summary["unmet"])
    say_list("Assumed", summary["assumptions"], most=8)
    say_warnings(summary)
    say("", f"Written to {out}")
    run.finish(is_complete=summary["status"] == "complete")


def _say_routes(summary: Summary) -> None:
    bound, [day] = summary["lower_bound"], summary["day_types"]
    say(
        f"{summary['name']}: {day['vehicles']:,} vehicles for {day['trips']:,} trips.",
        f"Cost {summary['cost']:,}." + (f" None can be under {bound:,}." if bound else ""),
    )


def _say_days(summary: Summary) -> None:
    days = summary["day_types"]
    dates = sorted(on for day in days for on in day["dates"])
    say(", ".join(filter(None, [summary["name"], " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))])), "")
    say_table(["Day type", *_COLUMNS], (row for day in days for row in _rows(day)))
    say("", *dict.fromkeys(line for day in days for line in _verdict(day, days)))
    printing.say_charging({day["name"]: day for day in days})
    causes = [f"{len(trips):,}: {cause}" for cause, trips in summary["unusable_trips"].items()]
    say_list("Trips that cannot be scheduled (see unplanned_trips.csv)", causes)


def _rows(day: Summary) -> Iterator[list[object]]:
    for name, figures in (
        (day["name"], day),
        ("  with fixed times", day.get("fixed_times")),
        ("  the feed's blocks", day["feed"]),
    ):
        if figures:
            yield [name, *(round(figures[key]) for key in _COLUMNS.values())]


def _verdict(day: Summary, days: list[Summary]) -> Iterator[str]:
    if before := day.get("separate"):
        yield (
            f"{day['name']}: the blocks are optimised for their drivers. Built without them, they had "
            f"{before['vehicles']:,} vehicles and {before['dead_km']:,.0f} dead km."
        )
    elif "fixed_times" in day:
        saved = day["fixed_times"]["vehicles"] - day["vehicles"]
        yield f"{day['name']}: trips moved {day['moved_trips']:,}, vehicles saved {saved:,}."
    elif all(other["vehicles"] == other["fewest_vehicles"] for other in days):
        kept = " that keep the feed's" if any(other["kept_trips"] for other in days) else ""
        yield f"No blocks{kept} can use fewer vehicles, with these depots, deadheads and layovers."
    elif day["vehicles"] > day["fewest_vehicles"]:
        yield f"{day['name']}: at least {day['fewest_vehicles']:,} vehicles are needed."
