"""The figures by which a scheduler judges blocks."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from transit_crew.model.blocks import Block
from transit_crew.model.clock import HOUR
from transit_crew.vehicles.checking.batteries import electric_type, replay
from transit_crew.vehicles.checking.charging import charges_by_site, peak_points, peak_power
from transit_crew.vehicles.checking.consistency import by_vehicle
from transit_crew.vehicles.checking.operator import OperatorRules


def measure_blocks(blocks: Sequence[Block]) -> dict[str, Any]:
    """Platform time runs from each pull-out to its pull-in."""
    blocks = [block for block in blocks if not block.is_standby]
    legs = [leg for block in blocks for leg in block.legs]
    dead = [leg for leg in legs if not leg.trip_id]
    platform = sum(block.legs[-1].end - block.legs[0].start for block in blocks)
    moving, empty = (sum(leg.end - leg.start for leg in some) for some in (legs, dead))
    vehicles = {block.vehicle_id: block for block in blocks}.values()
    return {
        "trips": sum(leg.kind == "trip" for leg in legs),
        "vehicles": len(vehicles),
        "blocks": len(blocks),
        "dead_km": round(sum(leg.km for leg in dead), 1),
        "dead_hours": round(empty / HOUR, 2),
        "layover_hours": round((platform - moving) / HOUR, 2),
        "platform_hours": round(platform / HOUR, 2),
        "by_depot": dict(sorted(Counter(block.depot for block in vehicles).items())),
        "by_type": dict(
            sorted(Counter(block.vehicle_type for block in vehicles if block.vehicle_type).items())
        ),
    }


def measure_charging(operation: OperatorRules, blocks: Sequence[Block]) -> dict[str, Any]:
    """The figure `charging`, if a vehicle type is electric. A charge by day is before the last pull-in."""
    if not any(kind.battery_kwh for kind in operation.settings.types.values()):
        return {}
    km, levels, by_day = dict.fromkeys(sorted(operation.settings.types), 0.0), [], []
    for own in by_vehicle(block for block in blocks if block.vehicle_type in km and not block.is_standby):
        km[own[0].vehicle_type] += sum(leg.km for block in own for leg in block.legs)
        by_day += [charge for block in own for charge in block.charges if charge.start < own[-1].legs[-1].end]
        if (kind := electric_type(operation, own[0])) and kind.battery_kwh:
            levels.append(min(step.after for step in replay(operation, own)) / kind.battery_kwh)
    sites = {
        charger.place: {
            "kwh": round(sum(charge.kwh for charge in charges), 1),
            "peak_kw": round(peak_power(charger, charges)[0]),
            "peak_points": peak_points(charges)[0],
        }
        for charger, charges in charges_by_site(operation, blocks).items()
    }
    figures = {
        "electric_vehicles": len(levels),
        "kwh": round(sum(charge.kwh for block in blocks for charge in block.charges), 1),
        "charges_by_day": len(by_day),
        "kwh_by_day": round(sum(charge.kwh for charge in by_day), 1),
        "lowest_soc": round(min(levels), 3) + 0.0 if levels else None,
        "km_by_type": {name: round(total, 1) for name, total in km.items()},
        "by_site": sites,
    }
    return {"charging": figures}
