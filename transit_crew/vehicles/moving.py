"""Hands vehicles to the search of `flexible`, part by part, and takes back its workings and moved trips."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from transit_crew.model.clock import DAY
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.trips import Trip, Window
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.flexible.problem import FlexBase, FlexProblem, Working
from transit_crew.vehicles.flow.scheduling import Scheduler, bases_of
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.operation import Operation

log = logging.getLogger(__name__)


@dataclass
class Mover:
    """With no `flex` and no `windows`, it only looks for better blocks within the limits."""

    operation: Operation
    scheduler: Scheduler
    seed: int
    watcher: Watcher
    flex: int = 0
    windows: Sequence[Window] = ()
    satisfaction: dict[str, float] = field(default_factory=dict)  # by trip_id, once it has run

    def improve(self, vehicles: list[Vehicle], deadline: Deadline) -> list[Vehicle]:
        """Vehicles that run a kept block stay as they are."""
        free = [vehicle for vehicle in vehicles if not any(job.block_id for job in vehicle.jobs)]
        parts = self.scheduler.parts(job for vehicle in free for job in vehicle.jobs)
        left = sum(map(len, parts))
        for jobs in sorted(parts, key=len):  # the time that small parts do not need goes to the large
            members = set(jobs)
            own = [vehicle for vehicle in free if vehicle.blocks[0][0] in members]
            others = [vehicle for vehicle in vehicles if vehicle.blocks[0][0] not in members]
            vehicles = others + self._improve_part(jobs, own, others, deadline.share(len(jobs) / left))
            left -= len(jobs)
        return vehicles

    def _improve_part(
        self, jobs: list[Job], own: list[Vehicle], others: list[Vehicle], deadline: Deadline
    ) -> list[Vehicle]:
        from transit_crew.vehicles.flexible.solve import move_trips

        bases, trips = sorted(bases_of(jobs)), [trip for job in jobs for trip in job.trips]
        number = {trip.trip_id: position for position, trip in enumerate(trips)}
        start = [
            Working(
                bases.index(vehicle.base),
                tuple(number[trip.trip_id] for job in vehicle.jobs for trip in job.trips),
                frozenset(number[block[-1].last.trip_id] for block in vehicle.blocks[:-1]),
            )
            for vehicle in own
        ]
        led_by = {number[job.first.trip_id]: job for job in jobs}

        def make(working: Working, shifts: Mapping[int, int]) -> Vehicle | None:
            by_id = {trips[trip].trip_id: shifts[trip] for trip in working.trips if trip in shifts}
            shifted = {trip: shift_job(led_by[trip], by_id) for trip in working.trips if trip in led_by}
            return self._vehicle(working, bases[working.base], shifted)

        problem = self._problem(jobs, number, [self._base(base, jobs, number, own, others) for base in bases])
        if (
            self.operation.evaluator.is_relief_scarce or problem.deadhead_changes
        ):  # the search knows these only roughly
            problem = replace(problem, accepts=lambda working, shifts: make(working, shifts) is not None)
        settings = self.operation.settings.flexible
        moves = move_trips(problem, start, settings, seed=self.seed, deadline=deadline, watcher=self.watcher)
        moved = [make(working, moves.shifts) for working in moves.workings]
        vehicles = [vehicle for vehicle in moved if vehicle]
        if len(vehicles) < len(moved):
            log.warning(
                "Moving trips gave a block that breaks a rule, so %d trips keep their times.", len(trips)
            )
            return own
        self.satisfaction |= {trips[trip].trip_id: share for trip, share in moves.satisfaction.items()}
        return vehicles

    def _problem(self, jobs: Sequence[Job], number: Mapping[str, int], bases: list[FlexBase]) -> FlexProblem:
        operation, settings = self.operation, self.operation.settings
        is_relief_scarce = operation.evaluator.is_relief_scarce
        trips = [trip for job in jobs for trip in job.trips]
        return FlexProblem(
            trips,
            bases,
            operation.deadheads.deadhead,
            operation.deadheads.changes(
                min((t.start for t in trips), default=0) - DAY // 2,
                max((t.end for t in trips), default=0) + DAY // 2,
            ),
            [operation.layovers.after(trip) for trip in trips],
            self.flex,
            self.windows,
            [(number[a.trip_id], number[b.trip_id]) for job in jobs for a, b in pairwise(job.trips)],
            settings.interlining_minutes if settings.interlining == "penalised" else 0.0,
            operation.connections.stay,
            int(operation.crew.longest_task) if is_relief_scarce else None,
            [operation.relief_points.span(trip) for trip in trips] if is_relief_scarce else (),
        )

    def _base(
        self,
        base: int,
        jobs: Sequence[Job],
        number: Mapping[str, int],
        own: list[Vehicle],
        others: list[Vehicle],
    ) -> FlexBase:
        """Of a type's spare vehicles, the base that has most of that type gets all."""
        bases, kinds = self.operation.fleet.bases, self.operation.settings.types
        home, used = bases[base], Counter(vehicle.base for vehicle in own)
        capacity = self.operation.fleet.depots[home.depot].capacity
        if capacity is not None:
            capacity = max(capacity - sum(bases[vehicle.base].depot == home.depot for vehicle in others), 0)
        count = kinds[home.vehicle_type].count if kinds else None
        if count is not None:
            alike = [
                other for other in sorted(bases_of(jobs)) if bases[other].vehicle_type == home.vehicle_type
            ]
            spare = count - sum(
                bases[vehicle.base].vehicle_type == home.vehicle_type for vehicle in own + others
            )
            count = max(used[base] + spare * (base == max(alike, key=used.__getitem__)), 0)
        serves = frozenset(number[trip.trip_id] for job in jobs if base in job.bases for trip in job.trips)
        most = None if home.max_seconds == math.inf else int(home.max_seconds)
        return FlexBase(home.depot, capacity, serves, most, home.max_km, count, home.turn)

    def _vehicle(self, working: Working, base: int, led_by: Mapping[int, Job]) -> Vehicle | None:
        """None if the evaluator refuses what the search has found."""
        jobs: list[Job] = []
        returns: set[Job] = set()
        for trip in working.trips:
            if trip in led_by:
                jobs.append(led_by[trip])
            if trip in working.returns:
                returns.add(jobs[-1])
        vehicle = self.operation.evaluator.evaluate(jobs, base, returns)
        return None if vehicle is None or self.operation.evaluator.faults(vehicle) else vehicle


def shift_job(job: Job, shifts: Mapping[str, int]) -> Job:
    def moved(trip: Trip) -> Trip:
        by = shifts.get(trip.trip_id, 0)
        return replace(trip, start=trip.start + by, end=trip.end + by, shift=trip.shift + by) if by else trip

    return replace(job, sequences=tuple(tuple(map(moved, sequence)) for sequence in job.sequences))
