"""The shape of one driver's rota: days in a row, their sequence, weekends, weekly hours and groups.

A date is judged only if it is known: not before the driver's first duty of the history, after the last
date, or during an absence. What ends at an unknown date may go on, so it is never too short.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from transit_crew.model.clock import seconds
from transit_crew.model.rosters import Assignment, Driver, Worked
from transit_crew.rosters.checking.period import Breach, Period, too_long, too_short
from transit_crew.rules.schema.limits import Limit
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.rules.schema.rota import DAY_OFF, WEEKENDS, WORK, Preference

_DAY = timedelta(1)


class Streak(NamedTuple):
    """Dates in a row that are alike."""

    first: date
    last: date
    is_whole: bool  # the dates on both sides are known

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1


class DriverRota:
    """`start` is the roster's first date. Nothing is held against what lies wholly before it."""

    def __init__(
        self,
        driver: Driver,
        past: Sequence[Worked],
        work: Sequence[Assignment],
        start: date,
        period: Period,
        rules: RosterRules,
    ) -> None:
        self.driver, self.work, self.start, self.period, self.rules = driver, work, start, period, rules
        duties = [(w.date, w.sign_on, w.sign_off) for w in past]
        duties += [(item.date, item.duty.sign_on, item.duty.sign_off) for item in work]
        first = min([start, *(worked.date for worked in past)])
        dates = (first + timedelta(days) for days in range((period.last - first).days + 1))
        self.days = {day: DAY_OFF for day in dates if day not in driver.absent}
        self.days |= {day: rules.kind_of(sign_on) for day, sign_on, _ in duties}
        self.touched: dict[date, date] = {}  # each date with any work, and the last duty's date that has some
        for day, *times in sorted(duties):
            for other, _, _ in period.dates_touched(*(period.instant(day, time) for time in times)):
                self.touched[other] = day

    def breaches(self, *, soft: bool = False) -> Iterator[Breach]:
        """The limits that are broken, or with `soft` the preferences that are not met."""
        if not self.work:
            return
        rules, prefix = self.rules, "soft_" * soft
        for name, limit in rules.in_a_row.items():
            if name != WEEKENDS:
                yield from self._check_in_a_row(name, limit, prefix)
        yield from self._check_sequences(soft)
        yield from self._check_weekends(prefix)
        yield from self._check_weekly_paid(prefix)
        if _is_asked(rules.whole_days_off, soft):
            for day in self.broken_days_off():
                message = f"The duty of {self.touched[day]} runs into {day}, which is a day off."
                yield Breach(self.touched[day], "roster.whole_days_off", None, None, message)
        if not soft:
            yield from self._check_groups()

    def streaks(self, name: str) -> Iterator[Streak]:
        """Of working days, days off, or one kind of duty."""
        days = sorted(
            d for d, kind in self.days.items() if kind == name or (name == WORK and kind != DAY_OFF)
        )
        for _, numbered in groupby(enumerate(days), key=lambda pair: pair[1].toordinal() - pair[0]):
            dates = [day for _, day in numbered]
            yield Streak(dates[0], dates[-1], dates[0] - _DAY in self.days and dates[-1] + _DAY in self.days)

    def broken_days_off(self) -> list[date]:
        return [d for d, by in self.touched.items() if self.days.get(d) == DAY_OFF and by >= self.start]

    def weekends(self) -> dict[date, date | None]:
        """By Saturday: the date of the last duty with work in that weekend, or None if it is free."""
        first = self.period.first - timedelta((self.period.first.weekday() + 1) % 7 + 1)
        saturdays = (first + timedelta(days) for days in range(0, (self.period.last - first).days + 1, 7))
        return {
            day: self.touched.get(day + _DAY) or self.touched.get(day)
            for day in saturdays
            if day + _DAY >= self.period.first
        }

    def _check_in_a_row(self, name: str, limit: Limit, prefix: str) -> Iterator[Breach]:
        least, most = getattr(limit, f"{prefix}min") or 0, getattr(limit, f"{prefix}max") or math.inf
        what = {WORK: "Working days", DAY_OFF: "Days off"}.get(name, f"Days with a duty of kind {name}")
        key = f"roster.in_a_row.{name}.{prefix}"
        for streak in self.streaks(name):
            # Days off are cut short by the duty after them.
            day = streak.last + _DAY if name == DAY_OFF else streak.last
            if streak.is_whole and streak.length < least and day >= self.start:
                message = f"{what} in a row from {streak.first}: {streak.length}; {least:g} are needed."
                yield Breach(day, f"{key}min", streak.length, least, message)
            if name == DAY_OFF and (self.start - streak.first).days > most:  # the history broke it already
                streak = streak._replace(first=self.start)
            if streak.length > most and streak.last >= self.start:
                message = f"{what} in a row from {streak.first}: {streak.length}; {most:g} are allowed."
                yield Breach(streak.last, f"{key}max", streak.length, most, message)

    def _check_sequences(self, soft: bool) -> Iterator[Breach]:
        banned = [
            (f"roster.forbidden.{name}", sequence.days)
            for name, sequence in self.rules.forbidden.items()
            if (sequence.penalty is not None) == soft
        ]
        if _is_asked(self.rules.forward_rotation, soft):
            kinds = list(self.rules.kinds_in_order)
            banned += [("roster.forward_rotation", (b, a)) for n, b in enumerate(kinds) for a in kinds[:n]]
        for key, sequence in banned:
            for day in [day for day, kind in self.days.items() if kind == sequence[0]]:
                dates = [day + timedelta(later) for later in range(len(sequence))]
                if tuple(map(self.days.get, dates)) == sequence:
                    last = dates[-2] if sequence[-1] == DAY_OFF else dates[-1]
                    if last >= self.start:
                        yield Breach(
                            last, key, None, None, f"From {day}, the days are {', '.join(sequence)}."
                        )

    def _check_weekends(self, prefix: str) -> Iterator[Breach]:
        wait = getattr(self.rules.in_a_row.get(WEEKENDS), f"{prefix}max", None)
        share = self.rules.free_weekends
        least = getattr(share, f"{prefix}min", None)
        weekends = list(self.weekends().values()) if wait or least else []
        in_a_row = 0
        for count, day in enumerate(weekends, 1):
            in_a_row = in_a_row + 1 if day else 0
            if day is None or day < self.start:
                continue
            if wait and in_a_row > wait:
                message = f"This is weekend {in_a_row} in a row with work; {wait:g} are allowed."
                yield Breach(day, f"roster.in_a_row.weekends.{prefix}max", in_a_row, wait, message)
            if share and least:
                free = share.weeks - sum(map(bool, weekends[max(count - share.weeks, 0) : count]))
                if free < least:
                    message = f"This leaves {free} of {share.weeks} weekends free; {least} are needed."
                    yield Breach(day, f"roster.free_weekends.{prefix}min", free, least, message)

    def _check_weekly_paid(self, prefix: str) -> Iterator[Breach]:
        weeks: dict[date, list[Assignment]] = {}
        for item in sorted(self.work, key=lambda item: item.date):
            weeks.setdefault(self.period.week_of(item.date), []).append(item)
        for week, items in weeks.items():
            group, key = self.rules.group_of(items[-1].duty), "roster.weekly_paid"
            if group and self.rules.groups[group].weekly_paid:
                key = f"roster.groups.{group}.weekly_paid"
            band = self.rules.weekly_paid_of(group)
            least, most = (getattr(band, f"{prefix}{end}", None) for end in ("min", "max"))
            paid, what = sum(item.duty.paid for item in items), "The week's paid time"
            dates = [week + timedelta(days) for days in range(7)]
            is_whole = week >= self.start and dates[-1] <= self.period.last
            is_held = is_whole and self.driver.weekly_hours is None and self.driver.absent.isdisjoint(dates)
            if least and is_held and paid < seconds(least):
                yield too_short(week, f"{key}.{prefix}min", paid, least, what)
            if most is not None and paid > seconds(most):
                yield too_long(week, f"{key}.{prefix}max", paid, most, what)

    def _check_groups(self) -> Iterator[Breach]:
        groups = [self.rules.group_of(item.duty) for item in self.work]
        usual = max(dict.fromkeys(groups), key=groups.count)
        for item, group in zip(self.work, groups, strict=True):
            if group != usual:
                own, other = (f"group {name}" if name else "no group" for name in (group, usual))
                message = f"Duty {item.duty.duty_id} is in {own}, and the driver's other work in {other}."
                yield Breach(item.date, "roster.groups", None, None, message)


def _is_asked(rule: bool | Preference, soft: bool) -> bool:
    return isinstance(rule, Preference) if soft else rule is True
