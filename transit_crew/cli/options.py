"""Flags that several commands share. Each is None unless given, so that a project file can supply it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

# Readers say what is wrong with a path, in the same words for the command and the library.
PATH = click.Path(path_type=Path, readable=False)


def _together(*flags: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


def _file(name: str, help: str) -> Callable[[Command], Command]:
    return click.option(name, type=PATH, metavar="FILE", help=help)


def names(flag: str, metavar: str, help: str) -> Callable[[Command], Command]:
    """A flag that may be repeated, or take several names with commas between."""

    def split(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...] | None:
        return tuple(name.strip() for text in given for name in text.split(",") if name.strip()) or None

    return click.option(flag, multiple=True, metavar=metavar, callback=split, help=help)


out = click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to write.")
config = _file("--config", "A project file, or the summary.json of a run to repeat. Flags overrule it.")
rules = click.option(
    "--rules", metavar="NAME|FILE", help="A rule book: see `rules list`.  [default: default]"
)
feed = _together(
    names("--routes", "A,B", "Only these routes, by route_id or name.  [default: all]"),
    click.option("--agency", metavar="ID", help="Only this agency's routes, by agency_id or name."),
    click.option(
        "--strict",
        is_flag=True,
        default=None,
        help="Refuse a feed with unusable trips or overlapping blocks.",
    ),
)

time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="For the whole command. A first run's compiling is not counted.",
)
generations = click.option(
    "--generations",
    type=click.IntRange(min=0),
    metavar="N",
    help="Stop after N generations. With no time limit, a seed then always gives the same result.",
)
seed = click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), metavar="N", help="For the random choices.  [default: 0]"
)
jobs = click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]")
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Use this Dask cluster.  [default: this machine]"
)
method = click.option(
    "--method", metavar="NAME", help="ga, pwc, gagr, ants, grasp, tabu, moga or a plug-in's.  [default: ga]"
)
settings = _file("--settings", "A TOML file with the method's own parameters.")
plain_search = _together(method, time_limit, generations, seed, jobs, settings)
search = _together(
    plain_search,
    _file("--checkpoint", "Save the population of pwc here as it runs."),
    _file("--resume", "Go on from a checkpoint of pwc."),
)

dates = _together(
    click.option("--date", metavar="YYYY-MM-DD", help="One date.  [default: a typical week]"),
    click.option("--start", metavar="YYYY-MM-DD", help="The first date of the horizon."),
    click.option("--weeks", type=click.IntRange(min=1), metavar="N", help="Its length.  [default: 1]"),
)

vehicles = _together(
    click.option(
        "--blocks",
        metavar="keep|rebuild|optimise|FILE",
        help="Keep the feed's block_id, block every trip afresh, optimise blocks and duties together, or "
        "keep the blocks in a table of trip_id and block_id.  [default: keep]",
    ),
    click.option(
        "--flex", type=click.FloatRange(min=0), metavar="MINUTES", help="Any trip may move this much."
    ),
    _file("--windows", "How far trips may move, by trip or route."),
    _file("--depots", "Depots and their capacities.  [default: assumed]"),
    _file("--deadheads", "An empty bus's running times.  [default: assumed]"),
    _file("--travel", "A driver's travel times.  [default: assumed]"),
    _file("--reliefs", "Where drivers may change.  [default: depots and terminals]"),
    _file("--extra-work", "Work that is not in the feed, such as standby and school trips."),
    _file("--chargers", "Where electric vehicles can charge: place, kw and points."),
)

recut = _together(
    click.option(
        "--from",
        "existing",
        type=PATH,
        metavar="PATH",
        help="Start from existing duties: a plan or cut folder, TODS, a duty_tasks.csv or a run sheet.",
    ),
    click.option(
        "--day",
        metavar="NAME",
        help="Which day of --from, if that is unclear: a day type, service_id or date.",
    ),
    names("--lock", "DUTIES", "Keep these duties of --from as they are: 101,102 or '1*' or saturday:101."),
    click.option(
        "--change-cost",
        type=click.FloatRange(min=0),
        metavar="COST",
        help="The price of each duty that differs from --from.  [default: 3% of an average duty]",
    ),
)

roster = _together(
    _file("--drivers", "Named drivers.  [default: as many as needed]"),
    _file("--history", "The roster.csv of the period before."),
    click.option(
        "--form",
        type=click.Choice(["dated", "lines", "rotating"]),
        help="Weeks that may differ, weekly lines to bid for, or a rotation.  "
        "[default: that of the old lines, or dated]",
    ),
    click.option(
        "--week",
        type=click.Choice(["5x8", "4x10", "mixed"]),
        help="Five-day weeks, four-day weeks, or four days where a duty is long.  [default: the book's]",
    ),
    click.option(
        "--fairness",
        type=click.FloatRange(0, 100),
        metavar="PERCENT",
        help="The share of pay that steady starts and fair shares may cost. With lines, it turns equal "
        "hours on.  [default: 0.5]",
    ),
    click.option(
        "--afresh", is_flag=True, default=None, help="Make new lines, and not the fewest changes to the old."
    ),
)


def with_roster_table(flags: dict[str, Any]) -> dict[str, Any]:
    """Some of those flags are keys of a project's `[roster]` table."""
    keys = ("form", "week", "fairness", "afresh")
    table = {key: flags[key] for key in keys if flags[key] is not None}
    return {key: value for key, value in flags.items() if key not in keys} | {"roster": table}
