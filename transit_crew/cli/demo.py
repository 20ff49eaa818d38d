"""`transit-crew demo`: a whole plan of the bundled sample town."""

import shlex
from pathlib import Path
from typing import Any

import click

from transit_crew.cli import options
from transit_crew.cli.plan import run_plan


@click.command()
@click.option(
    "--out",
    type=options.PATH,
    default="transit-crew-demo",
    show_default=True,
    metavar="DIR",
    help="The folder to write.",
)
@options.rules
@options.plain_search
def command(out: Path, **flags: Any) -> None:
    """Plan a week of the bundled sample town, with its two depots."""
    from transit_crew.sample_feeds import TOWN, TOWN_DEPOTS

    advice = f"To change it by hand in a browser, run: transit-crew edit {shlex.quote(str(out))}"
    run_plan(out, None, flags | {"feed": TOWN, "depots": TOWN_DEPOTS}, advice)
