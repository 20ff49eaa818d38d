"""What follows from a roster's assignments, however they were made."""

from dataclasses import replace

from transit_crew.model.rosters import Roster, RosterVerdict
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.extraboard.staffing import staff_extraboard
from transit_crew.rosters.reasons import explain_open_duties
from transit_crew.rosters.rota_figures import measure_rota
from transit_crew.rosters.totals import measure_aims, total_drivers


def complete_roster(
    roster: Roster, checker: RosterChecker, verdict: RosterVerdict, fairness_hours: float
) -> Roster:
    """With its open duties, the named drivers who have no work, its extraboard, totals and figures."""
    rules = checker.rules
    listed = {driver.driver_id for driver in roster.drivers}
    idle = [driver for driver in roster.problem.drivers or () if driver.driver_id not in listed]
    roster = replace(roster, drivers=(*roster.drivers, *idle))
    roster = replace(
        roster,
        open_duties=tuple(explain_open_duties(roster, checker)),
        totals=total_drivers(roster, rules),
        unchecked=verdict.unchecked,
    )
    roster = staff_extraboard(roster, checker)
    figures = measure_aims(roster, rules) | measure_rota(roster, rules)
    figures["fairness_hours"] = fairness_hours
    return replace(roster, figures=figures)
