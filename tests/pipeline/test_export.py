"""A plan's own files are edited as in a spreadsheet, and exported."""

import csv
import json
import shutil
import zipfile

import openpyxl
import pytest

import transit_crew
from tests.commands import rows, run, summary
from tests.releases.test_releases import RELEASES
from transit_crew.rules.loading import dump_rules
from transit_crew.sample_feeds import TINY

SHEET, BLOCKS, GRID = "days/weekday/run_sheet.csv", "days/weekday/blocks.csv", "roster_grid.csv"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Its feed is gone, as on another machine."""
    folder = tmp_path_factory.mktemp("made")
    feed = shutil.copytree(TINY, folder / "feed")
    result = transit_crew.plan(feed, start="2026-05-04", generations=1, roster={"form": "lines"})
    result.write(folder / "plan")
    shutil.rmtree(feed)
    return result, folder / "plan"


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made[1], tmp_path / "moved")


def edit(path, change):
    """`change` alters the rows in place, or returns new ones."""
    table = rows(path)
    header = path.read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    table = change(table) or table
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys([*header, *(key for row in table for key in row)])))
        writer.writeheader()
        writer.writerows(table)


def put(column, value, **where):
    def change(table):
        chosen = [row for row in table if where.items() <= row.items()]
        assert chosen
        for row in chosen:
            row[column] = value

    return change


def contents(folder):
    def content(path):
        if path.name != "gtfs.zip":
            return path.read_bytes()
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != ".transit-crew.json")
    return {path.relative_to(folder).as_posix(): content(path) for path in paths}


def work(folder):
    return {duty.duty_id: duty.task_ids for duty in transit_crew.read_plan(folder).days[0].cut.duties}


def test_the_plan_opens_equal_and_gives_the_same_files(made, folder, tmp_path):
    assert transit_crew.read_plan(folder) == made[0].plan
    run("export", folder, "--out", tmp_path / "again")
    old, new = contents(folder), contents(tmp_path / "again")
    assert [name for name in old | new if old.get(name) != new.get(name)] == []


def test_files_that_a_spreadsheet_only_saved_change_nothing(folder):
    before = contents(folder)
    for name in (SHEET, BLOCKS, GRID, "roster.csv", "violations.csv", "locks.csv", "days/weekday/tasks.csv"):
        edit(folder / name, lambda table: table[::-1])
    assert "No edits" in run("export", folder).stdout
    assert contents(folder) == before


def test_a_renamed_run_keeps_its_drivers_and_shows_in_every_output(folder):
    drivers = [row["driver_id"] for row in rows(folder / "roster.csv") if row["duty_id"] == "1"]
    edit(folder / SHEET, put("run", "Owl", run="1"))
    assert "run 1 is now Owl" in run("export", folder).stdout
    assert [row["driver_id"] for row in rows(folder / "roster.csv") if row["duty_id"] == "Owl"] == drivers
    assert {row["run_id"] for row in rows(folder / "tods/run_events.txt")} == {"Owl", "2"}
    assert "Owl" in [row[1] for row in openpyxl.load_workbook(folder / "plan.xlsx")["Duties"].values]
    assert all("Owl" in (folder / name).read_text() for name in ("report.html", "roster_lines.csv"))
    assert summary(folder)["day_types"][0]["lower_bound"]
    assert not list(folder.rglob("*.kept*"))


def test_a_run_number_that_lost_its_zeros_is_not_renamed(folder):
    edit(folder / SHEET, put("run", "007", run="1"))
    assert transit_crew.export(folder).is_complete
    edit(folder / SHEET, put("run", "7", run="007"))
    assert set(work(folder)) == {"007", "2"}


def shorten_the_day(folder):
    book = folder / "rules.toml"
    longest = max(transit_crew.read_plan(folder).days[0].cut.duties, key=lambda duty: duty.spread)
    limit = {"limits": {"spread": {"max": longest.spread // 60 - 1}}}
    book.write_text(dump_rules(transit_crew.load_rules({"extends": str(book), **limit})))
    return longest.duty_id


def test_an_illegal_plan_is_a_draft_until_it_is_waived(folder):
    duty = shorten_the_day(folder)
    assert f"duty {duty}" in run("export", folder, code=1).stdout
    assert summary(folder)["status"] == "draft"
    assert not any((folder / name).exists() for name in ("roster.csv", "roster.json", "tods", "gtfs.zip"))
    assert "Draft, not to be posted" in (folder / "report.html").read_text()
    assert "limits.spread.max" in {row["rule"] for row in rows(folder / "violations.csv")}
    with pytest.raises(transit_crew.InputError, match="draft"):
        transit_crew.PlanResult(transit_crew.read_plan(folder)).write_tods(folder.parent / "tods")

    edit(folder / "violations.csv", put("waiver", "Agreed on 3 May"))
    for _ in range(2):  # the second time it comes from what is stored
        run("export", folder)
        names = (
            "roster.csv",
            "roster.json",
            "summary.json",
            "report.html",
            "tods/waivers.csv",
            "days/weekday/duties.csv",
        )
        assert all("Agreed on 3 May" in (folder / name).read_text() for name in names)
    assert "Agreed on 3 May" in str(list(openpyxl.load_workbook(folder / "plan.xlsx")["Duties"].values))

    edit(folder / "violations.csv", put("waiver", ""))
    run("export", folder, code=1)


def test_a_driver_on_two_buses_cannot_be_waived(folder):
    edit(folder / SHEET, put("run", "1"))
    run("export", folder, code=1)
    edit(folder / "violations.csv", put("waiver", "Never mind"))
    assert "cannot be waived" in run("export", folder, code=2).stderr


def test_a_piece_with_no_run_is_left_over(folder):
    edit(folder / SHEET, lambda table: table[:-1])
    run("export", folder, code=3)
    assert rows(folder / "days/weekday/leftovers.csv")
    assert summary(folder)["day_types"][0]["lower_bound"] is None


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        (SHEET, put("block", "nowhere", run="1"), "nowhere"),
        (SHEET, put("on_time", "07:11", run="1"), "07:11"),
        (BLOCKS, lambda table: [row for row in table if row["trip_id"] != "A0730"], "in no block"),
        (BLOCKS, lambda table: table + [row for row in table if row["trip_id"] == "A0730"], "two rows"),
        (BLOCKS, put("start_time", "07:35", trip_id="A0730"), "change the feed"),
        (BLOCKS, put("vehicle_id", "V9", trip_id="A0730"), "all the block's rows"),
        (BLOCKS, put("depot", "Moon"), "no depot"),
        (GRID, put("Mon 2026-05-04", "99", driver_id="D001"), "no duty"),
        (GRID, put("Mon 2027-05-03", "1"), "outside the plan"),
        ("locks.csv", lambda _: [{"day_type": "weekday", "kind": "duty", "id": "99"}], "no duty"),
    ],
)
def test_an_edit_that_cannot_be_followed_is_refused_and_nothing_is_lost(folder, name, change, words):
    edit(folder / name, change)
    before = contents(folder)
    assert words in run("export", folder, code=2).stderr
    assert contents(folder) == before


def test_a_trip_moves_to_a_new_block_with_its_empty_running(folder):
    edit(
        folder / BLOCKS,
        lambda table: (
            put("block_id", "X", trip_id="A0730")(table) or put("vehicle_id", "V9", trip_id="A0730")(table)
        ),
    )
    [day] = transit_crew.read_plan(folder).days
    [block] = (block for block in day.blocks if block.block_id == "X")
    assert (block.vehicle_id, [leg.kind for leg in block.legs]) == ("V9", ["pull_out", "trip", "pull_in"])
    assert (day.num_trips, day.block_violations) == (14, ())


def test_one_bus_on_two_blocks_at_once_is_a_draft(folder):
    edit(folder / BLOCKS, put("vehicle_id", "V1"))
    assert "blocks.overlap" in run("export", folder, code=1).stdout
    assert transit_crew.read_plan(folder).is_draft


def test_drivers_swap_a_day_and_get_names(folder):
    def swap(table):
        table[0][day], table[1][day] = table[1][day], table[0][day]
        table[0]["name"] = "Early bird"

    day = "Mon 2026-05-04"
    before = [row["duty_id"] for row in rows(folder / "roster.csv")[:2]]
    edit(folder / GRID, swap)
    edit(folder / SHEET, put("run", "Owl", run="1"))  # the grid still has the old name
    run("export", folder)
    assert [row["duty_id"] for row in rows(folder / "roster.csv")[:2]] == [
        d.replace("1", "Owl") for d in before[::-1]
    ]
    assert json.loads((folder / "roster.json").read_text())["drivers"][0]["name"] == "Early bird"
    assert [row["monday"].split()[0] for row in rows(folder / "roster_lines.csv")] == [
        row["duty_id"] for row in rows(folder / "roster.csv")[:2]
    ]


def test_an_absence_leaves_its_duty_open(folder):
    edit(folder / GRID, put("Mon 2026-05-04", "absent", driver_id="D001"))
    run("export", folder, code=3)
    assert [row["date"] for row in rows(folder / "open_duties.csv")] == ["2026-05-04"]
    assert rows(folder / GRID)[0]["Mon 2026-05-04"] == "absent"


def test_a_lock_holds_until_its_row_is_removed(folder):
    edit(folder / "locks.csv", lambda _: [{"day_type": "weekday", "kind": "duty", "id": "1"}])
    run("export", folder)
    edit(folder / SHEET, put("run", "", run="1"))
    assert "locked" in run("export", folder, code=2).stderr
    (folder / "locks.csv").write_text("day_type,kind,id\n")
    run("export", folder, code=3)


def test_what_is_not_read_is_named_and_kept(folder):
    edit(folder / SHEET, put("remark", "ask the depot"))
    edit(folder / "days/weekday/duties.csv", put("type", "mine"))
    (folder / "roster_grid.xlsx").write_bytes(b"")
    said = run("export", folder).stderr
    assert all(
        words in said
        for words in ("not read: remark", "duties.csv was edited", "roster_grid.xlsx is not read")
    )
    assert "ask the depot" in (folder / "days/weekday/run_sheet.kept.csv").read_text()
    assert "mine" in (folder / "days/weekday/duties.kept.csv").read_text()


@pytest.mark.parametrize("damage", [b"", b"PK\x03\x04 cut short"])
def test_a_damaged_store_is_refused(folder, damage):
    (folder / "stored/plan.zip").write_bytes(damage)
    assert "damaged" in run("export", folder, code=2).stderr


def test_a_folder_of_the_first_release_is_exported_and_says_what_it_lacks(tmp_path):
    folder = shutil.copytree(RELEASES[0] / "plan", tmp_path / "plan")
    before = contents(folder)
    assert "did not keep the feed" in run("export", folder).stderr
    after = contents(folder)
    with_new_columns = {"open_duties.csv", "days/weekday/duties.csv", "roster.csv", "summary.json"}
    with_new_columns |= {"roster.json", *(widened := ("days/weekday/duty_events.csv", "assumed/reliefs.csv"))}
    assert {name for name in before if before[name] != after[name]} <= with_new_columns
    for name in widened:
        old, new = (rows(top / name) for top in (RELEASES[0] / "plan", folder))
        assert [{column: row[column] for column in old[0]} for row in new] == old

    edit(folder / SHEET, put("run", "Owl", run="1"))
    run("export", folder)
    assert "Owl" in {row["duty_id"] for row in rows(folder / "roster.csv")}
    assert not (folder / "tods").exists()
    assert (folder / "tods.kept/run_events.txt").read_bytes() == before["tods/run_events.txt"]
