"""Random bids, and an oracle for them that shares nothing with the checker."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from tests.rosters.depots import MONDAY, town
from transit_crew.model.clock import DAY, HOUR
from transit_crew.model.rosters import Driver, Worked
from transit_crew.rosters.bidding.posting import Posting
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.schema.roster import RosterRules

RULES = RosterRules(min_rest=660, max_duties_per_week=5, max_consecutive_days=6, max_over_contract=0)


def posted_town(seed, form="lines", counts=(10, 7, 4), weeks=2, rules=RULES):
    return make_roster(town(seed, counts, weeks), rules, RosterSettings(form=form, effort=0.05), seed=seed)


def post(roster, drivers, history=(), rules=RULES):
    problem = replace(roster.problem, drivers=tuple(drivers), history=tuple(history))
    return Posting(roster, RosterChecker(problem, rules))


def random_drivers(rng: random.Random, count, share=0.2):
    """With their last days of the old roster. About `share` of them have each kind of limit."""
    drivers, history = [], []
    for number in range(count):
        routes = frozenset(rng.choice("12") if rng.random() < share else "")
        depot = "south" if rng.random() < share / 4 else rng.choice(["", "north"])
        hours = rng.choice([32, 38, 41]) if rng.random() < share else None
        drivers.append(Driver(f"d{number}", depot, weekly_hours=hours, routes=routes))
        on = rng.choice([5, 10, 15]) * HOUR
        for back in range(rng.randint(1, 5) * (rng.random() < 2 * share)):
            clocks = on, on + 8 * HOUR, *[8 * HOUR] * 3
            history.append(Worked(MONDAY - timedelta(back + 1), f"d{number}", "old", *clocks))
    return drivers, history


def is_qualified(driver, days):
    """`days` has a duty or None for each date from MONDAY."""
    duties = [duty for duty in days if duty]
    weeks = [sum(duty.paid for duty in days[at : at + 7] if duty) for at in range(0, len(days), 7)]
    return (
        all(driver.depot in ("", duty.depot) for duty in duties)
        and all(not driver.routes or duty.events[0].route in driver.routes for duty in duties)
        and max(weeks) <= (driver.weekly_hours or 1000) * HOUR
    )


def is_rested(driver, history, days):
    past = {(item.date - MONDAY).days: item for item in history if item.driver_id == driver.driver_id}
    work = sorted((past | {number: duty for number, duty in enumerate(days) if duty}).items())
    numbers = {number for number, _ in work}
    return (
        all((m - n) * DAY + b.sign_on - a.sign_off >= 11 * HOUR for (n, a), (m, b) in pairwise(work))
        and not any(numbers >= set(range(number, number + 7)) for number in numbers)
        and all(sum(map(bool, days[at : at + 7])) <= 5 for at in range(0, len(days), 7))
    )
