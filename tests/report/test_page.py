"""The report, as a browser shows it."""

import re
from dataclasses import replace

import pytest

from tests.adapters.plans import MONDAY, make_feed, make_plan
from tests.report.conftest import MARKUP
from transit_crew.model.rosters import OpenDuty
from transit_crew.report.page import write_report

VIEWS = ("Overview", "Duties and blocks", "Table of duties", "Roster", "Duty cards", "Timetables")
FIRST_ROW = 33  # pixels from the top of a Gantt chart


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report, and fails the test on a script error or a request for anything else."""
    page, troubles = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True), []
    path = tmp_path / "report.html"
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: request.url.startswith(path.as_uri()) or troubles.append(request.url))

    def open_report(plan, view="Overview"):
        write_report(plan, path)
        page.goto(path.as_uri())
        return go(page, view)

    yield open_report
    page.close()
    assert troubles == []


def go(page, name):
    page.locator("header").get_by_role("link", name=name, exact=True).click()
    page.locator("header [aria-current]", has_text=name).wait_for()
    return page


def point_at(page, chart, row, time):
    """Weekdays are drawn from 06:00 to 11:00."""
    box = page.locator("canvas").nth(chart).bounding_box()
    place = box["x"] + 104 + (box["width"] - 112) * (time - 6) / 5, box["y"] + FIRST_ROW + 22 * row
    page.mouse.move(*place)
    return place


def test_the_page_needs_no_other_file_and_holds_no_markup_from_the_feed(plan, tmp_path):
    write_report(plan, tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b id" not in text
    assert not re.search(r"\bsrc=|<link|@import|https?://(?!www\.w3\.org/2000/svg)", text)


def test_every_view_shows_feed_text_as_text(show, plan):
    page = show(replace(plan, timetable=replace(plan.timetable, agency=MARKUP)))
    assert page.inner_text("h1") == page.inner_text(".notes:has-text('Assumptions') li") == MARKUP
    for view in VIEWS:
        assert go(page, view).locator("#injected").count() == 0
    assert page.locator("thead th:visible").all_inner_texts()[:2] == [MARKUP, "=1+1"]


def test_the_headlines_are_those_of_the_chosen_day(show, plan):
    page = show(plan)
    figures = page.locator("#headlines .tiles:visible dd:not(.note)")
    ratio = sum(d.paid_minutes for d in plan.days[0].cut.duties) / (180 + 50)
    pay = sum(duty.earned for duty in plan.days[0].cut.duties)
    costs = f"{pay:,.0f}", f"{1080 - pay:,.0f}"
    assert figures.all_inner_texts() == ["3", "2", f"{ratio:.3f}", *costs, "1.00%", "1"]
    for text in ("No duty can hold it.", "Yard is full.", "Vehicles out, peak 2", "Proven lower bound"):
        assert text in page.inner_text("main")
    assert [page.locator(f".map .{kind}").count() for kind in ("depot", "relief")] == [1, 3]
    go(page, "saturday")
    assert figures.all_inner_texts()[:2] == ["1", "1"]


def test_a_click_on_a_duty_brings_its_blocks_to_the_top(show, plan):
    page = show(plan, "Duties and blocks")
    point_at(page, 1, 1, 9.3)
    assert "Block 2" in page.inner_text("#tip")
    page.mouse.click(*point_at(page, 0, 0, 7.2))
    assert "Trip t1" in page.inner_text("#tip")
    assert page.locator("aside .piece").all_inner_texts() == [
        "Block 1, vehicle v1 · 06:50\N{EN DASH}08:50",
        "Block 3, vehicle v3 · 09:50\N{EN DASH}10:50",
    ]
    point_at(page, 1, 1, 10.2)
    assert "Block 3" in page.inner_text("#tip")


def test_zoom_and_filter(show, plan):
    page = show(plan, "Duties and blocks")
    page.get_by_role("button", name="Zoom in").click()
    point_at(page, 0, 0, 7.2)  # which is now 07:41
    assert "Layover" in page.inner_text("#tip")
    page.get_by_label("Filter").fill("t3")
    assert [page.inner_text(f"#{name}-count") for name in ("duty", "block")] == [
        "1 of 2",
        "on 1 of 3 vehicles",
    ]


def test_a_roster_cell_leads_to_its_duty(show, plan):
    page = show(plan, "Roster")
    assert page.locator(".roster tbody tr").nth(1).locator(".off").count() == 1
    page.locator(".roster tbody tr").nth(1).get_by_role("link").first.click()
    assert page.inner_text("aside h3") == "Duty 02"


def test_the_timetable_marks_a_moved_trip(show, plan):
    assert show(plan, "Timetables").locator(".moved td").all_inner_texts() == ["09:02", "09:42"]


def test_duty_cards_print_one_to_a_page(show, plan):
    assert len(re.findall(rb"/Type\s*/Page\b", show(plan, "Duty cards").pdf())) == 2


def test_the_whole_plan_comes_first_and_leads_to_a_leftovers_block_and_reason(show, plan):
    page = show(replace(plan, days=plan.days[::-1]))
    assert page.inner_text("#days [aria-current]") == "saturday"
    assert "1 leftover" in page.inner_text("#state")
    assert "Weekly guarantee" in page.inner_text("#state")
    assert page.locator("#days a:has(.mark)").get_attribute("title") == "1 leftover"
    page.get_by_role("link", name="1 on weekday").click()
    page.locator(".card:has-text('Leftovers') td a").click()
    assert page.inner_text("aside h3") == "Leftover on block 2"
    assert "No duty can hold it." in page.inner_text("aside")


def test_the_table_of_duties_sorts_and_filters_by_time(show, plan):
    page = show(plan, "Table of duties")
    ids = page.locator(".duties tbody td:first-child")
    assert ids.all_inner_texts() == ["01", "02"]
    page.get_by_role("button", name="Spread").click()
    assert ids.all_inner_texts() == ["02", "01"]
    page.get_by_label("Time until").fill("7:30")
    assert ids.all_inner_texts() == ["01"]


def test_enter_chooses_an_exact_id_or_a_trips_duty_and_names_its_driver(show, plan):
    page = show(plan, "Duties and blocks")
    for typed, duty in (("02", "02"), ("t4", "01")):
        page.get_by_label("Filter").fill(typed)
        page.keyboard.press("Enter")
        assert page.inner_text("aside h3").startswith(f"Duty {duty}")
    driver = next(item.driver_id for item in plan.roster.assignments if item.duty.duty_id == "01")
    assert driver in page.inner_text("aside .drivers")


def test_a_change_of_day_and_back_keep_the_filter_and_a_tab_keeps_the_focus(show, plan):
    page = show(plan, "Duties and blocks")
    page.get_by_label("Filter").fill("t3")
    assert go(page, "saturday").get_by_label("Filter").input_value() == "t3"
    assert page.evaluate("document.activeElement.textContent") == "saturday"
    page.go_back()
    page.locator("header [aria-current]", has_text="weekday").wait_for()
    assert page.inner_text("#duty-count") == "1 of 2"


def test_a_resize_leaves_the_overview_where_it_was(show, plan):
    page = show(plan)
    page.evaluate("scrollTo(0, 200)")
    chart = page.locator(".chart").first.element_handle()
    page.set_viewport_size({"width": 1300, "height": 900})
    page.wait_for_function("chart => !chart.isConnected", arg=chart)
    assert abs(page.evaluate("scrollY") - 200) < 50


def test_the_printed_gantt_has_the_whole_day_whatever_the_zoom(show, plan):
    page = show(plan, "Duties and blocks")

    def printed():
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        return page.locator(".paper canvas").evaluate_all("all => all.map(canvas => canvas.toDataURL())")

    whole = printed()
    page.get_by_role("button", name="Zoom in").click()
    assert len(whole) == 2
    assert printed() == whole


def test_the_convergence_line_lies_at_its_cost(show, plan):
    day = plan.days[0]
    page = show(plan.with_day(replace(day, cut=replace(day.cut, history=((0.0, 1900.0), (1.0, 1080.0))))))
    chart = page.get_by_role("img", name="Cost against search time")
    top = max(
        int(text.replace(",", "")) for text in chart.locator("text").all_text_contents() if "s" not in text
    )
    assert top >= 1900


def test_all_open_duties_are_counted_and_follow_the_filter(show, plan):
    first, second = plan.days[0].cut.duties
    open_duties = tuple(
        OpenDuty(MONDAY, "weekday", duty, "Nobody is free.") for duty in [first] * 600 + [second]
    )
    page = show(replace(plan, roster=replace(plan.roster, open_duties=open_duties)), "Roster")
    assert "601 of the 601" in page.inner_text("#open h2")
    page.get_by_label("Filter").fill("02")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#open tbody tr").count() == 1


def test_on_a_phone_a_swipe_passes_the_map_and_details_and_names_stay_in_sight(show, plan):
    page = show(plan)
    page.set_viewport_size({"width": 390, "height": 700})
    page.wait_for_function(
        "() => getComputedStyle(document.querySelector('.map svg')).touchAction === 'pan-y'"
    )
    go(page, "Duties and blocks").get_by_label("Filter").press("Enter")
    assert page.locator("aside h3").bounding_box()["y"] < 700
    go(page, "Roster").locator(".roster").evaluate("node => node.scrollTo(400, 0)")
    assert page.locator(".roster tbody th").first.bounding_box()["x"] >= 0


def test_a_plan_without_feed_roster_or_duties_still_shows(show, plan):
    day = plan.days[1]
    day = replace(day, cut=replace(day.cut, duties=(), cost=0.0, lower_bound=None, history=()))
    page = show(replace(plan, days=(day,), roster=None, timetable=None, depots=()))
    texts = [go(page, view).inner_text("main") for view in VIEWS]
    assert "no bound is proven" in texts[0]
    assert not re.search("NaN|undefined|Infinity", "".join(texts))


def test_the_page_stays_small_with_1500_duties(show, tmp_path):
    trips = [f"t{n} week {6 + n % 12}:{n % 60:02d} AB" for n in range(1500)]
    blocks = {"monday": {str(n): f"t{n}" for n in range(1500)}}
    page = show(make_plan(make_feed(tmp_path / "feed", trips), blocks, dates=[MONDAY]))
    for view in VIEWS[:5]:
        assert go(page, view).locator("*").count() < 3000
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".paddle").count() == 1500
