"""Which old day type and which old run each new one takes the place of."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from transit_crew.model.existing import ExistingDuties
from transit_crew.model.plans import DayPlan
from transit_crew.model.tasks import Case, Task


def pair_days(old: Sequence[DayPlan], new: Sequence[DayPlan]) -> list[tuple[DayPlan | None, DayPlan | None]]:
    """A day type that was split, or joined to another, is in more than one pair."""
    pairs: list[tuple[DayPlan | None, DayPlan | None]] = [(_partner(day, old), day) for day in new]
    taken = {day.name for day, _ in pairs if day}
    pairs += [(day, _partner(day, new)) for day in old if day.name not in taken]
    return sorted(pairs, key=lambda pair: next(min(d.case.weekdays, default=0) for d in pair[::-1] if d))


def _partner(day: DayPlan, others: Sequence[DayPlan]) -> DayPlan | None:
    """By name, else by dates, else by weekdays and trips. A Saturday is no stand-in for a Sunday."""
    own = _marks_of(day.case)

    def likeness(other: DayPlan) -> tuple[bool, int, bool, float]:
        theirs = _marks_of(other.case)
        share = len(own & theirs) / max(len(own | theirs), 1)
        weekdays = day.case.weekdays, other.case.weekdays
        is_alike = bool(weekdays[0] & weekdays[1]) or (
            share > 0.5 and all(min(each, default=0) < 5 for each in weekdays)
        )
        return other.name == day.name, len(set(day.dates) & set(other.dates)), is_alike, share

    best = max(others, key=likeness, default=None)
    return best if best and any(likeness(best)[:3]) else None


def _marks(case: Case, task: Task) -> Iterator[object]:
    """What a task is known by in another plan, the surest first."""
    yield task.block_id, task.start, task.end, task.start_place, task.end_place
    trips = case.trips_of(task)
    yield from ((leg.trip_id, task.start_place, task.end_place) for leg in trips)
    yield task.start, task.end, task.start_place, task.end_place
    yield from ((leg.trip_id,) for leg in trips)
    yield from ((leg.route, leg.start, leg.start_place) for leg in trips)


def _marks_of(case: Case) -> set[tuple[int, str, str]]:
    legs = [leg for block in case.blocks for leg in block.legs if leg.trip_id]
    return {(each.start, each.start_place, each.end_place) for each in legs or case.tasks}


def lay_runs(old: DayPlan, case: Case) -> ExistingDuties:
    """Give each task to the old run that had it, or its trip."""
    owners: dict[object, str] = {}
    for duty in old.cut.duties:
        for task in duty.tasks:
            for mark in _marks(old.case, task):
                owners.setdefault(mark, duty.duty_id)
    duties: dict[str, tuple[int, ...]] = {}
    for position, task in enumerate(case.tasks):
        if run := next((owners[mark] for mark in _marks(case, task) if mark in owners), None):
            duties[run] = (*duties.get(run, ()), position)
    changed = frozenset(
        duty.duty_id for duty in old.cut.duties if len(duties.get(duty.duty_id, ())) != len(duty.tasks)
    )
    return ExistingDuties(duties, changed=changed)


def list_changes(case: Case, before: ExistingDuties, after: Mapping[str, Sequence[int]]) -> dict[str, Any]:
    """Duties are paired by their work, whatever their numbers: each with the one that shares most of it."""
    intact = {frozenset(tasks): run for run, tasks in before.duties.items() if run not in before.changed}
    same: dict[str, str] = {}
    for run, tasks in after.items():
        if frozenset(tasks) in intact:
            same[run] = intact.pop(frozenset(tasks))
    old = dict.fromkeys([*before.duties, *sorted(before.changed)])
    for run in same.values():
        del old[run]

    def length(task: int) -> int:
        return max(case.tasks[task].end - case.tasks[task].start, 1)

    owner = {task: run for run, tasks in before.duties.items() if run in old for task in tasks}
    shared: Counter[tuple[str, str]] = Counter()
    for run in after:
        for task in after[run] if run not in same else ():
            if task in owner:
                shared[run, owner[task]] += length(task)
    changed: dict[str, dict[str, Any]] = {}
    for (run, was), seconds in shared.most_common():
        if run not in changed and was in old:
            del old[was]
            kept = round(seconds / sum(map(length, after[run])), 3)
            changed[run] = {"before": was, "after": run, "share_kept": kept}
    return {
        "unchanged": [run for run, was in same.items() if run == was],
        "renumbered": [{"before": was, "after": run} for run, was in same.items() if run != was],
        "changed": [changed[run] for run in after if run in changed],
        "added": [run for run in after if run not in same and run not in changed],
        "removed": list(old),
    }
