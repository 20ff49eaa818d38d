"""The `transit-crew` command. A sub-command is imported only when it is run."""

import gc
import importlib
import io
import sys
import time
from typing import Any

import click

from transit_crew.cli import printing
from transit_crew.model.errors import InputError, PartlyWrittenError

COMMANDS = {
    "plan": "Turn a GTFS feed into blocks, duties and a roster.",
    "demo": "Plan the bundled sample town.",
    "edit": "Edit a plan's duties, blocks and roster in a browser.",
    "export": "Take in edits to a plan's files, check it, and write it afresh.",
    "inspect": "Show a feed's day types, trips and blocks, and what is wrong with it.",
    "blocks": "Schedule the vehicles alone.",
    "cut": "Cut one day's tasks into duties.",
    "check": "Check and price anyone's duties.",
    "roster": "Roster a plan again, without cutting it again.",
    "bid": "Award a plan's lines to drivers by seniority.",
    "compare": "Set two cuts of the same day side by side.",
    "simulate": "Pass random delays on through a plan's buses and drivers.",
    "scenarios": "Find clearly different cuts to choose from.",
    "batch": "Run many feeds, dates or rule variants, and compare them.",
    "rules": "List, show and start rule books.",
    "select": "Choose from ready-made candidate duties.",
    "breaks": "Stagger the breaks of drivers on fixed shifts.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"transit_crew.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[printing.STARTED] = time.monotonic()
        try:
            with printing.logging_to_terminal():
                return super().invoke(ctx)
        except PartlyWrittenError as error:
            printing.note(str(error))
            ctx.exit(printing.INCOMPLETE)
        except InputError as error:
            printing.complain(*map(str, error.faults))
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:  # a full disk, say
            printing.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except KeyboardInterrupt:
            printing.note("Interrupted. Nothing was written.")
            ctx.exit(printing.INTERRUPTED)
        ctx.exit(printing.BAD_INPUT)


def _print_version(ctx: click.Context, _: click.Parameter, is_wanted: bool) -> None:
    if is_wanted:
        from transit_crew import __version__

        click.echo(f"transit-crew {__version__}")
        ctx.exit()


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version.",
)
def cli() -> None:
    """Vehicle blocks, legal driver duties and rosters from a GTFS feed.

    \b
    Exit codes: 0 done; 1 violations were found; 2 bad input or usage;
    3 written, but with leftovers or an unmet limit; 130 interrupted.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a stop's name must not fail a finished plan
    gc.set_threshold(50_000, 20, 20)  # importing and reading make many objects and few cycles
    try:
        cli(prog_name="transit-crew")
    finally:
        gc.freeze()  # or the interpreter spends tenths of a second collecting on its way out
