"""What commands show: results on standard output, and notes and progress on standard error."""

import logging
import math
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType
from typing import Any

import click

from transit_crew.model.deadline import COMPILING, Deadline, Progress, Watcher, unwatched
from transit_crew.model.logged import gathering, logged_warnings

VIOLATIONS = 1
BAD_INPUT = 2
INCOMPLETE = 3
INTERRUPTED = 130

STARTED = "transit_crew.started"  # in click's `meta`: when the command began
STEERING = "Steering: the rule book's weights that guide the search. Nobody pays them."
MOST_FAULTS = 50
_MOST_WARNINGS = 20
_START_AND_EXIT = 0.1  # seconds that the interpreter takes outside the command

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"[-+]?[\d,.:]+%?|-?")


def _plain(text: str) -> str:
    """Text from a feed must not steer the terminal."""
    return _CONTROLS.sub("?", text)


def say(*lines: str) -> None:
    """Print results."""
    for line in lines:
        click.echo(_plain(line))


def note(text: str) -> None:
    """Print something that is no result. It shows above the progress line."""
    sys.stderr.write(_plain(text) + "\n")


def complain(*faults: str) -> None:
    if len(faults) == 1:
        note(f"Error: {faults[0]}")
        return
    note(f"Error: {len(faults):,} faults in the input")
    for fault in faults[:MOST_FAULTS]:
        note(f"  {fault}")
    if len(faults) > MOST_FAULTS:
        note(f"  and {len(faults) - MOST_FAULTS:,} more")


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, numbers to the right. None shows as a dash."""
    cells = [[_cell(value) for value in row] for row in rows]
    columns = list(zip(header, *cells, strict=True))
    widths = [max(map(len, column)) for column in columns]
    are_numbers = [all(_NUMBER.fullmatch(cell) for cell in column[1:]) for column in columns]
    for row in [header, *cells]:
        padded = zip(row, widths, are_numbers, strict=True)
        say("  ".join(c.rjust(w) if is_number else c.ljust(w) for c, w, is_number in padded).rstrip())


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 or value.is_integer() else f"{value:,.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def say_list(title: str, items: Sequence[str], *, most: int = 5, rest_in: str = "summary.json") -> None:
    """Print the first few items under a title; nothing if there are none."""
    if items:
        say("", f"{title}:", *(f"  - {item}" for item in items[:most]))
    if len(items) > most:
        say(f"  - and {len(items) - most:,} more, in {rest_in}")


def say_charging(figures: Mapping[str, Mapping[str, Any]]) -> None:
    """A line for each day type, by name, that has an electric fleet."""
    for name, day in figures.items():
        if (own := day.get("charging")) is None:
            continue
        if not own["electric_vehicles"]:
            say(f"{name}: no electric vehicle is used.")
            continue
        peak = max(own["by_site"].items(), key=lambda site: site[1]["peak_kw"], default=None)
        say(
            f"{name}: electric vehicles {own['electric_vehicles']:,}, charged {own['kwh']:,.0f} kWh, "
            f"charges by day {own['charges_by_day']:,}, lowest battery {own['lowest_soc']:.0%}"
            + (f", peak {peak[1]['peak_kw']:,.0f} kW at {peak[0]}." if peak else ".")
        )


def not_yet_shown(warnings: Iterable[str]) -> list[str]:
    shown = set(logged_warnings())
    return [text for text in dict.fromkeys(warnings) if text not in shown]


def say_warnings(summary: Mapping[str, Any], *, rest_in: str = "summary.json") -> None:
    say_list("Warnings", not_yet_shown(summary["warnings"]), most=_MOST_WARNINGS, rest_in=rest_in)


def percent(fraction: float | None) -> str | None:
    return None if fraction is None else f"{fraction:.2%}"


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._shown:
            self._shown.add(text)
            note(text)


@contextmanager
def logging_to_terminal() -> Iterator[None]:
    """Show the warnings that the library logs, each once and at once, and gather them for the summary."""
    logger, handler = logging.getLogger("transit_crew"), _Notes()
    logger.addHandler(handler)
    try:
        with gathering():
            yield
    finally:
        logger.removeHandler(handler)


@dataclass(frozen=True)
class Run:
    """A command at work."""

    deadline: Deadline
    watcher: Watcher

    def finish(self, *, is_complete: bool = True) -> None:
        """End with the exit code that fits, once the results are written and printed."""
        if self.deadline.is_interrupted():
            note("Interrupted. The best so far was written.")
            raise click.exceptions.Exit(INTERRUPTED)
        if not is_complete:
            raise click.exceptions.Exit(INCOMPLETE)


@contextmanager
def running(time_limit: float | None = None) -> Iterator[Run]:
    """Keep a time limit that began with the command, show progress on a terminal, and catch Ctrl-C."""
    if time_limit is not None:
        context = click.get_current_context(silent=True)
        started = context.meta.get(STARTED) if context else None
        spent = 0.0 if started is None else time.monotonic() - started + _START_AND_EXIT
        time_limit = max(time_limit - spent, 0.0)
    deadline = Deadline(time_limit)
    with _catching_signals(deadline), _showing_progress(deadline) as watcher:
        yield Run(deadline, watcher)


@contextmanager
def _catching_signals(deadline: Deadline) -> Iterator[None]:
    def interrupt(_: int, __: FrameType | None) -> None:
        if deadline.is_interrupted():
            raise KeyboardInterrupt
        deadline.interrupt()

    def terminate(number: int, _: FrameType | None) -> None:
        deadline.interrupt()
        raise SystemExit(128 + number)  # unwinds, so that a half-written folder is cleared away

    handlers: dict[int, Callable[[int, FrameType | None], None]] = {}
    if threading.current_thread() is threading.main_thread():
        handlers = {signal.SIGINT: interrupt, signal.SIGTERM: terminate}
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def describe_progress(progress: Progress, deadline: Deadline) -> str:
    """One line: the stage, the best cost, the gap and the time left."""
    parts = [progress.stage]
    if progress.cost is not None and math.isfinite(progress.cost):
        parts.append(f"best {progress.cost:,.0f}")
        if progress.lower_bound and progress.lower_bound > 0:
            parts.append(f"gap {max(progress.cost / progress.lower_bound - 1, 0):.2%}")
    if progress.generation is not None:
        parts.append(f"generation {progress.generation:,}")
    if deadline.is_interrupted():
        parts.append("stopping with the best so far (Ctrl-C again to abandon it)")
    elif math.isfinite(deadline.remaining()):
        parts.append(f"{deadline.remaining():.0f} s left")
    else:
        parts.append(f"{deadline.elapsed() + COMPILING.seconds():.0f} s")
    return _plain(" | ".join(parts))


@contextmanager
def _showing_progress(deadline: Deadline) -> Iterator[Watcher]:
    if not sys.stderr.isatty():
        yield unwatched
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    latest, spinner = Progress("starting"), Spinner("line")

    def watch(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def draw() -> Spinner:
        spinner.update(text=Text(describe_progress(latest, deadline), no_wrap=True))
        return spinner

    with Live(console=Console(stderr=True), get_renderable=draw, transient=True, redirect_stdout=False):
        yield watch
