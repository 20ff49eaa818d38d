"""The checker replays batteries and chargers: each fault that is put into a good day is found."""

from dataclasses import astuple, replace

import pytest

from tests.vehicles.sketches import depot, links, timetable, trip
from transit_crew.adapters.plan_folder.cases import read_case, write_case
from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import parse_time
from transit_crew.model.errors import InputError
from transit_crew.model.tasks import Case, Task
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.vehicles.checking.checker import check_day, check_fleet, check_limits
from transit_crew.vehicles.figures import measure_charging
from transit_crew.vehicles.operation import Operation, ServiceArea
from transit_crew.vehicles.settings import VehicleSettings

TRIPS = [trip("a A 06:00 B 07:00", route_id="p", km=60), trip("b B 07:30 A 08:30", route_id="q", km=60)]
AT_B, AT_G = Charger("B", 120, 1), Charger("G", 50, 1)
RESERVE, FULL = "vehicles.types.e.min_soc", "vehicles.types.e.battery_kwh"


def leg(text, km):
    kind, start_place, start, end_place, end = text.split()
    return Leg(kind, parse_time(start), parse_time(end), start_place, end_place, km=km)


def charge(text):
    place, start, end, kwh = text.split()
    return Recharge(place, parse_time(start), parse_time(end), float(kwh))


def bus(*charges, between=(), name="1"):
    """It uses 124 kWh, and has 80 above its reserve."""
    a, b = (
        Leg("trip", t.start, t.end, t.start_place, t.end_place, t.trip_id, t.route_id, t.km) for t in TRIPS
    )
    legs = (leg("pull_out G 05:55 A 06:00", 2), a, *between, b, leg("pull_in A 08:30 G 08:35", 2))
    return Block(f"B{name}", f"V{name}", "G", legs, "e", tuple(map(charge, charges)))


GOOD = bus("B 07:00 07:30 50", "G 28:00 29:55 74")


def operation(chargers=(AT_B, AT_G), **changes):
    kind = {"battery_kwh": 100, "kwh_per_km": 1, "min_soc": 0.2} | changes
    feed = timetable(TRIPS)
    area = ServiceArea(feed, [DayType("day", (), feed.trips)], VehicleSettings(types={"e": kind}))
    tables = UserTables(deadheads=links("G A 5", "B M 4"), chargers=tuple(chargers))
    return Operation(area, [depot("G")], tables, CrewLimits())


def check(block, given=(), **changes):
    return check_day(operation(**changes), TRIPS, [block], given)


def test_a_good_day_passes_and_is_measured():
    assert not check(GOOD)
    assert measure_charging(operation(), [GOOD])["charging"] == {
        **{"electric_vehicles": 1, "kwh": 124, "charges_by_day": 1, "kwh_by_day": 50, "lowest_soc": 0.26},
        "km_by_type": {"e": 124},
        "by_site": {
            "B": {"kwh": 50, "peak_kw": 100, "peak_points": 1},
            "G": {"kwh": 74, "peak_kw": 39, "peak_points": 1},
        },
    }


def test_a_bus_that_runs_out_is_told_where_when_and_what_would_mend_it():
    [found] = check(bus(), chargers=())
    assert found.message == (
        "vehicle V1 (block B1) falls below its reserve at 07:48, on trip b from B Street to A Street, and is "
        "44.0 kWh short at worst. It needs a battery of 155 kWh; or try a charger at B Street, where it "
        "stands 30 min before then"
    )
    assert check_limits(operation(chargers=()), [bus()]) == [found]
    assert not check(bus(), chargers=(), battery_kwh=155)
    assert "more points or power at B Street" in check(bus(), chargers=[AT_B])[0].message
    assert "trip a alone takes 60.0 kWh" in check(bus(), chargers=(), battery_kwh=70)[0].message


@pytest.mark.parametrize(
    ("changes", "lowest"),
    [
        ({"kwh_factors": {"winter": 1.05, "age": 1.02}}, 150 - 124 * 1.071),
        ({"route_kwh_per_km": {"Line q": 1.2}}, 14),
        ({"standing_kw": 14}, 19),
        ({"min_soc": 0.262}, 26),
    ],
)
def test_each_use_of_energy_counts(changes, lowest):
    [found] = check(bus("B 07:00 07:30 50"), chargers=[AT_B], **changes)
    assert (found.rule, found.value) == (RESERVE, pytest.approx(lowest / 100))


def test_a_bus_is_full_by_morning_if_its_depot_has_a_charger():
    short = bus("B 07:00 07:30 50", "G 28:00 29:55 73")
    assert [astuple(found)[:4] for found in check(short)] == [("B1", FULL, 99, 100)]
    assert check_limits(operation(), [short]) == check(short)


@pytest.mark.parametrize(
    ("first", "changes", "said"),
    [
        ("B 07:00 07:30 50", {"chargers": [AT_G]}, "there is no charger"),
        ("G 07:00 07:30 50", {}, "stands at B Street"),
        ("B 06:59 07:30 50", {}, "is on trip a until 07:00"),
        ("B 07:00 07:31 50", {}, "trip b starts at 07:30"),
        ("B 07:00 07:24 50", {}, "no more than 48.00"),
        ("B 07:00 07:30 50", {"chargers": [replace(AT_B, setup=360), AT_G]}, "no more than 48.00"),
        ("B 07:00 07:30 50", {"charge_curve": [[0, 200], [0.78, 54]]}, "no more than 49.00"),
        ("B 07:00 07:30 50", {"kwh_per_km": 0.5}, "no more than 31.00"),
        ("B 07:00 07:30 50", {"battery_kwh": None}, "has no battery"),
        ("G 05:00 05:30 0", {}, "its day has not begun"),
        ("G 29:00 29:30 0", {}, "already charges until 29:55"),
        ("G 29:55 30:00 0", {}, "pulls out again at 29:55"),
    ],
)
def test_a_charge_that_cannot_be_is_no_mere_limit(first, changes, said):
    block = bus(first, "G 28:00 29:55 74")
    found = next(found for found in check(block, **changes) if found.rule == "blocks.charging")
    assert said in found.message and found not in check_limits(operation(**changes), [block])


def test_points_and_power_are_counted_round_the_clock():
    def found(second, site):
        both = [bus("G 28:00 29:00 50"), bus(second, name="2")]
        return [astuple(each)[1:4] for each in check_fleet(operation([site]), both)]

    assert found("G 04:59 05:29 20", AT_G) == [("chargers.points", 2, 1)]
    assert found("G 23:00 28:01 20", AT_G) == [("chargers.points", 2, 1)]
    assert not found("G 05:00 05:30 20", AT_G)
    assert found("G 04:30 05:00 20", Charger("G", 50, site_kw=89)) == [("chargers.site_kw", 90, 89)]
    assert not found("G 04:30 05:00 20", Charger("G", 50, site_kw=90))


def test_a_detour_is_judged_by_the_legs_that_are_run():
    def detour(back):
        legs = leg("deadhead B 07:00 M 07:04", 1), leg(f"deadhead M {back} B 07:30", 1)
        return bus("M 07:04 07:26 55", between=legs)

    chargers = [Charger("M", 200)]
    assert not check(detour("07:26"), chargers=chargers)
    for given in ((), [("a", "b")]):
        [found] = check(detour("07:27"), given, chargers=chargers)
        assert astuple(found)[1:4] == ("blocks.legs", 3, 4)


def test_charges_are_written_and_read_with_their_case(tmp_path, caplog):
    later = Block("B2", "V1", "G", (leg("extra G 12:00 G 13:00", 1),), "e", (charge("G 28:00 29:55 75.25"),))
    blocks = (bus("B 07:00 07:30 50", "G 09:00 10:00 1"), later)
    case = Case((Task("t", "B1", 0, 60, "G", "G", "G"),), (), blocks=blocks)
    write_case(case, tmp_path)
    assert read_case(tmp_path).blocks == blocks
    path = tmp_path / "charging.csv"
    path.write_text(path.read_text().replace("28:00,29:55", "04:00,05:55") + "V9,G,10:00,11:00,5\n")
    assert read_case(tmp_path).blocks == blocks
    assert "past midnight" in caplog.text and "vehicles that blocks.csv lacks" in caplog.text
    path.write_text(path.read_text().replace("07:00,07:30", "07:30,07:00"))
    with pytest.raises(InputError, match="is before start_time"):
        read_case(tmp_path)
