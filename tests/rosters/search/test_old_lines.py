"""A service change keeps the lines and their drivers."""

import random
from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest

from tests.rosters.depots import MONDAY, duty, random_day, town
from transit_crew.model.line_changes import line_changes
from transit_crew.model.rosters import Driver
from transit_crew.pipeline.stages.old_roster import with_old_drivers, with_old_lines
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.loading import load_rules

DEFAULT = load_rules("default").roster
TOWN = town(3, (40, 20, 10), weeks=1)
STAFF = tuple(Driver(f"N{number}", "north") for number in range(46))


@cache
def old_roster(form, drivers=None):
    return make_roster(replace(TOWN, drivers=drivers), DEFAULT, RosterSettings(form=form, effort=0.3))


def roster_again(old, problem, rules=DEFAULT, **settings):
    settings = RosterSettings(form=old.form, effort=0.3, **settings)
    problem, _ = with_old_drivers(problem, old, settings)
    problem, _ = with_old_lines(problem, old, settings, rules.first_weekday)
    roster = make_roster(problem, rules, settings, seed=5)
    assert not roster.open_duties
    assert len({driver.driver_id for driver in roster.drivers}) == len(roster.drivers)
    assert len({line.line_id for line in roster.lines}) == len(roster.lines)
    return roster


def with_weekday(duties, **others):
    return replace(TOWN, duties={**TOWN.duties, "weekday": tuple(duties)}, **others)


def holders(roster):
    return {
        item.line: item.driver_id for item in roster.assignments if item.date < roster.dates[0] + timedelta(7)
    }


def changed(old, new):
    return {c.line_id: c.change for c in line_changes(old.lines, new.lines) if c.change != "times"}


@pytest.mark.parametrize("drivers", [None, STAFF], ids=["numbered", "named"])
@pytest.mark.parametrize("form", ["lines", "rotating"])
def test_the_same_duties_give_the_same_lines_and_drivers(form, drivers):
    old = old_roster(form, drivers)
    new = roster_again(old, TOWN)
    assert not line_changes(old.lines, new.lines)
    assert holders(new) == holders(old)


@pytest.mark.parametrize("drivers", [None, STAFF], ids=["numbered", "named"])
def test_drivers_of_a_rotation_have_moved_on_by_a_later_week(drivers):
    old = old_roster("rotating", drivers)
    new = roster_again(old, town(3, (40, 20, 10), weeks=1, start=MONDAY + timedelta(7)))
    after = {line.line_id: line.next_line for line in old.lines}
    assert holders(new) == {after[line_id]: name for line_id, name in holders(old).items()}


def test_a_run_with_other_times_stays_on_its_lines():
    old, (first, *others) = old_roster("lines"), TOWN.duties["weekday"]
    new = roster_again(old, with_weekday([replace(first, sign_off=first.sign_off - 600), *others]))
    assert {change.change for change in line_changes(old.lines, new.lines)} == {"times"}


def test_a_new_run_gets_a_new_line_and_a_new_driver():
    old = old_roster("lines")
    new = roster_again(old, with_weekday([*TOWN.duties["weekday"], duty("new", "08:00", "16:00")]))
    assert changed(old, new) == {"L47": "added"}
    assert holders(new) == holders(old) | {"L47": "D047"}


@pytest.mark.parametrize("seed", range(4))
def test_dropped_runs_save_lines_and_leave_most_others_alone(seed):
    old, kept = old_roster("lines"), random.Random(seed).sample(TOWN.duties["weekday"], 38)
    new = roster_again(old, with_weekday(kept))
    assert len(new.lines) == new.lower_bound == 44
    assert len(changed(old, new)) <= 8
    assert holders(new).items() <= holders(old).items()


@pytest.mark.parametrize("form", ["lines", "rotating"])
def test_a_quarter_of_new_runs_takes_at_most_a_line_more_than_starting_afresh(form):
    old = old_roster(form)
    problem = with_weekday([*TOWN.duties["weekday"][10:], *random_day(random.Random(9), 10, "x")])
    new, fresh = roster_again(old, problem), roster_again(old, problem, afresh=True)
    assert len(new.lines) <= len(fresh.lines) + 1
    dropped = [("weekday", run) for run in TOWN.duties["weekday"][:10]]
    forced = sum(any(day in dropped for day in line.days) for line in old.lines)
    assert len(changed(old, new)) <= forced + 8 < len(changed(old, fresh))


def test_a_leavers_line_goes_to_the_newcomer():
    old = old_roster("lines", STAFF)
    new = roster_again(old, replace(TOWN, drivers=(Driver("new", "north"), *STAFF[1:])))
    assert not changed(old, new)
    assert holders(new) == {line: "new" if name == "N0" else name for line, name in holders(old).items()}


def test_other_drivers_get_lines_of_their_own_and_a_pointer_to_the_bid():
    problem, warnings = with_old_lines(
        replace(TOWN, drivers=STAFF), old_roster("lines"), RosterSettings(form="lines"), 0
    )
    assert not problem.old_lines
    assert "`bid`" in warnings[0]


def test_lines_are_kept_when_the_week_starts_on_another_day():
    old = old_roster("lines")
    new = roster_again(old, TOWN, DEFAULT.model_copy(update={"week_starts": "sunday"}))
    assert [line.days[1:] + line.days[:1] for line in new.lines] == [line.days for line in old.lines]
