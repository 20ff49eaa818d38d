"""Who has each bus when, and where it passes from one duty to another."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from transit_crew.model.blocks import Leg
from transit_crew.model.plans import DayPlan


class DriverStint(NamedTuple):
    """A stretch of a block with one driver, breaks included."""

    duty_ids: tuple[str, ...]  # none for leftovers; only a draft has several
    start: int
    end: int
    start_place: str
    end_place: str


class DriverChange(NamedTuple):
    block_id: str
    off: DriverStint
    on: DriverStint
    trip: Leg | None  # if it falls in mid-trip


def stints_by_block(day: DayPlan) -> dict[str, list[DriverStint]]:
    drivers: dict[str, tuple[str, ...]] = {}
    for duty in day.cut.duties:
        for task_id in duty.task_ids:
            drivers[task_id] = (*drivers.get(task_id, ()), duty.duty_id)
    stints: dict[str, list[DriverStint]] = {}
    for block_id, tasks in day.case.tasks_by_block.items():
        stints[block_id] = []
        for duty_ids, group in groupby(tasks, lambda task: drivers.get(task.task_id, ())):
            own = list(group)
            first, last = own[0], own[-1]
            stints[block_id].append(
                DriverStint(duty_ids, first.start, last.end, first.start_place, last.end_place)
            )
    return stints


def driver_changes(day: DayPlan) -> Iterator[DriverChange]:
    for block_id, stints in stints_by_block(day).items():
        for off, on in pairwise(stints):
            trips = (leg for leg in day.case.legs_of(block_id) if leg.start < on.start < leg.end)
            yield DriverChange(block_id, off, on, next((leg for leg in trips if leg.trip_id), None))
