import json
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.commands import run, summary
from transit_crew.model.clock import MINUTE, parse_time
from transit_crew.model.places import Link
from transit_crew.model.tasks import Case, Task
from transit_crew.report.workability import FIGURES, measure_workability
from transit_crew.sample_feeds import TOWN


def measure(*duties):
    """A task is `BLOCK START END PLACE`. The depot is D, and from A to B takes five minutes."""

    def task(text):
        block, start, end, place = text.split()
        return Task(text, block, parse_time(start), parse_time(end), place, place, "D")

    made = [SimpleNamespace(tasks=tuple(map(task, duty))) for duty in duties]
    case = Case(tuple(task for duty in made for task in duty.tasks), (Link("A", "B", 5 * MINUTE),))
    return measure_workability(made, case)


def test_a_day_worked_out_by_hand():
    assert measure(
        ["1 06:00 07:00 A", "1 07:10 08:00 A", "2 08:12 08:50 B", "3 09:30 10:00 B", "1 11:00 12:00 A"],
        ["2 06:00 08:00 B", "1 08:30 10:00 A", "2 10:30 12:00 B"],
        ["4 06:00 14:00 D"],
    ) == {
        "pieces_per_duty": 8 / 3,
        "three_piece_share": 2 / 3,
        "four_piece_share": 1 / 3,
        "short_piece_share": 1 / 8,  # block 3 is short, but whole
        "tight_change_share": 1 / 5,  # 12 minutes, less 5 of travel
        "buses_left_alone": 3,  # bus 1 at 08:00 and 10:00, bus 2 at 08:50
    }


@pytest.mark.parametrize(
    ("duties", "key", "value"),
    [
        ([["1 06:00 07:00 A", "1 07:59 09:00 A"]], "pieces_per_duty", 1),
        ([["1 06:00 07:00 A", "1 08:00 09:00 A"]], "pieces_per_duty", 2),
        ([["1 06:00 06:59 A"], ["1 07:00 08:00 A"]], "short_piece_share", 0.5),
        ([["1 06:00 07:00 A", "2 07:14 09:00 B"]], "tight_change_share", 1),
        ([["1 06:00 07:00 A", "2 07:15 09:00 B"]], "tight_change_share", 0),
        ([["1 06:00 07:00 A"], ["1 07:15 09:00 A"]], "buses_left_alone", 0),
        ([["1 06:00 07:00 A"], ["1 07:16 09:00 A"]], "buses_left_alone", 1),
        ([["1 06:00 07:00 D"], ["1 07:16 09:00 D"]], "buses_left_alone", 0),
        ([], "pieces_per_duty", None),
    ],
)
def test_at_the_thresholds(duties, key, value):
    assert measure(*duties)[key] == value


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """Under a book that says nothing of pieces."""
    out = tmp_path_factory.mktemp("workability") / "plan"
    flags = ("--date", "2026-04-19", "--rules", "metro", "--generations", 0, "--jobs", 1)
    printed = run("plan", TOWN, *flags, "--skip", "workbook,tods,gtfs", "--out", out).output
    return out, printed, summary(out)["day_types"][0]


def test_every_output_has_the_same_figures(planned):
    out, printed, day = planned
    shown = [figure.show(day["workability"]) for figure in FIGURES]
    assert [day["name"], *shown] in [line.split() for line in printed.splitlines()]
    card = (out / "report.html").read_text(encoding="utf-8").split('id="workability"')[1].split("</table>")[0]
    assert re.findall(r"<td[^>]*>([^<]*)", card) == shown
    [compared] = json.loads(run("compare", out, out, "--json").stdout)["days"]
    assert compared["before"]["workability"] == compared["after"]["workability"] == day["workability"]
    assert re.search(rf"pieces a duty +{shown[0]} +{shown[0]}", run("compare", out, out).output)


def test_an_independent_scorer_agrees(planned, shared):
    out, _, day = planned
    if not (shared / "tools/score_workability.py").exists():
        pytest.skip("the scorer is not beside the checkout")
    program = (
        "import json, pathlib, sys, score_workability as scorer;"
        "print(json.dumps(scorer.plan_figures(pathlib.Path(sys.argv[1]))[0]))"
    )
    printed = subprocess.check_output([sys.executable, "-B", "-c", program, out], cwd=shared / "tools")
    scored = json.loads(printed)[day["name"]]
    expected = [scored[key] for key in ("pieces", "three", "four", "short", "tight", "alone")]
    assert [day["workability"][figure.key] for figure in FIGURES] == pytest.approx(
        [round(x, 6) for x in expected]
    )
