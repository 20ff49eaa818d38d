"""The whole job under one deadline: feed, day types, blocks, duties, roster."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.duties.parallel.placement import placing
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.model.families import commonest_of
from transit_crew.model.logged import logged_warnings
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay, VehicleStage
from transit_crew.pipeline.project.inputs import choose_days, feed_source, find_other_dates, read_source
from transit_crew.pipeline.project.record import record_run
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.project.steering import Steering
from transit_crew.pipeline.results.exports import choose_exports, writing_seconds
from transit_crew.pipeline.results.opening import with_existing_opened
from transit_crew.pipeline.results.plan import PlanResult
from transit_crew.pipeline.stages.assembly import assemble_plan, once, with_cuts
from transit_crew.pipeline.stages.duties import cut_each, prepare_search, usual_time
from transit_crew.pipeline.stages.joint import STARTING_SHARE, JointStage
from transit_crew.pipeline.stages.numbering import number_runs, read_numbering
from transit_crew.pipeline.stages.old_roster import with_old_form
from transit_crew.pipeline.stages.recut import read_recuts
from transit_crew.pipeline.stages.rosters import prepare_roster, roster_plan, roster_settings
from transit_crew.pipeline.stages.standing_blocks import block_standing
from transit_crew.report.totals.year import year_faults
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.stage import BlockedDays

_VEHICLE_SHARE = 0.35  # the most of a time limit that blocks may take; they usually need far less
_ROSTER_SHARE = 0.15  # and the most that is held back for the roster
_ROSTER_SECONDS = 0.5
_ROSTER_SECONDS_A_DUTY = 1e-3
_FOR_LINES = 4  # times as long: a week that must follow itself is harder to fill
_TASKS_A_DUTY = 8
_MOST_SLOWNESS = 3  # beyond that it is a slow disk, and not a busy machine


def make_plan(
    project: Project,
    book: RuleBook,
    feed: Any,
    deadline: Deadline,
    watcher: Watcher,
    steering: Steering | None = None,
    *,
    will_write: bool = False,
) -> PlanResult:
    """`feed` overrules the project's. With `will_write`, the time to write the folder is held back."""
    with placing(project.jobs, project.scheduler if project.method == "ga" else None, book):
        return _make_plan(project, book, feed, deadline, watcher, steering, will_write)


def _make_plan(
    project: Project,
    book: RuleBook,
    feed: Any,
    deadline: Deadline,
    watcher: Watcher,
    steering: Steering | None,
    will_write: bool,
) -> PlanResult:
    began = time.monotonic(), time.process_time()
    search, exports = prepare_search(project, steering), choose_exports(project)
    prepare_roster(project)
    watcher(Progress("reading the feed"))
    source = feed_source(project, feed)
    timetable = read_source(project, source)
    record = record_run(project, book, **({} if feed is None else {"feed": feed}))
    day_types = choose_days(project, timetable, book)
    if faults := year_faults(project.year, [day.name for day in day_types]):
        raise InputError(*faults)

    watcher(Progress("blocks"))
    project = with_existing_opened(project, book)
    old = project.existing.plan if isinstance(project.existing, NamedPlan) else None
    project = with_old_form(project, old)
    record["settings"] |= {"roster": project.roster} if project.roster else {}
    other_dates = find_other_dates(project, timetable, day_types, book)
    times: list[Deadline] = []  # to solve in, and of that to cut in

    def time_to_cut(blocked: BlockedDays) -> Deadline:
        prepare_roster(project, blocked.operation.depots)
        days = list(blocked.done.values())
        writing = writing_seconds(exports, timetable, days) * _slowness(*began) if will_write else 0.0
        solving = deadline.share(keep=writing)
        for_roster = min(_roster_seconds(days, project), _ROSTER_SHARE * solving.remaining())
        times.extend((solving, solving.share(keep=for_roster)))
        return times[1]

    joint = JointStage(project, book, search, time_to_cut, watcher)
    blocking = deadline.share(STARTING_SHARE if project.is_optimised else _VEHICLE_SHARE)
    vehicles = block_standing(project, timetable, day_types, book, blocking, watcher, joint)
    _confirm_trips(day_types, vehicles)
    cases, (solving, cutting) = [day.case for day in vehicles.days], times
    recuts = read_recuts(project, cases, book)
    cuts = joint.cuts(cases) or cut_each(
        cases, book, search, recuts, usual_time(cases, search, cutting), watcher, commonest_of(vehicles.days)
    )
    cuts = number_runs(read_numbering(project), cases, cuts, recuts)
    plan = with_cuts(assemble_plan(project, book, timetable, vehicles, source), project, cuts, recuts)

    watcher(Progress("roster"))
    roster = roster_plan(plan, book, project, solving, watcher, old=old.roster if old else None)
    plan = replace(
        plan,
        roster=roster,
        other_dates=other_dates,
        warnings=once([*plan.warnings, *roster.warnings, *logged_warnings()]),
        is_interrupted=deadline.is_interrupted(),
        inputs=replace(plan.inputs, record=plain(record | {"seconds": round(deadline.elapsed(), 2)})),
    )
    return PlanResult(plan)


def _slowness(wall: float, processor: float) -> float:
    """How many times longer work has taken since then than it would on an idle machine."""
    ratio = (time.monotonic() - wall) / max(time.process_time() - processor, 1e-3)
    return min(max(ratio, 1.0), _MOST_SLOWNESS)


def _confirm_trips(day_types: Sequence[DayType], vehicles: VehicleStage) -> None:
    """A plan that has lost a trip must never be written, whatever went wrong."""
    for wanted, day in zip(day_types, vehicles.days, strict=True):
        driven = [leg.trip_id for block in day.blocks for leg in block.legs if leg.kind in ("trip", "extra")]
        if sorted(driven) != sorted(trip.trip_id for trip in wanted.trips):
            raise RuntimeError(f"The blocks of {day.name} do not hold each of its trips once. This is a bug.")


def _roster_seconds(days: Sequence[VehicleDay], project: Project) -> float:
    dated_tasks = sum(len(day.dates) * len(day.case.tasks) for day in days)
    seconds = _ROSTER_SECONDS + _ROSTER_SECONDS_A_DUTY * dated_tasks / _TASKS_A_DUTY
    return seconds if roster_settings(project).form == "dated" else _FOR_LINES * seconds
