"""Reads a GTFS feed into a Timetable, in which every trip is either usable or listed with its cause."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from transit_crew.adapters.gtfs.duplicates import REPEATED_SERVICE, without_repeated_services
from transit_crew.adapters.gtfs.files import FeedSource, open_feed
from transit_crew.adapters.gtfs.frequencies import continuations, expand, read_departures
from transit_crew.adapters.gtfs.limits import FeedLimits
from transit_crew.adapters.gtfs.network import read_agency, read_routes, read_services, read_stops
from transit_crew.adapters.gtfs.stop_times import read_stop_times
from transit_crew.adapters.gtfs.tables import FeedTables
from transit_crew.adapters.gtfs.trip_times import FAULTY, TripTimes, time_trips
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Stop
from transit_crew.model.trips import Route, Service, Timetable, Trip, UnusableTrip

__all__ = ["FeedLimits", "read_timetable"]

NO_CALENDAR = "its service_id is in no calendar"
_NAMED = 3  # trips, in a warning


class _TripRow(NamedTuple):
    trip_id: str
    route_id: str
    service_id: str
    block_id: str
    headsign: str
    line: int
    shape_id: str


def read_timetable(
    source: FeedSource, *, strict: bool = False, limits: FeedLimits | None = None
) -> Timetable:
    """Read a zip, a folder or a gtfs_kit.Feed. Raises one InputError with all that is wrong.

    Trips that cannot be scheduled are listed in `unusable`; with `strict` they are refused.
    """
    with open_feed(source, limits) as files, suppress(MemoryError):
        return _read(FeedTables(files), strict=strict)
    remedy = "Use a machine with more, or cut the feed down to the agency that you plan"
    raise InputError(Fault("does not fit in the memory", files.source, remedy=remedy))


def _read(tables: FeedTables, *, strict: bool) -> Timetable:
    _require_tables(tables)
    stops, unplaced = read_stops(tables)
    agency, timezone = read_agency(tables)
    routes = read_routes(tables)
    rows = _read_trips(tables, routes)
    services = read_services(tables, {row.service_id for row in rows.values()})
    departures = read_departures(tables, rows)
    times = _read_times(tables, rows, stops)
    trips, unusable = _make_trips(list(rows.values()), times, routes, services)
    expanded = sorted(_expanded(trips, departures, rows), key=lambda t: (t.start, t.end, t.trip_id))
    ties = _read_ties(tables, expanded)
    _check_terminals(tables, trips, stops, unplaced)
    _account_for(tables, unusable, strict=strict or not trips)
    tables.faults.check()
    timetable = Timetable(
        name=tables.files.name,
        timezone=timezone,
        stops=stops,
        routes=routes,
        trips=tuple(expanded),
        calls=times.calls,
        services=services,
        ties=ties,
        unusable=tuple(unusable),
        warnings=(*tables.files.warnings, *tables.warnings),
        agency=agency,
        closed_stops=times.closed_stops,
    )
    timetable, copies = without_repeated_services(timetable)
    left_out = [
        UnusableTrip(
            t.trip_id, REPEATED_SERVICE, t.service_id, t.route_id, rows[t.template_id or t.trip_id].line
        )
        for t in copies
    ]
    if strict:
        _account_for(tables, left_out, strict=True)
        tables.faults.check()
    return replace(timetable, unusable=(*unusable, *left_out))


def _require_tables(tables: FeedTables) -> None:
    find, source = tables.files.find, tables.files.source
    missing = [table for table in ("stops", "routes", "trips", "stop_times") if not find(table)]
    for table in missing:
        tables.give_up(
            table, InputError(Fault(f"has no {table}.txt", source, remedy="A feed needs it: add it"))
        )
    if not find("calendar") and not find("calendar_dates"):
        problem = "has neither calendar.txt nor calendar_dates.txt"
        tables.give_up(
            "calendar", InputError(Fault(problem, source, remedy="Add one, to say when trips run"))
        )
    if "trips" in missing or "stop_times" in missing:
        tables.faults.check()


def _read_trips(tables: FeedTables, routes: Mapping[str, Route]) -> dict[str, _TripRow]:
    """By trip_id, and in its order, so that the order of the file's rows changes nothing."""
    known_routes = KnownIds(routes, "route", "Add it to routes.txt, or correct the id")
    trips: dict[str, _TripRow] = {}
    for row in tables.rows(
        "trips", ["route_id", "service_id", "trip_id"], ["block_id", "trip_headsign", "shape_id"]
    ):
        trip_id, service_id = row.unique("trip_id"), row.text("service_id")
        route_id = row["route_id"] if "routes" in tables.unread else known_routes.read(row, "route_id")
        trip = _TripRow(
            trip_id, route_id, service_id, row["block_id"], row["trip_headsign"], row.line, row["shape_id"]
        )
        trips.setdefault(trip_id, trip)
    if not trips and "trips" not in tables.unread:
        tables.faults.add(Fault("lists no trip", "trips.txt", remedy="Export the feed again"))
    return dict(sorted(trips.items()))


def _read_times(tables: FeedTables, trips: Mapping[str, _TripRow], stops: Mapping[str, Stop]) -> TripTimes:
    trip_positions = {trip_id: position for position, trip_id in enumerate(trips)}
    stop_positions = {stop_id: position for position, stop_id in enumerate(stops)}
    rows = read_stop_times(tables, trip_positions, stop_positions)
    if rows is None:
        raise InputError(*tables.faults.listed())
    return time_trips(
        rows, list(trips), [trip.shape_id for trip in trips.values()], list(stops.values()), tables
    )


def _make_trips(
    rows: Sequence[_TripRow], times: TripTimes, routes: Mapping[str, Route], services: Mapping[str, Service]
) -> tuple[list[Trip], list[UnusableTrip]]:
    trips, unusable = [], []
    calls, first, km = times.calls, times.first.tolist(), times.km.round(3).tolist()
    known = KnownIds(services, "service", "")
    for position, row in enumerate(rows):
        service_id = known.find(row.service_id) or row.service_id
        cause = times.causes.get(position, "" if service_id in services else NO_CALENDAR)
        if cause:
            unusable.append(UnusableTrip(row.trip_id, cause, service_id, row.route_id, row.line))
            continue
        begin, end = first[position], first[position + 1]
        trip = Trip(
            row.trip_id,
            row.route_id,
            start=calls.departure.item(begin),
            end=calls.arrival.item(end - 1),
            start_place=calls.stop_ids[calls.stop.item(begin)],
            end_place=calls.stop_ids[calls.stop.item(end - 1)],
            mode=routes[row.route_id].mode if row.route_id in routes else "",
            block_id=row.block_id,
            km=km[position],
            service_id=service_id,
            headsign=row.headsign,
            calls=(begin, end),
        )
        trips.append(trip)
    return trips, unusable


def _expanded(
    trips: list[Trip], departures: Mapping[str, list[range]], taken: Collection[str]
) -> Iterator[Trip]:
    for trip in trips:
        if trip.trip_id in departures:
            yield from expand(trip, departures[trip.trip_id], taken)
        else:
            yield trip


def _read_ties(tables: FeedTables, trips: Sequence[Trip]) -> tuple[tuple[str, str], ...]:
    """Transfers of types 4 and 5 both say that one vehicle runs the two trips."""
    runs: dict[str, list[Trip]] = defaultdict(list)
    for trip in trips:
        runs[trip.template_id or trip.trip_id].append(trip)
    known = KnownIds(runs, "trip", "")
    ties, loose = set(), []
    for row in tables.rows("transfers", [], ["transfer_type", "from_trip_id", "to_trip_id", "from_stop_id"]):
        if row["from_trip_id"] and row["transfer_type"] and row.integer("transfer_type") in (4, 5):
            first, second = known.find(row["from_trip_id"]), known.find(row["to_trip_id"])
            pairs = [(first, second)] if first and second and first != second else []
            if first and second and (runs[first][0].template_id or runs[second][0].template_id):
                pairs = continuations(runs[first], runs[second])
            ties.update(pairs)
            if not pairs:
                loose.append(row.line)
    if loose:
        tables.warnings.append(
            f"transfers.txt: {len(loose):,} of its links between trips, the first in row {loose[0]}, "
            "cannot be kept: a trip is unknown or unusable, or no departure of its frequency fits."
        )
    return tuple(sorted(ties))


def _check_terminals(
    tables: FeedTables, trips: list[Trip], stops: Mapping[str, Stop], unplaced: Mapping[str, tuple[int, str]]
) -> None:
    terminals = {place for trip in trips for place in (trip.start_place, trip.end_place)}
    for stop_id, (line, given) in unplaced.items():
        if stop_id in terminals and math.isnan(stops[stop_id].lat):
            remedy = "Trips start or end there: give stop_lat and stop_lon in degrees"
            remedy += f", not {given!r}" if given else ""
            tables.faults.add(Fault("a terminal has no coordinates", "stops.txt", line, stop_id, remedy))


def _account_for(tables: FeedTables, unusable: list[UnusableTrip], *, strict: bool) -> None:
    """Say what is left out: as warnings, or when strict as faults. Not what follows from another fault."""
    if tables.unread:
        return
    by_cause = defaultdict(list)
    for trip in unusable:
        if trip.cause != FAULTY:
            by_cause[trip.cause].append(trip)
    if strict:
        for doubts in tables.doubts.values():
            tables.faults.merge(doubts)
        for cause, trips in by_cause.items():
            problem, remedy = f"the trip cannot be scheduled ({cause})", "Complete the trip, or remove it"
            tables.faults.extend(Fault(problem, "trips.txt", t.row, t.trip_id, remedy) for t in trips)
        return
    for cause, trips in sorted(by_cause.items()):
        count = "1 trip is" if len(trips) == 1 else f"{len(trips):,} trips are"
        tables.warnings.append(
            f"{count} left out ({cause}): {_some([trip.trip_id for trip in trips], len(trips))}."
        )
    for instead, doubts in tables.doubts.items():
        if not doubts:
            continue
        first, *others = (fault for fault in doubts.listed() if fault.row)
        rows = _some([str(row) for row in sorted(fault.row or 0 for fault in others)], len(doubts) - 1)
        noun = "row" if len(others) == 1 else "rows"
        tables.warnings.append(
            f"{first}. {instead}." + (f" The same goes for {noun} {rows}." if others else "")
        )


def _some(names: list[str], total: int) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {total - _NAMED:,} more" if total > _NAMED else "")
