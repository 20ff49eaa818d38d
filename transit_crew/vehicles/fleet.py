"""Where vehicles are kept, how many there may be, and which work each may do."""

import difflib
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from transit_crew.model.clock import seconds
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Depot
from transit_crew.model.trips import Route, Trip
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.network.stabling import longest_pull
from transit_crew.network.times import Deadheads, Travel
from transit_crew.vehicles.settings import VehicleSettings, VehicleType


@dataclass(frozen=True)
class Base:
    """The vehicles of one type at one depot."""

    depot: str
    vehicle_type: str = ""
    turn: int = 0  # at the depot between two blocks
    max_seconds: float = math.inf  # of a block
    max_km: float = math.inf


@dataclass(frozen=True)
class Quota:
    """The most vehicles that some bases may have together: a depot's capacity, or a type's count."""

    name: str
    bases: frozenset[int]
    most: int


def excess(quotas: Iterable[Quota], bases: Iterable[int]) -> int:
    """The vehicles too many, given the base of each."""
    used = Counter(bases)
    return sum(max(sum(used[base] for base in quota.bases) - quota.most, 0) for quota in quotas)


def remaining(quotas: Iterable[Quota], bases: Iterable[int]) -> list[Quota]:
    """What is left once vehicles of these bases are counted."""
    used = Counter(bases)
    return [Quota(q.name, q.bases, max(q.most - sum(used[base] for base in q.bases), 0)) for q in quotas]


class Fleet:
    def __init__(
        self,
        depots: Sequence[Depot],
        routes: Mapping[str, Route],
        settings: VehicleSettings,
        deadheads: Deadheads,
        travel: Travel,
        crew: CrewLimits,
    ) -> None:
        self.depots = {depot.depot_id: depot for depot in depots}
        self._deadheads, self._travel, self._crew = deadheads, travel, crew
        self.groups = _find_groups(settings, routes)
        self.route_layovers = _find_layovers(settings, routes)
        types = settings.types or {"": VehicleType()}
        self.type_routes = {
            name: None if kind.routes is None else _find_routes(kind.routes, routes, f"types.{name}.routes")
            for name, kind in types.items()
        }
        self.route_kwh = {  # by type and route_id, before any factor
            name: {
                route: kwh
                for key, kwh in kind.route_kwh_per_km.items()
                for route in _find_routes((key,), routes, f"types.{name}.route_kwh_per_km")
            }
            for name, kind in types.items()
        }
        for name, kind in types.items():
            _require_known(kind.depots or (), list(self.depots), f"types.{name}.depots", "depot")
        self.bases = tuple(
            _make_base(depot, name, kind, settings)
            for depot in self.depots
            for name, kind in types.items()
            if kind.depots is None or depot in kind.depots
        )
        self.base_numbers = {(base.depot, base.vehicle_type): at for at, base in enumerate(self.bases)}
        self.quotas = tuple(
            Quota(
                name, frozenset(n for n, base in enumerate(self.bases) if getattr(base, key) == value), most
            )
            for name, key, value, most in [
                *((f"depot {depot.depot_id}", "depot", depot.depot_id, depot.capacity) for depot in depots),
                *((f"vehicle type {name}", "vehicle_type", name, kind.count) for name, kind in types.items()),
            ]
            if most is not None
        )
        self.strays: set[str] = set()  # routes that no depot lists, or whose mode has none
        self._known: dict[tuple[object, ...], tuple[int, ...]] = {}

    def bases_for(self, trips: Sequence[Trip]) -> tuple[int, ...]:
        """Those that may run all these trips in a row."""
        key = tuple((t.route_id, t.mode, t.kind, t.start_place, t.end_place, t.end - t.start) for t in trips)
        if key not in self._known:
            bases = self._reaching(trips, self._of_type(trips))
            self._known[key] = tuple(self._workable(trips, self._of_depot(trips, bases)))
        return self._known[key]

    def _of_type(self, trips: Sequence[Trip]) -> list[int]:
        routes = {trip.route_id for trip in trips if trip.kind == "trip"}
        types = {name for name, served in self.type_routes.items() if served is None or routes <= served}
        bases = [number for number, base in enumerate(self.bases) if base.vehicle_type in types]
        if not bases:
            what = "this route" if len(routes) == 1 else "all the routes of a kept block or of tied trips"
            remedy = "Widen a type's `routes` or `depots`" + ", or use --blocks rebuild" * (len(routes) > 1)
            raise InputError(
                Fault(f"no vehicle type may serve {what}", "", None, ", ".join(sorted(routes)), remedy)
            )
        return bases

    def _reaching(self, trips: Sequence[Trip], bases: list[int]) -> list[int]:
        reaching = [base for base in bases if self._pulls(trips, base) < math.inf]
        if not reaching:
            places = dict.fromkeys([trips[0].start_place, trips[-1].end_place])
            problem = f"no depot has a known way to trip {trips[0].trip_id} and back"
            remedy = "Give the times between a depot and these places with --deadheads"
            raise InputError(Fault(problem, value=", ".join(places), remedy=remedy))
        return reaching

    def _of_depot(self, trips: Sequence[Trip], bases: list[int]) -> list[int]:
        """The depots that serve most of the trips. If none serves any, the nearest does."""
        depots = {base: self.depots[self.bases[base].depot] for base in bases}
        own = [base for base in bases if depots[base].depot_id == trips[0].start_place]
        if own and trips[0].kind == "extra":
            return own
        of_mode = [base for base in bases if depots[base].mode in ("", trips[0].mode)]
        served = {
            base: sum(not depots[base].routes or trip.route_id in depots[base].routes for trip in trips)
            for base in of_mode
        }
        if most := max(served.values(), default=0):
            return [base for base in of_mode if served[base] == most]
        self.strays.update(trip.route_id for trip in trips if trip.kind == "trip")
        nearest = depots[min(of_mode or bases, key=lambda base: self._pulls(trips, base))]
        return [base for base in bases if depots[base] is nearest]

    def _workable(self, trips: Sequence[Trip], bases: list[int]) -> list[int]:
        """Leave out the depots that are out of a driver's or a vehicle's reach, unless that leaves none."""
        for is_fit in (self._is_workable, self._is_near) if len(bases) > 1 else ():
            bases = [base for base in bases if is_fit(trips, self.bases[base].depot)] or bases
        return bases

    def _is_near(self, trips: Sequence[Trip], depot: str) -> bool:
        """Or else a vehicle would cross a whole region, by times that nobody gave, to save another."""
        longest = longest_pull(self._deadheads.places.estimates, trips[0].mode)
        for place, at in ((trips[0].start_place, trips[0].start), (trips[-1].end_place, trips[-1].end)):
            way = self._deadheads.deadhead(place, depot, at)
            if way and (way[0] <= longest or not self._deadheads.is_assumed(place, depot, at)):
                return True
        return False

    def _is_workable(self, trips: Sequence[Trip], depot: str) -> bool:
        allows, travel = self._crew.allows, self._travel.longest
        for trip in trips:
            out, back = travel(depot, trip.start_place), travel(trip.end_place, depot)
            if allows(trip.end - trip.start) and not (
                allows(trip.end - trip.start, out + back) and allows(max(out, back), max(out, back))
            ):
                return False
        return True

    def _pulls(self, trips: Sequence[Trip], base: int) -> float:
        depot = self.bases[base].depot
        out, back = self._deadheads.pull_out(trips[0], depot), self._deadheads.pull_in(trips[-1], depot)
        return math.inf if out is None or back is None else out + back


def _make_base(depot: str, name: str, kind: VehicleType, settings: VehicleSettings) -> Base:
    turn = settings.depot_turn_minutes if kind.depot_turn_minutes is None else kind.depot_turn_minutes
    minutes = kind.max_block_minutes or settings.max_block_minutes
    km = kind.max_block_km or settings.max_block_km or math.inf
    return Base(depot, name, seconds(turn), seconds(minutes) if minutes else math.inf, km)


def _find_layovers(settings: VehicleSettings, routes: Mapping[str, Route]) -> dict[str, str]:
    """By route_id, its key in `route_layovers`."""
    keys: dict[str, str] = {}
    for key in settings.route_layovers:
        for route in sorted(_find_routes((key,), routes, "route_layovers")):
            if keys.setdefault(route, key) != key:
                problem = f"vehicles.route_layovers has route {route} twice, as {keys[route]} and as {key}"
                raise InputError(Fault(problem, remedy="Keep one of them"))
    return keys


def _find_groups(settings: VehicleSettings, routes: Mapping[str, Route]) -> dict[str, str]:
    """Each grouped route's group."""
    groups: dict[str, str] = {}
    for name, members in settings.groups.items():
        for route in sorted(_find_routes(members, routes, f"groups.{name}")):
            if groups.setdefault(route, name) != name:
                problem = f"a route is in both `vehicles.groups.{groups[route]}` and `vehicles.groups.{name}`"
                raise InputError(Fault(problem, value=route, remedy="Keep it in one"))
    return groups


def _find_routes(names: Sequence[str], routes: Mapping[str, Route], key: str) -> frozenset[str]:
    """A route_id beats another route's name."""
    _require_known(names, [*routes, *(route.name for route in routes.values())], key, "route")
    by_name = {
        route.route_id for route in routes.values() if route.name in names and route.name not in routes
    }
    return frozenset(by_name | (set(names) & set(routes)))


def _require_known(names: Iterable[str], known: list[str], key: str, noun: str) -> None:
    faults = []
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean {close[0]!r}?" if close else f"Use one such as {known[0]!r}"
            faults.append(Fault(f"`vehicles.{key}` names an unknown {noun}", value=name, remedy=remedy))
    if faults:
        raise InputError(*faults)
