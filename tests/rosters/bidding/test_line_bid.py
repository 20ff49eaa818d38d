"""Awarding whole lines, and the roster that follows."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import networkx as nx
import pytest

from tests.rosters.bidding.bids import RULES, is_qualified, is_rested, post, posted_town, random_drivers
from tests.rosters.depots import MONDAY, town
from transit_crew.model.bids import Bidder
from transit_crew.model.clock import HOUR
from transit_crew.model.deadline import Deadline
from transit_crew.model.extraboard import BoardLine
from transit_crew.model.rosters import Driver, Worked
from transit_crew.rosters.bidding.line_bid import bid_lines
from transit_crew.rosters.bidding.named_roster import name_roster
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster


def days_of(roster, line_id):
    lines, days = {line.line_id: line for line in roster.lines}, []
    while len(days) < len(roster.dates):
        days += [day and day[1] for day in lines[line_id].days]
        line_id = lines[line_id].next_line
    return days


def named(posting, outcome):
    roster = name_roster(posting, posting.checker.problem, outcome.holders, RosterSettings(), Deadline())
    verdict = posting.checker.check(roster.assignments)
    assert not verdict.violations
    assert not verdict.overcovered
    assert set(verdict.uncovered) == {(item.date, item.duty.duty_id) for item in roster.open_duties}
    return roster


@pytest.mark.parametrize("form", ["lines", "rotating"])
@pytest.mark.parametrize("seed", range(6))
def test_nobody_prefers_a_line_that_went_to_a_junior_and_was_open_to_them(seed, form):
    posted, rng, causes = posted_town(seed, form), random.Random(seed), Counter()
    ids = [line.line_id for line in posted.lines]
    for round_ in range(25):
        drivers, history = random_drivers(rng, len(ids) + rng.randint(-3, 3))
        drivers = [
            replace(driver, absent=frozenset(rng.sample(posted.dates, rng.choice([0, 0, 0, 4]))))
            for driver in drivers
        ]
        bidders = [
            Bidder(driver, 10 * number + 1, tuple(rng.sample(ids, rng.randint(0, len(ids)))))
            for number, driver in enumerate(drivers)
        ]

        def worked(driver, line_id):
            days = zip(posted.dates, days_of(posted, line_id), strict=True)
            return [
                None
                if not duty or on in driver.absent
                else None
                if on + timedelta(1) in driver.absent and duty.sign_off > 24 * HOUR
                else duty
                for on, duty in days
            ]

        is_open = {
            (driver.driver_id, i): is_qualified(driver, days_of(posted, i))
            and is_rested(driver, history, worked(driver, i))
            for driver in drivers
            for i in ids
        }
        posting = post(posted, drivers, history)
        outcome = bid_lines(posting, bidders)
        causes.update(refusal.cause for refusal in outcome.refusals)
        chosen, unlucky = set(), []
        for bidder in bidders:
            who = bidder.driver.driver_id
            award = outcome.awards[who]
            better = bidder.lines[: award.choice - 1] if award.choice else bidder.lines
            assert [i for i in better if i not in chosen and is_open[who, i]] == []
            assert tuple(refusal.wanted for refusal in outcome.refusals if refusal.driver_id == who) == better
            assert not award.line_id or is_open[who, award.line_id]
            if award.choice:
                assert bidder.lines[award.choice - 1] == award.line_id
                chosen.add(award.line_id)
            else:
                unlucky.append(who)
        graph = nx.Graph((who, i) for who in unlucky for i in ids if i not in chosen and is_open[who, i])
        assert len(outcome.holders) == len(chosen) + len(nx.max_weight_matching(graph))
        assert len(outcome.holders) == sum(bool(award.line_id) for award in outcome.awards.values())
        if round_ < 3:
            roster = named(posting, outcome)
            assert roster.lines == posted.lines
            for driver in drivers:
                if line_id := outcome.awards[driver.driver_id].line_id:
                    work = roster.by_driver[driver.driver_id]
                    assert [work[on].duty if on in work else None for on in roster.dates] == worked(
                        driver, line_id
                    )
    assert {"taken", "routes", "depot", "weekly_hours", "roster.min_rest"} <= set(causes)


def test_a_driver_with_no_line_covers_an_absence_and_one_on_the_extraboard_does_not():
    posted = posted_town(0)
    line = next(line for line in posted.lines if line.days[1])
    tuesday, reports = MONDAY + timedelta(1), (5 * HOUR,) * 5 + (None, None)
    posted = replace(posted, extraboard=(BoardLine("X1", "north", reports),))
    late = Worked(MONDAY - timedelta(1), "late", "old", 15 * HOUR, 23 * HOUR, *[8 * HOUR] * 3)
    bidders = [
        Bidder(Driver("late"), 1, ("X1",)),
        Bidder(Driver("board"), 2, ("X1",)),
        Bidder(Driver("away", absent=frozenset([tuesday])), 3, (line.line_id,)),
        *(Bidder(Driver(f"d{number}"), 4 + number) for number in range(len(posted.lines) - 1)),
    ]
    for present, num_open in ((bidders, 0), (bidders[:-1], 1)):
        posting = post(posted, [bidder.driver for bidder in present], [late])
        outcome = bid_lines(posting, present)
        roster = named(posting, outcome)
        assert [(r.driver_id, r.cause) for r in outcome.refusals] == [("late", "roster.min_rest")]
        assert roster.extraboard[0].driver_id == "board"
        assert not roster.by_driver["board"]
        reasons = [item.reason for item in roster.open_duties if item.date == tuesday]
        assert reasons == [f"Driver away of line {line.line_id} is absent."] * num_open


def test_a_holiday_is_worked_as_the_plan_has_it_and_closes_no_line():
    problem = town(1, weeks=3)
    problem = replace(problem, days={**problem.days, MONDAY + timedelta(9): "sunday"})
    posted = make_roster(problem, RULES, RosterSettings(form="lines", effort=0.05))
    bidders = [Bidder(Driver(f"d{n}"), n + 1, (line.line_id,)) for n, line in enumerate(posted.lines[::-1])]
    posting = post(posted, [bidder.driver for bidder in bidders])
    outcome = bid_lines(posting, bidders)
    assert {award.choice for award in outcome.awards.values()} == {1}
    roster = named(posting, outcome)
    assert not roster.open_duties
    assert {(a.date, a.line, a.duty.duty_id) for a in roster.assignments} == {
        (a.date, a.line, a.duty.duty_id) for a in posted.assignments
    }
