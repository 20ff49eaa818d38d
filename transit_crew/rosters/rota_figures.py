"""The figures by which a works council reads a rota."""

from collections import Counter
from itertools import groupby

from transit_crew.model.rosters import Driver, Roster
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.rules.schema.rota import DAY_OFF


def measure_rota(roster: Roster, rules: RosterRules) -> dict[str, float]:
    """Over the roster's dates and the drivers who work. The keys are those of summary.json."""
    checker, start = RosterChecker(roster.problem, rules), roster.dates[0]
    named = {driver.driver_id: driver for driver in roster.problem.drivers or ()}
    are_free: list[bool] = []
    unmet: Counter[str] = Counter()
    longest_wait = singles = broken = 0
    for driver in roster.drivers:
        if not (work := list(roster.by_driver[driver.driver_id].values())):
            continue
        rota = checker.rota_of(named.get(driver.driver_id, Driver(driver.driver_id)), work)
        weekends = [day is None for saturday, day in rota.weekends().items() if start <= saturday]
        are_free += weekends
        longest_wait = max([longest_wait, *(len(list(w)) for is_free, w in groupby(weekends) if not is_free)])
        singles += sum(s.length == 1 and s.is_whole and s.last >= start for s in rota.streaks(DAY_OFF))
        broken += len(rota.broken_days_off())
        unmet.update(breach.rule for breach in rota.breaches(soft=True))
    return {
        "share_of_free_weekends": sum(are_free) / len(are_free) if are_free else 1.0,
        "most_weekends_in_a_row": longest_wait,
        "single_days_off": singles,
        "broken_days_off": broken,
        "unmet_preferences": unmet.total(),
        **{f"unmet_{rule.removeprefix('roster.').replace('.', '_')}": unmet[rule] for rule in sorted(unmet)},
    }
