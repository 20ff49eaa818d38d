"""The vehicle stage: each day type's trips become checked blocks, cut into tasks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from transit_crew.model.deadline import Deadline, Progress, Watcher, unwatched
from transit_crew.model.errors import InputError
from transit_crew.model.families import commonest_of
from transit_crew.model.places import Link
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay, VehicleStage
from transit_crew.vehicles.checking.checker import check_limits
from transit_crew.vehicles.day import is_standby, lay_out, make_jobs, make_scheduler
from transit_crew.vehicles.derived import (
    Usual,
    carry_over,
    derive,
    join_kept_blocks,
    usual_followers,
    usual_vehicles,
)
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.figures import measure_blocks
from transit_crew.vehicles.finishing import find_faults, make_day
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
    is_optimised: bool = False  # these blocks are only the start of a search for blocks and duties together


@dataclass
class BlockedDays:
    """The days as they are blocked so far, by name. A later stage may put others in their place."""

    operation: Operation
    request: Request
    day_types: Mapping[str, DayType]
    jobs: Mapping[str, list[Job]]
    sources: Mapping[str, str]  # the day type from whose blocks each takes its own, if any
    done: dict[str, VehicleDay] = field(default_factory=dict)

    def block(self, name: str, deadline: Deadline, watcher: Watcher) -> None:
        operation, day = self.operation, self.day_types[name]
        usual = usual_vehicles(operation, day, self.done[self.sources[name]]) if name in self.sources else {}
        may_move = bool(self.request.flex or operation.tables.windows)
        self.done[name] = _block_day(
            operation, day, self.jobs[name], self.request, deadline, watcher, may_move=may_move, usual=usual
        )


def block_days(
    area: ServiceArea,
    operation: Operation,
    request: Request,
    deadline: Deadline | None = None,
    watcher: Watcher = unwatched,
    number: Callable[[Sequence[VehicleDay]], list[VehicleDay]] = list,
    revise: Callable[[BlockedDays], None] | None = None,
) -> VehicleStage:
    """`revise` may change the blocks for their drivers. `number` then names them, before any message does."""
    deadline, found = deadline or Deadline(), FeedFaults()
    may_move = bool(request.flex or operation.tables.windows)
    keep = request.blocks == "keep" or not (request.blocks or may_move or operation.settings.is_electric)
    jobs = {day.name: make_jobs(operation, day.trips, found, keep=keep) for day in area.days}
    if request.strict:
        refuse_faulty_blocks(found)
    left = sum(len(day.trips) for day in area.days)
    # Trips that may move do so differently on each day, and a day of a re-cut has its own blocks to keep.
    similar = {} if may_move else commonest_of(area.days)
    sources = {name: source for name, source in similar.items() if name not in request.joinable}
    blocked = BlockedDays(operation, request, {day.name: day for day in area.days}, jobs, sources)
    for day in sorted(area.days, key=lambda day: day.name in sources):
        watcher(Progress(f"blocks, {day.name}"))
        share, left = deadline.share(len(day.trips) / left), left - len(day.trips)
        rival = None if keep or request.blocks else _keep_instead(operation, day, request, share.share(0.2))
        blocked.block(day.name, share, watcher)
        if rival and rival[0].figures["vehicles"] <= blocked.done[day.name].figures["vehicles"]:
            blocked.done[day.name] = rival[0]
            found.add(rival[1])
    if revise:
        revise(blocked)
    days = number([blocked.done[day.name] for day in area.days])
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
    figures: dict[str, Any] = {"kept_trips": sum(len(job.trips) for job in jobs if job.block_id)}
    if may_move and jobs:
        fixed = measure_blocks(lay_out(operation, vehicles, standby))
        figures["fixed_times"] = fixed | {"fewest_vehicles": fewest}
        mover = replace(mover, flex=request.flex, windows=windows)
        vehicles = mover.improve(vehicles, deadline)
    if operation.settings.is_electric:
        from transit_crew.vehicles.electric.blocks import electrify
        from transit_crew.vehicles.electric.ranges import list_ranges

        if ranges := list(list_ranges(operation, joined)):
            figures["block_ranges"] = ranges
        followers = usual_followers(vehicles) if usual else {}
        vehicles, fewest = electrify(operation, scheduler, vehicles, fewest, request.seed, whole, followers)

    given = _links(jobs) & _links(joined)  # those of a trip that has joined are ours, and are checked
    made = make_day(operation, day, vehicles, given, usual)
    if faults := find_faults(operation, day, made, request.flex):
        raise RuntimeError(f"The blocks of {day.name} fail their check: {faults[0].message}. This is a bug.")
    figures |= {"fewest_vehicles": None if may_move else fewest, "feed": _measure_feed(operation, day)}
    return replace(made, satisfaction=mover.satisfaction, figures={**made.figures, **figures})


def _links(jobs: Sequence[Job]) -> frozenset[tuple[str, str]]:
    return frozenset((a.trip_id, b.trip_id) for job in jobs for a, b in pairwise(job.trips))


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
