"""The bound is proven: it never exceeds an exact optimum, whatever the prices that it starts from."""

import random
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from tests.duties.ga.cases import linear_optimum, matrix, optimum, relaxation, town
from tests.rules.brute_force import every_legal_duty
from tests.rules.sketches import random_book, random_case
from transit_crew.duties.ga.bounds import exact_pricing
from transit_crew.duties.ga.bounds.exact_pricing import ExactPricing
from transit_crew.duties.ga.bounds.flat_prices import flat_prices
from transit_crew.duties.ga.bounds.proof import BoundProof
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.duties.ga.relaxation.pool import reduced_costs
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.model.candidates import list_duties, make_candidates, sum_over_tasks
from transit_crew.model.deadline import Deadline
from transit_crew.model.errors import InputError
from transit_crew.model.tasks import Case, Task
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.loading import bundled_names, load_rules, vary_rules


def brute_force(case, book):
    legal = every_legal_duty(case, book)
    return make_candidates(len(case.tasks), list(legal), list(legal.values()))


def gains_before_and_after(engine, every, seed):
    """After is the most under flat prices, a full pass and a hurried one. Rows and duties have prices too."""
    rng, rows = np.random.default_rng(seed), len(engine.arrays.cut_rows)
    tasks = rng.uniform(0.5, 4, engine.num_tasks) * engine.pay_rate * engine.lengths
    sides = np.append(rng.uniform(0, 0.2, rows), rng.uniform(-0.3, 0.3) * (seed % 2)) * engine.usual_cost
    prices, weights = np.concatenate([tasks, sides]), MasterProblem(engine).weigh(every)
    full, hurried = ExactPricing(engine, prices), ExactPricing(engine, prices)
    assert full.finish(Deadline())
    while not hurried.is_done:
        hurried.step(budget=1)
    flat = np.concatenate([flat_prices(engine), 0 * sides])
    before, *after = (
        -reduced_costs(every, weights, some).min(initial=0) / engine.usual_cost
        for some in (prices, flat, full.prices, hurried.prices)
    )
    return before, max(after)


@pytest.fixture(params=[(1500, 3000), (0, 3000), (2, 3)], ids=["apart", "dominance", "dropping"])
def labels_kept(request, monkeypatch):
    """Small cases have few labels, and would never reach dominance."""
    monkeypatch.setattr(exact_pricing, "APART", request.param[0])
    monkeypatch.setattr(exact_pricing, "DEPTH", request.param[1])


@pytest.mark.parametrize("name", bundled_names())
def test_no_legal_duty_gains_by_proven_prices(name, labels_kept):
    engines = [RuleEngine(random_case(seed, 3, 6), load_rules(name)) for seed in range(4)]
    gains = [gains_before_and_after(one, one.enumerate(200_000), seed) for seed, one in enumerate(engines)]
    assert max(before for before, _ in gains) > 0.1
    assert max(after for _, after in gains) < 1e-9


CUT_LIMITS = [
    {},
    {"few": {"count": {"max": 2}}, "long": {"where": {"spread": {"min": 300}}, "share": {"min": 0.5}}},
    {"mean": {"average_paid": {"min": 300, "max": 400}, "average_spread": {"min": 320, "max": 420}}},
    {"mean": {"where": {"spells": {"max": 1}}, "average_work": {"min": 200, "max": 300}}},
]


@cache
def random_problem(seed):
    """Enumeration prunes as the proof does, so here the duties come from the checker."""
    case, book = random_case(seed, 2, 4), random_book(seed)
    limits = CUT_LIMITS[seed // 2 % 4]
    if book.types and seed % 3 == 0:
        limits = limits | {"first": {"types": [next(iter(book.types))], "share": {"min": 0.3, "max": 0.6}}}
    with suppress(InputError):
        book = vary_rules(book, {"cut": limits})
    return RuleEngine(case, book), brute_force(case, book)


def test_nor_under_random_books(labels_kept):
    gains = [gains_before_and_after(*random_problem(seed), seed) for seed in range(200)]
    assert sum(len(random_problem(seed)[0].arrays.cut_rows) > 0 for seed in range(200)) > 100
    assert sum(before > 0.1 for before, _ in gains) > 60
    assert max(after for _, after in gains) < 1e-9


def test_enumeration_finds_what_the_checker_allows():
    for seed in range(200):
        engine, every = random_problem(seed)
        assert set(list_duties(engine.enumerate(10_000))) == set(list_duties(every)), seed


def short_trips(seed):
    """One or two buses with pauses of every kind, so that many labels of a task differ only in their rest."""
    rng, tasks = random.Random(seed), []
    for block in range(2):
        time = 6 * 3600 + rng.randrange(90) * 60
        for _ in range(7):
            end = time + rng.randrange(25, 70) * 60
            tasks.append(Task(f"t{len(tasks)}", f"b{block}", time, end, "D", "D", "D"))
            time = end + rng.choice([0, 5, 15, 20, 25, 30, 45]) * 60
    return Case(tuple(tasks))


@pytest.mark.parametrize("name", ["austria", "ortools", "de-fpersv"])
def test_nor_by_prices_that_are_nearly_right(name, labels_kept):
    """There every error in unpaid rest, a minimum or a break rule would show."""
    for seed in range(12):
        engine = RuleEngine(short_trips(seed), load_rules(name))
        every, rng = engine.enumerate(100_000), np.random.default_rng(seed)
        rate = (every.costs / sum_over_tasks(every, engine.lengths)).min()
        prices = rate * engine.lengths * rng.uniform(0.95, 1.25, engine.num_tasks)
        pricing = ExactPricing(engine, np.append(prices, 0))
        assert pricing.finish(Deadline())
        assert (sum_over_tasks(every, prices) - every.costs).max() > 0
        assert (sum_over_tasks(every, pricing.prices[:-1]) - every.costs).max() < 1e-9 * engine.usual_cost


def proven(root, deadline=None):
    proof = BoundProof(root.engine)
    proof.work(root, np.random.default_rng(0), deadline or Deadline())
    return proof


def bound(proof, **keys):
    return proof.bound(np.ones(len(proof.prices), bool), **keys)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["metro", "default", "austria", "eu-561"])
def test_the_bound_lies_between_the_linear_optimum_and_the_whole_one(name, seed):
    root = relaxation(town(seed, 3), load_rules(name))
    linear = linear_optimum(root.engine.enumerate(100_000)).fun
    reached = cut_duties(root.engine.case, root.engine.book, Search(generations=1)).cost
    assert 0.997 * linear <= bound(proven(root)) <= optimum(root.engine, reached) + 1e-6


def test_the_bound_knows_that_a_duty_is_whole():
    """Any two of three tasks make a duty, so the relaxation takes three halves."""
    tasks = tuple(
        Task(f"t{n}", f"b{n}", (6 + 2 * n) * 3600, (7 + 2 * n) * 3600, "D", "D", "D") for n in range(3)
    )
    book = load_rules({"limits": {"driving": {"max": 120}}, "pay": {"guarantee": 480}})
    root = relaxation(Case(tasks), book)
    assert root.value() == pytest.approx(720, rel=1e-3)
    assert 950 < bound(proven(root)) <= 960


def test_a_limit_on_the_whole_cut_raises_the_bound_of_cuts_that_keep_it():
    case, book = town(0, 4), load_rules("metro")
    free = relaxation(case, book)
    root = relaxation(case, vary_rules(book, {"cut": {"mean": {"average_paid": {"max": 250}}}}), 200)
    every = root.engine.enumerate(100_000)
    rows = LinearConstraint(matrix(every), 1, 1), LinearConstraint(root.engine.cut_weights(every).T, 0)
    limited, proof = milp(every.costs, constraints=rows).fun, proven(root)
    assert limited > 1.05 * free.value()
    assert 0.99 * limited <= bound(proof)
    assert (
        bound(proof) <= milp(every.costs, constraints=rows, integrality=1, options={"mip_rel_gap": 0.01}).fun
    )
    assert bound(proof, is_unmet=True) <= linear_optimum(every).fun + 1e-6


@pytest.mark.parametrize(
    ("pay", "rate"),
    [
        ({"pay": {"guarantee": 480}, "cost": {"per_duty": 60}}, 540 / 480),
        ({"cost": {"per_duty": 60, "per": {"spread": {"each": 0.5}}}}, 540 / 480 + 0.5),
    ],
)
def test_flat_prices_are_the_rate_of_a_duty_without_a_wasted_minute(pay, rate):
    case = Case(tuple(Task(f"t{n}", "b", n * 3600, (n + 1) * 3600, "D", "D", "D") for n in range(6, 22)))
    engine = RuleEngine(case, load_rules({"limits": {"spread": {"max": 480}}, **pay}))
    minutes = sum(task.end - task.start for task in case.tasks) / 60
    assert flat_prices(engine).sum() == pytest.approx(rate * minutes, rel=1e-3)


@pytest.mark.parametrize(("evening", "duties"), [(15, 3), (19, 5)])
def test_flat_prices_count_the_peaks_that_no_duty_can_join(evening, duties):
    hours = [7, 7, 7, evening, evening]
    case = Case(
        tuple(Task(f"t{n}", f"b{n}", h * 3600, (h + 1) * 3600, "D", "D", "D") for n, h in enumerate(hours))
    )
    book = load_rules({"limits": {"spread": {"max": 720}}, "pay": {"guarantee": 720}})
    assert flat_prices(RuleEngine(case, book)).sum() == pytest.approx(720 * duties)


def test_out_of_time_only_the_flat_prices_are_claimed():
    root = relaxation(town(0, 3), load_rules("metro"), 5)
    assert list(proven(root, Deadline(0)).prices) == list(flat_prices(root.engine))


def test_a_pass_that_is_short_of_time_ends_in_fewer_steps_with_a_weaker_bound(clock, monkeypatch):
    root, step, steps = relaxation(town(0, 12), load_rules("metro")), ExactPricing.step, []

    def slow_step(self, budget):
        clock.now += 1
        steps[-1] += 1
        step(self, budget)

    monkeypatch.setattr(ExactPricing, "step", slow_step)
    monkeypatch.setattr(exact_pricing, "WORK_A_SECOND", exact_pricing.LEAST_WORK)
    sums = []
    for seconds in (3.5, 1000):
        steps.append(0)
        sums.append(BoundProof(root.engine).attempt(root.engine, root.prices, Deadline(seconds)).prices.sum())
    assert steps[0] <= 3 < steps[1]
    assert sums[0] < sums[1] <= root.prices.sum()
