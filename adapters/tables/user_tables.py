"""The tables that a scheduler supplies, and that a plan writes back where it had to assume them.

Readers take the ids that exist (`places`, `routes`, `trips`) so that a wrong one is reported with its row.
"""

import csv
import difflib
import logging
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from types import MappingProxyType

from transit_crew.adapters.tables.days import to_days
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.adapters.tables.table import (
    Row,
    Source,
    Table,
    TableSource,
    format_minutes,
    read_table,
    write_csv,
)
from transit_crew.model.clock import DAY, format_time
from transit_crew.model.errors import Fault
from transit_crew.model.places import Depot, Link, Relief
from transit_crew.model.trips import ExtraWork, Service, Trip, Window

logger = logging.getLogger(__name__)

Ids = Collection[str] | None
IdReader = Callable[[Row, str], str]

_MOVEMENT = ("start_time", "start_place", "end_time", "end_place")
_NO_NAMES: Mapping[str, str] = MappingProxyType({})


def read_depots(
    path: TableSource, *, routes: Ids = None, needs_coordinates: bool = True
) -> tuple[Depot, ...]:
    """Where a deadhead table gives all of a depot's times, it may do without coordinates: they are NaN."""
    table = read_table(
        path, ["depot_id", "lat", "lon"], ["name", "capacity", "mode", "routes"], sheet="depots"
    )
    known = None if routes is None else KnownIds(frozenset(routes), "route", "Put ; between route_ids")
    depots = []
    for row in table:
        is_placed = needs_coordinates or row["lat"] or row["lon"]
        depot = Depot(
            row.unique("depot_id"),
            row.number("lat", -90, 90) if is_placed else math.nan,
            row.number("lon", -180, 180) if is_placed else math.nan,
            row["name"],
            row.integer("capacity", 0, 10**6) if row["capacity"] else None,
            row["mode"].casefold(),
            _depot_routes(row, known),
        )
        depots.append(depot)
    _require_rows(table, "depot")
    table.check()
    return tuple(sorted(depots, key=lambda depot: depot.depot_id))


def _depot_routes(row: Row, known: KnownIds | None) -> tuple[str, ...]:
    routes = next(csv.reader([row["routes"].replace("\n", ";")], delimiter=";", skipinitialspace=True), [])
    routes = [route.strip() for route in routes if route.strip()]
    if known is None:
        return tuple(routes)
    for route in routes:
        if known.find(route) is None:
            row.fault(
                "routes", f"names the unknown route {route!r}", known.remedy(route), kind="unknown route"
            )
    return tuple(known.find(route) or route for route in routes)


def read_deadheads(path: TableSource, *, places: Ids = None) -> tuple[Link, ...]:
    """An empty bus's times."""
    return _read_links(path, "deadheads", places)


def read_travel(path: TableSource, *, places: Ids = None) -> tuple[Link, ...]:
    """A driver's times on foot, by car or riding."""
    return _read_links(path, "travel", places)


def read_band(row: Row) -> tuple[int | None, int | None]:
    """A row's `from_time` and `to_time`, either of which may be blank."""
    start, end = (row.time(column) if row[column] else None for column in ("from_time", "to_time"))
    if row.is_sound and start is not None and end is not None and end <= start:
        if DAY // 2 <= start - end < DAY:  # a band through the night
            return start, end + DAY
        row.fault("to_time", "is not after from_time", "Write a time after midnight as 25:10, not 01:10")
    return start, end


def _read_links(path: TableSource, sheet: str, places: Ids) -> tuple[Link, ...]:
    optional = ["km", "mode", "from_time", "to_time"]
    table = read_table(
        path, ["from_place", "to_place", "minutes"], optional, ours=("from_name", "to_name"), sheet=sheet
    )
    place = _places(places)
    idle = []
    links: dict[tuple[object, ...], tuple[int, Link]] = {}
    for row in table:
        link = Link(
            place(row, "from_place"),
            place(row, "to_place"),
            row.duration("minutes"),
            row.number("km", 0, 20_000) if row["km"] else None,
            row["mode"].casefold(),
            *read_band(row),
        )
        if not row.is_sound:
            continue
        if link.from_place == link.to_place and link.seconds:
            idle.append(row)
        key = (link.from_place, link.to_place, link.mode, link.from_time, link.to_time)
        line, first = links.setdefault(key, (row.line, link))
        if first.seconds != link.seconds:
            remedy = (
                f"Row {line} gives {format_minutes(first.seconds)}: keep one, or add from_time and to_time"
            )
            row.fault("minutes", "contradicts another row for the same places", remedy)
    table.check()
    table.pass_over(idle, "from a place to itself")
    return tuple(link for _, link in links.values())


def read_reliefs(path: TableSource, *, places: Ids = None, routes: Ids = None) -> tuple[Relief, ...]:
    optional = ["route_id", "handover_minutes", "breaks_allowed", "mid_trip", "hub"]
    table = read_table(path, ["place"], optional, ours=["name"], sheet="reliefs")
    place, route = _places(places), _ids(routes, "route", "Use a route_id of routes.txt")
    reliefs: dict[tuple[str, str], tuple[int, Relief]] = {}
    for row in table:
        relief = Relief(
            place(row, "place"),
            route(row, "route_id") if row["route_id"] else "",
            row.duration("handover_minutes") if row["handover_minutes"] else 0,
            row.flag("breaks_allowed", default=True),
            row.flag("mid_trip", default=True),
            row.flag("hub", default=True),
        )
        line, first = reliefs.setdefault((relief.place, relief.route_id), (row.line, relief))
        if row.is_sound and first != relief:
            row.fault("place", "is a duplicate", f"Row {line} has it too, with other values: keep one")
    table.check()
    return tuple(relief for _, relief in reliefs.values())


def read_extra_work(
    path: TableSource, *, places: Ids = None, trips: Ids = None, modes: Ids = None
) -> tuple[ExtraWork, ...]:
    """Standby, school trips and other work that the feed lacks."""
    table = read_table(path, ["work_id", *_MOVEMENT, "days"], ["mode"], sheet="extra work")
    place = _places(places)
    work = []
    for row in table:
        trip = _movement(row, "work_id", place, mode=row["mode"].casefold() or "bus", kind="extra")
        if trips is not None and trip.trip_id in trips:
            row.fault("work_id", "is also a trip of the feed", "Give the work another id")
        if modes is not None and row["mode"] and trip.mode not in modes:
            _question_mode(row, modes)
        work.append(ExtraWork(trip, row.parse("days", to_days, Service())))
    table.check()
    return tuple(sorted(work, key=lambda item: item.trip.trip_id))


def _question_mode(row: Row, modes: Collection[str]) -> None:
    """Work of a mode that the feed lacks can share no vehicle with its trips."""
    mode = row["mode"].casefold()
    if close := difflib.get_close_matches(mode, modes, n=1, cutoff=0.7):
        row.fault("mode", "is no mode of the feed", f"Did you mean {close[0]!r}?")
    else:
        text = "%s: the feed has no mode %r, so that work gets vehicles of its own. It has %s."
        logger.warning(text, row.table.name, mode, ", ".join(sorted(modes)))


def read_trains(path: TableSource) -> tuple[Trip, ...]:
    """A timetable that is one plain table of trips."""
    table = read_table(path, ["trip_id", *_MOVEMENT], ["route_id"], sheet="trains")
    trips = [_movement(row, "trip_id", Row.text, mode="rail", kind="trip") for row in table]
    _require_rows(table, "trip")
    table.check()
    return tuple(sorted(trips, key=lambda trip: (trip.start, trip.end, trip.trip_id)))


def read_windows(path: TableSource, *, trips: Ids = None, routes: Ids = None) -> tuple[Window, ...]:
    """How far trips may move. A row with a trip_id is for that trip, whatever its route_id."""
    optional = ["trip_id", "route_id", "priority"]
    table = read_table(path, ["earlier_minutes", "later_minutes"], optional, sheet="windows")
    trip = _ids(trips, "trip", "Use a trip_id of trips.txt")
    route = _ids(routes, "route", "Use a route_id of routes.txt")
    windows: dict[tuple[str, str], tuple[int, Window]] = {}
    for row in table:
        column = "route_id" if row["route_id"] and not row["trip_id"] else "trip_id"
        if not row[column]:
            row.fault("trip_id", "and route_id are both blank", "Name the trip or the route that may move")
            continue
        window = Window(
            row.duration("earlier_minutes") if row["earlier_minutes"] else 0,
            row.duration("later_minutes") if row["later_minutes"] else 0,
            trip(row, column) if column == "trip_id" else "",
            route(row, column) if column == "route_id" else "",
            row.integer("priority", -(10**6), 10**6) if row["priority"] else None,
        )
        line, first = windows.setdefault((window.trip_id, window.route_id), (row.line, window))
        if row.is_sound and first != window:
            row.fault(column, "is a duplicate", f"Row {line} has it too, with other values: keep one")
    table.check()
    return tuple(window for _, window in windows.values())


def read_span(row: Row) -> tuple[int, int]:
    """A row's start_time and end_time, which must not run backwards."""
    was_sound, row.is_sound = row.is_sound, True
    start, end = row.time("start_time"), row.time("end_time")
    if row.is_sound and end < start:
        row.fault("end_time", "is before start_time", "Write a time after midnight as 25:10, not 01:10")
    row.is_sound &= was_sound
    return start, end


def _movement(row: Row, id_column: str, place: IdReader, *, mode: str, kind: str) -> Trip:
    start, end = read_span(row)
    places = place(row, "start_place"), place(row, "end_place")
    return Trip(row.unique(id_column), row["route_id"], start, end, *places, mode=mode, kind=kind)


def _places(places: Ids) -> IdReader:
    return _ids(places, "place", "Use a stop_id of the feed or a depot_id")


def _ids(known: Ids, noun: str, remedy: str) -> IdReader:
    return Row.text if known is None else KnownIds(frozenset(known), noun, remedy).read


def _require_rows(table: Table, noun: str) -> None:
    if not len(table) and not table.faults:
        table.faults.add(Fault(f"lists no {noun}", table.name, remedy=f"Add a row for each {noun}"))


def write_depots(path: Source, depots: Iterable[Depot]) -> None:
    rows = (
        [
            depot.depot_id,
            *(None if math.isnan(degrees) else float(degrees) for degrees in (depot.lat, depot.lon)),
            *(depot.name, depot.capacity, depot.mode),
            "; ".join(map(_quoted, depot.routes)),
        ]
        for depot in depots
    )
    write_csv(path, ["depot_id", "lat", "lon", "name", "capacity", "mode", "routes"], rows)


def _quoted(route: str) -> str:
    return '"' + route.replace('"', '""') + '"' if ";" in route or '"' in route else route


def write_deadheads(path: Source, links: Iterable[Link], names: Mapping[str, str] = _NO_NAMES) -> None:
    _write_links(path, list(links), names, always=("km", "from_time", "to_time"))


def write_travel(path: Source, links: Iterable[Link], names: Mapping[str, str] = _NO_NAMES) -> None:
    _write_links(path, list(links), names, always=())


def _write_links(path: Source, links: list[Link], names: Mapping[str, str], always: Collection[str]) -> None:
    optional: dict[str, list[object]] = {
        "km": [None if link.km is None else float(link.km) for link in links],
        "mode": [link.mode or None for link in links],
        "from_time": [None if link.from_time is None else format_time(link.from_time) for link in links],
        "to_time": [None if link.to_time is None else format_time(link.to_time) for link in links],
        "from_name": [names.get(link.from_place) for link in links],
        "to_name": [names.get(link.to_place) for link in links],
    }
    columns = [
        name for name, cells in optional.items() if name in always or any(c is not None for c in cells)
    ]
    minutes = {time: format_minutes(time) for time in {link.seconds for link in links}}
    ends = [link.from_place for link in links], [link.to_place for link in links]
    times = [minutes[link.seconds] for link in links]
    rows = zip(*ends, times, *(optional[name] for name in columns), strict=True)
    write_csv(path, ["from_place", "to_place", "minutes", *columns], rows)


def write_reliefs(path: Source, reliefs: Iterable[Relief], names: Mapping[str, str] = _NO_NAMES) -> None:
    rows = (
        [
            relief.place,
            relief.route_id,
            format_minutes(relief.handover),
            "yes" if relief.breaks_allowed else "no",
            "yes" if relief.mid_trip else "no",
            names.get(relief.place),
            "yes" if relief.is_hub else "no",
        ]
        for relief in reliefs
    )
    columns = ["place", "route_id", "handover_minutes", "breaks_allowed", "mid_trip", "name", "hub"]
    write_csv(path, columns, rows)
