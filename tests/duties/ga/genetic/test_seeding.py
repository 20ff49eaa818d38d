"""The relaxation gets the time that it needs, and reaches every part of the day."""

from types import SimpleNamespace

import numpy as np
import pytest

from transit_crew.duties.ga.genetic.seeding import relax
from transit_crew.model.deadline import Deadline
from transit_crew.model.tasks import Case, Task
from transit_crew.rules.generation.engine import PricingEffort, RuleEngine
from transit_crew.rules.loading import load_rules


def relax_for(deadline, clock, rounds_needed):
    """Each round takes a second."""

    def absorb(*_):
        clock.now += 1

    nothing = RuleEngine(shuttles(1), load_rules("default")).no_duties()
    root = SimpleNamespace(
        generate=lambda _: nothing,
        absorb=absorb,
        value=lambda: -clock.now,
        cover_error=lambda: float(clock.now < rounds_needed),
    )
    relax(root, SimpleNamespace(map=map), np.random.default_rng(0), deadline, 0.25, lambda: None)
    return clock.now


@pytest.mark.parametrize(("needed", "taken"), [(3, 11), (15, 15), (99, 21)])
def test_under_the_users_limit_it_takes_from_a_quarter_to_a_half(clock, needed, taken):
    deadline = Deadline(40)
    assert relax_for(deadline.share(), clock, needed) == taken
    assert deadline.remaining() == 40 - taken


@pytest.mark.parametrize(("needed", "added"), [(3, 0), (16, 20), (99, 50)])
def test_our_own_limit_gives_way_within_its_slack_and_later_parts_lose_nothing(clock, needed, added):
    usual = Deadline().soft(80, slack=50)
    part = usual.share(0.5)
    relax_for(part.share(), clock, needed)
    assert (clock.now + part.remaining(), usual.remaining() - part.remaining()) == (40 + added, 40)


def shuttles(buses):
    """Short loops from one stop, all day: any task can follow almost any other."""
    tasks = []
    for bus in range(buses):
        time, loop = 6 * 3600 + 97 * bus, 60 * (17 + 3 * bus % 20)
        while time < 22 * 3600:
            tasks.append(Task(f"t{len(tasks)}", f"b{bus}", time, time + loop, "D", "D", "D"))
            time += loop + 180
    return Case(tuple(tasks), {})


def test_a_crowded_morning_leaves_room_for_the_labels_of_the_evening():
    engine = RuleEngine(shuttles(12), load_rules("default"))
    prices, rng = 3 * engine.pay_rate * engine.lengths, np.random.default_rng(0)
    for _ in range(6):
        found = engine.generate(prices, rng, PricingEffort(use_classes=40, idle_classes=20))
        assert engine.arrays.tasks["start"][found.tasks].max() > 21 * 3600


def test_an_overdue_share_of_a_soft_deadline_can_still_be_given_time(clock):
    share, firm = Deadline().soft(2, slack=5).share(0.5), Deadline(2).share(0.5)
    clock.now = 4
    for each in (share, firm):
        each.stretch_to(1)
    assert (share.remaining(), firm.remaining()) == (1, 0)
    share.end()
    share.stretch_to(1)
    assert share.is_over()
