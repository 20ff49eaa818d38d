"""The checker's rules for a rota, on rotas small enough to judge by eye."""

from datetime import timedelta

import pytest

from tests.rosters.depots import MONDAY, duty, one_driver
from transit_crew.model.rosters import Assignment, Driver, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.rota_figures import measure_rota
from transit_crew.rules.schema.roster import RosterRules

DUTIES = {
    "E": duty("E", "06:00", "14:00"),
    "L": duty("L", "14:00", "22:00"),
    "N": duty("N", "22:00", "30:00"),
    "P": duty("P", "07:00", "11:00"),
}
LAX = {"min_rest": 0, "max_duties_per_week": 7}


def rota(text):
    """A letter a day: `-` is off and `?` absent. History comes before `|`."""
    past, _, days = text.replace(" ", "").rpartition("|")
    history = tuple(
        Assignment(MONDAY - timedelta(len(past) - day), "A", "", DUTIES[letter]).worked
        for day, letter in enumerate(past)
        if letter in DUTIES
    )
    absent = frozenset(MONDAY + timedelta(day) for day, letter in enumerate(days) if letter == "?")
    return one_driver(list(map(DUTIES.get, days)), history=history, drivers=(Driver("A", absent=absent),))


def in_a_row(name, **ends):
    return {"in_a_row": {name: ends}}


def forbidden(days):
    return {"forbidden": {"x": {"days": days.split()}}}


SHORT = {"groups": {"short": {"paid": {"max": 300}, "weekly_paid": {"max": 720}}}}


@pytest.mark.parametrize(
    ("keys", "legal", "illegal", "rule"),
    [
        (in_a_row("work", min=3), "E--ELE--E", "E--EL---E", "in_a_row.work.min"),
        (in_a_row("work", min=3), "E-EE|E--", "E--E|E--", "in_a_row.work.min"),
        (in_a_row("work", min=3), "E--E|---EEE", "E--E|---EE-", "in_a_row.work.min"),
        (in_a_row("work", min=3), "-EE?---", "-EE-?--", "in_a_row.work.min"),
        (in_a_row("work", max=3), "EEEE|-EEE", "EEE|E-EEE", "in_a_row.work.max"),
        (in_a_row("off", min=2), "-EE--E-", "-EE-EE-", "in_a_row.off.min"),
        (in_a_row("off", min=2), "E-|-E", "E-|E", "in_a_row.off.min"),
        (in_a_row("off", max=2), "E--??--E", "E--EE---", "in_a_row.off.max"),
        (in_a_row("off", max=2), "E-----|--E", "E--|-E", "in_a_row.off.max"),
        (in_a_row("night", min=2, max=3), "-ENNN-", "-NNNN-", "in_a_row.night.max"),
        (in_a_row("late", min=2), "-ELL-", "-EEL-", "in_a_row.late.min"),
        ({"forward_rotation": True}, "ELN-E", "L|E", "forward_rotation"),
        (forbidden("night off early"), "N--E-N-L", "N|-E", "forbidden.x"),
        (forbidden("night off"), "NL-N", "NL-N-", "forbidden.x"),
        ({"whole_days_off": True}, "N|-NL--N", "NN--", "whole_days_off"),
        (in_a_row("weekends", max=1), "-----E- ----L--", "-----E- ----N--", "in_a_row.weekends.max"),
        (in_a_row("weekends", max=1), "EE ------E|E------", "E|-----E-", "in_a_row.weekends.max"),
        (
            {"free_weekends": {"min": 2, "weeks": 3}},
            "------E ------- ------- -----E-",
            "------E ------- -----E- -------",
            "free_weekends.min",
        ),
        ({"weekly_paid": {"min": 1440}}, "EEE---- ------- E?----- E", "EEP----", "weekly_paid.min"),
        ({"weekly_paid": {"max": 1440}}, "EEE----", "EEEP", "weekly_paid.max"),
        (SHORT, "E|PPP----", "PP-E---", "groups"),
        (SHORT, "EEEE---", "PPPP---", "groups.short.weekly_paid.max"),
        ({"kinds": {"b": "05:00", "a": "21:00"}, "forward_rotation": True}, "LEN", "NL", "forward_rotation"),
    ],
)
def test_a_limit_passes_one_rota_and_faults_its_neighbour(keys, legal, illegal, rule):
    found = []
    for problem, work in map(rota, (legal, illegal)):
        violations = RosterChecker(problem, RosterRules(**LAX | keys)).check(work).violations
        found.append({violation.rule for violation in violations})
    assert found == [set(), {f"roster.{rule}"}]


def test_preferences_are_counted_and_never_faulted():
    problem, work = rota("EE-LEN- EEEN-E- EE---EE EEEEE--")
    keys = in_a_row("off", soft_min=2, penalty=5) | {"forward_rotation": {"penalty": 1}}
    rules = RosterRules(**LAX | keys)
    assert RosterChecker(problem, rules).check(work).is_clean
    assert measure_rota(Roster(problem, "dated", problem.drivers, tuple(work)), rules) == {
        "share_of_free_weekends": 0.25,
        "most_weekends_in_a_row": 3,
        "single_days_off": 4,
        "broken_days_off": 2,
        "unmet_preferences": 5,
        "unmet_forward_rotation": 1,
        "unmet_in_a_row_off_soft_min": 4,
    }


def test_a_duty_alone_is_not_held_to_minima():
    problem, (item,) = rota("-E-")
    checker = RosterChecker(problem, RosterRules(**in_a_row("work", min=3)))
    assert checker.check_driver(Driver("A"), [item])
    assert not checker.check_alone(item)
