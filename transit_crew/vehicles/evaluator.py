"""The one evaluator of a vehicle's day: its blocks, their legs and limits, and its cost.

A search may propose chains of jobs in any way, but only this makes a `Vehicle` of one. Its twin is
`checking`, which judges the legs with no code from here.
"""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from transit_crew.model.blocks import Leg
from transit_crew.model.charging import Recharge
from transit_crew.model.trips import Trip
from transit_crew.network.reliefs import ReliefPoints
from transit_crew.vehicles.connections import Connections
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.layovers import Layovers


@dataclass(frozen=True, eq=False)
class Vehicle:
    """One vehicle's day. Its cost is that of its connections, without the vehicle itself."""

    base: int
    blocks: tuple[tuple[Job, ...], ...]
    cost: int
    charges: tuple[Recharge, ...] = ()

    @property
    def jobs(self) -> list[Job]:
        return [job for block in self.blocks for job in block]


class Evaluator:
    """`is_relief_scarce` says that a block may run too long for one driver between two relief points."""

    def __init__(
        self, connections: Connections, layovers: Layovers, reliefs: ReliefPoints, *, is_relief_scarce: bool
    ) -> None:
        self.connections, self.is_relief_scarce = connections, is_relief_scarce
        self._deadheads, self._layovers, self._reliefs = connections.deadheads, layovers, reliefs
        self._has_lengths = any(min(base.max_seconds, base.max_km) < math.inf for base in connections.bases)

    def evaluate(
        self, jobs: Sequence[Job], base: int, returns: Container[Job] | None = None
    ) -> Vehicle | None:
        """The day of a vehicle that runs these jobs in order, or None if it cannot get to them all.

        It goes back to the depot after each job in `returns`, or by default wherever that is cheapest.
        Limits on blocks are left to `faults`, as they take longer to test.
        """
        connections = self.connections
        cost = connections.pulls(jobs[0].first, jobs[-1].last, base)
        if cost == math.inf or any(base not in job.bases for job in jobs):
            return None
        blocks = [[jobs[0]]]
        for before, after in pairwise(jobs):
            direct = by_depot = math.inf
            if returns is None or before not in returns:
                direct = connections.direct(before, after)
            if direct >= connections.stay if returns is None else before in returns:
                by_depot = connections.by_depot(before.last, after.first, before.layover, base)
            if by_depot <= direct:
                blocks.append([])
            blocks[-1].append(after)
            cost += min(direct, by_depot)
        return None if cost == math.inf else Vehicle(base, tuple(map(tuple, blocks)), int(cost))

    def vehicle(self, jobs: Sequence[Job], base: int, returns: Container[Job] | None = None) -> Vehicle:
        """As `evaluate`, for jobs that are known to connect."""
        vehicle = self.evaluate(jobs, base, returns)
        if vehicle is None:
            raise RuntimeError(
                f"The chain from trip {jobs[0].first.trip_id} does not connect. This is a bug."
            )
        return vehicle

    def legs(
        self, trips: Sequence[Trip], depot: str, last_depot: str = "", charges: Sequence[Recharge] = ()
    ) -> list[Leg]:
        """The movements of a block of one trip or more, even of a draft's, which no vehicle could run.

        A deadhead leaves at once: the layover is where the next trip starts. A vehicle that is stabled
        away ends at a `last_depot` that is not the one it left. One that charges between two trips goes by
        the charger, and leaves it as soon as it may.
        """
        deadheads, first, last = self._deadheads, trips[0], trips[-1]
        leaves = first.start - (deadheads.pull_out(first, depot) or 0)
        legs = self._empty("pull_out", depot, first.start_place, leaves, first.start)
        for trip, after in zip(trips, [*trips[1:], None], strict=True):
            places = trip.start_place, trip.end_place
            legs.append(Leg(trip.kind, trip.start, trip.end, *places, trip.trip_id, trip.route_id, trip.km))
            if after is None:
                continue
            place, time = trip.end_place, trip.end
            for charge in (charge for charge in charges if trip.end <= charge.start < after.start):
                if deadheads.index[place] != deadheads.index[charge.place]:
                    legs += self._empty("deadhead", place, charge.place, time, charge.start)
                    place = charge.place
                time = charge.end
            if deadheads.index[place] != deadheads.index[after.start_place]:
                legs += self._empty("deadhead", place, after.start_place, time, after.start)
        return legs + self._empty("pull_in", last.end_place, last_depot or depot, last.end, math.inf)

    def is_within_limits(self, block: Sequence[Job], base: int) -> bool:
        """Those on its time, its distance and, where cutting it could help, its time without a relief."""
        trips, limits = [trip for job in block for trip in job.trips], self.connections.bases[base]
        legs = self.legs(trips, limits.depot)
        if legs[-1].end - legs[0].start > limits.max_seconds or sum(leg.km for leg in legs) > limits.max_km:
            return False
        return not self.is_relief_scarce or all(
            self._reliefs.is_workable(start, end, limits.depot)
            or sum(job.first.start < end.off and job.last.end > start.on for job in block) < 2
            for start, end in pairwise(self._reliefs.opportunities(legs, trips))
        )

    def faults(self, vehicle: Vehicle) -> int:
        """The number of its blocks that break a limit and could be cut."""
        if not (self._has_lengths or self.is_relief_scarce):
            return 0
        blocks = (block for block in vehicle.blocks if len(block) > 1)
        return sum(not self.is_within_limits(block, vehicle.base) for block in blocks)

    def narrow(self, job: Job) -> Job:
        """The job without the bases whose limits it breaks by itself, unless that is all of them."""
        if not self._has_lengths or len(job.bases) == 1:
            return job
        within = tuple(
            base
            for base in job.bases
            if all(self.is_within_limits([part], base) for part in self.split_at_long_waits(job, base))
        )
        return replace(job, bases=within or job.bases)

    def split_at_long_waits(self, job: Job, base: int) -> Iterator[Job]:
        """A kept block in the parts between its visits to the depot."""
        begin = 0
        for position, (before, after) in enumerate(pairwise(job.sequences), 1):
            if self.connections.is_long_wait(before[-1], after[0], self._layovers.after(before[-1]), base):
                yield replace(job, sequences=job.sequences[begin:position])
                begin = position
        yield replace(job, sequences=job.sequences[begin:])

    def _empty(self, kind: str, from_place: str, to_place: str, start: int, latest: float) -> list[Leg]:
        """A link that the feed itself makes gets the time that the feed gives it, if that is less."""
        if from_place == to_place:
            return []
        way = self._deadheads.deadhead(from_place, to_place, start, any_length=True)
        time, km = way or (latest - start if latest < math.inf else 0, 0.0)
        end = int(max(min(start + time, latest), start))  # a draft's trips may overlap, or have no way home
        return [Leg(kind, start, end, from_place, to_place, km=km)]
