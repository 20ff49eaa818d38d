"""`blocks --format mdvsp`: from a cost matrix to its summary and routes.csv."""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from transit_crew.adapters.benchmarks.mdvsp import read_mdvsp
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.deadline import Deadline
from transit_crew.model.errors import Fault, InputError
from transit_crew.vehicles.flow.mdvsp import solve_matrix

_USUAL_SECONDS = 50  # with no time limit


def summarise_matrix(path: Path, deadline: Deadline) -> dict[str, Any]:
    """Depots and trips are numbered from 1."""
    problem = read_mdvsp(path)
    answer = solve_matrix(problem, within_usual_time(deadline))
    if answer is None:
        remedy = "Allow more links to and from the depots, or more time"
        raise InputError(Fault("no way was found to run every trip", str(path), remedy=remedy))
    used = Counter(depot for depot, _ in answer.routes)
    routes = [{"depot": depot + 1, "trips": [trip + 1 for trip in trips]} for depot, trips in answer.routes]
    unmet = [
        f"depot {depot + 1} needs {used[depot]} vehicles, and has {most}"
        for depot, most in enumerate(problem.capacities)
        if used[depot] > most
    ]
    return summarise_routes(path, routes, answer.cost, answer.lower_bound) | {"unmet": unmet}


def within_usual_time(deadline: Deadline) -> Deadline:
    return deadline if deadline.remaining() < math.inf else deadline.share(at_most=_USUAL_SECONDS)


def summarise_routes(
    path: Path, routes: list[dict[str, Any]], cost: float, lower_bound: float | None
) -> dict[str, Any]:
    trips = sum(len(route["trips"]) for route in routes)
    return {
        "name": path.stem,
        "cost": cost,
        "lower_bound": lower_bound,
        "vehicles": len(routes),
        "assumptions": [],
        "warnings": [],
        "unmet": [],
        "day_types": [{"name": "matrix", "dates": [], "trips": trips, "vehicles": len(routes)}],
        "routes": routes,
    }


def write_routes(summary: Mapping[str, Any], folder: Path) -> None:
    routes = enumerate(summary["routes"], 1)
    rows = ((vehicle, route["depot"], trip) for vehicle, route in routes for trip in route["trips"])
    write_csv(folder / "routes.csv", ["vehicle", "depot", "trip"], rows)
