"""The parts of the search, each against brute force or a worked example."""

import math
from itertools import product

import numpy as np
import pytest

from benchmarks.railways import make_railway, one_vehicle_each
from tests.vehicles.flexible.timetables import judge_working, loops, random_buses
from transit_crew.model.clock import MINUTE
from transit_crew.model.deadline import Deadline
from transit_crew.model.trips import Window
from transit_crew.vehicles.flexible.annealing import anneal
from transit_crew.vehicles.flexible.arrays import Chain
from transit_crew.vehicles.flexible.augmenting import augment
from transit_crew.vehicles.flexible.breeding import cross_greedily, cross_mapped, mutate
from transit_crew.vehicles.flexible.clusters import cluster_by_depot
from transit_crew.vehicles.flexible.genetic import (
    GeneticEffort,
    evolve,
    mutation_chance,
    pick_winners,
    recover,
)
from transit_crew.vehicles.flexible.incumbent import Incumbent
from transit_crew.vehicles.flexible.problem import FlexBase, Working
from transit_crew.vehicles.flexible.rematching import rematch
from transit_crew.vehicles.flexible.schedule import decode, make_schedule, read_genes, store, write_genes
from transit_crew.vehicles.flexible.settings import FlexSettings
from transit_crew.vehicles.flexible.windows import FuzzyWindow, find_windows

SETTINGS = FlexSettings()


def string(*jobs):
    return write_genes([(0, jobs)])


def fleet_of(problem, start=None, settings=SETTINGS):
    return Incumbent(problem, start or one_vehicle_each(problem), settings)


@pytest.mark.parametrize("seed", range(12))
def test_the_push_finds_the_best_times_of_a_working(seed):
    rng = np.random.default_rng(seed)
    starts = 10 * np.arange(4) + rng.integers(0, 5, 4)
    windows = [Window(120, 120, f"t{trip}", priority=int(rng.integers(3))) for trip in range(4)]
    base = FlexBase("north", max_seconds=int(rng.integers(48, 54)) * MINUTE)
    problem = loops(*(f"7:{start:02}-7:{start + 9:02}" for start in starts), windows=windows, bases=[base])
    settings = FlexSettings(moving=0.2, satisfaction=2)
    best = min(
        judge_working(problem, Working(0, (0, 1, 2, 3)), dict(enumerate(shifts)), settings)
        for shifts in product(range(-120, 121, 60), repeat=4)
    )
    assert fleet_of(problem, settings=settings).cost_chain(Chain(0, (0, 1, 2, 3))) == pytest.approx(
        best, abs=1e-6
    )


def test_satisfaction_is_a_triangle_and_the_cut_keeps_its_top():
    fuzzy, hard = FuzzyWindow(100, 400, 1), FuzzyWindow(100, 400)
    assert [fuzzy.satisfaction(shift) for shift in (-101, -50, 0, 100, 400)] == [0, 0.5, 1, 0.75, 0]
    assert [hard.satisfaction(shift) for shift in (-101, -100, 400)] == [0, 1, 1]
    assert (fuzzy.cut(0.75), hard.cut(0.75)) == ((-25, 100), (-100, 400))


def test_a_trips_window_overrules_its_routes_which_overrules_flex():
    problem = random_buses(
        4, 0, flex=60, windows=[Window(1, 2, route_id="r0"), Window(3, 4, "t3", priority=1)]
    )
    assert find_windows(problem.trips, problem.windows, problem.flex) == [
        FuzzyWindow(1, 2),
        FuzzyWindow(60, 60),
        FuzzyWindow(60, 60),
        FuzzyWindow(3, 4, 1),
    ]


def test_a_string_is_cut_where_the_next_trip_cannot_be_reached():
    incumbent = fleet_of(loops("7:00-8:00", "8:00-9:00", "8:30-9:30", "9:30-10:00"))
    schedule, genes = make_schedule(4), string(0, 1, 2, 3)
    decode(incumbent.arrays, schedule, genes)
    store(schedule, genes)
    assert read_genes(genes) == [(0, (0, 1)), (0, (2, 3))]


def test_pmx_takes_the_mothers_segment_and_maps_the_rest():
    child = string(0, 1, 2, 3, 4)
    cross_mapped(child, string(4, 3, 0, 1, 2), 1, 3)
    assert child["job"].tolist() == [2, 3, 0, 1, 4]


def test_the_merge_crossover_takes_whichever_trip_opens_earlier():
    arrays = fleet_of(loops("7:00-7:10", "8:00-8:10", "9:00-9:10", "10:00-10:10")).arrays
    child = string(0, 3, 2, 1)
    cross_greedily(arrays, child, string(0, 1, 3, 2), 0, True)
    assert child["job"].tolist() == [0, 1, 2, 3]


def test_a_mutation_swaps_two_trips_or_two_segments():
    rng, changed = np.random.default_rng(0), set()
    for _ in range(200):
        genes = string(*range(9))
        mutate(genes, rng)
        assert sorted(genes["job"]) == list(range(9))
        changed.add(int((genes["job"] != np.arange(9)).sum()))
    assert changed == {2, 4, 6, 8}


def test_mutation_is_likelier_as_the_population_grows_alike():
    assert [mutation_chance(spread, 8) for spread in (8, 4, 0)] == pytest.approx([0.06, 0.31, 0.56])


def test_the_best_always_wins_its_tournament_and_the_worst_never():
    winners = pick_winners(np.arange(10.0), np.random.default_rng(0)).tolist()
    assert len(set(winners)) == 5
    assert 0 in winners
    assert 9 not in winners


def test_recovery_puts_the_best_parent_in_place_of_the_worst_child():
    children, costs = np.array([10, 11, 12, 13]), np.array([5.0, 9, 6, 7])
    recover(children, costs, np.array([0, 1, 2, 3]), np.array([4.0, 3, 2, 8]), 0.25)
    assert (children.tolist(), costs.tolist()) == ([10, 2, 12, 13], [5, 2, 6, 7])


def test_an_augmenting_path_passes_work_along_three_vehicles_to_save_one():
    problem = loops(
        "6:00-7:01", "6:00-6:50", "7:00-8:00", "7:00-8:30", "8:00-9:00", windows=[Window(0, 60, "t2")]
    )
    start = [Working(0, (0,)), Working(0, (1, 2, 4)), Working(0, (3,))]
    stuck = fleet_of(problem, start)
    augment(stuck, Deadline())
    assert len(stuck.chains) == 3  # t2 cannot be late, for t4 follows it and may not move

    problem = loops("6:00-7:01", "6:00-6:50", "7:00-7:59", "7:00-8:30", "8:00-9:00", windows=problem.windows)
    incumbent = fleet_of(problem, start)
    augment(incumbent, Deadline())
    assert sorted(incumbent.lay_out(chain)[0].trips for chain in incumbent.chains) == [(0, 2, 4), (1, 3)]


def test_rematching_undoes_a_needless_move():
    problem = loops("6:00-7:00", "6:00-7:02", "7:00-8:00", "7:02-8:00", flex=2 * MINUTE)
    incumbent = fleet_of(problem)
    assert incumbent.offer([Chain(0, (0, 3)), Chain(0, (1, 2))])
    rematch(incumbent, np.random.default_rng(0), Deadline())
    assert sorted(incumbent.chains) == [(0, (0, 2)), (0, (1, 3))]
    assert incumbent.cost_chain(Chain(0, (0, 1))) == math.inf


@pytest.mark.parametrize("vehicle", [300, 100_000])
def test_annealing_gains_on_a_first_population_and_reports_vehicles_at_their_full_cost(vehicle):
    settings = FlexSettings(vehicle=vehicle)
    incumbent = fleet_of(make_railway(40, 0), settings=settings)
    first = evolve(
        incumbent.arrays,
        incumbent.chains,
        settings,
        GeneticEffort(4, 0, 0),
        np.random.default_rng(0),
        Deadline(),
    )
    best = write_genes(first.chains)
    cost = anneal(incumbent.arrays, make_schedule(40), best, first.cost, 4000, Deadline())
    assert sorted(best["job"]) == list(range(40))
    assert cost == pytest.approx(sum(map(incumbent.cost_chain, read_genes(best))))
    assert cost < first.cost


def test_a_cluster_has_one_depot_and_every_working_is_in_one():
    problem = random_buses(400, 0, bases=[FlexBase("north"), FlexBase("south")])
    incumbent = fleet_of(problem, [Working(trip % 2, (trip,)) for trip in range(400)])
    clusters = cluster_by_depot(incumbent.arrays, incumbent.chains, np.random.default_rng(0))
    assert [len({base for base, _ in cluster}) for cluster in clusters] == [1, 1, 1, 1]
    assert sorted(chain for cluster in clusters for chain in cluster) == sorted(incumbent.chains)
