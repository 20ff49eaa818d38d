"""Finds the figures of a rule book that are in the wrong unit: hours for minutes, or minutes for money."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from transit_crew.rules.schema.contradictions import Contradiction

Path = tuple[str, ...]


class _Lengths(NamedTuple):
    hours_up_to: float  # no contract means so few minutes
    is_refused: bool  # read as minutes, it would let an illegal plan pass
    keys: str


_DUTY = "spread work paid platform driving"
_LENGTHS = [
    _Lengths(80, True, "roster.*weekly_paid.*min roster.*weekly_paid.*max"),
    _Lengths(24, True, "roster.min_rest roster.reduced_rest.min roster.reduced_rest.free_after_break"),
    _Lengths(96, True, "roster.weekly_rest.min roster.weekly_rest.reduced roster.hours.*.within"),
    _Lengths(1.5, True, "breaks.*.total breaks.*.one_part breaks.*.length breaks.*.reset"),
    _Lengths(1.5, True, "breaks.*.patterns.*"),
    _Lengths(4, True, "*limits.main_break.min *limits.other_breaks.min"),
    _Lengths(0.99, False, "breaks.*.min_part unpaid_rest.*part gaps.paid_part sign_o*.at_depot"),
    _Lengths(0.99, False, "sign_o*.elsewhere sign_o*.at.* gaps.report breaks.*.in_lieu lateness.*.minutes"),
    _Lengths(4, False, "gaps.*_from pieces.wait pieces.short_under unpaid_rest.*cap unpaid_rest.*margin"),
    _Lengths(8, False, "*.main_break.m?? *.other_breaks.m?? *.main_break.soft_* *.other_breaks.soft_*"),
    _Lengths(8, False, "*.spell.*min *.spell.*max *.stretch.*min *.stretch.*max"),
    _Lengths(24, False, " ".join(f"*[._]{name}.*{end}" for name in _DUTY.split() for end in ("min", "max"))),
    _Lengths(12, False, "breaks.*.max breaks.*.work_* breaks.*.first_by breaks.*.window breaks.*.*_over"),
    _Lengths(16, False, "*pay.guarantee *pay.*.after roster.four_day_from roster.long_days.*.over"),
    _Lengths(168, False, "roster.*guarantee roster.*.after roster.hours.*.max roster.*within"),
]


def flatten(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every single value with its path. A list's items are numbered."""
    if isinstance(value, Mapping | list | tuple) and value:
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from flatten(inner, (*path, str(key)))
    else:
        yield path, value


def find_hours(keys: Mapping[str, Any], *, refused: bool) -> list[Contradiction]:
    """The lengths that are plainly hours: those that are refused, or those that get a warning."""
    found = []
    for path, value in flatten(keys):
        key = ".".join(path)
        if not isinstance(value, float) or not value or key.startswith("roster.in_a_row."):
            continue
        rows = (row for row in _LENGTHS if any(fnmatchcase(key, pattern) for pattern in row.keys.split()))
        row = next((row for row in rows if value <= row.hours_up_to), None)
        if row and row.is_refused == refused:
            problem = f"= {value:g} looks like hours, but lengths of time are minutes"
            found.append(Contradiction(key, f"{problem}. For {value:g} h, write {value * 60:g}"))
    return found


def list_costs(keys: Mapping[str, Any]) -> dict[str, float]:
    """The figures that are money with a `pay.rate`, and minutes of pay without one."""
    return {
        ".".join(path): value
        for path, value in flatten(keys)
        if path and path[-1] in ("per_duty", "each", "penalty") and isinstance(value, float) and value
        if path[0] != "roster"
    }
