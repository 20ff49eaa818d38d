"""Sets which trips each block runs, and checks blocks."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from transit_crew.editing.handover import Handover
from transit_crew.editing.names import find_day, unknown
from transit_crew.editing.operation import as_timetabled, operation_of
from transit_crew.editing.tasks import change_case, cut_afresh, find_cuts, set_case
from transit_crew.model.blocks import Block, BlockViolation
from transit_crew.model.clock import seconds
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.tasks import Task
from transit_crew.model.trips import Trip
from transit_crew.vehicles.checking.checker import check_case_blocks, check_day, check_limits, check_vehicle
from transit_crew.vehicles.checking.consistency import by_vehicle, check_tasks
from transit_crew.vehicles.figures import measure_blocks, measure_charging
from transit_crew.vehicles.operation import Operation

log = logging.getLogger(__name__)

_PARTS_A_KEPT_BLOCK = "vehicles.blocks"  # the solver may not, but a scheduler may


@dataclass(frozen=True)
class BlockTrips:
    """What is decided about a block. Its empty running and its tasks follow."""

    block_id: str
    vehicle_id: str
    depot: str
    vehicle_type: str
    trip_ids: tuple[str, ...]

    @classmethod
    def of(cls, block: Block) -> "BlockTrips":
        trip_ids = tuple([leg.trip_id for leg in block.legs if leg.trip_id])
        return cls(block.block_id, block.vehicle_id, block.depot, block.vehicle_type, trip_ids)


def set_blocks(plan: Plan, day_name: str, blocks: Sequence[BlockTrips]) -> Plan:
    """`blocks` are all the day's; one with no trips is deleted. Tasks, duties and the roster follow."""
    day, operation = find_day(plan, day_name), operation_of(plan)
    trips, old = {trip.trip_id: trip for trip in day.trips}, {block.block_id: block for block in day.blocks}
    blocks = [block for block in blocks if block.trip_ids]
    _require_each_trip_once(plan, trips, blocks)
    laid = {block.block_id: _lay_out(operation, block, old.get(block.block_id), trips) for block in blocks}
    changed = sorted(name for name in old.keys() | laid.keys() if old.get(name) is not laid.get(name))
    if not changed:
        return plan
    if operation.settings.is_electric:
        from transit_crew.vehicles.electric.recharging import recharge

        touched = (side[name].vehicle_id for side in (old, laid) for name in changed if name in side)
        laid = recharge(operation, laid.values(), touched, trips)
        changed = sorted(name for name in old.keys() | laid.keys() if old.get(name) is not laid.get(name))
    had = {name: day.case.tasks_by_block.get(name, []) for name in changed if name in old}
    cuts = {
        at: is_cut for name in had for at, is_cut in find_cuts(operation, old[name], had[name], trips).items()
    }

    def tasks_of(name: str) -> list[Task]:
        if name in had and name in laid and old[name].legs is laid[name].legs:
            return had[name]
        return cut_afresh(operation, laid[name], trips, cuts) if name in laid else []

    new = {name: tasks_of(name) for name in changed}
    case = change_case(plan, day.case, list(laid.values()), new)
    figures = measure_blocks(case.blocks) | measure_charging(operation, case.blocks)
    duties = Handover(day, case, plan.inputs.book, new).duties()
    plan = set_case(plan, replace(day, figures={**day.figures, **figures}), case, duties, new)
    vehicles = {side[name].vehicle_id for side in (old, laid) for name in changed if name in side}
    return _check_vehicles(plan, plan.day(day.name), trips, vehicles, changed)


def _require_each_trip_once(plan: Plan, trips: Mapping[str, Trip], blocks: Sequence[BlockTrips]) -> None:
    times = Counter(trip_id for block in blocks for trip_id in block.trip_ids)
    if strange := sorted(times.keys() - trips.keys()):
        raise unknown("trip on this day type", strange[0], trips)
    depots = [depot.depot_id for depot in plan.depots]
    if strange := sorted({block.depot for block in blocks} - set(depots)):
        raise unknown("depot", strange[0], depots)
    lost = sorted(trips.keys() - times.keys())
    faults = [Fault("this trip is in no block", value=trip_id, remedy="Put it in one") for trip_id in lost]
    faults += [
        Fault("this trip is run twice", value=t, remedy="Keep it once") for t, n in times.items() if n > 1
    ]
    for name, count in Counter(block.block_id for block in blocks).items():
        if count > 1 or not name.strip():
            faults.append(Fault("each block needs a name of its own", value=name))
    if faults:
        raise InputError(*faults)


def _lay_out(operation: Operation, wanted: BlockTrips, old: Block | None, trips: Mapping[str, Trip]) -> Block:
    """The old block itself, if nothing about it has changed."""
    was = old and BlockTrips.of(old)
    if old and was == wanted:
        return old
    if old and was and (was.depot, set(was.trip_ids)) == (wanted.depot, set(wanted.trip_ids)):
        same = (was.vehicle_id, was.vehicle_type) == (wanted.vehicle_id, wanted.vehicle_type)
        return old if same else replace(old, vehicle_id=wanted.vehicle_id, vehicle_type=wanted.vehicle_type)
    run = sorted((trips[trip_id] for trip_id in wanted.trip_ids), key=lambda trip: (trip.start, trip.end))
    first = last = wanted.depot
    if not old or old.legs[0].start_place != old.depot:  # it was stabled away
        first = operation.stabling.before(run[0], wanted.depot)
    if not old or old.legs[-1].end_place != old.depot:
        last = operation.stabling.after(run[-1], wanted.depot)
    legs = sorted(operation.evaluator.legs(run, first, last), key=lambda leg: (leg.start, leg.end))
    return Block(wanted.block_id, wanted.vehicle_id, wanted.depot, tuple(legs), wanted.vehicle_type)


def _check_vehicles(
    plan: Plan, day: DayPlan, trips: Mapping[str, Trip], vehicles: Collection[str], changed: Collection[str]
) -> Plan:
    """Checks these vehicles again. The blocks that have changed lose their waivers."""
    blocks = [block for block in day.blocks if block.vehicle_id in vehicles]
    checked = {*changed, *(block.block_id for block in blocks)}
    found = [replace(v, waiver="") for v in day.block_violations if v.block_id not in checked]
    for own in by_vehicle(blocks):
        found += check_vehicle(operation_of(plan), trips, own, day.given)
    found += check_tasks(
        blocks, (task for b in blocks for task in day.case.tasks_by_block.get(b.block_id, ()))
    )
    for lapsed in (v for v in day.block_violations if v.waiver and v.block_id in changed):
        text = "%s, block %s: it has changed, so %s is no longer waived."
        log.warning(text, day.name, lapsed.block_id, lapsed.rule)
    return _with_violations(plan, day, found, (v for v in day.block_violations if v.block_id not in changed))


def check_blocks(plan: Plan) -> Plan:
    """Finds each day's block violations. A waiver stays where its violation is just as it was."""
    for day in plan.days:
        found = check_case_blocks(day.case)
        if plan.timetable is not None:
            flex, windows = seconds(plan.inputs.settings.get("flex") or 0), plan.inputs.tables.windows
            found += check_day(operation_of(plan), as_timetabled(day), day.blocks, day.given, flex, windows)
        plan = _with_violations(plan, day, found, day.block_violations)
    return plan


def _with_violations(
    plan: Plan, day: DayPlan, found: Iterable[BlockViolation], earlier: Iterable[BlockViolation]
) -> Plan:
    """Capacities and lengths go to the plan's `unmet`, since a timetable may leave no way to keep them."""
    limits = []
    if plan.timetable is not None:
        limits = check_limits(operation_of(plan), day.blocks)
        unmet = {
            other.name: [text for text in plan.unmet if text.startswith(f"{other.name}: ")]
            for other in plan.days
        } | {day.name: [f"{day.name}: {limit.message}" for limit in limits]}
        plan = replace(plan, unmet=tuple(text for texts in unmet.values() for text in texts))
    waived = {replace(violation, waiver=""): violation for violation in earlier}
    own = {violation for violation in found if violation.rule != _PARTS_A_KEPT_BLOCK} - set(limits)
    ordered = sorted(own, key=lambda violation: (violation.block_id, violation.rule, violation.message))
    return plan.with_day(replace(day, block_violations=tuple(waived.get(v, v) for v in ordered)))
