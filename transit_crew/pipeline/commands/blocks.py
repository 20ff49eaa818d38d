"""The vehicle stage alone: from a feed, a table of trains or a cost matrix to the folder of `blocks`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transit_crew.adapters.plan_folder.cases import block_rows, task_rows, write_case
from transit_crew.adapters.plan_folder.json_files import plain, write_json
from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.plan_folder.vehicle_files import (
    moved_rows,
    write_assumed,
    write_moved,
    write_ranges,
)
from transit_crew.adapters.tables.table import write_csv
from transit_crew.adapters.tables.trains import read_train_timetable
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.model.trips import DayType, Timetable
from transit_crew.model.vehicle_stage import VehicleDay, VehicleStage
from transit_crew.pipeline.project.inputs import GTFS, choose_days, feed_source, find_other_dates, read_source
from transit_crew.pipeline.project.plugins import find
from transit_crew.pipeline.project.record import record_run, recorded_paths
from transit_crew.pipeline.project.settings import TABLES, Project, merge_tables
from transit_crew.pipeline.results.exports import choose_exports
from transit_crew.pipeline.results.failures import Writer, raise_failures, with_exports
from transit_crew.pipeline.results.frames import stack_days
from transit_crew.pipeline.results.summary import planned_trips, unplanned_trips
from transit_crew.pipeline.stages.assembly import assemble_plan
from transit_crew.pipeline.stages.cut_summary import status
from transit_crew.pipeline.stages.standing_blocks import block_standing
from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_SOLVING_SHARE = 0.85  # of a time limit; the rest is for writing
_MATRICES = ("mdvsp", "evsp")
_BY_SUFFIX = {".csv": "trains", ".inp": "mdvsp"}
# Trains run far, and a table of them says nothing about where they are kept.
_FOR_TRAINS = {
    "estimates": {"depot_reach_minutes": 100_000, "depot_trips": 10**9, "longest_deadhead_minutes": 100_000}
}


@dataclass(frozen=True, eq=False)
class BlocksResult:
    """Vehicle blocks. Each DataFrame has the columns of the CSV file of its name, after `day_type`."""

    summary: dict[str, Any] = field(repr=False)
    """The content of summary.json."""
    days: tuple[VehicleDay, ...] = field(repr=False)
    """The same as objects, with times in seconds."""
    _write_tables: Callable[[Path], None] = field(repr=False)
    _plan: Plan | None = field(default=None, repr=False)  # with no duties; None for a cost matrix
    _exports: dict[str, Writer] = field(default_factory=dict, repr=False)

    def __repr__(self) -> str:
        days = ", ".join(f"{day['name']}: {day['vehicles']} vehicles" for day in self.summary["day_types"])
        return f"<BlocksResult of {self.summary['name']}; {days}>"

    @property
    def is_complete(self) -> bool:
        """No unmet capacity or limit, and not interrupted."""
        return bool(self.summary["status"] == "complete")

    @property
    def _timed(self) -> Plan:
        if self._plan is None:
            raise InputError(Fault("a cost matrix has no times", remedy="Read `routes` in the summary"))
        return self._plan

    @property
    def blocks(self) -> "pd.DataFrame":
        return stack_days(self._timed, lambda day: block_rows(day.case))

    @property
    def tasks(self) -> "pd.DataFrame":
        return stack_days(self._timed, lambda day: task_rows(day.case))

    @property
    def moved_trips(self) -> "pd.DataFrame":
        return stack_days(self._timed, moved_rows)

    def feed(self, *, dist_units: str | None = None) -> Any:
        """A new `gtfs_kit.Feed` with these blocks and any moved times, in the input's units or else km."""
        from transit_crew.adapters.gtfs.feed_objects import feed_object_of

        if self._timed.inputs.feed is None:
            raise InputError(Fault("a table of trains is no GTFS feed", remedy="Read `blocks` instead"))
        return feed_object_of(self._timed, dist_units)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write all that the `blocks` command does, whole or not at all."""
        with output_folder(folder, inputs=recorded_paths(self.summary)) as staging:
            summary = self._write_into(staging)
        raise_failures(summary)

    def _write_into(self, folder: Path) -> dict[str, Any]:
        """Returns the summary as written."""
        self._write_tables(folder)
        summary = with_exports(self.summary, self._exports, folder)
        write_json(folder / "summary.json", summary)
        return summary


def make_blocks(
    project: Project, book: RuleBook, feed: Any, deadline: Deadline, watcher: Watcher
) -> BlocksResult:
    """`feed` overrules the project's."""
    watcher(Progress("reading"))
    record = record_run(project, book, **({} if feed is None else {"feed": feed}))
    project = project.model_copy(update={"existing": None})  # a project file may name it for `plan`
    solving = deadline.share(_SOLVING_SHARE)
    if project.format in _MATRICES:
        from transit_crew.pipeline.commands.depot_matrix import summarise_matrix, write_routes

        _refuse_unused(project, "date", "start", "weeks", "blocks", "flex", *TABLES)
        if project.format == "evsp":
            from transit_crew.pipeline.commands.electric_matrix import summarise_electric

            summary = summarise_electric(_path(project, feed), solving, project.seed, project.jobs)
        else:
            summary = summarise_matrix(_path(project, feed), solving)
        done = BlocksResult(summary, (), partial(write_routes, summary))
    else:
        done = (_block_trains if project.format == "trains" else _block_feed)(
            project, book, feed, solving, watcher
        )
    head = {
        "format_version": FORMAT_VERSION,
        "status": status(is_interrupted=deadline.is_interrupted(), is_complete=not done.summary["unmet"]),
        "rules": book.name,
        "seed": project.seed,
    }
    record = plain(record | {"seconds": round(deadline.elapsed(), 2)})
    plan = done._plan and replace(done._plan, inputs=replace(done._plan.inputs, record=record))
    return replace(done, summary=plain(head | done.summary | record), _plan=plan)


def _block(
    project: Project,
    timetable: Timetable,
    days: Sequence[DayType],
    book: RuleBook | None,
    deadline: Deadline,
    watcher: Watcher,
) -> VehicleStage:
    """Optimised blocks are chosen with their duties, which are then left to `cut`."""
    if not (project.is_optimised and book):
        return block_standing(project, timetable, days, book, deadline, watcher)
    from transit_crew.pipeline.stages.joint import STARTING_SHARE, JointStage

    joint = JointStage(project, book, project.search(), lambda _: deadline, watcher)
    return block_standing(project, timetable, days, book, deadline.share(STARTING_SHARE), watcher, joint)


def _block_trains(
    project: Project, book: RuleBook, feed: Any, deadline: Deadline, watcher: Watcher
) -> BlocksResult:
    """Drivers limit the blocks only if a rule book is named."""
    _refuse_unused(project, "date", "start", "weeks", "extra_work")
    timetable = read_train_timetable(_path(project, feed), project.depots, project.deadheads)
    project = project.model_copy(update={"vehicles": merge_tables(_FOR_TRAINS, project.vehicles)})
    days = [DayType("trains", (), timetable.trips)]
    stage = _block(
        project, timetable, days, book if project.rules or project.is_optimised else None, deadline, watcher
    )
    return _result(assemble_plan(project, book, timetable, stage, None), stage, is_written_back=False)


def _block_feed(
    project: Project, book: RuleBook, feed: Any, deadline: Deadline, watcher: Watcher
) -> BlocksResult:
    if project.format not in (None, GTFS):
        find("adapters", str(project.format), [GTFS, "trains", *_MATRICES])  # so that a refusal lists ours
    is_written_back, source = GTFS in choose_exports(project), feed_source(project, feed)
    if isinstance(source, Path) and source.is_file() and (likely := _BY_SUFFIX.get(source.suffix.lower())):
        raise InputError(Fault("is not a GTFS feed", str(source), remedy=f"Add --format {likely}"))
    timetable = read_source(project, source)
    days = choose_days(project, timetable, book)
    stage = _block(project, timetable, days, book, deadline, watcher)
    plan = assemble_plan(project, book, timetable, stage, source)
    plan = replace(plan, other_dates=find_other_dates(project, timetable, days, book))
    return _result(plan, stage, is_written_back=is_written_back)


def _result(plan: Plan, stage: VehicleStage, *, is_written_back: bool) -> BlocksResult:
    unplanned = [(trip.trip_id, trip.cause, trip.service_id) for trip in unplanned_trips(plan)]

    def write_back(folder: Path) -> list[str]:
        from transit_crew.adapters.gtfs.writing import write_feed

        return write_feed(plan, plan.inputs.feed, folder / "gtfs.zip")

    def write(folder: Path) -> None:
        for day in plan.days:
            write_case(day.case, folder / "days" / day.name, is_electric="charging" in day.figures)
            write_moved(day, folder / "days" / day.name)
            write_ranges(day, folder / "days" / day.name)
        write_assumed(plan, folder / "assumed")
        write_csv(folder / "unplanned_trips.csv", ["trip_id", "cause", "service_id"], unplanned)

    by_cause: dict[str, list[str]] = {}
    for unusable in plan.unusable:
        by_cause.setdefault(unusable.cause, []).append(unusable.trip_id)
    summary = {
        "name": plan.name,
        "assumptions": plan.assumptions,
        "warnings": plan.warnings,
        "unmet": stage.unmet,
        "trips": {
            "read": plan.timetable and plan.timetable.trips_read,
            "planned": len(planned_trips(plan)),
            "listed": len(unplanned),
        },
        "unusable_trips": by_cause,
        "day_types": [
            {"name": day.name, "dates": day.dates, **day.figures}
            | {"tasks": len(day.case.tasks), "moved_trips": len(day.moved)}
            for day in stage.days
        ],
    }
    return BlocksResult(summary, stage.days, write, plan, {GTFS: write_back} if is_written_back else {})


def _path(project: Project, feed: Any) -> Path:
    source = project.feed if feed is None else feed
    if not isinstance(source, str | os.PathLike):
        raise InputError(Fault(f"--format {project.format} needs a file", remedy="Name it"))
    return Path(source)


def _refuse_unused(project: Project, *keys: str) -> None:
    flags = [f"--{key.replace('_', '-')}" for key in keys if getattr(project, key) is not None]
    if flags:
        raise InputError(
            Fault(f"--format {project.format} has no use for {', '.join(flags)}", remedy="Leave it out")
        )
