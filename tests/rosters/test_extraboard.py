"""The extraboard: its lines, their holders, vacation relief and the open duties offered to it."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from tests.rosters.depots import MONDAY, daily, days_from, duty, town
from tests.rosters.varied import random_rules
from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.extraboard import BoardLine, HoldDown
from transit_crew.model.rosters import Assignment, DepotTotals, Driver, Line, Roster, RosterProblem
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.completion import complete_roster
from transit_crew.rosters.extraboard.weeks import BoardWeeks
from transit_crew.rosters.mend import mend_roster
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.loading import load_rules

RULES = load_rules("default").roster
EARLY, LATE = duty("early", "05:10", "13:00"), duty("late", "15:00", "23:00", route="2")
WEEK_2 = MONDAY + timedelta(7)


def complete(roster: Roster, rules=RULES, week=None) -> Roster:
    checker = RosterChecker(roster.problem, rules, week)
    return complete_roster(roster, checker, checker.check(roster.assignments), 0.0)


def unworked(problem: RosterProblem, spare: int = 0, rules=RULES, week=None, **others) -> Roster:
    """Every duty is open."""
    depots = (DepotTotals("north", 0, 0, spare),)
    bare = Roster(problem, "dated", (), (), depots=depots, first_weekday=rules.first_weekday, **others)
    return complete(bare, rules, week)


def board_line(line_id: str, hour: int, days=range(5), **others) -> BoardLine:
    return BoardLine(line_id, "north", tuple(hour * HOUR if d in days else None for d in range(7)), **others)


def offers(roster: Roster, duty_id: str) -> list[str]:
    return [item.offered_to for item in roster.open_duties if item.duty.duty_id == duty_id]


def weekdays_only(duties, weeks: int, **others) -> RosterProblem:
    days = {day: "daily" if day.weekday() < 5 else None for day in days_from(MONDAY, 7 * weeks)}
    return RosterProblem(days, {"daily": tuple(duties)}, **others)


def test_days_off_are_together_and_each_day_has_its_share():
    board = unworked(town(1, (100, 60, 40), weeks=1), 24).extraboard
    assert [line.line_id for line in board] == [f"X{number}" for number in range(1, 25)]
    assert [sum(line.reports[day] is not None for line in board) for day in range(7)] == [20] * 5 + [12, 8]
    for line in board:
        first, second = (day for day in range(7) if line.reports[day] is None)
        assert second - first in (1, 6)
    assert sum(line.is_vacation_relief for line in board) == 8


def test_reports_are_steady_and_follow_the_sign_ons():
    problem = town(1, (100, 60, 40), weeks=1)
    board = unworked(problem, 24).extraboard
    for line in board:
        times = [time for time in line.reports if time is not None]
        assert max(times) - min(times) <= 2 * HOUR and not any(time % (15 * MINUTE) for time in times)
    for place, day in enumerate(problem.dates):
        sign_ons = [item.sign_on for item in problem.duties_on(day)]
        reports = [time for line in board if (time := line.reports[place]) is not None]
        assert min(reports) <= min(sign_ons)
        for hour in (8 * HOUR, 11 * HOUR, 15 * HOUR):
            shares = [sum(time < hour for time in times) / len(times) for times in (sign_ons, reports)]
            assert shares[0] == pytest.approx(shares[1], abs=1.5 / len(reports))


@pytest.mark.parametrize("closed", [{5, 6}, {6}, {2, 6}, {0, 1, 2, 3, 4}])
def test_nobody_reports_on_a_day_without_service(closed):
    days = {day: None if day.weekday() in closed else "daily" for day in days_from(MONDAY, 14)}
    board = unworked(RosterProblem(days, {"daily": (EARLY, LATE)}), 4).extraboard
    weeks = [{day for day in range(7) if line.reports[day] is not None} for line in board]
    assert set().union(*weeks) == set(range(7)) - closed
    assert [len(week) for week in weeks] == [min(5, 7 - len(closed))] * 4


@pytest.mark.parametrize("seed", range(25))
def test_lines_and_offers_pass_the_checker_under_any_rules(seed):
    rules, week = random_rules(random.Random(seed)), [None, "5x8", "4x10", "mixed"][seed % 4]
    problem = town(seed, start=MONDAY + timedelta(rules.first_weekday))
    roster = unworked(problem, 5, rules, week)
    length, checker = BoardWeeks(rules, week).day_length, RosterChecker(problem, rules, week)
    assert len(roster.extraboard) == 5
    for line in roster.extraboard:
        work = {
            day: Assignment(day, "", "", duty("", time, time + length + 1800, unpaid=1800))
            for day, time in zip(problem.dates, line.reports * 4, strict=True)
            if time is not None
        }
        assert not checker.check_driver(Driver(""), list(work.values()))
        given = [item for item in roster.open_duties if item.offered_to == line.line_id]
        assert max(Counter(item.date for item in given).values(), default=1) == 1
        assert all(work[item.date].duty.sign_on <= item.duty.sign_on for item in given)
        work |= {item.date: Assignment(item.date, "", item.day_type, item.duty) for item in given}
        assert not checker.check_driver(Driver(""), list(work.values()))


def test_a_four_day_week_has_four_reports():
    board = unworked(town(1), 3, week="4x10").extraboard
    assert [line.reports.count(None) for line in board] == [3, 3, 3]


def test_a_duty_is_offered_to_the_line_whose_report_suits_it_and_stays_open():
    roster = unworked(daily([EARLY, LATE]), extraboard=(board_line("X1", 5), board_line("X2", 14, (5, 6))))
    assert offers(roster, "early") == ["X1"] * 5 + [""] * 2
    assert offers(roster, "late") == [""] * 5 + ["X2"] * 2


def test_a_duty_is_not_offered_if_it_would_cut_the_rest_before_the_next_report():
    long = duty("long", "08:00", "19:00", unpaid=3 * HOUR)
    days = {day: "long" if day.weekday() in (1, 4) else "early" for day in days_from(MONDAY, 7)}
    problem = RosterProblem(days, {"long": (long,), "early": (EARLY,)})
    assert offers(unworked(problem, extraboard=(board_line("X1", 5),)), "long") == ["", "X1"]


def test_a_holder_must_be_present_and_qualified():
    driver = Driver("A", "north", routes=frozenset("1"), absent=frozenset([MONDAY]))
    other = Driver("B", "north", routes=frozenset("1"))
    board = (board_line("X1", 5, driver_id="A"), board_line("X2", 14, driver_id="B"))
    roster = unworked(weekdays_only([EARLY, LATE], 1, drivers=(driver, other)), extraboard=board)
    assert (offers(roster, "early"), offers(roster, "late")) == (["", *["X1"] * 4], [""] * 5)


def test_a_duty_that_nobody_may_work_is_offered_to_nobody():
    problem = daily([duty("endless", "05:00", "22:00", unpaid=9 * HOUR)], 1)
    assert offers(unworked(problem, 1), "endless") == ["X1"]
    assert offers(unworked(problem, 1, load_rules("eu-561").roster), "endless") == [""]


def test_named_drivers_without_work_hold_lines_that_their_contracts_allow():
    drivers = (Driver("part", "north", weekly_hours=20), Driver("owl", "north", wishes=frozenset(["late"])))
    roster = unworked(weekdays_only([EARLY, LATE], 1, drivers=drivers), 2)
    assert [(line.reports[0], line.driver_id) for line in roster.extraboard] == [
        (5 * HOUR, ""),
        (15 * HOUR, "owl"),
    ]


def test_a_driver_who_only_covers_a_holiday_holds_a_board_line():
    problem = weekdays_only([EARLY], 3)
    extra = duty("extra", "06:00", "13:00")
    problem = RosterProblem({**problem.days, WEEK_2: "fair"}, {**problem.duties, "fair": (EARLY, extra)})
    roster = make_roster(problem, RULES, RosterSettings(form="lines", effort=0.02))
    (cover,) = {item.driver_id for item in roster.assignments if not item.line}
    assert [line.driver_id for line in roster.extraboard] == [cover]


def test_a_holder_with_a_full_week_of_cover_is_offered_nothing_more_in_it():
    problem, driver = daily([EARLY, LATE], 21), Driver("A", "north")
    work = tuple(Assignment(day, "A", "daily", LATE) for day in days_from(MONDAY + timedelta(2), 5))
    board = (board_line("X1", 5, driver_id="A"),)
    roster = complete(Roster(problem, "dated", (driver,), work, extraboard=board))
    assert offers(roster, "early") == [""] * 9 + ["X1"] * 3 + [""] * 2 + ["X1"] * 5 + [""] * 2


def away_in_week_2(days, board) -> Roster:
    """Driver A has a line of early duties on these weekdays, and is away in the second week of three."""
    driver = Driver("A", "north", absent=frozenset(days_from(WEEK_2, 7)))
    problem = daily([EARLY], 21, drivers=(driver,))
    line = Line("L1", "north", tuple(("daily", EARLY) if d in days else None for d in range(7)), "L1", 5)
    dates = [day for day in problem.dates if day.weekday() in days and day not in driver.absent]
    work = tuple(Assignment(day, "A", "daily", EARLY, "L1") for day in dates)
    return complete(Roster(problem, "lines", (driver,), work, lines=(line,), extraboard=board))


def test_a_hold_down_takes_the_whole_line_before_the_daily_board():
    roster = away_in_week_2(range(5), (board_line("X1", 5), board_line("X2", 12, is_vacation_relief=True)))
    assert [line.hold_downs for line in roster.extraboard] == [(), (HoldDown(WEEK_2, "A", "L1"),)]
    assert [(item.date, item.offered_to) for item in roster.open_duties if item.offered_to] == [
        (day, "X2") for day in days_from(WEEK_2, 5)
    ]
    assert complete(roster) == roster


def test_a_hold_down_gives_up_a_report_to_keep_the_days_in_a_row_legal():
    (line,) = away_in_week_2(range(2, 7), (board_line("X1", 5, is_vacation_relief=True),)).extraboard
    assert line.hold_downs == (HoldDown(WEEK_2, "A", "L1", (WEEK_2 + timedelta(7),)),)


@pytest.mark.parametrize("form", ["dated", "lines", "rotating"])
def test_known_leave_makes_relief_lines(form):
    drivers = (Driver("A", absent=frozenset(days_from(WEEK_2, 7))), Driver("B"))
    problem = weekdays_only([EARLY, replace(EARLY, duty_id="twin")], 3, drivers=drivers)
    roster = make_roster(problem, RULES, RosterSettings(form=form, effort=0.02))
    (line,) = roster.extraboard
    assert [(held.week, held.driver_id) for held in line.hold_downs] == [(WEEK_2, "A")]
    assert [item.offered_to for item in roster.open_duties] == ["X1"] * 5


def test_mending_keeps_lines_and_holders():
    drivers = tuple(Driver(name, "north") for name in "ABC")
    rules = RULES.model_copy(update={"guarantee": 0})
    old = make_roster(weekdays_only([EARLY, LATE], 1, drivers=drivers), rules, RosterSettings(effort=0.02))
    (idle,) = old.unused_drivers
    old = replace(old, extraboard=(board_line("X7", 9, driver_id=idle.driver_id),))
    problem = replace(old.problem, duties={"daily": (EARLY,)})
    assert mend_roster(old, problem, rules, None).extraboard == old.extraboard


def test_a_line_that_a_new_book_forbids_keeps_its_name_and_is_drawn_again(caplog):
    rules = RULES.model_copy(update={"max_duties_per_week": 4})
    (line,) = unworked(daily([EARLY]), 1, rules, extraboard=(board_line("X7", 5),)).extraboard
    assert (line.line_id, line.reports.count(None)) == ("X7", 3)
    assert "X7 breaks the rule book" in caplog.text
