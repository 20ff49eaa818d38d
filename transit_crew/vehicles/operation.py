"""All that holds for every day of a plan: places, times between them, depots, the fleet and relief points."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from transit_crew.model.places import Depot, Link, Relief, Stop
from transit_crew.model.tasks import Task
from transit_crew.model.trips import DayType, Timetable, Trip
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.network.depots import assume_depots
from transit_crew.network.geography import RoadMap
from transit_crew.network.hubs import find_hubs
from transit_crew.network.lines import OFF_LAND, LineMap
from transit_crew.network.places import Places
from transit_crew.network.reliefs import ReliefPoints
from transit_crew.network.stabling import Stabling
from transit_crew.network.terminals import find_terminals, locate_stops
from transit_crew.network.times import Deadheads, Travel
from transit_crew.vehicles.connections import Connections
from transit_crew.vehicles.evaluator import Evaluator
from transit_crew.vehicles.fleet import Fleet
from transit_crew.vehicles.layovers import Layovers
from transit_crew.vehicles.settings import VehicleSettings


@dataclass
class ServiceArea:
    """The trips of the planned days, with their stops and roads: what the feed alone shows."""

    timetable: Timetable
    days: Sequence[DayType]
    settings: VehicleSettings
    trips: list[Trip] = field(init=False)  # of all the days, each once

    def __post_init__(self) -> None:
        self.trips = list({trip.trip_id: trip for day in self.days for trip in day.trips}.values())
        self.stops, self.guessed_stops = locate_stops(self.timetable, self.trips)
        self.roads = RoadMap(self.timetable, [trip for trip in self.trips if trip.mode not in OFF_LAND])
        self.lines = LineMap(self.timetable, self.stops, self.trips)

    def assume_depots(self) -> tuple[Depot, ...]:
        """They depend on none of the user's tables, which may therefore name them."""
        trips = [trip for trip in self.trips if trip.kind == "trip"]
        return assume_depots(self.places(trips, (), (), ()), self.timetable, self.stops, self.days)

    def places(
        self, trips: Sequence[Trip], depots: Sequence[Depot], named: Iterable[str], links: Sequence[Link]
    ) -> Places:
        estimates = self.settings.estimates
        terminals = find_terminals(self.stops, trips, set(named), estimates.terminal_metres)
        return Places(self.stops, terminals, depots, trips, self.roads, self.lines, estimates, links)


class Operation:
    def __init__(
        self, area: ServiceArea, depots: Sequence[Depot], tables: UserTables, crew: CrewLimits
    ) -> None:
        self.timetable, self.settings = area.timetable, area.settings
        self.depots, self.tables, self.crew = tuple(depots), tables, crew
        links = [*(tables.deadheads or ()), *(tables.travel or ())]
        named = {place for link in links for place in (link.from_place, link.to_place)}
        named |= {relief.place for relief in tables.reliefs or ()} | {depot.depot_id for depot in depots}
        named |= {charger.place for charger in tables.chargers or ()}
        self.places = places = area.places(area.trips, depots, named, links)
        self.deadheads = Deadheads(places, tables.deadheads or ())
        self.travel = Travel(places, tables.travel or (), has_cars=crew.has_cars, lacks_cars=crew.lacks_cars)
        self.fleet = Fleet(depots, self.timetable.routes, self.settings, self.deadheads, self.travel, crew)
        # By terminal or depot. A table has one row for each at most.
        self.chargers = {places.terminal(charger.place): charger for charger in tables.chargers or ()}
        self.stabling = Stabling(self.depots, self.deadheads)
        self.layovers = Layovers(self.settings, self.fleet.route_layovers, area.days, self.deadheads)
        self.connections = Connections(self.deadheads, self.fleet.bases, self.settings)
        self.reliefs = self._assume_reliefs(area.trips) if tables.reliefs is None else tables.reliefs
        self.relief_points = ReliefPoints(self.reliefs, self.timetable, places, self.travel, crew)
        # Where every terminal is a relief point, no task holds more than one trip.
        is_scarce = tables.reliefs is not None and crew.longest_task < math.inf
        self.evaluator = Evaluator(
            self.connections, self.layovers, self.relief_points, is_relief_scarce=is_scarce
        )
        sites: dict[str, Stop | Depot] = {**area.stops, **{d.depot_id: d for d in depots if d.name}}
        self.names = {
            place: sites[place].name for place in places.index if place in sites and sites[place].name
        }

    def travel_areas(self, tasks: Sequence[Task]) -> list[set[str]]:
        """The sets of places within which one driver may work."""
        by_depot: dict[str, set[str]] = {}
        for task in tasks:
            by_depot.setdefault(task.depot, {task.depot}).update((task.start_place, task.end_place))
        areas = list(by_depot.values())
        return areas if self.crew.is_one_depot else [set().union(*areas)]

    def _assume_reliefs(self, trips: Sequence[Trip]) -> tuple[Relief, ...]:
        """Terminals, where trips end. A trip too long for one driver is also cut where it passes them."""
        terminal, calls = self.places.terminal, self.timetable.calls
        ends = {terminal(place) for trip in trips for place in (trip.start_place, trip.end_place)}
        passed = set()
        for trip in (trip for trip in trips if not self.crew.allows(trip.end - trip.start)):
            rows = [row for row in range(*trip.calls)[1:-1] if calls.stop_ids[calls.stop[row]] in ends]
            times = [trip.start, *(calls.arrival[rows] + trip.shift).tolist(), trip.end]
            if all(self.crew.allows(end - start) for start, end in pairwise(times)):
                passed |= {(calls.stop_ids[calls.stop[row]], trip.route_id) for row in rows}
        depots = sorted(depot.depot_id for depot in self.depots)
        hubs = find_hubs(trips, self.places, self.travel)
        return (
            *(
                Relief(place, mid_trip=False, is_hub=place in hubs)
                for place in dict.fromkeys([*depots, *sorted(ends)])
            ),
            *(Relief(place, route, is_hub=place in hubs) for place, route in sorted(passed)),
        )
