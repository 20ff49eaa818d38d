"""Repeats an edit of the commonest day of a family on the others, where the same work is there to change."""

import logging
import threading
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from transit_crew import edits
from transit_crew.editing import blocks, duties
from transit_crew.editing.apply import apply_edits
from transit_crew.editing.names import find_work
from transit_crew.editing.tasks import find_block
from transit_crew.edits import Edit, Work
from transit_crew.model.clock import format_time
from transit_crew.model.duties import Duty
from transit_crew.model.errors import InputError
from transit_crew.model.families import families, same_trips
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.tasks import Task


def similar_days(plan: Plan, day_name: str) -> list[str]:
    """Those of which this day type is the commonest. No edit changes them."""
    cache = plan.inputs.cache
    if "similar days" not in cache:
        cache["similar days"] = {family.commonest: family.others for family in families(plan.days)}
    return list(cache["similar days"].get(day_name, ()))


def carry(before: Plan, after: Plan, day_name: str, records: Sequence[Edit]) -> tuple[list[Edit], list[str]]:
    """The edits for the similar days, and sentences on them. A day gets all of the change, or none of it."""
    others = similar_days(before, day_name)
    own = [edit for edit in map(edits.validated, records) if _is_of_day(edit, day_name)]
    if not others or not own:
        return [], []
    carried, reached, refused = list[Edit](), [], dict[str, list[str]]()
    with _unlogged():
        # A roster refuses no change of duties, and following it takes most of an edit's time.
        steps = [replace(before, roster=None)]
        for edit in own[:-1]:
            steps.append(apply_edits(steps[-1], edit))
        days = [plan.day(day_name) for plan in (*steps, after)]
        for name in others:
            try:
                carried += _repeat(replace(after, roster=None), name, days, own)
                reached.append(name)
            except InputError as error:
                refused.setdefault(str(error).rstrip("."), []).append(name)
    notes = [f"Not carried to {', '.join(names)}: {cause}." for cause, names in refused.items()]
    return carried, [f"Carried to {', '.join(reached)}."] * bool(reached) + notes


def _is_of_day(edit: Edit, day_name: str) -> bool:
    is_dated = isinstance(edit, edits.Assign) or (isinstance(edit, edits.Waive) and edit.date is not None)
    return not is_dated and edit.day in (None, day_name)


@contextmanager
def _unlogged() -> Iterator[None]:
    """A waiver that lapses in a trial has not lapsed."""
    thread = threading.get_ident()

    def is_anothers(record: logging.LogRecord) -> bool:
        return record.thread != thread

    for log in (duties.log, blocks.log):
        log.addFilter(is_anothers)
    try:
        yield
    finally:
        for log in (duties.log, blocks.log):
            log.removeFilter(is_anothers)


def _repeat(plan: Plan, name: str, days: Sequence[DayPlan], records: Sequence[Edit]) -> list[Edit]:
    """`days` has the edited day before each record, and after the last."""
    key = f"trips of {days[0].name} on {name}"
    if key not in plan.inputs.cache:
        plan.inputs.cache[key] = same_trips(days[0], plan.day(name))
    trips, start, carried = plan.inputs.cache[key], plan.day(name), []
    for edit, here, result in zip(records, days, days[1:], strict=False):
        old = _Likeness(here, plan.day(name), trips)
        old.require_runs(_changed(here, result))
        carried.append(replace(old.translate(edit, result), day=name))
        plan = apply_edits(plan, carried[-1])
        changed = _changed(here, result) | _changed(old.there, plan.day(name))
        old.require_runs(changed)
        _Likeness(result, plan.day(name), trips).require_runs(changed, "would differ")
    _require_as_legal(days[-1], start, plan.day(name))
    return carried


def _runs(day: DayPlan) -> dict[str, Duty]:
    return {duty.duty_id: duty for duty in day.cut.duties}


def _changed(old: DayPlan, new: DayPlan) -> set[str]:
    a, b = _runs(old), _runs(new)
    return a.keys() ^ b.keys() | {run for run in a.keys() & b.keys() if a[run].tasks != b[run].tasks}


def _require_as_legal(here: DayPlan, old: DayPlan, new: DayPlan) -> None:
    known = {(v.duty_id, v.rule) for day in (here, old) for duty in day.cut.duties for v in duty.violations}
    for found in (v for duty in new.cut.duties for v in duty.violations if (v.duty_id, v.rule) not in known):
        raise InputError(f"run {found.duty_id} would be illegal there, as {found.message}")
    rules, had = {v.rule for v in here.block_violations}, {(v.block_id, v.rule) for v in old.block_violations}
    for fault in new.block_violations:
        if fault.rule not in rules and (fault.block_id, fault.rule) not in had:
            raise InputError(f"block {fault.block_id} would be illegal there: {fault.message}")
    limits = {v.rule for day in (here, old) for v in day.cut.unmet}
    for unmet in (v for v in new.cut.unmet if v.rule not in limits):
        raise InputError(f"there, {unmet.message}")


class _Likeness:
    """Finds on one day what is named on another. Runs keep their numbers; other ids may differ."""

    def __init__(self, here: DayPlan, there: DayPlan, trips: dict[str, str]) -> None:
        self.here, self.there, self._trips = here, there, trips
        self._ours, self._theirs = _runs(here), _runs(there)

    def _outline(self, day: DayPlan, task: Task) -> Hashable:
        trips = [leg.trip_id for leg in day.case.trips_of(task)]
        named = tuple(map(self._trips.get, trips) if day is self.here else trips)
        return task.start, task.end, task.start_place, task.end_place, task.depot, named

    def require_runs(self, runs: Iterable[str], verb: str = "differs") -> None:
        for run in sorted(runs):
            ours, theirs = (
                [self._outline(day, task) for task in found[run].tasks] if run in found else None
                for day, found in ((self.here, self._ours), (self.there, self._theirs))
            )
            if ours != theirs:
                raise InputError(f"run {run} {verb if theirs else 'does not work'} there")

    def _task(self, task_id: str) -> str:
        for run, duty in self._ours.items():
            if task_id in duty.task_ids:
                self.require_runs([run])
                return self._theirs[run].task_ids[duty.task_ids.index(task_id)]
        task, case = self.here.case.tasks[self.here.case.index[task_id]], self.there.case
        left = (case.tasks[case.index[leftover.task_id]] for leftover in self.there.cut.leftovers)
        outline = self._outline(self.here, task)
        like = [x for x in left if x.start == task.start and self._outline(self.there, x) == outline]
        like = [x for x in like if x.block_id == task.block_id] or like
        if len(like) != 1:
            when = format_time(task.start)
            raise InputError(f"the work of block {task.block_id} at {when} is not open there")
        return like[0].task_id

    def _work(self, work: Work) -> tuple[str, ...]:
        return tuple(map(self._task, find_work(self.here, work)))

    def _block(self, block_id: str) -> str:
        legs = find_block(self.here, block_id).legs
        wanted = [self._trips.get(leg.trip_id) for leg in legs if leg.trip_id]
        for block in self.there.blocks:
            if [leg.trip_id for leg in block.legs if leg.trip_id] == wanted:
                return block.block_id
        raise InputError(f"block {block_id} differs there")

    def translate(self, edit: Edit, result: DayPlan) -> Edit:
        """`result` is the first day after the edit."""
        match edit:
            case edits.MoveWork(work):
                return replace(edit, work=self._work(work))
            case edits.SwapWork(work, other):
                return replace(edit, work=self._work(work), other=self._work(other))
            case edits.NewDuty(work):
                return edits.NewDuty(self._work(work), min(_runs(result).keys() - self._ours.keys()))
            case edits.CutTask(task):
                return replace(edit, task=self._task(task))
            case edits.JoinTasks(first, second):
                return edits.JoinTasks(self._task(first), self._task(second))
            case edits.MoveTrip(trip, to):
                if trip not in self._trips:
                    raise InputError(f"trip {trip} does not run there")
                return edits.MoveTrip(self._trips[trip], to and self._block(to))
            case edits.SwapTails(block, other, at):
                return edits.SwapTails(self._block(block), self._block(other), at)
            case edits.Lock() | edits.Unlock() | edits.Waive():
                self.require_runs([edit.duty] if edit.duty else [])
                edit = replace(edit, block=edit.block and self._block(edit.block))
                if isinstance(edit, edits.Waive) or edit.piece is None:
                    return edit
                return replace(edit, piece=self._work(edit.piece))
        return edit
