"""Keeps blocks that are not the feed's: those of the user's table, or of the plan that a re-cut starts from.

After the smallest change of timetable, blocks built afresh differ all over, and every duty with them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from transit_crew.adapters.matching.days import days_that_fit
from transit_crew.adapters.matching.existing_duties import holds_one_day, read_old_blocks
from transit_crew.adapters.tables.table import TableSource
from transit_crew.adapters.tables.trip_blocks import GivenBlock, read_trip_blocks
from transit_crew.model.blocks import Block
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.existing import NamedPlan
from transit_crew.model.trips import DayType, Timetable, Trip
from transit_crew.model.vehicle_stage import VehicleStage
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.stages.numbering import number_blocks, read_numbering
from transit_crew.pipeline.stages.recut import locked_runs
from transit_crew.pipeline.stages.vehicles import block_project
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.stage import BlockedDays


def block_standing(
    project: Project,
    timetable: Timetable,
    day_types: Sequence[DayType],
    book: RuleBook | None,
    deadline: Deadline,
    watcher: Watcher,
    revise: Callable[[BlockedDays], None] | None = None,
) -> VehicleStage:
    """The vehicle stage. It says which blocks were kept, and does not pass them off as the feed's own."""
    warnings: list[str] = []
    old_blocks: dict[str, dict[str, Block]] = {}
    joinable: dict[str, frozenset[str]] = {}
    if table := project.sources().get("blocks"):
        standing, warnings = _with_given_blocks(table, timetable, day_types)
        warnings += [
            f"{day.name}: {left:,} trips are in no block of {table}, so they are blocked afresh."
            for day in standing
            if (left := sum(not trip.block_id for trip in day.trips))
        ]
        note = f"Trips keep the blocks that they have in {table}."
    else:
        old_blocks = _read_old_blocks(project, day_types)
        standing = [_with_old_blocks(day, old_blocks.get(day.name, {})) for day in day_types]
        joinable = {name: _joinable(project, name, old) for name, old in old_blocks.items() if old}
        where = f", on {', '.join(old_blocks)}" if len(old_blocks) < len(day_types) else ""
        note = f"Trips keep the blocks that they have in --from{where}."
        note += " Use --blocks rebuild to block them afresh."
        if project.is_optimised:
            note = f"The search starts from the blocks of --from{where}, and keeps those of locked duties."
    number = partial(number_blocks, read_numbering(project), standing if table else day_types, old_blocks)
    vehicles = block_project(project, timetable, standing, book, deadline, watcher, number, joinable, revise)
    carried = {
        old.name
        for old, new in zip(day_types, standing, strict=True)
        if [trip.block_id for trip in old.trips] != [trip.block_id for trip in new.trips]
    }
    days = [
        replace(day, figures={**day.figures, "feed": None}) if day.name in carried else day
        for day in vehicles.days
    ]
    is_kept = any(day.name in carried and day.figures["kept_trips"] for day in days)
    return replace(
        vehicles,
        days=tuple(days),
        assumptions=(*vehicles.assumptions, *[note] * is_kept),
        warnings=(*warnings, *vehicles.warnings),
    )


def _with_given_blocks(
    table: TableSource, timetable: Timetable, days: Sequence[DayType]
) -> tuple[list[DayType], list[str]]:
    """The table takes the place of the feed's block_id. Also returns warnings."""
    known = {trip.trip_id for trips in (timetable.trips, *(day.trips for day in days)) for trip in trips}
    given = read_trip_blocks(table, known | {trip.trip_id for trip in timetable.unusable})

    def lay(trip: Trip, day: DayType) -> Trip:
        block_id, depot = given.find(trip.trip_id, day.name) or GivenBlock("", "")
        return replace(trip, block_id=block_id, depot=depot)

    warnings = []
    for day in days:
        running = {name for name, each in timetable.services.items() if any(map(each.runs_on, day.dates))}
        later = running - {trip.service_id for trip in day.trips}
        if any(trip.service_id in later and given.find(trip.trip_id, day.name) for trip in timetable.trips):
            warnings.append(
                f"{day.name}: its dates have the same trips under other ids, and all take the blocks of "
                f"{day.dates[0]}. The rows of {table} for the other dates' ids are not used."
            )
    return [replace(day, trips=tuple(lay(trip, day) for trip in day.trips)) for day in days], warnings


def _read_old_blocks(project: Project, days: Sequence[DayType]) -> dict[str, dict[str, Block]]:
    """By day type and trip_id. One day's blocks are only for the days that they fit."""
    if project.existing is None:
        return {}
    found = {day.name: read_old_blocks(project.existing, day, project.day) for day in days}
    if len(days) == 1 or not (project.day or holds_one_day(project.existing)):
        return found
    held = {day.name: (len(found[day.name]), len(day.trips)) for day in days}
    return {name: found[name] for name in days_that_fit(held, [project.day])}


def _joinable(project: Project, name: str, old: dict[str, Block]) -> frozenset[str]:
    """The trips whose blocks may take new ones. On the block of a locked duty, that could break the lock."""
    if not isinstance(project.existing, NamedPlan):
        return frozenset(() if project.lock else old)
    held = set()
    for day in project.existing.plan.days:
        locked = locked_runs(project.lock, name, {duty.duty_id for duty in day.cut.duties}) | day.locks.duties
        names = {task.block_id for duty in day.cut.duties if duty.duty_id in locked for task in duty.tasks}
        held |= {block for block in day.blocks if block.block_id in names | day.locks.blocks}
    return frozenset(trip_id for trip_id, block in old.items() if block not in held)


def _with_old_blocks(day: DayType, old: dict[str, Block]) -> DayType:
    """Trips that the feed puts in no block get the one that they had. A kept block keeps its depot."""
    if not old:
        return day
    own = {trip.block_id for trip in day.trips}
    return replace(day, trips=tuple(_stand(trip, old.get(trip.trip_id), own) for trip in day.trips))


def _stand(trip: Trip, old: Block | None, feed_blocks: set[str]) -> Trip:
    if old is None:
        return trip
    block_id = trip.block_id or ("" if old.block_id in feed_blocks else old.block_id)
    return replace(trip, block_id=block_id, depot=old.depot)
