"""Python rules in the search: what they are shown, what is guessed of them, and what that does to a cut."""

import random
from dataclasses import asdict, replace

import numpy as np
import pytest

from tests.duties.ga.cases import task_ids, town
from tests.rules.sketches import random_book, random_case, random_duty
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.model.candidates import list_duties, make_candidates
from transit_crew.model.clock import HOUR
from transit_crew.rules.checking.checker import Checker
from transit_crew.rules.generation import engine as engine_module
from transit_crew.rules.generation.arrays.records import COLUMN
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.loading import load_rules

METRO, TOWN = load_rules("metro"), town(0, 24)


def blocks(duty):
    return [task.block_id for task in duty.tasks]


def changes_at(duty):
    pairs = zip(duty.tasks, duty.tasks[1:], strict=False)
    return {a.end_place for a, b in pairs if a.block_id != b.block_id}


def count_shown_as_checked(case, book, duties):
    shown, checker = [], Checker(case, book)
    RuleEngine(case, book.with_rule(shown.append)).costs(make_candidates(len(case.tasks), duties))
    for duty in shown:
        assert asdict(duty) == asdict(checker.check([case.index[task_id] for task_id in duty.task_ids]))
    return len(shown)


def test_a_rule_is_shown_the_duty_that_the_checker_sees():
    rng, shown = random.Random(0), 0
    for seed in range(40):
        case = random_case(seed)
        shown += count_shown_as_checked(case, random_book(seed), [random_duty(case, rng) for _ in range(60)])
    assert shown > 200


def test_a_rule_may_copy_its_duty_and_cannot_read_what_no_duty_has():
    def rule(duty):
        return replace(duty, duty_id="x").cost == duty.cost and not hasattr(duty, "colour")

    assert len(RuleEngine(TOWN, METRO.with_rule(rule)).singles().costs) == len(TOWN.tasks)


LIMITS = {
    "one bus": (lambda duty: len(set(blocks(duty))) == 1, {"vehicle_changes": {"max": 0}}, "changes.max = 0"),
    "spread": (lambda duty: duty.spread <= 7 * HOUR, {"spread": {"max": 420}}, "limits.spread.max = 420"),
    "charge": (
        lambda duty: 90 * duty.vehicle_changes,
        {"vehicle_changes": {"soft_max": 0, "penalty": 90}},
        "limits.vehicle_changes = { soft_max = 0, penalty = 90 }",
    ),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_rule_costs_about_what_its_key_does_and_the_key_is_named(name, caplog):
    rule, limits, key = LIMITS[name]
    search = Search(generations=0, jobs=1)
    stated = cut_duties(TOWN, load_rules({"extends": "metro", "limits": limits}), search)
    cut = cut_duties(TOWN, METRO.with_rule(rule, name), search)
    assert not cut.leftovers
    assert cut.lower_bound <= cut.cost <= 1.03 * stated.cost
    [warning] = [message for message in caplog.messages if "holds the search back" in message]
    assert repr(name) in warning
    assert key in warning


def generated(engine, passes=20):
    rng, prices = np.random.default_rng(1), 1.6 * engine.pay_rate * engine.lengths
    return [duty for _ in range(passes) for duty in list_duties(engine.generate(prices, rng))]


@pytest.mark.parametrize(
    "rule",
    [
        lambda duty: "D" not in changes_at(duty),
        lambda duty: duty.sign_on >= 9 * HOUR or duty.spread <= 6 * HOUR,
        lambda duty: duty.sign_on <= 9 * HOUR,
    ],
    ids=["place", "two measures", "sign-on"],
)
def test_pricing_offers_a_rule_little_that_it_refuses(rule, monkeypatch):
    def refused_share():
        answers = []
        engine = RuleEngine(TOWN, METRO.with_rule(lambda duty: answers.append(rule(duty)) or answers[-1]))
        engine.prepare_links()
        answers.clear()
        generated(engine)
        return 1 - np.mean(answers)

    monkeypatch.setattr(engine_module, "UNSTEERED", 0)
    steered = refused_share()
    monkeypatch.setattr(engine_module, "UNSTEERED", 1)
    assert steered < 0.05 < 0.15 < refused_share()


def test_a_wrong_guess_hides_no_duty():
    """The rule is nearly `vehicle_changes.max = 0`, and is taken for that."""
    engine = RuleEngine(TOWN, METRO.with_rule(lambda d: not d.vehicle_changes or d.sign_on // 60 % 20 == 0))
    duties = generated(engine, 100)
    assert any(len({TOWN.tasks[task].block_id for task in duty}) > 1 for duty in duties)


def test_a_rule_without_a_pattern_is_warned_of_and_a_mild_one_is_not(caplog):
    book = METRO.with_rule(lambda duty: (duty.sign_on + duty.sign_off) // 60 % 2 == 0, "even")
    RuleEngine(TOWN, book.with_rule(lambda duty: len(duty.tasks) < 50, "mild")).prepare_links()
    [warning] = [message for message in caplog.messages if "holds the search back" in message]
    assert "'even'" in warning
    assert "cannot tell why" in warning


def test_the_cut_does_not_depend_on_threads():
    book = METRO.with_rule(lambda duty: len(set(blocks(duty))) <= 2)
    one, three = (cut_duties(TOWN, book, Search(generations=1, jobs=jobs)) for jobs in (1, 3))
    assert task_ids(one) == task_ids(three)


def test_a_flat_charge_is_both_avoided_and_paid(monkeypatch):
    monkeypatch.setattr(engine_module, "UNSTEERED", 0)
    engine = RuleEngine(TOWN, METRO.with_rule(lambda duty: 40 * (duty.spread > 7 * HOUR)))
    rng, prices = np.random.default_rng(1), 1.6 * engine.pay_rate * engine.lengths
    longest = [engine.measure(engine.generate(prices, rng))[:, COLUMN.spread].max() for _ in range(12)]
    assert min(longest) <= 7 * HOUR < max(longest)
