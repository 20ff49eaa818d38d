"""Splitting a roster into parts that share no driver."""

from collections.abc import Mapping
from dataclasses import dataclass

from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Driver, RosterProblem, Worked


@dataclass(frozen=True)
class DepotWork:
    """The duties of one depot, or of all if some driver may work at any, and who may work them."""

    depot: str
    duties: Mapping[str, tuple[Duty, ...]]  # by day type, in order of sign-on
    drivers: tuple[Driver, ...]  # the named ones, or else those of the history
    history: Mapping[str, list[Worked]]  # by driver_id
    can_hire: bool
    group: str = ""  # of the book's `roster.groups`
    staff: tuple[Driver, ...] = ()  # the named drivers, even where the lines are not made for them


def split_by_depot(problem: RosterProblem) -> list[DepotWork]:
    day_types = sorted({name for name in problem.days.values() if name is not None})
    is_one_pool = any(not driver.depot for driver in problem.drivers or ())
    duties: dict[str, dict[str, list[Duty]]] = {}
    for name in day_types:
        for duty in sorted(problem.duties[name], key=lambda duty: (duty.sign_on, duty.sign_off)):
            depot = "" if is_one_pool else duty.depot
            duties.setdefault(depot, {day_type: [] for day_type in day_types})[name].append(duty)
    history: dict[str, list[Worked]] = {}
    for worked in sorted(problem.history, key=lambda worked: worked.date):
        history.setdefault(worked.driver_id, []).append(worked)
    drivers = _drivers_of(history, duties) if problem.drivers is None else problem.drivers
    return [
        DepotWork(
            depot,
            {name: tuple(day) for name, day in duties[depot].items()},
            own := tuple(driver for driver in drivers if is_one_pool or driver.depot == depot),
            history,
            can_hire=problem.drivers is None,
            staff=() if problem.drivers is None else own,
        )
        for depot in sorted(duties)
    ]


def _drivers_of(
    history: Mapping[str, list[Worked]], duties: Mapping[str, Mapping[str, list[Duty]]]
) -> list[Driver]:
    """Last period's drivers stay at their depot. Where it is not given, their last duty's id tells it."""
    depots = {duty.duty_id: depot for depot, days in duties.items() for day in days.values() for duty in day}
    if len(duties) == 1:
        return [Driver(driver_id, next(iter(duties))) for driver_id in sorted(history)]
    return [
        Driver(driver_id, past[-1].depot or depots.get(past[-1].duty_id, ""))
        for driver_id, past in sorted(history.items())
    ]
