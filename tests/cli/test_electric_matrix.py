import json

import pytest

from tests.commands import rows, run

# A depot, a station and two trips, the later one first. One bus runs both only if it charges in between.
FILE = """1 1 2 5 5
0 1440 0 0
0 1440 0 0
700 760 60 60
600 660 60 60
0 9 10 11
9 0 4 9
12 9 0 1e+06
13 3 2.5 0
100 0.5
"""


def solve(tmp_path, text, code=0):
    (tmp_path / "day.txt").write_text(text)
    return run("blocks", tmp_path / "day.txt", "--format", "evsp", "--out", tmp_path / "out", code=code)


@pytest.mark.parametrize(
    ("tail", "cost", "routes"),
    [
        ("100 0.5", 10_030, [([2, 1], [0, 1, 0])]),
        ("200 0.5", 10_025.5, [([2, 1], [0, 0, 0])]),
        ("100 5", 20_045, [([2], [0, 1]), ([1], [0, 0])]),
    ],
)
def test_routes_name_their_stations(tmp_path, tail, cost, routes):
    solve(tmp_path, FILE.replace("100 0.5", tail))
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["cost"], summary["lower_bound"], summary["vehicles"]) == (cost, cost, len(routes))
    assert summary["routes"] == [{"depot": 1, "trips": trips, "stations": at} for trips, at in routes]
    assert [row["trip"] for row in rows(tmp_path / "out/routes.csv")] == ["2", "1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "does not begin with"),
        (FILE.replace("1 1 2", "1 1.5 2"), "does not begin with"),
        (FILE[:-4], "has 38 numbers, but 1 depots, 1 stations and 2 trips need 39"),
        (FILE.replace("2.5", "2,5"), "row 9: not a number"),
        (FILE.replace("2.5", "nan"), "row 9: not a number"),
        (FILE.replace("2.5", "-1"), "row 9: not a number"),
        (FILE.replace("700 760", "700 690"), "trip 1 does not end after it starts"),
        (FILE.replace("0 1440", "300 1440", 1), "depot 1 is not open all day"),
        (FILE.replace("100 0.5", "100 0"), "must be above 0"),
        (FILE.replace("760 60 60", "760 60 160"), "no way was found to run trip 1"),
        (FILE.replace("100 0.5", "10 0.5"), "no way was found to run trip 1, 2"),
        (FILE.replace("700 760", "1400 1439"), "no way was found to run trip 1"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, message):
    assert message in " ".join(solve(tmp_path, text, code=2).output.split())
    assert not (tmp_path / "out").exists()
