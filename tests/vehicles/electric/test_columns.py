import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from transit_crew.adapters.benchmarks.evsp import EvspInstance, read_evsp
from transit_crew.model.deadline import Deadline
from transit_crew.pipeline.commands.electric_matrix import VEHICLE_COST, encode_instance, replay
from transit_crew.vehicles.electric.columns.diving import dive
from transit_crew.vehicles.electric.columns.fleet import fewest_vehicles
from transit_crew.vehicles.electric.problem import VehicleRoute


def random_instance(seed, trips=9, battery=None):
    """Two depots and two stations, with trips in order of start."""
    random = np.random.default_rng(seed)
    origins = random.uniform(0, 20, (4 + trips, 2))
    goals = np.r_[origins[:4], random.uniform(0, 20, (trips, 2))]
    starts = np.sort(random.uniform(300, min(300 + 40 * trips, 1300), trips))
    matrix = np.linalg.norm(goals[:, None] - origins, axis=2)
    ends, energy = starts + random.uniform(15, 50, trips), random.uniform(10, 35, trips)
    return EvspInstance(2, 2, starts, ends, energy, matrix, battery or 85.0, random.uniform(0.5, 4))


def exact(instance, vehicle_cost):
    """The least cost and the fewest vehicles, from every route by every choice of stations."""
    size, costs = len(instance.starts), {}
    for length in range(1, size + 1):
        for trips in combinations(range(1, size + 1), length):
            if all(instance.ends[a - 1] <= instance.starts[b - 1] for a, b in combinations(trips, 2)):
                choices = product((1, 2), product(range(3), repeat=length + 1))
                cost = min(replay(instance, depot, trips, stations) for depot, stations in choices)
                if cost < math.inf:
                    costs[frozenset(trips)] = cost - VEHICLE_COST + vehicle_cost

    @cache
    def partition(left):
        if not left:
            return 0, 0
        ways = [(cost, *partition(left - t)) for t, cost in costs.items() if min(left) in t and t <= left]
        return (
            min((cost + rest for cost, rest, _ in ways), default=math.inf),
            min((1 + fewest for *_, fewest in ways), default=math.inf),
        )

    return partition(frozenset(range(1, size + 1)))


def replayed(instance, found):
    assert sorted(trip for route in found.routes for trip in route.trips) == list(range(len(instance.starts)))
    return sum(
        replay(instance, route.base + 1, [trip + 1 for trip in route.trips], [site + 1 for site in sites])
        for route, sites in zip(found.routes, found.sites, strict=True)
    )


@pytest.mark.parametrize("seed", range(20))
def test_small_problems_match_an_exact_model(seed):
    instance, vehicle_cost = random_instance(seed), (VEHICLE_COST, VEHICLE_COST, 20.0, 0.0)[seed % 4]
    problem, (cost, fewest) = encode_instance(instance), exact(instance, vehicle_cost)
    found = dive(problem, vehicle_cost, [], Deadline(), seed)
    assert found.cost == pytest.approx(cost, abs=2e-3)
    assert replayed(instance, found) + len(found.routes) * (vehicle_cost - VEHICLE_COST) == pytest.approx(
        cost
    )
    assert found.lower_bound <= cost + 1e-6
    assert fewest_vehicles(problem, [VehicleRoute(0, tuple(range(9)))], Deadline()) == fewest
    hurried = dive(problem, vehicle_cost, [], Deadline(0), seed)
    assert (
        hurried.lower_bound - 1e-6 <= cost <= hurried.cost + 1e-6 and replayed(instance, hurried) < math.inf
    )
    assert 1 <= fewest_vehicles(problem, [], Deadline(0)) <= fewest


def test_the_battery_raises_the_bound_on_the_fleet():
    instance = replace(random_instance(1, 30), minutes_a_unit=1e6)  # charging is of no use
    least = math.ceil(instance.energy.sum() / instance.battery)
    small, large = encode_instance(instance), encode_instance(replace(instance, battery=1e6))
    found = dive(small, VEHICLE_COST, [], Deadline(), 0)
    assert fewest_vehicles(large, [], Deadline()) < least <= fewest_vehicles(small, [], Deadline())
    assert fewest_vehicles(small, [], Deadline()) == len(found.routes)


@pytest.mark.parametrize("field", ["energy", "ends"])
def test_a_trip_that_no_vehicle_can_run_is_left_out(field):
    instance = random_instance(0)
    getattr(instance, field)[4] = 2000
    problem = encode_instance(instance)
    found = dive(problem, VEHICLE_COST, [VehicleRoute(0, (4,))], Deadline(), 0)
    assert sorted(trip for route in found.routes for trip in route.trips) == [0, 1, 2, 3, 5, 6, 7, 8]
    assert fewest_vehicles(problem, [VehicleRoute(0, (4,))], Deadline()) == len(found.routes)


def test_the_bound_counts_the_vehicles_that_the_battery_costs():
    problem = encode_instance(replace(random_instance(2, 50), minutes_a_unit=20.0))
    fewest, found = fewest_vehicles(problem, [], Deadline()), dive(problem, VEHICLE_COST, [], Deadline(), 0)
    assert fewest * VEHICLE_COST < found.lower_bound <= found.cost < (fewest + 1) * VEHICLE_COST


def test_the_cores_do_not_change_the_result():
    problem = encode_instance(random_instance(3, 40))
    assert dive(problem, VEHICLE_COST, [], Deadline(), 5, 1) == dive(
        problem, VEHICLE_COST, [], Deadline(), 5, 3
    )


def test_a_published_optimum_is_reached(shared):
    problem = encode_instance(read_evsp(shared / "data/electric/benchmark/D2_S4_C100_01.txt"))
    assert dive(problem, VEHICLE_COST, [], Deadline(), 0).cost == pytest.approx(211741.03, abs=0.01)
