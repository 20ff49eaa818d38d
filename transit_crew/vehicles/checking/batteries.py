"""Replays one vehicle's battery through its legs and charges, from full."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from transit_crew.model.blocks import Block, BlockViolation, Leg
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import DAY, HOUR, MINUTE, format_time
from transit_crew.vehicles.checking.consistency import name_leg
from transit_crew.vehicles.checking.operator import ElectricType, OperatorRules

CHARGE_TOLERANCE = 0.05  # kWh, for the rounding of each charge
_RESERVE_TOLERANCE = 0.1
_LEAST_USEFUL_STAND = 5 * MINUTE  # in all, at a place, for a charger there to be suggested


@dataclass(frozen=True, slots=True)
class BatteryStep:
    """A leg or a charge, with the kWh in the battery as it starts and as it ends."""

    block: Block
    event: Leg | Recharge
    before: float
    after: float


def electric_type(operation: OperatorRules, block: Block) -> ElectricType | None:
    kind = operation.settings.types.get(block.vehicle_type)
    return kind if kind and kind.battery_kwh and not block.is_standby else None


def terminal_of(operation: OperatorRules, place: str) -> str:
    return operation.places.terminal(place) if place in operation.places.index else place


def charger_at(operation: OperatorRules, place: str) -> Charger | None:
    return operation.chargers.get(terminal_of(operation, place))


def replay(operation: OperatorRules, own: Sequence[Block]) -> list[BatteryStep]:
    """Of one vehicle's blocks, in order; nothing if it has no battery. Each charge gives what it claims."""
    if not own or (kind := electric_type(operation, own[0])) is None:
        return []
    by_route, factor = operation.fleet.route_kwh[own[0].vehicle_type], math.prod(kind.kwh_factors.values())
    events: list[tuple[Block, Leg | Recharge]] = [(block, leg) for block in own for leg in block.legs]
    events += [(block, charge) for block in own for charge in block.charges]
    steps, kwh, arrivals = [], kind.battery_kwh or 0.0, dict[str, int]()
    for block, event in sorted(events, key=lambda pair: (pair[1].start, pair[1].end)):
        if isinstance(event, Recharge):
            change = event.kwh
        else:
            kwh -= kind.standing_kw * max(event.start - arrivals.get(block.block_id, event.start), 0) / HOUR
            rate = by_route.get(event.route, kind.kwh_per_km) if event.trip_id else kind.kwh_per_km
            change, arrivals[block.block_id] = -event.km * (rate or 0) * factor, event.end
        steps.append(BatteryStep(block, event, kwh, kwh + change))
        kwh += change
    return steps


def check_battery(operation: OperatorRules, own: Sequence[Block]) -> Iterator[BlockViolation]:
    """It keeps its reserve, and is full again by morning."""
    if steps := replay(operation, own):
        kind = operation.settings.types[own[0].vehicle_type]
        yield from _check_reserve(operation, own[0].vehicle_type, kind, steps)
        yield from _check_morning(operation, own, kind, steps)


def _check_reserve(
    operation: OperatorRules, name: str, kind: ElectricType, steps: Sequence[BatteryStep]
) -> Iterator[BlockViolation]:
    battery = kind.battery_kwh or 0.0
    reserve = kind.min_soc * battery
    legs = [(step, step.event) for step in steps if isinstance(step.event, Leg)]
    low = [(step, leg) for step, leg in legs if step.after < reserve - _RESERVE_TOLERANCE]
    if not low:
        return
    (step, leg), lowest = low[0], min(step.after for step, _ in low)
    share = max(step.before - reserve, 0) / max(step.before - step.after, 1e-9)
    at = max(leg.start, int(leg.start + share * (leg.end - leg.start)) // MINUTE * MINUTE)
    message = (
        f"{_who(step.block)} {'falls below its reserve' if reserve else 'runs out'} at {format_time(at)}, "
        f"on {name_leg(leg)} from {_name(operation, leg.start_place)} to {_name(operation, leg.end_place)}, "
        f"and is {reserve - lowest:,.1f} kWh short at worst. "
    )
    use, longest = max(((step.before - step.after, leg) for step, leg in legs), key=lambda pair: pair[0])
    bigger = f"a battery of {math.ceil((battery - lowest) / (1 - kind.min_soc) - 1e-6):,} kWh"
    if use > battery - reserve + _RESERVE_TOLERANCE:
        message += (
            f"No charging can mend that, as {name_leg(longest)} alone takes {use:,.1f} kWh and a full "
            f"battery has {battery - reserve:,.1f} to use. It needs {bigger}, or another vehicle type"
        )
    else:
        before = [other for _, other in legs if other.start <= leg.start]
        message += f"It needs {bigger}{_more_charging(operation, before)}"
    yield BlockViolation(
        step.block.block_id, f"vehicles.types.{name}.min_soc", lowest / battery, kind.min_soc, message
    )


def _more_charging(operation: OperatorRules, legs: Sequence[Leg]) -> str:
    """At the place where the vehicle stands longest between these legs."""
    stands = Counter[str]()
    for at, leg in enumerate(legs[1:]):
        stands[terminal_of(operation, leg.start_place)] += leg.start - legs[at].end
    place, time = max(stands.items(), key=lambda pair: pair[1], default=("", 0))
    if time < _LEAST_USEFUL_STAND:
        return ", or time to charge before then"
    what = "more points or power" if charger_at(operation, place) else "a charger"
    return (
        f"; or try {what} at {_name(operation, place)}, where it stands {time / MINUTE:,.0f} min before then"
    )


def _check_morning(
    operation: OperatorRules, own: Sequence[Block], kind: ElectricType, steps: Sequence[BatteryStep]
) -> Iterator[BlockViolation]:
    """A vehicle that spends the night where no charger is listed is taken to be full."""
    last, battery, held = own[-1], kind.battery_kwh or 0.0, steps[-1].after
    place, charges = last.legs[-1].end_place, sum(len(block.charges) for block in own)
    if charger_at(operation, place) and battery - held > max(_RESERVE_TOLERANCE, CHARGE_TOLERANCE * charges):
        night = max(own[0].legs[0].start + DAY - last.legs[-1].end, 0)
        message = (
            f"{_who(last)} is {battery - held:,.1f} kWh short of full when it next pulls out, at "
            f"{format_time(own[0].legs[0].start)}, after {night / MINUTE:,.0f} min at "
            f"{_name(operation, place)}. It needs more points or power there, or a longer night"
        )
        yield BlockViolation(
            last.block_id, f"vehicles.types.{own[0].vehicle_type}.battery_kwh", held, battery, message
        )


def check_charges(operation: OperatorRules, own: Sequence[Block]) -> Iterator[BlockViolation]:
    """Each is at a charger at which the vehicle stands, and takes no more than can flow in its time."""
    if not any(block.charges for block in own):
        return
    if not (steps := replay(operation, own)):
        for block in (block for block in own if block.charges):
            yield _fault(operation, block, block.charges[0], "but has no battery")
        return
    kind, morning = operation.settings.types[own[0].vehicle_type], own[0].legs[0].start + DAY
    place, busy = "", steps[0]  # of the steps so far, the one that ends last
    for step in steps:
        event, other = step.event, busy.event
        if step is not busy and event.start < other.end:
            if isinstance(event, Recharge):
                doing = "already charges" if isinstance(other, Recharge) else f"is on {name_leg(other)}"
                yield _fault(operation, step.block, event, f"but {doing} until {format_time(other.end)}")
            elif isinstance(other, Recharge):
                starts = f"but {name_leg(event)} starts at {format_time(event.start)}"
                yield _fault(operation, busy.block, other, starts)
        elif isinstance(event, Recharge):
            yield from _check_charge(operation, kind, step, event, place, morning)
        place = event.end_place if isinstance(event, Leg) else place
        busy = step if event.end > other.end else busy


def _check_charge(
    operation: OperatorRules,
    kind: ElectricType,
    step: BatteryStep,
    charge: Recharge,
    place: str,
    morning: int,
) -> Iterator[BlockViolation]:
    block, charger = step.block, charger_at(operation, charge.place)
    if charge.end < charge.start or not charge.kwh >= 0:
        yield _fault(operation, block, charge, "but its time or its energy is negative")
    elif charger is None:
        yield _fault(operation, block, charge, "but there is no charger")
    elif not place:
        yield _fault(operation, block, charge, "but its day has not begun")
    elif terminal_of(operation, place) != terminal_of(operation, charge.place):
        yield _fault(operation, block, charge, f"but stands at {_name(operation, place)}")
    elif charge.end > morning:
        yield _fault(operation, block, charge, f"but pulls out again at {format_time(morning)}")
    else:
        most = _most_taken(kind, charger.kw, step.before, charge.end - charge.start - charger.setup)
        if charge.kwh > most + CHARGE_TOLERANCE:
            problem = f"and takes {charge.kwh:,.2f} kWh, where no more than {most:,.2f} can flow"
            yield _fault(operation, block, charge, problem, charge.kwh, most)


def _most_taken(kind: ElectricType, kw: float, held: float, time: int) -> float:
    battery, curve = kind.battery_kwh or 0.0, kind.charge_curve or ((0.0, kw),)
    tops = [soc * battery for soc, _ in curve[1:]] + [battery]
    level, hours = held, max(time, 0) / HOUR
    for (_, most), top in zip(curve, tops, strict=True):
        power = min(kw, most)
        gain = max(min(top - level, power * hours), 0)
        level, hours = level + gain, hours - gain / power
    return level - held


def _fault(
    operation: OperatorRules,
    block: Block,
    charge: Recharge,
    problem: str,
    value: float | None = None,
    limit: float | None = None,
) -> BlockViolation:
    span = f"from {format_time(charge.start)} to {format_time(charge.end)}"
    message = f"{_who(block)} charges at {_name(operation, charge.place)} {span}, {problem}"
    return BlockViolation(block.block_id, "blocks.charging", value, limit, message)


def _who(block: Block) -> str:
    return f"vehicle {block.vehicle_id} (block {block.block_id})"


def _name(operation: OperatorRules, place: str) -> str:
    return operation.names.get(place, place)
