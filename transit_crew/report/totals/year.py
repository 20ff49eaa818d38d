"""How often each day type runs in a year: as the user counts, or as the feed's calendar says."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from transit_crew.model.errors import Fault
from transit_crew.model.plans import Plan

_YEAR = 365
_CLOSED_ENDS = 6  # days by which a year's feed may fall short, as when it begins with a holiday
_GIVE_DAYS = "Give the days of each day type under [year] in the project file."


@dataclass(frozen=True)
class Year:
    """Without `dates` there is no year, and `note` says why."""

    dates: Mapping[str, float] = field(default_factory=dict)  # by day type
    # How many times each day type's figures count. An estimated date counts for more or less than one.
    weights: Mapping[str, float] = field(default_factory=dict)
    note: str = ""
    start: date | None = None  # if it is the feed's
    end: date | None = None
    estimated: int = 0  # dates whose service was not planned


def year_faults(days: Mapping[str, float], day_types: Collection[str]) -> list[Fault]:
    """A day type that is left out must not count as nothing unseen."""
    if not days:
        return []
    remedy = f"The planned dates have {', '.join(day_types)}. Choose others with --start and --weeks"
    faults = [
        Fault("`year` names a day type that is not planned", value=name, remedy=remedy)
        for name in days
        if name not in day_types
    ]
    if missing := [name for name in day_types if name not in days]:
        remedy = "Give the days of every day type, and 0 for one that is not to count"
        faults.append(Fault(f"`year` has no days for {', '.join(missing)}", remedy=remedy))
    return faults


def find_year(plan: Plan) -> Year:
    if days := plan.inputs.settings.get("year"):
        if faults := year_faults(days, [day.name for day in plan.days]):
            return Year(note=f"There are no totals for a year: {faults[0].problem}.")
        return Year(days, days, f"The year is the {sum(days.values()):g} days that are given under [year].")
    if not plan.calendar or not (plan.timetable or plan.other_dates):
        return Year(note="There are no totals for a year: the plan does not have the feed's calendar.")
    return _from_calendar(plan)


def _from_calendar(plan: Plan) -> Year:
    """From the plan's first date, or earlier if the feed ends too soon for that."""
    known = {**plan.other_dates, **{on: day.name for on, day in plan.calendar.items()}}
    names = {day.name for day in plan.days}
    services = plan.timetable.services if plan.timetable else {}
    seconds: Counter[str] = Counter()
    for trip in plan.timetable.trips if plan.timetable else ():
        seconds[trip.service_id] += trip.end - trip.start

    @cache
    def running(on: date) -> int:
        return sum(time for name, time in seconds.items() if name in services and services[name].runs_on(on))

    def has_service(ordinal: int) -> bool:
        on = date.fromordinal(ordinal)
        return known[on] is not None if on in known else not plan.timetable or running(on) > 0

    planned = min(plan.calendar).toordinal()
    near = range(max(planned - 2 * _YEAR, 1), min(planned + 2 * _YEAR, date.max.toordinal()) + 1)
    first, last = (next(filter(has_service, days)) for days in (near, reversed(near)))
    if last - first + 1 < _YEAR - _CLOSED_ENDS:
        span = f"{date.fromordinal(first)} to {date.fromordinal(last)}"
        return Year(
            note=f"There are no totals for a year: the feed has service only from {span}. {_GIVE_DAYS}"
        )
    start = max(first, min(planned, last - _YEAR + 1))
    year = [date.fromordinal(day) for day in range(start, min(start + _YEAR, near.stop))]
    served = [on for on in year if has_service(on.toordinal())]
    dates = Counter(name for on in served if (name := known.get(on)) in names and name)
    weights: dict[str, float] = dict(dates)
    note = f"The year is the feed's calendar from {year[0]} to {year[-1]}."
    if others := [on for on in served if known.get(on) not in names]:
        usual = {on: day.name for on, day in plan.calendar.items() if running(on)}
        if not usual:
            cause = f"the service of {len(others):,} of its dates was not planned"
            return Year(note=f"There are no totals for a year: {cause}. {_GIVE_DAYS}")
        for on in others:
            _, _, like = min((abs(running(p) - running(on)), p.weekday() != on.weekday(), p) for p in usual)
            dates[usual[like]] += 1
            weights[usual[like]] = weights.get(usual[like], 0) + running(on) / running(like)
        note += (
            f" It is an estimate: {len(others):,} of its {len(served):,} dates, first {others[0]}, have "
            "service that was not planned. Each counts as the nearest day type, scaled by its revenue hours."
        )
    return Year(dates, weights, note, year[0], year[-1], len(others))
