"""The totals against sums made from the feed's text and the plan's CSV files."""

import csv
import io
import math
import shutil
import zipfile
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise

import pytest

import transit_crew
from tests.commands import NO_EXPORTS, QUICK, rows, run, summary
from tests.conftest import CHECKOUT

TINY, TOWN = CHECKOUT / "sample_feeds/tiny", CHECKOUT / "sample_feeds/town"
RATE, MEAL = 30, 4
BOOK = f"""extends = "default"
pay.rate = {RATE}
pay.allowances.meal.amount = {MEAL}
cost.pay_weight = 2
roster.guarantee = 2400
roster.overtime = [{{ after = 2400, extra = 0.5 }}]
"""
SUMS = ("revenue_km", "revenue_hours", "dead_km", "dead_hours", "paid_hours", "pay", "vehicle_cost")


def make_plan(folder, feed, *flags, project="", book=BOOK, code=0):
    (folder / "book.toml").write_text(book)
    (folder / "project.toml").write_text(f'rules = "book.toml"\n{project}')
    arguments = "--config", folder / "project.toml", "--out", folder / "plan", *NO_EXPORTS, *(flags or QUICK)
    return run("plan", feed, *arguments, code=code)


def table(feed, name):
    if feed.is_dir():
        return rows(feed / name) if (feed / name).exists() else []
    with zipfile.ZipFile(feed) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))


def hours(text):
    return sum(int(part) / 60**place for place, part in enumerate(text.split(":")))


def services_on(feed, day):
    text = f"{day:%Y%m%d}"
    running = {
        row["service_id"]
        for row in table(feed, "calendar.txt")
        if row["start_date"] <= text <= row["end_date"] and row[f"{day:%A}".lower()] == "1"
    }
    for row in table(feed, "calendar_dates.txt"):
        if row["date"] == text:
            (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
    return running


def crow_km(a, b):
    (y1, x1), (y2, x2) = (
        [math.radians(float(stop[key])) for key in ("stop_lat", "stop_lon")] for stop in (a, b)
    )
    return 6371 * math.hypot(y2 - y1, (x2 - x1) * math.cos((y1 + y2) / 2))


def revenue(feed, start, days):
    """The km and hours by route. A feed that states distances does so in metres."""
    dates = Counter(name for day in range(days) for name in services_on(feed, start + timedelta(day)))
    stops, calls = {row["stop_id"]: row for row in table(feed, "stops.txt")}, defaultdict(list)
    for row in table(feed, "stop_times.txt"):
        calls[row["trip_id"]].append(row)
    km, time = Counter(), Counter()
    for trip in table(feed, "trips.txt"):
        if count := dates[trip["service_id"]]:
            own = sorted(calls[trip["trip_id"]], key=lambda row: int(row["stop_sequence"]))
            if own[-1].get("shape_dist_traveled"):
                length = (float(own[-1]["shape_dist_traveled"]) - float(own[0]["shape_dist_traveled"])) / 1000
            else:
                length = 1.1 * sum(
                    crow_km(stops[a["stop_id"]], stops[b["stop_id"]]) for a, b in pairwise(own)
                )
            km[trip["route_id"]] += count * length
            time[trip["route_id"]] += count * (
                hours(own[-1]["arrival_time"]) - hours(own[0]["departure_time"])
            )
    return km, time


def assert_totals_are_the_sums(feed, folder, days=7):
    written = summary(folder)
    totals, roster = written["totals"], rows(folder / "roster.csv")
    km, time = revenue(feed, date.fromisoformat(written["start"]), days)
    assert {row["id"]: row["revenue_km"] for row in totals["by_route"]} == pytest.approx(km, rel=1e-3)
    assert {row["id"]: row["revenue_hours"] for row in totals["by_route"]} == pytest.approx(time, abs=1e-3)

    dates = dict.fromkeys((row["date"], row["day_type"]) for row in roster)
    legs = [(on, leg) for on, name in dates for leg in rows(folder / "days" / name / "blocks.csv")]
    dead = sum(float(leg["km"]) for _, leg in legs if not leg["trip_id"])
    vehicles = len({(on, leg["vehicle_id"]) for on, leg in legs})
    assert (totals["dates"], totals["dead_km"]) == (len(dates), pytest.approx(dead, abs=0.1))
    assert totals["vehicle_cost"] == pytest.approx(100 * vehicles + 2 * (dead + totals["revenue_km"]), abs=1)

    daily = {
        (name, duty["duty_id"]): duty
        for _, name in dates
        for duty in rows(folder / "days" / name / "duties.csv")
    }
    paid, clock, overtime = Counter(), Counter(), Counter()
    for row in roster:
        duty = daily[row["day_type"], row["duty_id"]]
        paid[row["driver_id"]] += float(row["paid_minutes"])
        clock[row["driver_id"]] += float(duty["pay_worked"])
        overtime[row["driver_id"]] += float(duty["pay_overtime"])
    minutes = sum(max(paid[d], 2400) + max((clock[d] - 2400) / 2 - overtime[d], 0) for d in paid)
    assert minutes > paid.total()
    minutes = minutes if days == 7 else paid.total()
    assert (totals["paid_hours"], totals["drivers"]) == (pytest.approx(minutes / 60), len(paid))
    assert totals["pay"] == pytest.approx(minutes / 60 * RATE + MEAL * len(roster))

    table_rows = [row for row in rows(folder / "totals.csv") if row["span"] == "period"]
    for by in ("total", "day_type", "depot", "route", "item"):
        for key in SUMS[4:] if by == "item" else SUMS:
            added = sum(float(row[key]) for row in table_rows if row["by"] == by)
            assert added == pytest.approx(totals[key], abs=0.01), (by, key)


COSTS = "vehicles.cost = { per_vehicle = 100, per_km = 2 }\n"
ROUGH = ("--generations", 0, "--jobs", 1)


def test_the_towns_totals_are_the_sums_of_its_files(tmp_path):
    make_plan(tmp_path, TOWN, *ROUGH, "--depots", CHECKOUT / "sample_feeds/town_depots.csv", project=COSTS)
    assert_totals_are_the_sums(TOWN, tmp_path / "plan")
    before = summary(tmp_path / "plan")["totals"]
    assert (before["year"], len(before["by_depot"])) == (None, 2)
    run("export", tmp_path / "plan")
    assert summary(tmp_path / "plan")["totals"] == before


def test_marins_totals_are_the_sums_of_its_files(tmp_path, shared):
    feed = shared / "data/feeds/marin.zip"
    make_plan(tmp_path, feed, *ROUGH, "--date", "2019-09-15", project=COSTS)
    assert_totals_are_the_sums(feed, tmp_path / "plan", days=1)


def test_pay_has_no_weight_in_it(tmp_path):
    printed = make_plan(tmp_path, TINY).stdout
    [day] = summary(tmp_path / "plan")["day_types"]
    minutes = [float(row["paid_minutes"]) for row in rows(tmp_path / "plan/days/weekday/duties.csv")]
    pay = sum(minutes) / 60 * RATE + MEAL * len(minutes)
    assert (day["pay"], day["steering_cost"]) == pytest.approx((pay, day["cost"] - pay))
    assert f"{pay:,.2f}" in printed
    assert transit_crew.check(tmp_path / "plan").summary["pay"] == pytest.approx(pay)


@pytest.mark.parametrize(
    "weight", ["cost.pay_weight = 0", 'days.all = { on = ["weekday"], cost.pay_weight = 3 }']
)
def test_a_cut_shows_the_pay_whatever_its_weight(tmp_path, weight):
    make_plan(tmp_path, TINY, book=BOOK.replace("cost.pay_weight = 2", weight))
    out = tmp_path / "cut"
    printed = run(
        "cut", tmp_path / "plan/days/weekday", "--rules", tmp_path / "book.toml", "--out", out, *QUICK
    )
    duties = rows(out / "duties.csv")
    pay = [float(row["paid_minutes"]) / 60 * RATE + MEAL for row in duties]
    assert [float(row["pay"]) for row in duties] == pytest.approx(pay)
    assert f"Pay {sum(pay):,.2f} in money" in printed.stdout


def test_a_year_of_given_days_with_a_types_own_cost(tmp_path):
    project = f"{COSTS}vehicles.types.small.cost.per_km = 0\nyear.weekday = 190"
    make_plan(tmp_path, TINY, project=project, book='extends = "default"')
    totals = summary(tmp_path / "plan")["totals"]
    year = totals["year"]
    assert (year["source"], year["dates"], year["pay"]) == ("given", 190, None)
    assert year["vehicle_cost"] == pytest.approx(190 * 2 * 100)
    assert year["paid_hours"] == pytest.approx(totals["paid_hours"] * 190 / 5)


@pytest.mark.parametrize(
    ("project", "message"),
    [
        ("year.school = 190", "not planned: 'school'"),
        ("year.school = 190", "no days for weekday"),
        ("year.weekday = 400", "more than a year"),
        ("year.weekday = -1", "`year.weekday` cannot be used"),
        ("vehicles.cost.per_km = -1", "vehicles.cost.per_km"),
    ],
)
def test_bad_days_and_costs_are_refused(tmp_path, project, message):
    assert message in make_plan(tmp_path, TINY, project=project, code=2).output
    assert not (tmp_path / "plan").exists()


def test_a_calendars_dates_that_were_not_planned_are_estimated(tmp_path):
    feed = shutil.copytree(TOWN, tmp_path / "feed")
    text = (feed / "calendar.txt").read_text()
    for end in {row["end_date"] for row in rows(feed / "calendar.txt")}:
        text = text.replace(end, "20280101")
    (feed / "calendar.txt").write_text(text)
    printed = make_plan(tmp_path, feed, *ROUGH, "--date", "2026-04-19").stdout
    year = summary(tmp_path / "plan")["totals"]["year"]
    assert (year["start"], year["end"]) == ("2026-04-19", "2027-04-18")
    assert year["estimated_dates"] > 300
    assert "It is an estimate" in printed
    assert year["revenue_hours"] == pytest.approx(revenue(feed, date(2026, 4, 19), 365)[1].total())
