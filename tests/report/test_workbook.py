from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest
from xlsxwriter.worksheet import Worksheet

from transit_crew.report.workbook import write_workbook, writer


@pytest.fixture
def open_book(tmp_path):
    def write(plan):
        write_workbook(plan, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return write


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_ids_stay_text_and_no_text_is_a_formula(open_book, plan):
    texts = ("=1+1", "+1", "-1", "@A1", "{=1}", "https://example.org", "<r><t>a</t></r>", "1E2")
    book = open_book(replace(plan, assumptions=texts))
    run = records(book["Run guide"])[1]
    assert [run[key] for key in ("Duty", "Routes", "Piece 1 block", "To 1")] == ["02", "007", "2", "=1+1"]
    assert tuple(row["Note"].strip() for row in records(book["Notes"])[-len(texts) :]) == texts
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


def test_times_are_times_unless_they_are_before_midnight(open_book, plan):
    first, _, night = records(open_book(plan)["Duties"])
    assert (first["Sign on"], first["Spread"]) == (timedelta(hours=6, minutes=40), timedelta(minutes=255))
    assert night["Sign on"] == "-00:15"


def test_pay_roster_and_notes_are_those_of_the_plan(open_book, plan):
    book = open_book(plan)
    assert [row["Cost"] for row in records(book["Pay"])] == [
        d.cost for day in plan.days for d in day.cut.duties
    ]
    assert [row["Leftovers"] for row in records(book["Summary"])] == [1, 0]
    second = records(book["Roster"])[1]
    assert (second["Mon 2026-04-13"], second["Sat 2026-04-18"]) == ("02  08:42-09:57", "off")
    assert [row["Kind"] for row in records(book["Notes"])] == ["Limit not met", "Leftover", "Assumption"]


def test_pay_and_steering_stand_apart_and_the_totals_have_a_sheet(open_book, plan):
    book = open_book(plan)
    duties = [duty for day in plan.days for duty in day.cut.duties]
    for sheet in ("Duties", "Pay"):
        found = [(row["Pay (minutes)"], row["Steering (not paid)"]) for row in records(book[sheet])]
        assert found == [pytest.approx((d.paid_minutes, d.cost - d.paid_minutes)) for d in duties]
    whole, *parts = records(book["Period totals"])
    hours = sum(row["Revenue hours"] for row in parts if row["By"] == "route")
    assert 0 < hours == pytest.approx(whole["Revenue hours"])
    assert any("in no duty" in (row["By"] or "") for row in parts)


def test_the_quick_cells_are_those_of_xlsxwriter_byte_for_byte(tmp_path, monkeypatch, plan):
    write_workbook(plan, tmp_path / "quick.xlsx")
    monkeypatch.setattr(writer, "_QuickSheet", Worksheet)
    write_workbook(plan, tmp_path / "usual.xlsx")
    assert (tmp_path / "quick.xlsx").read_bytes() == (tmp_path / "usual.xlsx").read_bytes()
