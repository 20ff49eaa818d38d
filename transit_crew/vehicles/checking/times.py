"""Whether one vehicle can be where its blocks say, and when. Overlaps are left to `consistency`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from transit_crew.model.blocks import Block, BlockViolation, Leg
from transit_crew.model.clock import MINUTE, format_time, seconds
from transit_crew.model.trips import Trip
from transit_crew.vehicles.checking.consistency import name_leg
from transit_crew.vehicles.checking.operator import OperatorRules, Pair, setting_for


def check_trips(
    operation: OperatorRules, block: Block, trips: Mapping[str, Trip]
) -> Iterator[BlockViolation]:
    for leg in (leg for leg in block.legs if leg.trip_id):
        if (trip := trips.get(leg.trip_id)) is None:
            message = f"trip {leg.trip_id} does not run on this day"
            yield BlockViolation(block.block_id, "blocks.trips", 1, 0, message)
        elif _ends(leg) != _ends(trip):
            message = (
                f"trip {leg.trip_id} runs {_describe(operation, leg)}, "
                f"but is timetabled {_describe(operation, trip)}"
            )
            yield BlockViolation(block.block_id, "blocks.trips", None, None, message)


def check_places(
    operation: OperatorRules, block: Block, trips: Mapping[str, Trip], *, is_first: bool, is_last: bool
) -> Iterator[BlockViolation]:
    """The block leaves from its depot and returns there, and each leg starts where the last one ended.

    A vehicle's day may begin or end at another depot, if that is where it is stabled.
    """
    ids = [leg.trip_id for leg in block.legs if leg.trip_id in trips]
    stabling, known = operation.stabling, block.depot in operation.places.index
    before = stabling.before(trips[ids[0]], block.depot) if ids and known and is_first else block.depot
    after = stabling.after(trips[ids[-1]], block.depot) if ids and known and is_last else block.depot
    index, first, last = operation.places.index, block.legs[0], block.legs[-1]
    messages = [
        f"{name_leg(b)} starts at {_name(operation, b.start_place)}, "
        f"but {name_leg(a)} before it ends at {_name(operation, a.end_place)}"
        for a, b in pairwise(block.legs)
        if index.get(a.end_place, a.end_place) != index.get(b.start_place, b.start_place)
    ]
    messages += [
        f"block {block.block_id} {verb} at {_name(operation, place)}, and not at its depot {block.depot}"
        for verb, place, away in (("starts", first.start_place, before), ("ends", last.end_place, after))
        if index.get(place, place) not in (index.get(block.depot, block.depot), index.get(away, away))
    ]
    return (BlockViolation(block.block_id, "blocks.legs", None, None, message) for message in messages)


def check_running(
    operation: OperatorRules, block: Block, trips: Mapping[str, Trip], given: Collection[Pair]
) -> Iterator[BlockViolation]:
    """There is time for all empty running, and for the layovers."""
    before, empty = None, []  # the last trip, and the legs since
    for leg in block.legs:
        if not leg.trip_id:
            empty.append(leg)
            continue
        if before is None:
            yield from _check_empty(operation, block, empty)
        elif leg.start >= before.end and (before.trip_id, leg.trip_id) not in given:
            found = list(_check_link(operation, block, before, leg, empty, trips))
            yield from found or _check_empty(operation, block, empty)
        elif leg.start >= before.end and empty[1:]:  # a detour is ours, even between trips that are given
            yield from _check_empty(operation, block, empty)
        before, empty = leg, []
    yield from _check_empty(operation, block, empty)


def _check_empty(operation: OperatorRules, block: Block, legs: Sequence[Leg]) -> Iterator[BlockViolation]:
    for leg in legs:
        needed = _deadhead(operation, leg.start_place, leg.end_place, leg.start)
        if needed is None:
            message = f"no way is known for {name_leg(leg)} {_describe(operation, leg)}"
            yield BlockViolation(block.block_id, "blocks.legs", None, None, message)
        elif 0 <= leg.end - leg.start < needed:
            has, needs = (leg.end - leg.start) / MINUTE, needed / MINUTE
            message = f"{name_leg(leg)} {_describe(operation, leg)} has {has:g} min, and takes {needs:g}"
            yield BlockViolation(block.block_id, "blocks.legs", has, needs, message)


def _check_link(
    operation: OperatorRules, block: Block, a: Leg, b: Leg, empty: Sequence[Leg], trips: Mapping[str, Trip]
) -> Iterator[BlockViolation]:
    gap, way = b.start - a.end, _deadhead(operation, a.end_place, b.start_place, a.end)
    if empty[1:] or (empty and any(a.end <= charge.start < b.start for charge in block.charges)):
        # It goes by way of a charger, or leaves one late: what counts is the legs that it runs.
        ways = [_deadhead(operation, leg.start_place, leg.end_place, leg.start) for leg in empty]
        if None in ways:
            return  # `_check_empty` names the leg
        way = sum(filter(None, ways))
    layover = _layover(operation, a, trips)
    if way is None:
        yield _explain_no_way(operation, block, a, b)
    elif gap < way:
        has, needs = gap / MINUTE, way / MINUTE
        message = f"trip {b.trip_id} starts {has:g} min after trip {a.trip_id} ends, {needs:g} min away"
        yield BlockViolation(block.block_id, "blocks.legs", has, needs, message)
    elif gap - way < layover:
        has, needs = (gap - way) / MINUTE, layover / MINUTE
        message = (
            f"the layover between trips {a.trip_id} and {b.trip_id} is {has:g} min, "
            f"under the least of {needs:g}"
        )
        yield BlockViolation(block.block_id, "vehicles.layover", has, needs, message)


def _explain_no_way(operation: OperatorRules, block: Block, a: Leg, b: Leg) -> BlockViolation:
    between = (
        f"from trip {a.trip_id} at {_name(operation, a.end_place)} "
        f"to trip {b.trip_id} at {_name(operation, b.start_place)}"
    )
    way = _deadhead(operation, a.end_place, b.start_place, a.end, any_length=True)
    if way is None:
        return BlockViolation(block.block_id, "blocks.legs", None, None, f"no way is known {between}")
    minutes, most = way / MINUTE, operation.settings.estimates.longest_deadhead_minutes
    message = f"the deadhead {between} is estimated at {minutes:g} min, over the limit of {most:g}"
    return BlockViolation(
        block.block_id, "vehicles.estimates.longest_deadhead_minutes", minutes, most, message
    )


def check_turns(
    operation: OperatorRules, own: Sequence[Block], trips: Mapping[str, Trip]
) -> Iterator[BlockViolation]:
    """Between two blocks a vehicle has its layover, and its turn at the depot on top."""
    for before, after in pairwise(own):
        key, turn = setting_for(operation, before.vehicle_type, "depot_turn_minutes")
        last = next((leg for leg in reversed(before.legs) if leg.trip_id), before.legs[-1])
        stay, layover = after.legs[0].start - before.legs[-1].end, _layover(operation, last, trips)
        if 0 <= stay < (needed := layover + seconds(turn or 0)):
            has, needs = stay / MINUTE, needed / MINUTE
            message = (
                f"vehicle {after.vehicle_id} has {has:g} min at the depot between blocks "
                f"{before.block_id} and {after.block_id}, and needs {needs:g}"
            )
            yield BlockViolation(after.block_id, key if turn else "vehicles.layover", has, needs, message)


def check_length(operation: OperatorRules, block: Block) -> Iterator[BlockViolation]:
    minutes, km = (block.legs[-1].end - block.legs[0].start) / MINUTE, sum(leg.km for leg in block.legs)
    for name, value, unit in (("max_block_minutes", minutes, "min"), ("max_block_km", km, "km")):
        key, most = setting_for(operation, block.vehicle_type, name)
        if most is not None and value > most + 1e-6:
            message = f"block {block.block_id} is {value:,.1f} {unit} long, over the limit of {most:g}"
            yield BlockViolation(block.block_id, key, value, most, message)


def _layover(operation: OperatorRules, leg: Leg, trips: Mapping[str, Trip]) -> int:
    return operation.layovers.after(trips[leg.trip_id]) if leg.trip_id in trips else 0


def _deadhead(operation: OperatorRules, a: str, b: str, at: int, *, any_length: bool = False) -> int | None:
    if a not in operation.places.index or b not in operation.places.index:
        return None
    way = operation.deadheads.deadhead(a, b, at, any_length=any_length)
    return None if way is None else way[0]


def _ends(run: Leg | Trip) -> tuple[int, int, str, str]:
    return run.start, run.end, run.start_place, run.end_place


def _describe(operation: OperatorRules, run: Leg | Trip) -> str:
    return (
        f"from {_name(operation, run.start_place)} at {format_time(run.start)} "
        f"to {_name(operation, run.end_place)} at {format_time(run.end)}"
    )


def _name(operation: OperatorRules, place: str) -> str:
    return operation.names.get(place, place)
