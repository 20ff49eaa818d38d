import csv
import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

from tests.adapters.plans import BOOK, SHUTTLE, make_feed, make_plan
from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.tods.writing import write_tods
from transit_crew.cli.main import cli
from transit_crew.model.plans import Inputs
from transit_crew.pipeline.results.writing import write_tables

BLOCKS = {"weekday": {"1": "t1 t2", "2": "t3 t4"}, "saturday": {"1": "s1"}}
FIRST, SECOND = (" ".join(f"{block}:{task}" for task in range(6)) for block in "12")


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """`ours` has a duty for each block. `today` has other numbers, and the second block in two duties."""
    monkeypatch.chdir(tmp_path)
    feed = make_feed(tmp_path / "feed", [*SHUTTLE, "s1 sat 12:00 AB"])
    write_tables(replace(make_plan(feed, BLOCKS), inputs=Inputs(BOOK), roster=None), tmp_path / "ours")
    today = {"a": FIRST, "b": "2:0 2:1 2:2 2:3", "c": "2:4 2:5"}
    write_tods(make_plan(feed, BLOCKS, duties={"weekday": today}), tmp_path / "today", feed)
    return lambda words: CliRunner().invoke(cli, ["compare", *words.split()])


def test_tods_runs_against_a_plan_under_its_own_rules(compare):
    found = json.loads(compare("today ours --json").stdout)
    weekday, saturday = found["days"]
    assert (found["rules"], weekday["before"]["cost"], weekday["after"]["cost"]) == ("metro", 1620, 1080)
    assert [weekday[side]["cost_items"]["per_duty"] for side in ("before", "after")] == [180, 120]
    assert weekday["changes"] == {
        "unchanged": [],
        "renumbered": [{"before": "a", "after": "01"}],
        "changed": [{"before": "b", "after": "02", "share_kept": 0.7}],
        "added": [],
        "removed": ["c"],
    }
    assert saturday["changes"]["unchanged"] == ["01"]


def test_the_table_shows_the_change(compare):
    result = compare("ours today --day weekday")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert (result.exit_code, "saturday" in result.stdout) == (0, False)
    assert {"cost 1,080 1,620 +540 +50.0%", "duties 2 3 +1 +50.0%"} <= set(lines)
    assert {"pay 960 1,440 +480 +50.0%", "steering costs 120 180 +60 +50.0%"} <= set(lines)
    assert "Runs of weekday: 0 unchanged, 1 changed, 1 renumbered, 1 added, 0 removed." in lines


def test_a_cheaper_cut_that_drops_work_is_not_like_for_like(compare, tmp_path):
    (tmp_path / "part.csv").write_text(
        "\n".join(["duty_id,task_id", *(f"x,{task}" for task in SECOND.split())])
    )
    assert "not like for like" in compare("ours/days/weekday today part.csv").stdout


def test_plans_of_different_timetables_are_each_priced_on_their_own(compare, tmp_path):
    feed = make_feed(tmp_path / "less", SHUTTLE[:2])
    write_tables(
        replace(make_plan(feed, {"weekday": {"7": "t1 t2"}}), inputs=Inputs(BOOK), roster=None),
        tmp_path / "new",
    )
    [day] = json.loads(compare("ours new --json").stdout)["days"]
    assert (day["is_same_work"], day["before"]["cost"], day["after"]["cost"]) == (False, 1080, 540)
    assert (day["changes"]["renumbered"], day["changes"]["removed"]) == (
        [{"before": "01", "after": "07"}],
        ["02"],
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ours", "Give BEFORE and AFTER"),
        ("nowhere ours", "nowhere: no such file or folder"),
        ("today today", "Name the case first"),
        ("today ours --day sunday", "It has weekday, saturday"),
    ],
)
def test_bad_input(compare, words, message):
    result = compare(words)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_the_old_plan_keeps_its_own_pay_unless_a_book_is_given(compare, tmp_path):
    feed = make_feed(tmp_path / "same", [*SHUTTLE, "s1 sat 12:00 AB"])
    richer = BOOK.model_copy(update={"pay": BOOK.pay.model_copy(update={"guarantee": 500.0})})
    write_tables(replace(make_plan(feed, BLOCKS), inputs=Inputs(richer), roster=None), tmp_path / "new")
    assert compare("ours new --out changes").exit_code == 0
    with (tmp_path / "changes/changed_runs.csv").open() as file:
        rows = [(r["differs"], float(r["old_pay"]), float(r["new_pay"])) for r in csv.DictReader(file)]
    assert rows == [("pay", 480, 500)] * 3
    assert "Runs of saturday" in (tmp_path / "changes/changes.html").read_text(encoding="utf-8")
    assert json.loads(compare("ours new --rules metro --out changes --json").stdout)["changed_runs"] == []


def test_the_changes_never_take_the_place_of_a_plan(compare, tmp_path):
    with output_folder(tmp_path / "other") as folder:
        (folder / "plan.json").write_text("{}")
    result = compare("ours today --out other")
    assert (result.exit_code, "output of another command" in result.stderr) == (2, True)
    assert (tmp_path / "other/plan.json").exists()
