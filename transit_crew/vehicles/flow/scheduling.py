"""Jobs to vehicles: the fewest, and then the least dead running and waiting.

With one base, a flow through the time-space network is the exact answer. With several, the flow in which a
vehicle may use any of them gives a bound and a first answer, which `exchange` improves.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from transit_crew.vehicles.connections import VEHICLE
from transit_crew.vehicles.evaluator import Evaluator, Vehicle
from transit_crew.vehicles.fleet import Quota, excess
from transit_crew.vehicles.flow.allocation import allocate
from transit_crew.vehicles.flow.circulation import circulate
from transit_crew.vehicles.flow.timespace import build_graph
from transit_crew.vehicles.jobs import Job, in_order

_WORTH_A_ROUND = 0.995  # of the cost before it


class FleetScore(NamedTuple):
    """Compared in this order. Less is better."""

    over_quotas: int
    vehicles: int
    cost: float

    def has_fewest(self, fewest: int) -> bool:
        """Whether every quota is kept, with no more vehicles than the bound."""
        return not self.over_quotas and self.vehicles <= fewest


@dataclass(frozen=True)
class Scheduler:
    evaluator: Evaluator
    quotas: Sequence[Quota]
    group_of: Callable[[Job], Hashable]  # jobs of different groups never share a vehicle

    def parts(self, jobs: Iterable[Job]) -> list[list[Job]]:
        """The sets of jobs that may share vehicles, each in order of time."""
        groups: dict[Hashable, list[Job]] = defaultdict(list)
        for job in in_order(jobs):
            groups[self.group_of(job)].append(job)
        parts: dict[tuple[Hashable, int], list[Job]] = defaultdict(list)
        for group, members in groups.items():
            shared = DisjointSet(bases_of(members))
            for first, *others in {job.bases for job in members}:
                for other in others:
                    shared.merge(first, other)
            for job in members:
                parts[group, shared[job.bases[0]]].append(job)
        return list(parts.values())

    def chain(self, jobs: Sequence[Job], bases: Iterable[int]) -> list[list[Job]]:
        """The best flow for jobs that are in order. With several bases, a chain may fit none of them."""
        graph = build_graph(self.evaluator.connections, jobs, set(bases), range(len(jobs)))
        return [[jobs[job] for job in chain] for chain in circulate(graph, VEHICLE).chains]

    def construct(self, jobs: Iterable[Job]) -> tuple[list[Vehicle], int]:
        """A first answer, and the fewest vehicles that any answer can have."""
        parts = self.parts(jobs)
        chains = [chain for part in parts for chain in self.chain(part, bases_of(part))]
        vehicles = allocate(chains, self.evaluator, self.quotas)
        if any(len(bases_of(part)) > 1 for part in parts):
            vehicles = self.descend(vehicles)
        return vehicles, len(chains)

    def descend(self, vehicles: list[Vehicle]) -> list[Vehicle]:
        """Block each base's jobs afresh and choose the bases again, for as long as that pays."""
        while True:
            chains = (vehicle.jobs for vehicle in self.rechain(vehicles))
            better = allocate(chains, self.evaluator, self.quotas)
            before, after = self.score(vehicles), self.score(better)
            if after >= before._replace(cost=_WORTH_A_ROUND * before.cost):
                return better if after < before else vehicles
            vehicles = better

    def rechain(self, vehicles: Iterable[Vehicle]) -> list[Vehicle]:
        return self.at_bases((job, vehicle.base) for vehicle in vehicles for job in vehicle.jobs)

    def at_bases(self, placed: Iterable[tuple[Job, int]]) -> list[Vehicle]:
        """The best vehicles for jobs whose bases are chosen."""
        shares: dict[tuple[Hashable, int], list[Job]] = defaultdict(list)
        for job, base in placed:
            shares[self.group_of(job), base].append(job)
        return [
            self.evaluator.vehicle(chain, base)
            for (_, base), jobs in shares.items()
            for chain in self.chain(in_order(jobs), [base])
        ]

    def score(self, vehicles: Sequence[Vehicle]) -> FleetScore:
        over = excess(self.quotas, (vehicle.base for vehicle in vehicles))
        return FleetScore(over, len(vehicles), sum(vehicle.cost for vehicle in vehicles))


def bases_of(jobs: Iterable[Job]) -> set[int]:
    return {base for bases in {job.bases for job in jobs} for base in bases}
