"""--routes and --agency."""

import csv
import io
import json
import shutil
import zipfile
from collections import Counter

import pytest

from tests.commands import QUICK, rows, run, summary
from transit_crew.adapters.gtfs.selection import NOT_CHOSEN
from transit_crew.sample_feeds import TOWN

DATE = ("--date", "2026-04-14")


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    """The town, with its park and ride run by a second agency under the name PR."""
    folder = shutil.copytree(TOWN, tmp_path_factory.mktemp("selection") / "feed")
    with (folder / "agency.txt").open("a") as file:
        file.write("pr,Park Express,https://example.org,Europe/London\n")
    routes = folder / "routes.txt"
    routes.write_text(routes.read_text().replace("X9,bus,X9", "X9,pr,PR"))
    return folder


def inspect(feed, *flags):
    return json.loads(run("inspect", feed, *flags, "--json").stdout)


@pytest.mark.parametrize(
    ("flags", "routes"),
    [
        (["--routes", "1,20"], {"1", "20"}),
        (["--routes", "pr", "--routes", "n1"], {"X9", "N1"}),
        (["--agency", "pr"], {"X9"}),
        (["--agency", "millbrook buses", "--routes", "3"], {"3"}),
    ],
)
def test_only_the_chosen_trips_can_be_scheduled(feed, flags, routes):
    report = inspect(feed, *flags)
    assert report["trips_usable"] == sum(row["route_id"] in routes for row in rows(feed / "trips.txt"))
    assert report["unusable_trips"] == []


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--routes", "1,77"], "--routes names no route"),
        (["--agency", "tram"], "pr (Park Express)"),
        (["--agency", "pr", "--routes", "1"], "no route of that agency"),
    ],
)
def test_what_the_feed_does_not_have_is_refused(feed, flags, said):
    assert said in " ".join(run("inspect", feed, *flags, code=2).output.split())


def test_a_plan_of_one_agency_accounts_for_every_trip_and_keeps_them_in_the_feed(feed, tmp_path):
    out = tmp_path / "plan"
    run("plan", feed, "--agency", "pr", *DATE, *QUICK, "--out", out)
    [blocks] = out.glob("days/*/blocks.csv")
    assert {row["route"] for row in rows(blocks) if row["kind"] == "trip"} == {"X9"}
    given = rows(feed / "trips.txt")
    others = sum(row["route_id"] != "X9" for row in given)
    assert Counter(row["cause"] for row in rows(out / "unplanned_trips.csv"))[NOT_CHOSEN] == others
    found = summary(out)
    assert (found["trips"]["not_chosen"], found["trips"]["unusable"], found["status"]) == (
        others,
        0,
        "complete",
    )
    assert found["trips"]["planned"] + found["trips"]["listed"] == found["trips"]["read"]
    text = zipfile.Path(out / "gtfs.zip", "trips.txt").read_text(encoding="utf-8-sig")
    written = csv.DictReader(io.StringIO(text))
    assert {row["trip_id"] for row in written} >= {row["trip_id"] for row in given if row["route_id"] != "X9"}
    assert "Park Express" in (out / "report.html").read_text(encoding="utf-8")
    run("export", out)
    assert summary(out)["trips"] == found["trips"]
