"""A part of a day as the arrays of the search."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transit_crew.joint.kernels.arrays import JOINT_BASE, JOINT_SHAPE, ROAD, JointProblem
from transit_crew.joint.kernels.links import list_neighbours
from transit_crew.joint.segments import Segments, make_segments
from transit_crew.joint.setting import DaySetting
from transit_crew.joint.templates import Templates, cost_tables, make_templates
from transit_crew.model.clock import HOUR, MINUTE, seconds
from transit_crew.rules.generation.arrays.records import COLUMN, NEVER, Records
from transit_crew.rules.generation.engine import LEFTOVER_COST, RuleEngine
from transit_crew.vehicles.fleet import Base, Quota
from transit_crew.vehicles.jobs import Job

NEIGHBOURS = 32
FINE_SLOT = 10  # seconds, where times are not whole minutes
TIE_BREAK = 1e-5  # of a usual duty: the cost of a bus, or a kilometre, that has none
SPARE = 100  # such a bus weighs as much as this many kilometres


@dataclass(frozen=True)
class EncodedPart:
    problem: JointProblem
    templates: Templates
    segments: Segments
    bases: list[int]  # by the problem's number, that of the fleet; then come those of standby work
    quotas: list[Quota]


def encode_part(setting: DaySetting, jobs: Sequence[Job]) -> EncodedPart:
    operation, segments = setting.operation, make_segments(setting, jobs)
    records, fleet = segments.records, operation.fleet
    blocks = {leg.trip_id: block for block in setting.separate.blocks for leg in block.legs}
    serving = {}
    for job in (job for job in jobs if job.bases):
        block = blocks[job.first.trip_id]
        serving[job] = {*job.bases, fleet.base_numbers[block.depot, block.vehicle_type]}
    used = sorted(set[int]().union(*serving.values()))
    standing = sorted({job.first.start_place for job in jobs if not job.bases})
    bases = [*(fleet.bases[base] for base in used), *map(Base, standing)]
    allowed = np.zeros((len(records), len(bases)), np.bool_)
    for job in jobs:
        own = [s for trip in job.trips for s in segments.of_trip[trip.trip_id]]
        if job.bases:
            allowed[np.ix_(own, [used.index(base) for base in serving[job]])] = True
        else:
            allowed[own, len(used) + standing.index(job.first.start_place)] = records["keeps_bus"][own] = True

    first = int((records["start"] + records["earliest"]).min())
    last = int((records["end"] + records["latest"]).max())
    changes = operation.deadheads.changes(first - 12 * HOUR, last)
    among = np.ix_(segments.places, segments.places)
    ways = (operation.deadheads.matrices(at) for at in (first - 12 * HOUR, *changes))
    times, kms = (
        np.array(each) for each in zip(*((time[among], km[among]) for time, km in ways), strict=True)
    )
    pulls = times[:, : len(fleet.depots)], times[:, :, : len(fleet.depots)]
    reach = int(max(each[np.isfinite(each)].max() for each in pulls)) + HOUR
    span = first - reach, last + reach + int(records["layover"].max()) + max(base.turn for base in bases)
    templates = make_templates(setting, segments, bases, allowed, span)
    roads = np.zeros(times.shape, ROAD)
    roads["time"], roads["km"], roads["travel"] = np.minimum(times, NEVER), kms, templates.travel
    problem = JointProblem(
        records, allowed, _bases(setting, bases, len(used), templates.engine.usual_cost),
        np.array(changes, np.int32), roads, templates.stations,
        np.empty((2, len(records), min(NEIGHBOURS, len(records))), np.int32),
        _shape(setting, templates.engine, bases, records, times, span),
    )  # fmt: skip
    list_neighbours(problem)
    return EncodedPart(problem, templates, segments, used, _quotas(setting, used))


def _bases(setting: DaySetting, bases: Sequence[Base], with_buses: int, usual_cost: float) -> Records:
    rows, depots, least = [], list(setting.operation.fleet.depots), TIE_BREAK * usual_cost
    for number, base in enumerate(bases):
        cost, depot = setting.operation.settings.cost_of(base.vehicle_type), depots.index(base.depot)
        per_vehicle = (cost.per_vehicle or SPARE * least) * (number < with_buses)
        kind = setting.operation.settings.types.get(base.vehicle_type)
        must_attend = bool(kind and kind.battery_kwh and setting.operation.crew.is_charging_work)
        limits = base.max_seconds, base.max_km
        rows.append((cost.per_km or least, per_vehicle, *limits, depot, base.turn, must_attend))
    return np.array(rows, JOINT_BASE)


def _quotas(setting: DaySetting, used: Sequence[int]) -> list[Quota]:
    """Buses that have no price are not free: there may be no more of them than there were."""
    fleet, cost_of = setting.operation.fleet, setting.operation.settings.cost_of
    free = {base for base in used if cost_of(fleet.bases[base].vehicle_type).per_vehicle is None}
    kinds = {b.vehicle_id: (b.depot, b.vehicle_type) for b in setting.separate.blocks if not b.is_standby}
    counts = Counter(kinds.values())
    most = sum(counts[fleet.bases[base].depot, fleet.bases[base].vehicle_type] for base in free)
    return [quota for quota in (*fleet.quotas, Quota("", frozenset(free), most)) if quota.bases & set(used)]


def _shape(
    setting: DaySetting,
    engine: RuleEngine,
    bases: Sequence[Base],
    records: Records,
    times: Records,
    span: tuple[int, int],
) -> Records:
    operation, book = setting.operation, setting.rules
    crew, settings = operation.crew, operation.settings
    attend, also = crew.attended or (range(0), range(0))
    lengths = [records["start"], records["end"], records["layover"], times[np.isfinite(times)]]
    is_whole = not any((each % MINUTE).any() for each in lengths)
    slot = MINUTE if is_whole and not settings.flexible.step_seconds % MINUTE else FINE_SLOT
    is_penalised = settings.interlining == "penalised"
    shape = np.zeros(1, JOINT_SHAPE)
    for name, value in {
        "is_unattended": crew.is_unattended, "least_gap": crew.least_gap,
        "shortest_task": seconds(settings.min_task_minutes),
        "attend_from": attend.start, "attend_to": attend.stop, "also_from": also.start, "also_to": also.stop,
        "short_under": seconds(book.pieces.short_under), "bus_waits": seconds(book.pieces.bus_waits),
        "has_lengths": any(min(base.max_seconds, base.max_km) < math.inf for base in bases),
        "minds_blocks": bool(book.gaps.change) or COLUMN.vehicle_changes in engine.arrays.hinges["measure"],
        "step": settings.flexible.step_seconds, "slot": slot, "first_slot": span[0] // slot,
        "slots": (span[1] - span[0]) // slot + 3, "depots": len(operation.fleet.depots),
        "keeps_deadheads": setting.keeps_deadheads, "longest_wait": operation.connections.stay,
        "interlining": is_penalised * seconds(settings.interlining_minutes) * crew.cost_of_second,
        "leftover_cost": LEFTOVER_COST * engine.usual_cost,
        "excess_cost": 10 * LEFTOVER_COST * engine.usual_cost,
        **cost_tables(engine),
    }.items():  # fmt: skip
        shape[name] = value
    return shape
