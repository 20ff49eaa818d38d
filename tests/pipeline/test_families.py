import csv
import shutil
from dataclasses import replace
from datetime import date

import pytest

import transit_crew
from tests.vehicles.sketches import depot, operate, random_day, shuttle, trip
from transit_crew.model.families import Family, families, run_differences
from transit_crew.model.trips import DayType
from transit_crew.sample_feeds import TOWN, TOWN_DEPOTS
from transit_crew.vehicles import derived
from transit_crew.vehicles.operation import ServiceArea
from transit_crew.vehicles.settings import VehicleSettings
from transit_crew.vehicles.stage import Request, block_days

SETTINGS = {
    "depots": TOWN_DEPOTS,
    "generations": 6,  # dives alone differ by more than the 1% that a derived day may add
    "jobs": 1,
    "skip": ["report", "workbook", "tods", "gtfs"],
}


def day(name, trips, dates=1):
    renamed = (replace(one, trip_id=f"{name}-{one.trip_id}") for one in trips)
    ordered = sorted(renamed, key=lambda one: (one.start, one.end, one.trip_id))
    return DayType(name, tuple(date(2026, 5, 1 + n) for n in range(dates)), tuple(ordered))


def block(days, request=Request(), **given):  # noqa: B008
    area, operation = operate([one for each in days for one in each.trips], depots=[depot("G")], **given)
    return block_days(ServiceArea(area.timetable, days, VehicleSettings()), operation, request).days


def workings(blocked):
    return {leg.trip_id.split("-")[1]: b.vehicle_id for b in blocked.blocks for leg in b.legs if leg.trip_id}


def test_a_family_shares_nine_trips_in_ten_and_is_led_by_the_day_with_most_dates():
    trips = shuttle(20, every=30, minutes=20)
    days = [day("a", trips[:18]), day("b", trips, dates=3), day("c", trips[:17])]
    assert families(days) == [Family("b", ("a",)), Family("c")]


def test_of_days_with_as_many_dates_the_most_typical_leads():
    trips = shuttle(20, every=30, minutes=20)
    assert families([day("a", trips[1:]), day("b", trips), day("c", trips[:-1])]) == [Family("b", ("a", "c"))]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("is_added", [False, True])
def test_derived_blocks_need_no_more_vehicles_than_fresh_ones(seed, is_added):
    trips, deadheads = random_day(seed, 40)
    usual, other = (trips[2:], trips) if is_added else (trips, trips[2:])
    similar = block([day("a", usual, dates=2), day("b", other)], deadheads=deadheads)[1]
    [fresh] = block([day("b", other)], deadheads=deadheads)
    assert similar.figures["vehicles"] == fresh.figures["vehicles"]


def test_vehicles_keep_their_numbers_when_an_early_trip_is_added():
    trips = [*shuttle(10, name="p"), *shuttle(10, first="06:20", name="q")]
    usual, other = map(workings, block([day("a", trips, 2), day("b", [*trips, trip("x B 05:15 A 06:10")])]))
    assert other == usual | {"x": usual["q0"]}


@pytest.mark.parametrize(
    ("new", "joinable", "joins"),
    [
        ("x A 08:00 A 08:50", "a-t0", True),
        ("x A 05:00 A 05:50", "a-t0", True),
        ("x A 08:00 A 09:00", "a-t0", False),  # no layover is left
        ("x A 08:00 A 08:50", "another", False),
    ],
)
def test_in_a_recut_a_new_trip_joins_a_kept_block_where_it_fits(new, joinable, joins):
    kept = [*shuttle(2, block_id="7"), *shuttle(2, first="09:00", name="u", block_id="7")]
    [blocked] = block([day("a", [*kept, trip(new)])], Request(joinable={"a": frozenset([joinable])}))
    assert blocked.figures["vehicles"] == (1 if joins else 2)


def with_one_trip_less_on_monday(folder, position):
    """Sunday's service on Sunday and Monday. One trip runs on Sunday only."""
    feed = shutil.copytree(TOWN, folder / "feed")
    lines = (feed / "trips.txt").read_text().splitlines(keepends=True)
    at = [n for n, line in enumerate(lines) if ",sunday," in line][position]
    lines[at] = lines[at].replace(",sunday,", ",once,")
    (feed / "trips.txt").write_text("".join(lines))
    dates = "sunday,20260419,1\nsunday,20260420,1\nonce,20260419,1\n"
    (feed / "calendar_dates.txt").write_text(f"service_id,date,exception_type\n{dates}")
    header, weekday, *_ = (feed / "calendar.txt").read_text().splitlines()
    rows = [weekday.replace("weekday", name).replace("2026", "2025") for name in ("weekday", "saturday")]
    (feed / "calendar.txt").write_text("\n".join([header, *rows, "sunday,0,0,0,0,0,0,1,20260426,20260503\n"]))
    return feed


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    feed = with_one_trip_less_on_monday(tmp_path_factory.mktemp("family"), 20)
    return feed, transit_crew.plan(feed, start="2026-04-19", weeks=1, **SETTINGS)


def test_one_trip_changes_at_most_three_runs_for_at_most_one_percent(planned):
    feed, result = planned
    [family] = families(result.plan.days)
    derived = result.plan.day(*family.others)
    assert 1 <= len(list(run_differences(result.plan))) <= 3
    [fresh] = transit_crew.plan(feed, date=derived.dates[0], **SETTINGS).plan.days
    assert derived.cut.cost <= 1.01 * fresh.cut.cost
    # A bound holds for its own blocks, and a fresh plan may pair its buses otherwise.
    again = transit_crew.cut(derived.case, generations=6, jobs=1).cut
    assert 0.99 * again.lower_bound <= derived.cut.lower_bound <= min(again.cost, derived.cut.cost)


def test_the_differences_are_written_and_follow_the_duties(planned, tmp_path):
    _, result = planned
    result.write(tmp_path / "plan")
    with (tmp_path / "plan" / "run_differences.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert any("the trip at" in row["description"] for row in rows)
    derived = result.plan.day(rows[0]["day_type"])
    same = next(duty for duty in derived.cut.duties if duty.duty_id not in {row["duty_id"] for row in rows})
    duties = tuple(replace(duty, duty_id="new") if duty is same else duty for duty in derived.cut.duties)
    edited = result.plan.with_day(replace(derived, cut=replace(derived.cut, duties=duties)))
    changes = {found.run: found.change for found in run_differences(edited)}
    assert changes == {row["duty_id"]: row["change"] for row in rows} | {
        same.duty_id: "removed",
        "new": "added",
    }


def test_a_new_trip_is_tried_only_on_vehicles_that_could_take_it(monkeypatch):
    """Or else a whole city takes hours."""
    buses = shuttle(20, every=30, minutes=20)
    trams = [replace(one, trip_id=f"t{one.trip_id}", mode="tram") for one in buses]
    tried = []
    sound = derived._sound

    def watched(scheduler, chain, base):
        tried.append({job.first.mode for job in chain})
        return sound(scheduler, chain, base)

    monkeypatch.setattr(derived, "_sound", watched)
    block([day("a", buses[1:] + trams, dates=2), day("b", buses + trams)])
    assert {frozenset(modes) for modes in tried} == {frozenset({"bus"}), frozenset({"tram"})}
