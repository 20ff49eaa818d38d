"""Rosters under rules for a rota: legal in every form, with no time, and after mending."""

import importlib
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.conftest import CHECKOUT
from tests.rosters.depots import daily, duty, town
from tests.rosters.rota_books import random_rota_rules
from tests.rosters.varied import random_problem, random_settings
from transit_crew.model.deadline import Deadline
from transit_crew.model.rosters import Assignment, Driver
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.mend import mend_roster
from transit_crew.rosters.rota_figures import measure_rota
from transit_crew.rosters.search.depot_work import split_by_depot
from transit_crew.rosters.search.encoding import calendar_of_dates
from transit_crew.rosters.search.first_fit import make_legal
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import LIMITS, OFF, PREFERENCES
from transit_crew.rosters.search.kernels.rota_rules import measure_rota_rules
from transit_crew.rosters.search.lines import grid_of_lines
from transit_crew.rosters.search.patterns.laying import RotationPatterns
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.schema.roster import RosterRules

BLOCKS = {"in_a_row": {"work": {"min": 3, "max": 6}, "off": {"min": 2, "max": 4}}, "forward_rotation": True}


def assert_sound(roster, rules, week=None):
    verdict = RosterChecker(roster.problem, rules, week).check(roster.assignments)
    assert not verdict.violations
    assert not verdict.overcovered
    assert set(verdict.uncovered) == {(item.date, item.duty.duty_id) for item in roster.open_duties}
    assert all(item.reason for item in roster.open_duties)


@pytest.mark.parametrize("seed", range(60))
def test_the_kernel_and_the_checker_agree_on_limits_and_on_preferences(seed):
    rng = random.Random(seed)
    rules = random_rota_rules(rng)
    checker = RosterChecker(random_problem(rng), rules)
    problem = checker.problem
    days, work = {day: problem.days.get(day) for day in problem.dates}, split_by_depot(problem)[0]
    calendar = calendar_of_dates(days, problem.known_since, problem.timezone, rules, None)
    grid = RosterGrid(problem, work, calendar, rules, None)
    drivers = dict(enumerate(work.drivers)) | dict.fromkeys(grid.unnamed_rows(3).tolist(), Driver(""))
    for row, driver in [*drivers.items()] * 8:
        share, place, items, works = rng.choice([0.1, 0.5, 0.7]), rng.random(), [], False
        for column in grid.columns:
            day, works = grid.data.days[column], rng.random() < share if rng.random() < 0.4 else works
            place = rng.random() if rng.random() < 0.1 else place
            number = day["first"] + int(place * day["count"]) if works and day["count"] else OFF
            grid.state.assigned[row, column] = number
            items += [Assignment(calendar.dates[column], "", *grid.duties[number])] if number != OFF else []
        grid.measure(np.array([row]))
        rota = checker.rota_of(driver, items)
        is_mixed = len({rules.group_of(item.duty) for item in items}) > 1
        for level in (LIMITS,) if is_mixed else (LIMITS, PREFERENCES):
            cost, _ = measure_rota_rules(grid.data, grid.rules, grid.state, row, level)
            assert (cost > 0) == bool(list(rota.breaches(soft=level == PREFERENCES)))


@pytest.mark.parametrize("seed", range(24))
def test_any_rules_give_a_legal_roster_that_loses_no_duty_and_can_be_mended(seed):
    rng = random.Random(seed)
    rules, problem, settings = random_rota_rules(rng), random_problem(rng), random_settings(rng)
    roster = make_roster(problem, rules, settings, Deadline(0 if seed % 4 == 0 else None), seed=seed)
    assert_sound(roster, rules, settings.week)
    weekday = (*problem.duties["weekday"][1:], duty("new", "12:10", "19:50"))
    changed = replace(problem, duties={**problem.duties, "weekday": weekday})
    assert_sound(mend_roster(roster, changed, rules, settings), rules, settings.week)


@pytest.mark.parametrize("form", ["dated", "lines", "rotating"])
def test_blocks_of_work_cover_every_duty(form):
    rules = RosterRules(**BLOCKS)
    roster = make_roster(town(1), rules, RosterSettings(form=form, effort=0.3))
    assert_sound(roster, rules)
    assert not roster.open_duties
    assert len(roster.drivers) <= roster.lower_bound + 2


def test_a_rotation_keeps_its_weekends_from_its_last_line_to_its_first():
    rules = RosterRules(in_a_row={"weekends": {"max": 2}}, free_weekends={"min": 2, "weeks": 5})
    roster = make_roster(town(2), rules, RosterSettings(form="rotating", effort=0.1))
    are_free = [line.days[5:] == (None, None) for line in roster.lines] * 2
    assert not roster.open_duties
    assert all(any(are_free[n : n + 3]) and sum(are_free[n : n + 5]) >= 2 for n in range(len(roster.lines)))


def test_preferences_shape_a_rotation_with_no_more_drivers():
    wishes = {"off": {"soft_min": 2, "penalty": 20}, "weekends": {"soft_max": 2, "penalty": 20}}
    rules, problem = RosterRules(in_a_row=wishes), town(3, (16, 9, 8), weeks=8)
    settings = RosterSettings(form="rotating", effort=0.3)
    plain, shaped = (make_roster(problem, book, settings) for book in (RosterRules(), rules))
    assert len(shaped.drivers) <= len(plain.drivers)
    assert measure_rota(shaped, rules)["unmet_preferences"] < measure_rota(plain, rules)["unmet_preferences"]


@pytest.mark.parametrize("named", [False, True])
def test_part_timers_have_their_own_rota_and_guarantee(named):
    duties = [duty(f"F{n}", "06:00", "14:00") for n in range(5)]
    duties += [duty(f"P{n}", "07:00", "11:00") for n in range(2)]
    drivers = [Driver(f"part{n}", "north", weekly_hours=20) for n in range(3)]
    drivers += [Driver(f"full{n}", "north") for n in range(7)]
    rules = RosterRules(guarantee=2400, groups={"part": {"paid": {"max": 300}, "guarantee": 1200}})
    problem = daily(duties, 28, drivers=tuple(drivers) if named else None)
    roster = make_roster(problem, rules, RosterSettings(form="rotating", effort=0.1))
    assert_sound(roster, rules)
    assert not roster.open_duties
    part_time = Counter(item.driver_id for item in roster.assignments if item.duty.duty_id[0] == "P")
    assert len(part_time) == 3
    assert min(part_time.values()) >= 18
    assert not named or all(name.startswith("part") for name in part_time)
    assert roster.figures["guarantee_hours"] == 3 * 4 * 20 - 56 * 4
    assert [depot.drivers for depot in roster.depots] == [10]


def test_a_rotation_that_breaks_a_minimum_loses_a_few_duties_and_not_all():
    rules, problem = RosterRules(**BLOCKS), town(4, (20, 14, 10))
    grid = grid_of_lines(problem, split_by_depot(problem)[0], rules, RosterSettings(form="rotating"))
    patterns = RotationPatterns(grid, np.random.default_rng(0))
    assert patterns.lay(patterns.fewest_lines(Deadline()) + 1, Deadline())
    grid.release(grid.cycle()[3:4], range(7))
    make_legal(grid)
    assert not grid.measure(grid.cycle())["penalty"].any()
    assert grid.count_open() < 124 / 2


def test_the_published_rotations_are_solved(shared, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "benchmarks")
    script = importlib.import_module("rotations")
    for name in ("i1", "i6", "i14"):
        instance = script.read_instance(shared / "data/rotations" / f"{name}.dzn")
        cycle = script.read_cycle(script.solve(instance))
        assert script.find_faults(instance, cycle) == []
        assert script.find_faults(instance, [int(not cycle[0]), *cycle[1:]])


def test_mending_keeps_each_group_on_its_own_rotation():
    duties = [duty(f"F{n}", "06:00", "14:00") for n in range(5)] + [duty("P", "07:00", "11:00")]
    rules, settings = RosterRules(groups={"part": {"paid": {"max": 300}}}), RosterSettings(form="rotating")
    old = make_roster(daily(duties, 28), rules, settings)
    new = mend_roster(old, daily(duties[1:], 28), rules, settings)
    assert [(a.line_id, a.next_line) for a in new.lines] == [(a.line_id, a.next_line) for a in old.lines]
    assert new.assignments == tuple(item for item in old.assignments if item.duty.duty_id != "F0")
    assert len(new.depots) == 1
