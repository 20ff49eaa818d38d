"""Turning a depot's duties, a calendar and the book's rules into arrays."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from transit_crew.model import clock
from transit_crew.model.clock import seconds
from transit_crew.model.clock_spans import Spans, find_spans
from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Worked, is_night, longest_break
from transit_crew.rosters.search.kernels.arrays import (
    DAY,
    DUTIES,
    DUTY,
    LIMIT,
    SUNDAYS,
    TIER,
    TIME,
    UNLIMITED,
    GridData,
    GridRules,
    Records,
)
from transit_crew.rosters.search.rota_tables import RotaTables
from transit_crew.rules.schema.roster import WEEKS_A_YEAR, RosterRules
from transit_crew.rules.schema.rota import WORK

LONGEST_CYCLIC_WINDOW = 28  # days; in a cycle, a longer limit is kept by keeping its share in each week


@dataclass(frozen=True)
class GridCalendar:
    """The columns of a grid: whole weeks of dates, or the seven days of a weekly line."""

    dates: tuple[date, ...]  # none for lines
    day_types: tuple[str | None, ...]
    days: Records
    rules: GridRules


def calendar_of_dates(
    day_types: dict[date, str | None], since: date, zone: str, rules: RosterRules, week: str | None
) -> GridCalendar:
    """A calendar for the dates of `day_types`, with columns for history from `since`."""
    first, last = min(day_types), max(day_types)
    start = since - timedelta((since.weekday() - rules.first_weekday) % 7)
    dates = [start + timedelta(day) for day in range(((last - start).days // 7 + 1) * 7 + 1)]
    days = np.zeros(len(dates), DAY)
    # As in GTFS, times count from twelve hours before noon, which is not midnight if the clocks change.
    days["origin"] = [_instant(day, 12, zone) - 12 * clock.HOUR for day in dates]
    days["midnight"] = [_instant(day, 0, zone) for day in dates]
    days["is_weekend"] = [day.weekday() >= 5 for day in dates]
    days["weekday"] = [day.weekday() for day in dates]
    days["is_sunday"] = [day.weekday() == 6 for day in dates]
    for column in range(0, len(dates) - 1, 7):
        days["in_whole_week"][column : column + 7] = since <= dates[column] and dates[column + 6] <= last
    end_day = (last - start).days + 1
    encoded = _encode_rules(rules, week)._replace(
        first_day=(first - start).days,
        end_day=end_day,
        known_from=int(days["midnight"][(since - start).days]),
        known_until=int(days["midnight"][end_day]),
    )
    return GridCalendar(tuple(dates[:-1]), tuple(day_types.get(day) for day in dates[:-1]), days, encoded)


def calendar_of_week(day_types: Sequence[str | None], rules: RosterRules, week: str | None) -> GridCalendar:
    """A calendar for weekly lines. Enough of them are measured in a row to take in any rule's window.

    No line may lean on a reduced weekly rest or on one outside its own week: then a line that is legal
    among its neighbours is legal for ever, whichever week a driver starts in.
    """
    encoded = _encode_rules(rules, week)
    consecutive = min(_most_days_in_a_row(rules), 21)
    spans = [2, 3 if rules.weekly_rest else 0, math.ceil(consecutive / 7) + 1]
    spans += [  # with the day before a window, whose duty may run into it
        _weeks_touched(limit.num_days + 1)
        for limit in rules.hours.values()
        if limit.num_days <= LONGEST_CYCLIC_WINDOW
    ]
    week_days = np.zeros(7, DAY)
    week_days["weekday"] = (np.arange(7) + rules.first_weekday) % 7
    week_days["is_weekend"] = week_days["weekday"] >= 5
    week_days["in_whole_week"] = 1
    encoded = encoded._replace(
        weekly_rest_weeks=1, weekly_rest_inside=True, consecutive_days=consecutive or UNLIMITED
    )
    return repeat_week(GridCalendar((), tuple(day_types), week_days, encoded), max(spans))


def repeat_week(calendar: GridCalendar, span: int) -> GridCalendar:
    """The calendar of weekly lines, with so many measured in a row."""
    days = calendar.days[np.arange(7 * span + 1) % 7]
    days["origin"] = days["midnight"] = np.arange(len(days)) * clock.DAY
    rules = calendar.rules._replace(span=span, end_day=7 * span, known_until=7 * span * clock.DAY)
    return replace(calendar, days=days, rules=rules)


def _most_days_in_a_row(rules: RosterRules) -> int:
    """Zero for no limit."""
    limits = rules.max_consecutive_days, getattr(rules.in_a_row.get(WORK), "max", None)
    return int(min(filter(None, limits), default=0))


def _weeks_touched(days: int) -> int:
    return math.ceil((days - 1) / 7) + 1


def midnight_of(day: date, zone: str) -> int:
    return _instant(day, 0, zone)


def _instant(day: date, hour: int, zone: str) -> int:
    return int(datetime.combine(day, time(hour), ZoneInfo(zone)).timestamp())


def _encode_rules(rules: RosterRules, week: str | None) -> GridRules:
    weekly, reduced = rules.weekly_rest, rules.reduced_rest
    days = {None: 7, "4x10": 4}.get(week, 5)
    return GridRules(
        span=1,
        first_day=0,
        end_day=0,
        known_from=0,
        known_until=0,
        min_rest=seconds(rules.min_rest),
        shortest_rest=seconds(rules.shortest_rest),
        reduced_times=reduced.times if reduced else 0,
        counts_by_week=not reduced or reduced.per == "week",
        weekly_rest=seconds(weekly.min) if weekly else 0,
        shortest_weekly_rest=seconds(weekly.reduced or weekly.min) if weekly else 0,
        weekly_rest_weeks=weekly.weeks if weekly else 1,
        weekly_rest_inside=bool(weekly and weekly.weeks > 1),
        weekly_rest_within=seconds(weekly.within) if weekly and weekly.within is not None else UNLIMITED,
        repay_weeks=(weekly and weekly.repay_weeks) or 0,
        duties_per_week=min(rules.max_duties_per_week, days),
        consecutive_days=_most_days_in_a_row(rules) or UNLIMITED,
        days_off_together=rules.days_off_together,
        keeps_to_lines=False,
        makes_lines=False,
        evens_hours=True,
        can_hire=False,
    )


def encode_data(
    calendar: GridCalendar,
    work: Sequence[Duty | Worked],
    rules: RosterRules,
    week: str | None,
    leave: int,
    rota: RotaTables,
) -> GridData:
    """The arrays for these duties, which every driver is qualified for. No day has any of them yet.

    `leave` is the most that any driver's absences count for.
    """
    duties = np.zeros(len(work), DUTY)
    duties["on"] = [duty.sign_on for duty in work]
    duties["off"] = [duty.sign_off for duty in work]
    duties["paid"] = [duty.paid for duty in work]
    spread = duties["off"] - duties["on"]
    duties["rest_cap"] = UNLIMITED if rules.rest_within is None else seconds(rules.rest_within) - spread
    if rules.reduced_rest and rules.reduced_rest.free_after_break is not None:
        breaks = [longest_break(duty) if isinstance(duty, Duty) else duty.longest_break for duty in work]
        duties["has_split_rest"] = np.array(breaks) >= seconds(rules.reduced_rest.free_after_break)
    if week == "mixed":
        duties["needs_four_days"] = duties["paid"] >= seconds(rules.four_day_from)
    duties[["pay", "overtime_pay", "is_split", "is_night"]] = [
        (duty.paid_minutes, duty.pay.get("overtime", 0), duty.splits > 0, is_night(duty))
        if isinstance(duty, Duty)
        else (0, 0, 0, 0)
        for duty in work
    ]
    if rules.shapes_rota:
        kinds, groups = rules.kinds_in_order, ["", *rules.groups]
        duties["kind"] = [1 + kinds.index(rules.kind_of(duty.sign_on)) for duty in work]
        duties["group"] = [groups.index(rules.group_of(d)) if isinstance(d, Duty) else 0 for d in work]
    found = [limit for limit in _list_limits(calendar, work, rules) if _can_bind(limit, calendar, leave)]
    shape = len(found), len(work)
    spans = np.zeros((*shape, max((len(s) for limit in found for s in limit.spans), default=0), 2), np.int64)
    applies = np.ones(shape, np.bool_)
    for number, limit in enumerate(found):
        applies[number] = limit.applies or True
        for place, own in enumerate(limit.spans):
            spans[number, place, : len(own)] = np.reshape(own, (-1, 2))
    limits = np.array([limit[: len(LIMIT.descr)] for limit in found], LIMIT)
    amounts = np.array([limit.amounts for limit in found], np.int64).reshape(shape)
    tiers = np.array([(seconds(tier.after), tier.extra) for tier in rules.overtime], TIER)
    is_qualified = np.ones((1, 1), np.bool_)
    return GridData(duties, calendar.days.copy(), limits, amounts, spans, applies, tiers, is_qualified, *rota)


class _WindowLimit(NamedTuple):
    """The fields of `LIMIT`, and then what each duty adds to it."""

    days: int
    step: int
    most: int
    within: int
    counts: int
    counts_leave: bool
    unit: float
    amounts: list[int]
    spans: Sequence[Spans] = ()
    applies: Sequence[bool] = ()


def _list_limits(
    calendar: GridCalendar, work: Sequence[Duty | Worked], rules: RosterRules
) -> Iterator[_WindowLimit]:
    """Limits on hours, on long days and on Sundays alike bound a sum over a window."""

    def timed(name: str) -> tuple[list[int], list[Spans]]:
        spans = [find_spans(duty, name) if isinstance(duty, Duty) else duty.spans(name) for duty in work]
        return [sum(end - start for start, end in own) for own in spans], spans

    for limit in rules.hours.values():
        days, step, most = limit.num_days, 1 if limit.days or limit.within else 7, seconds(limit.total)
        if not calendar.dates and days > LONGEST_CYCLIC_WINDOW:
            days, step, most = 7, 7, most // (limit.weeks or _weeks_touched(days))
        unit = 8.0 * clock.HOUR * (3 if limit.days else 1)  # one long duty spoils several rolling windows
        applies = list(map(limit.applies_to, timed("work")[1])) if limit.night else []
        within = seconds(limit.within or 0)
        yield _WindowLimit(
            days, step, most, within, TIME, limit.counts_leave, unit, *timed(limit.clock), applies
        )
    for long in rules.long_days.values():
        are_long = [int(getattr(duty, long.clock) > seconds(long.over)) for duty in work]
        yield _WindowLimit(7, 7, long.times, 0, DUTIES, False, 2.0, are_long)
    # A weekly line has a Sunday always or never, so free Sundays are given on the dates.
    if rules.free_sundays and calendar.dates:
        most = WEEKS_A_YEAR - rules.free_sundays
        yield _WindowLimit(7 * WEEKS_A_YEAR, 7, most, 0, SUNDAYS, False, 1.0, *timed("work"))


def _can_bind(limit: _WindowLimit, calendar: GridCalendar, leave: int) -> bool:
    reach = min(limit.days, len(calendar.days) - 1)
    if limit.counts == SUNDAYS:
        return reach // 7 > limit.most
    # History may hold fuller weeks than the book allows.
    per_week = 7 if calendar.rules.first_day else calendar.rules.duties_per_week
    duties = reach if limit.step == 1 else reach // 7 * per_week
    if limit.counts == TIME:
        times = [time for own in limit.spans for span in own for time in span] or [0]
        # Duties of other dates run into the window. An hour is for a change of the clocks.
        duties += (
            (max(times) - 1) // clock.DAY - (min(times) - clock.HOUR) // clock.DAY + 2 * bool(limit.within)
        )
    return max(limit.amounts) * duties + leave * limit.counts_leave > limit.most
