"""Each driver's share of a roster, and a figure for each of its aims."""

import statistics
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.duties import Duty
from transit_crew.model.rosters import EARLY_BEFORE, LATE_FROM, Driver, DriverTotals, Roster, is_night
from transit_crew.model.runs import is_part_time, is_same_run
from transit_crew.model.weekly_pay import weekly_extras
from transit_crew.rules.schema.roster import RosterRules

FAIR_BAND = 0.05
FULL_TIME = 2400.0  # minutes a week, where neither a contract nor the book's guarantee says


def contract_minutes(driver: Driver, rules: RosterRules) -> float:
    return (rules.guarantee or FULL_TIME) if driver.weekly_hours is None else driver.weekly_hours * 60


def whole_weeks(dates: Sequence[date], first_weekday: int) -> list[Sequence[date]]:
    skipped = (first_weekday - dates[0].weekday()) % 7
    return [dates[first : first + 7] for first in range(skipped, len(dates) - 6, 7)]


def total_drivers(roster: Roster, rules: RosterRules) -> tuple[DriverTotals, ...]:
    weeks = whole_weeks(roster.dates, rules.first_weekday)
    totals = []
    for driver in roster.drivers:
        work = {day: item.duty for day, item in roster.by_driver[driver.driver_id].items()}
        extras = [_weekly_pay(driver, week, work, rules) for week in weeks]
        totals.append(
            DriverTotals(
                driver_id=driver.driver_id,
                depot=driver.depot,
                duties=len(work),
                paid_minutes=sum(duty.paid_minutes for duty in work.values()),
                work_minutes=sum(duty.work for duty in work.values()) / MINUTE,
                guarantee_minutes=sum(guarantee for guarantee, _ in extras),
                overtime_minutes=sum(overtime for _, overtime in extras),
                splits=sum(duty.splits > 0 for duty in work.values()),
                nights=sum(map(is_night, work.values())),
                weekend_days=sum(day.weekday() >= 5 for day in work),
                unmet_wishes=sum(_unmet_wishes(driver, day, duty) for day, duty in work.items()),
            )
        )
    return tuple(totals)


def _weekly_pay(
    driver: Driver, week: Sequence[date], work: Mapping[date, Duty], rules: RosterRules
) -> tuple[float, float]:
    """What a week's guarantee and overtime add to its duties' own pay."""
    duties = [work[day] for day in week if day in work]
    promised = rules.guarantee if driver.weekly_hours is None else driver.weekly_hours * 60
    promised *= sum(day not in driver.absent for day in week) / 7
    return weekly_extras(duties, promised, ((tier.after, tier.extra) for tier in rules.overtime))


def _unmet_wishes(driver: Driver, day: date, duty: Duty) -> int:
    is_unmet = {
        "early": duty.sign_on >= EARLY_BEFORE,
        "late": duty.sign_on < LATE_FROM,
        "no splits": duty.splits > 0,
        "no nights": is_night(duty),
    }
    return (day in driver.wished_off) + sum(is_unmet[wish] for wish in driver.wishes)


def measure_aims(roster: Roster, rules: RosterRules) -> dict[str, float]:
    """`roster` has its totals. The keys are those of summary.json."""
    totals = roster.totals
    changes = [
        abs(b.duty.sign_on - a.duty.sign_on) / MINUTE
        for work in roster.by_driver.values()
        for a, b in pairwise(work.values())
        if (b.date - a.date).days == 1
    ]
    by_depot: dict[str, list[DriverTotals]] = {}
    for total in totals:
        if total.duties:
            by_depot.setdefault(total.depot, []).append(total)
    figures = {
        "paid_hours": sum(total.paid_minutes for total in totals) / 60,
        "guarantee_hours": sum(total.guarantee_minutes for total in totals) / 60,
        "overtime_hours": sum(total.overtime_minutes for total in totals) / 60,
        "mean_start_change_minutes": statistics.fmean(changes) if changes else 0.0,
        "share_of_start_changes_over_2_hours": _share([change > 120 for change in changes], 0.0),
        "share_within_5_percent_of_mean_hours": _share(_have_fair_hours(roster, rules), 1.0),
        "share_of_weeks_with_days_off_together": _share(_have_days_off_together(roster), 1.0),
        "unmet_wishes": sum(total.unmet_wishes for total in totals),
    }
    for name in ("splits", "nights", "weekend_days"):
        counts = [[getattr(total, name) for total in depot] for depot in by_depot.values()]
        figures[f"range_of_{name}"] = max((max(depot) - min(depot) for depot in counts), default=0)
    figures["share_of_days_on_the_same_run"] = _share(_keep_their_run(roster), 1.0)
    if roster.lines:
        figures["duties_off_line"] = _count_departures(roster)
        figures |= _judge_lines(roster)
    return figures


def _share(cases: Sequence[bool], if_none: float) -> float:
    return sum(cases) / len(cases) if cases else if_none


def _have_fair_hours(roster: Roster, rules: RosterRules) -> list[bool]:
    """A part-timer's share, or that of a driver with absences, is smaller in proportion."""
    depots: dict[str, list[tuple[float, float]]] = {}
    for driver, total in zip(roster.drivers, roster.totals, strict=True):
        weekly = contract_minutes(driver, rules)
        present = len(roster.dates) - (len(driver.absent.intersection(roster.dates)) if driver.absent else 0)
        depots.setdefault(driver.depot, []).append((total.paid_minutes, weekly * present))
    are_fair = []
    for depot in depots.values():
        rate = sum(paid for paid, _ in depot) / (sum(weight for _, weight in depot) or 1)
        are_fair += [abs(paid - rate * weight) <= FAIR_BAND * rate * weight for paid, weight in depot]
    return are_fair


def _have_days_off_together(roster: Roster) -> list[bool]:
    """A pair may run into the next week, and the day after the last is taken to be like a week before."""
    weeks, last = whole_weeks(roster.dates, roster.first_weekday), roster.dates[-1]
    after = {day: day + timedelta(1 if day < last else -6) for day in roster.dates}
    return [
        any(day not in work and after[day] not in work for day in week)
        for work in roster.by_driver.values()
        if work
        for week in weeks
    ]


def _keep_their_run(roster: Roster) -> list[bool]:
    """Of the days that follow a working day whose run works again."""
    days = {name: {duty.duty_id: duty for duty in duties} for name, duties in roster.problem.duties.items()}
    return [
        b.duty.duty_id == again.duty_id
        for work in roster.by_driver.values()
        for a, b in pairwise(work.values())
        if (b.date - a.date).days == 1
        and (again := days.get(b.day_type, {}).get(a.duty.duty_id))
        and (again is a.duty or is_same_run(a.duty, again))
    ]


def _count_departures(roster: Roster) -> int:
    """The duties that are not those of their driver's line, as on a holiday."""
    lines = {line.line_id: line.days for line in roster.lines}
    departures = 0
    for item in roster.assignments:
        days = lines.get(item.line)
        usual = days[(item.date.weekday() - roster.first_weekday) % 7] if days else None
        departures += usual is None or not (usual[1] is item.duty or is_same_run(usual[1], item.duty))
    return departures


def _judge_lines(roster: Roster) -> dict[str, float]:
    """Each figure is a share of the lines that have work."""
    weeks = [
        [((roster.first_weekday + place) % 7, day[1]) for place, day in enumerate(line.days) if day]
        for line in roster.lines
        if any(line.days)
    ]
    weekdays = [[duty for weekday, duty in week if weekday < 5] for week in weeks]
    starts = [[duty.sign_on for duty in days] for days in weekdays if days]
    cases = {
        "with_one_run": [
            all(d is days[0] or is_same_run(days[0], d) for d in days) for days in weekdays if days
        ],
        "with_starts_over_2_hours_apart": [max(times) - min(times) > 2 * HOUR for times in starts],
        "with_straights_and_splits": [len({duty.splits > 0 for _, duty in week}) > 1 for week in weeks],
        "with_full_and_part_time": [len({is_part_time(duty) for _, duty in week}) > 1 for week in weeks],
    }
    return {f"share_of_lines_{name}": _share(found, 0.0) for name, found in cases.items()}
