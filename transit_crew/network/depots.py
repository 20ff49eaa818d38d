"""Depots: the user's, checked against the feed, or assumed ones for a feed that comes without any."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from transit_crew.model.clock import seconds
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Depot, Stop
from transit_crew.model.trips import DayType, Timetable, Trip
from transit_crew.network.garages import find_garages
from transit_crew.network.geography import Floats, in_space
from transit_crew.network.lines import OFF_LAND
from transit_crew.network.places import Places
from transit_crew.network.stabling import longest_pull

_BUSY_SHARE = 0.1  # a terminal with this share of the trips' ends needs a depot within reach
_HEADROOM = 0.9  # routes do not divide evenly, so areas are aimed a little under the most trips
_NO_WAY = 1e9
_SAME_PLACE_KM = 1
_FAR_KM = 300


def place_depots(
    depots: Sequence[Depot], timetable: Timetable, file: str, *, has_deadheads: bool
) -> tuple[Depot, ...]:
    """A depot whose id is a stop_id is that stop. Raises InputError for those that must be mistakes."""
    stops = timetable.stops
    points = in_space((stop.lat for stop in stops.values()), (stop.lon for stop in stops.values()))
    modes = sorted(
        {"bus", *(route.mode for route in timetable.routes.values()), *(t.mode for t in timetable.trips)}
    )
    faults = []
    for depot in depots:
        km = np.linalg.norm(points - in_space([depot.lat], [depot.lon]), axis=1)
        nearest = min(km[~np.isnan(km)], default=0)
        problem = remedy = ""
        if depot.mode and depot.mode not in modes:
            problem, remedy = (
                f"has the unknown mode {depot.mode!r}",
                f"Leave it blank, or use {' or '.join(modes)}",
            )
        elif depot.depot_id in stops:
            if (away := km[list(stops).index(depot.depot_id)]) > _SAME_PLACE_KM:
                problem = (
                    f"has the id of the stop {stops[depot.depot_id].name}, which is {away:,.0f} km from it"
                )
                remedy = "Give the depot another id, or leave its lat and lon blank if it is at that stop"
        elif math.isnan(depot.lat) and not has_deadheads:
            problem = "has no lat and lon"
            remedy = "Give them, use a stop_id as its depot_id, or give its times with --deadheads"
        elif nearest > _FAR_KM and not has_deadheads:
            problem = f"is {nearest:,.0f} km from the nearest stop"
            remedy = "Are lat and lon swapped, or is a minus missing? If not, give its times with --deadheads"
        if problem:
            faults.append(Fault(f"depot {depot.depot_id} {problem}", file, remedy=remedy))
    if faults:
        raise InputError(*faults)
    sites = (stops.get(depot.depot_id, depot) for depot in depots)
    return tuple(
        replace(depot, lat=site.lat, lon=site.lon) for depot, site in zip(depots, sites, strict=True)
    )


def assume_depots(
    places: Places, timetable: Timetable, stops: Mapping[str, Stop], days: Sequence[DayType]
) -> tuple[Depot, ...]:
    """Each mode, agency and network gets its own depots, at the feed's garages or else at terminals.

    A large one is first divided into areas, by route.
    """
    by_mode: dict[str, dict[str, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    load: dict[str, int] = {}
    for day in days:
        trips = [trip for trip in day.trips if trip.kind == "trip"]
        for trip in trips:
            by_mode[trip.mode][trip.route_id].append(trip)
        for route, count in Counter(trip.route_id for trip in trips).items():
            load[route] = max(load.get(route, 0), count)

    garages, operators = find_garages(timetable, days), _find_operators(timetable, days)
    sites: list[Depot] = []
    for mode, routes in sorted(by_mode.items()):
        middles = {route: _middle(places, routes[route]) for route in sorted(routes)}
        fleets: dict[tuple[str, int], list[str]] = defaultdict(list)
        for route in middles:
            fleets[operators.get(route, ""), _network(places, routes[route][0])].append(route)
        most = places.estimates.depot_trips
        areas = [area for fleet in fleets.values() for area in _divide(fleet, middles, load, most)]
        for area in areas:
            served = tuple(sorted(area)) if len(areas) > 1 else ()
            trips = [trip for route in area for trip in routes[route]]
            own = sorted(garages.intersection(p for t in trips for p in (t.start_place, t.end_place)))
            for stop in (stops[place] for place in (*own, *_choose_sites(places, trips, own))):
                kept = mode if len(by_mode) > 1 else ""
                sites.append(Depot(stop.stop_id, stop.lat, stop.lon, stop.name, None, kept, served))
    at_garages = [_as_one([site for site in sites if site.depot_id == stop]) for stop in sorted(garages)]
    sites = [site for site in sites if site.depot_id not in garages]
    assumed = (
        replace(site, depot_id=name, name=f"Depot at {site.name or site.depot_id}")
        if math.isfinite(site.lat)
        else site  # the terminal itself
        for name, site in zip(_free_names(len(sites), stops), sites, strict=True)
    )
    return (*filter(None, at_garages), *assumed)


def _as_one(shares: Sequence[Depot]) -> Depot | None:
    """A garage that several fleets use."""
    if not shares:
        return None
    routes = {route for share in shares for route in share.routes} if all(s.routes for s in shares) else ()
    mode = shares[0].mode if len({share.mode for share in shares}) == 1 else ""
    return replace(shares[0], mode=mode, routes=tuple(sorted(routes)))


def _find_operators(timetable: Timetable, days: Sequence[DayType]) -> dict[str, str]:
    """Each route's agency. Those that share vehicles in the feed itself are one."""
    agencies = {route.route_id: route.agency_id for route in timetable.routes.values()}
    if "" in agencies.values():  # only a feed of one agency may leave it out
        return {}
    shared = DisjointSet(agencies.values())
    for day in days:
        of_trip = {trip.trip_id: agencies[trip.route_id] for trip in day.trips if trip.route_id in agencies}
        of_block: dict[str, str] = {}
        for trip in (trip for trip in day.trips if trip.block_id and trip.trip_id in of_trip):
            shared.merge(of_block.setdefault(trip.block_id, of_trip[trip.trip_id]), of_trip[trip.trip_id])
        for a, b in timetable.ties:
            if a in of_trip and b in of_trip:
                shared.merge(of_trip[a], of_trip[b])
    return {route: shared[agency] for route, agency in agencies.items()}


def _network(places: Places, trip: Trip) -> int:
    """Of one mode, vehicles cannot pass between trips with different numbers."""
    if np.isnan(places.points[places.index[trip.start_place], 0]):
        return 0
    if lines := places.lines.by_mode.get(trip.mode):
        return int(lines.network[lines.index[trip.start_place]])
    return int(places.shore[places.index[trip.start_place]])


def _free_names(count: int, stops: Mapping[str, Stop]) -> list[str]:
    stem = "depot"
    while any(stop == stem or stop.startswith(f"{stem}-") for stop in stops):
        stem = f"bus-{stem}" if stem == "depot" else f"{stem}_"
    width = len(str(count))
    return [stem] if count == 1 else [f"{stem}-{number + 1:0{width}d}" for number in range(count)]


def _middle(places: Places, trips: Sequence[Trip]) -> Floats:
    ends = [places.index[place] for trip in trips for place in (trip.start_place, trip.end_place)]
    return np.asarray(np.nan_to_num(places.points[ends]).mean(axis=0))


def _divide(
    routes: list[str], middles: Mapping[str, Floats], load: Mapping[str, int], most: int
) -> Iterator[list[str]]:
    """Cut the routes in two across their longest extent, until no area has more than `most` trips."""
    weights = np.array([load[route] for route in routes])
    if weights.sum() <= most or len(routes) == 1:
        yield routes
        return
    points = np.array([middles[route] for route in routes])
    points -= np.average(points, axis=0, weights=weights)
    axis = np.linalg.eigh((points.T * weights) @ points)[1][:, -1]
    order = np.argsort((points @ axis * np.sign(axis[np.abs(axis).argmax()])).round(6), kind="stable")
    areas = math.ceil(weights.sum() / (most * _HEADROOM))
    wanted = weights.sum() * (areas // 2) / areas
    cut = int(np.abs(weights[order].cumsum()[:-1] - wanted).argmin()) + 1
    for side in (order[:cut], order[cut:]):
        yield from _divide([routes[route] for route in side], middles, load, most)


def _choose_sites(places: Places, trips: Sequence[Trip], garages: Sequence[str]) -> list[str]:
    """Few terminals beside the garages, such that every trip has an end within reach of one.

    So has every busy terminal, and none is too far from one for a vehicle to be stabled there.
    """
    ways = Counter((places.index[trip.start_place], places.index[trip.end_place]) for trip in trips)
    use: Counter[int] = Counter()
    for (start, end), count in ways.items():
        use[start] += count
        use[end] += count
    terminals = sorted(use)
    needs = [*ways, *((place, place) for place in terminals if use[place] >= _BUSY_SHARE * 2 * len(trips))]
    away = np.minimum(places.running[terminals], _NO_WAY)
    starts, ends = np.array(needs).T
    reach = min(seconds(places.estimates.depot_reach_minutes), _NO_WAY / 2)
    longest: float = longest_pull(places.estimates, trips[0].mode)
    longest = longest if trips[0].mode in OFF_LAND else max(longest, reach)
    if garages:  # the operator's own choice of site is not second-guessed
        reach = max(longest, reach)
    by_road = np.nan_to_num(places.driving[terminals], posinf=0)
    slower = np.maximum(away, by_road)  # a quick train does not bring its drivers' base any nearer
    is_in_reach = np.minimum(slower[:, starts], slower[:, ends]) <= reach
    covers = np.hstack([is_in_reach, away[:, terminals] <= longest])
    given = [terminals.index(places.index[garage]) for garage in garages]
    covers = covers[:, ~covers[given].any(axis=0)]
    away, weights = away[:, terminals], np.array([use[place] for place in terminals])

    def best_beside(others: list[int]) -> int:
        """The site that covers most of what the others do not, and then shortens the way to the trips."""
        newly = covers[:, ~covers[others].any(axis=0)].sum(axis=1)
        best = np.flatnonzero(newly == newly.max())
        distance = np.minimum(away[best], away[others + given].min(axis=0, initial=_NO_WAY)) @ weights
        return int(best[distance.round().argmin()])

    sites: list[int] = []
    while not covers[sites].any(axis=0).all():
        sites.append(best_beside(sites))
    for _ in range(2 * len(sites)):  # each in turn moves to a better place, or goes if it is not needed
        sites.pop(0)
        if not covers[sites].any(axis=0).all():
            sites.append(best_beside(sites))
    return [places.ids[terminals[site]] for site in sorted(sites)]
