"""One driver's days: daily rest, days worked, days off, and the duties and pay of each week."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from transit_crew.model.clock import seconds
from transit_crew.model.rosters import Driver, Worked
from transit_crew.rosters.checking.period import Breach, Period, too_long, too_short
from transit_crew.rules.schema.roster import RosterRules


def check_daily_rest(work: list[Worked], period: Period, rules: RosterRules) -> Iterator[Breach]:
    reduced, weekly = rules.reduced_rest, rules.weekly_rest
    used: Counter[date | int] = Counter()
    weekly_rests = 0
    for duty, after in pairwise([*work, None]):
        assert duty is not None
        gap = None
        if after is not None:
            gap = period.instant(after.date, after.sign_on) - period.instant(duty.date, duty.sign_off)
        name = f"duty {duty.duty_id}" if duty.duty_id else "that day's work"  # history may have no ids
        lengths = [] if gap is None else [(gap, "roster.min_rest", f"The rest after {name}")]
        if rules.rest_within is not None:
            what = f"The rest that fits into the day of {name}"
            lengths.append((seconds(rules.rest_within) - duty.spread, "roster.rest_within", what))
        if not lengths:
            continue
        rest, rule, what = min(lengths)
        day = after.date if after and rule == "roster.min_rest" else duty.date
        if rest < seconds(rules.shortest_rest):
            yield too_short(day, rule, rest, rules.shortest_rest, what)
        elif reduced and rest < seconds(rules.min_rest):
            split = reduced.free_after_break
            if split is None or duty.longest_break < seconds(split):
                key = period.week_of(duty.date) if reduced.per == "week" else weekly_rests
                used[key] += 1
                if used[key] > reduced.times:
                    since = "in its week" if reduced.per == "week" else "since the last weekly rest"
                    message = f"{what} is reduced rest {used[key]} {since}; {reduced.times} are allowed."
                    yield Breach(day, "roster.reduced_rest.times", used[key], reduced.times, message)
        if weekly and gap is not None and gap >= seconds(weekly.reduced or weekly.min):
            weekly_rests += 1


def check_days_worked(work: list[Worked], period: Period, rules: RosterRules) -> Iterator[Breach]:
    counts = Counter(duty.date for duty in work)
    for day, count in counts.items():
        if count > 1:
            yield Breach(day, "one duty a day", count, 1, f"The driver has {count} duties on one date.")
    if (most := rules.max_consecutive_days) is not None:
        in_a_row: dict[date, int] = {}
        for day in counts:
            in_a_row[day] = run = in_a_row.get(day - timedelta(1), 0) + 1
            if run > most:
                message = f"This is working day {run} in a row; {most} are allowed."
                yield Breach(day, "roster.max_consecutive_days", run, most, message)
    together = rules.days_off_together
    for week in period.whole_weeks if together else ():
        is_off = [week + timedelta(days) not in counts for days in range(6 + together)]
        if not any(all(is_off[start : start + together]) for start in range(7)):
            message = f"No {together} days off in a row begin in this week."
            yield Breach(week, "roster.days_off_together", None, together, message)


def check_weeks(
    work: list[Worked], period: Period, rules: RosterRules, driver: Driver, week_type: str | None
) -> Iterator[Breach]:
    weeks: dict[date, list[Worked]] = {}
    for duty in work:
        weeks.setdefault(period.week_of(duty.date), []).append(duty)
    for week, duties in weeks.items():
        is_long = any(duty.paid >= seconds(rules.four_day_from) for duty in duties)
        allowed = {None: 7, "5x8": 5, "4x10": 4, "mixed": 4 if is_long else 5}[week_type]
        most, rule = rules.max_duties_per_week, "roster.max_duties_per_week"
        if allowed < most:
            most, rule = allowed, f"week {week_type}"
        if len(duties) > most:
            message = f"The week has {len(duties)} duties; {most} are allowed."
            yield Breach(week, rule, len(duties), most, message)
        for name, long in rules.long_days.items():
            count = sum(getattr(duty, long.clock) > seconds(long.over) for duty in duties)
            if count > long.times:
                message = f"The week has {count} days of long {long.clock} time; {long.times} are allowed."
                yield Breach(week, f"roster.long_days.{name}", count, long.times, message)
        if driver.weekly_hours is not None:
            limit = driver.weekly_hours * 60 * (1 + rules.max_over_contract)
            if (paid := sum(duty.paid for duty in duties)) > seconds(limit) + 1:  # for the limit's rounding
                yield too_long(week, "weekly_hours", paid, limit, "The week's paid time")
