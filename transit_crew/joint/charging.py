"""The buses of a chain, one by one and with their charges, where a vehicle type is electric."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from transit_crew.joint.encoding import EncodedPart
from transit_crew.joint.kernels.arrays import NONE, BusCount, JointProblem
from transit_crew.joint.kernels.batteries import MOST_BUSES, ChargedBuses, plan_bus
from transit_crew.joint.setting import DaySetting
from transit_crew.model.charging import Recharge
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.electric.blocks import list_charges
from transit_crew.vehicles.electric.encoding import encode
from transit_crew.vehicles.electric.problem import SLOTS, ElectricProblem, VehicleRoute
from transit_crew.vehicles.electric.ranges import batteries_only
from transit_crew.vehicles.electric.route import CALL, new_scratch
from transit_crew.vehicles.electric.solve import PlannedRoute, move_to_cheap_hours
from transit_crew.vehicles.jobs import Job

TRIES = 20

Blocks = list[list[int]]  # the segments of each block of one bus


class ChainCharging:
    def __init__(
        self, setting: DaySetting, part: EncodedPart, linked: Records, fleet: BusCount, days: Sequence[Blocks]
    ) -> None:
        self._operation, self._linked = setting.operation, linked
        days = [day for day in days if linked[day[0][0]]["base"] < len(part.bases)]
        electric, count = _encode(setting, part), len(linked)
        rows = MOST_BUSES + min(count, 2 * len(days) + 10) + 1
        width = min(count, 2 * max((sum(map(len, day)) for day in days), default=0) + 20)
        self.buses = buses = ChargedBuses(
            electric, _detours(setting, part), np.zeros((rows, width), np.int32),
            np.zeros((rows, width), np.int32), np.zeros((rows, 2), np.int32), np.zeros(rows, np.int32),
            np.zeros(rows), np.zeros((rows, width + 2), CALL), np.full(count, rows - 1, np.int32),
            np.zeros((len(electric.sites), SLOTS), np.int16), np.zeros(MOST_BUSES, np.int32),
            np.zeros(count, np.int32), new_scratch(electric, width),
        )  # fmt: skip
        fleet.used[:] = 0
        for row, day in enumerate(days, MOST_BUSES):
            own = [s for block in day for s in block]
            buses.segments[row, : len(own)], buses.sizes[row, 1], buses.rows[own] = own, len(own), row
            buses.bases[row] = linked[own[0]]["base"]
            fleet.used[buses.bases[row]] += 1
        self._plan_all(part.problem, list(range(MOST_BUSES, MOST_BUSES + len(days))))

    def _plan_all(self, problem: JointProblem, rows: list[int]) -> None:
        """Those who come first get the points, so a bus that is left short goes first in the next try."""
        buses = self.buses
        for _ in range(TRIES):
            buses.busy[:] = 0
            short = [row for row in rows if plan_bus(problem, self._linked, buses, row)]
            buses.shortfalls[short] = np.where(buses.sizes[short, 0], buses.shortfalls[short], 1.0)
            if not short:
                return
            rows = [*short, *(row for row in rows if row not in short)]

    def faults(self) -> int:
        return int(np.count_nonzero(self.buses.shortfalls[MOST_BUSES:]))

    def arrays(self) -> list[Records]:
        """All that a move changes."""
        buses = self.buses
        return [
            buses.trips,
            buses.segments,
            buses.sizes,
            buses.bases,
            buses.shortfalls,
            buses.calls,
            buses.rows,
            buses.busy,
        ]

    def read(self) -> list[tuple[Blocks, tuple[Recharge, ...]]]:
        buses, busy, days = self.buses, self.buses.busy.copy(), []
        for row in MOST_BUSES + np.flatnonzero(buses.sizes[MOST_BUSES:, 1]):
            trips, size = buses.sizes[row]
            own = buses.segments[row, :size].tolist()
            firsts = [at for at, s in enumerate(own) if self._linked[s]["bus_previous"] == NONE]
            calls = buses.calls[row, : trips + 2 if trips else 0].copy()
            if trips:
                move_to_cheap_hours(buses.electric, calls, busy)
            charges = list_charges(self._operation, PlannedRoute(VehicleRoute(0, ()), calls, 0.0))
            days.append(([own[a:b] for a, b in pairwise([*firsts, size])], charges))
        return days


def _encode(setting: DaySetting, part: EncodedPart) -> ElectricProblem:
    """With the part's numbers for trips and bases. The links of each route are set as it is planned."""
    bases = tuple(part.bases)
    jobs = [Job(((trip,),), bases, 0) for trip in part.segments.trips]
    problem = batteries_only(encode(setting.operation, jobs, lambda _: 0)[0])
    problem.shape["keeps_blocks"], problem.bases["per_vehicle"] = True, 0.0
    by_trip = ("allowed", "first_place", "last_place")
    own = {name: np.ascontiguousarray(getattr(problem, name)[:, part.bases]) for name in by_trip}
    return problem._replace(bases=problem.bases[part.bases], **own)


def _detours(setting: DaySetting, part: EncodedPart) -> Records:
    """A detour changes the drivers' tasks in ways that the search does not see, so it adds none."""
    number = {trip.trip_id: at for at, trip in enumerate(part.segments.trips)}
    detours, terminal = np.full(len(number), NONE, np.int32), setting.operation.places.terminal
    for block in setting.separate.blocks:
        for a, b in pairwise(leg for leg in block.legs if leg.trip_id):
            places = {terminal(charge.place) for charge in block.charges if a.end <= charge.start < b.start}
            if places - {terminal(b.start_place)}:
                detours[number[a.trip_id]] = number[b.trip_id]
    return detours
