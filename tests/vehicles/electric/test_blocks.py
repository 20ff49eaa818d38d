"""Blocks with their charging. The stage runs the independent checker on every one of these."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product

import pytest

from tests.vehicles.sketches import NO_LAYOVER, depot, links, random_day, runs, shuttle, timetable, trip
from transit_crew.model.charging import Charger
from transit_crew.model.clock import DAY, HOUR, MINUTE
from transit_crew.model.places import Link
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.vehicles.checking.checker import check_day
from transit_crew.vehicles.electric.recharging import recharge
from transit_crew.vehicles.operation import Operation, ServiceArea
from transit_crew.vehicles.settings import VehicleSettings
from transit_crew.vehicles.stage import Request, block_days

BUS = {"battery_kwh": 100, "kwh_per_km": 1, "min_soc": 0.2}
WAYS = tuple(
    Link(a, b, minutes * MINUTE, minutes / 2)
    for a, b, minutes in [("G", "A", 4), ("G", "B", 14), ("A", "B", 10)]
)


def operate(trips, chargers=(), types=None, deadheads=WAYS, depots=("G",), **settings):
    feed = timetable(trips)
    settings = VehicleSettings(types=types or {"e": BUS}, **{"layover": NO_LAYOVER} | settings)
    area, homes = ServiceArea(feed, [DayType("day", (), feed.trips)], settings), tuple(map(depot, depots))
    return area, Operation(area, homes, UserTables(homes, deadheads, chargers=tuple(chargers)), CrewLimits())


def block(*arguments, blocks=None, flex=0, **given):
    return block_days(*operate(*arguments, **given), Request(blocks, flex))


def charges(stage, by_day=False):
    blocks = stage.days[0].blocks
    last = {b.vehicle_id: b.legs[-1].end for b in sorted(blocks, key=lambda b: b.legs[-1].end)}
    return [c for b in blocks for c in b.charges if not by_day or c.start < last[b.vehicle_id]]


def test_a_charger_at_a_terminal_saves_buses():
    trips = shuttle(12, minutes=45, km=20)
    without, with_one = block(trips), block(trips, [Charger("B", 200)])
    assert (len(runs(without)), len(runs(with_one))) == (4, 1)
    assert not without.unmet
    assert not with_one.unmet
    assert sum(charge.kwh for charge in charges(with_one)) == pytest.approx(244 - 80, abs=4)  # and no more


def test_a_detour_is_two_deadheads_round_the_charge():
    trips = [trip("a A 06:00 A 07:00", km=60), trip("b A 07:40 A 08:40", km=60)]
    [one] = block(trips, [Charger("B", 300, setup=2 * MINUTE)], depot_stay_minutes=200).days[0].blocks
    assert [leg.kind for leg in one.legs] == ["pull_out", "trip", "deadhead", "deadhead", "trip", "pull_in"]
    [charge] = one.charges
    assert (one.legs[2].end, one.legs[3].start) == (charge.start, charge.end)
    assert charge.end - charge.start == (2 + math.ceil(54 / 5)) * MINUTE


@pytest.mark.parametrize(
    ("charger", "vehicles"),
    [(Charger("A", 150), 3), (Charger("A", 150, 2), 4), (Charger("A", 150, 3, site_kw=150), 5)],
)
def test_buses_cannot_share_a_point(charger, vehicles):
    """Each needs 18 of the 20 minutes."""
    trips = [
        trip(f"{n}{hour} A {hour} A {end}", km=60)
        for n in range(3)
        for hour, end in [("06:00", "07:00"), ("07:20", "08:20")]
    ]
    stage = block(trips, [charger])
    assert (len(runs(stage)), stage.unmet) == (vehicles, ())


def test_one_point_at_the_depot_is_shared_through_the_night():
    trips = [trip(f"t{n} A 06:00 A 20:00", km=70) for n in range(5)]
    stage = block(trips, [Charger("G", 50, 1)])
    times = sorted((charge.start, charge.end) for charge in charges(stage))
    assert not stage.unmet
    assert len(times) == 5
    assert all(a[1] <= b[0] for a, b in pairwise(times))
    assert block(trips, [Charger("G", 20, 1)]).unmet


def test_charging_waits_for_the_cheap_tariff():
    stage = block([trip("a A 06:00 A 18:00", km=56)], [Charger("G", 60)], tariff={"03:00": 0.1, "05:00": 0.4})
    assert [(charge.start, charge.end) for charge in charges(stage)] == [(DAY + 3 * HOUR, DAY + 4 * HOUR)]


@pytest.mark.parametrize(("cost", "longest"), [({}, "e"), ({"per_km": 5}, "diesel")])
def test_electric_buses_run_most_unless_they_are_dearer(cost, longest):
    trips = [trip("short A 06:00 A 07:00", km=10), trip("long A 06:00 A 07:00", km=70)]
    types = {"diesel": {"count": 1}, "e": BUS | {"count": 1, "cost": cost}}
    blocks = block(trips, types=types).days[0].blocks
    assert [b.vehicle_type for b in blocks if b.legs[1].trip_id == "long"] == [longest]


def test_a_trip_beyond_every_battery_is_listed_and_costs_no_other_its_bus():
    trips = [*shuttle(3, km=200, name="far"), *shuttle(4, km=10)]
    stage = block(trips)
    assert runs(stage) == [["far0", "far1", "far2"], ["t0", "t1", "t2", "t3"]]
    assert any("far0" in text for text in stage.unmet)


def test_kept_blocks_are_judged_for_each_type():
    trips = [
        *shuttle(6, minutes=45, km=20, block_id="x"),
        *shuttle(4, minutes=59, km=30, name="u", block_id="y"),
    ]
    types = {"e": BUS, "big": BUS | {"battery_kwh": 400, "count": 0}}
    stage = block(trips, [Charger("B", 200)], types, blocks="keep")
    rows = {(row["block_id"], row["vehicle_type"]): row for row in stage.days[0].figures["block_ranges"]}
    assert {key for key, row in rows.items() if not row["can_run"]} == {("y", "e")}
    assert rows["y", "e"]["runs_out"].startswith("by the end of trip u2")
    assert rows["y", "e"]["kwh_short"] == 124 - 80
    assert rows["x", "e"]["charging"].startswith("B ")
    assert not rows["x", "big"]["charging"]


def test_the_feeds_blocks_are_kept_only_if_they_can_be_run():
    for km, kept in [(10, 6), (30, 0)]:
        stage = block(shuttle(6, minutes=59, km=km, block_id="x"))
        assert (stage.days[0].figures["kept_trips"], stage.unmet) == (kept, ())


def test_charging_is_planned_again_for_a_changed_vehicle():
    trips = shuttle(12, minutes=45, km=20)
    area, operation = operate(trips, [Charger("B", 200, 1), Charger("G", 50, 1)])
    [whole] = block_days(area, operation, Request()).days[0].blocks
    by_id = {one.trip_id: one for one in area.trips}
    bare = replace(whole, charges=())
    assert check_day(operation, area.trips, [bare])
    assert not check_day(
        operation, area.trips, [*recharge(operation, [bare], [whole.vehicle_id], by_id).values()]
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_days_pass_the_checker_with_every_key_in_use(seed):
    draw = random.Random(seed)
    trips, ways = random_day(seed, 24, depots="GH")
    trips = [replace(one, km=draw.randrange(5, 30), block_id=draw.choice(["", "", "x"])) for one in trips]
    ways = (
        *(replace(way, km=way.seconds / 240) for way in ways),
        *links("A B 50 07:00 09:00", "C G 55 10:00 12:00"),
    )
    bus = BUS | {
        "standing_kw": draw.choice([0, 4]),
        "route_kwh_per_km": {"p": 1.2},
        "kwh_factors": {"winter": 1.1},
    }
    bus |= {"charge_curve": [[0, 200], [0.7, 60]], "depot_turn_minutes": draw.choice([0, 10])}
    types = {"e": bus} | ({"diesel": {"count": 2}} if seed % 3 == 0 else {})
    chargers = [Charger(place, 150, draw.choice([None, 1, 2]), draw.choice([0, 90])) for place in "GHAC"]
    tariff = {"07:00": 0.3, "12:00": 0.05, "15:00": 0.4, "23:00": 0.1} if seed % 2 else {}
    stage = block(
        trips, chargers, types, ways, "GH", blocks="keep" if seed % 5 == 1 else "rebuild",
        flex=120 * (seed % 8 == 2), layover={"min_minutes": 3}, tariff=tariff,
        max_block_minutes=draw.choice([None, 400]), flexible={"generations": 2},
    )  # fmt: skip
    assert charges(stage)
    assert not stage.unmet or seed % 5 == 1


@pytest.mark.parametrize("seed", range(8))
def test_days_that_cannot_be_run_are_reported_and_break_no_other_rule(seed):
    draw = random.Random(seed)
    trips, ways = random_day(seed, 16)
    trips = [replace(one, km=draw.randrange(30, 120), block_id=draw.choice("xyz")) for one in trips]
    bus = BUS | {"charge_curve": [[0, 20], [0.15, 200]]}
    chargers = [Charger("G", 30, 1), Charger("A", 150, 1)]
    assert block(trips, chargers, {"e": bus}, ways, blocks=["keep", "rebuild"][seed % 2]).unmet


def test_the_bound_knows_of_batteries():
    day = block(shuttle(6, km=30)).days[0]
    assert (day.figures["vehicles"], day.figures["fewest_vehicles"]) == (3, 3)


def exact(trips, ways, site, rate):
    """The fewest buses and their least cost, from every chain of trips and every way between two."""
    times = {(way.from_place, way.to_place): way.seconds for way in ways}

    def time(a, b):
        return 0 if a == b else times[a, b]

    def steps(a, b):
        """Each way's cost, the seconds of running before and after its charge, and those of the charge."""
        gap, direct = b.start - a.end, time(a.end_place, b.start_place)
        home, there = ((time(a.end_place, at), time(at, b.start_place)) for at in ("G", site))
        found = [(gap + direct, direct, 0, 0)] * (direct <= gap) + [(2 * sum(home) + 2700, *home, 0)] * (
            sum(home) <= gap
        )
        if found and gap - sum(there) >= 120:
            cost = 2 * sum(home) + 2700 if site == "G" else gap + sum(there)
            found.append((cost + 180, *there, gap - sum(there)))
        return found

    def cost_of(chain):
        out, back, best = time("G", chain[0].start_place), time(chain[-1].end_place, "G"), math.inf
        for chosen in product(*(steps(a, b) for a, b in pairwise(chain))):
            energy = lowest = 100 - out / 240 - chain[0].km
            for (_, before, after, plugged), then in zip(chosen, chain[1:], strict=True):
                lowest = min(lowest, energy - before / 240)
                energy = min(energy - before / 240 + rate * plugged, 100) - after / 240 - then.km
            if min(lowest, energy - back / 240) >= 20 - 1e-9:
                best = min(best, 2 * (out + back) + 2700 + sum(step[0] for step in chosen))
        return best

    @cache
    def finish(left):
        if not left:
            return 0, 0
        first, *others = sorted(left, key=lambda one: one.start)
        found = [(math.inf, 0)]
        for rest in (rest for size in range(len(left)) for rest in combinations(others, size)):
            if (cost := cost_of([first, *rest])) < math.inf:
                vehicles, later = finish(left - {first, *rest})
                found.append((vehicles + 1, cost + later))
        return min(found)

    return finish(frozenset(trips))


@pytest.mark.parametrize("seed", range(20))
def test_small_days_equal_an_exact_model(seed):
    draw, site = random.Random(seed), "GAB"[seed % 3]
    trips, ways = random_day(seed, 7, places="ABC")
    trips = [
        replace(one, start=one.start + n * 3600, end=one.end + n * 3600, km=draw.randrange(15, 50))
        for n, one in enumerate(sorted(trips, key=lambda one: one.start))
    ]
    ways = tuple(replace(way, km=way.seconds / 240) for way in ways)
    stage = block(trips, [Charger(site, 30)], deadheads=ways)
    day, cost = stage.days[0], 180 * len(charges(stage, by_day=True))
    for one in day.blocks:
        run = [leg for leg in one.legs if leg.trip_id]
        empty = [leg for leg in one.legs if not leg.trip_id]
        cost += 2700 + sum(b.start - a.end for a, b in pairwise(run))
        cost += sum((leg.end - leg.start) * (1 if leg.kind == "deadhead" else 2) for leg in empty)
    best = exact(trips, ways, site, 30 / HOUR)
    assert (day.figures["vehicles"], cost) == best
    assert day.figures["fewest_vehicles"] <= best[0]
