"""Checks blocks: those of one vehicle, of the fleet, of a case, or of a whole day."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from transit_crew.model.blocks import Block, BlockViolation
from transit_crew.model.clock import MINUTE
from transit_crew.model.tasks import Case
from transit_crew.model.trips import Trip, Window
from transit_crew.vehicles.checking import batteries, charging, consistency, service, times
from transit_crew.vehicles.checking.operator import OperatorRules, Pair


def check_vehicle(
    operation: OperatorRules, trips: Mapping[str, Trip], blocks: Iterable[Block], given: Collection[Pair] = ()
) -> list[BlockViolation]:
    """All that the blocks of one vehicle break.

    `trips` have the times at which they are planned to run. `given` are the pairs of trips that a tie or a
    kept block puts in a row: they need no layover, and no more time than they have. A set is quickest.
    """
    own = consistency.in_order(blocks)
    found = [*consistency.check_doubles(own), *consistency.check_one_vehicle(own)]
    served: list[tuple[Block, Trip]] = []
    for block in own:
        run = [trips[leg.trip_id] for leg in block.legs if leg.trip_id in trips]
        served += [(block, trip) for trip in run]
        found += times.check_trips(operation, block, trips)
        found += times.check_places(
            operation, block, trips, is_first=block is own[0], is_last=block is own[-1]
        )
        found += times.check_running(operation, block, trips, given)
        found += times.check_length(operation, block)
        found += () if block.is_standby else service.check_type(operation, block, run)
    found += times.check_turns(operation, own, trips)
    for check in (service.check_mixing, service.check_depot, service.check_ties):
        found += check(operation, served, given)
    return [*found, *batteries.check_charges(operation, own), *batteries.check_battery(operation, own)]


def check_fleet(operation: OperatorRules, blocks: Iterable[Block]) -> list[BlockViolation]:
    """The depots' capacities, the types' counts, and the chargers' points and power."""
    blocks = list(blocks)
    vehicles = [own[0] for own in consistency.by_vehicle(blocks) if not own[0].is_standby]
    at_depot, of_type = Counter(b.depot for b in vehicles), Counter(b.vehicle_type for b in vehicles)
    found = []
    for depot in operation.depots:
        if depot.capacity is not None and (count := at_depot[depot.depot_id]) > depot.capacity:
            message = f"depot {depot.depot_id} needs {count} vehicles, and has room for {depot.capacity}"
            found.append(BlockViolation("", "depots.capacity", count, depot.capacity, message))
    for name, kind in operation.settings.types.items():
        if kind.count is not None and (count := of_type[name]) > kind.count:
            message = f"{count} vehicles of the type {name} are needed, and there are {kind.count}"
            found.append(BlockViolation("", f"vehicles.types.{name}.count", count, kind.count, message))
    return [*found, *charging.check_sites(operation, blocks)]


def check_case_blocks(case: Case) -> list[BlockViolation]:
    """All that can be said with no timetable or tables. A case that has no blocks passes."""
    if not case.blocks:
        return []
    found = list(consistency.check_doubles(case.blocks))
    for own in consistency.by_vehicle(case.blocks):
        found += consistency.check_one_vehicle(own)
    return [*found, *consistency.check_tasks(case.blocks, case.tasks)]


def check_limits(operation: OperatorRules, blocks: Sequence[Block]) -> list[BlockViolation]:
    """Capacities, counts, lengths and batteries: the rules that a timetable may leave no way to keep."""
    lengths = (found for block in blocks if block.legs for found in times.check_length(operation, block))
    electric = (
        consistency.by_vehicle(blocks)
        if any(k.battery_kwh for k in operation.settings.types.values())
        else []
    )
    flat = (found for own in electric for found in batteries.check_battery(operation, own))
    return [*check_fleet(operation, blocks), *lengths, *flat]


def check_day(
    operation: OperatorRules,
    trips: Sequence[Trip],
    blocks: Sequence[Block],
    given: Collection[Pair] = (),
    flex: int = 0,
    windows: Sequence[Window] = (),
) -> list[BlockViolation]:
    """All that a day's blocks break. `trips` are as timetabled, and every given pair must be in a row."""
    legs = {leg.trip_id: (block, leg) for block in blocks for leg in block.legs if leg.trip_id}
    found, planned, moves = list(consistency.check_doubles(blocks)), {}, []
    for trip in trips:
        if trip.trip_id not in legs:
            found.append(BlockViolation("", "blocks.trips", 0, 1, f"trip {trip.trip_id} is in no block"))
            continue
        block, leg = legs[trip.trip_id]
        planned[trip.trip_id] = trip
        if shift := leg.start - trip.start:
            planned[trip.trip_id] = replace(trip, start=leg.start, end=trip.end + shift)
            moves.append((block, trip, shift))
    found += _check_moves(moves, flex, windows, operation.settings.flexible.alpha)
    given, in_a_row = set(given), set[Pair]()
    for own in consistency.by_vehicle(blocks):
        found += check_vehicle(operation, planned, own, given)
        in_a_row.update(pairwise(leg.trip_id for block in own for leg in block.legs if leg.trip_id))
    for a, b in sorted(given - in_a_row - set(operation.timetable.ties)):
        message = f"trip {b} does not follow trip {a} on its vehicle, as in the block that is kept"
        holder = legs[a][0].block_id if a in legs else ""
        found.append(BlockViolation(holder, "vehicles.blocks", None, None, message))
    return list(dict.fromkeys([*found, *check_fleet(operation, blocks)]))


def _check_moves(
    moves: Iterable[tuple[Block, Trip, int]], flex: int, windows: Sequence[Window], alpha: float
) -> Iterator[BlockViolation]:
    of_trip = {window.trip_id: window for window in windows if window.trip_id}
    of_route = {window.route_id: window for window in windows if not window.trip_id}
    for block, trip, shift in moves:
        usual = of_route.get(trip.route_id, Window(flex, flex)) if trip.kind == "trip" else Window(0, 0)
        window = of_trip.get(trip.trip_id) or of_trip.get(trip.template_id) or usual
        most = (1 - alpha if window.priority else 1) * (window.later if shift > 0 else window.earlier)
        if abs(shift) > most + 1e-6:
            moved, may = abs(shift) / MINUTE, most / MINUTE
            way = "later" if shift > 0 else "earlier"
            message = f"trip {trip.trip_id} runs {moved:g} min {way}, and its window allows {may:g}"
            yield BlockViolation(block.block_id, "blocks.trips", moved, may, message)
