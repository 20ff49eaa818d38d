"""What blocks cost under `[vehicles.cost]`, alone and with their duties."""

from collections.abc import Mapping, Sequence
from typing import Any

from transit_crew.model.blocks import Block
from transit_crew.model.duties import Cut


def cost_together(vehicles: Mapping[str, Any], blocks: Sequence[Block], cut: Cut) -> dict[str, Any]:
    """What `--blocks optimise` minimises, and its parts. `vehicles` is the project's table of that name."""
    blocks = [block for block in blocks if not block.is_standby]
    buses = {block.vehicle_id: vehicle_rate(vehicles, block, "per_vehicle") for block in blocks}
    running = (
        vehicle_rate(vehicles, block, "per_km") * sum(leg.km for leg in block.legs) for block in blocks
    )
    vehicle_cost = sum(buses.values()) + sum(running)
    return {
        "vehicles": len(buses),
        "dead_km": round(sum(leg.km for block in blocks for leg in block.legs if not leg.trip_id), 1),
        "duties": len(cut.duties),
        "leftovers": len(cut.leftovers),
        "vehicle_cost": vehicle_cost,
        "duty_cost": cut.cost,
        "total": vehicle_cost + cut.cost,
    }


def vehicle_rate(vehicles: Mapping[str, Any], block: Block, key: str) -> float:
    """`per_vehicle` or `per_km`: that of the block's type, or else the general one."""
    own = vehicles.get("types", {}).get(block.vehicle_type, {})
    costs = (table.get("cost", {}).get(key) for table in (own, vehicles))
    return next((float(cost) for cost in costs if cost is not None), 0.0)
