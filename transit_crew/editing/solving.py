"""Solves a part of a plan again, around all that is to stay."""

import logging
import os
from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta

from transit_crew.duties.numbering import Numbering, number_days, runs_to_number, with_run_numbers
from transit_crew.duties.search import Search, Start
from transit_crew.duties.solve import cut_duties
from transit_crew.editing.duties import set_duties, tasks_of_duties
from transit_crew.editing.locks import broken_locks
from transit_crew.editing.names import find_day, find_duty
from transit_crew.editing.roster import roster_settings, set_roster
from transit_crew.model.deadline import Deadline, Progress, Watcher, unwatched
from transit_crew.model.duties import Cut
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import DayPlan, Plan, Proof
from transit_crew.model.rosters import Roster
from transit_crew.rosters.mend import mend_roster

log = logging.getLogger(__name__)

_DUTIES_SHARE = 0.85  # of a time limit; the roster has the rest


def solve_again(
    plan: Plan,
    *,
    day: str | None = None,
    duties: Collection[str] | None = None,
    open_work: bool = True,
    search: Search,
    deadline: Deadline,
    watcher: Watcher = unwatched,
    mending: Deadline | None = None,
) -> Plan:
    """Cuts the work of these duties again, with the open work or without it, and mends the roster.

    By default it takes every duty that is neither locked nor waived. With no `day` and no duty named, it
    takes each day type in turn. With `mending`, the roster has that deadline of its own.
    """
    days = plan.days if day is None and not duties else (find_day(plan, day),)
    edited, left = plan, sum(len(one.case.tasks) for one in days)
    cutting = deadline.share(_DUTIES_SHARE if plan.roster and not mending else 1.0)
    for one in sorted(days, key=lambda one: len(one.case.tasks)):
        share, left = cutting.share(len(one.case.tasks) / max(left, 1)), left - len(one.case.tasks)
        chosen = _choose(plan, one, duties)
        edited = _solve_day(edited, one, chosen, search, share, _named(one, watcher), open_work=open_work)
    watcher(Progress("roster"))
    deadline = mending or deadline
    edited = _mend_roster(plan.roster, edited, search, deadline)
    if edited.roster and not all(violation.waiver for violation in edited.roster.violations):
        # Mending has changed a week's total that was waived, so what it kept for that waiver is free now.
        edited = _mend_roster(edited.roster, edited, search, deadline)
    return replace(edited, previous=plan)


def _named(day: DayPlan, watcher: Watcher) -> Watcher:
    return lambda progress: watcher(replace(progress, stage=f"duties, {day.name}"))


def _waived_dates(plan: Plan) -> set[tuple[str, date]]:
    """The drivers and dates whose work a waiver rests on."""
    waived = [v for v in plan.roster.violations if v.waiver] if plan.roster else []
    return {(v.driver_id, v.date + timedelta(days)) for v in waived for days in (-1, 0, 1)}


def _choose(plan: Plan, day: DayPlan, duty_ids: Collection[str] | None) -> set[str]:
    if duty_ids is None:
        dates, worked = _waived_dates(plan), plan.roster.assignments if plan.roster else ()
        waived = {a.duty.duty_id for a in worked if a.day_type == day.name and (a.driver_id, a.date) in dates}
        waived |= {d.duty_id for d in day.cut.duties if d.violations and all(v.waiver for v in d.violations)}
        return {duty.duty_id for duty in day.cut.duties} - day.locks.duties - waived
    chosen = {find_duty(day, duty_id).duty_id for duty_id in duty_ids}
    if locked := sorted(chosen & day.locks.duties):
        raise InputError(
            *(Fault(f"{day.name}: duty {d} is locked", remedy="Unlock it first") for d in locked)
        )
    return chosen


def _solve_day(
    plan: Plan,
    day: DayPlan,
    chosen: set[str],
    search: Search,
    deadline: Deadline,
    watcher: Watcher,
    *,
    open_work: bool,
) -> Plan:
    if not chosen and not (open_work and day.cut.leftovers):
        return plan
    old, start = tasks_of_duties(day), _make_start(day, chosen, open_work=open_work)
    cut = cut_duties(day.case, plan.inputs.book, search, deadline, watcher, start=start)
    if series := Numbering.model_validate(plan.inputs.settings.get("numbering", {})).runs:
        [numbers] = number_days(series, [runs_to_number(day.case, cut, old.keys())], "run")
        cut = with_run_numbers(cut, numbers)
    found = {duty.duty_id: duty.task_ids for duty in cut.duties}
    duties = {name: found.get(name, ()) if name in chosen else ids for name, ids in old.items()}
    duties |= {name: ids for name, ids in found.items() if name not in old}
    if cut.lower_bound is not None:
        day = replace(day, proof=Proof(cut.lower_bound, frozenset(left.task_id for left in cut.leftovers)))
    reasons = (*day.cut.leftovers, *(left for left in cut.leftovers if left.task_id not in start.left_out))
    searched = replace(
        day.cut, leftovers=reasons, stopped=cut.stopped, history=cut.history, statistics=cut.statistics
    )
    # With no roster, so that a cut which is not taken lapses no driver's waiver.
    solved = set_duties(replace(plan, roster=None).with_day(replace(day, cut=searched)), day.name, duties)
    if broken := list(broken_locks(day, solved.day(day.name), {})):
        raise RuntimeError(f"Solving again changed {broken[0]}, which is locked. This is a bug.")
    if _rank(solved.day(day.name).cut, day) >= _rank(day.cut, day):
        log.info("%s: no better duties were found, so they stay as they are.", day.name)
        return set_duties(plan.with_day(day), day.name, old)
    return set_duties(plan.with_day(replace(day, cut=searched)), day.name, duties)


def _make_start(day: DayPlan, chosen: set[str], *, open_work: bool) -> Start:
    """The search sees only legal duties. Another that is to stay is hidden from it, with its tasks."""
    twice = set(day.cut.overcovered)
    fixed = [duty for duty in day.cut.duties if duty.duty_id not in chosen]
    hidden = [duty for duty in fixed if duty.violations or not twice.isdisjoint(duty.task_ids)]
    left_out = {task_id for duty in hidden for task_id in duty.task_ids}
    left_out |= set() if open_work else {leftover.task_id for leftover in day.cut.leftovers}
    locked = {duty.duty_id for duty in fixed} - {duty.duty_id for duty in hidden}
    duties = tasks_of_duties(day) | {duty.duty_id: () for duty in hidden}
    return Start(duties, frozenset(locked), 0.0, frozenset(left_out), tuple(sorted(day.locks.pieces)))


def _rank(cut: Cut, day: DayPlan) -> tuple[int, int, int, float]:
    """Legal comes first, then covered, then within the limits on the whole cut, then cheap."""
    broken = len(cut.overcovered) + sum(not v.waiver for duty in cut.duties for v in duty.violations)
    left = (day.case.tasks[day.case.index[leftover.task_id]] for leftover in cut.leftovers)
    return broken, sum(task.end - task.start + 1 for task in left), len(cut.unmet), round(cut.cost, 6)


def _mend_roster(old: Roster | None, edited: Plan, search: Search, deadline: Deadline) -> Plan:
    if old is None or edited.roster is None:
        return edited
    roster = mend_roster(
        old,
        edited.roster.problem,
        edited.inputs.book.roster,
        roster_settings(edited),
        deadline,
        seed=search.seed,
        jobs=search.jobs or os.cpu_count() or 1,
        kept=_waived_dates(edited),
    )
    # Mending has checked and totalled every driver. Only waivers are left to judge.
    return set_roster(edited, roster, {violation.driver_id for violation in roster.violations})
