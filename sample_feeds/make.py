"""Writes the sample feeds. Every place in them is invented, and nothing is random.

python sample_feeds/make.py [FOLDER]
"""

import csv
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

Rows = list[list[object]]  # the header first

_CENTRE = (52.6, -1.6)
_KM_A_DEGREE = 111.2
_DETOUR = 1.2  # the road against the straight line
_PEAKS = (("07:00", "09:00"), ("15:30", "18:00"))
_SLOWER_IN_PEAK, _FASTER_AT_NIGHT = 1.15, 0.88
_EVENING = "19:30"
_DAY_CODES = {"weekday": "wk", "saturday": "sa", "sunday": "su"}
_HOLIDAYS = ("20260525", "20260831")  # Mondays with a Sunday service

# stop_id: name, km east and km north of the centre
_STOPS = {
    "CEN": ("Central Bus Station", 0.0, 0.0),
    "STN": ("Railway Station", -1.1, -0.7),
    "MKT": ("Market Square", 0.3, 0.8),
    "LIB": ("Library", 0.9, -0.3),
    "QUA": ("Old Quay", -0.9, 0.6),
    "ELM": ("Elm Road", 0.6, 2.3),
    "ACA": ("Northfield Academy", 0.2, 3.9),
    "NPA": ("Northfield Parade", 0.9, 5.2),
    "NOR": ("Northfield", 0.5, 6.8),
    "INF": ("General Hospital", 2.5, -0.1),
    "SCI": ("Science Park", 4.1, 0.6),
    "HAL": ("Student Village", 5.2, 0.1),
    "UNI": ("University", 6.3, 0.9),
    "GAS": ("Gasworks Lane", -0.9, -2.3),
    "STA": ("Stadium", -0.2, -3.8),
    "MEA": ("Meadow Way", -0.9, -5.3),
    "SOU": ("Southmead", -0.1, -6.9),
    "BRI": ("Bridge End", -2.4, 0.9),
    "CRI": ("Cricket Ground", -3.9, 0.4),
    "WGR": ("Westbrook Green", -5.4, 1.2),
    "WES": ("Westbrook", -6.9, 0.7),
    "ORC": ("Orchard Estate", 2.3, -2.0),
    "RET": ("Retail Park", 3.7, -3.2),
    "FOU": ("Foundry Road", 4.6, -4.7),
    "CEM": ("Cemetery Gates", -1.9, 2.4),
    "HEA": ("Heath Corner", -3.1, 3.9),
    "UPP": ("Upper Heath", -3.7, 5.5),
    "ALL": ("Allotments", 2.2, 2.4),
    "FER": ("Ferny Cross", 4.8, 5.1),
    "LIT": ("Little Ashby", 7.9, 7.2),
    "ASH": ("Ashby Market", 10.8, 10.1),
    "PAR": ("Park and Ride", -4.6, -3.9),
}
_CHARGERS: Rows = [["place", "kw", "points", "setup_minutes"], ["depot", 100, 12, 0], ["CEN", 300, 2, 1]]
_DEPOTS = {"NORTH": ("North Depot", 1.3, 1.9), "SOUTH": ("South Depot", -1.6, -2.0)}


@dataclass(frozen=True)
class Line:
    route_id: str
    name: str
    stops: str  # outbound
    kmh: float  # between the peaks, stops included
    offset: int  # minutes after the pattern's times, so that buses do not all leave at once
    patterns: Mapping[str, str]  # by service_id: a time, the headway from then on, the next time, ...


_TRUNK = {
    "weekday": "05:30 30 06:30 12 09:30 20 15:10 12 18:10 30 23:20",
    "saturday": "06:30 30 08:30 20 18:10 30 23:20",
    "sunday": "08:00 60 10:00 30 18:00 60 22:10",
}
_MAIN = {
    "weekday": "05:50 30 06:50 15 09:20 30 15:20 15 18:20 60 22:30",
    "saturday": "07:20 30 18:20 60 22:30",
    "sunday": "09:20 60 19:30",
}
_LOCAL = {"weekday": "06:30 30 18:30 60 20:40", "saturday": "08:00 60 18:10"}
_COUNTRY = {"weekday": "06:10 60 19:20", "saturday": "08:10 120 18:20", "sunday": "10:10 120 16:20"}
_PEAK_ONLY = {"weekday": "06:45 20 09:10 0 16:00 20 18:30"}
_NIGHT = {"weekday": "23:45 60 26:00", "saturday": "23:45 60 27:00"}

_LINES = (
    Line("1", "Northfield", "CEN MKT ELM ACA NPA NOR", 21, 0, _TRUNK),
    Line("2", "Hospital and University", "STN CEN LIB INF SCI HAL UNI", 20, 4, _TRUNK),
    Line("3", "Southmead", "CEN STN GAS STA MEA SOU", 22, 2, _MAIN),
    Line("4", "Westbrook", "CEN QUA BRI CRI WGR WES", 22, 7, _MAIN),
    Line("5", "Retail Park and Foundry Road", "CEN LIB ORC RET FOU", 21, 5, _LOCAL),
    Line("6", "Upper Heath", "CEN QUA CEM HEA UPP", 21, 15, _LOCAL),
    Line("20", "Ashby Market", "CEN MKT ALL FER LIT ASH", 30, 0, _COUNTRY),
    Line("X9", "Park and Ride Express", "CEN STN PAR", 27, 0, _PEAK_ONLY),
    Line("N1", "Night Bus", "STN CEN MKT ELM ALL SCI HAL UNI", 27, 0, _NIGHT),
)


def _minutes(clock: str) -> int:
    return int(clock[:2]) * 60 + int(clock[3:])


def _clock(minutes: int, separator: str = ":") -> str:
    return f"{minutes // 60:02d}{separator}{minutes % 60:02d}"


def _departures(pattern: str) -> Iterator[int]:
    """A headway of 0 is a pause in the service."""
    words = pattern.split()
    for start, headway, end in zip(words[0::2], map(int, words[1::2]), words[2::2], strict=False):
        if headway:
            yield from range(_minutes(start), _minutes(end), headway)


def _run(stops: Sequence[str], kmh: float, start: int) -> list[tuple[str, int]]:
    """The time at each stop, in whole minutes."""
    is_peak = any(_minutes(begin) <= start < _minutes(end) for begin, end in _PEAKS)
    pace = 60 / kmh * (_SLOWER_IN_PEAK if is_peak else _FASTER_AT_NIGHT if start >= _minutes(_EVENING) else 1)
    hops = (_DETOUR * math.dist(_STOPS[here][1:], _STOPS[there][1:]) for here, there in pairwise(stops))
    times = (start + round(km * pace) for km in accumulate(hops, initial=0.0))
    return list(zip(stops, times, strict=True))


def _town_trips() -> Iterator[tuple[str, str, str, int, list[tuple[str, int]]]]:
    """Each bus that leaves the centre comes back after a few minutes at the far end."""
    for line in _LINES:
        stops = line.stops.split()
        for service_id, pattern in line.patterns.items():
            for departure in _departures(pattern):
                outward = _run(stops, line.kmh, departure + line.offset)
                inward = _run(stops[::-1], line.kmh, outward[-1][1] + 6)
                for direction, calls in enumerate((outward, inward)):
                    clock = _clock(calls[0][1], "")
                    trip_id = (
                        f"{_DAY_CODES[service_id]}-{line.route_id}-{'in' if direction else 'out'}-{clock}"
                    )
                    yield trip_id, line.route_id, service_id, direction, calls


def _position(east: float, north: float) -> list[str]:
    lat = _CENTRE[0] + north / _KM_A_DEGREE
    lon = _CENTRE[1] + east / (_KM_A_DEGREE * math.cos(math.radians(_CENTRE[0])))
    return [f"{lat:.5f}", f"{lon:.5f}"]


def _stop_times(trip_id: str, calls: Sequence[tuple[str, int]]) -> Rows:
    return [[trip_id, *[f"{_clock(time)}:00"] * 2, stop, n] for n, (stop, time) in enumerate(calls, 1)]


def _frame(agency: str, stops: Mapping[str, tuple[str, float, float]], *days: str) -> dict[str, Rows]:
    """What both feeds have in common, and the headers of the rest."""
    flags = {"weekday": "1111100", "saturday": "0000010", "sunday": "0000001"}
    week = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
    return {
        "agency": [
            ["agency_id", "agency_name", "agency_url", "agency_timezone"],
            ["bus", agency, "https://example.org", "Europe/London"],
        ],
        "stops": [
            ["stop_id", "stop_name", "stop_lat", "stop_lon"],
            *([stop_id, name, *_position(east, north)] for stop_id, (name, east, north) in stops.items()),
        ],
        "calendar": [
            ["service_id", *week, "start_date", "end_date"],
            *([day, *flags[day], "20260413", "20261018"] for day in days),
        ],
        "routes": [["route_id", "agency_id", "route_short_name", "route_long_name", "route_type"]],
        "trips": [["route_id", "service_id", "trip_id", "trip_headsign", "direction_id"]],
        "stop_times": [["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]],
    }


def town() -> dict[str, Rows]:
    tables = _frame("Millbrook Buses", _STOPS, "weekday", "saturday", "sunday")
    tables["routes"] += [[line.route_id, "bus", line.route_id, line.name, 3] for line in _LINES]
    tables["calendar_dates"] = [["service_id", "date", "exception_type"]]
    for day in _HOLIDAYS:
        tables["calendar_dates"] += [["weekday", day, 2], ["sunday", day, 1]]
    for trip_id, route_id, service_id, direction, calls in _town_trips():
        tables["trips"].append([route_id, service_id, trip_id, _STOPS[calls[-1][0]][0], direction])
        tables["stop_times"] += _stop_times(trip_id, calls)
    return tables


def tiny() -> dict[str, Rows]:
    """A round trip takes 50 minutes. One leaves every hour from 07:00 to 12:00, and one more at 07:30."""
    stops = {"A": ("Abbey", 0.0, 0.0), "M": ("Mill", 3.0, 0.0), "B": ("Beach", 6.0, 0.0)}
    tables = _frame("Tiny Buses", stops, "weekday")
    tables["routes"].append(["1", "bus", "1", "Abbey to Beach", 3])
    for clock in ("07:00", "07:30", "08:00", "09:00", "10:00", "11:00", "12:00"):
        for direction, way in enumerate(("AMB", "BMA")):
            start = _minutes(clock) + direction * 30
            trip_id = f"{way[0]}{_clock(start, '')}"
            tables["trips"].append(["1", "weekday", trip_id, stops[way[-1]][0], direction])
            calls = [(stop, start + 10 * hops) for hops, stop in enumerate(way)]
            tables["stop_times"] += _stop_times(trip_id, calls)
    return tables


def _write(path: Path, rows: Rows) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_samples(folder: Path) -> None:
    samples = {"town": (town(), _DEPOTS), "tiny": (tiny(), {"DEPOT": ("Abbey Depot", 0.0, 1.0)})}
    for name, (tables, depots) in samples.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for table, rows in tables.items():
            _write(folder / name / f"{table}.txt", rows)
        places: Rows = [[key, *_position(east, north), title] for key, (title, east, north) in depots.items()]
        _write(folder / f"{name}_depots.csv", [["depot_id", "lat", "lon", "name"], *places])
    _write(folder / "town_chargers.csv", _CHARGERS)


if __name__ == "__main__":
    write_samples(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
