"""The vehicle stage of a project, with the user's tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeVar

from transit_crew.adapters.tables import user_tables
from transit_crew.adapters.tables.chargers import read_chargers
from transit_crew.adapters.tables.table import TableSource
from transit_crew.model.clock import seconds
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.model.places import Depot
from transit_crew.model.trips import DayType, Timetable
from transit_crew.model.vehicle_stage import UserTables, VehicleDay, VehicleStage
from transit_crew.network.crew_limits import CrewLimits, crew_limits
from transit_crew.network.depots import place_depots
from transit_crew.network.terminals import find_terminals
from transit_crew.pipeline.project.inputs import mind_workbooks
from transit_crew.pipeline.project.settings import Project, read_table_of
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.battery_settings import require_sound_batteries
from transit_crew.vehicles.charging_remarks import list_charging_warnings
from transit_crew.vehicles.figures import measure_charging
from transit_crew.vehicles.idle_settings import idle_settings
from transit_crew.vehicles.operation import Operation, ServiceArea
from transit_crew.vehicles.settings import VehicleSettings
from transit_crew.vehicles.stage import BlockedDays, Request, block_days

Row = TypeVar("Row")


def block_project(
    project: Project,
    timetable: Timetable,
    day_types: Sequence[DayType],
    book: RuleBook | None,
    deadline: Deadline,
    watcher: Watcher,
    number: Callable[[Sequence[VehicleDay]], list[VehicleDay]] = list,
    joinable: Mapping[str, frozenset[str]] = {},
    revise: Callable[[BlockedDays], None] | None = None,
) -> VehicleStage:
    """With no book, the drivers put no limit on a block."""
    settings = as_given = read_table_of(VehicleSettings, project.vehicles, "vehicles")
    require_sound_batteries(settings)
    if project.generations is not None:
        flexible = settings.flexible.model_copy(update={"generations": project.generations})
        settings = settings.model_copy(update={"flexible": flexible})
    given = _read_depots(project, timetable)
    area = ServiceArea(timetable, day_types, settings)
    depots = given or area.assume_depots()
    tables = _read_tables(project, area, given, [depot.depot_id for depot in depots])
    operation = Operation(area, depots, tables, _crew_limits(project, book))
    blocks = project.blocking or settings.blocks
    # Existing duties, and their locks, belong to the blocks that they were cut on.
    start: Literal["keep", "rebuild"] = "keep" if project.existing else "rebuild"
    request = Request(
        blocks if blocks in (None, "keep", "rebuild") else start,
        seconds(project.flex or 0),
        project.strict,
        project.seed,
        joinable,
        project.is_optimised,
    )
    stage = block_days(area, operation, request, deadline, watcher, number, revise)
    idle = idle_settings(as_given, operation, request, stage.days)
    days = tuple(
        replace(day, figures={**day.figures, **measure_charging(operation, day.blocks)}) for day in stage.days
    )
    unpriced = _unpriced(settings) if project.is_optimised else ()
    warnings = (*stage.warnings, *list_charging_warnings(operation, days), *idle, *unpriced)
    return replace(stage, days=days, warnings=warnings)


def _unpriced(settings: VehicleSettings) -> Iterator[str]:
    costs = [settings.cost_of(name) for name in settings.types or [""]]
    for key, effect in (
        ("per_vehicle", "no bus is added"),
        ("per_km", "running empty costs only its driver"),
    ):
        if any(getattr(cost, key) is None for cost in costs):
            yield f"`vehicles.cost.{key}` is not set, so as the blocks are optimised, {effect}."


def _crew_limits(project: Project, book: RuleBook | None) -> CrewLimits:
    """Existing duties may take a break in any layover, unless their own plan kept drivers with the bus."""
    limits, old = crew_limits(book) if book else CrewLimits(), project.existing
    days = old.plan.days if isinstance(old, NamedPlan) else ()
    waits = (end - start for day in days for t in day.case.tasks for start, end in t.layovers if end == t.end)
    is_attended = old is None or any(map(limits.attends, waits))
    return limits if is_attended else replace(limits, attended=())


def _read_depots(project: Project, timetable: Timetable) -> tuple[Depot, ...] | None:
    if not project.depots:
        return None
    depots = user_tables.read_depots(project.depots, routes=timetable.routes, needs_coordinates=False)
    return place_depots(depots, timetable, str(project.depots), has_deadheads=bool(project.deadheads))


def _read_tables(
    project: Project, area: ServiceArea, given: tuple[Depot, ...] | None, depots: Sequence[str]
) -> UserTables:
    """The faults of all the tables are reported together."""
    timetable, places = area.timetable, {*area.timetable.stops, *depots}
    faults: list[Fault] = []

    def read(
        path: TableSource | None, reader: Callable[..., tuple[Row, ...]], **known: object
    ) -> tuple[Row, ...] | None:
        try:
            return reader(path, **known) if path else None
        except InputError as error:
            faults.extend(error.faults)
            return None

    trips = {trip.trip_id for trip in area.trips}
    if project.windows:
        trips |= {name for trip in timetable.trips for name in (trip.trip_id, trip.template_id) if name}
        trips |= {trip.trip_id for trip in timetable.unusable}
    modes = {route.mode for route in timetable.routes.values()} | {trip.mode for trip in timetable.trips}
    read(project.extra_work, user_tables.read_extra_work, places=places, modes=modes)
    tables = UserTables(
        given,
        read(project.deadheads, user_tables.read_deadheads, places=places),
        read(project.travel, user_tables.read_travel, places=places),
        read(project.reliefs, user_tables.read_reliefs, places=places, routes=timetable.routes),
        read(project.windows, user_tables.read_windows, trips=trips, routes=timetable.routes) or (),
    )
    if project.chargers:
        links = (*(tables.deadheads or ()), *(tables.travel or ()))
        named = {place for link in links for place in (link.from_place, link.to_place)}
        named |= {*depots, *(relief.place for relief in tables.reliefs or ())}
        terminals = find_terminals(area.stops, area.trips, named, area.settings.estimates.terminal_metres)
        chargers = read(project.chargers, read_chargers, places=places, depots=depots, terminals=terminals)
        # A second name for a terminal would split it in two.
        leaders = {stop: leader for stop, leader in terminals.items() if leader in named}
        placed = (replace(each, place=leaders.get(each.place, each.place)) for each in chargers or ())
        tables = replace(tables, chargers=tuple(placed))
    if faults:
        raise InputError(*faults)
    mind_workbooks(project)
    return tables
