"""An edit of blocks is checked against the battery, and its charging is planned again."""

import pytest

import transit_crew
from transit_crew.editing.blocks import BlockTrips, set_blocks
from transit_crew.edits import MoveTrip
from transit_crew.sample_feeds import TINY, TINY_DEPOTS


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    chargers = tmp_path_factory.mktemp("electric") / "chargers.csv"
    chargers.write_text("place,kw,points\ndepot,50,1\nA,200,1\n")
    vehicles = {"types": {"e": {"battery_kwh": 40, "kwh_per_km": 1.3, "min_soc": 0.2}}}
    given = {"depots": TINY_DEPOTS, "chargers": chargers, "vehicles": vehicles, "date": "2026-05-04"}
    return transit_crew.plan(TINY, generations=0, skip=["report", "workbook", "tods", "gtfs"], **given)


def test_a_new_vehicle_gets_its_charging_and_the_figures_follow(planned):
    [before] = planned.plan.days
    last = BlockTrips.of(before.blocks[0]).trip_ids[-1]
    edited = transit_crew.edit(planned, MoveTrip(last, None)).plan
    [day] = edited.days
    [new] = [block for block in day.blocks if BlockTrips.of(block).trip_ids == (last,)]
    assert (edited.unmet, day.block_violations) == ((), ())
    assert sum(charge.kwh for charge in new.charges) == pytest.approx(
        1.3 * sum(leg.km for leg in new.legs), abs=0.05
    )
    assert day.figures["charging"]["electric_vehicles"] == before.figures["charging"]["electric_vehicles"] + 1


def test_a_vehicle_that_can_no_longer_charge_is_listed(planned):
    [day] = planned.plan.days
    trips = tuple(trip.trip_id for trip in day.trips)
    edited = set_blocks(planned.plan, day.name, [BlockTrips("B1", "V1", day.blocks[0].depot, "e", trips)])
    assert not planned.plan.unmet
    assert any("below its reserve" in text for text in edited.unmet)
