"""Finds the rules for a rota that cannot hold together."""

import math
from collections.abc import Iterator

from transit_crew.rules.schema.limits import Limit
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.rules.schema.rota import DAY_OFF, MOST_IN_A_ROW, WEEKENDS, WORK, order_kinds

# A key, and what is wrong with it.
Problems = Iterator[tuple[str, str]]


def list_names_used(
    roster: RosterRules, types: list[str]
) -> list[tuple[str, tuple[str, ...], str, list[str]]]:
    """Each key that names things, the names, what they must be, and those that there are."""
    kinds, what = list(roster.kinds), "kind of duty"
    uses = [(f"roster.in_a_row.{n}", (n,), what, [WORK, DAY_OFF, WEEKENDS, *kinds]) for n in roster.in_a_row]
    return [
        *uses,
        *(
            (f"roster.forbidden.{n}.days", s.days, what, [*kinds, DAY_OFF])
            for n, s in roster.forbidden.items()
        ),
        *((f"roster.groups.{n}.kinds", g.kinds or (), what, kinds) for n, g in roster.groups.items()),
        *((f"roster.groups.{n}.types", g.types or (), "duty type", types) for n, g in roster.groups.items()),
    ]


def find_rota_contradictions(roster: RosterRules) -> Problems:
    for name in sorted({WORK, DAY_OFF, WEEKENDS} & set(roster.kinds)):
        yield f"roster.kinds.{name}", "has a name that means something else in roster.in_a_row. Rename it"
    if len({start for _, start in order_kinds(tuple(roster.kinds.items()))}) < len(roster.kinds):
        yield "roster.kinds", "has two kinds that begin at the same time of day"
    if "" in roster.groups:
        yield "roster.groups", "has a group without a name"
    for name, limit in roster.in_a_row.items():
        yield from _in_ends(f"roster.in_a_row.{name}", limit, name == WEEKENDS)
    yield from _between_lengths(roster)


def _in_ends(key: str, limit: Limit, is_of_weekends: bool) -> Problems:
    for end in ("min", "max", "soft_min", "soft_max"):
        if (value := getattr(limit, end)) is None:
            continue
        if is_of_weekends and end.endswith("min"):
            yield f"{key}.{end}", "would make drivers work weekends. Give max or soft_max"
        elif value != int(value) or not 1 <= value <= MOST_IN_A_ROW:
            yield f"{key}.{end}", f"= {value:g} must be a whole number from 1 to {MOST_IN_A_ROW}"


def _between_lengths(roster: RosterRules) -> Problems:
    work, off = (roster.in_a_row.get(name, Limit()) for name in (WORK, DAY_OFF))
    a_week = roster.max_duties_per_week
    longest, key = min(
        (work.max or math.inf, "roster.in_a_row.work.max"),
        (roster.max_consecutive_days or math.inf, "roster.max_consecutive_days"),
        (2 * a_week if a_week < 7 else math.inf, "roster.max_duties_per_week"),
    )
    for name, limit in roster.in_a_row.items():
        if name not in (DAY_OFF, WEEKENDS) and (limit.min or 0) > longest:
            problem = f"= {limit.min:g}, but {key} allows {longest:g} working days in a row"
            yield f"roster.in_a_row.{name}.min", problem
    if off.max is None:
        return
    needs = {"roster.days_off_together": roster.days_off_together}
    if roster.free_weekends and roster.free_weekends.min:
        needs["roster.free_weekends.min"] = 2
    if roster.in_a_row.get(WEEKENDS, Limit()).max:
        needs["roster.in_a_row.weekends.max"] = 2
    for key, days in needs.items():
        if days > off.max:
            yield "roster.in_a_row.off.max", f"= {off.max:g}, but {key} needs {days} days off in a row"
