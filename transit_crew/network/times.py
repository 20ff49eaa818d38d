"""How long an empty vehicle, or a driver, takes between two places: from a table, or else assumed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from transit_crew.model.clock import DAY, MINUTE, seconds
from transit_crew.model.places import CAR, Link, band_changes, timed_link
from transit_crew.model.trips import Trip
from transit_crew.network.geography import Floats, shortest_paths
from transit_crew.network.listed_pairs import listed_pairs
from transit_crew.network.places import Places

Pair = tuple[int, int]
Way = tuple[int, float]  # seconds and km


class _LinkTable:
    """A user's rows by pair of places. A pair with no rows takes those of the other direction."""

    def __init__(self, places: Places, links: Sequence[Link], estimate: Floats | None) -> None:
        rows: dict[Pair, list[Link]] = defaultdict(list)
        for link in links:
            pair = places.index.get(link.from_place, -1), places.index.get(link.to_place, -1)
            if min(pair) >= 0 and pair[0] != pair[1]:
                rows[pair].append(link)
        self.rows = {(b, a): found for (a, b), found in rows.items()} | rows
        self.timed: dict[Pair, list[Link]] = {}
        self.all_day = np.full(places.km.shape, np.inf)
        self.km = places.km.copy()
        for pair, found in self.rows.items():
            if timed := [link for link in found if not link.is_all_day]:
                self.timed[pair] = timed
            if best := min(
                (link for link in found if link.is_all_day), key=lambda link: link.seconds, default=None
            ):
                self.all_day[pair] = best.seconds
                self.km[pair] = self.km[pair] if best.km is None else best.km
        self.is_given = np.isfinite(self.all_day)
        if estimate is None:
            ways = np.where(places.is_same & ~self.is_given, 0, self.all_day)
            estimate = shortest_paths(ways).round()
            lengths = shortest_paths(np.where(np.isfinite(ways), self.km, np.inf)).round(1)
            self.km = np.where(self.is_given | np.isinf(lengths), self.km, lengths)
        self.all_day = np.where(self.is_given, self.all_day, estimate)


class Deadheads:
    """An empty vehicle's times. Places are stop_ids or depot_ids; the stops of one terminal are one place."""

    def __init__(self, places: Places, rows: Sequence[Link] = ()) -> None:
        self.places, self.index = places, places.index
        estimates = places.estimates
        self._estimate = places.deadhead_times() if estimates.deadheads else None
        self._table = table = _LinkTable(places, rows, self._estimate)
        is_too_far = table.all_day > seconds(estimates.longest_deadhead_minutes)
        is_too_far &= ~(table.is_given | places.is_depot[:, None] | places.is_depot[None, :])
        self._all_day = np.where(is_too_far & estimates.deadheads, np.inf, table.all_day)
        self._timed_from: dict[int, list[int]] = defaultdict(list)
        for a, b in table.timed:
            self._timed_from[a].append(b)

    def changes(self, first: int, last: int) -> list[int]:
        """The times between these at which any deadhead may change."""
        return band_changes((link for links in self._table.timed.values() for link in links), first, last)

    def deadhead(self, from_place: str, to_place: str, at: int, *, any_length: bool = False) -> Way | None:
        """For leaving at a time of day. None if there is no way, or none short enough to assume."""
        pair = self.index[from_place], self.index[to_place]
        if link := self._timed(pair, at):
            return link.seconds, self._table.km.item(pair) if link.km is None else link.km
        time = (self._table.all_day if any_length else self._all_day).item(pair)
        return None if time == math.inf else (int(time), self._table.km.item(pair))

    def leave_by(self, from_place: str, to_place: str, arrival: int) -> int | None:
        """The last time at which a vehicle can leave and still arrive in time."""
        pair = self.index[from_place], self.index[to_place]
        all_day, timed = self._all_day.item(pair), self._table.timed.get(pair)
        times = [] if all_day == math.inf else [arrival - int(all_day)]
        if not timed:
            return times[0] if times else None
        times += [arrival - link.seconds for link in timed]
        times += [change - MINUTE for change in band_changes(timed, min(times) - DAY, arrival)]
        ways = ((time, self.deadhead(from_place, to_place, time)) for time in times)
        return max((time for time, way in ways if way and time + way[0] <= arrival), default=None)

    def pull_out(self, trip: Trip, depot: str) -> int | None:
        """The seconds before the trip at which its vehicle leaves the depot."""
        leaves = self.leave_by(depot, trip.start_place, trip.start)
        return None if leaves is None else trip.start - leaves

    def pull_in(self, trip: Trip, depot: str) -> int | None:
        """The seconds after the trip at which its vehicle is at the depot."""
        way = self.deadhead(trip.end_place, depot, trip.end)
        return None if way is None else way[0]

    def varies_from(self, place: int) -> bool:
        return place in self._timed_from

    def seconds_from(self, place: int, at: int) -> Floats:
        """To every place; infinity where there is no way."""
        times: Floats = self._all_day[place].copy()
        for other in self._timed_from.get(place, ()):
            if link := self._timed((place, other), at):
                times[other] = link.seconds
        return times

    def matrices(self, at: int) -> tuple[Floats, Floats]:
        """The seconds and km between all places, for leaving at a time of day."""
        times, km = self._all_day.copy(), self._table.km.copy()
        for pair in self._table.timed:
            if link := self._timed(pair, at):
                times[pair], km[pair] = link.seconds, km[pair] if link.km is None else link.km
        return times, km

    def is_assumed(self, from_place: str, to_place: str, at: int) -> bool:
        """A row that repeats the estimate, as one that was passed back does, is still an assumption."""
        pair = self.index[from_place], self.index[to_place]
        if self._timed(pair, at):
            return False
        return self._estimate is not None and self._table.all_day[pair] == self._estimate[pair]

    def pairs_within(self, areas: Sequence[set[str]]) -> list[tuple[str, str]]:
        return listed_pairs(areas, self.places, self._table.all_day, self._table.rows)

    def links(self, pairs: Iterable[tuple[str, str]]) -> list[Link]:
        """The rows of a deadhead table for these pairs of terminals and depots."""
        links = []
        for a, b in pairs:
            pair = self.index[a], self.index[b]
            links += [replace(row, from_place=a, to_place=b) for row in self._table.timed.get(pair, ())]
            if (time := self._all_day.item(pair)) < math.inf:
                km = self._table.km.item(pair)
                links.append(Link(a, b, int(time), km or None))
        return links

    def _timed(self, pair: Pair, at: int) -> Link | None:
        rows = self._table.timed.get(pair)
        return timed_link(rows, at) if rows else None


class Travel:
    """A driver's times. Where some days have cars and some lack them, a way by car has a second row."""

    def __init__(
        self, places: Places, travel: Sequence[Link] = (), *, has_cars: bool = True, lacks_cars: bool = False
    ) -> None:
        self._without_cars = Travel(places, travel, has_cars=False) if has_cars and lacks_cars else None
        self._places = places
        travel = [link for link in travel if has_cars or link.mode != CAR]
        by_mode = places.travel_times(has_cars=has_cars)
        times = np.array(list(by_mode.values()))
        self._modes, self._quickest = list(by_mode), times.argmin(axis=0).astype(np.int8)
        self._table = _LinkTable(places, travel, times.min(axis=0) if places.estimates.travel else None)

    def longest(self, from_place: str, to_place: str) -> float:
        """The seconds at the worst time of day; infinity if there is no way."""
        pair = self._places.index[from_place], self._places.index[to_place]
        if pair[0] == pair[1]:
            return 0
        if self._without_cars:
            return self._without_cars.longest(from_place, to_place)
        times = [self._table.all_day.item(pair), *(link.seconds for link in self._table.timed.get(pair, ()))]
        return float(max((time for time in times if time < math.inf), default=math.inf))

    def near(self, goals: Iterable[str], limit: float) -> set[str]:
        """The places from which the `longest` to any of the goals is within the limit."""
        if self._without_cars:
            return self._without_cars.near(goals, limit)
        ids, ends = self._places.ids, {self._places.index[goal] for goal in goals}
        is_near = self._table.all_day <= limit
        for a, b in self._table.timed:
            is_near[a, b] = self.longest(ids[a], ids[b]) <= limit
        return {ids[place] for place in (*ends, *np.flatnonzero(is_near[:, list(ends)].any(axis=1)))}

    def pairs_within(self, areas: Sequence[set[str]]) -> list[tuple[str, str]]:
        return listed_pairs(areas, self._places, self._table.all_day, self._table.rows)

    def links(self, pairs: Iterable[tuple[str, str]]) -> list[Link]:
        """The rows of a case for these pairs of terminals and depots."""
        links: list[Link] = []
        for a, b in pairs:
            pair, first = (self._places.index[a], self._places.index[b]), len(links)
            links += [replace(row, from_place=a, to_place=b) for row in self._table.rows.get(pair, ())]
            time = self._table.all_day.item(pair)
            if not self._table.is_given[pair] and time < math.inf:
                mode = self._modes[self._quickest[pair]] if self._places.estimates.travel else ""
                links.append(Link(a, b, int(time), mode=mode))
            if self._without_cars and time < math.inf:
                others = (row for row in self._without_cars.links([(a, b)]) if row not in links[first:])
                # An estimate must not undercut the user's row on the days that have cars.
                links += [replace(row, seconds=max(row.seconds, int(time))) for row in others]
        return links

    def is_assumed(self, from_place: str, to_place: str) -> bool:
        pair = self._places.index[from_place], self._places.index[to_place]
        return self._places.estimates.travel and not self._table.is_given[pair]
