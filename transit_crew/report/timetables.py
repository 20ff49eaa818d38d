"""Passenger timetables: for each route and direction, its timing points and the trips' times at them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import chain

import numpy as np

from transit_crew.model.trips import Calls, Trip

TIMING_POINTS = 8  # between the terminals, every one of which is shown

Times = tuple[int | None, ...]


@dataclass(frozen=True)
class RouteTable:
    """Trips that run alike share a profile: seconds from the trip's start to each stop, None if passed by."""

    route_id: str
    stops: list[str]
    profiles: list[Times]
    trips: list[tuple[Trip, int]]  # in order of time, each with its profile

    @property
    def ends(self) -> tuple[str, str]:
        """The first and the last stop of the commonest working, which head the table."""
        served = [[at for at, time in enumerate(times) if time is not None] for times in self.profiles]
        workings = Counter((served[profile][0], served[profile][-1]) for _, profile in self.trips)
        first, last = max(workings, key=lambda ends: (workings[ends], ends[1] - ends[0]))
        return self.stops[first], self.stops[last]


@dataclass(eq=False)
class _Column:
    stop: int
    before: int  # seconds from the stop before
    after: int  # and to the next


@dataclass
class _Direction:
    """Stop patterns that run the same way, merged into one list of columns."""

    columns: list[_Column] = field(default_factory=list)
    patterns: list[tuple[list[_Column], list[Trip]]] = field(default_factory=list)

    def take(self, trips: list[Trip], calls: Calls) -> bool:
        rows = slice(*trips[0].calls)
        stops, gaps = calls.stop[rows].tolist(), [0, *np.diff(calls.departure[rows]).tolist(), 0]
        matcher = SequenceMatcher(None, [column.stop for column in self.columns], stops, autojunk=False)
        shared = sum(block.size for block in matcher.get_matching_blocks())
        if self.columns and shared < max(2, len(stops) / 2):
            return False
        merged: list[_Column] = []
        own: list[_Column] = []
        for change, first, last, start, end in matcher.get_opcodes():
            old = self.columns[first:last]
            added = [_Column(stops[at], gaps[at], gaps[at + 1]) for at in range(start, end)]
            # Where workings part for good, the shorter branch lies next to the stops that they share.
            if change == "equal":
                merged += old
            elif end == len(stops):
                merged += chain(*sorted((old, added), key=lambda branch: sum(c.before for c in branch)))
            elif start == 0:
                merged += chain(*sorted((old, added), key=lambda branch: -sum(c.after for c in branch)))
            else:
                merged += old + added
            own += old if change == "equal" else added
        self.columns = merged
        self.patterns.append((own, trips))
        return True


def route_tables(trips: Iterable[Trip], calls: Calls) -> list[RouteTable]:
    routes: dict[str, dict[bytes, list[Trip]]] = {}
    for trip in trips:
        first, last = trip.calls
        if trip.kind == "trip" and last - first >= 2:
            routes.setdefault(trip.route_id, {}).setdefault(calls.stop[first:last].tobytes(), []).append(trip)
    tables = []
    for route_id, patterns in routes.items():
        directions: list[_Direction] = []
        for _, alike in sorted(patterns.items(), key=lambda item: -len(item[0]) * len(item[1])):
            if not any(direction.take(alike, calls) for direction in directions):
                directions.append(_Direction())
                directions[-1].take(alike, calls)
        tables += [_table(route_id, direction, calls) for direction in directions]
    return tables


def _timing_points(direction: _Direction, calls: Calls) -> list[_Column]:
    """The terminals, and evenly spaced stops of the main pattern whose times the feed gives."""
    columns, trips = direction.patterns[0]
    timed = np.flatnonzero(~calls.is_interpolated[slice(*trips[0].calls)])
    spaced = np.linspace(0, len(timed) - 1, min(len(timed), TIMING_POINTS + 2)).round().astype(int)
    shown = {columns[at] for at in timed[spaced]}
    shown.update(own[end] for own, _ in direction.patterns for end in (0, -1))
    return [column for column in direction.columns if column in shown]


def _table(route_id: str, direction: _Direction, calls: Calls) -> RouteTable:
    shown = _timing_points(direction, calls)
    profiles: dict[Times, int] = {}
    by_calls: dict[tuple[int, int], int] = {}
    rows = []
    for own, trips in direction.patterns:
        position = {column: at for at, column in enumerate(own)}
        picks = [position.get(column) for column in shown]
        for trip in trips:
            if trip.calls not in by_calls:
                times = calls.departure[slice(*trip.calls)].tolist()
                times[-1] = int(calls.arrival[trip.calls[1] - 1])
                profile = tuple(None if at is None else times[at] - times[0] for at in picks)
                by_calls[trip.calls] = profiles.setdefault(profile, len(profiles))
            rows.append((trip, by_calls[trip.calls]))
    ordered = list(profiles)
    # Short workings fall into place when trips are ordered at a stop that all of them serve.
    common = next((at for at in range(len(shown)) if all(times[at] is not None for times in ordered)), None)
    rows.sort(key=lambda row: row[0].start + (0 if common is None else ordered[row[1]][common] or 0))
    return RouteTable(route_id, [calls.stop_ids[column.stop] for column in shown], ordered, rows)
