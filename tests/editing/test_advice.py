"""Advice is tested against what the edits really do."""

from dataclasses import replace

import pytest

from transit_crew import edits
from transit_crew.editing.advice.carrying import carry, similar_days
from transit_crew.editing.advice.roster_moves import line_targets, roster_targets, swap_line_day
from transit_crew.editing.advice.suggestions import suggest
from transit_crew.editing.advice.targets import find_targets
from transit_crew.editing.apply import apply_edits
from transit_crew.editing.duties import set_duties, tasks_of_duties
from transit_crew.model.errors import InputError
from transit_crew.rosters.rota_figures import measure_rota

DAY, TWIN = "weekday", "twin"


@pytest.fixture
def plan(week):
    """With no roster, and a twin of the weekday whose tasks have other ids."""
    day = week.day(DAY)
    tasks = [replace(task, task_id=f"x{task.task_id}") for task in day.case.tasks]
    case = day.case.with_work(day.blocks, tasks)
    twin = replace(day, name=TWIN, dates=day.dates[:1], case=case, cut=replace(day.cut, duties=()))
    both = replace(week, roster=None, days=(*week.days, twin), inputs=replace(week.inputs))
    return set_duties(both, TWIN, {run: [f"x{t}" for t in ids] for run, ids in tasks_of_duties(day).items()})


def duties(plan, day=DAY):
    return plan.day(day).cut.duties


def change(old, new):
    def more(key):
        return sum(getattr(d, key) for d in duties(new)) - sum(getattr(d, key) for d in duties(old))

    return pytest.approx((more("cost"), more("earned")))


def assert_twins(plan):
    ours, theirs = (tasks_of_duties(plan.day(name)) for name in (DAY, TWIN))
    assert {run: tuple(f"x{t}" for t in ids) for run, ids in ours.items()} == theirs


def test_targets_are_the_moves_that_leave_the_taker_legal(plan):
    plan, seen = apply_edits(plan, edits.Lock(duty=duties(plan)[-1].duty_id, day=DAY)), 0
    for giver in duties(plan)[:6]:
        for work in (giver.task_ids[:1], giver.task_ids[-2:], giver.task_ids):
            found, expected = find_targets(plan, DAY, work), {}
            for name in {duty.duty_id for duty in duties(plan)[:-1]} - {giver.duty_id}:
                moved = apply_edits(plan, edits.MoveWork(work, name, day=DAY))
                broken = {violation.subject for violation in moved.violations}
                assert bool(found.source) == (giver.duty_id in broken)
                if name not in broken:
                    expected[name] = change(plan, moved)
            assert {name: (x.cost, x.pay) for name, x in found.duties.items()} == expected
            seen += len(expected)
    assert seen


def test_locked_work_has_no_targets_and_no_suggestions(plan):
    duty = duties(plan)[0]
    for lock in (edits.Lock(duty=duty.duty_id, day=DAY), edits.Lock(piece=duty.task_ids[:2], day=DAY)):
        locked = apply_edits(plan, lock)
        found = find_targets(locked, DAY, duty.task_ids[:1])
        assert (found.duties, found.new) == ({}, None)
        assert "locked" in found.source
        assert not suggest(locked, DAY, task_ids=duty.task_ids[:1])


def test_suggestions_are_legal_and_cost_what_they_say(plan):
    work = duties(plan)[0].task_ids[:2]
    opened = apply_edits(plan, edits.MoveWork(work, None, day=DAY))
    for start, asked in (
        (plan, {"task_ids": work}),
        (opened, {"task_ids": work}),
        (apply_edits(plan, edits.MoveWork(work, duties(plan)[-1].duty_id, day=DAY)), None),
    ):
        assert asked or start.violations
        found = suggest(start, DAY, **(asked or {"duty_id": duties(plan)[-1].duty_id}))
        assert 1 <= len(found) <= 5
        for suggestion in found:
            mended = apply_edits(start, *suggestion.edits)
            assert not mended.violations
            assert (suggestion.cost, suggestion.pay) == change(start, mended)
        assert not apply_edits(start, *found[0].edits).day(DAY).cut.leftovers


def test_edits_carry_to_a_day_with_other_ids(plan):
    assert (similar_days(plan, DAY), similar_days(plan, TWIN)) == ([TWIN], [])
    a, b, c = duties(plan)[:3]
    records = [
        edits.SwapWork(a.task_ids[-1:], b.task_ids[-1:], day=DAY),
        edits.DeleteDuty(c.duty_id, day=DAY),
        edits.NewDuty(c.task_ids[:2], day=DAY),
        edits.MoveWork(c.task_ids[2:], b.duty_id, day=DAY),
        edits.RenameDuty(a.duty_id, "early", day=DAY),
        edits.Lock(duty="early", day=DAY),
    ]
    after = apply_edits(plan, *records)
    carried, notes = carry(plan, after, DAY, records)
    assert notes == ["Carried to twin."]
    done = apply_edits(after, *carried)
    assert_twins(done)
    assert done.day(TWIN).locks.duties == {"early"}


def test_a_trip_moves_on_the_similar_day_too(plan):
    trip = next(leg.trip_id for leg in plan.day(DAY).blocks[0].legs if leg.trip_id)
    record = edits.MoveTrip(trip, None, day=DAY)
    after = apply_edits(plan, record)
    done = apply_edits(after, *carry(plan, after, DAY, [record])[0])
    assert done.day(TWIN).blocks == done.day(DAY).blocks != plan.day(DAY).blocks


@pytest.mark.parametrize("cause", ["differs", "is locked"])
def test_what_cannot_carry_is_named(plan, cause):
    a, b = duties(plan)[:2]
    there = {
        "differs": edits.MoveWork(f"x{b.task_ids[-1]}", None, day=TWIN),
        "is locked": edits.Lock(duty=b.duty_id, day=TWIN),
    }
    before, record = apply_edits(plan, there[cause]), edits.MoveWork(a.task_ids[0], b.duty_id, day=DAY)
    carried, [note] = carry(before, apply_edits(before, record), DAY, [record])
    assert not carried
    assert note.startswith("Not carried to twin")
    assert f"{b.duty_id} {cause}" in note


def test_roster_targets_are_the_assignments_that_break_nothing(week):
    item = week.roster.assignments[len(week.roster.assignments) // 3]
    found = roster_targets(week, item.date, item.duty.duty_id)
    assert {objection is None for objection in found.values()} == {True, False}
    for driver, objection in found.items():
        edited = apply_edits(week, edits.Assign(item.date, item.duty.duty_id, driver))
        assert bool(edited.violations) == bool(objection)
        assert measure_rota(edited.roster, week.inputs.book.roster).items() <= edited.roster.figures.items()


def test_lines_swap_a_day(week):
    lines = {line.line_id: line for line in week.roster.lines}
    line = next(line for line in lines.values() if line.days[2])
    for other, objection in line_targets(week, line.line_id, 2).items():
        edited = apply_edits(week, *swap_line_day(week, line.line_id, 2, other))
        now = {x.line_id: x.days[2] for x in edited.roster.lines}
        assert (now[other], now[line.line_id]) == (line.days[2], lines[other].days[2])
        assert bool(edited.violations) == bool(objection)
    with pytest.raises(InputError, match="itself"):
        swap_line_day(week, line.line_id, 2, line.line_id)
