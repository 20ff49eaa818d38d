"""Blocks that charge, cut into tasks."""

import pytest

from tests.adapters.plans import MONDAY, make_feed
from transit_crew.adapters.gtfs.day_types import day_types
from transit_crew.adapters.gtfs.timetable import read_timetable
from transit_crew.editing.tasks import cut_afresh, find_cuts
from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import format_time
from transit_crew.model.clock import parse_time as at
from transit_crew.model.places import Depot, Relief
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.network.crew_limits import CrewLimits, crew_limits
from transit_crew.rules.loading import load_rules
from transit_crew.vehicles.checking.consistency import check_tasks
from transit_crew.vehicles.operation import Operation, ServiceArea
from transit_crew.vehicles.settings import VehicleSettings


def charging_block(place):
    """It charges from 07:50 to 08:15, where its first trip ends (B) or by a detour."""
    there = Leg("deadhead", at("07:40"), at("07:45"), "B", place)
    back = Leg("deadhead", at("08:25"), at("08:30"), place, "B")
    legs = (
        Leg("pull_out", at("06:50"), at("07:00"), "D", "A"),
        Leg("trip", at("07:00"), at("07:40"), "A", "B", "t1", "r"),
        *(() if place == "B" else (there, back)),
        Leg("trip", at("08:30"), at("09:10"), "B", "A", "t2", "r"),
        Leg("pull_in", at("09:10"), at("09:20"), "A", "D"),
    )
    charges = Recharge(place, at("07:50"), at("08:15"), 60), Recharge("D", at("09:20"), at("11:00"), 80)
    return Block("1", "v1", "D", legs, "e", charges)


@pytest.fixture
def cut(tmp_path):
    timetable = read_timetable(make_feed(tmp_path / "feed", ["t1 week 07:00 AB", "t2 week 08:30 BA"]))
    [day] = days = day_types(timetable, [MONDAY])

    def cut_block(place, reliefs, is_work):
        tables = UserTables(
            reliefs=tuple(Relief(x, mid_trip=False) for x in reliefs), chargers=(Charger("M", 9),)
        )
        area, crew = ServiceArea(timetable, days, VehicleSettings()), CrewLimits(is_charging_work=is_work)
        operation = Operation(area, [Depot("D", 52.01, 0.0)], tables, crew)
        block, trips = charging_block(place), {trip.trip_id: trip for trip in day.trips}
        tasks = operation.relief_points.cut(block, day.trips)
        cuts = find_cuts(operation, block, tasks, trips)
        assert cut_afresh(operation, block, trips, cuts) == tasks
        finest = cut_afresh(operation, block, trips, dict.fromkeys(cuts, True))
        assert len({task.task_id for task in finest}) == len(finest) == len(cuts) + 1
        assert list(check_tasks([block], finest)) == list(check_tasks([block], tasks)) == []
        return [
            " ".join(map(format_time, (t.start, *(time for stand in t.layovers for time in stand), t.end)))
            for t in tasks
        ]

    return cut_block


@pytest.mark.parametrize(
    ("place", "reliefs", "as_break", "as_work"),
    [
        ("B", "AB", ["06:50 07:40", "08:30 09:20"], ["06:50 07:40 07:50 08:15", "08:30 09:20"]),
        ("B", "A", ["06:50 07:40 08:30 09:20"], ["06:50 07:40 07:50 08:15 08:30 09:20"]),
        ("D", "AB", ["06:50 07:45", "08:25 09:20"], ["06:50 07:45 07:50 08:15", "08:25 09:20"]),
        ("M", "ABM", ["06:50 07:45", "08:25 09:20"], ["06:50 07:45 07:50 08:15", "08:25 09:20"]),
        (
            *("M", "AB", ["06:50 07:45 08:25 08:30", "08:30 09:20"]),
            ["06:50 07:45 07:50 08:15 08:25 08:30", "08:30 09:20"],
        ),
    ],
)
def test_a_charge_is_a_layover_or_else_work_of_the_driver_who_arrives(cut, place, reliefs, as_break, as_work):
    """Each task is its start, the ends of its layovers, and its end."""
    assert cut(place, reliefs, is_work=False) == as_break
    assert cut(place, reliefs, is_work=True) == as_work


def test_charging_is_a_break_unless_the_book_says_otherwise():
    assert not crew_limits(load_rules("default")).is_charging_work
    assert crew_limits(
        load_rules({"extends": "default", "relief": {"charging_is_break": False}})
    ).is_charging_work
