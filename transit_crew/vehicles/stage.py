"""The vehicle stage: each day type's trips become checked blocks, cut into tasks."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from transit_crew.model.deadline import Deadline, Progress, Watcher, unwatched
from transit_crew.model.errors import InputError
from transit_crew.model.families import commonest_of, same_trips
from transit_crew.model.places import Link
from transit_crew.model.tasks import Case
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay, VehicleStage
from transit_crew.vehicles.cases import make_case
from transit_crew.vehicles.checking.checker import check_case_blocks, check_day, check_limits
from transit_crew.vehicles.day import is_standby, lay_out, make_jobs, make_scheduler
from transit_crew.vehicles.derived import (
    Usual,
    carry_over,
    derive,
    inherit_numbers,
    join_kept_blocks,
    usual_followers,
)
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.figures import measure_blocks
from transit_crew.vehicles.flow.exchange import exchange
from transit_crew.vehicles.flow.repair import repair
from transit_crew.vehicles.jobs import FeedFaults, Job
from transit_crew.vehicles.moving import Mover
from transit_crew.vehicles.operation import Operation, ServiceArea
from transit_crew.vehicles.remarks import (
    list_assumptions,
    list_feed_faults,
    list_warnings,
    refuse_faulty_blocks,
)

_BEFORE_BATTERIES = 0.25  # of a day's time


@dataclass(frozen=True)
class Request:
    """What one run asks for, beside the operator's standing rules."""

    blocks: Literal["keep", "rebuild"] | None = None  # by default keep, unless moving trips saves a vehicle
    flex: int = 0  # the seconds by which any trip may move
    strict: bool = False
    seed: int = 0
    # In a re-cut, by day type: the trips whose kept blocks may take in trips that have none.
    joinable: Mapping[str, frozenset[str]] = field(default_factory=dict)


def block_days(
    area: ServiceArea,
    operation: Operation,
    request: Request,
    deadline: Deadline | None = None,
    watcher: Watcher = unwatched,
    number: Callable[[Sequence[VehicleDay]], list[VehicleDay]] = list,
) -> VehicleStage:
    """`number` gives the blocks their last ids, before any message names them."""
    deadline, found = deadline or Deadline(), FeedFaults()
    may_move = bool(request.flex or operation.tables.windows)
    keep = request.blocks == "keep" or not (request.blocks or may_move or operation.settings.is_electric)
    jobs = [make_jobs(operation, day.trips, found, keep=keep) for day in area.days]
    if request.strict:
        refuse_faulty_blocks(found)
    left = sum(len(day.trips) for day in area.days)
    # Trips that may move do so differently on each day, and a day of a re-cut has its own blocks to keep.
    similar = {} if may_move else commonest_of(area.days)
    sources = {name: source for name, source in similar.items() if name not in request.joinable}
    done: dict[str, VehicleDay] = {}
    for day, own in sorted(zip(area.days, jobs, strict=True), key=lambda pair: pair[0].name in sources):
        watcher(Progress(f"blocks, {day.name}"))
        share, left = deadline.share(len(day.trips) / left), left - len(day.trips)
        rival = None if keep or request.blocks else _keep_instead(operation, day, request, share.share(0.2))
        usual = _usual_vehicles(operation, day, done[sources[day.name]]) if day.name in sources else {}
        done[day.name] = _block_day(
            operation, day, own, request, share, watcher, may_move=may_move, usual=usual
        )
        if rival and rival[0].figures["vehicles"] <= done[day.name].figures["vehicles"]:
            done[day.name] = rival[0]
            found.add(rival[1])
    days = number([done[day.name] for day in area.days])
    terminal = operation.places.terminal
    return VehicleStage(
        tuple(days),
        operation.depots,
        _deadhead_table(operation, days),
        _travel_table(days),
        operation.reliefs,
        tuple(list_assumptions(operation, days)),
        tuple(list_warnings(area, operation, days, found)),
        tuple(
            f"{day.name}: {limit.message}" for day in days for limit in check_limits(operation, day.blocks)
        ),
        {stop: terminal(stop) for stop in operation.places.index if terminal(stop) != stop},
        operation.names,
        tuple(list_feed_faults(found)),
        operation.tables,
    )


def _usual_vehicles(operation: Operation, day: DayType, commonest: VehicleDay) -> Usual:
    ids = same_trips(commonest, day)
    bases = {(base.depot, base.vehicle_type): at for at, base in enumerate(operation.fleet.bases)}
    names = sorted({block.vehicle_id for block in commonest.blocks} - {""})
    numbers = {name: number for number, name in enumerate(names, 1)}
    return {
        ids[leg.trip_id]: (numbers[block.vehicle_id], bases[block.depot, block.vehicle_type])
        for block in commonest.blocks
        for leg in block.legs
        if block.vehicle_id and leg.trip_id in ids
    }


def _keep_instead(
    operation: Operation, day: DayType, request: Request, deadline: Deadline
) -> tuple[VehicleDay, FeedFaults] | None:
    """The feed's own blocks, which moving trips or minding batteries must beat."""
    if not any(trip.block_id for trip in day.trips):
        return None
    found = FeedFaults()
    try:
        jobs = make_jobs(operation, day.trips, found, keep=True)
    except InputError:  # no vehicle type may run one of its blocks
        return None
    kept = _block_day(operation, day, jobs, request, deadline, unwatched, may_move=False)
    if check_limits(operation, kept.blocks) or (request.strict and (found.overlaps or found.mixed)):
        return None
    fixed = {"fixed_times": measure_blocks(kept.blocks)} if request.flex or operation.tables.windows else {}
    return replace(kept, figures={**kept.figures, **fixed}), found


def _block_day(
    operation: Operation,
    day: DayType,
    jobs: list[Job],
    request: Request,
    deadline: Deadline,
    watcher: Watcher,
    *,
    may_move: bool,
    usual: Usual | None = None,
) -> VehicleDay:
    scheduler, windows = make_scheduler(operation), operation.tables.windows
    standby = [trip for trip in day.trips if is_standby(operation, trip)]
    mover = Mover(operation, scheduler, request.seed, watcher)
    joinable = request.joinable.get(day.name)
    joined = join_kept_blocks(scheduler, operation.layovers, jobs, joinable) if joinable else jobs
    joined = [operation.evaluator.narrow(job) for job in joined]
    deadline, whole = deadline.share(_BEFORE_BATTERIES if operation.settings.is_electric else 1), deadline
    vehicles, fewest = _schedule(mover, joined, deadline.share(0.4 if may_move else 0.7 if usual else 1))
    if usual and operation.settings.is_electric:
        vehicles = carry_over(scheduler, joined, usual, deadline) or vehicles
    elif usual:
        vehicles = derive(scheduler, joined, usual, vehicles, deadline)
    blocks = lay_out(operation, vehicles, standby, inherit_numbers(vehicles, usual) if usual else None)
    figures: dict[str, Any] = {"kept_trips": sum(len(job.trips) for job in jobs if job.block_id)}
    if may_move and jobs:
        figures["fixed_times"] = measure_blocks(blocks) | {"fewest_vehicles": fewest}
        mover = replace(mover, flex=request.flex, windows=windows)
        vehicles = mover.improve(vehicles, deadline)
        blocks = lay_out(operation, vehicles, standby)
    if operation.settings.is_electric:
        from transit_crew.vehicles.electric.blocks import electrify
        from transit_crew.vehicles.electric.ranges import list_ranges

        if ranges := list(list_ranges(operation, joined)):
            figures["block_ranges"] = ranges
        followers = usual_followers(vehicles) if usual else {}
        vehicles, fewest = electrify(operation, scheduler, vehicles, fewest, request.seed, whole, followers)
        blocks = lay_out(operation, vehicles, standby, inherit_numbers(vehicles, usual) if usual else None)

    trips = {trip.trip_id: trip for vehicle in vehicles for job in vehicle.jobs for trip in job.trips}
    trips |= {trip.trip_id: trip for trip in standby}
    case = make_case(operation, day, blocks, trips)
    given = _links(jobs) & _links(joined)  # those of a trip that has joined are ours, and are checked
    _require_sound(operation, day, case, given, request.flex)
    shifts = {trip.trip_id: trips[trip.trip_id].start - trip.start for trip in day.trips}
    figures |= {"fewest_vehicles": None if may_move else fewest, "feed": _measure_feed(operation, day)}
    return VehicleDay(
        day.name,
        day.dates,
        case,
        tuple(sorted(trips.values(), key=lambda trip: (trip.start, trip.end, trip.trip_id))),
        {trip: shift for trip, shift in shifts.items() if shift},
        mover.satisfaction,
        measure_blocks(blocks) | figures,
        given,
    )


def _links(jobs: Sequence[Job]) -> frozenset[tuple[str, str]]:
    return frozenset((a.trip_id, b.trip_id) for job in jobs for a, b in pairwise(job.trips))


def _require_sound(
    operation: Operation, day: DayType, case: Case, given: Collection[tuple[str, str]], flex: int
) -> None:
    """A limit that cannot be kept is reported to the user. Any other violation is our fault."""
    found = check_day(operation, day.trips, case.blocks, given, flex, operation.tables.windows)
    unmet = set(check_limits(operation, case.blocks))
    if faults := [fault for fault in (*found, *check_case_blocks(case)) if fault not in unmet]:
        raise RuntimeError(f"The blocks of {day.name} fail their check: {faults[0].message}. This is a bug.")


def _schedule(mover: Mover, jobs: list[Job], deadline: Deadline) -> tuple[list[Vehicle], int]:
    """With fixed times. Also returns a number of vehicles that no answer can be under."""
    if not jobs:
        return [], 0
    scheduler = mover.scheduler
    vehicles, fewest = scheduler.construct(jobs)
    vehicles = exchange(scheduler, vehicles, fewest, mover.seed, deadline.share(0.6))
    if any(map(scheduler.evaluator.faults, vehicles)):
        vehicles = repair(scheduler, vehicles, deadline.share(0.5))
        if not scheduler.score(vehicles).has_fewest(fewest):
            vehicles = min(vehicles, mover.improve(vehicles, deadline), key=scheduler.score)
    return vehicles, fewest


def _measure_feed(operation: Operation, day: DayType) -> dict[str, Any] | None:
    """The feed's own blocks, with the same depots and deadheads as ours."""
    trips = [trip for trip in day.trips if trip.block_id]
    if not trips:
        return None
    try:
        jobs = make_jobs(operation, trips, FeedFaults(), keep=True)
    except InputError:  # no vehicle type may run one of them
        return None
    blocks = lay_out(operation, make_scheduler(operation).construct(jobs)[0])
    return measure_blocks(blocks) | {"block_ids": len({trip.block_id for trip in trips})}


def _deadhead_table(operation: Operation, days: Sequence[VehicleDay]) -> tuple[Link, ...]:
    by_depot: dict[str, set[str]] = {depot.depot_id: {depot.depot_id} for depot in operation.depots}
    terminal, run = operation.places.terminal, set()
    for block in (block for day in days for block in day.blocks):
        for leg in block.legs:
            a, b = terminal(leg.start_place), terminal(leg.end_place)
            by_depot[block.depot].update((a, b))
            if a != b and not leg.trip_id:
                run |= {(a, b), (b, a)}
    pairs = operation.deadheads.pairs_within(list(by_depot.values()))
    return tuple(operation.deadheads.links(sorted([*pairs, *run.difference(pairs)])))


def _travel_table(days: Sequence[VehicleDay]) -> tuple[Link, ...]:
    by_pair: dict[tuple[str, str], list[Link]] = {}
    for link in dict.fromkeys(link for day in days for link in day.case.travel):
        by_pair.setdefault((link.from_place, link.to_place), []).append(link)
    rows = (by_pair[pair] for pair in sorted(by_pair))
    return tuple(link for links in rows for link in (sorted(links, key=repr) if links[1:] else links))
