"""The columns that a bid adds to the drivers' table: seniority, and each driver's choices."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, TypeVar

from transit_crew.adapters.tables.cells import CellError
from transit_crew.adapters.tables.days import to_days
from transit_crew.adapters.tables.drivers import CHOICE_COLUMNS, read_drivers_table
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.adapters.tables.table import Row, TableSource
from transit_crew.adapters.tables.unread import listed, warn_unread
from transit_crew.model.bids import Bidder, RunChoice
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.rosters import Driver

T = TypeVar("T")


class BidSheet(NamedTuple):
    bidders: list[Bidder]  # in order of seniority
    is_cafeteria: bool


def read_bids(
    path: TableSource,
    drivers: Sequence[Driver],
    lines: Collection[str],
    board: Collection[str],
    runs: Mapping[str, RunChoice],
) -> BidSheet:
    """`drivers` are those of the same table. The others are what may be chosen, each by its name."""
    table = read_drivers_table(path, is_bid=True)
    if not set(CHOICE_COLUMNS) & set(table.columns):
        remedy = (
            "Add the column choices, with line ids and ; between them. For a cafeteria pick, add "
            "run_choices and days_off_choices"
        )
        raise InputError(Fault("has no column of choices", table.name, remedy=remedy))
    is_cafeteria = any(row["run_choices"] or row["days_off_choices"] for row in table)
    known_lines = KnownIds([*lines, *board], "line", "Use the ids in the plan's roster_lines.csv")
    known_runs = KnownIds(runs, "run", "Use a duty_id of pick_runs.csv, or day_type:duty_id")
    bidders, first_rows, repeats = [], dict[int, int](), []
    for row, driver in zip(table, drivers, strict=True):
        seniority = row.integer("seniority", 1)
        if row.is_sound and (first := first_rows.setdefault(seniority, row.line)) != row.line:
            row.fault("seniority", "is a tie", f"Row {first} has it too: decide who picks first")
        bidder = Bidder(
            driver,
            seniority,
            _read(row, "choices", lambda text: _to_ids(text, known_lines)),
            tuple(runs[name] for name in _read(row, "run_choices", lambda text: _to_ids(text, known_runs))),
            _read(row, "days_off_choices", _to_days_off),
        )
        if is_cafeteria and not set(bidder.lines) <= set(board):
            remedy = "Bid either by choices, or by run_choices and days_off_choices"
            row.fault("choices", "names a line, which a cafeteria pick would break up", remedy)
        if any(len(set(own)) < len(own) for own in (bidder.lines, bidder.runs, bidder.days_off)):
            repeats.append(row.line)
        bidders.append(bidder)
    table.check()
    if repeats:
        warn_unread(
            table.name, f"a choice is repeated, perhaps in place of another: {listed('row', repeats)}."
        )
    return BidSheet(sorted(bidders, key=lambda bidder: bidder.seniority), is_cafeteria)


def _read(row: Row, column: str, parser: Callable[[str], list[T]]) -> tuple[T, ...]:
    return tuple(row.parse(column, parser, [])) if row[column] else ()


def _to_ids(cell: str, known: KnownIds) -> list[str]:
    """An unknown id is a fault: passed over, a slip would cost a driver the line for the whole period."""
    ids = []
    for part in re.split(r"[;,|\n]", re.sub(r"\s*:\s*", ":", cell)):
        for text in [part.strip()] if known.find(part.strip()) else part.split():
            if (found := known.restore(text)) not in known.ids:
                alike = [name for name in known.ids if _unpadded(name) == _unpadded(text)]
                if len(alike) != 1:
                    raise CellError(f"has the unknown {known.noun} {text!r}", known.remedy(text))
                [found] = alike
            ids.append(found)
    return ids


def _unpadded(name: str) -> str:
    """People write L7 for L007."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.casefold())


def _to_days_off(cell: str) -> list[frozenset[int]]:
    choices = []
    for part in filter(str.strip, re.split(r"[;|\n]", cell)):
        remedy = "Write weekdays, with ; between the choices: sat sun; sun mon"
        try:
            days = to_days(part.strip())
        except CellError:
            days = None
        if days is None or re.search(r"\d", part) or len(days.weekdays) == 7:
            raise CellError(f"has {part.strip()!r}, which is not the days off of a week", remedy)
        choices.append(frozenset(days.weekdays))
    return choices
