"""What the vehicle stage warns of about batteries and chargers."""

import math
from collections.abc import Iterator, Sequence

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.clock import MINUTE
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.checking.batteries import charger_at, electric_type
from transit_crew.vehicles.checking.consistency import by_vehicle
from transit_crew.vehicles.operation import Operation
from transit_crew.vehicles.remarks import name_some

_QUICKEST_RECHARGE = 15 * MINUTE


def list_charging_warnings(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[str]:
    return (
        sentence.format(name_some(examples)) for examples, sentence in _causes(operation, days) if examples
    )


def _causes(operation: Operation, days: Sequence[VehicleDay]) -> Iterator[tuple[list[str], str]]:
    """Each as its examples, and a sentence with room for them. One with no examples does not apply."""
    settings, chargers = operation.settings, list(operation.chargers.values())
    vehicles = [own for day in days for own in by_vehicle(day.blocks)]
    yield (
        list(_recharged_at_once(operation, vehicles)),
        "A vehicle may run its whole range again after under 15 min at the depot, by {}. If that stands for "
        "a battery, give its type `battery_kwh` and use --chargers, or set `depot_turn_minutes`.",
    )
    if not any(kind.battery_kwh for kind in settings.types.values()):
        given = ["--chargers"] * (operation.tables.chargers is not None)
        given += ["`vehicles.tariff`"] * bool(settings.tariff)
        yield given, "No vehicle type has `battery_kwh`, so this has no effect: {}."
        return
    electric = [own for own in vehicles if electric_type(operation, own[0])]
    blocks = [block for own in electric for block in own]
    nights = sorted({own[-1].legs[-1].end_place for own in electric})
    used = {charger_at(operation, charge.place) for block in blocks for charge in block.charges}

    def name(place: str) -> str:
        return operation.names.get(place, place)

    yield (
        [name(place) for place in nights if not charger_at(operation, place)],
        "Electric vehicles spend the night where --chargers lists no charger: {}. They are taken to be full "
        "by morning, and that energy is not counted.",
    )
    yield (
        [name(charger.place) for charger in chargers if charger not in used],
        "No vehicle uses the charger at {}.",
    )
    yield (
        [
            f"trip {leg.trip_id}" if leg.trip_id else f"{name(leg.start_place)} to {name(leg.end_place)}"
            for block in blocks
            for leg in block.legs
            if _lacks_distance(operation, leg)
        ],
        "With no known distance, these runs take nothing from the battery: {}. Give their places a position, "
        "or the deadheads their `km`.",
    )


def _lacks_distance(operation: Operation, leg: Leg) -> bool:
    if leg.km or leg.end == leg.start:
        return False
    places = operation.places
    return bool(leg.trip_id) or math.isnan(
        places.straight_km[places.index[leg.start_place], places.index[leg.end_place]]
    )


def _recharged_at_once(operation: Operation, vehicles: Sequence[Sequence[Block]]) -> Iterator[str]:
    in_use = {own[0].vehicle_type for own in vehicles}
    for base in operation.fleet.bases:
        kind = operation.settings.types.get(base.vehicle_type)
        is_instant = base.max_km < math.inf and base.turn < _QUICKEST_RECHARGE
        if is_instant and base.vehicle_type in in_use and not (kind and kind.battery_kwh):
            own = f"types.{base.vehicle_type}." if kind and kind.max_block_km else ""
            yield f"`vehicles.{own}max_block_km`"
