"""The settings of `[vehicles]` that were changed, but have nothing to act on in this plan."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.operation import Operation
from transit_crew.vehicles.settings import VehicleSettings
from transit_crew.vehicles.stage import Request


def idle_settings(
    settings: VehicleSettings, operation: Operation, request: Request, days: Sequence[VehicleDay]
) -> Iterator[str]:
    """A warning for each cause. `settings` are as the user gave them."""
    changed = list(_changed(settings))
    for names, why in _causes(settings, operation, request, days):
        idle = [key for key in changed if any(f"{key}.".startswith(f"{name}.") for name in names)]
        if idle:
            changed = [key for key in changed if key not in idle]
            keys = ", ".join(f"`vehicles.{key}`" for key in idle)
            yield f"{keys} {'have' if idle[1:] else 'has'} no effect: {why}."


def _changed(section: BaseModel, prefix: str = "") -> Iterator[str]:
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, BaseModel):
            yield from _changed(value, f"{prefix}{name}.")
        elif isinstance(value, dict):
            for key, member in value.items():
                path = f"{prefix}{name}.{key}"
                yield from _changed(member, f"{path}.") if isinstance(member, BaseModel) else [path]
        elif value != field.default:
            yield prefix + name


def _causes(
    settings: VehicleSettings, operation: Operation, request: Request, days: Sequence[VehicleDay]
) -> Iterator[tuple[list[str], str]]:
    tables, estimates, fleet = operation.tables, settings.estimates, operation.fleet
    trips = [trip for day in days for trip in day.trips]
    routes = {trip.route_id for trip in trips}

    def of_estimates(*names: str) -> list[str]:
        return [f"estimates.{name}" for name in names]

    if settings.blocks not in (("optimise", "optimize") if request.is_optimised else (request.blocks,)):
        yield ["blocks"], "--blocks overrules it"
    if not any(trip.block_id for trip in trips):
        yield ["blocks"] * (settings.blocks == "keep"), "no trip has a block_id"
    if settings.interlining != "penalised":
        yield ["interlining_minutes"], '`vehicles.interlining` is not "penalised"'
    if settings.interlining == "forbidden":
        yield ["groups"], "with interlining forbidden, every route is planned apart"
    for name in settings.groups:
        if not any(fleet.groups.get(route) == name for route in routes):
            yield [f"groups.{name}"], "none of its routes runs on the planned dates"
    for name, served in fleet.type_routes.items():
        if served is not None and not served & routes:
            yield [f"types.{name}"], "none of the type's routes runs on the planned dates"
    for name in ("max_block_minutes", "max_block_km", "depot_turn_minutes"):
        if settings.types and all(getattr(kind, name) is not None for kind in settings.types.values()):
            yield [name], "every vehicle type has its own value"
    for name in ("per_vehicle", "per_km"):
        if settings.types and all(getattr(kind.cost, name) is not None for kind in settings.types.values()):
            yield [f"cost.{name}"], "every vehicle type has its own value"
    for name, own in settings.route_layovers.items():
        key, rule = f"route_layovers.{name}", own.over(settings.layover)
        if not any(fleet.route_layovers.get(route) == name for route in routes):
            yield [key], "the route does not run on the planned dates"
        if rule.share and rule.min_minutes == rule.ceiling:
            yield [f"{key}.share"], "the least and the most layover are the same"
    if settings.layover.share == 0 and not any(own.share for own in settings.route_layovers.values()):
        yield ["layover.max_minutes"], "with a share of 0, every layover is `min_minutes`"
    if settings.layover.min_minutes == settings.layover.ceiling and settings.layover.share:
        yield ["layover.share"], "the least and the most layover are the same"
    if not request.is_optimised and all(day.figures["kept_trips"] == len(day.trips) for day in days):
        why = "within the blocks, which are all kept. Use --blocks rebuild"
        yield (
            ["layover", "route_layovers", "interlining", "interlining_minutes", "groups"],
            f"nothing changes {why}",
        )
    has_limits = any(min(base.max_seconds, base.max_km) < float("inf") for base in fleet.bases)
    if not (request.flex or tables.windows or has_limits or operation.evaluator.is_relief_scarce):
        yield ["flexible"], "no trip may move. Give --flex or --windows"
    if not (request.flex or tables.windows):
        yield ["flexible.moving", "flexible.step_seconds"], "no trip may move. Give --flex or --windows"
    if not any(window.priority for window in tables.windows):
        yield ["flexible.satisfaction", "flexible.alpha"], "no window has a priority"
    if tables.depots is not None:
        yield of_estimates("depot_reach_minutes", "depot_trips"), "the depots are given"
    if not estimates.deadheads:
        yield of_estimates("least_pull_minutes"), "no deadhead is estimated"
    if not estimates.travel:
        yield of_estimates("walk_kmh", "car_minutes"), "no travel is estimated"
    if not (estimates.deadheads or estimates.travel) and tables.depots is not None:
        yield of_estimates("town_kmh", "town_km", "open_kmh"), "no time is estimated"
