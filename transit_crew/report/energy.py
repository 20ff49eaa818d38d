"""What a plan's batteries hold, what its chargers give and what that costs, from its legs and charges."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from transit_crew.model.blocks import Block
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import DAY, HOUR, parse_time
from transit_crew.model.plans import DayPlan, Plan


class BatteryDay(NamedTuple):
    """One vehicle's, from its first pull-out until its last charge ends."""

    vehicle_id: str
    vehicle_type: str
    size: float  # in kWh, like the reserve
    reserve: float
    curve: list[tuple[int, float]]  # times and kWh, with straight lines between them
    charges: list[tuple[Block, Recharge, float]]  # each with the kWh that the battery held before it


class SiteLoad(NamedTuple):
    charger: Charger
    steps: list[tuple[int, float, int]]  # from each time of day on, the kW and the points in use


class Energy:
    def __init__(self, plan: Plan) -> None:
        vehicles = plan.inputs.settings.get("vehicles", {})
        self._types = {name: own for name, own in vehicles.get("types", {}).items() if own.get("battery_kwh")}
        self._terminals = plan.inputs.terminals
        self._chargers = {self._terminal(one.place): one for one in plan.inputs.tables.chargers or ()}
        self._routes = plan.timetable.routes if plan.timetable else {}
        prices = vehicles.get("tariff", {}).items()
        self._tariff = sorted((parse_time(str(time)) % DAY, float(price)) for time, price in prices)
        self.is_used = any(block.vehicle_type in self._types for day in plan.days for block in day.blocks)

    def _terminal(self, place: str) -> str:
        return self._terminals.get(place, place)

    def _charger(self, charge: Recharge) -> Charger:
        """A draft may charge where there is none."""
        return self._chargers.get(self._terminal(charge.place)) or Charger(charge.place, 0, 0)

    def _flows_from(self, charge: Recharge) -> int:
        return min(charge.start + self._charger(charge).setup, charge.end - 1)

    def cost(self, charge: Recharge) -> float:
        """Its kWh are spread evenly over its time after set-up. A day's last price holds until its first."""
        start, end = self._flows_from(charge), charge.end
        days = range(start // DAY - 1, end // DAY + 2)
        changes = [(day * DAY + time, price) for day in days for time, price in self._tariff]
        paid = sum(price * max(min(b, end) - max(a, start), 0) for (a, price), (b, _) in pairwise(changes))
        return charge.kwh * paid / (end - start)

    def batteries(self, day: DayPlan) -> Iterator[BatteryDay]:
        fleet: dict[str, list[Block]] = defaultdict(list)
        for block in day.blocks:
            if block.vehicle_type in self._types and block.legs and not block.is_standby:
                fleet[block.vehicle_id or block.block_id].append(block)
        for vehicle_id, blocks in fleet.items():
            yield self._replay(vehicle_id, sorted(blocks, key=lambda block: block.legs[0].start))

    def _replay(self, vehicle_id: str, blocks: Sequence[Block]) -> BatteryDay:
        kind = self._types[blocks[0].vehicle_type]
        size = held = float(kind["battery_kwh"])
        factor = math.prod(map(float, kind.get("kwh_factors", {}).values()))
        curve, charges = [], []
        for block in blocks:
            waiting, arrived = list(block.charges), block.legs[0].start
            for leg in (*block.legs, None):
                while waiting and (leg is None or waiting[0].start < leg.start):
                    charge = waiting.pop(0)
                    charges.append((block, charge, held))
                    curve += [(self._flows_from(charge), held), (charge.end, held := held + charge.kwh)]
                if leg:
                    held -= float(kind.get("standing_kw", 0)) * max(leg.start - arrived, 0) / HOUR
                    used = leg.km * factor * self._per_km(kind, leg.route)
                    curve += [(leg.start, held), (arrived := leg.end, held := held - used)]
        reserve = size * float(kind.get("min_soc", 0))
        return BatteryDay(vehicle_id, blocks[0].vehicle_type, size, reserve, curve, charges)

    def _per_km(self, kind: Mapping[str, Any], route_id: str) -> float:
        """A route_id beats another route's name."""
        name = self._routes[route_id].name if route_id in self._routes else None
        own = [
            kwh
            for key, kwh in kind.get("route_kwh_per_km", {}).items()
            if key == route_id or (key == name and key not in self._routes)
        ]
        return float(own[-1] if own else kind.get("kwh_per_km") or 0)

    def sites(self, day: DayPlan) -> Iterator[SiteLoad]:
        """Round the clock, as if the day type ran day after day."""
        charges: dict[Charger, list[Recharge]] = {charger: [] for charger in self._chargers.values()}
        for charge in (charge for block in day.blocks for charge in block.charges):
            charges.setdefault(self._charger(charge), []).append(charge)
        return (SiteLoad(charger, self._load(own)) for charger, own in charges.items())

    def _load(self, charges: Iterable[Recharge]) -> list[tuple[int, float, int]]:
        changes: dict[int, list[tuple[float, int]]] = defaultdict(list, {0: []})
        for charge in charges:
            flows = self._flows_from(charge)
            for start, kw, points in (
                (charge.start, 0, 1),
                (flows, charge.kwh * HOUR / (charge.end - flows), 0),
            ):
                for midnight in range(start // DAY * DAY, charge.end, DAY):
                    changes[max(start - midnight, 0)].append((kw, points))
                    changes[min(charge.end - midnight, DAY)].append((-kw, -points))
        steps, load, in_use = [], 0.0, 0
        for time in sorted(changes.keys() - {DAY}):
            load += sum(kw for kw, _ in changes[time])
            in_use += sum(points for _, points in changes[time])
            steps.append((time, round(load, 1) + 0.0, in_use))
        return steps
