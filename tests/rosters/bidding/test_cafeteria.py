"""The cafeteria pick, against an oracle that tries every week."""

import random
from dataclasses import replace
from itertools import product

import highspy
import numpy as np
import pytest

from tests.rosters.bidding.bids import is_qualified, is_rested, post, posted_town, random_drivers
from tests.rosters.depots import daily, duty
from transit_crew import load_rules
from transit_crew.model.bids import Bidder, RunChoice
from transit_crew.model.highs import new_highs
from transit_crew.model.rosters import Driver, Line, Roster
from transit_crew.rosters.bidding.cafeteria import pick_runs

PAIRS = [frozenset([day, (day + 1) % 7]) for day in range(7)]


def run(duty_id, day_type="weekday"):
    return RunChoice(duty_id, duty_id, frozenset([day_type]))


def random_bidders(rng, posted, drivers):
    ids = [item.duty_id for item in posted.problem.duties["weekday"]]
    return [
        Bidder(driver, rank, (), tuple(map(run, rng.sample(ids, 2))), tuple(rng.sample(PAIRS, 3)))
        for rank, driver in enumerate(drivers, 1)
    ]


def weeks_of(outcome):
    return {line.line_id: [day and day[1] for day in line.days] for line in outcome.lines}


def assert_each_duty_once(posted, outcome):
    for day in range(7):
        before, after = (
            sorted(i.days[day][1].duty_id for i in x.lines if i.days[day]) for x in (posted, outcome)
        )
        assert before == after


def can_complete(options, duties):
    """Whether one week of each list works each day's duties once."""
    highs = new_highs()
    cells = {(day, item.duty_id): [] for day, items in enumerate(duties) for item in items}
    for weeks in options:
        if not weeks:
            return False
        chosen = [highs.addBinary() for _ in weeks]
        highs.addConstr(highs.qsum(chosen) == 1)
        for week, variable in zip(weeks, chosen, strict=True):
            for day in np.flatnonzero([bool(item) for item in week]):
                cells[day, week[day].duty_id].append(variable)
    for variables in cells.values():
        if not variables:
            return False
        highs.addConstr(highs.qsum(variables) == 1)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def test_a_run_is_refused_if_a_junior_can_work_no_other():
    one, two = duty("1", "06:00", "14:00"), duty("2", "06:00", "14:00", route="2")
    problem = daily([one, two])
    problem = replace(
        problem, days={on: name if on.weekday() < 5 else None for on, name in problem.days.items()}
    )
    lines = [
        Line(f"L{i.duty_id}", "north", (("daily", i),) * 5 + (None,) * 2, f"L{i.duty_id}", 5)
        for i in (one, two)
    ]
    bidders = [
        Bidder(Driver("senior"), 1, (), (run("1", "daily"), run("2", "daily")), (PAIRS[0], PAIRS[5])),
        Bidder(Driver("junior", routes=frozenset("1")), 2),
    ]
    posted = Roster(problem, "lines", (), (), lines=tuple(lines))
    outcome = pick_runs(post(posted, [bidder.driver for bidder in bidders]), bidders)
    assert [(r.kind, r.wanted, r.cause, r.reason) for r in outcome.refusals] == [
        ("run", "1", "later drivers", "With it, no legal week was found for driver junior."),
        ("days off", "mon tue", "taken", "No day off is left on Monday."),
    ]
    award = outcome.awards["senior"]
    assert (award.choice, award.run, award.days_off_choice) == (2, "2", 2)
    assert weeks_of(outcome)[outcome.awards["junior"].line_id] == [one] * 5 + [None] * 2


@pytest.mark.parametrize("seed", range(12))
def test_each_driver_gets_the_first_choice_that_leaves_everyone_a_legal_week(seed):
    posted, rng = posted_town(seed, counts=(3, 2, 2), weeks=1), random.Random(seed)
    drivers, history = random_drivers(rng, len(posted.lines), share=0.15)
    bidders = random_bidders(rng, posted, drivers)
    outcome = pick_runs(post(posted, drivers, history), bidders)
    assert_each_duty_once(posted, outcome)
    weeks, duties = weeks_of(outcome), [posted.problem.duties_on(on) for on in posted.dates]
    fewest = min(sum(map(bool, line.days)) for line in posted.lines)
    every = [
        list(week)
        for week in product(*([None, *day] for day in duties))
        if fewest <= sum(map(bool, week)) <= 5
    ]
    seated = [bidder for bidder in bidders if outcome.awards[bidder.driver.driver_id].line_id]
    rows = [*(bidder.driver for bidder in seated), *[Driver("")] * (len(weeks) - len(seated))]
    options = [[w for w in every if is_qualified(d, w) and is_rested(d, history, 2 * w)] for d in rows]
    for row, bidder in enumerate(seated):
        award = outcome.awards[bidder.driver.driver_id]
        own = weeks[award.line_id]
        assert own in options[row]

        def with_choices(wanted, days_off, row=row):
            return [
                week
                for week in options[row]
                if {day for day in range(7) if not week[day]} == days_off
                and all(wanted in (None, item.duty_id) for item in week[:5] if item)
            ]

        own_off = {day for day in range(7) if not own[day]}
        whole = award.run if award.run and all(i.duty_id == award.run for i in own[:5] if i) else None
        better = [c.duty_id for c in bidder.runs[: award.choice - 1 if whole else None]]
        refused = [*product(better, bidder.days_off)]
        refused += [(whole, off) for off in bidder.days_off[: (award.days_off_choice or 4) - 1]]
        for choice in refused:
            assert not can_complete([*options[:row], with_choices(*choice), *options[row + 1 :]], duties)
        if award.days_off_choice:
            assert own_off == bidder.days_off[award.days_off_choice - 1]
        if whole or award.days_off_choice:
            options[row] = with_choices(whole, own_off)
        for day in (day for day in range(5) if own[day] and run(own[day].duty_id) in bidder.runs):
            options[row] = [week for week in options[row] if week[day] == own[day]]


@pytest.mark.parametrize("book", ["default", "eu-561", "us-transit"])
def test_every_week_is_legal_however_long_it_repeats_under_a_real_book(book):
    rules, rng = load_rules(book).roster, random.Random(0)
    posted = posted_town(3, weeks=8, rules=rules)
    drivers = [Driver(f"d{number}") for number in range(len(posted.lines) + 1)]
    posting = post(posted, drivers, rules=rules)
    outcome = pick_runs(posting, random_bidders(rng, posted, drivers))
    assert_each_duty_once(posted, outcome)
    assert [award.line_id[0] for award in outcome.awards.values()] == ["P"] * len(posted.lines) + ["X"]
    assert sum(bool(award.choice) for award in outcome.awards.values()) > len(drivers) / 2
    picked = post(replace(posted, lines=outcome.lines), drivers, rules=rules)
    assert not picked.unusual
