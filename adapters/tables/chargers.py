"""The table of chargers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from transit_crew.adapters.tables.known_ids import KnownIds, fold_id
from transit_crew.adapters.tables.table import Row, TableSource, read_table
from transit_crew.model.charging import Charger
from transit_crew.model.clock import seconds

EVERY_DEPOT = "depot"
_MOST_KW = 10_000  # of one point: anything more was written in watts
_MOST_SETUP = 24 * 60


def read_chargers(
    path: TableSource, *, places: Collection[str], depots: Collection[str], terminals: Mapping[str, str]
) -> tuple[Charger, ...]:
    """`terminals` has, by stop_id, the stop that stands for it. An id comes before the word `depot`."""
    optional = ["points", "setup_minutes", "site_kw"]
    table = read_table(path, ["place", "kw"], optional, ours=["name"], sheet="chargers")
    known = KnownIds(frozenset(places), "place", "Use a stop_id of the feed, a depot_id or the word depot")
    found: dict[str | None, tuple[Row, Charger]] = {}  # by terminal; None is for every other depot
    for row in table:
        is_general = fold_id(row["place"]) == EVERY_DEPOT and known.find(row["place"]) is None
        charger = _charger(row, EVERY_DEPOT if is_general else known.read(row, "place"))
        if not row.is_sound:
            continue
        terminal = None if is_general else terminals.get(charger.place, charger.place)
        first, other = found.setdefault(terminal, (row, charger))
        if first is not row:
            problem = (
                "is a duplicate" if other.place == charger.place else f"is one terminal with {other.place}"
            )
            row.fault("place", problem, f"Row {first.line} has it too: keep one row, with all the points")
    table.check()
    general = found.pop(None, None)
    chargers = [charger for _, charger in found.values()]
    if general:
        others = [depot for depot in depots if terminals.get(depot, depot) not in found]
        chargers += [replace(general[1], place=depot) for depot in others]
        table.pass_over([] if others else [general[0]], "for depots that all have their own")
    return tuple(sorted(chargers, key=lambda charger: charger.place))


def _charger(row: Row, place: str) -> Charger:
    return Charger(
        place,
        _power(row, "kw", _MOST_KW),
        row.integer("points", 1, 10**5) if row["points"] else None,
        seconds(row.number("setup_minutes", 0, _MOST_SETUP)) if row["setup_minutes"] else 0,
        _power(row, "site_kw", 100 * _MOST_KW) if row["site_kw"] else None,
    )


def _power(row: Row, column: str, most: float) -> float:
    """Where decimals have commas, 1.200 may be twelve hundred."""
    if row.table.has_decimal_commas and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := row[column]):
        row.fault(column, "is ambiguous", f"Write {text.replace('.', '')} or {text.replace('.', ',')}")
    return row.number(column, 1, most)
