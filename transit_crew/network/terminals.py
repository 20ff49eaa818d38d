"""Stops that are one place to a scheduler: the bays of a station, or the two sides of a street."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.places import Stop
from transit_crew.model.trips import Timetable, Trip
from transit_crew.network.geography import in_space


def is_located(stop: Stop) -> bool:
    """Exporters write 0, 0 for a position that they do not know."""
    return math.isfinite(stop.lat + stop.lon) and (stop.lat, stop.lon) != (0, 0)


def locate_stops(timetable: Timetable, trips: Sequence[Trip]) -> tuple[dict[str, Stop], list[str]]:
    """All stops, and the ends of trips that had no position and took that of their station or next stop."""
    stops = dict(timetable.stops)
    if sum((stop.lat, stop.lon) == (0, 0) for stop in stops.values()) == 1 and any(
        is_located(stop) and abs(stop.lat) + abs(stop.lon) < 2 for stop in stops.values()
    ):
        return stops, []  # a network that really lies round 0, 0
    lost = {stop_id for stop_id, stop in stops.items() if not is_located(stop)}
    for stop_id in lost:
        stops[stop_id] = replace(stops[stop_id], lat=math.nan, lon=math.nan)
    placed = []
    for trip in trips:
        for stop_id, step in ((trip.start_place, 1), (trip.end_place, -1)):
            if stop_id not in lost:
                continue
            calls = timetable.calls.stop[slice(*trip.calls)][::step]
            others = [stops[stop_id].parent_station, *(timetable.calls.stop_ids[call] for call in calls)]
            near = next((stops[other] for other in others if other in stops and other not in lost), None)
            if near and len(others) > 3:  # the far end of a trip says nothing about this one
                stops[stop_id] = replace(stops[stop_id], lat=near.lat, lon=near.lon)
                lost.remove(stop_id)
                placed.append(stop_id)
    return stops, placed


def find_terminals(
    stops: Mapping[str, Stop], trips: Sequence[Trip], named: Collection[str], metres: float
) -> dict[str, str]:
    """For each end of a trip and each named stop, the stop that stands for its terminal.

    A stop that the user's tables name stands for itself. Otherwise the busiest does.
    """
    use = Counter(place for trip in trips for place in (trip.start_place, trip.end_place))
    ids = sorted(
        (stop for stop in {*use, *named} if stop in stops),
        key=lambda stop: (stop not in named, -use[stop], stop),
    )
    points = in_space((stops[stop].lat for stop in ids), (stops[stop].lon for stop in ids))
    stations = np.unique([stops[stop].parent_station or stop for stop in ids], return_inverse=True)[1]

    def nearest(stop: int, among: NDArray[np.intp]) -> int | None:
        away = np.nan_to_num(1000 * np.linalg.norm(points[among] - points[stop], axis=1), nan=1e9)
        is_of_station = stations[among] == stations[stop]
        away[~is_of_station if is_of_station.any() else away > metres] = np.inf
        return int(among[away.argmin()]) if np.isfinite(away).any() else None

    is_leader = np.zeros(len(ids), bool)
    for stop, stop_id in enumerate(ids):
        is_leader[stop] = stop_id in named or nearest(stop, np.flatnonzero(is_leader)) is None
    terminals = {ids[stop]: ids[stop] for stop in np.flatnonzero(is_leader)}
    leaders = np.array(sorted(np.flatnonzero(is_leader), key=ids.__getitem__), np.intp)
    for stop, stop_id in enumerate(ids):
        if stop_id not in terminals and (leader := nearest(stop, leaders)) is not None:
            terminals[stop_id] = ids[leader]
    return terminals
