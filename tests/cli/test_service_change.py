"""`plan --from` and `roster` start from the lines of the old plan."""

import shutil

import pytest

import transit_crew
from tests.commands import NO_EXPORTS, QUICK, rows, run, summary
from transit_crew.sample_feeds import TINY, TINY_DEPOTS

OPTIONS = ("--depots", TINY_DEPOTS, *QUICK, *NO_EXPORTS)
KEPT = {"unchanged": 2, "changed": 0, "added": 0, "removed": 0}


@pytest.fixture(scope="module")
def spring(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    (folder / "drivers.csv").write_text("driver_id\nann\nbob\ncy\n")
    flags = "--form", "lines", "--week", "5x8", "--drivers", folder / "drivers.csv"
    run("plan", TINY, "--start", "2026-04-13", *flags, *OPTIONS, "--out", folder / "plan")
    return folder / "plan"


def holders(folder):
    return {(row["driver_id"], row["line"], row["duty_id"]) for row in rows(folder / "roster.csv")}


def test_a_re_roster_keeps_the_form_the_lines_their_drivers_and_the_board(spring, tmp_path):
    result = run(
        "roster", spring, "--start", "2026-05-04", "--weeks", 2, "--seed", 3, "--out", tmp_path / "may"
    )
    assert summary(tmp_path / "may")["roster"]["line_changes"] == KEPT
    assert holders(tmp_path / "may") == holders(spring)
    assert rows(tmp_path / "may/extraboard.csv") == rows(spring / "extraboard.csv")
    assert "named drivers are kept" in result.output


@pytest.mark.parametrize("flags", [["--afresh"], ["--form", "dated"]])
def test_the_old_lines_can_be_left_behind(spring, tmp_path, flags):
    run("roster", spring, *flags, "--out", tmp_path / "new")
    assert not (tmp_path / "new/line_changes.csv").exists()
    assert {row["driver_id"] for row in rows(tmp_path / "new/roster.csv")} == {"D001", "D002"}


def test_a_service_change_lists_the_lines_that_differ_and_the_list_outlives_an_export(spring, tmp_path):
    feed, summer = shutil.copytree(TINY, tmp_path / "feed"), tmp_path / "summer"
    last = max(rows(feed / "stop_times.txt"), key=lambda row: row["arrival_time"])["trip_id"]
    for name in ("trips.txt", "stop_times.txt"):
        kept = [line for line in (feed / name).read_text().splitlines() if last not in line.split(",")]
        (feed / name).write_text("\n".join(kept))
    run("plan", feed, "--from", spring, *OPTIONS, "--out", summer)
    changes = rows(summer / "line_changes.csv")
    assert [(row["change"], row["week"]) for row in changes] == [("times", "old"), ("times", "new")]
    assert changes[0]["monday"] != changes[1]["monday"]
    assert holders(summer) == holders(spring)
    assert summary(summer)["settings"]["roster"] == {"form": "lines", "week": "5x8"}
    transit_crew.export(summer, tmp_path / "again")
    assert rows(tmp_path / "again/line_changes.csv") == changes
