"""One day type, from trips to blocks."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from transit_crew.model.blocks import Block
from transit_crew.model.trips import Trip
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.flow.scheduling import Scheduler
from transit_crew.vehicles.jobs import FeedFaults, Job, TiedTrips, keep_blocks, tie_trips
from transit_crew.vehicles.operation import Operation


def make_jobs(operation: Operation, trips: Sequence[Trip], found: FeedFaults, *, keep: bool) -> list[Job]:
    def job(sequences: Sequence[TiedTrips], block_id: str = "") -> Job:
        bases = operation.fleet.bases_for([trip for sequence in sequences for trip in sequence])
        if block_id and all(depot.capacity is None for depot in operation.depots):
            was = sequences[0][0].depot  # in the plan that a re-cut starts from
            bases = tuple(base for base in bases if operation.fleet.bases[base].depot == was) or bases
        layover = operation.layovers.after(sequences[-1][-1])
        return Job(tuple(sequences), bases, layover, bool(block_id), block_id)

    trips = [trip for trip in trips if not is_standby(operation, trip)]
    sequences = tie_trips(trips, operation.timetable.ties, found)
    kept, loose = keep_blocks(sequences, operation.deadheads, found) if keep else ([], sequences)
    return [job(chain, block_id) for block_id, chain in kept] + [job([sequence]) for sequence in loose]


def make_scheduler(operation: Operation) -> Scheduler:
    groups, is_by_route = operation.fleet.groups, operation.settings.interlining == "forbidden"

    def group_of(job: Job) -> Hashable:
        if not (groups or is_by_route):
            return job.first.mode
        routes = {trip.route_id for trip in job.trips}
        return job.first.mode, frozenset(
            routes if is_by_route else (groups.get(route, "") for route in routes)
        )

    return Scheduler(operation.evaluator, operation.fleet.quotas, group_of)


def is_standby(operation: Operation, trip: Trip) -> bool:
    """Extra work that stays at a depot needs a driver, but no vehicle."""
    is_still = trip.kind == "extra" and trip.start_place == trip.end_place
    return is_still and trip.start_place in operation.fleet.depots


def number_vehicles(vehicles: Iterable[Vehicle]) -> dict[Vehicle, int]:
    """In the order in which they start, depot by depot."""
    order = sorted(vehicles, key=lambda v: (v.base, v.blocks[0][0].first.start, v.blocks[0][0].first.trip_id))
    return {vehicle: number for number, vehicle in enumerate(order, 1)}


def lay_out(
    operation: Operation,
    vehicles: Iterable[Vehicle],
    standby: Sequence[Trip] = (),
    numbers: Mapping[Vehicle, int] | None = None,
) -> tuple[Block, ...]:
    """New blocks are named for their vehicles' numbers, which by default are those of `number_vehicles`."""
    numbers = numbers or number_vehicles(vehicles)
    order, highest = sorted(numbers, key=numbers.__getitem__), max(numbers.values(), default=0)
    drafts: list[tuple[tuple[str, int, int], Block]] = []
    for vehicle in order:
        number = numbers[vehicle]
        base, own = operation.fleet.bases[vehicle.base], list(_blocks(operation, vehicle))
        vehicle_id = f"V{number:0{len(str(highest))}d}"
        for position, (block_id, trips) in enumerate(own, 1):
            first = operation.stabling.before(trips[0], base.depot) if position == 1 else base.depot
            last = operation.stabling.after(trips[-1], base.depot) if position == len(own) else base.depot
            legs = tuple(operation.evaluator.legs(trips, first, last, vehicle.charges))
            until = own[position][1][0].start if position < len(own) else math.inf
            charges = tuple(charge for charge in vehicle.charges if trips[0].start <= charge.start < until)
            block = Block("", vehicle_id, base.depot, legs, base.vehicle_type, charges)
            drafts.append(((block_id, number, trips[0].start), block))
    for trip in standby:
        legs = tuple(operation.evaluator.legs([trip], trip.start_place))
        drafts.append(((trip.block_id or trip.trip_id, 0, trip.start), Block("", "", trip.start_place, legs)))
    names = _name_blocks([key for key, _ in drafts], highest)
    return tuple(replace(block, block_id=name) for name, (_, block) in zip(names, drafts, strict=True))


def _blocks(operation: Operation, vehicle: Vehicle) -> Iterator[tuple[str, list[Trip]]]:
    """Each with the feed's block_id, if it is kept."""
    for block in vehicle.blocks:
        if block_id := block[0].block_id:
            for part in operation.evaluator.split_at_long_waits(block[0], vehicle.base):
                yield block_id, part.trips
        else:
            yield "", [trip for job in block for trip in job.trips]


def _name_blocks(blocks: Sequence[tuple[str, int, int]], vehicles: int) -> list[str]:
    """From each block's id in the feed, vehicle and start. A second block of one name is `name.2`."""
    taken = {block_id for block_id, _, _ in blocks}
    names, seen = [""] * len(blocks), Counter[str]()
    for position in sorted(range(len(blocks)), key=lambda position: blocks[position][2]):
        block_id, vehicle, _ = blocks[position]
        name = stem = block_id or f"B{vehicle:0{len(str(vehicles))}d}"
        is_own = bool(block_id) and not seen[block_id]
        seen[block_id] += 1
        number = 1
        while name in taken and not is_own:
            number += 1
            name = f"{stem}.{number}"
        names[position] = name
        taken.add(name)
    return names
