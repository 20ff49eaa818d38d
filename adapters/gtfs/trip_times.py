"""From stop times to each trip's ends and length: checks the order of times and fills in the blank ones."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transit_crew.adapters.gtfs.shapes import TripEnds, shape_lengths
from transit_crew.adapters.gtfs.stop_times import BLANK, WRONG, Ints, StopTimes, shown_rows
from transit_crew.adapters.gtfs.tables import FeedTables
from transit_crew.adapters.tables.faults import Faults
from transit_crew.model.clock import DAY, MINUTE, format_time
from transit_crew.model.errors import Fault
from transit_crew.model.places import Stop
from transit_crew.model.trips import Calls

Floats = NDArray[np.float64]

FLEXIBLE = "on demand (GTFS-Flex)"
NO_STOP_TIMES = "no stop times"
ONE_STOP = "only one stop"
NO_END_TIME = "no time at the first or last stop"
FAULTY = "a fault in its stop times"

_ESTIMATED = "The time at that stop is estimated from the others"
_EARTH_KM = 6371.0
_UNITS_KM = np.array([1.0, 1.609344, 0.001, 0.0003048])  # km, miles, metres, feet
_USUAL_DETOUR = 1.1  # the road against straight lines from stop to stop
_BATCH = 1_000_000  # rows


@dataclass(frozen=True)
class TripTimes:
    """By trip position. A trip's calls are rows `first[trip]` to `first[trip + 1]`, or it has a cause."""

    calls: Calls
    first: NDArray[np.intp]
    km: Floats
    causes: dict[int, str]
    closed_stops: tuple[str, ...]


def time_trips(
    rows: StopTimes, trip_ids: Sequence[str], shape_ids: list[str], stops: Sequence[Stop], tables: FeedTables
) -> TripTimes:
    """Takes over `rows`, which must be in order of trip and sequence."""
    np.copyto(rows.arrival, rows.departure, where=rows.arrival == BLANK)
    np.copyto(rows.departure, rows.arrival, where=rows.departure == BLANK)
    causes = _causes(rows, len(trip_ids))
    file = tables.files.find("stop_times") or ""
    causes |= dict.fromkeys(_repeats(rows, trip_ids, file, tables.faults, causes), FAULTY)
    if causes:
        rows.take(~np.isin(rows.trip, list(causes)))
    first = np.searchsorted(rows.trip, np.arange(len(trip_ids) + 1, dtype=np.int32))
    starts, ends = first[:-1][np.diff(first) > 0], first[1:][np.diff(first) > 0] - 1
    # What a bus does before it leaves its first stop and after it reaches its last is not part of the trip.
    rows.arrival[starts] = np.minimum(rows.arrival[starts], rows.departure[starts])
    rows.departure[ends] = np.maximum(rows.arrival[ends], rows.departure[ends])
    _check_order(rows, trip_ids, file, tables)
    is_interpolated = rows.arrival == BLANK
    straight = _walk(rows, starts, stops, len(trip_ids))
    stated = np.full(len(trip_ids), np.nan)
    stated[rows.trip[starts]] = rows.distance[ends] - rows.distance[starts]
    km = _believable(_in_km(straight, stated), straight)
    if np.isnan(km[straight > 0]).any():
        places, at = np.array([(stop.lat, stop.lon) for stop in stops]), np.full((2, len(km), 2), np.nan)
        at[:, rows.trip[starts]] = places[rows.stop[starts]], places[rows.stop[ends]]
        along = _believable(shape_lengths(tables, TripEnds(shape_ids, at[0], at[1])), straight)
        km = np.where(np.isnan(km), along, km)
    km = np.where(np.isnan(km), straight * _USUAL_DETOUR, km)
    calls = Calls(
        tuple(stop.stop_id for stop in stops),
        rows.stop,
        rows.arrival,
        rows.departure,
        is_interpolated,
        rows.is_approximate.tobytes() if rows.is_approximate.any() else b"",
    )
    closed = np.setdiff1d(rows.stop[rows.is_closed], rows.stop[~rows.is_closed])
    closed_stops = tuple(sorted(stops[stop].stop_id for stop in closed))
    return TripTimes(calls, first, km, causes, closed_stops)


def _causes(rows: StopTimes, trips: int) -> dict[int, str]:
    first = np.searchsorted(rows.trip, np.arange(trips + 1, dtype=np.int32))
    counts = np.diff(first)
    starts, ends = first[:-1][counts > 0], first[1:][counts > 0] - 1
    is_wrong = (
        (rows.sequence == WRONG) | (rows.arrival == WRONG) | (rows.departure == WRONG) | (rows.stop < 0)
    )
    found = [  # the last that applies is given
        (NO_STOP_TIMES, np.flatnonzero(counts == 0)),
        (NO_END_TIME, rows.trip[starts[(rows.departure[starts] == BLANK) | (rows.arrival[ends] == BLANK)]]),
        (ONE_STOP, np.flatnonzero(counts == 1)),
        (FAULTY, np.unique(rows.trip[is_wrong])),
        (FLEXIBLE, np.unique(rows.trip[rows.is_flexible])),
    ]
    return {trip: cause for cause, affected in found for trip in affected.tolist()}


def _repeats(
    rows: StopTimes, trip_ids: Sequence[str], file: str, faults: Faults, unusable: Collection[int]
) -> list[int]:
    """The trips in which two rows have one stop_sequence. In a trip that is left out anyway, it can pass."""
    is_same = (rows.trip[1:] == rows.trip[:-1]) & (rows.sequence[1:] == rows.sequence[:-1])
    repeats = np.flatnonzero(is_same & (rows.sequence[1:] >= 0)) + 1
    repeats = repeats[~np.isin(rows.trip[repeats], list(unusable))]
    for row, count in shown_rows(repeats):
        trip_id, sequence = trip_ids[rows.trip[row]], str(rows.sequence[row])
        remedy = f"Row {rows.line[row - 1]} has it too for trip {trip_id!r}: remove or renumber one"
        fault = Fault("stop_sequence is a duplicate", file, int(rows.line[row]), sequence, remedy)
        faults.add(fault, rows=count)
    return [int(trip) for trip in np.unique(rows.trip[repeats])]


def _check_order(rows: StopTimes, trip_ids: Sequence[str], file: str, tables: FeedTables) -> None:
    """A time that runs backwards at a middle stop is blanked. At the last stop, the trip has no end."""
    trip_base = rows.trip.astype(np.int64) << 32
    latest = np.maximum.accumulate(trip_base + np.maximum(rows.arrival, rows.departure))
    latest[1:] = latest[:-1] - trip_base[1:]  # before each row: negative at a trip's first
    latest[:1] = BLANK
    back = np.flatnonzero(
        (rows.arrival != BLANK) & ((rows.arrival < latest) | (rows.departure < rows.arrival))
    )
    last = np.searchsorted(rows.trip, rows.trip[back], "right") - 1
    has_no_end = np.isin(last, back)
    is_first = np.diff(rows.trip[back], prepend=-1) != 0
    for faults, found in (
        (tables.faults, back[is_first & has_no_end]),
        (tables.doubts[_ESTIMATED], back[is_first & ~has_no_end]),
    ):
        for row, count in shown_rows(found):
            fault = _backwards(rows, row, int(latest[row]), trip_ids[rows.trip[row]], file)
            faults.add(fault, kind="backwards", rows=count)
    rows.arrival[back[~has_no_end]] = rows.departure[back[~has_no_end]] = BLANK


def _backwards(rows: StopTimes, row: int, latest: int, trip_id: str, file: str) -> Fault:
    column, before, time = "arrival_time", latest, int(rows.arrival[row])
    if time >= latest:
        column, before, time = "departure_time", time, int(rows.departure[row])
    cure = (
        f"after midnight write {format_time(time + DAY)}" if before - time > DAY / 2 else "correct the time"
    )
    remedy = f"Trip {trip_id!r} is already at {format_time(before)} by then: {cure}"
    value = format_time(time) + ("" if time % MINUTE else ":00")
    return Fault(f"{column} runs backwards", file, int(rows.line[row]), value, remedy)


def _walk(rows: StopTimes, starts: NDArray[np.intp], stops: Sequence[Stop], trips: int) -> Floats:
    """Each trip's km in straight lines from stop to stop; blank times are shared out along them."""
    lat = np.radians([stop.lat for stop in stops])
    lon = np.radians([stop.lon for stop in stops])
    points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    straight = np.zeros(trips)
    cuts = starts[np.unique(np.searchsorted(starts, np.arange(0, len(rows.trip), _BATCH), "right") - 1)]
    for begin, end in zip(cuts, [*cuts[1:], len(rows.trip)], strict=False):
        part = slice(begin, end)
        trip, at = rows.trip[part], points[rows.stop[part]]
        is_first = np.diff(trip, prepend=-1) != 0
        # A stop without coordinates counts as being where the one before it is.
        placed = np.where(np.isnan(at[:, 0]) & ~is_first, 0, np.arange(len(at)))
        at = at[np.maximum.accumulate(placed)]
        steps = np.diff(at, axis=0, prepend=at[:1])
        hops = np.nan_to_num(_EARTH_KM * np.sqrt(np.einsum("ij,ij->i", steps, steps)))
        hops[is_first] = 0
        straight += np.bincount(trip, hops, trips)
        _interpolate(
            rows.arrival[part], rows.departure[part], np.cumsum(np.rint(hops * 1000).astype(np.int64) + 1)
        )
    return straight


def _interpolate(arrival: Ints, departure: Ints, metres: NDArray[np.int64]) -> None:
    blank, timed = np.flatnonzero(arrival == BLANK), np.flatnonzero(arrival != BLANK)
    following = np.searchsorted(timed, blank)
    before, after = timed[following - 1], timed[following]
    share = (metres[blank] - metres[before]) / (metres[after] - metres[before])
    time = departure[before] + share * (arrival[after] - departure[before])
    arrival[blank] = departure[blank] = np.clip(
        np.rint(time / MINUTE) * MINUTE, departure[before], arrival[after]
    )


def _in_km(straight: Floats, stated: Floats) -> Floats:
    """The feed's own distances. It names no unit, so the map decides."""
    estimate = straight * _USUAL_DETOUR
    has_both = (straight > 0) & (stated > 0)
    if not has_both.any():
        return np.full(len(stated), np.nan)
    ratio = np.median(estimate[has_both] / stated[has_both])
    km: Floats = stated * _UNITS_KM[np.argmin(np.abs(np.log(_UNITS_KM / ratio)))]
    return km


def _believable(km: Floats, straight: Floats) -> Floats:
    return np.where((km >= 0.9 * straight) & (km <= 3 * straight), km, np.nan)
