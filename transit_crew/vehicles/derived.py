"""Blocks that start from others: those of a similar day, or those of the plan that is cut again."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, pairwise

from transit_crew.model.clock import HOUR
from transit_crew.model.deadline import Deadline
from transit_crew.model.families import same_trips
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.connections import DEAD
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.flow.scheduling import Scheduler
from transit_crew.vehicles.jobs import Job, in_order
from transit_crew.vehicles.layovers import Layovers
from transit_crew.vehicles.operation import Operation

MOST_EXTRA = 0.01  # empty running beyond that of fresh blocks, as a share of the time in service
_LONGEST_NEW_WAIT = 2 * HOUR  # of a link that is made in the middle of a vehicle's day, to save a vehicle

Usual = Mapping[str, tuple[int, int]]  # by trip_id, the number and the base of its vehicle on the similar day


def usual_vehicles(operation: Operation, day: DayType, commonest: VehicleDay) -> Usual:
    ids = same_trips(commonest, day)
    bases = operation.fleet.base_numbers
    names = sorted({block.vehicle_id for block in commonest.blocks} - {""})
    numbers = {name: number for number, name in enumerate(names, 1)}
    return {
        ids[leg.trip_id]: (numbers[block.vehicle_id], bases[block.depot, block.vehicle_type])
        for block in commonest.blocks
        for leg in block.legs
        if block.vehicle_id and leg.trip_id in ids
    }


def derive(
    scheduler: Scheduler, jobs: Sequence[Job], usual: Usual, fresh: list[Vehicle], deadline: Deadline
) -> list[Vehicle]:
    """The usual vehicles, changed as little as the jobs need; or `fresh`, if that is much better."""
    firsts = {vehicle.jobs[0] for vehicle in fresh}
    vehicles = [
        vehicle
        for part in scheduler.parts(jobs)
        for vehicle in _derive_part(scheduler, part, usual, len(firsts.intersection(part)), deadline)
    ]
    ours, theirs = scheduler.score(vehicles), scheduler.score(fresh)
    allowed = MOST_EXTRA * DEAD * sum(job.last.end - job.first.start for job in jobs)
    faults = [sum(map(scheduler.evaluator.faults, each)) for each in (vehicles, fresh)]
    is_whole = sum(len(vehicle.jobs) for vehicle in vehicles) == len(jobs)
    is_good = ours <= theirs._replace(cost=theirs.cost + allowed) and faults[0] <= faults[1]
    return vehicles if is_whole and is_good else fresh


def carry_over(scheduler: Scheduler, jobs: Sequence[Job], usual: Usual, deadline: Deadline) -> list[Vehicle]:
    """The usual vehicles with this day's jobs, however many that takes; none if a job fits nowhere."""
    parts = scheduler.parts(jobs)
    vehicles = [v for part in parts for v in _derive_part(scheduler, part, usual, len(part), deadline)]
    return vehicles if sum(len(vehicle.jobs) for vehicle in vehicles) == len(jobs) else []


def usual_followers(vehicles: Sequence[Vehicle]) -> dict[str, str]:
    """By trip_id, the next trip of its vehicle, or "" for none."""
    days = ([trip.trip_id for job in vehicle.jobs for trip in job.trips] for vehicle in vehicles)
    return {a: b for day in days for a, b in pairwise([*day, ""])}


def _derive_part(
    scheduler: Scheduler, jobs: Sequence[Job], usual: Usual, needed: int, deadline: Deadline
) -> list[Vehicle]:
    """For jobs that may share vehicles, in order. The work grows with the square of their number."""
    chains: dict[tuple[int, int] | None, list[Job]] = defaultdict(list)
    for job in jobs:
        chains[next((usual[t.trip_id] for t in job.trips if t.trip_id in usual), None)].append(job)
    loose = chains.pop(None, [])
    vehicles = [v for key, chain in chains.items() if key for v in _in_parts(scheduler, chain, key[1])]
    for job in loose:
        _insert(scheduler, vehicles, job)
    while len(vehicles) > needed and (fewer := _save_a_vehicle(scheduler, vehicles, deadline)):
        vehicles = fewer
    return vehicles


def inherit_numbers(vehicles: Sequence[Vehicle], usual: Usual) -> dict[Vehicle, int]:
    """A usual vehicle's number goes to the one that has most of its trips."""
    shared = Counter(
        (vehicle, usual[trip.trip_id][0])
        for vehicle in vehicles
        for job in vehicle.jobs
        for trip in job.trips
        if trip.trip_id in usual
    )
    holders: dict[int, Vehicle] = {}
    for (vehicle, number), _ in shared.most_common():
        if number not in holders and vehicle not in holders.values():
            holders[number] = vehicle
    numbers = {vehicle: number for number, vehicle in holders.items()}
    free = (number for number in count(1) if number not in holders)
    return {vehicle: numbers.get(vehicle) or next(free) for vehicle in vehicles}


def _sound(scheduler: Scheduler, chain: Sequence[Job], base: int) -> Vehicle | None:
    if len({scheduler.group_of(job) for job in chain}) > 1:
        return None
    vehicle = scheduler.evaluator.evaluate(chain, base)
    return vehicle if vehicle and not scheduler.evaluator.faults(vehicle) else None


def _alone(scheduler: Scheduler, job: Job) -> Vehicle | None:
    options = (scheduler.evaluator.evaluate([job], base) for base in job.bases)
    return min(filter(None, options), key=lambda vehicle: vehicle.cost, default=None)


def _in_parts(scheduler: Scheduler, chain: list[Job], base: int) -> Iterator[Vehicle]:
    """One vehicle, unless the loss of a trip has left it no way to the next."""
    while chain:
        parts = (_sound(scheduler, chain[:end], base) for end in range(len(chain), 0, -1))
        vehicle = next(filter(None, parts), None) or _alone(scheduler, chain[0])
        if vehicle is None:
            return
        yield vehicle
        chain = chain[len(vehicle.jobs) :]


def _insert(scheduler: Scheduler, vehicles: list[Vehicle], job: Job) -> None:
    """Where it adds least, or else on a vehicle of its own."""
    options = [
        (longer.cost - vehicle.cost, position, longer)
        for position, vehicle in enumerate(vehicles)
        if (longer := _sound(scheduler, in_order([*vehicle.jobs, job]), vehicle.base))
    ]
    if options:
        _, position, vehicles[position] = min(options)
    elif own := _alone(scheduler, job):
        vehicles.append(own)


def _save_a_vehicle(scheduler: Scheduler, vehicles: list[Vehicle], deadline: Deadline) -> list[Vehicle]:
    """By a shortest augmenting path, which breaks the fewest links. Empty if none is found."""
    home = {job: vehicle.base for vehicle in vehicles for job in vehicle.jobs}
    group = {job: scheduler.group_of(job) for job in home}
    before = {b: a for vehicle in vehicles for a, b in pairwise(vehicle.jobs)}
    jobs, firsts = in_order(home), [vehicle.jobs[0] for vehicle in vehicles]
    starts = [job.first.start for job in jobs]
    # Each entry is a job that needs a successor, with the new links that took its own.
    queue = deque[tuple[Job, dict[Job, Job]]]((vehicle.jobs[-1], {}) for vehicle in vehicles)
    seen: set[Job] = set()
    while queue and not deadline.is_over():
        job, links = queue.popleft()
        reach = math.inf if job.is_closed or not links else job.last.end + _LONGEST_NEW_WAIT
        for then in (*firsts, *jobs[bisect_left(starts, job.last.end) : bisect_left(starts, reach)]):
            if then in seen or then is job or group[then] != group[job]:
                continue
            if not scheduler.evaluator.connections.can_follow(job, then, home[job]):
                continue
            if then in before:
                seen.add(then)
                queue.append((before[then], links | {job: then}))
            elif fewer := _relinked(scheduler, vehicles, links | {job: then}):
                return fewer
    return []


def _relinked(scheduler: Scheduler, vehicles: list[Vehicle], links: dict[Job, Job]) -> list[Vehicle]:
    after = {a: b for vehicle in vehicles for a, b in pairwise(vehicle.jobs)} | links
    followers, result = set(after.values()), []
    for vehicle in (vehicle for vehicle in vehicles if vehicle.jobs[0] not in followers):
        chain = vehicle.jobs[:1]
        while chain[-1] in after:
            chain.append(after[chain[-1]])
        relinked = vehicle if chain == vehicle.jobs else _sound(scheduler, chain, vehicle.base)
        if relinked is None:
            return []
        result.append(relinked)
    return result


def join_kept_blocks(
    scheduler: Scheduler, layovers: Layovers, jobs: Sequence[Job], joinable: Container[str]
) -> list[Job]:
    """Each job without a block goes where it adds least, in a kept block that has a `joinable` trip."""
    result = [job for job in jobs if job.block_id]
    hosts = [at for at, job in enumerate(result) if any(trip.trip_id in joinable for trip in job.trips)]
    for job in in_order(job for job in jobs if not job.block_id):
        options = [
            (found[0], at, found[1]) for at in hosts if (found := _join(scheduler, layovers, result[at], job))
        ]
        if options:
            _, at, result[at] = min(options)
        else:
            result.append(job)
    return result


def _join(scheduler: Scheduler, layovers: Layovers, block: Job, job: Job) -> tuple[float, Job] | None:
    """What it adds to the cost, and the longer block. The block's own links may be tighter than ours."""
    bases = tuple(base for base in block.bases if base in job.bases)
    if not bases or scheduler.group_of(block) != scheduler.group_of(job):
        return None
    evaluator, base = scheduler.evaluator, bases[0]
    links = evaluator.connections
    at = sum(sequence[0].start <= job.first.start for sequence in block.sequences)
    head, tail = block.sequences[:at], block.sequences[at:]
    earlier = Job(head, bases, layovers.after(head[-1][-1])) if head else None
    later = Job(tail, bases, block.layover) if tail else None
    joined = replace(
        block, sequences=(*head, *job.sequences, *tail), bases=bases, layover=(later or job).layover
    )
    added = links.pulls(joined.first, joined.last, base) - links.pulls(block.first, block.last, base)
    added += (links.direct(earlier, job) if earlier else 0) + (links.direct(job, later) if later else 0)
    if not math.isfinite(added):
        return None
    if earlier and later:
        added -= min(links.direct(earlier, later), DEAD * (later.first.start - earlier.last.end))
    parts = evaluator.split_at_long_waits(joined, base)
    is_within = all(
        evaluator.is_within_limits([Job((sequence,), bases, 0) for sequence in part.sequences], base)
        for part in parts
        if job.first in part.trips
    )
    return (added, joined) if is_within else None
