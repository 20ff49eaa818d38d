"""The figures by which a works council reads a rota."""

from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

from transit_crew.model.rosters import Assignment, Driver, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.rules.schema.rota import DAY_OFF


class _DriverFigures(NamedTuple):
    free_weekends: list[bool]
    weekends_in_a_row: int
    single_days_off: int
    broken_days_off: int
    unmet: list[str]  # a rule for each miss


def measure_rota(roster: Roster, rules: RosterRules, known: dict[str, Any] | None = None) -> dict[str, float]:
    """Over the roster's dates and the drivers who work. The keys are those of summary.json.

    `known` remembers drivers' figures from call to call, so that only those with other work are measured.
    """
    problem, known = roster.problem, {} if known is None else known
    checker, named = RosterChecker(problem, rules), {d.driver_id: d for d in problem.drivers or ()}
    setting = rules, problem.dates, problem.timezone, problem.history
    last_setting, before = known.get("last", (None, {}))
    before, now = before if last_setting == setting else {}, {}
    for driver_id, by_date in roster.by_driver.items():
        if work := list(by_date.values()):
            driver, old = named.get(driver_id), before.get(driver_id)
            if old is None or old[0] != (driver, work):
                old = (driver, work), _measure_driver(checker, driver or Driver(driver_id), work)
            now[driver_id] = old
    known["last"] = setting, now
    drivers: list[_DriverFigures] = [figures for _, figures in now.values()]
    are_free = [is_free for figures in drivers for is_free in figures.free_weekends]
    unmet = Counter(rule for figures in drivers for rule in figures.unmet)
    return {
        "share_of_free_weekends": sum(are_free) / len(are_free) if are_free else 1.0,
        "most_weekends_in_a_row": max((figures.weekends_in_a_row for figures in drivers), default=0),
        "single_days_off": sum(figures.single_days_off for figures in drivers),
        "broken_days_off": sum(figures.broken_days_off for figures in drivers),
        "unmet_preferences": unmet.total(),
        **{f"unmet_{rule.removeprefix('roster.').replace('.', '_')}": unmet[rule] for rule in sorted(unmet)},
    }


def _measure_driver(checker: RosterChecker, driver: Driver, work: list[Assignment]) -> _DriverFigures:
    rota, start = checker.rota_of(driver, work), checker.problem.dates[0]
    weekends = [day is None for saturday, day in rota.weekends().items() if start <= saturday]
    return _DriverFigures(
        weekends,
        max((len(list(run)) for is_free, run in groupby(weekends) if not is_free), default=0),
        sum(s.length == 1 and s.is_whole and s.last >= start for s in rota.streaks(DAY_OFF)),
        len(rota.broken_days_off()),
        [breach.rule for breach in rota.breaches(soft=True)],
    )
