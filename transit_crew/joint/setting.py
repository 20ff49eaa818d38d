"""What holds for one day, whatever its blocks and duties."""

from dataclasses import dataclass
from functools import cached_property

from scipy.cluster.hierarchy import DisjointSet

from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.rules.days import book_for
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.day import is_standby, make_jobs
from transit_crew.vehicles.jobs import FeedFaults, Job
from transit_crew.vehicles.operation import Operation


@dataclass(frozen=True)
class DaySetting:
    operation: Operation
    day: DayType
    separate: VehicleDay  # its blocks as they were built with no thought for drivers
    book: RuleBook
    flex: int = 0
    locked_blocks: frozenset[str] = frozenset()  # the trip_ids of blocks that must stay as they are
    locked_runs: frozenset[str] = frozenset()
    keeps_deadheads: bool = False  # buses may only be paired anew where they stand

    @cached_property
    def rules(self) -> RuleBook:
        return book_for(self.separate.case, self.book)

    @cached_property
    def jobs(self) -> list[Job]:
        """Tied trips, or one, as timetabled. Standby work is a job with no base."""
        operation = self.operation
        jobs = map(operation.evaluator.narrow, make_jobs(operation, self.day.trips, FeedFaults(), keep=False))
        return [*jobs, *(Job(((trip,),), (), 0) for trip in self.day.trips if is_standby(operation, trip))]

    def parts(self) -> list[list[Job]]:
        """The sets of jobs that share no bus, driver, charger or limit."""
        operation, fleet = self.operation, self.operation.fleet
        if self.rules.cut or not self.rules.duty.one_depot or operation.settings.is_electric:
            return [self.jobs]
        homes = {leg.trip_id: block.depot for block in self.separate.blocks for leg in block.legs}
        shared = DisjointSet(fleet.depots)
        ties = {(homes[job.first.trip_id], job.bases) for job in self.jobs}
        ties |= {
            (fleet.bases[min(each.bases)].depot, tuple(each.bases)) for each in fleet.quotas if each.bases
        }
        for home, bases in ties:
            for base in bases:
                shared.merge(home, fleet.bases[base].depot)
        parts: dict[str, list[Job]] = {}
        for job in self.jobs:
            parts.setdefault(shared[homes[job.first.trip_id]], []).append(job)
        return list(parts.values())
