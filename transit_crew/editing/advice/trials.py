"""Tries other work in a day's duties, without making a plan of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from transit_crew.editing.names import find_day, find_work
from transit_crew.model.duties import Duty
from transit_crew.model.plans import Plan
from transit_crew.rules.checking.checker import check_duty

Positions = tuple[int, ...]  # of tasks in the day's case, rising


@dataclass(frozen=True)
class CostChange:
    """Of the duties that change, in the plan's unit. Penalties on the cut as a whole are not in it."""

    cost: float
    pay: float

    @classmethod
    def between(cls, old: Sequence[Duty], new: Sequence[Duty]) -> "CostChange":
        return cls(
            sum(duty.cost for duty in new) - sum(duty.cost for duty in old),
            sum(duty.earned for duty in new) - sum(duty.earned for duty in old),
        )


def exchanged(own: Positions, lost: Positions, gained: Positions = ()) -> Positions:
    return tuple(sorted(set(own).difference(lost).union(gained)))


class Trials:
    def __init__(self, plan: Plan, day_name: str) -> None:
        self.day, self._book = find_day(plan, day_name), plan.inputs.book
        self.case = self.day.case
        self.duties = {duty.duty_id: duty for duty in self.day.cut.duties}
        self.work = {name: self._positions(duty.task_ids) for name, duty in self.duties.items()}
        self.unlocked = [name for name in self.duties if name not in self.day.locks.duties]
        self._locked_pieces = [set(self._positions(piece)) for piece in self.day.locks.pieces]
        self._checked: dict[Positions, Duty] = {}

    def _positions(self, task_ids: Iterable[str]) -> Positions:
        return tuple(sorted(map(self.case.index.__getitem__, task_ids)))

    def find(self, task_ids: Iterable[str]) -> Positions:
        return self._positions(find_work(self.day, tuple(task_ids)))

    def task_ids(self, work: Positions) -> tuple[str, ...]:
        return tuple(self.case.tasks[position].task_id for position in work)

    def holders(self, work: Positions) -> list[str]:
        wanted = set(work)
        return [name for name, own in self.work.items() if not wanted.isdisjoint(own)]

    def parts_locked_piece(self, work: Positions) -> bool:
        return any(not piece.isdisjoint(work) and not piece.issubset(work) for piece in self._locked_pieces)

    def overlaps(self, work: Positions) -> bool:
        """No rule book lets a driver be on two buses at once, so the checker need not be asked."""
        tasks = self.case.tasks
        return any(tasks[b].start < tasks[a].end for a, b in pairwise(work))

    def check(self, work: Positions) -> Duty:
        if work not in self._checked:
            self._checked[work] = check_duty(self.case, self._book, work, events=False)
        return self._checked[work]

    def legal(self, *works: Positions) -> list[Duty] | None:
        """The duties of those that have any work, or None if one of them is illegal."""
        if any(map(self.overlaps, works)) or any(self.check(work).violations for work in works if work):
            return None
        return [self.check(work) for work in works if work]
