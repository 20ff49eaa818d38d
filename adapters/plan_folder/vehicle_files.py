"""What the vehicle stage assumed, and the trips that it moved."""

from pathlib import Path

from transit_crew.adapters.plan_folder.cut_files import Rows
from transit_crew.adapters.tables import user_tables
from transit_crew.adapters.tables.table import format_minutes, write_csv
from transit_crew.model.clock import format_time
from transit_crew.model.plans import DayPlan, Plan

_RANGE_COLUMNS = ["block_id", "vehicle_type", "can_run", "kwh", "kwh_short", "charging", "runs_out"]
_MOVED_COLUMNS = (
    *("trip_id", "route", "minutes", "timetabled_start", "start_time", "end_time"),
    *("satisfaction", "route_name", "start_place", "start_name"),
)


def write_assumed(plan: Plan, folder: Path) -> None:
    """The tables as they were used, in the formats in which they can be passed back."""
    folder.mkdir(parents=True, exist_ok=True)
    names = plan.inputs.place_names
    user_tables.write_depots(folder / "depots.csv", plan.depots)
    user_tables.write_deadheads(folder / "deadheads.csv", plan.deadheads, names)
    user_tables.write_travel(folder / "travel.csv", plan.travel, names)
    user_tables.write_reliefs(folder / "reliefs.csv", plan.reliefs, names)
    rows = (
        (stop, place, names.get(stop), names.get(place))
        for stop, place in sorted(plan.inputs.terminals.items())
    )
    write_csv(folder / "terminals.csv", ["stop_id", "place", "stop_name", "place_name"], rows)
    if plan.inputs.feed_faults:
        write_csv(folder / "feed_faults.csv", ["fault", "where"], plan.inputs.feed_faults)


def write_moved(day: DayPlan, folder: Path) -> None:
    """Write moved_trips.csv, where trips were allowed to move."""
    if "fixed_times" in day.figures:
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(folder / "moved_trips.csv", *moved_rows(day))


def write_ranges(day: DayPlan, folder: Path) -> None:
    """Write block_ranges.csv, where blocks were kept and a type is electric."""
    if ranges := day.figures.get("block_ranges"):
        folder.mkdir(parents=True, exist_ok=True)
        rows = (
            [("yes" if row[key] else "no") if key == "can_run" else row[key] for key in _RANGE_COLUMNS]
            for row in ranges
        )
        write_csv(folder / "block_ranges.csv", _RANGE_COLUMNS, rows)


def moved_rows(day: DayPlan) -> Rows:
    rows: list[list[object]] = []
    for trip in day.trips:
        if shift := day.moved.get(trip.trip_id):
            times = map(format_time, (trip.start - shift, trip.start, trip.end))
            content = round(day.satisfaction.get(trip.trip_id, 1.0), 3)
            route, place = day.case.route_names.get(trip.route_id), day.case.place_names.get(trip.start_place)
            move = [trip.trip_id, trip.route_id, format_minutes(shift), *times, content]
            rows.append([*move, route, trip.start_place, place])
    return Rows(list(_MOVED_COLUMNS), rows)
