"""The whole search, through `cut_duties`."""

from dataclasses import replace

import pytest

from tests.duties.ga.cases import optimum, task_ids, town
from tests.rules.sketches import sketch, task
from transit_crew.duties.ga import parts
from transit_crew.duties.ga.bounds.flat_prices import flat_prices
from transit_crew.duties.ga.rounding import exact
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.model.deadline import Deadline
from transit_crew.model.errors import InputError
from transit_crew.model.tasks import Case
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.loading import load_rules

METRO, DEFAULT = load_rules("metro"), load_rules("default")


def brief(generations=3, **settings):
    return Search(generations=generations, **{"jobs": 1} | settings)


def covered(cut):
    return sorted(task_id for tasks in task_ids(cut).values() for task_id in tasks)


@pytest.fixture
def inexact(monkeypatch):
    monkeypatch.setattr(exact, "MOST_TASKS", 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["metro", "default", "austria"])
def test_small_cases_reach_the_optimum_and_no_bound_passes_it(name, seed, monkeypatch):
    case, book = town(seed, 3), load_rules(name)
    cut = cut_duties(case, book, brief())
    monkeypatch.setattr(exact, "MOST_TASKS", 0)
    runs = [cut_duties(case, book, Search(seed=draw, generations=8)) for draw in range(3)]
    best = optimum(RuleEngine(case, book), cut.cost)
    assert cut.cost == pytest.approx(best)
    assert sorted(run.cost for run in runs)[1] <= 1.005 * best  # the median: one draw says little
    assert all(0.93 * best < each.lower_bound <= best + 1e-6 for each in (cut, *runs))


@pytest.mark.parametrize("seed", range(6))
def test_too_few_columns_never_claim_a_false_optimum(seed, monkeypatch):
    monkeypatch.setattr(exact, "MOST_COLUMNS", 201)
    case = town(seed, 3)
    cut = cut_duties(case, METRO, brief(0))
    assert cut.lower_bound <= optimum(RuleEngine(case, METRO), cut.cost) + 1e-6


def test_a_tiny_case_is_proven_optimal():
    cut = cut_duties(town(0, 2), DEFAULT, brief())
    assert (cut.stopped, cut.lower_bound) == ("optimal", pytest.approx(cut.cost))


def test_evolution_improves_on_the_dives():
    cuts = [cut_duties(town(seed, 24), load_rules("austria"), brief(4)) for seed in range(2)]
    assert sum(cut.cost for cut in cuts) < sum(cut.statistics["best_dive"] for cut in cuts)


def test_the_number_of_jobs_changes_nothing_but_the_seed_does():
    case = town(1, 16, "DE")
    one, *others = (cut_duties(case, DEFAULT, brief(jobs=jobs)) for jobs in (1, 4))
    assert all((task_ids(cut), cut.lower_bound) == (task_ids(one), one.lower_bound) for cut in others)
    assert cut_duties(case, DEFAULT, brief(seed=1)).history[0][1] != one.history[0][1]


def test_without_a_limit_it_stops_by_itself(inexact):
    assert cut_duties(town(0, 6), DEFAULT, Search(jobs=1)).stopped in ("no progress", "gap closed")


@pytest.mark.parametrize("reports", [1, 5, 60])
def test_an_interrupt_at_any_point_gives_a_whole_answer(reports):
    case, deadline, seen = town(2, 20, "DE"), Deadline(), []

    def watch(progress):
        seen.append(progress)
        if len(seen) == reports:
            deadline.interrupt()

    cut = cut_duties(case, DEFAULT, brief(10_000), deadline, watch)
    assert (cut.stopped, covered(cut)) == ("interrupted", sorted(case.index))


def test_a_task_too_long_for_any_duty_is_left_over_and_the_rest_is_solved():
    case = town(0, 12)
    cut = cut_duties(replace(case, tasks=(*case.tasks, task("long", "x", "06:00-13:00"))), METRO, brief())
    assert [leftover.task_id for leftover in cut.leftovers] == ["long"]
    assert "limits.spell.max" in cut.leftovers[0].reason
    assert covered(cut) == sorted(case.index)
    assert cut.lower_bound <= cut.cost


def test_tasks_that_are_no_duty_by_themselves_are_covered():
    case = town(3, 16)
    assert covered(cut_duties(case, load_rules("ortools"), brief(6))) == sorted(case.index)


def test_a_task_that_cannot_be_fitted_in_is_told_from_one_that_no_duty_holds():
    tasks = task("a", "1", "06:00-07:00"), task("b", "2", "06:00-07:30"), task("c", "3", "13:00-14:00")
    cut = cut_duties(Case((*tasks, task("d", "4", "30:00-31:00"))), load_rules("ortools"), brief())
    reasons = {leftover.task_id: leftover.reason.split(" block")[0] for leftover in cut.leftovers}
    assert reasons == {"a": "Could not fit in", "d": "No legal duty was found for"}


@pytest.mark.parametrize("case", [Case(()), sketch("700")])
def test_nothing_to_cut(case):
    cut = cut_duties(case, METRO, brief())
    assert (cut.duties, cut.cost, len(cut.leftovers)) == ((), 0, len(case.tasks))


def test_a_depot_too_large_is_solved_in_parts_and_has_only_the_flat_bound(monkeypatch):
    monkeypatch.setattr(parts, "LARGEST_PART", 70)
    case = town(0, 20)
    cut = cut_duties(case, METRO, brief(1))
    assert cut.statistics["parts"] > 1
    assert covered(cut) == sorted(case.index)
    assert cut.lower_bound == pytest.approx(flat_prices(RuleEngine(case, METRO)).sum())


def straights(cut):
    return sum(duty.duty_type == "straight" for duty in cut.duties) / len(cut.duties)


@pytest.mark.parametrize("depots", ["D", "DE"])
def test_a_share_limit_holds(depots):
    case = town(4, 24, depots)
    free = cut_duties(case, DEFAULT, brief())
    wanted = round(straights(free) + 0.15, 2)
    book = load_rules({"extends": "default", "cut": {"s": {"types": ["straight"], "share": {"min": wanted}}}})
    cut = cut_duties(case, book, brief(6))
    assert straights(cut) >= wanted
    assert not cut.unmet and not cut.leftovers


def test_a_limit_that_cannot_be_met_is_reported_and_costs_no_task():
    book = load_rules({"extends": "metro", "cut": {"few": {"count": {"max": 3}}}})
    cut = cut_duties(town(0, 12), book, brief())
    assert [violation.rule for violation in cut.unmet] == ["cut.few.count.max"]
    assert not cut.leftovers


def test_a_python_rule_holds():
    case, book = town(0, 12), METRO.with_rule(lambda duty: duty.vehicle_changes == 0)
    assert any(duty.vehicle_changes for duty in cut_duties(case, METRO, brief()).duties)
    cut = cut_duties(case, book, brief())
    assert not any(duty.vehicle_changes for duty in cut.duties)
    assert not cut.leftovers


def test_unknown_methods_and_parameters_are_refused():
    with pytest.raises(InputError, match="Choose from ga, pwc"):
        cut_duties(town(0, 2), METRO, Search(method="gb"))
    with pytest.raises(InputError, match="no such parameter"):
        cut_duties(town(0, 2), METRO, Search(parameters={"population": 3}))
