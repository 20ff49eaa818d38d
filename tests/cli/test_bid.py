"""`transit-crew bid`, on a plan of the tiny feed: two lines, on weekdays from Monday 2026-04-13."""

import pandas as pd
import pytest

import transit_crew
from tests.commands import NO_EXPORTS, QUICK, contents, rows, run, summary
from transit_crew.model.clock import HOUR, format_time, parse_time
from transit_crew.sample_feeds import TINY, TINY_DEPOTS

PLAN = ("plan", TINY, "--depots", TINY_DEPOTS, "--start", "2026-04-13", *QUICK)
HEAD = "driver_id,seniority,choices\n"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bid") / "plan"
    run(*PLAN, "--form", "lines", "--out", folder)
    return folder


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def bid(plan, tmp_path, out):
    def call(text, *more, source=plan, code=0):
        (tmp_path / "drivers.csv").write_text(text, encoding="utf-8")
        return run("bid", source, "--drivers", tmp_path / "drivers.csv", *more, "--out", out, code=code)

    return call


def awards(out):
    return [tuple(row.values())[:3] for row in rows(out / "awards.csv")]


def test_the_result_is_a_whole_plan_with_the_drivers_on_their_lines(plan, bid, out):
    before = contents(plan)
    bid(HEAD + "ann,20,L2;L1\nbo,3,L2\ncy,21,L1\ndi,22,X1\n", "--export", "calendars")
    assert list(rows(out / "awards.csv")[0])[:3] == ["driver_id", "line", "choice"]
    assert awards(out) == [("bo", "L2", "1"), ("ann", "L1", "2"), ("cy", "", ""), ("di", "X1", "1")]
    assert [
        (row["driver_id"], row["wanted"], row["reason"]) for row in rows(out / "refused_choices.csv")
    ] == [
        ("ann", "L2", "Taken by bo, of seniority 3."),
        ("cy", "L1", "Taken by ann, of seniority 20."),
    ]
    holders = {"L1": "ann", "L2": "bo"}
    assert {(r["date"], r["driver_id"], r["duty_id"], r["line"]) for r in rows(out / "roster.csv")} == {
        (r["date"], holders[r["line"]], r["duty_id"], r["line"]) for r in rows(plan / "roster.csv")
    }
    assert rows(out / "roster_lines.csv") == rows(plan / "roster_lines.csv")
    assert [row["driver_id"] for row in rows(out / "extraboard.csv")] == ["di"]
    assert set(before) < set(contents(out))
    assert (out / "calendars/ann.ics").is_file()
    assert summary(out)["bid"]["drivers_without_line"] == ["cy"]
    assert contents(plan) == before
    written = (out / "awards.csv").read_bytes()
    run("check", out)
    run("export", out)
    assert (out / "awards.csv").read_bytes() == written


def test_a_driver_with_no_choice_left_takes_none_from_a_junior(bid, out):
    bid(HEAD + "ann,1,\nbo,2,L1\n")
    assert awards(out) == [("ann", "L2", ""), ("bo", "L1", "1")]


def test_a_line_that_nobody_gets_is_listed_with_its_duties(bid, out):
    assert "Lines that nobody got: L2, X1." in bid(HEAD + "ann,1,L1\n", code=3).stdout
    assert [row["line"] for row in rows(out / "open_lines.csv")] == ["L2", "X1"]
    assert [row["reason"] for row in rows(out / "open_duties.csv")] == ["Nobody got line L2."] * 5


def test_the_history_closes_a_line_in_the_checkers_words(plan, bid, out, tmp_path):
    later = next(row["sign_on"] for row in rows(plan / "roster.csv") if row["line"] == "L2")
    end = format_time(parse_time(later) + 13 * HOUR)  # just the rest that L2 needs
    (tmp_path / "old.csv").write_text(
        f"date,driver_id,duty_id,sign_on,sign_off\n2026-04-12,ann,9,14:00,{end}\n"
    )
    bid(HEAD + "ann,1,L1;L2\nbo,2,L2;L1\n", "--history", tmp_path / "old.csv")
    assert awards(out) == [("ann", "L2", "2"), ("bo", "L1", "2")]
    refused = rows(out / "refused_choices.csv")[0]
    assert refused["cause"] == "roster.min_rest"
    assert refused["reason"].startswith("2026-04-13: The rest after duty 9 is ")


@pytest.mark.parametrize("cell", ["l2; l1", '"L2, L1"', "L2 L1;", "L02|L01", '"L2\nL1"'])
def test_choices_are_read_as_people_write_them(bid, out, cell):
    bid(f"Driver ID,Seniority,Choices\nann,1.0,{cell}\nbo,2,{cell}\n")
    assert awards(out) == [("ann", "L2", "1"), ("bo", "L1", "2")]


def test_a_repeated_choice_is_named_and_keeps_its_rank(bid, out):
    bid(HEAD + "ann,1,L2\nbo,2,L2;L2;L1\n")
    assert awards(out)[1] == ("bo", "L1", "3")
    assert any("repeated" in text and "row 3" in text for text in summary(out)["warnings"])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEAD + "ann,1,L1\nbo,1,L2\n", "Row 2 has it too"),
        (HEAD + "ann,,L1\n", "seniority is blank"),
        (HEAD + "ann,2019-05-04,L1\n", "seniority"),
        (HEAD + "ann,0,L1\n", "seniority"),
        (HEAD + "ann,1,L1;L9\n", "unknown line 'L9'"),
        (HEAD + "ann,1,#REF!\n", "spreadsheet's error"),
        ("driver_id,choices\nann,L1\n", "seniority"),
        ("driver_id,seniority,choice 1,choice 2\nann,1,L1,L2\n", "has no column of choices"),
        ("driver_id,seniority,choices,run_choices\nann,1,L1,\nbo,2,,1\n", "Bid either by"),
        ("driver_id,seniority,run_choices\nann,1,77\n", "unknown run '77'"),
        ("driver_id,seniority,days_off_choices\nann,1,2026-04-14\n", "not the days off of a week"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(bid, out, text, said):
    assert said in bid(text, code=2).stderr
    assert not out.exists()


def test_a_folder_with_no_lines_says_how_to_make_them(plan, bid, tmp_path):
    run(*PLAN, *NO_EXPORTS, "--out", tmp_path / "dated")
    assert "--form lines" in bid(HEAD + "ann,1,L1\n", source=tmp_path / "dated", code=2).stderr
    run("roster", plan, "--form", "lines", "--out", tmp_path / "roster")
    assert "--from" in bid(HEAD + "ann,1,L1\n", source=tmp_path / "roster", code=2).stderr


def test_a_cafeteria_pick_and_the_same_table_for_a_roster(plan, bid, out, tmp_path):
    bid("driver_id,seniority,run_choices,days_off_choices\nann,1,2;1,fri sat; sat sun\nbo,2,2;1,weekend\n")
    table = rows(out / "awards.csv")
    assert [(row["choice"], row["run"], row["days_off"], row["days_off_choice"]) for row in table] == [
        ("1", "2", "sat sun", "2"),
        ("2", "1", "sat sun", "1"),
    ]
    worked = {(row["driver_id"], row["duty_id"], row["line"]) for row in rows(out / "roster.csv")}
    assert worked == {(row["driver_id"], row["run"], row["line"]) for row in table}
    run("roster", plan, "--drivers", tmp_path / "drivers.csv", "--out", tmp_path / "roster")
    assert not any("not read" in text for text in summary(tmp_path / "roster")["warnings"])


def test_python_bids_for_the_lines_of_a_new_roster(plan, out):
    lines = transit_crew.roster(plan, start="2026-05-04", weeks=2, roster={"form": "rotating"})
    drivers = pd.DataFrame({"driver_id": [7, 8], "seniority": [2, 1], "choices": [None, "L2"]})
    result = transit_crew.bid(lines, drivers)
    assert result.is_complete
    assert result.awards["line"].tolist() == ["L2", "L1"]
    assert result.awards["choice"].isna().tolist() == [False, True]
    assert result.refused_choices.empty
    assert result.roster.query("driver_id == '8'")["line"].tolist() == ["L2"] * 5 + ["L1"] * 5
    result.write(out)
    assert transit_crew.read_plan(out).roster.assignments == result.plan.roster.assignments
