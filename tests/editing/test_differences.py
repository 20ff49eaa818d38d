from dataclasses import replace
from datetime import timedelta

import pytest

from tests.adapters.plans import BOOK, SHUTTLE, WEEK, make_feed, make_plan, runs_of
from transit_crew.editing.differences.plans import plan_differences
from transit_crew.editing.differences.runs import paid_for
from transit_crew.model.plans import Inputs
from transit_crew.model.rosters import Line
from transit_crew.report.changes_page import changes_page
from transit_crew.report.comparison import line_rows, run_rows
from transit_crew.rules.checking.checker import check_cut
from transit_crew.rules.loading import load_rules

BLOCKS = {"weekday": {"1": "t1 t2", "2": "t3 t4"}}


def with_lines(plan, names="AB", book=BOOK, first_weekday=0):
    """A line for each weekday run, from Monday to Friday."""
    ids = dict(zip((duty.duty_id for duty in plan.days[0].cut.duties), names, strict=False))
    lines = []
    for duty in plan.days[0].cut.duties:
        week = [("weekday", duty)] * 5 + [None] * 2
        days = tuple(week[first_weekday:] + week[:first_weekday])
        lines.append(Line(ids[duty.duty_id], "D", days, ids[duty.duty_id], 5))
    work = tuple(replace(item, line=ids[item.duty.duty_id]) for item in plan.roster.assignments)
    roster = replace(
        plan.roster, form="lines", lines=tuple(lines), assignments=work, first_weekday=first_weekday
    )
    return replace(plan, roster=roster, inputs=Inputs(book))


@pytest.fixture
def old(tmp_path):
    return with_lines(make_plan(make_feed(tmp_path / "old"), BLOCKS))


def later(tmp_path):
    return make_plan(make_feed(tmp_path / "new", [*SHUTTLE[:3], "t4 week 10:20 BA"]), BLOCKS)


def test_a_plan_does_not_differ_from_itself_whichever_day_its_week_starts(old):
    found = plan_differences(old, with_lines(old, first_weekday=6))
    assert (run_rows(found), found.days[0].unchanged, found.lines, found.unchanged_lines) == ([], 2, (), 2)


def test_each_side_has_its_own_times(old, tmp_path):
    found = plan_differences(old, with_lines(later(tmp_path)))
    [run], [line] = run_rows(found), line_rows(found)
    assert (run["old_run"], run["new_run"], run["differs"]) == ("02", "02", "sign-off; pieces; trips")
    assert run["old_pieces"] == "08:50-10:50 block 2, D to D"
    assert run["new_pieces"] == "08:50-09:40 block 2, D to Beach; 10:20-11:10 block 2, Beach to D"
    assert (run["trips_lost"], run["trips_gained"]) == ("route 007 10:00-10:40", "route 007 10:20-11:00")
    assert (line["new_line"], line["new_holder"], line["new_days_off"]) == ("B", "driver2", "Sat Sun")
    for side in ("old", "new"):
        assert line[f"{side}_friday"] == f"02 {run[f'{side}_sign_on']}-{run[f'{side}_sign_off']}"


def test_new_trip_ids_change_nothing_and_new_numbers_are_told(old, tmp_path):
    feed = make_feed(tmp_path / "new", [f"x{trip}" for trip in SHUTTLE])
    duties = {run: " ".join(f"{block}:{at}" for at in range(6)) for run, block in (("01", 1), ("9", 2))}
    new = make_plan(feed, {"weekday": {"1": "xt1 xt2", "2": "xt3 xt4"}}, duties={"weekday": duties})
    found = plan_differences(old, with_lines(new, "ZB"))
    assert [(r["change"], r["old_run"], r["new_run"]) for r in run_rows(found)] == [("renumbered", "02", "9")]
    assert [(r["change"], r["differs"], r["old_line"], r["new_line"]) for r in line_rows(found)] == [
        ("renumbered", "number", "A", "Z"),
        ("changed", "runs", "B", "B"),
    ]


@pytest.mark.parametrize("first_day", ["monday", "thursday"])
def test_a_lines_pay_has_the_weekly_guarantee(old, first_day):
    new = with_lines(old, book=load_rules({"roster": {"guarantee": 2500, "week_starts": first_day}}))
    rows = line_rows(plan_differences(old, new))
    assert [(r["differs"], r["old_paid_minutes"], r["new_paid_minutes"]) for r in rows] == [
        ("pay", 2400, 2500)
    ] * 2


def test_a_weight_on_pay_is_a_steering_cost(old):
    book = load_rules({"pay": {"rate": 30, "guarantee": 480}, "cost": {"pay_weight": 2, "per_duty": 7}})
    duty = check_cut(old.days[0].case, book, runs_of(old.days[0])).duties[0]
    paid = paid_for(duty)
    assert (paid.minutes, paid.pay, paid.steering) == (480, 240, duty.cost - 240)
    assert duty.cost_items["pay"] == 480


def test_day_types_are_paired_by_dates_and_one_alone_is_said_so(old, tmp_path):
    feed = make_feed(tmp_path / "new", [*SHUTTLE, "s1 sat 12:00 AB"])
    new = make_plan(feed, BLOCKS | {"saturday": {"1": "s1"}})
    new = replace(new, days=(replace(new.days[0], name="school"), new.days[1]))
    found = plan_differences(old, new)
    assert [(day.name, day.unchanged) for day in found.days] == [("school, was weekday", 2), ("saturday", 0)]
    assert "The day type saturday is only in the new plan." in found.notes
    assert [row["change"] for row in run_rows(plan_differences(new, old))] == ["removed"]


def test_the_page_shows_names_as_text(old, tmp_path):
    page = changes_page(plan_differences(old, with_lines(later(tmp_path), "A<")), "<script>")
    assert ("<script" in page, "Old: &lt;script&gt;" in page, "Line &lt;" in page) == (False, True, True)


def test_a_rotation_that_has_moved_on_a_week_has_no_new_holders(old, tmp_path):
    def rotating(plan):
        lines = [replace(line, next_line="B" if line.line_id == "A" else "A") for line in plan.roster.lines]
        return replace(plan, roster=replace(plan.roster, form="rotating", lines=tuple(lines)))

    new = with_lines(make_plan(make_feed(tmp_path / "new"), BLOCKS, dates=[on + timedelta(7) for on in WEEK]))
    assert [row["differs"] for row in line_rows(plan_differences(rotating(old), rotating(new)))] == [
        "holder"
    ] * 2
    swapped = tuple(replace(item, line="B" if item.line == "A" else "A") for item in new.roster.assignments)
    new = replace(new, roster=replace(new.roster, assignments=swapped))
    assert plan_differences(rotating(old), rotating(new)).lines == ()
