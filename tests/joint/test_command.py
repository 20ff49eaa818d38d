"""`--blocks optimise` from a feed to the files."""

import pytest

import transit_crew
from tests.commands import run, summary
from tests.pipeline.test_families import with_one_trip_less_on_monday
from transit_crew.model.families import run_differences
from transit_crew.sample_feeds import TINY, TOWN, TOWN_DEPOTS

QUICK = {
    "depots": TOWN_DEPOTS,
    "generations": 0,
    "skip": ["report", "workbook", "tods", "gtfs"],
    "vehicles": {"cost": {"per_vehicle": 300, "per_km": 1}},
}
SUNDAY = "2026-04-19"


@pytest.fixture(scope="module")
def optimised():
    return transit_crew.plan(TOWN, date=SUNDAY, blocks="optimize", **QUICK)


def test_the_summary_sets_the_two_side_by_side(optimised, tmp_path):
    [day] = optimised.summary["day_types"]
    joint = day["joint"]
    separate, together = joint["separate"], joint["together"]
    assert together["total"] == pytest.approx(
        day["cost"] + optimised.summary["totals"]["vehicle_cost"], abs=0.1
    )
    assert joint["lower_bound"] < together["total"] < separate["total"]
    assert joint["saving"] == pytest.approx(1 - together["total"] / separate["total"], abs=1e-6)
    assert day["lower_bound"] <= day["cost"]
    optimised.write(tmp_path / "plan")
    exported = run("export", tmp_path / "plan")
    assert "together" in exported.output
    assert "over all possible blocks" in exported.output
    assert summary(tmp_path / "plan")["day_types"][0]["joint"]["together"] == pytest.approx(together)


def test_locked_duties_and_their_blocks_stay():
    old = transit_crew.plan(TOWN, date=SUNDAY, blocks="keep", **QUICK)
    new = transit_crew.plan(
        TOWN, date=SUNDAY, blocks="optimise", existing=old, lock=["1", "5"], change_cost=0, **QUICK
    )
    before, after = ({duty.duty_id: duty for duty in each.plan.days[0].cut.duties} for each in (old, new))
    assert [after[run].events for run in ("1", "5")] == [before[run].events for run in ("1", "5")]
    held = {task.block_id for run in ("1", "5") for task in before[run].tasks}
    legs = [
        {b.block_id: b.legs for b in each.plan.days[0].blocks if b.block_id in held} for each in (old, new)
    ]
    assert legs[0] == legs[1]
    assert new.summary["day_types"][0]["joint"]["saving"] > 0


def test_a_high_price_on_change_keeps_the_runs(optimised):
    new = transit_crew.plan(
        TOWN, date=SUNDAY, blocks="optimise", existing=optimised, change_cost=1e4, seed=1, **QUICK
    )
    assert new.summary["day_types"][0]["changes"]["unchanged"] == len(optimised.plan.days[0].cut.duties)


def test_a_similar_day_keeps_the_optimised_runs(tmp_path):
    feed = with_one_trip_less_on_monday(tmp_path, 20)
    result = transit_crew.plan(feed, start=SUNDAY, weeks=2, blocks="optimise", **QUICK)
    assert all(day["joint"]["saving"] > 0 for day in result.summary["day_types"])
    assert 1 <= len(list(run_differences(result.plan))) <= 3


def test_numbered_blocks_are_those_that_the_duties_name():
    numbering = {"blocks": [{"first": 700}], "keep_feed_blocks": False}
    [day] = transit_crew.plan(
        TINY, date="2026-05-04", blocks="optimise", generations=0, numbering=numbering
    ).plan.days
    named = {event.block_id for duty in day.cut.duties for event in duty.events if event.block_id}
    assert named == {block.block_id for block in day.blocks} >= {"700"}


def test_the_blocks_command_optimises_too(tmp_path):
    done = run("blocks", TINY, "--blocks", "optimise", "--generations", 0, "--out", tmp_path / "blocks")
    assert "optimised for their drivers" in done.output
    assert (
        sum("is not set, so as the blocks" in line for line in summary(tmp_path / "blocks")["warnings"]) == 2
    )


def test_another_method_is_refused():
    with pytest.raises(transit_crew.InputError, match="only `ga` can optimise"):
        transit_crew.plan(TINY, blocks="optimise", method="tabu")
