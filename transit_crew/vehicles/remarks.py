"""What the vehicle stage tells the scheduler: its assumptions and warnings, in sentences."""

from collections.abc import Iterator, Sequence

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.network.lines import OFF_ROAD
from transit_crew.network.listed_pairs import ALL_PAIRS_UP_TO, NEAREST
from transit_crew.vehicles.jobs import FeedFaults
from transit_crew.vehicles.operation import Operation, ServiceArea

_MUCH_EMPTY = 0.4  # of platform time, of which layovers take a part too
_LONGEST_SPUR_KM = 5
_EXAMPLES = 3
_EXAMPLE_CHARACTERS = 150


def name_some(examples: Sequence[str]) -> str:
    unique = list(dict.fromkeys(examples))
    shown = max(min(_EXAMPLES, _EXAMPLE_CHARACTERS // len(unique[0])), 1)
    return "; ".join(unique[:shown]) + (f"; and {len(unique) - shown:,} more" if unique[shown:] else "")


def _correct(table: str) -> str:
    return f"Correct assumed/{table}.csv and pass it with --{table}."


def refuse_faulty_blocks(found: FeedFaults) -> None:
    remedy = "Correct its block_id or times, leave out --strict to have it repaired, or use --blocks rebuild"
    faults = [f"trips overlap in {link}" for link in found.overlaps]
    faults += [f"modes are mixed in {block}" for block in found.mixed]
    if faults:
        raise InputError(*(Fault(fault, "trips.txt", remedy=remedy) for fault in dict.fromkeys(faults)))


def list_assumptions(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    tables, settings = operation.tables, operation.settings
    if tables.depots is None:
        yield f"{_describe_depots(operation)} {_correct('depots')}"
    blocks = [block for day in days for block in day.blocks]
    if away := [_name(operation, place) for block in blocks for place in _stabled_at(operation, block)]:
        yield (
            f"Vehicles that start or end far from their own depot are stabled at another: {name_some(away)}. "
            "Nothing checks that one is there the next morning."
        )
    if standby := [block.block_id for block in blocks if block.is_standby]:
        yield (
            "Extra work that starts and ends at one depot is standby, with no vehicle: "
            f"{name_some(standby)}. If it needs one, give the stop at which it starts."
        )
    dead = [leg for day in days for block in day.blocks for leg in block.legs if not leg.trip_id]
    if any(operation.deadheads.is_assumed(leg.start_place, leg.end_place, leg.start) for leg in dead):
        which = "Deadhead times" + " that your table does not correct" * (tables.deadheads is not None)
        speed = f"from distances, at {settings.estimates.town_kmh:g} km/h in town, and "
        has_distances = any(leg.km for leg in dead)
        yield f"{which} are estimated {speed * has_distances}from the timetable. {_correct('deadheads')}"
    links = (link for day in days for link in day.case.travel)
    if modes := {link.mode for link in links if operation.travel.is_assumed(link.from_place, link.to_place)}:
        rides = " or ".join(sorted(modes & OFF_ROAD))
        how = f"on foot, by car, or by {rides} after an average wait" if rides else "on foot or by car"
        if not operation.crew.has_cars:
            how = "on foot" + f", or by {rides} after an average wait" * bool(rides)
        which = "Drivers' travel times" + " that your table lacks" * (tables.travel is not None)
        yield f"{which} are estimated, {how}. {_correct('travel')}"
    most = max((len(area) for day in days for area in operation.travel_areas(day.case.tasks)), default=0)
    if most > ALL_PAIRS_UP_TO:
        yield (
            f"With {most:,} places to travel between, a driver goes from each only to the depots and to "
            f"the {NEAREST} nearest. Add any other journey to assumed/travel.csv and pass it with --travel."
        )
    if tables.reliefs is None:
        yield f"Drivers may change at depots and terminals, the busiest first. {_correct('reliefs')}"
    has_built = any(day.figures["kept_trips"] < len(day.trips) for day in days)
    if has_built and operation.layovers.is_assumed:
        layover = settings.layover
        less = ", or what the feed's block gives that trip if less" * bool(operation.layovers.shorter)
        which = " that `route_layovers` does not set" * bool(settings.route_layovers)
        yield (
            f"In blocks that are built, a layover{which} is at least {layover.share:.0%} "
            f"of the trip before it, from {layover.min_minutes:g} to {layover.ceiling:g} min{less}. "
            "Set `vehicles.layover` in --config."
        )


def _name(operation: Operation, place: str) -> str:
    return operation.names.get(place, place)


def _stabled_at(operation: Operation, block: Block) -> list[str]:
    ends, index = (block.legs[0].start_place, block.legs[-1].end_place), operation.places.index
    return [place for place in ends if index[place] != index[block.depot]]


def _describe_depots(operation: Operation) -> str:
    depots = operation.depots
    sites = name_some(
        [
            (depot.name.removeprefix("Depot at ") or depot.depot_id)
            + f" ({depot.mode})" * bool(depot.mode)
            + " (the feed's garage)" * (depot.depot_id in operation.timetable.closed_stops)
            for depot in depots
        ]
    )
    if len(depots) == 1:
        return f"One depot is assumed, at {sites}."
    by_route = ", each with its own routes" * any(depot.routes for depot in depots)
    routes = operation.timetable.routes
    agencies = {frozenset(routes[route].agency_id for route in d.routes) for d in depots if d.routes}
    apart = " Agencies share no vehicle, unless the feed's blocks do." * (len(agencies) > 1)
    return f"{len(depots)} depots are assumed{by_route}, at {sites}.{apart}"


def _feed_faults(found: FeedFaults) -> list[tuple[str, list[str]]]:
    kinds = {
        "Trips overlap in the feed's blocks, and the later one is blocked afresh": found.overlaps,
        "Blocks of the feed that mix modes are split by mode": found.mixed,
        "Your deadhead times do not allow links of the feed's blocks, which are cut": found.too_far,
        "Links of the feed's blocks are kept, though too tight at the assumed speed": found.tight,
        "Ties of transfers.txt cannot be kept": found.loose_ties,
    }
    return [(what, list(dict.fromkeys(links))) for what, links in kinds.items() if links]


def list_feed_faults(found: FeedFaults) -> Iterator[tuple[str, str]]:
    return ((what, link) for what, links in _feed_faults(found) for link in links)


def list_warnings(
    area: ServiceArea, operation: Operation, days: Sequence[VehicleDay], found: FeedFaults
) -> Iterator[str]:
    for what, links in _feed_faults(found):
        rest = " in assumed/feed_faults.csv" if (listed := name_some(links)).endswith(" more") else ""
        yield f"{what}: {listed}{rest}."
    strays = sorted(operation.fleet.strays) if operation.tables.depots else []
    trips = {trip.trip_id: trip for day in days for trip in day.trips}.values()
    untimed = {place for trip in trips for place in operation.relief_points.interpolated(trip)}
    movable = (day for day in days if "fixed_times" in day.figures and "separate" not in day.figures)
    unmoved = [day.name for day in movable if day.figures["kept_trips"]]
    for examples, sentence in (
        (unmoved, "The feed's blocks are kept, and do not move, on {}. Use --blocks rebuild to move them."),
        (strays, "No depot serves these routes or their mode, so the nearest one does: {}."),
        (area.guessed_stops, "Terminals without a position are placed at their station or next stop: {}."),
        (
            sorted(untimed),
            "Times that the feed leaves blank are interpolated at relief points: {}.",
        ),
        (
            list(_pooled(operation, days)),
            "Agencies share vehicles: {}. To keep them apart, give each depot its `routes`, "
            "or set `vehicles.groups`.",
        ),
        (
            list(_off_the_line(operation, days)),
            "No route is known to reach these depots, so the way there is timed as if by road: {}.",
        ),
        (list(_long_tasks(operation, days)), "No relief point lets a driver off in time in {}."),
    ):
        if examples:
            yield sentence.format(name_some(examples))
    yield from _mostly_empty(operation, days)


def _pooled(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    """But for the links that the feed itself makes."""
    routes = operation.timetable.routes
    for day in days:
        last: dict[str, Leg] = {}
        runs = [(leg, block.vehicle_id) for block in day.blocks for leg in block.legs if leg.route in routes]
        for leg, vehicle in sorted(runs, key=lambda run: run[0].start):
            before, last[vehicle] = last.get(vehicle, leg), leg
            agencies = {routes[before.route].agency_id, routes[leg.route].agency_id} - {""}
            if len(agencies) > 1 and (before.trip_id, leg.trip_id) not in day.given:
                yield " and ".join(sorted(agencies))


def _off_the_line(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    places = operation.places
    for day in days:
        trips = {trip.trip_id: trip for trip in day.trips}
        for block in day.blocks:
            pull, trip = block.legs[0], next(trips[leg.trip_id] for leg in block.legs if leg.trip_id)
            lines = places.lines.by_mode.get(trip.mode)
            if not lines or pull.trip_id or trip.start_place not in lines.index:
                continue
            km = lines.km_from(places.points[places.index[pull.start_place]], trip.start_place)
            is_assumed = operation.deadheads.is_assumed(pull.start_place, pull.end_place, pull.start)
            if is_assumed and km > _LONGEST_SPUR_KM:
                yield f"{_name(operation, pull.start_place)}, {km:,.0f} km from the {trip.mode} routes"


def _mostly_empty(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    """One warning, for the day type that is worst."""
    worst = max(days, key=_empty_share, default=None)
    if worst is None or _empty_share(worst) <= _MUCH_EMPTY:
        return
    dead = [leg for block in worst.blocks for leg in block.legs if not leg.trip_id]
    pulls = [leg for leg in dead if leg.kind != "deadhead"]
    total, pulling = (sum(leg.end - leg.start for leg in legs) for legs in (dead, pulls))
    if 2 * pulling >= total:
        cause, remedy = (
            "to and from depots",
            "Add a nearer depot with --depots, or correct the times",
        )
    else:
        cause, remedy = "between trips", "See whether return trips are missing, or correct the times"
        pulls = [leg for leg in dead if leg.kind == "deadhead"]
    longest = max(pulls, key=lambda leg: leg.end - leg.start)
    yield (
        f"{worst.name}: {_empty_share(worst):.0%} of platform time is empty running, most of it {cause}. "
        f"The longest run is {(longest.end - longest.start) / MINUTE:,.0f} min, from "
        f"{_name(operation, longest.start_place)} to {_name(operation, longest.end_place)}. "
        f"{remedy} with --deadheads."
    )


def _empty_share(day: VehicleDay) -> float:
    return float(day.figures["dead_hours"] / (day.figures["platform_hours"] or 1))


def _long_tasks(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    longest = operation.crew.longest_task
    allowed = f"the rule book allows {longest / MINUTE:g} min"
    for day in days:
        for task in day.case.tasks:
            if task.end - task.start > longest:
                span = f"from {format_time(task.start)} to {format_time(task.end)}"
                yield f"block {task.block_id} of {day.name}, {span} ({allowed})"
