"""Why a duty is open: what keeps each of the drivers from working it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Assignment, Driver, OpenDuty, Roster
from transit_crew.rosters.checking.checker import RosterChecker

_MOST_TRIED = 3  # free drivers who are put through the checker for each open duty


def explain_open_duties(roster: Roster, checker: RosterChecker) -> Iterator[OpenDuty]:
    taken = {(item.date, item.duty.duty_id) for item in roster.assignments}
    drivers = roster.drivers if roster.problem.drivers is None else roster.problem.drivers
    for day in roster.dates:
        left = [duty for duty in roster.problem.duties_on(day) if (day, duty.duty_id) not in taken]
        if not left:
            continue
        day_type = str(roster.problem.days[day])
        obstacles = [(driver, _obstacle(roster, checker, driver, day)) for driver in drivers]
        for duty in left:
            yield OpenDuty(day, day_type, duty, _explain(roster, checker, obstacles, day, day_type, duty))


def _obstacle(roster: Roster, checker: RosterChecker, driver: Driver, day: date) -> str:
    """What keeps a driver from any duty on this date."""
    work, week = roster.by_driver.get(driver.driver_id, {}), checker.period.week_of(day)
    if day in driver.absent:
        return "absent"
    if day in work:
        return "on another duty"
    if sum(0 <= (other - week).days < 7 for other in work) >= checker.rules.max_duties_per_week:
        return "with a full week"
    return ""


def _explain(
    roster: Roster,
    checker: RosterChecker,
    obstacles: Sequence[tuple[Driver, str]],
    day: date,
    day_type: str,
    duty: Duty,
) -> str:
    item = Assignment(day, "", day_type, duty)
    if alone := checker.check_alone(item):
        return f"No driver may work it. {alone[0].message} ({alone[0].rule})"
    routes, vehicles = roster.problem.needs(day_type, duty)
    at_depot = [(driver, why) for driver, why in obstacles if driver.depot in ("", duty.depot)]
    if not at_depot:
        return f"Depot {duty.depot} has no driver."
    able = [
        (driver, why)
        for driver, why in at_depot
        if (not driver.routes or routes <= driver.routes)
        and (not driver.vehicles or vehicles <= driver.vehicles)
    ]
    if not able:
        return f"No driver of its depot is qualified for all of: {', '.join(sorted(routes | vehicles))}."
    counts = Counter(why for _, why in able if why)
    if free := [driver for driver, why in able if not why]:
        rules = {
            violation.rule
            for driver in free[:_MOST_TRIED]
            for violation in checker.check_driver(
                driver, [*roster.by_driver.get(driver.driver_id, {}).values(), item]
            )[:1]
        }
        held_by = f"held back by a rule ({', '.join(sorted(rules))})" if rules else "free but not fitted in"
        counts[held_by] = len(free)
    listed = ", ".join(f"{count} {why}" for why, count in counts.most_common())
    return f"Too few drivers. Of the {len(able)} who could work it: {listed}."
