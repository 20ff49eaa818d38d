"""What a plan changes in its feed: block ids, times, and the copies of trips that those call for.

GTFS gives a trip one block_id and one set of times. A trip whose block or time differs between day types
therefore becomes several, each on a service of its own. The GTFS and TODS writers both work from this.

A day type whose dates have the same trips under other ids is first taken apart, into one for each set of ids.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from transit_crew.adapters.gtfs.same_trips import SameTrips
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.remembering import remembered
from transit_crew.model.trips import Service, Timetable, Trip

CLONE_MARK = "~"  # between a trip_id or service_id and the day type that its copy is for
_AS_READ = "unplanned"  # stands for a day type on dates that keep the feed's own blocks and times
_REACH = 731  # days either side of the plan that are looked at one by one

_OwnTrips = Mapping[str, Trip]  # by the plan's trip_id, the feed's trip on some dates


class _Working(NamedTuple):
    block_id: str
    shift: int  # seconds after the times in stop_times.txt


@dataclass(frozen=True, slots=True)
class Version:
    """A row of the new trips.txt."""

    trip_id: str
    service_id: str
    block_id: str
    shift: int  # seconds after the times in stop_times.txt
    day_types: tuple[str, ...] = field(default=(), compare=False)  # set where the trip has other versions
    of: str = field(default="", compare=False)  # the trip of the timetable

    def meets(self, other: "Version") -> bool:
        """False for two that are made for different days."""
        return not (self.day_types and other.day_types and set(self.day_types).isdisjoint(other.day_types))


@dataclass(frozen=True)
class Revision:
    plan: Plan  # with its day types taken apart: those below. One of dates outside the plan has no dates.
    versions: Mapping[str, list[Version]]  # by the feed's trip_id, what takes the place of a changed trip
    templates: frozenset[str]  # the trips of frequencies.txt among them
    services: Mapping[str, Service]  # those that are new
    on_day: Mapping[str, Mapping[str, Version]]  # by day type and the plan's trip_id
    block_ids: Mapping[str, Mapping[str, str]]  # by day type and the plan's block_id
    notes: tuple[str, ...]

    def needs_stop_times(self, trip_id: str) -> bool:
        return any(version.trip_id != trip_id or version.shift for version in self.versions[trip_id])


class FreshIds:
    """Hands out ids that nothing else has, in any letter case."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.casefold() for name in taken}

    def __call__(self, wanted: str) -> str:
        while wanted.casefold() in self._taken:
            wanted += "+"
        self._taken.add(wanted.casefold())
        return wanted


def timetable_of(plan: Plan) -> Timetable:
    if plan.timetable is None:
        raise InputError(Fault("this plan was read from a folder, without its feed", remedy="Plan the feed"))
    return plan.timetable


def trip_ids(timetable: Timetable) -> set[str]:
    ids = {name for trip in timetable.trips for name in (trip.trip_id, trip.template_id)}
    return ids.union(trip.trip_id for trip in timetable.unusable)


@remembered
def revise(plan: Plan) -> Revision:
    timetable = timetable_of(plan)
    plan, own_trips = _by_own_ids(plan, timetable)
    given = {trip.trip_id: trip.block_id for trip in timetable.trips}
    block_ids = {day.name: _name_blocks(day, given, own_trips[day.name]) for day in plan.days}
    workings = _workings(plan, timetable, block_ids, own_trips)
    calendar = _Calendar(plan, timetable, workings, own_trips)
    fresh = FreshIds(trip_ids(timetable))
    versions: dict[str, list[Version]] = defaultdict(list)
    on_day: dict[str, dict[str, Version]] = {day.name: {} for day in plan.days}
    cloned, templates = [], set()
    for trip in timetable.trips:
        groups: dict[_Working, list[str]] = {}
        for name in calendar.day_types(trip.service_id):
            groups.setdefault(workings[name][trip.trip_id], []).append(name)
        made: list[Version] = []
        for working, names in groups.items():
            trip_id = fresh(f"{trip.trip_id}{CLONE_MARK}{names[0]}") if made else trip.trip_id
            service_id = calendar.service_for(trip.service_id, names)
            days = tuple(names) if len(groups) > 1 else ()
            made.append(Version(trip_id, service_id, *working, days, trip.trip_id))
            for name in on_day.keys() & names:
                on_day[name][trip.trip_id] = made[-1]
        if made and (trip.template_id or made != [Version(trip.trip_id, trip.service_id, trip.block_id, 0)]):
            versions[trip.template_id or trip.trip_id] += made
            templates.add(trip.template_id)
            cloned += made[1:]
    templates.discard("")
    notes = _notes(cloned, templates, versions, calendar.dates_as_read)
    as_planned = {
        day.name: {planned: on_day[day.name][own.trip_id] for planned, own in own_trips[day.name].items()}
        for day in plan.days
        if day.dates
    }
    return Revision(
        plan, dict(versions), frozenset(templates), calendar.new_services, as_planned, block_ids, tuple(notes)
    )


def _by_own_ids(plan: Plan, timetable: Timetable) -> tuple[Plan, Mapping[str, _OwnTrips]]:
    """The first date's part of a day type keeps the name, and each other is named for its own first date."""
    same, fresh = SameTrips(timetable), FreshIds(day.name for day in plan.days)
    days, own_trips, other_dates = [], {}, dict(plan.other_dates)
    for day in plan.days:
        parts: dict[frozenset[str], list[date]] = defaultdict(list)
        for on in (*day.dates, *(on for on, name in plan.other_dates.items() if name == day.name)):
            parts[same.running(on)].append(on)
        planned = same.running(day.dates[0])
        for services, dates in parts.items():
            name = day.name if services == planned else fresh(f"{day.name}-{dates[0]:%Y%m%d}")
            days.append(replace(day, name=name, dates=tuple(on for on in dates if on in day.dates)))
            own_trips[name] = same.counterparts(planned, services)
            other_dates |= {on: name for on in dates if on not in day.dates}
    return replace(plan, days=tuple(days), other_dates=other_dates), own_trips


def _name_blocks(day: DayPlan, given: Mapping[str, str], own_trips: _OwnTrips) -> dict[str, str]:
    """What the exports call each block.

    A block of the feed that visits the depot is several of ours, on one vehicle. There it stays one.
    A block that has its name from the feed takes the name that the feed has for it on these dates.
    """
    vehicles = {block.block_id: block.vehicle_id for block in day.blocks}
    names = {}
    for block in day.blocks:
        whole = block.block_id.rpartition(".")[0]
        is_part = {given[leg.trip_id] for leg in block.legs if leg.kind == "trip"} == {whole}
        names[block.block_id] = (
            whole if is_part and vehicles.get(whole) == block.vehicle_id else block.block_id
        )
    own = {given[planned]: trip.block_id for planned, trip in own_trips.items() if trip.block_id}
    fresh = FreshIds(own.values())
    renamed = {name: own.get(name) or fresh(name) for name in dict.fromkeys(names.values())}
    return {block_id: renamed[name] for block_id, name in names.items()}


def _workings(
    plan: Plan,
    timetable: Timetable,
    block_ids: Mapping[str, Mapping[str, str]],
    own_trips: Mapping[str, _OwnTrips],
) -> dict[str, dict[str, _Working]]:
    as_read = {trip.trip_id: _Working(trip.block_id, trip.shift) for trip in timetable.trips}
    workings = {_AS_READ: as_read}
    for day in plan.days:
        names, own = block_ids[day.name], own_trips[day.name]
        workings[day.name] = {
            own[trip].trip_id: _Working(names[block.block_id], own[trip].shift + day.moved.get(trip, 0))
            for block in day.blocks
            for trip in (leg.trip_id for leg in block.legs if leg.kind == "trip")
        }
    return workings


class _Calendar:
    """Which day type's blocks each service takes on each date, planned or not."""

    def __init__(
        self,
        plan: Plan,
        timetable: Timetable,
        workings: Mapping[str, Mapping[str, _Working]],
        own_trips: Mapping[str, _OwnTrips],
    ) -> None:
        self.new_services: dict[str, Service] = {}
        self.dates_as_read: list[date] = []
        self._services, self._workings = timetable.services, workings
        self._fresh = FreshIds(timetable.services)
        self._parts: dict[tuple[str, tuple[str, ...]], str] = {}
        self._trips: dict[str, list[Trip]] = defaultdict(list)
        for trip in timetable.trips:
            self._trips[trip.service_id].append(trip)
        self._planned = {
            name: frozenset(trip.service_id for trip in trips.values()) for name, trips in own_trips.items()
        }
        self._takes: dict[str, dict[date, str]] = defaultdict(dict)
        known = {**plan.other_dates, **{on: day.name for on, day in plan.calendar.items()}}
        self._dates = self._dates_to_look_at(plan)
        borrowed: dict[frozenset[str], dict[str, str]] = {}
        for on in self._dates:
            if (name := known.get(on)) and name in self._planned:
                takes = dict.fromkeys(self._planned[name], name)
            else:
                running = self._running(on)
                takes = borrowed[running] = borrowed.get(running) or self._borrow(running)
                self.dates_as_read += [on] * (_AS_READ in takes.values())
            for service_id, taken in takes.items():
                self._takes[service_id][on] = taken
        self._day_types = {service_id: _by_use(takes.values()) for service_id, takes in self._takes.items()}

    def day_types(self, service_id: str) -> list[str]:
        """The most used first; none for a service that the plan does not touch."""
        return self._day_types.get(service_id, [])

    def service_for(self, service_id: str, names: list[str]) -> str:
        """The service that runs on those of its dates that take these day types' blocks."""
        if len(names) == len(self._day_types[service_id]):
            return service_id
        key = (service_id, tuple(names))
        if key not in self._parts:
            self._parts[key] = self._fresh(CLONE_MARK.join([service_id, *names]))
            self.new_services[self._parts[key]] = self._part(service_id, names)
        return self._parts[key]

    def _running(self, on: date) -> frozenset[str]:
        return frozenset(name for name in self._trips if self._services[name].runs_on(on))

    def _dates_to_look_at(self, plan: Plan) -> list[date]:
        first, last = min(plan.calendar).toordinal() - _REACH, max(plan.calendar).toordinal() + _REACH
        ordinals = {on.toordinal() for on in plan.calendar}
        for service in map(self._services.__getitem__, frozenset().union(*self._planned.values())):
            ordinals.update(on.toordinal() for on in service.added | service.removed)
            if service.start and service.end:
                ordinals.update(
                    range(max(service.start.toordinal(), first), min(service.end.toordinal(), last) + 1)
                )
        return [date.fromordinal(ordinal) for ordinal in sorted(ordinals)]

    def _borrow(self, running: frozenset[str]) -> dict[str, str]:
        """A mix of services that was not planned takes the blocks of the day types most like it."""

        def unlikeness(name: str) -> int:
            return sum(len(self._trips[service_id]) for service_id in self._planned[name] ^ running)

        takes: dict[str, str] = {}
        for name in sorted(self._planned, key=unlikeness):
            takes = dict.fromkeys(self._planned[name] & running, name) | takes
        return dict.fromkeys(takes, _AS_READ) if takes and self._mixes_blocks(running, takes) else takes

    def _mixes_blocks(self, running: frozenset[str], takes: Mapping[str, str]) -> bool:
        """Whether a block_id would hold trips that neither a day type nor the feed puts on one bus."""
        sources: dict[str, list[str]] = {}
        for service_id in running:
            taken = self._workings[takes.get(service_id, _AS_READ)]
            for trip in self._trips[service_id]:
                working = taken[trip.trip_id]
                if working.block_id:
                    names = sources.get(working.block_id, self._workings)
                    agreeing = [name for name in names if self._workings[name].get(trip.trip_id) == working]
                    if not agreeing:
                        return True
                    sources[working.block_id] = agreeing
        return False

    def _part(self, service_id: str, names: list[str]) -> Service:
        """A weekday goes to the day type that is usual on it; other dates become exceptions."""
        whole, takes = self._services[service_id], self._takes[service_id]
        usual = {
            weekday: _by_use(name for on, name in takes.items() if on.weekday() == weekday)
            or self._day_types[service_id]
            for weekday in whole.weekdays
        }
        weekdays = frozenset(weekday for weekday, ranked in usual.items() if ranked[0] in names)
        rule = Service(weekdays, whole.start, whole.end) if weekdays else Service()
        by_rule = frozenset(filter(rule.runs_on, self._dates))
        wanted = frozenset(on for on, name in takes.items() if name in names)
        return replace(rule, added=wanted - by_rule, removed=by_rule - wanted)


def _by_use(names: Iterable[str]) -> list[str]:
    return [name for name, _ in Counter(names).most_common()]


def _notes(
    cloned: list[Version],
    templates: Collection[str],
    versions: Mapping[str, list[Version]],
    dates: list[date],
) -> Iterable[str]:
    if templates:
        copies = [version for template in sorted(templates) for version in versions[template]]
        yield (
            f"In the GTFS and TODS exports, {len(templates):,} of the trips of frequencies.txt are cloned "
            f"into {len(copies):,} trips with times and blocks of their own, such as {copies[0].trip_id}."
        )
    if cloned:
        yield (
            "In the GTFS and TODS exports, trips whose blocks or times differ by day are cloned: "
            f"{len(cloned):,} added, such as {cloned[0].trip_id}."
        )
    if dates:
        yield (
            f"On some dates outside the plan ({len(dates):,}, from {dates[0]}), other trips run too and "
            "would clash with the new blocks. There the exports keep the feed's own blocks and times."
        )
