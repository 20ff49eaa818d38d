"""What a feed holds and what is wrong with it, without planning anything."""

from collections import Counter
from dataclasses import asdict
from itertools import accumulate
from typing import Any

from transit_crew.adapters.gtfs.day_types import service_span
from transit_crew.adapters.gtfs.duplicates import duplicate_trips
from transit_crew.adapters.gtfs.findings import block_clashes, odd_running_times
from transit_crew.adapters.gtfs.selection import unusable_trips
from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.model.clock import HOUR, format_time
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.trips import DayType
from transit_crew.pipeline.project.inputs import choose_days, load_book, read_feed
from transit_crew.pipeline.project.settings import Project

FORMAT_VERSION = 1


def inspect_feed(project: Project, feed: Any = None) -> dict[str, Any]:
    """The report, in JSON's types. Day types are those that `plan` would take; findings are of all dates."""
    timetable = read_feed(project, feed)
    clashes = block_clashes(timetable)
    if project.strict and clashes:
        remedy = "Correct the times or the block_id, or leave out --strict to have the block split"
        raise InputError(
            *(
                Fault(
                    f"trips {c.first_trip_id} and {c.second_trip_id} {c.reason} in a block",
                    "trips.txt",
                    None,
                    c.block_id,
                    remedy,
                )
                for c in clashes
            )
        )
    first, last = service_span(timetable)
    served = {trip.route_id for trip in timetable.trips}
    report = {
        "format_version": FORMAT_VERSION,
        "feed": timetable.name,
        "agency": timetable.agency,
        "timezone": timetable.timezone,
        "first_date": first,
        "last_date": last,
        "stops": len(timetable.stops),
        "routes": dict(Counter(timetable.routes[route_id].mode for route_id in sorted(served)).most_common()),
        "trips_read": timetable.trips_read,
        "trips_usable": len(timetable.trips),
        "trips_from_frequencies": sum(bool(trip.template_id) for trip in timetable.trips),
        "is_typical_week": not (project.date or project.start),
        "day_types": [_describe(day) for day in choose_days(project, timetable, load_book(project))],
        "unusable_trips": [asdict(trip) for trip in unusable_trips(timetable)],
        "duplicate_trips": [asdict(trip) for trip in duplicate_trips(timetable)],
        "block_clashes": [asdict(clash) for clash in clashes],
        "odd_running_times": [
            asdict(trip) | {"start": format_time(trip.start), "end": format_time(trip.end)}
            for trip in odd_running_times(timetable)
        ],
        "warnings": timetable.warnings,
    }
    return dict(plain(report))


def _describe(day: DayType) -> dict[str, Any]:
    changes = sorted(change for trip in day.trips for change in ((trip.start, 1), (trip.end, -1)))
    return {
        "name": day.name,
        "dates": day.dates,
        "trips": len(day.trips),
        "first_departure": format_time(day.trips[0].start),
        "last_arrival": format_time(max(trip.end for trip in day.trips)),
        "service_hours": round(sum(trip.end - trip.start for trip in day.trips) / HOUR, 1),
        "most_trips_at_once": max(1, *accumulate(step for _, step in changes)),
        "blocks": len({trip.block_id for trip in day.trips} - {""}),
        "trips_without_block": sum(not trip.block_id for trip in day.trips),
    }
