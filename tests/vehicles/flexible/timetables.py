"""Small bus timetables, and a slow, obvious judge of an answer."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from transit_crew.model.clock import HOUR, MINUTE, parse_time
from transit_crew.model.trips import Trip
from transit_crew.vehicles.flexible.problem import FlexBase, FlexProblem
from transit_crew.vehicles.flexible.windows import find_windows

POSITIONS = {"A": 0, "B": 10, "C": 25, "north": -5, "south": 30}  # minutes along one road


def along_the_road(origin, destination, _):
    minutes = abs(POSITIONS[origin] - POSITIONS[destination])
    return minutes * MINUTE, minutes / 2


def loops(*spans, **fields):
    """Trips from A to A, given as "07:00-08:00" and named t0, t1, ..."""
    times = [map(parse_time, span.split("-")) for span in spans]
    trips = [Trip(f"t{number}", "r", *span, "A", "A") for number, span in enumerate(times)]
    return replace(FlexProblem(trips, [FlexBase("north")], along_the_road), **fields)


def random_buses(count, seed, hours=8, **fields):
    rng, trips = np.random.default_rng(seed), []
    for number in range(count):
        start = 5 * HOUR + int(rng.integers(hours * 60)) * MINUTE
        end = start + int(rng.integers(20, 60)) * MINUTE
        places = rng.choice(["A", "B", "C"], 2).tolist()
        trips.append(Trip(f"t{number}", f"r{number % 3}", start, end, *places, km=10))
    return replace(FlexProblem(trips, [FlexBase("north")], along_the_road, layovers=[120] * count), **fields)


def judge(problem, moves, settings):
    """The cost of an answer, or infinity if it breaks a rule. Every trip must be run once."""
    assert sorted(t for working in moves.workings for t in working.trips) == list(range(len(problem.trips)))
    used = Counter(working.base for working in moves.workings)
    if any(base.capacity is not None and used[n] > base.capacity for n, base in enumerate(problem.bases)):
        return math.inf
    return sum(judge_working(problem, working, moves.shifts, settings) for working in moves.workings)


def judge_working(problem, working, shifts, settings):
    base, windows, cost = (
        problem.bases[working.base],
        find_windows(problem.trips, problem.windows, problem.flex),
        settings.vehicle,
    )
    blocks, ready = [[]], -math.inf
    for number in working.trips:
        shift, trip = shifts.get(number, 0), problem.trips[number]
        if windows[number].satisfaction(shift) < settings.alpha or shift % settings.step_seconds:
            return math.inf
        if not -windows[number].earlier <= shift <= windows[number].later:
            return math.inf
        if base.serves is not None and number not in base.serves:
            return math.inf
        cost += windows[number].cost(shift, settings)
        layover = problem.layovers[number] if problem.layovers else 0
        blocks[-1].append((replace(trip, start=trip.start + shift, end=trip.end + shift), layover))
        if number in working.returns:
            blocks.append([])
            cost += settings.waiting * problem.depot_stay / MINUTE
    for block in blocks:
        out, home, block_cost = _judge_block(problem, base, block, settings)
        cost += block_cost if out >= ready else math.inf
        ready = home + block[-1][1] + base.turn
    return cost


def _judge_block(problem, base, block, settings):
    first, last, cost = block[0][0], block[-1][0], 0
    runs = [
        problem.deadhead(base.depot, first.start_place, first.start),
        problem.deadhead(last.end_place, base.depot, last.end),
    ]
    out, home = first.start - runs[0][0], last.end + runs[1][0]
    for (before, layover), (after, _) in pairwise(block):
        runs.append(problem.deadhead(before.end_place, after.start_place, before.end))
        wait = after.start - before.end - runs[-1][0]
        cost += settings.waiting * wait / MINUTE if wait >= layover else math.inf
        cost += problem.interlining if before.route_id != after.route_id else 0
    dead_km = sum(km for _, km in runs)
    if home - out > (base.max_seconds or math.inf) or dead_km + sum(t.km for t, _ in block) > base.max_km:
        return out, home, math.inf
    return out, home, cost + settings.travel * sum(s for s, _ in runs) / MINUTE + settings.distance * dead_km
