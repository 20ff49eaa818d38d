"""A driver keeps a run: on a line, from day to day, and through similar day types."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from tests.rosters.depots import MONDAY, days_from, duty, random_day, town
from transit_crew.model.deadline import Deadline
from transit_crew.model.rosters import RosterProblem
from transit_crew.model.runs import index_runs
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.loading import load_rules

DEFAULT = load_rules("default").roster
LINES = RosterSettings(form="lines", effort=0.5)


def weekdays(duties, weeks=1):
    days = {day: "weekday" if day.weekday() < 5 else None for day in days_from(MONDAY, 7 * weeks)}
    return RosterProblem(days, {"weekday": tuple(duties)})


def runs_of(line, days=slice(5)):
    return {day[1].duty_id for day in line.days[days] if day}


def test_a_number_is_one_run_only_at_one_depot_and_time_of_day():
    duties = [
        duty("1", "06:00", "14:00"),
        duty("1", "06:30", "15:00"),
        duty("1", "13:00", "21:00"),
        duty("1", "06:00", "14:00", depot="south"),
        duty("2", "06:00", "14:00"),
    ]
    assert index_runs(duties) == [0, 0, 2, 3, 4]


@pytest.mark.parametrize("form", ["dated", "lines", "rotating"])
def test_two_drivers_on_the_guarantee_do_not_swap_runs_in_mid_week(form):
    problem = weekdays([duty("1", "06:45", "10:45"), duty("2", "07:15", "13:15")])
    roster = make_roster(problem, DEFAULT, RosterSettings(form=form))
    runs = [{item.duty.duty_id for item in work.values()} for work in roster.by_driver.values()]
    assert sorted(map(sorted, runs)) == [["1"], ["2"]]


def test_dated_hours_are_evened_by_changing_runs_at_the_weekend():
    problem = weekdays([duty("1", "07:00", "14:00"), duty("2", "07:00", "16:00")], weeks=2)
    figures = make_roster(problem, DEFAULT.model_copy(update={"guarantee": 0, "overtime": ()})).figures
    assert figures["share_within_5_percent_of_mean_hours"] == figures["share_of_days_on_the_same_run"] == 1


@pytest.mark.parametrize("seed", range(3))
def test_only_the_relief_lines_have_several_runs(seed):
    roster = make_roster(town(seed, (40, 20, 10), weeks=1), DEFAULT, LINES)
    assert len(roster.lines) == roster.lower_bound == 46
    whole = sum(len(runs_of(line)) == 1 for line in roster.lines)
    assert whole >= 38
    assert roster.figures["share_of_lines_with_one_run"] == pytest.approx(whole / 46)
    assert roster.figures["share_of_lines_with_starts_over_2_hours_apart"] <= 0.1


def test_lines_have_one_run_even_with_no_time():
    roster = make_roster(town(1, (40, 20, 10), weeks=1), DEFAULT, LINES, Deadline(0))
    assert roster.stopped == "time limit"
    assert roster.figures["share_of_lines_with_one_run"] >= 0.75


def test_weekend_work_is_like_the_weekdays_in_time_type_and_length():
    kinds = [
        ("05:00", "13:00", 0),
        ("14:00", "22:00", 0),
        ("05:10", "16:10", 3 * 3600),
        ("05:20", "09:20", 0),
    ]
    duties = {
        name: tuple(
            duty(f"{kind}{name}{n}", on, off, unpaid=unpaid)
            for kind, (on, off, unpaid) in enumerate(kinds)
            for n in range(count)
        )
        for name, count in (("w", 4), ("s", 5))
    }
    days = {day: ["w", "s", None][max(day.weekday() - 4, 0)] for day in days_from(MONDAY, 7)}
    roster = make_roster(RosterProblem(days, duties), DEFAULT, LINES)
    assert len(roster.lines) == 20
    assert all(len({run[0] for run in runs_of(line, slice(7))}) == 1 for line in roster.lines)


def test_lines_have_equal_hours_only_on_request():
    problem = weekdays([duty("1", "07:00", "14:00"), duty("2", "07:00", "16:00")])
    rules = DEFAULT.model_copy(update={"guarantee": 0, "overtime": ()})

    def hours(**settings):
        roster = make_roster(problem, rules, RosterSettings(form="lines", **settings))
        return sorted(total.paid_minutes / 60 for total in roster.totals)

    assert hours() == hours(fairness=0) == [35, 45]
    assert hours(fairness=0.5) == [39, 41]


@pytest.mark.parametrize("form", ["lines", "rotating"])
def test_drivers_keep_their_runs_and_rest_days_through_a_similar_day_type(form):
    problem = town(2, (20, 10, 5), weeks=3)
    usual = problem.duties["weekday"]
    school = (
        *(replace(d, sign_off=d.sign_off - 60) for d in usual[1:]),
        *random_day(random.Random(1), 3, "x"),
    )
    days = {**problem.days, **dict.fromkeys(days_from(MONDAY + timedelta(7), 5), "school")}
    problem = replace(problem, days=days, duties={**problem.duties, "school": school})
    roster = make_roster(problem, DEFAULT, RosterSettings(form=form, effort=0.3))
    lines = {line.line_id: line for line in roster.lines}
    assert not roster.open_duties
    assert all(lines[item.line].days[item.date.weekday()] for item in roster.assignments if item.line)
    assert 15 <= roster.figures["duties_off_line"] <= 20  # the three added runs, on five days
