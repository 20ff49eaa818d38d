"""Which of the operator's own blocks each electric type can run, by itself and from full."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from transit_crew.model.clock import format_time
from transit_crew.model.trips import Trip
from transit_crew.vehicles.electric.encoding import encode
from transit_crew.vehicles.electric.problem import ElectricProblem, VehicleRoute
from transit_crew.vehicles.electric.solve import PlannedRoute, plan_alone
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.operation import Operation


def batteries_only(problem: ElectricProblem) -> ElectricProblem:
    """Without the limits on a block, so that a shortfall is one of energy."""
    bases, shape = problem.bases.copy(), problem.shape.copy()
    bases["max_time"] = bases["max_km"] = shape["longest_task"] = math.inf
    return problem._replace(bases=bases, shape=shape)


def list_ranges(operation: Operation, jobs: Sequence[Job]) -> Iterator[dict[str, Any]]:
    """The rows of block_ranges.csv. A type that may not serve a block has none."""
    if not (kept := [job for job in jobs if job.block_id]):
        return
    problem, trips = encode(operation, kept, lambda _: 0)
    problem, number = batteries_only(problem), {trip.trip_id: at for at, trip in enumerate(trips)}
    for job in kept:
        own = tuple(number[trip.trip_id] for trip in job.trips)
        for name in (name for name, kind in operation.settings.types.items() if kind.battery_kwh):
            bases = (base for base in job.bases if operation.fleet.bases[base].vehicle_type == name)
            plans = [planned for base in bases if (planned := plan_alone(problem, VehicleRoute(base, own)))]
            if plans:
                best = min(plans, key=lambda each: (each.shortfall, each.calls["before"].sum()))
                yield {"block_id": job.block_id, "vehicle_type": name} | _describe(
                    operation, problem, job.trips, best
                )


def _describe(
    operation: Operation, problem: ElectricProblem, trips: list[Trip], planned: PlannedRoute
) -> dict[str, Any]:
    number, places = problem.bases[planned.route.base]["type"], list(operation.chargers)
    kind, uses = problem.types[number], problem.energy[number, list(planned.route.trips)]
    energy, runs_out, charging = float(kind["battery"]), "", []
    for k, call in enumerate(planned.calls[:-1]):
        energy -= call["before"]
        lowest = energy
        if call["end"] > call["start"]:
            energy += call["taken"]
            times = "-".join(format_time(int(call[key])) for key in ("start", "end"))
            charging.append(f"{places[call['site']]} {times} {call['taken']:.0f} kWh")
        energy -= call["after"] + (uses[k] if k < len(trips) else 0.0)
        if not runs_out and min(lowest, energy) < kind["reserve"] - 1e-6:
            trip = trips[min(k, len(trips) - 1)]
            where = (
                f"by the end of trip {trip.trip_id}"
                if k < len(trips)
                else f"on the way home from trip {trip.trip_id}"
            )
            runs_out = (
                f"{where}, {operation.names.get(trip.end_place, trip.end_place)} {format_time(trip.end)}"
            )
    return {
        "can_run": not planned.shortfall,
        "kwh": round(float(uses.sum() + planned.calls["before"].sum() + planned.calls["after"].sum()), 1),
        "kwh_short": round(planned.shortfall * float(kind["battery"]), 1),
        "charging": "; ".join(charging),
        "runs_out": runs_out or ("it is not full again by morning" if planned.shortfall else ""),
    }
