"""Separate rotas: splitting a depot's duties, drivers and old lines by the book's groups."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from transit_crew.model.rosters import Driver, Line, RosterProblem
from transit_crew.rosters.search.depot_work import DepotWork, split_by_depot
from transit_crew.rosters.totals import FULL_TIME, contract_minutes
from transit_crew.rules.schema.roster import RosterRules


def split_by_group(problem: RosterProblem, rules: RosterRules) -> list[DepotWork]:
    """By depot, and then by group."""
    works = split_by_depot(problem)
    return [part for work in works for part in _split(problem, work, rules)] if rules.groups else works


def lines_of_group(lines: Sequence[Line], work: DepotWork, rules: RosterRules) -> tuple[Line, ...]:
    """Without the depot's lines of other groups."""
    if not rules.groups:
        return tuple(lines)
    groups = _group_lines(lines, rules)
    return tuple(line for line in lines if line.depot != work.depot or groups[line.line_id] == work.group)


def _group_lines(lines: Sequence[Line], rules: RosterRules) -> dict[str, str]:
    """By line_id. A line without work is in the group of the line before it."""
    groups, group = {}, ""
    for line in lines:
        counts = Counter(rules.group_of(day[1]) for day in line.days if day)
        groups[line.line_id] = group = max(counts, key=counts.__getitem__, default=group)
    return groups


def _split(problem: RosterProblem, work: DepotWork, rules: RosterRules) -> Iterator[DepotWork]:
    parts = {
        group: {
            name: tuple(d for d in day if rules.group_of(d) == group) for name, day in work.duties.items()
        }
        for group in ("", *rules.groups)
    }
    dates = Counter(problem.days.values())
    sizes = {
        group: sum(dates[name] * len(day) for name, day in days.items()) for group, days in parts.items()
    }
    seats = _seat_drivers(problem, work, {group: size for group, size in sizes.items() if size}, rules)
    for group, drivers in seats.items():
        own = tuple(driver for driver in work.drivers if driver in drivers)
        yield replace(work, duties=parts[group], drivers=own, group=group, staff=() if work.can_hire else own)


def _seat_drivers(
    problem: RosterProblem, work: DepotWork, sizes: Mapping[str, int], rules: RosterRules
) -> dict[str, set[Driver]]:
    """A driver stays in the group of before. Others go by their contract, and then where most is to do."""
    by_duty = {duty.duty_id: rules.group_of(duty) for day in work.duties.values() for duty in day}
    before = {name: by_duty.get(past[-1].duty_id) for name, past in work.history.items()}
    by_line = _group_lines(problem.old_lines, rules)
    before |= {name: by_line.get(line_id) for line_id, name in problem.old_holders.items()}
    seats: dict[str, set[Driver]] = {group: set() for group in sizes}
    has_contracts = any(driver.weekly_hours is not None for driver in work.drivers)

    def misfit(driver: Driver, group: str) -> tuple[bool, float, float]:
        guarantee = rules.guarantee_of(group)
        hours = guarantee if guarantee != rules.guarantee else guarantee or FULL_TIME
        distance = abs(contract_minutes(driver, rules) - hours) * has_contracts
        return group != before.get(driver.driver_id), distance, len(seats[group]) / sizes[group]

    for driver in sorted(work.drivers, key=lambda driver: before.get(driver.driver_id) not in sizes):
        seats[min((misfit(driver, group), group) for group in sizes)[1]].add(driver)
    return seats
