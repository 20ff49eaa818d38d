"""Puts the results of the stages together as a plan."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from transit_crew.adapters.gtfs.selection import unusable_trips
from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.model.duties import Cut
from transit_crew.model.plans import DayPlan, Inputs, Locks, Plan, Proof
from transit_crew.model.trips import Timetable
from transit_crew.model.vehicle_stage import VehicleStage
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.stages.cut_summary import cost_unit
from transit_crew.pipeline.stages.recut import Recut
from transit_crew.rules.checking.explain import idle_rules
from transit_crew.rules.schema.book import RuleBook

NO_DUTIES = Cut((), (), 0.0, None)


def once(sentences: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(sentences))


def assemble_plan(
    project: Project, book: RuleBook, timetable: Timetable, vehicles: VehicleStage, feed: Any
) -> Plan:
    """A plan of blocks alone."""
    days = tuple(
        DayPlan(
            *(day.name, day.dates, day.case, NO_DUTIES, day.trips, day.moved),
            *(plain(day.figures), day.satisfaction, day.given),
        )
        for day in vehicles.days
    )
    legs = [leg for day in days for block in day.blocks for leg in block.legs]
    places = {place for leg in legs for place in (leg.start_place, leg.end_place)}
    places |= {place for day in days for t in day.case.tasks for place in (t.start_place, t.end_place)}
    places |= {relief.place for relief in vehicles.reliefs}
    dates, typical = [on for day in days for on in day.dates], []
    if dates and not (project.date or project.start):
        typical = [f"The week of {min(dates)} is a typical week of the feed. Choose with --start or --date."]
    return Plan(
        name=timetable.name,
        timezone=timetable.timezone,
        days=days,
        timetable=timetable,
        rules=book.name,
        cost_unit=cost_unit(book),
        method=project.method,
        seed=project.seed,
        stops={place: timetable.stops[place] for place in sorted(places) if place in timetable.stops},
        depots=vehicles.depots,
        deadheads=vehicles.deadheads,
        travel=vehicles.travel,
        reliefs=vehicles.reliefs,
        unusable=unusable_trips(timetable),
        assumptions=(*typical, *vehicles.assumptions),
        warnings=once([*timetable.warnings, *vehicles.warnings]),
        unmet=vehicles.unmet,
        inputs=Inputs(
            book, feed, {}, vehicles.tables, vehicles.terminals, vehicles.place_names, vehicles.feed_faults
        ),
    )


def with_cuts(plan: Plan, project: Project, cuts: Mapping[str, Cut], recuts: Mapping[str, Recut]) -> Plan:
    """Both are by the name of the day type."""
    days = tuple(_with_cut(day, cuts[day.name], recuts.get(day.name)) for day in plan.days)
    # A rule may name a place that only one day type serves.
    idle = set.intersection(*(set(idle_rules(day.case, plan.inputs.book)) for day in days))
    of_recuts = [f"{name}: {warning}" for name, recut in recuts.items() for warning in recut.warnings]
    assumptions = list(plan.assumptions)
    if project.rules is None:
        default = "The rule book is `default`, an ordinary urban contract. Give yours with --rules."
        assumptions.insert(not (project.date or project.start), default)
    warnings = once([*plan.warnings, *sorted(idle), *of_recuts, *_mostly_left_over(days)])
    return replace(plan, days=days, assumptions=tuple(assumptions), warnings=warnings)


def _mostly_left_over(days: Iterable[DayPlan]) -> Iterator[str]:
    """Of the day type that is worst, by time, with the reason of its longest leftover."""
    found = []
    for day in days:
        lengths = {task.task_id: task.end - task.start for task in day.case.tasks}
        left = sorted((lengths[one.task_id], one.task_id, one.reason) for one in day.cut.leftovers)
        if left:
            found.append(
                (sum(length for length, _, _ in left) / (sum(lengths.values()) or 1), day.name, left)
            )
    if found and (worst := max(found))[0] > 0.5:
        share, name, left = worst
        _, task_id, reason = left[-1]
        yield f"{name}: {share:.0%} of the work is left over. The longest part is task {task_id}. {reason}"


def _with_cut(day: DayPlan, cut: Cut, recut: Recut | None) -> DayPlan:
    left = frozenset(leftover.task_id for leftover in cut.leftovers)
    day = replace(day, cut=cut, proof=None if cut.lower_bound is None else Proof(cut.lower_bound, left))
    return replace(day, locks=Locks(recut.start.locked), changes=plain(recut.changes(cut))) if recut else day
