"""A part's trips as segments, with what ties them together and how far they may move."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transit_crew.joint.kernels.arrays import NONE, SEGMENT
from transit_crew.joint.layout import SegmentKey
from transit_crew.joint.setting import DaySetting
from transit_crew.model.blocks import Leg
from transit_crew.model.clock import MINUTE
from transit_crew.model.trips import Trip
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.rules.margins import own_lateness
from transit_crew.vehicles.day import make_scheduler
from transit_crew.vehicles.flexible.windows import find_windows
from transit_crew.vehicles.jobs import Job

# `[vehicles.flexible]` weighs a move against a bus. Against drivers' pay it counts for this much, in minutes.
MOVING_WEIGHT = 0.1


@dataclass(frozen=True)
class Segments:
    records: Records
    keys: list[SegmentKey]
    trips: list[Trip]  # as timetabled, in the order of the records' `trip`
    places: list[int]  # by the records' number, that of the operation
    of_trip: dict[str, list[int]]


def make_segments(setting: DaySetting, jobs: Sequence[Job]) -> Segments:
    operation, index = setting.operation, setting.operation.places.index
    trips = sorted((trip for job in jobs for trip in job.trips), key=lambda trip: (trip.start, trip.end))
    found = sorted((*span, at) for at, trip in enumerate(trips) for span in _spans(setting, trip))
    ends = (index[place] for _, _, origin, goal, _ in found for place in (origin, goal))
    places = list(dict.fromkeys([*(index[depot] for depot in operation.fleet.depots), *ends]))
    number = {place: at for at, place in enumerate(places)}
    group, routes = _number_groups(setting, jobs), {"": NONE}
    records, allows = np.zeros(len(found), SEGMENT), operation.relief_points.allows
    of_trip: dict[str, list[int]] = {trip.trip_id: [] for trip in trips}
    for s, (start, end, origin, goal, at) in enumerate(found):
        trip, row = trips[at], records[s]
        leg = Leg(trip.kind, trip.start, trip.end, origin, goal, trip.trip_id, trip.route_id)
        row["start"], row["end"], row["trip"], row["tied"] = start, end, at, NONE
        row["origin"], row["goal"], row["group"] = (
            number[index[origin]],
            number[index[goal]],
            group[trip.trip_id],
        )
        row["route"] = routes.setdefault(trip.route_id, len(routes))
        row["starts_at_relief"] = start > trip.start or allows(origin, trip.route_id)
        row["ends_at_relief"] = end < trip.end or allows(goal, trip.route_id)
        row["starts_at_charger"] = operation.places.terminal(origin) in operation.chargers
        row["late"] = own_lateness(setting.separate.case, setting.rules, leg, end)
        row["keeps_bus"] = trip.trip_id in setting.locked_blocks
        if end == trip.end:
            row["layover"], row["km"] = operation.layovers.after(trip), trip.km
        if own := of_trip[trip.trip_id]:
            records[own[-1]]["tied"] = s
        own.append(s)
    segments = Segments(
        records, [(trips[at].trip_id, s - trips[at].start) for s, *_, at in found], trips, places, of_trip
    )
    _tie(setting, jobs, segments)
    _set_windows(setting, jobs, segments)
    return segments


def _number_groups(setting: DaySetting, jobs: Sequence[Job]) -> dict[str, int]:
    """By trip_id. A kept block that mixes groups is a group of its own, as when it was given its bus."""
    group_of, trips = (
        make_scheduler(setting.operation).group_of,
        {t.trip_id: t for job in jobs for t in job.trips},
    )
    groups = {trip.trip_id: group_of(job) for job in jobs for trip in job.trips}
    for block in setting.separate.blocks:
        run = tuple(trips[leg.trip_id] for leg in block.legs if leg.trip_id in trips)
        if len({groups[trip.trip_id] for trip in run}) > 1:
            groups |= dict.fromkeys((trip.trip_id for trip in run), group_of(Job((run,), (), 0)))
    numbers: dict[Hashable, int] = {}
    return {trip: numbers.setdefault(group, len(numbers)) for trip, group in groups.items()}


def _spans(setting: DaySetting, trip: Trip) -> Iterator[tuple[int, int, str, str]]:
    passed = {each.off: each.place for each in setting.operation.relief_points.within(trip)}
    stops = [(trip.start, trip.start_place), *sorted(passed.items()), (trip.end, trip.end_place)]
    return ((start, end, origin, goal) for (start, origin), (end, goal) in pairwise(stops))


def _tie(setting: DaySetting, jobs: Sequence[Job], segments: Segments) -> None:
    """Trips that the feed ties, and those that a kept block joins more tightly than we would."""
    operation, by_id = setting.operation, {trip.trip_id: trip for trip in segments.trips}
    tied = {(a.trip_id, b.trip_id) for job in jobs for a, b in pairwise(job.trips)}
    in_blocks = {
        pair
        for block in setting.separate.blocks
        for pair in pairwise(leg.trip_id for leg in block.legs if leg.trip_id)
    }
    group_of, mixed = make_scheduler(operation).group_of, set()
    for a, b in in_blocks:
        if a in by_id and group_of(Job(((by_id[a],),), (), 0)) != group_of(Job(((by_id[b],),), (), 0)):
            mixed.add(segments.records[segments.of_trip[a][0]]["group"])
    for a, b in sorted(tied | (in_blocks & setting.separate.given)):
        if a not in by_id:
            continue
        first, second = by_id[a], by_id[b]
        gap, places = second.start - first.end, (first.end_place, second.start_place, first.end)
        way = operation.deadheads.deadhead(*places)
        row, then = segments.records[segments.of_trip[a][-1]], segments.of_trip[b][0]
        is_ours = way and way[0] + row["layover"] <= gap and row["group"] not in mixed
        if (a, b) in tied or not is_ours:
            time, km = operation.deadheads.deadhead(*places, any_length=True) or (gap, 0.0)
            row["tied"], row["tied_time"], row["tied_km"] = then, min(time, gap), km
            row["may_charge"] = (a, b) not in tied


def _set_windows(setting: DaySetting, jobs: Sequence[Job], segments: Segments) -> None:
    operation, flexible = setting.operation, setting.operation.settings.flexible
    if setting.keeps_deadheads:
        shifts = [setting.separate.moved.get(trip, 0) for trip, _ in segments.keys]
        segments.records["earliest"] = segments.records["latest"] = shifts
        return
    minute = MOVING_WEIGHT * operation.crew.cost_of_second * MINUTE
    fixed = setting.locked_blocks | {job.first.trip_id for job in jobs if not job.bases}
    windows = find_windows(segments.trips, operation.tables.windows, setting.flex)
    for trip, window in zip(segments.trips, windows, strict=True):
        earliest, latest = (0, 0) if trip.trip_id in fixed else window.cut(flexible.alpha)
        own = segments.of_trip[trip.trip_id]
        segments.records["earliest"][own], segments.records["latest"][own] = (
            max(earliest, -trip.start),
            latest,
        )
        for name, end in (("per_earlier", earliest), ("per_later", latest)):
            segments.records[own[0]][name] = minute * window.cost(end, flexible) / max(abs(end), 1)
