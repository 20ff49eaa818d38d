"""A day's blocks as a case: their tasks, and what duty scheduling must know of their places."""

from collections.abc import Mapping
from dataclasses import replace

from transit_crew.model.blocks import Block
from transit_crew.model.clock import seconds
from transit_crew.model.tasks import Case, task_order
from transit_crew.model.trips import DayType, Trip
from transit_crew.vehicles.operation import Operation


def make_case(
    operation: Operation, day: DayType, blocks: tuple[Block, ...], trips: Mapping[str, Trip]
) -> Case:
    shortest, tasks = seconds(operation.settings.min_task_minutes), []
    for block in blocks:
        run = [trips[leg.trip_id] for leg in block.legs if leg.trip_id]
        tasks += operation.relief_points.cut(block, run, shortest)
    routes, served = operation.timetable.routes, sorted({trip.route_id for trip in trips.values()})
    case = Case(
        tuple(sorted(tasks, key=task_order)),
        name=day.name,
        weekdays=frozenset(on.weekday() for on in day.dates),
        dates=day.dates,
        blocks=blocks,
        route_names={route: routes[route].name for route in served if route in routes},
    )
    return with_places(operation, case)


def with_places(operation: Operation, case: Case) -> Case:
    """The case with the travel, relief points and names of all its places. It keeps those that it has."""
    places = {place for task in case.tasks for place in (task.start_place, task.end_place, task.depot)}
    named = places | case.place_names.keys()
    named |= {
        place for block in case.blocks for leg in block.legs for place in (leg.start_place, leg.end_place)
    }
    reliefs = [replace(relief, place=operation.places.terminal(relief.place)) for relief in operation.reliefs]
    special = {r.place for r in reliefs if r.handover or not (r.breaks_allowed and r.is_hub)}
    places |= {relief.place for relief in case.reliefs}
    pairs = operation.travel.pairs_within(operation.travel_areas(case.tasks))
    return replace(
        case,
        travel=(*case.travel, *operation.travel.links(pair for pair in pairs if not case.has_way(*pair))),
        reliefs=tuple(r for r in reliefs if r.place in places and r.place in special),
        place_names={place: operation.names[place] for place in sorted(named) if place in operation.names},
    )
