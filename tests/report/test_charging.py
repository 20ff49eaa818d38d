"""Charges in the tasks, the duties and every output."""

import json
from dataclasses import replace

import openpyxl
import pytest
from tods_validate.api import validate_feed

from tests.adapters.plans import BOOK, make_feed, make_plan, runs_of
from tests.adapters.test_feed_writing import rows
from tests.report.test_page import go, show  # noqa: F401
from transit_crew.adapters.matching.existing_duties import read_existing_duties
from transit_crew.adapters.tods.writing import write_tods
from transit_crew.editor.views import day_view
from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import format_time
from transit_crew.model.clock import parse_time as at
from transit_crew.model.duties import Cut
from transit_crew.model.existing import ExistingDuties
from transit_crew.model.pieces import Piece
from transit_crew.model.plans import Inputs
from transit_crew.model.vehicle_stage import UserTables
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.network.reliefs import make_tasks
from transit_crew.report.energy import Energy
from transit_crew.report.postings.day_sheets import block_sheets
from transit_crew.report.totals.sums import total_plan
from transit_crew.report.workbook import write_workbook
from transit_crew.rules.checking.checker import check_cut

BUS = {"battery_kwh": 200, "kwh_per_km": 1, "min_soc": 0.2, "standing_kw": 6}
BUS |= {"route_kwh_per_km": {"007": 2}, "kwh_factors": {"winter": 1.5}}
VEHICLES = {"types": {"e": BUS}, "tariff": {"06:00": 0.3, "08:00": 0.5, "23:30": 0.1}}
CHARGERS = (Charger("M", 300, 1, setup=300), Charger("D", 50, 2, site_kw=80))
LEGS = (
    Leg("pull_out", at("06:50"), at("07:00"), "D", "A", km=2),
    Leg("trip", at("07:00"), at("07:40"), "A", "B", "t1", "r", 20),
    Leg("deadhead", at("07:40"), at("07:45"), "B", "M", km=4),
    Leg("deadhead", at("08:25"), at("08:30"), "M", "B", km=4),
    Leg("trip", at("08:30"), at("09:10"), "B", "A", "t2", "r", 20),
    Leg("pull_in", at("09:10"), at("09:20"), "A", "D", km=2),
)
CHARGES = (Recharge("M", at("07:50"), at("08:15"), 60), Recharge("D", at("23:00"), at("25:00"), 82))


def electric_plan(folder, *, is_work=False, charges=CHARGES):
    """One duty works one block, with a detour to the charger at M."""
    feed = make_feed(folder / "feed", ["t1 week 07:00 AB", "t2 week 08:30 BA"])
    plan = make_plan(feed, {"weekday": {"1": "t1 t2"}})
    block, [day] = Block("1", "v1", "D", LEGS, "e", charges), plan.days
    pieces = [Piece("1", at("06:50"), at("08:30"), "D", "B"), Piece("1", at("08:30"), at("09:20"), "B", "D")]
    case = day.case.with_work([block], make_tasks(block, pieces, CrewLimits(is_charging_work=is_work)))
    verdict = check_cut(case, BOOK, {"01": [0, 1]})
    day = replace(day, case=case, cut=Cut(verdict.duties, (), verdict.cost, None))
    inputs = Inputs(BOOK, record={"settings": {"vehicles": VEHICLES}}, tables=UserTables(chargers=CHARGERS))
    return replace(plan, days=(day,), roster=None, inputs=inputs)


def test_a_charge_that_is_work_counts_as_driving_and_is_an_event_of_the_duty(tmp_path):
    rest, work = (electric_plan(tmp_path / str(x), is_work=x).days[0].cut.duties[0] for x in (False, True))
    assert work.driving - rest.driving == 25 * 60
    assert [(e.kind, format_time(e.start)) for e in rest.events if e.start_place == "M"] == [
        *[("layover", "07:45"), ("deadhead", "08:25")]
    ]
    assert [(e.kind, format_time(e.start)) for e in work.events if e.start_place == "M"] == [
        *[("layover", "07:45"), ("charge", "07:50"), ("layover", "08:15"), ("deadhead", "08:25")]
    ]


def test_a_battery_follows_the_routes_use_the_factors_standing_and_charges(tmp_path):
    plan = electric_plan(tmp_path)
    [battery] = Energy(plan).batteries(plan.days[0])
    held = {format_time(time): kwh for time, kwh in battery.curve}
    assert battery.reserve == 40
    times = ("07:00", "07:40", "07:55", "08:15", "08:25", "09:20", "25:00")
    assert [held[time] for time in times] == [197, 137, 131, 191, 187, 118, 200]


def test_a_sites_load_starts_after_set_up_and_goes_round_the_clock(tmp_path):
    plan = electric_plan(tmp_path)
    mill, yard = (site.steps for site in Energy(plan).sites(plan.days[0]))
    assert mill == [(0, 0, 0), (at("07:50"), 0, 1), (at("07:55"), 180, 1), (at("08:15"), 0, 0)]
    assert yard == [(0, 41, 1), (at("01:00"), 0, 0), (at("23:00"), 41, 1)]


def test_energy_is_priced_by_the_time_of_day_and_is_a_vehicle_cost(tmp_path):
    totals = total_plan(electric_plan(tmp_path))
    daily = 15 * 0.3 + 45 * 0.5 + 20.5 * 0.5 + 61.5 * 0.1
    assert totals["energy_kwh"] == totals["by_route"][0]["energy_kwh"] == 5 * 142
    assert totals["energy_cost"] == totals["vehicle_cost"] == pytest.approx(5 * daily)
    assert totals["by_item"][-1]["id"] == "energy"
    assert not any("Energy" in note for note in totals["notes"])


def test_energy_that_no_charge_puts_back_is_noted(tmp_path):
    notes = total_plan(electric_plan(tmp_path, charges=CHARGES[:1]))["notes"]
    assert any("410 kWh that no charge puts back" in note for note in notes)


def test_a_plan_without_electric_vehicles_says_nothing_of_energy(plan, show):  # noqa: F811
    assert "energy" not in json.dumps(total_plan(plan))
    assert "Charging" not in show(plan, "Duties and blocks").inner_text("body")


def test_the_sheets_the_workbook_and_the_editor_have_each_charge(tmp_path):
    plan = electric_plan(tmp_path)
    sheet = list(block_sheets(plan.days[0]).rows)
    assert [(row[3], row[-1]) for row in (sheet[3], sheet[-1])] == [
        ("Charge at Mill until 08:15, 60 kWh", "01"),
        ("Charge at D until 25:00, 82 kWh", ""),
    ]
    write_workbook(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Charging"].values)[1][6:] == pytest.approx((60, 27, 0.655, 0.955))
    assert list(book["Period totals"].values)[1][-2] == 710
    assert [one["kwh"] for one in day_view(plan, plan.days[0])["blocks"][0]["charges"]] == [60, 82]


@pytest.mark.parametrize("is_work", [False, True])
def test_tods_has_the_detour_and_the_charge_and_reads_back(tmp_path, is_work):
    plan = electric_plan(tmp_path, is_work=is_work)
    write_tods(plan, tmp_path / "tods", tmp_path / "feed")
    events = [(row["event_type"], row["start_time"][:5]) for row in rows(tmp_path / "tods", "run_events")]
    assert events[3:8] == [
        *[("deadhead", "07:40"), ("layover", "07:45"), ("charge", "07:50")],
        *[("layover", "08:15"), ("deadhead", "08:25")],
    ]
    findings = validate_feed(tmp_path / "tods", tmp_path / "feed").findings
    assert [found.message for found in findings if found.field not in ("run_code", "note")] == []
    [day] = plan.days
    assert read_existing_duties(tmp_path / "tods", day.case) == ExistingDuties(runs_of(day))


@pytest.mark.parametrize("is_work", [False, True])
def test_the_report_shows_the_charges(tmp_path, show, is_work):  # noqa: F811
    page = show(electric_plan(tmp_path, is_work=is_work), "Duty cards")
    lines = [" ".join(text.split()) for text in page.locator(".paddle tr").all_inner_texts()]
    assert [(line, lines[n + 1][:14]) for n, line in enumerate(lines) if "Charge" in line] == [
        ("07:50 Charge at Mill until 08:15, 60 kWh", "08:25 Deadhead"),
        ("09:20 Charge at Yard from 23:00 until 25:00, 82 kWh", "09:20 Park the"),
    ]
    assert "Charging" in go(page, "Duties and blocks").inner_text(".schedule .legend")
    text = go(page, "Charging").inner_text("#view")
    assert "peak 180 kW" in text and "Limit: 80" in text and "lowest 118 of 200 kWh, at 09:20" in text
    assert "710" in go(page, "Costs").inner_text(".tile:has-text('Energy')")
