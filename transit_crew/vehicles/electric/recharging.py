"""Plans a vehicle's charging again after its blocks were changed by hand. Its trips and blocks stay."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from transit_crew.model.blocks import Block
from transit_crew.model.charging import Recharge
from transit_crew.model.trips import Trip
from transit_crew.vehicles.electric.blocks import list_charges, points_in_use
from transit_crew.vehicles.electric.encoding import encode
from transit_crew.vehicles.electric.problem import VehicleRoute
from transit_crew.vehicles.electric.ranges import batteries_only
from transit_crew.vehicles.electric.route import hold_points
from transit_crew.vehicles.electric.solve import move_to_cheap_hours, plan_alone
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.operation import Operation


def recharge(
    operation: Operation, blocks: Iterable[Block], vehicle_ids: Iterable[str], trips: Mapping[str, Trip]
) -> dict[str, Block]:
    """The day's blocks by id. Other vehicles keep their points, and an unchanged block stays itself."""
    result, ids = {block.block_id: block for block in blocks}, sorted(set(vehicle_ids) - {""})
    for turn, vehicle_id in enumerate(ids):
        own = sorted(
            (b for b in result.values() if b.vehicle_id == vehicle_id), key=lambda b: b.legs[0].start
        )
        runs = [[trips[leg.trip_id] for leg in block.legs if leg.trip_id] for block in own]
        taken = [charge for b in result.values() if b.vehicle_id not in ids[turn:] for charge in b.charges]
        charges = _plan(operation, own, runs, taken) if own else ()
        for k, (block, run) in enumerate(zip(own, runs, strict=True)):
            until = runs[k + 1][0].start if k + 1 < len(runs) else math.inf
            held = tuple(charge for charge in charges if run[0].start <= charge.start < until)
            if _within(block, held) != _within(block, block.charges):
                legs = operation.evaluator.legs(
                    run, block.legs[0].start_place, block.legs[-1].end_place, held
                )
                block = replace(block, legs=tuple(sorted(legs, key=lambda leg: (leg.start, leg.end))))
            result[block.block_id] = block if held == block.charges else replace(block, charges=held)
    return result


def _within(block: Block, charges: Sequence[Recharge]) -> list[tuple[str, int, int]]:
    return [
        (charge.place, charge.start, charge.end) for charge in charges if charge.start < block.legs[-1].end
    ]


def _plan(
    operation: Operation, own: Sequence[Block], runs: Sequence[Sequence[Trip]], taken: Iterable[Recharge]
) -> tuple[Recharge, ...]:
    """None for a vehicle with no battery, or one that cannot be where its blocks say."""
    bases = [(base.depot, base.vehicle_type) for base in operation.fleet.bases]
    key, kind = (own[0].depot, own[0].vehicle_type), operation.settings.types.get(own[0].vehicle_type)
    if key not in bases or not (kind and kind.battery_kwh):
        return ()
    base, ties = bases.index(key), set(operation.timetable.ties)
    jobs = []
    for run in runs:
        sequences = [[run[0]]]
        for trip in run[1:]:
            if (sequences[-1][-1].trip_id, trip.trip_id) not in ties:
                sequences.append([])
            sequences[-1].append(trip)
        jobs.append(Job(tuple(map(tuple, sequences)), (base,), 0, True))
    problem, trips = encode(operation, jobs, lambda _: 0)
    problem, number = batteries_only(problem), {trip.trip_id: at for at, trip in enumerate(trips)}
    problem.shape["keeps_blocks"] = True
    index = operation.places.index
    problem.first_place[:], problem.last_place[:] = (
        index[own[0].legs[0].start_place],
        index[own[-1].legs[-1].end_place],
    )
    busy = points_in_use(operation, taken)
    planned = plan_alone(
        problem, VehicleRoute(base, tuple(number[trip.trip_id] for run in runs for trip in run)), busy
    )
    if planned is None:
        return ()
    hold_points(problem, planned.calls, len(trips), busy, 1)
    move_to_cheap_hours(problem, planned.calls, busy)
    return list_charges(operation, planned)
