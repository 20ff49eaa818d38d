"""Small days planned in memory, and the slow but obvious answer for them."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from tests.vehicles.sketches import depot, operate
from transit_crew.duties.search import Search
from transit_crew.model.clock import MINUTE
from transit_crew.model.deadline import Deadline, unwatched
from transit_crew.model.duties import Cut
from transit_crew.model.places import Link, Relief
from transit_crew.model.trips import Trip
from transit_crew.model.vehicle_costs import cost_together
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.network.crew_limits import crew_limits
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.stages.joint import JointStage
from transit_crew.rules.checking.checker import Checker, check_cut
from transit_crew.rules.loading import load_rules
from transit_crew.vehicles.cases import make_case
from transit_crew.vehicles.day import lay_out, make_jobs
from transit_crew.vehicles.jobs import FeedFaults, in_order
from transit_crew.vehicles.stage import Request, block_days

COST = {"per_vehicle": 300, "per_km": 1}
ATTENDED = {"extends": "metro", "relief": {"unattended": False}}
AT_DEPOT = ()  # as the table of relief points


class Planned(NamedTuple):
    day: VehicleDay
    cut: Cut
    total: float
    unmet: tuple[str, ...]

    @property
    def separate(self):
        return self.day.figures["separate"]


def operate_under(trips, rules=ATTENDED, **given):
    book = load_rules(rules)
    return *operate(trips, crew=crew_limits(book), **{"depots": [depot("G")], "cost": COST} | given), book


def plan(area, operation, book, *, is_optimised=True, flex=0, generations=0, deadline=None, jobs=1):
    search = Search(generations=generations, jobs=jobs)
    joint = JointStage(Project(), book, search, lambda _: deadline or Deadline(), unwatched)
    stage = block_days(area, operation, Request("rebuild", flex, is_optimised=is_optimised), revise=joint)
    [day] = stage.days
    cut = joint.cuts([day.case])[day.name]
    worked = {duty.duty_id: [day.case.index[task] for task in duty.task_ids] for duty in cut.duties}
    verdict = check_cut(day.case, book, worked)
    assert not verdict.violations
    assert math.isclose(verdict.cost, cut.cost)
    return Planned(day, cut, cost_together(area.settings.model_dump(), day.blocks, cut)["total"], stage.unmet)


def random_case(seed, count):
    """The arguments of `operate_under`: a day of up to 12 hours, under one of several kinds of contract."""
    draw = random.Random(seed)
    homes, trips = draw.choice(["G", "G", "GH"]) if count < 7 else "G", []
    for number in range(count):
        start = draw.randrange(300, 300 + draw.choice([300, 660]), 5) * MINUTE
        end = start + draw.randrange(20, 130, 5) * MINUTE
        places = draw.choice("ABC"), draw.choice("ABC")
        trips.append(Trip(f"t{number}", draw.choice("pq"), start, end, *places, km=draw.randrange(5, 30)))
    pairs = [(a, b) for a, b in product("ABC" + homes, repeat=2) if a != b]
    rules = draw.choice([ATTENDED, ATTENDED, "metro", "default"])
    return {
        "trips": trips,
        "rules": rules,
        "depots": [depot(name) for name in homes],
        "deadheads": tuple(
            Link(a, b, draw.randrange(5, 35, 5) * MINUTE, draw.randrange(1, 20)) for a, b in pairs
        ),
        "travel": tuple(Link(a, b, draw.randrange(5, 30, 5) * MINUTE) for a, b in pairs),
        "reliefs": draw.choice([None, AT_DEPOT, (Relief("A"),)]),
        "cost": {"per_vehicle": draw.choice([30, 300]), "per_km": 1},
    }


def all_blockings(operation, jobs, blocks=()):
    """Each job begins a block at any base, or follows the last job of one."""
    if not jobs:
        yield blocks
        return
    job, *rest = jobs
    for base in job.bases:
        yield from all_blockings(operation, rest, (*blocks, (base, (job,))))
    for at, (base, block) in enumerate(blocks):
        if base in job.bases and operation.connections.direct(block[-1], job) < math.inf:
            yield from all_blockings(
                operation, rest, (*blocks[:at], (base, (*block, job)), *blocks[at + 1 :])
            )


def fewest_buses(operation, blocks):
    def is_out(block, time):
        ready = block.legs[-1].end + operation.layovers.after(trips[block.legs[-2].trip_id])
        return block.legs[0].start <= time < ready

    trips, peaks = {trip.trip_id: trip for trip in operation.timetable.trips}, Counter()
    for time in (block.legs[0].start for block in blocks):
        peaks |= Counter(block.depot for block in blocks if is_out(block, time))
    return peaks.total()


def cheapest_cut(case, book, known):
    """By trying every set of tasks that do not overlap. `known` keeps costs from one case to the next."""
    checker, tasks = Checker(case, book), case.tasks
    outlines = []
    for at, task in enumerate(tasks):
        block, then = case.tasks_by_block[task.block_id], case.next_on_block.get(at)
        length = min(block[-1].end - block[0].start, 3600)
        outlines.append((replace(task, block_id=""), length, then and tasks[then].start))

    def cost(duty):
        pairs = pairwise(duty)
        links = tuple(
            (case.next_on_block.get(a) == b, tasks[a].block_id == tasks[b].block_id) for a, b in pairs
        )
        key = tuple(outlines[at] for at in duty), links
        if key not in known:
            checked = checker.check(duty, events=False)
            known[key] = math.inf if checked.violations else checked.cost
        return known[key]

    def duties(duty):
        if (price := cost(duty)) < math.inf:
            yield frozenset(duty), price
        for then in range(duty[-1] + 1, len(tasks)):
            if tasks[then].start >= tasks[duty[-1]].end:
                yield from duties((*duty, then))

    beginning = [list(duties((first,))) for first in range(len(tasks))]

    @cache
    def cover(left):
        options = (
            (price + cover(left - duty) for duty, price in beginning[min(left)] if duty <= left)
            if left
            else [0]
        )
        return min(options, default=math.inf)

    return cover(frozenset(range(len(tasks))))


def brute_force(area, operation, book):
    """The least total over all blocks, and all duties on the tasks that they are cut into."""
    [day], cost, least, known = area.days, area.settings.cost, math.inf, {}
    jobs, trips = (
        in_order(make_jobs(operation, day.trips, FeedFaults(), keep=False)),
        {t.trip_id: t for t in day.trips},
    )
    for blocking in all_blockings(operation, jobs):
        blocks = lay_out(
            operation, [operation.evaluator.vehicle(block, base, ()) for base, block in blocking]
        )
        total = cost.per_vehicle * fewest_buses(operation, blocks)
        total += cost.per_km * sum(leg.km for block in blocks for leg in block.legs)
        driven = sum(leg.end - leg.start for block in blocks for leg in block.legs)
        if total + driven / MINUTE < least:  # every minute of it is paid
            least = min(least, total + cheapest_cut(make_case(operation, day, blocks, trips), book, known))
    return least
