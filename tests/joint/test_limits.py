"""What the joint search may change, and what it keeps."""

from dataclasses import replace

import pytest

from tests.joint.days import AT_DEPOT, ATTENDED, operate_under, plan
from tests.vehicles.sketches import NO_LAYOVER, depot, links, shuttle, trip
from transit_crew.model.charging import Charger
from transit_crew.model.deadline import Deadline
from transit_crew.model.places import Relief
from transit_crew.vehicles.operation import Operation
from transit_crew.vehicles.stage import Request, block_days

FAR = {"deadheads": links("G B 20"), "travel": links("G B 20"), "layover": NO_LAYOVER}
LINES = [
    *shuttle(14, km=12.0),
    *shuttle(14, first="06:10", name="u", ends="BA", km=12.0, route_id="q"),
    *shuttle(4, first="07:30", name="v", minutes=40, every=170, km=12.0),
]


def trips_by_block(planned):
    return sorted([leg.trip_id for leg in block.legs if leg.trip_id] for block in planned.day.blocks)


def two_in_a_row(cost, **given):
    """With one bus, two drivers make a journey that costs 100 in steering. With two, none does."""
    trips = [trip("a B 06:00 B 11:00"), trip("b B 11:00 B 16:00")]
    rules = ATTENDED | {"cost": {"per": {"travel": {"each": 5}}}}
    return plan(*operate_under(trips, rules, cost=cost, **FAR, **given))


@pytest.mark.parametrize(
    ("cost", "given", "vehicles"),
    [
        ({"per_vehicle": 20}, {}, 2),
        ({"per_vehicle": 900}, {}, 1),
        ({}, {}, 1),  # a bus without a price is not free
        ({"per_vehicle": 20}, {"depots": [depot("G", capacity=1)]}, 1),
        ({"per_vehicle": 20}, {"types": {"bus": {"count": 1}}}, 1),
        ({"per_vehicle": 900}, {"types": {"bus": {"cost": {"per_vehicle": 20}}}}, 2),
        ({"per_vehicle": 20}, {"ties": [("a", "b")]}, 1),
    ],
)
def test_a_bus_is_added_where_it_pays_and_may_be(cost, given, vehicles):
    planned = two_in_a_row(cost, **given)
    assert (planned.separate["vehicles"], planned.day.figures["vehicles"]) == (1, vehicles)
    assert planned.separate["total"] - planned.total == pytest.approx(180 if vehicles == 2 else 0)
    assert not planned.unmet


def test_reliefs_at_the_depot_alone_gain_most():
    planned = plan(*operate_under(LINES, reliefs=AT_DEPOT))
    assert planned.day.figures["total_lower_bound"] < planned.total < 0.97 * planned.separate["total"]
    assert not planned.cut.leftovers
    assert [duty.duty_id for duty in planned.cut.duties] == [
        str(n + 1) for n in range(len(planned.cut.duties))
    ]


def test_the_result_does_not_depend_on_the_cores():
    one, two = (plan(*operate_under(LINES, reliefs=AT_DEPOT), jobs=jobs) for jobs in (1, 2))
    assert (one.day.blocks, one.cut.duties) == (two.day.blocks, two.cut.duties)


def test_routes_keep_to_their_types_depots_and_limits_on_a_block():
    types = {"small": {"routes": ["q"]}, "large": {"routes": ["r"], "max_block_km": 70}}
    depots = [depot("G", routes=("r",)), depot("H", "B", routes=("q",))]
    planned = plan(*operate_under(LINES, reliefs=AT_DEPOT, types=types, depots=depots))
    found = {
        (leg.route, b.depot, b.vehicle_type) for b in planned.day.blocks for leg in b.legs if leg.trip_id
    }
    assert found == {("r", "G", "large"), ("q", "H", "small")}
    assert max(sum(leg.km for leg in b.legs) for b in planned.day.blocks if b.depot == "G") <= 70
    assert planned.total < planned.separate["total"]


def test_a_limit_on_the_whole_cut_is_kept():
    free = plan(*operate_under(LINES, reliefs=AT_DEPOT))
    least = len(free.cut.duties) + 1
    held = plan(
        *operate_under(LINES, ATTENDED | {"cut": {"jobs": {"count": {"min": least}}}}, reliefs=AT_DEPOT)
    )
    assert len(held.cut.duties) == least
    assert free.total < held.total <= held.separate["total"]


def test_a_python_rule_is_kept():
    def no_long_spread(duty):
        return "too long" if duty.spread > 9 * 3600 else None

    area, operation, book = operate_under(LINES, reliefs=AT_DEPOT)
    planned = plan(area, operation, book.with_rule(no_long_spread))
    assert max(duty.spread for duty in planned.cut.duties) <= 9 * 3600
    assert planned.total <= planned.separate["total"]


@pytest.mark.parametrize(("flex", "duties"), [(0, 2), (120, 1)])
def test_trips_move_so_that_a_break_is_long_enough(flex, duties):
    trips = [trip("a A 06:00 A 10:00"), trip("b A 10:27 A 14:00")]
    planned = plan(*operate_under(trips, "metro", reliefs=(Relief("A"),)), flex=flex)
    assert (planned.separate["duties"], len(planned.cut.duties)) == (2, duties)
    assert sum(map(abs, planned.day.moved.values())) == (180 if flex else 0)
    assert planned.day.figures["total_lower_bound"] <= planned.total


def test_standby_work_gets_a_driver_and_no_bus():
    standby = trip("wait G 09:00 G 11:00", kind="extra", route_id="")
    planned = plan(*operate_under([*LINES, standby], reliefs=AT_DEPOT))
    assert [block.legs[0].trip_id for block in planned.day.blocks if block.is_standby] == ["wait"]
    assert planned.total < planned.separate["total"]
    assert not planned.cut.leftovers


@pytest.mark.parametrize("is_break", [True, False])
def test_batteries_and_points_hold(is_break):
    types = {"electric": {"battery_kwh": 90, "kwh_per_km": 1.2, "min_soc": 0.2}}
    rules = ATTENDED | {"relief": {"unattended": False, "charging_is_break": is_break}}
    area, operation, book = operate_under(LINES, rules, reliefs=AT_DEPOT, types=types)
    tables = replace(operation.tables, chargers=(Charger("G", 200, 2), Charger("B", 150, 1)))
    planned = plan(area, Operation(area, operation.depots, tables, operation.crew), book)
    assert not planned.unmet
    assert planned.total < planned.separate["total"]
    assert any(charge.place == "B" for block in planned.day.blocks for charge in block.charges)


def test_once_interrupted_it_returns_the_separate_plan():
    deadline = Deadline()
    deadline.interrupt()
    planned = plan(*operate_under(LINES, reliefs=AT_DEPOT), deadline=deadline)
    assert planned.total == pytest.approx(planned.separate["total"])
    assert not planned.cut.leftovers


def test_by_default_buses_are_paired_anew_so_that_drivers_stay_with_them():
    # First in, first out would have each driver take the other's bus at B.
    trips = [
        trip("a1 A 07:30 B 09:00", route_id="a"),
        trip("b1 C 07:40 B 09:10", route_id="b"),
        trip("b2 B 09:20 C 11:20", route_id="b"),
        trip("a2 B 09:25 A 11:25", route_id="a"),
    ]
    rules = {"extends": "default", "limits": {"routes": {"max": 1}}}
    case = operate_under(trips, rules, layover=NO_LAYOVER)
    planned = plan(*case, is_optimised=False)
    assert trips_by_block(planned) == [["a1", "a2"], ["b1", "b2"]]
    assert [duty.vehicle_changes for duty in planned.cut.duties] == [0, 0]
    assert planned.cut.lower_bound == pytest.approx(planned.cut.cost)
    [unpaired] = block_days(*case[:2], Request("rebuild")).days
    assert sorted(block.legs[2].trip_id for block in unpaired.blocks if block.legs[1].trip_id == "a1") == [
        "b2"
    ]
    assert planned.day.figures == unpaired.figures


def test_work_that_no_duty_could_cover_on_the_separate_blocks_is_covered():
    at_depot = {"places": ["depot"], "travel": False}
    rules = {"extends": "metro", "sign_on": at_depot, "sign_off": at_depot}
    planned = plan(*operate_under(shuttle(14), rules, travel=(), estimates={"travel": False}))
    assert planned.separate["leftovers"]
    assert not planned.cut.leftovers
