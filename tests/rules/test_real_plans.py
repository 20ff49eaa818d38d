"""Limits on the whole cut and Python rules must change a real plan, and hold in it."""

import pytest

import transit_crew
from tests.rules.generation.test_python_rules import count_shown_as_checked, generated
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.loading import load_rules


def cut(case, book):
    found = cut_duties(case, load_rules(book), Search(generations=1, jobs=1))
    assert (found.leftovers, found.unmet) == ((), ())
    return found.duties


def straights(duties):
    return sum(duty.duty_type == "straight" for duty in duties) / len(duties)


@pytest.fixture(scope="module")
def cairns(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cairns") / "plan"
    transit_crew.plan(shared / "data/feeds/cairns.zip", date="2014-05-30", generations=0, jobs=1).write(
        folder
    )
    return transit_crew.read_case(folder / "days/friday")


def test_a_share_is_met_and_not_missed_by_a_hair(cairns):
    book = {"extends": "default", "cut": {"most": {"types": ["straight"], "share": {"min": 0.9}}}}
    assert straights(cut(cairns, "default")) < 0.9 <= straights(cut(cairns, book))


def test_a_python_rule_is_shown_the_trips_and_travel_that_the_checker_sees(cairns):
    book = load_rules("default")
    assert count_shown_as_checked(cairns, book, generated(RuleEngine(cairns, book), 2)) > 200


def test_a_python_rule_holds(shared):
    case, book = transit_crew.read_case(shared / "data/cases/metro/staten-ma"), load_rules("metro")
    assert any(duty.spells == 3 for duty in cut(case, book))
    assert all(duty.spells < 3 for duty in cut(case, book.with_rule(lambda duty: duty.spells < 3)))
