"""What people call the columns of their tables, and which headings are too weighty to pass over."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from transit_crew.adapters.tables.cells import column_key, plain_words

_RUN = "run run_id run_no run_number duty_id duty duty_no duty_number"
_BLOCK = "block block_id block_no block_number"
_START_PLACE = "start_place start_location from_place from_stop from_stop_id start_stop origin"
_END_PLACE = "end_place end_location to_place to_stop to_stop_id end_stop destination"
_DEPOT = "depot depot_id garage garage_id"

# The likeliest first. A heading that does not tell its unit, such as `duration`, is left out.
_SYNONYMS = {
    "run": _RUN,
    "duty_id": _RUN,
    "block": _BLOCK,
    "block_id": _BLOCK,
    "on_time": "time_on on start_time start from_time",
    "off_time": "time_off off end_time end to_time",
    "on_place": f"place_on on_location {_START_PLACE}",
    "off_place": f"place_off off_location {_END_PLACE}",
    "start_time": "from_time departure_time departure start",
    "end_time": "to_time arrival_time arrival end finish",
    "start_place": f"{_START_PLACE} from",
    "end_place": f"{_END_PLACE} to",
    "from_place": f"{_START_PLACE} from",
    "to_place": f"{_END_PLACE} to",
    "from_time": "start_time time_from start",
    "to_time": "end_time time_to until end",
    "sign_on": "sign_on_time report_time start_time on_time start",
    "sign_off": "sign_off_time end_time off_time end finish",
    "minutes": "mins min duration_minutes travel_minutes deadhead_minutes time_minutes time_min",
    "km": "distance_km kilometres kilometers",
    "place": "place_id stop_id stop location relief_point",
    "handover_minutes": "handover handover_min handover_mins",
    "breaks_allowed": "break_allowed",
    "depot": f"{_DEPOT} home_depot base",
    "depot_id": f"{_DEPOT} id",
    "lat": "latitude",
    "lon": "longitude lng long",
    "capacity": "max_vehicles max_buses spaces",
    "name": "driver_name full_name depot_name",
    "driver_id": "driver_no driver_number employee_id employee_no employee_number staff_no operator_id badge "
    "id driver employee operator",
    "weekly_hours": "hours_per_week contract_hours contracted_hours",
    "absent": "absences absence absent_dates leave leave_dates holiday holidays vacation unavailable",
    "wishes": "wish preferences preference requests",
    "routes": "route_ids route_id route lines route_knowledge",
    "vehicles": "vehicle_types vehicle_type",
    "route_id": "route line",
    "trip_id": "trip",
    "task_id": "task",
    "work_id": "work id",
    "days": "day weekdays dates",
    "date": "service_date work_date",
    "earlier_minutes": "earlier",
    "later_minutes": "later",
    "kw": "power_kw charger_kw kw_per_point",
    "points": "charging_points charge_points plugs connectors chargers",
    "setup_minutes": "setup_min setup_mins",
    "site_kw": "site_limit_kw site_power_kw grid_kw",
}
SYNONYMS: Mapping[str, tuple[str, ...]] = {
    column: tuple(word for word in words.split() if word != column) for column, words in _SYNONYMS.items()
}

# Columns that only ever forbid something, so that a plan made without one may be illegal. With each, the
# words that show another heading to be of its kind.
_BINDING = {
    "absent": r"absen\w*|leave|holidays?|vacations?|sick\w*|(un)?availab\w+|away|days? off|off days?|urlaub",
    "weekly_hours": r"hours|hrs",
    "routes": r"qualifi\w+",
    "vehicles": "",
    "depot": "",
    "capacity": "capacity",
    "from_time": r"period|band|peak|days|weekday|weekend|saturday|sunday",
    "to_time": "",
    "route_id": "",
    "handover_minutes": r"hand ?over",
    "breaks_allowed": r"breaks?",
    "mid_trip": "",
    "points": r"points?|plugs?|bays?",
    "setup_minutes": r"set ?up",
    "site_kw": r"grid|limit|(max\w*|total) (kw|power)",
}
_CLOCK = re.compile(r"\d\d?:\d\d")


def name_columns(headings: Sequence[str], wanted: Collection[str]) -> list[str]:
    """Give a wanted column that is not there by name the likeliest heading that means it."""
    columns = list(headings)
    free = {column_key(text): at for at, text in reversed(list(enumerate(headings))) if text not in wanted}
    for column in (column for column in wanted if column not in headings):
        keys = map(column_key, SYNONYMS.get(column, ()))
        if key := next((key for key in keys if key in free), None):
            columns[free.pop(key)] = column
    return columns


def nearest_column(heading: str, columns: Iterable[str]) -> str | None:
    """The column of which a heading may be a misspelling."""
    meanings = {
        column_key(word): column for column in columns for word in (*SYNONYMS.get(column, ()), column)
    }
    close = difflib.get_close_matches(column_key(heading), meanings, n=1, cutoff=0.8)
    return meanings[close[0]] if close else None


def binding_column(
    heading: str, texts: Sequence[str], optional: Collection[str], lacking: Collection[str]
) -> str:
    """The limit that an unread column or sheet seems to hold, if any. A note is never taken for one."""
    words = plain_words(heading)
    if words.startswith("note"):
        return ""
    for column in (column for column in optional if column in _BINDING):
        if _BINDING[column] and re.search(rf"\b({_BINDING[column]})\b", words):
            return column
        if column in lacking and nearest_column(heading, [column]):
            return column
        if column in lacking and column in ("from_time", "to_time") and any(map(_CLOCK.match, texts)):
            return column
    return ""
