"""A day's decisions by trip, which outlive a change of blocks, and the way to and from blocks and tasks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from transit_crew.model.charging import Recharge
from transit_crew.model.tasks import Case, Task
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.operation import Operation

SegmentKey = tuple[str, int]  # a trip_id, and the seconds into the trip at which the segment starts
Runs = Mapping[str, tuple[str, ...]]  # by duty_id, its task_ids


class BusDay(NamedTuple):
    base: int
    blocks: tuple[tuple[str, ...], ...]  # trip_ids
    charges: tuple[Recharge, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A trip may lack a bus, and a segment a driver."""

    buses: tuple[BusDay, ...]
    drivers: Mapping[SegmentKey, str]
    shifts: Mapping[str, int] = field(default_factory=dict)

    def on_day(self, ids: Mapping[str, str]) -> "Layout":
        """For a similar day, on which the trips that run have these ids."""
        buses = []
        for bus in self.buses:
            blocks = (tuple(ids[trip] for trip in block if trip in ids) for block in bus.blocks)
            buses.append(BusDay(bus.base, tuple(filter(None, blocks))))
        return Layout(
            tuple(bus for bus in buses if bus.blocks),
            {(ids[trip], start): run for (trip, start), run in self.drivers.items() if trip in ids},
            {ids[trip]: shift for trip, shift in self.shifts.items() if trip in ids},
        )


def merge_layouts(layouts: Sequence[Layout]) -> Layout:
    return Layout(
        tuple(bus for layout in layouts for bus in layout.buses),
        {key: run for layout in layouts for key, run in layout.drivers.items()},
        {trip: shift for layout in layouts for trip, shift in layout.shifts.items()},
    )


def read_layout(operation: Operation, day: VehicleDay, runs: Runs) -> Layout:
    bases = operation.fleet.base_numbers
    by_vehicle = defaultdict(list)
    for block in sorted(day.blocks, key=lambda block: block.legs[0].start):
        if not block.is_standby:
            by_vehicle[block.vehicle_id].append(block)
    buses = (
        BusDay(
            bases[own[0].depot, own[0].vehicle_type],
            tuple(tuple(leg.trip_id for leg in block.legs if leg.trip_id) for block in own),
            tuple(charge for block in own for charge in block.charges),
        )
        for own in by_vehicle.values()
    )
    case = day.case
    worked = ((run, case.tasks[case.index[task]]) for run, tasks in runs.items() for task in tasks)
    return Layout(tuple(buses), {key: run for run, task in worked for key in _keys(case, task)}, day.moved)


def lay_runs(case: Case, drivers: Mapping[SegmentKey, str]) -> dict[str, tuple[str, ...]]:
    """Each task goes to the driver of its first segment, and one with no trip to that of its neighbour."""
    owners: dict[str, str] = {}
    for tasks in case.tasks_by_block.values():
        empty = []
        for task in tasks:
            if (key := next(_keys(case, task), None)) is None:
                empty.append(task)
            elif key in drivers:
                owners[task.task_id] = drivers[key]
        for known, task in (*pairwise(tasks), *pairwise(reversed(tasks))):
            if task in empty and task.task_id not in owners and known.task_id in owners:
                owners[task.task_id] = owners[known.task_id]
    return _group((task.task_id, owners[task.task_id]) for task in case.tasks if task.task_id in owners)


def _group(pairs: Iterable[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    runs = defaultdict(list)
    for task_id, run in pairs:
        runs[run].append(task_id)
    return {run: tuple(tasks) for run, tasks in runs.items()}


def _keys(case: Case, task: Task) -> Iterator[SegmentKey]:
    return ((leg.trip_id, max(task.start - leg.start, 0)) for leg in case.trips_of(task))
