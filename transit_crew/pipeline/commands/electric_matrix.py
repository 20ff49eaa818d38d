"""`blocks --format evsp`: from an electric benchmark to its summary."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from transit_crew.adapters.benchmarks.evsp import DAY, EvspInstance, read_evsp
from transit_crew.model.deadline import Deadline
from transit_crew.model.errors import Fault, InputError
from transit_crew.pipeline.commands.depot_matrix import summarise_routes, within_usual_time
from transit_crew.vehicles.electric.columns.diving import dive
from transit_crew.vehicles.electric.problem import (
    BASE,
    NO_USUAL,
    SHAPE,
    SITE,
    SLOTS,
    TRIP,
    TYPE,
    ElectricProblem,
)

VEHICLE_COST = 10_000.0
_ROUNDING = 1e-6


def summarise_electric(path: Path, deadline: Deadline, seed: int, jobs: int | None) -> dict[str, Any]:
    """Depots, stations and trips are numbered from 1, and station 0 is none."""
    instance = read_evsp(path)
    order = np.argsort(instance.starts, kind="stable").tolist()
    found = dive(encode_instance(instance), VEHICLE_COST, [], within_usual_time(deadline), seed, jobs)
    routes: list[dict[str, Any]] = [
        {
            "depot": route.base + 1,
            "trips": [order[trip] + 1 for trip in route.trips],
            "stations": [site + 1 for site in sites],
        }
        for route, sites in zip(found.routes, found.sites, strict=True)
    ]
    run = [trip for route in routes for trip in route["trips"]]
    if left := sorted(set(range(1, len(order) + 1)) - set(run)):
        names = ", ".join(map(str, left[:8])) + (f" and {len(left) - 8:,} more" if len(left) > 8 else "")
        remedy = "Give a larger battery, nearer stations or more time"
        raise InputError(Fault(f"no way was found to run trip {names}", str(path), remedy=remedy))
    cost = sum(replay(instance, **route) for route in routes)
    if len(run) != len(order) or not math.isclose(cost, found.cost):
        raise RuntimeError("The routes fail their check. This is a bug.")
    bound = math.floor(found.lower_bound * 100) / 100
    return summarise_routes(
        path, routes, round(cost, 2), round(cost, 2) if found.lower_bound >= found.cost else bound
    )


def encode_instance(instance: EvspInstance) -> ElectricProblem:
    """Each node is a place of its own."""
    order, depots = np.argsort(instance.starts, kind="stable"), np.arange(instance.depots, dtype=np.int32)
    trips, bases = np.zeros(len(order), TRIP), np.zeros(len(depots), BASE)
    trips["start"], trips["end"], trips["ready"] = instance.starts[order], *[instance.ends[order]] * 2
    trips["origin"] = trips["goal"] = instance.depots + instance.stations + order
    trips["next"], trips["usual"] = -1, NO_USUAL
    bases["place"], bases["max_time"], bases["max_km"] = depots, math.inf, math.inf
    types, sites, shape = np.zeros(1, TYPE), np.zeros(instance.stations, SITE), np.zeros(1, SHAPE)
    types["battery"], types["per_km"], types["is_electric"] = instance.battery, 1, 1
    sites["rate"], sites["place"] = 1 / instance.minutes_a_unit, instance.depots + np.arange(len(sites))
    shape["empty"], shape["closes"], shape["longest_task"] = 1, DAY, math.inf
    homes, matrix = np.tile(depots, (len(order), 1)), instance.matrix[None].copy()
    return ElectricProblem(
        trips=trips,
        energy=instance.energy[order][None].copy(),
        allowed=np.ones(homes.shape, bool),
        first_place=homes,
        last_place=homes,
        time=matrix,
        km=matrix,
        bases=bases,
        types=types,
        levels=np.array([[0, instance.battery]]),
        rates=np.array([[1 / instance.minutes_a_unit]]),
        sites=sites,
        prices=np.zeros(SLOTS),
        quotas=np.zeros((0, len(depots)), bool),
        most=np.zeros(0, np.int32),
        shape=shape,
    )


def replay(instance: EvspInstance, depot: int, trips: list[int], stations: list[int]) -> float:
    """A route's cost from the file's own numbers; infinity if the bus is late or runs out."""
    first = instance.depots + instance.stations - 1
    visits = [
        (first + t, instance.starts[t - 1], instance.ends[t - 1], instance.energy[t - 1]) for t in trips
    ]
    at, now, left, cost = depot - 1, 0.0, instance.battery, VEHICLE_COST
    for (node, start, end, energy), station in zip([*visits, (at, DAY, DAY, 0.0)], stations, strict=True):
        if station:
            via = instance.depots + station - 1
            there = instance.matrix[at, via]
            at, now, left, cost = via, now + there, left - there, cost + there
        onward = instance.matrix[at, node]
        spare = start - now - onward
        charged = min(left + spare / instance.minutes_a_unit, instance.battery) if station else left
        if min(spare, left, charged - onward - energy) < -_ROUNDING:
            return math.inf
        at, now, left, cost = node, end, charged - onward - energy, cost + onward
    return float(cost)
