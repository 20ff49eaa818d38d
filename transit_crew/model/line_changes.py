"""How one set of weekly lines differs from another."""

from collections.abc import Sequence
from dataclasses import dataclass

from transit_crew.model.rosters import Line, Roster
from transit_crew.model.runs import is_same_run


@dataclass(frozen=True)
class LineChange:
    line_id: str
    change: str  # "added", "removed", "days off", "runs" or "times"
    old: Line | None
    new: Line | None


def line_changes(old: Sequence[Line], new: Sequence[Line]) -> list[LineChange]:
    """Lines are paired by id. "times" is for the same runs, of which one has other hours or pay."""
    before, after = ({line.line_id: line for line in lines} for lines in (old, new))
    pairs = ((line_id, before.get(line_id), after.get(line_id)) for line_id in before | after)
    return [LineChange(line_id, change, a, b) for line_id, a, b in pairs if (change := _change(a, b))]


def count_line_changes(roster: Roster) -> dict[str, int]:
    """From its old lines. One that has other times for the same runs is unchanged."""
    kinds = [change.change for change in line_changes(roster.problem.old_lines, roster.lines)]
    changed, added = kinds.count("days off") + kinds.count("runs"), kinds.count("added")
    unchanged = len(roster.lines) - changed - added
    return {"unchanged": unchanged, "changed": changed, "added": added, "removed": kinds.count("removed")}


def _change(old: Line | None, new: Line | None) -> str:
    if old is None or new is None:
        return "added" if new else "removed"
    if [day is None for day in old.days] != [day is None for day in new.days]:
        return "days off"
    pairs = [(a[1], b[1]) for a, b in zip(old.days, new.days, strict=True) if a and b]
    if not all(is_same_run(a, b) for a, b in pairs):
        return "runs"
    hours = [[(d.sign_on, d.sign_off, round(d.paid_minutes, 2)) for d in pair] for pair in pairs]
    return "times" if any(a != b for a, b in hours) else ""
