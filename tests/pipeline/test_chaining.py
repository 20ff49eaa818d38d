"""Results and DataFrames pass from stage to stage."""

import json
import pickle
import tempfile
from dataclasses import replace

import pandas as pd
import pytest

import transit_crew as tc
from transit_crew.model.plans import Locks
from transit_crew.sample_feeds import TINY, TINY_DEPOTS, TOWN, TOWN_DEPOTS

STOP = {"generations": 0, "jobs": 1}


@pytest.fixture(scope="module")
def planned():
    return tc.plan(TINY, depots=TINY_DEPOTS, rules="metro", **STOP)


@pytest.fixture(scope="module")
def blocked():
    return tc.blocks(TINY, depots=TINY_DEPOTS, rules="metro")


@pytest.fixture(scope="module")
def town():
    return tc.blocks(TOWN, depots=TOWN_DEPOTS)


def trips_by(frame, column):
    trips = frame[frame["kind"] == "trip"]
    return {frozenset(group) for _, group in trips.groupby(column)["trip_id"]}


def test_the_chain_gives_the_plan_and_writes_no_file(planned, monkeypatch):
    monkeypatch.setattr(tempfile, "mkdtemp", None)
    cut = tc.cut(tc.blocks(TINY, depots=pd.read_csv(TINY_DEPOTS), rules="metro"), **STOP)
    rostered = tc.roster(cut, jobs=1)
    assert cut.summary["rules"] == "metro"
    pd.testing.assert_frame_equal(cut.duty_events, planned.duty_events.drop(columns="day_type"))
    pd.testing.assert_frame_equal(rostered.roster, planned.roster)
    assert [rostered.summary[key] for key in ("start", "end")] == [
        planned.summary["start"],
        planned.summary["end"],
    ]
    assert len(tc.roster(cut, weeks=2, jobs=1).roster) == 2 * len(planned.roster)


def test_frames_hold_what_the_files_do(planned, tmp_path):
    planned.write(tmp_path)
    for name in ("blocks", "tasks", "duties", "duty_tasks", "duty_events"):
        frame = getattr(planned, name).drop(columns="day_type")
        texts = dict.fromkeys(frame.columns.difference(frame.select_dtypes("number").columns), str)
        stored = pd.read_csv(tmp_path / f"days/weekday/{name}.csv", dtype=texts, keep_default_na=False)
        pd.testing.assert_frame_equal(frame, stored)


def test_a_changed_frame_does_not_look_saved(planned, blocked):
    for result, name in ((planned, "duties"), (planned, "roster"), (blocked, "tasks")):
        frame = getattr(result, name)
        frame.iloc[0, 1] = "changed"
        assert getattr(result, name).iloc[0, 1] != "changed"


def test_a_frame_can_still_be_stored_without_its_plan(planned):
    json.dumps(planned.tasks.attrs)
    assert b"DayPlan" not in pickle.dumps(planned.tasks)


def test_a_frame_of_tasks_knows_its_travel_or_is_given_it(planned, blocked):
    cost, tasks = planned.duties["cost"].sum(), blocked.tasks
    assert tc.cut(tasks.sort_values("end_time").copy(), **STOP).cost == pytest.approx(cost)
    assert tc.cut(planned, **STOP).cost == pytest.approx(cost)
    one = tasks[tasks["block_id"] == tasks["block_id"][0]]
    assert sorted(tc.cut(one, **STOP).duty_tasks["task_id"]) == sorted(one["task_id"])
    assert "do not fit their blocks" in tc.cut(one.iloc[1:], **STOP).summary["warnings"][0]

    bare = pd.DataFrame(tasks.to_dict("list"))
    with pytest.raises(tc.InputError, match="Give `travel`"):
        tc.cut(bare)
    links = [(k.from_place, k.to_place, k.seconds / 60) for k in blocked.days[0].case.travel]
    travel = pd.DataFrame(links, columns=["from_place", "to_place", "minutes"])
    cut = tc.cut(bare, travel=travel, rules="metro", **STOP)
    assert cut.cost == pytest.approx(cost)
    rostered = tc.roster(cut, start="2027-03-01", jobs=1)
    assert set(rostered.roster["date"]) == {f"2027-03-0{day}" for day in range(1, 6)}
    assert "no dates" in rostered.summary["warnings"][0]


def test_a_case_with_no_name_or_dates_is_rostered(blocked, tmp_path):
    case = blocked.days[0].case
    rostered = tc.roster(tc.cut(tc.Case(case.tasks, case.travel), **STOP), export=["calendars"], jobs=1)
    rostered.write(tmp_path)
    assert rostered.roster["date"].nunique() == 5 and tc.check(rostered, rostered.roster).is_clean


def test_one_of_several_day_types_is_cut_and_the_rest_are_named(town, tmp_path):
    from transit_crew.pipeline.commands.day_to_cut import choose_day
    from transit_crew.pipeline.project.settings import Project

    usual = choose_day(town._plan, Project())
    assert [day.name for day in usual.plan.days] == ["weekday"] and "only weekday" in usual.warnings[0]
    with pytest.raises(tc.InputError, match="Choose from weekday"):
        tc.cut(town, day="sundae")
    cut = tc.cut(town.tasks, day="sunday", **STOP)
    assert cut.case.tasks == next(day.case.tasks for day in town.days if day.name == "sunday")
    rostered = tc.roster(cut, jobs=1)
    assert set(rostered.roster["day_type"]) == {"sunday"}
    assert any("weekday, saturday was not cut" in warning for warning in rostered.summary["warnings"])
    rostered.write(tmp_path)
    checked = tc.check(town, cut.duty_tasks)
    assert checked.is_clean and "nothing for weekday, saturday" in checked.summary["warnings"][0]


def test_check_takes_duties_in_every_form(planned):
    trips = planned.duty_events.query("kind == 'trip'")[["duty_id", "trip_id"]]
    for duties in (None, planned, planned.duty_tasks, planned.duty_events, trips):
        checked = tc.check(planned, duties)
        assert (checked.is_clean, checked.summary["rules"]) == (True, "metro")
        assert checked.cost == pytest.approx(planned.duties["cost"].sum())
    assert tc.check(planned, trips.iloc[1:]).summary["uncovered"]
    assert tc.check(planned, pd.concat([trips, trips.iloc[:1].assign(duty_id="X")])).summary["overcovered"]
    [stray] = tc.check(planned, trips.replace({"A0900": "A0901"})).summary["unmatched"]
    assert "A0901" in stray
    with pytest.raises(tc.InputError, match="duty_id"):
        tc.check(planned, planned.tasks)


def test_check_takes_blocks(planned, blocked):
    for result in (planned, blocked):
        trips = result.blocks.query("kind == 'trip'")[["trip_id", "block_id"]]
        assert tc.check(result, result.blocks).is_clean and tc.check(result, trips).is_clean
        first = trips["block_id"].iloc[0]
        found = tc.check(result, trips.assign(block_id=first)).violations
        assert set(found.query("rule == 'blocks.overlap'")["block_id"]) == {first}
        with pytest.raises(tc.InputError, match="in no block"):
            tc.check(result, trips.iloc[1:])


def test_check_takes_a_roster(planned):
    assert tc.check(planned, planned.roster).is_clean
    assert tc.check(planned, tc.roster(planned, weeks=2, jobs=1).grid).is_clean
    found = tc.check(planned, planned.roster.assign(driver_id="Solo")).violations
    assert set(found["driver_id"]) == {"Solo"} and set(found["date"]) <= set(planned.roster["date"])
    short = tc.check(planned, planned.roster.iloc[1:])
    assert not short.is_clean and len(short.summary["roster"]["uncovered"]) == 1


def test_results_are_compared_and_cut_again(planned, blocked):
    [same] = tc.compare(planned, tc.cut(blocked, **STOP))["days"]
    assert (same["before"], same["changes"]["changed"]) == (same["after"], [])
    renamed = planned.duty_tasks.assign(duty_id=lambda frame: "R" + frame["duty_id"])
    assert tc.compare(planned, renamed)["rules"] == "metro"
    for existing in (planned, renamed):
        again = tc.plan(TINY, depots=TINY_DEPOTS, rules="metro", existing=existing, **STOP)
        assert again.summary["day_types"][0]["changes"]["unchanged"] == len(planned.duties)
        assert again.summary["inputs"]["existing"]["path"] is None
    assert set(again.duties["duty_id"]) == set(renamed["duty_id"])


def test_a_recut_keeps_the_duties_that_the_plan_has_locked(planned):
    [day] = planned.plan.days
    run = day.cut.duties[0].duty_id
    locks = Locks(frozenset({run}), blocks=frozenset({day.blocks[0].block_id}))
    plan = replace(planned.plan, days=(replace(day, locks=locks),))
    cut = tc.cut(plan, existing=plan, **STOP)
    assert cut.summary["changes"]["locked"] == [run]
    assert "not those on pieces and blocks" in cut.summary["warnings"][-1]
    short = tc.cut(
        plan, existing=plan, rules={"extends": "metro", "limits": {"spread": {"max": 150}}}, **STOP
    )
    assert any(f"{run} is no longer locked" in warning for warning in short.summary["warnings"])


def test_blocks_may_be_given_as_a_table(blocked, tmp_path):
    trips = blocked.blocks.query("kind == 'trip'")[["trip_id", "block_id"]]
    trips.loc[trips["trip_id"].isin(["A1200", "B1230"]), "block_id"] = "late"
    trips.to_csv(tmp_path / "mine.csv", index=False)
    for table in (trips, tmp_path / "mine.csv", str(tmp_path / "mine.csv")):
        kept = tc.blocks(TINY, depots=TINY_DEPOTS, blocks=table)
        assert frozenset({"A1200", "B1230"}) in trips_by(kept.blocks, "block_id")
        assert kept.summary["inputs"]["blocks"]["sha256"]
    again = tc.plan(TINY, depots=TINY_DEPOTS, blocks=kept, **STOP)
    assert trips_by(again.blocks, "block_id") == trips_by(kept.blocks, "block_id")
    assert "2 trips are in no block" in tc.blocks(TINY, blocks=trips.iloc[2:]).summary["warnings"][0]
    for table, message in (
        (trips.replace({"A0900": "A0901"}), "unknown trip"),
        (pd.concat([trips, trips.iloc[:1].assign(block_id="X")]), "is in block"),
        ("rebuilt", "keep, rebuild or optimise"),
    ):
        with pytest.raises(tc.InputError, match=message):
            tc.blocks(TINY, blocks=table)


def test_blocks_give_a_feed(blocked):
    trips = blocked.feed().trips.assign(kind="trip")
    assert trips_by(trips, "block_id") == trips_by(blocked.blocks, "vehicle_id")


def test_a_wrong_type_is_told_what_is_accepted(planned, blocked):
    calls = (tc.cut, tc.roster, tc.check, lambda x: tc.check(planned, x), lambda x: tc.compare(x, planned))
    for call in (*calls, lambda x: tc.plan(TINY, existing=x), lambda x: tc.plan(TINY, rules=x)):
        with pytest.raises(TypeError, match=r"takes .*, not int"):
            call(7)
    with pytest.raises(tc.InputError, match="`cut` first"):
        tc.roster(blocked)
    with pytest.raises(tc.InputError, match="no duties of its own"):
        tc.check(blocked.days[0].case)


def test_reprs_are_short(planned, blocked):
    things = (planned, planned.plan, planned.rules, blocked, tc.check(planned), tc.cut(blocked, **STOP))
    assert max(len(repr(thing)) for thing in things) < 100
