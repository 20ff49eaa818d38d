"""Vehicles with their charging, from those that were blocked without a thought for batteries."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from transit_crew.model.charging import Recharge
from transit_crew.model.clock import MINUTE
from transit_crew.model.deadline import Deadline
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.trips import Trip
from transit_crew.vehicles.electric.encoding import encode, trip_kwh
from transit_crew.vehicles.electric.problem import SLOTS, ElectricProblem, VehicleRoute
from transit_crew.vehicles.electric.ranges import batteries_only
from transit_crew.vehicles.electric.route import Busy
from transit_crew.vehicles.electric.solve import PlannedRoute, plan_alone, schedule
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.flow.scheduling import Scheduler
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.operation import Operation

MOST_PROVEN_TRIPS = 700  # beyond that, column generation proves too little in its time
PROVING_SHARE, MOST_PROVING_SECONDS = 0.15, 5


def electrify(
    operation: Operation,
    scheduler: Scheduler,
    vehicles: list[Vehicle],
    fewest: int,
    seed: int,
    deadline: Deadline,
    usual: Mapping[str, str] = {},
) -> tuple[list[Vehicle], int]:
    """Also returns a number of vehicles that no legal answer can be under, given the flow's `fewest`."""
    jobs = [job for vehicle in vehicles for job in vehicle.jobs]
    if not jobs:
        return vehicles, fewest
    problem, trips = encode(operation, jobs, scheduler.group_of, usual)
    number = {trip.trip_id: position for position, trip in enumerate(trips)}
    # Work that no bus can run is blocked apart, or the search would give each such trip a bus of its own.
    if hopeless := [job for job in jobs if _is_hopeless(operation, problem, number, job)]:
        apart = set(hopeless)
        others, least = (
            scheduler.construct(job for job in jobs if job not in apart) if jobs[len(apart) :] else ([], 0)
        )
        others = electrify(operation, scheduler, others, least, seed, deadline, usual)[0]
        for vehicle in scheduler.construct(hopeless)[0]:
            for route in _possible_routes(problem, number, vehicle):
                busy = points_in_use(operation, (charge for other in others for charge in other.charges))
                planned = plan_alone(problem, route, busy)
                assert planned is not None
                others.append(make_vehicle(operation, trips, jobs, planned))
        return others, fewest
    start = [route for vehicle in vehicles for route in _possible_routes(problem, number, vehicle)]
    # The problem takes a deadhead that depends on the hour at its slowest, which no proof may.
    is_provable = len(trips) <= MOST_PROVEN_TRIPS and len(problem.time) == 1
    routes = schedule(problem, start, fewest, seed, deadline.share(1 - PROVING_SHARE * is_provable))
    if is_provable and len(routes) > fewest and not deadline.is_over():
        from transit_crew.vehicles.electric.columns.fleet import fewest_vehicles

        loose = problem._replace(shape=problem.shape.copy())
        loose.shape["least_charge"] = 0
        proving = deadline.share(at_most=MOST_PROVING_SECONDS)
        fewest = max(fewest, fewest_vehicles(loose, [planned.route for planned in routes], proving))
    return [make_vehicle(operation, trips, jobs, planned) for planned in routes], fewest


def points_in_use(operation: Operation, charges: Iterable[Recharge]) -> Busy:
    index = operation.places.index
    sites = {index[place]: site for site, place in enumerate(operation.chargers)}
    busy = np.zeros((len(sites), SLOTS), np.int16)
    for charge in (charge for charge in charges if index.get(charge.place, -1) in sites):
        minutes = np.arange(charge.start // MINUTE, -(-charge.end // MINUTE))
        busy[sites[index[charge.place]], minutes % SLOTS] += 1
    return busy


def _is_hopeless(operation: Operation, problem: ElectricProblem, number: Mapping[str, int], job: Job) -> bool:
    """A kept block that no type can run, or trips that outlast every battery."""
    for base in job.bases:
        name = operation.fleet.bases[base].vehicle_type
        kind = operation.settings.types[name]
        if not kind.battery_kwh:
            return False
        if job.is_closed:
            route = VehicleRoute(base, tuple(number[trip.trip_id] for trip in job.trips))
            planned = plan_alone(batteries_only(problem), route)
            if planned and not planned.shortfall:
                return False
        elif (
            sum(trip_kwh(operation, name, trip) for trip in job.trips)
            <= (1 - kind.min_soc) * kind.battery_kwh
        ):
            return False
    return True


def _possible_routes(
    problem: ElectricProblem, number: Mapping[str, int], vehicle: Vehicle
) -> Iterator[VehicleRoute]:
    """One, unless a deadhead depends on the hour: the problem allows for its slowest."""
    jobs = [tuple(number[trip.trip_id] for trip in job.trips) for job in vehicle.jobs]
    while jobs:
        routes = (VehicleRoute(vehicle.base, sum(jobs[:count], ())) for count in range(len(jobs), 0, -1))
        route = next((route for route in routes if plan_alone(problem, route)), None)
        if route is None:
            cause = "an electric plan needs a way from the depot and back that holds at every hour"
            remedy = "Add a row without times to --deadheads"
            raise InputError(Fault(cause, value=f"trip {vehicle.jobs[0].first.trip_id}", remedy=remedy))
        yield route
        jobs = [job for job in jobs if job[0] not in route.trips]


def make_vehicle(
    operation: Operation, trips: Sequence[Trip], jobs: Sequence[Job], planned: PlannedRoute
) -> Vehicle:
    """Each of its blocks is one job."""
    run = [trips[number] for number in planned.route.trips]
    ids = {trip.trip_id for trip in run}
    block_ids = {trip.trip_id: job.block_id for job in jobs if job.first.trip_id in ids for trip in job.trips}
    cuts = [0, *(link for link in range(1, len(run)) if planned.calls[link]["is_by_depot"]), len(run)]
    base = planned.route.base
    blocks = tuple(
        (
            Job(
                (tuple(run[a:b]),),
                (base,),
                operation.layovers.after(run[b - 1]),
                True,
                block_ids[run[a].trip_id],
            ),
        )
        for a, b in pairwise(cuts)
    )
    return Vehicle(base, blocks, 0, list_charges(operation, planned))


def list_charges(operation: Operation, planned: PlannedRoute) -> tuple[Recharge, ...]:
    places = list(operation.chargers)
    return tuple(
        Recharge(places[call["site"]], int(call["start"]), int(call["end"]), round(float(call["taken"]), 2))
        for call in planned.calls
        if call["end"] > call["start"]
    )
