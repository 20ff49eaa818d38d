"""Paddles and sheets, as they come off a printer."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest

from tests.adapters.plans import BOOK, MONDAY, SHUTTLE, WEEK, make_feed, make_plan
from transit_crew.adapters.gtfs.timetable import read_timetable
from transit_crew.model.duties import Violation
from transit_crew.model.extraboard import BoardLine
from transit_crew.model.plans import Inputs
from transit_crew.model.rosters import Driver, Line
from transit_crew.report.page import write_report
from transit_crew.report.postings.timing_points import TimingPoints
from transit_crew.report.postings.wording import describe_dates
from transit_crew.report.workbook import write_workbook
from transit_crew.rosters.totals import total_drivers

# Duty 5 is relieved in the middle of t2, and duty 15 parks the bus after t3.
DUTIES = {"5": "1:0 1:1 1:2 1:3", "15": "1:4 1:5 1:6", "51": "1:7 1:8 1:9"}


def shuttle(folder, **options):
    blocks = {"weekday": {"1": "t1 t2 t3 t4"}}
    return make_plan(make_feed(folder / "feed"), blocks, duties={"weekday": DUTIES}, **options)


def as_draft(plan):
    day = plan.days[0]
    first, *others = day.cut.duties
    first = replace(first, violations=(Violation(first.duty_id, "limits.spread.max", 2, 1, "Too long."),))
    return plan.with_day(replace(day, cut=replace(day.cut, duties=(first, *others))))


def long_day(folder):
    trips = [f"t{n} week {4 + n * 2 // 3}:{n * 40 % 60:02d} {'BA' if n % 2 else 'AB'}" for n in range(60)]
    blocks = {"weekday": {"1": " ".join(f"t{n}" for n in range(60))}}
    return as_draft(make_plan(make_feed(folder / "feed", trips), blocks))


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    page.close()
    assert errors == []


@pytest.fixture
def show(page, tmp_path):
    def open_view(plan, view):
        write_report(plan, tmp_path / "report.html")
        page.goto(f"{(tmp_path / 'report.html').as_uri()}#view={view}")
        page.locator(".posted").first.wait_for()

    return open_view


@pytest.fixture
def printed(page):
    """The text of each printed page."""
    if not shutil.which("pdftotext"):
        pytest.skip("there is no pdftotext on the PATH")

    def read():
        pdf = page.pdf(prefer_css_page_size=True)
        text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
        return [" ".join(each.split()) for each in text.stdout.decode().split("\f")[:-1]]

    return read


def test_a_card_holds_its_timing_points_and_both_sides_of_each_relief(show, printed, tmp_path):
    show(shuttle(tmp_path), "cards")
    first, second, third = printed()
    assert first.startswith("Duty 5 ")
    assert "Buses · weekday · Yard Valid Mon to Fri, 2026-04-13 to 2026-04-17" in first
    assert "Route 007 · Town, centre 07:00 Abbey 07:20 Mill 07:40 Beach" in first
    assert "08:00 Beach 08:20 Mill 08:20 Hand the bus over to duty 15 at Mill, in mid-trip." in first
    assert "08:20 Relieve duty 5 at Mill, in mid-trip." in second
    assert "centre 08:20 Mill 08:40 Abbey" in second
    assert "09:40 Park the bus at Beach for duty 51, which takes it at 10:00." in second
    assert "10:00 Take the bus that duty 15 parked at Beach at 09:40." in third
    assert "10:50 Park the bus at Yard." in third


def test_seconds_are_rounded_the_safe_way_and_alike_on_both_cards(show, printed, tmp_path):
    show(shuttle(tmp_path, moved={"weekday": {"t1": 50, "t2": 50, "t4": 10}}), "cards")
    first, second, third = printed()
    assert "06:40 Sign on" in first
    assert "08:20 Hand the bus over" in first
    assert "08:20 Relieve" in second
    assert "10:56 Sign off" in third
    assert not re.search(r"\d:\d\d:\d\d", first + second + third)


def test_one_duty_prints_one_card(show, page, printed, tmp_path):
    show(shuttle(tmp_path), "cards")
    page.evaluate("window.print = () => {}")
    page.get_by_role("button", name="Print this card").nth(1).click()
    assert [text.split()[1] for text in printed()] == ["15"]
    assert len(printed()) == 3
    page.get_by_label("Filter").fill("5")
    assert [text.split()[1] for text in printed()] == ["5"]


def test_each_page_of_a_long_card_has_its_heading_and_says_draft(show, printed, tmp_path):
    show(long_day(tmp_path), "cards")
    pages = printed()
    assert len(pages) > 1
    assert all(re.match("Duty 01 .*DRAFT, not to be posted Buses", text) for text in pages)


def test_a_card_names_its_driver_and_the_dates_on_which_it_differs(show, page, tmp_path):
    trips = [f"t{n} week {6 + n}:00 {'BA' if n % 2 else 'AB'}" for n in range(10)]
    usual = " ".join(f"t{n}" for n in range(10))
    blocks = {"mon-thu": {"1": usual}, "friday": {"1": f"{usual} late"}}
    feed = make_feed(tmp_path / "feed", [*trips, "late fri 16:00 AB"])
    plan = make_plan(feed, blocks, moved={"friday": {"late": 20}})
    drivers = (Driver("driver1", name="Ann"),)
    roster = replace(plan.roster, drivers=drivers, problem=replace(plan.roster.problem, drivers=drivers))
    show(replace(plan, roster=roster), "cards")
    text = page.inner_text(".paddle")
    assert "Driver: Ann (driver1)\n" in text
    assert "Differs on Fri 2026-04-17: it ends at 16:56, adds the trip at 16:00." in text


def test_a_plan_without_its_timetable_has_cards(show, printed, tmp_path):
    plan = shuttle(tmp_path)
    show(replace(plan, timetable=None, days=(replace(plan.days[0], trips=()),)), "cards")
    assert "Route 007 · Beach 07:00 Abbey 07:40 Beach" in printed()[0]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [({3: "1", 4: ""}, [3, 4]), (dict.fromkeys(range(33), "1"), [8, 16, 24]), ({}, [8, 16, 24])],
)
def test_timing_points_are_the_feeds_or_else_a_few(tmp_path, marks, expected):
    stops = ["stop_id,stop_name,stop_lat,stop_lon", *(f"s{n},Stop {n},52,{n / 500}" for n in range(33))]
    calls = ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint"]
    calls += [f"t1,07:{n:02d}:00,07:{n:02d}:00,s{n},{n},{marks.get(n, '0')}" for n in range(33)]
    timetable = read_timetable(make_feed(tmp_path / "feed", SHUTTLE[:1], stops=stops, stop_times=calls))
    points = TimingPoints(timetable)
    points.profile_of(timetable.trips[0])
    assert list(points.patterns) == [("Town, centre", *(f"Stop {n}" for n in expected))]
    assert list(points.profiles) == [(0, *(60 * n for n in expected))]


def test_valid_dates_name_their_exceptions():
    dates = [*WEEK[:2], *WEEK[3:5], MONDAY + timedelta(7), MONDAY + timedelta(9)]
    expected = "Mon to Fri, 2026-04-13 to 2026-04-22, except Wed 2026-04-15, Tue 2026-04-21"
    assert describe_dates(dates) == expected


def with_lines(plan):
    """Over a whole week, with the book that prices it."""
    duties, roster = plan.days[0].cut.duties, plan.roster
    lines = [
        Line(f"L{d.duty_id}", "D", (*[("weekday", d)] * 5, None, None), f"L{d.duty_id}", 5) for d in duties
    ]
    problem = replace(roster.problem, days={**roster.problem.days, WEEK[-1]: None})
    board = (BoardLine("X1", "D", (None, None, *[18030] * 5)),)
    roster = replace(roster, problem=problem, lines=tuple(lines), extraboard=board)
    return replace(plan, roster=roster, inputs=Inputs(book=BOOK))


def choose_sheet(page, name):
    page.get_by_label("Sheet", exact=True).select_option(name)
    page.locator(".sheet").first.wait_for()


def test_the_sheets_print_the_plan(show, page, printed, tmp_path):
    show(with_lines(shuttle(tmp_path)), "sheets")
    expected = {
        "Run guide": ["06:40 08:35 1: 06:50 D \N{EN DASH} 08:20 Mill"],
        "Block sheets": ["08:00 Beach 08:40 Abbey 5, then 15 from 08:20 at Mill"],
        "Pull-outs and pull-ins": [
            "06:50 1 v1 5 Route 007 07:00 Abbey",
            "10:50 1 v1 51 Route 007 10:40 Abbey",
        ],
        "Reliefs": ["10:00 1 v1 15 51 Parked from 09:40", "08:20 1 v1 5 15 Handed over in mid-trip"],
        "Bid package": ["06:40-08:35", "X1 D daily off off 05:00"],
        "Driver weeks": ["Driver driver1", "Driver driver2", "Driver driver3"],
    }
    for name, texts in expected.items():
        choose_sheet(page, name)
        pages = printed()
        assert [text in own for text, own in zip(texts, pages, strict=True)] == [True] * len(texts), pages
    page.get_by_label("Pages").select_option("Driver driver2")
    [own] = printed()
    assert own.startswith("Driver weeks: Driver driver2 Buses Valid 2026-04-13 to 2026-04-19")


def test_each_page_of_a_long_sheet_has_its_heading(show, page, printed, tmp_path):
    show(long_day(tmp_path), "sheets")
    choose_sheet(page, "Block sheets")
    pages = printed()
    assert len(pages) > 1
    heading = "Block sheets: Block 1 · Vehicle v1 DRAFT, not to be posted Buses · weekday Valid"
    assert all(text.startswith(heading) and "Headsign" in text for text in pages)


@pytest.mark.parametrize("make", [shuttle, long_day])
def test_the_workbook_pays_a_week_as_the_roster_does(tmp_path, make):
    plan = with_lines(make(tmp_path))
    write_workbook(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    totals = total_drivers(plan.roster, BOOK.roster)
    expected = [(t.paid_minutes, t.guarantee_minutes, t.overtime_minutes) for t in totals]
    for name in ("Weekly lines", "Driver weeks"):
        for row, pay in zip(list(book[name].values)[1:], expected, strict=True):
            assert [cell / timedelta(minutes=1) for cell in row[-4:]] == pytest.approx([*pay, sum(pay)])
    guide = dict(zip(*list(book["Run guide"].values)[:2], strict=True))
    assert guide["Platform"] == timedelta(seconds=plan.days[0].cut.duties[0].platform)
    assert list(guide)[6:8] == ["Paid", "Piece 1 block"]
    assert ("DRAFT" in book["Reliefs"].oddHeader.right.text) == plan.is_draft
