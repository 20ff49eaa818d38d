"""The duties that can legally take some work."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from transit_crew.editing.advice.trials import CostChange, Trials, exchanged
from transit_crew.model.plans import Plan

__all__ = ["CostChange", "Targets", "find_targets"]


@dataclass(frozen=True)
class Targets:
    """Each change is that of the whole move, with the duty that gives the work."""

    duties: Mapping[str, CostChange]
    new: CostChange | None  # if the work is a legal duty by itself
    source: str  # what the giver would then break, or the lock that keeps the work; else empty


def find_targets(plan: Plan, day_name: str, task_ids: Iterable[str]) -> Targets:
    trials = Trials(plan, day_name)
    work = trials.find(task_ids)
    givers = trials.holders(work)
    if locked := [name for name in givers if name in trials.day.locks.duties]:
        return Targets({}, None, f"Duty {locked[0]} is locked. Unlock it first.")
    if trials.parts_locked_piece(work):
        return Targets({}, None, "This would part a locked piece. Unlock it first.")
    left = {name: trials.check(rest) for name in givers if (rest := exchanged(trials.work[name], work))}

    def change(taker: str | None) -> CostChange | None:
        own = () if taker is None else trials.work[taker]
        gained = exchanged(own, (), work)
        if gained == own or (taken := trials.legal(gained)) is None:
            return None
        old = [duty for name, duty in trials.duties.items() if name == taker or name in givers]
        return CostChange.between(old, [*taken, *(duty for name, duty in left.items() if name != taker)])

    broken = [
        f"Duty {name} would be illegal: {'; '.join(found.message.rstrip('.') for found in duty.violations)}."
        for name, duty in left.items()
        if duty.violations
    ]
    duties = {name: found for name in trials.unlocked if (found := change(name))}
    return Targets(duties, change(None), " ".join(broken))
