"""The extraboard in a plan folder."""

import json

import transit_crew
from tests.commands import rows
from transit_crew.sample_feeds import TINY


def test_the_board_is_written_and_survives_opening_and_export(tmp_path):
    drivers, folder = tmp_path / "drivers.csv", tmp_path / "plan"
    drivers.write_text("driver_id,absent\n101,2026-05-11..2026-05-17\n102,\n")
    transit_crew.plan(
        TINY, start="2026-05-04", weeks=3, roster={"form": "lines"}, drivers=drivers, generations=1
    ).write(folder)
    (line,), (held,) = rows(folder / "extraboard.csv"), rows(folder / "hold_downs.csv")
    assert (line["line"], line["kind"], line["sunday"], line["days"]) == ("X1", "vacation relief", "off", "5")
    assert (held["week"], held["board_line"], held["relieves"]) == ("2026-05-11", "X1", "101")
    assert [row["offered_to"] for row in rows(folder / "open_duties.csv")] == ["X1"] * 5
    counts = json.loads((folder / "summary.json").read_text())["roster"]["extraboard"]
    assert (counts["lines"], counts["hold_downs"], counts["offered_duties"]) == (1, 1, 5)

    transit_crew.export(folder, tmp_path / "again")
    for name in ("extraboard.csv", "hold_downs.csv", "open_duties.csv"):
        assert (tmp_path / "again" / name).read_bytes() == (folder / name).read_bytes()
