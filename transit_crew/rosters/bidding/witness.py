"""The witness of a cafeteria pick: a legal week for every driver, which agrees with all picks so far."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from transit_crew.model.clock import DAY, seconds
from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Assignment, Driver, Line
from transit_crew.rosters.bidding.exchanges import (
    BANNED_SLOTS,
    FIXED,
    FREE,
    OFF,
    RESTS,
    SCRATCH,
    WORKS,
    Longs,
    WeekLimits,
    count_faults,
    fittest_week,
    mend_weeks,
    slot_of,
)
from transit_crew.rosters.bidding.posting import Obstacle, Posting, obstacle_to
from transit_crew.rosters.checking.checker import RosterChecker

LATER_DRIVERS = "later drivers"
_WEEKS_JUDGED = 50_000  # for one choice; counted, so that a pick comes out the same anywhere
_MOST_ROUNDS = 30  # of searching and checking
_NO_LIMIT = 2**40
_NOBODY = Driver("")


class Witness:
    """It has a row for each posted line. One with no driver stays a legal week, for a driver to be hired."""

    def __init__(self, posting: Posting) -> None:
        self.posting, self._lines = posting, posting.roster.lines
        homes = {(day[0], day[1].duty_id): (day, line) for line in self._lines for day in line.days if day}
        self.numbers = {key: number for number, key in enumerate(homes)}
        self._duties = [day for day, _ in homes.values()]
        self._homes = [line for _, line in homes.values()]
        self.weeks = np.array(
            [[self.numbers[d[0], d[1].duty_id] if d else OFF for d in line.days] for line in self._lines],
            np.int64,
        )
        self.pins = np.full_like(self.weeks, FREE)
        self.drivers = [_NOBODY] * len(self._lines)
        self._checker = _two_usual_weeks(posting)
        self._verdicts: dict[tuple[str, bytes], Obstacle | None] = {}
        self._abilities: dict[Driver, list[bool]] = {}
        self._limits = self._state_limits()
        self._usual_most = self._limits.most[0].copy()
        self._history = {(item.driver_id, item.date): item for item in self._checker.problem.history}

    def _state_limits(self) -> WeekLimits:
        """Over a week that repeats, a limit on hours holds only if each week keeps its share."""
        rules, week_type, rows = self._checker.rules, self._checker.week_type, len(self._lines)
        hours = [limit for limit in rules.hours.values() if not limit.within]
        depots = sorted({line.depot for line in self._lines})

        def encode(duty: Duty, home: Line) -> list[int]:
            worked = Assignment(self.posting.roster.dates[0], "", "", duty).worked
            is_long = week_type == "mixed" and duty.paid >= seconds(rules.four_day_from)
            loads = [1, duty.paid, *(getattr(worked, limit.clock) for limit in hours)]
            loads += [getattr(worked, long.clock) > seconds(long.over) for long in rules.long_days.values()]
            return [duty.sign_on, duty.sign_off, depots.index(home.depot), is_long, *loads]

        most = [min(rules.max_duties_per_week, {None: 7, "4x10": 4}.get(week_type, 5)), _NO_LIMIT]
        most += [seconds(limit.total) * 7 // limit.num_days for limit in hours]
        most += [long.times for long in rules.long_days.values()]
        return WeekLimits(
            duties=np.array(
                [encode(d[1], home) for d, home in zip(self._duties, self._homes, strict=True)], np.int64
            ),
            most=np.array([most] * rows, np.int64),
            is_able=np.ones((rows, len(self._duties)), np.bool_),
            starts=np.array([[-_NO_LIMIT, rules.max_consecutive_days or _NO_LIMIT]] * rows, np.int64),
            is_banned=np.zeros(BANNED_SLOTS, np.bool_),
            first_day=self.posting.offset(self.posting.roster.dates[0]),
            fewest_days=int((self.weeks != OFF).sum(axis=1).min()),
            rest=seconds(rules.shortest_rest),
            weekly_rest=seconds(rules.weekly_rest.min) if rules.weekly_rest else 0,
            days_in_a_row=rules.max_consecutive_days or _NO_LIMIT,
            days_off_together=rules.days_off_together,
        )

    def _put(self, row: int, driver: Driver) -> None:
        limits, rules, first = self._limits, self._checker.rules, self.posting.roster.dates[0]
        self.drivers[row] = replace(driver, absent=frozenset())
        skills = Driver("", driver.depot, routes=driver.routes, vehicles=driver.vehicles)
        if skills not in self._abilities:
            lacks = (self._checker.check_fitness(skills, Assignment(first, "", *day)) for day in self._duties)
            self._abilities[skills] = [not any(found) for found in lacks]
        limits.is_able[row], limits.most[row] = self._abilities[skills], self._usual_most
        if driver.weekly_hours is not None:
            limits.most[row, 1] = seconds(driver.weekly_hours * 60 * (1 + rules.max_over_contract)) + 1
        last, in_a_row = self._history.get((driver.driver_id, first - timedelta(1))), 0
        while (driver.driver_id, first - timedelta(in_a_row + 1)) in self._history:
            in_a_row += 1
        earliest = last.sign_off + limits.rest - DAY if last else -_NO_LIMIT
        limits.starts[row] = earliest, max(limits.days_in_a_row - in_a_row, 0)

    def seat(self, driver: Driver) -> int | None:
        """Find the driver a row before anyone picks, if one is left and they can have a legal week."""
        vacant = [row for row, other in enumerate(self.drivers) if not other.driver_id]
        if not vacant:
            return None
        row = vacant[0]
        self._put(row, driver)
        weeks = self.weeks.copy()
        nearest = fittest_week(self._limits, row, weeks, self.pins, np.array(vacant))
        weeks[[row, nearest]] = weeks[[nearest, row]]
        if self._limits.is_able[row].any() and self._mend(weeks, self.pins, row) is None:
            return row
        self._put(row, _NOBODY)
        self._limits.is_banned[:] = False  # some were for this driver alone
        return None

    def depot_of(self, duty: int) -> int:
        return int(self._limits.duties[duty, 2])

    def days_a_week(self, duty: int) -> int:
        return self._homes[duty].days_a_week

    def places(self, depot: int) -> list[list[int]]:
        """For each day, how many days off and how many duties are still to be picked."""
        own = self._limits.duties[self.weeks.max(axis=1), 2] == depot
        is_free, is_off = self.pins[own] == FREE, self.weeks[own] == OFF
        return [*map(list, zip((is_free & is_off).sum(axis=0), (is_free & ~is_off).sum(axis=0), strict=True))]

    def pick(self, row: int, duties: Mapping[int, int], days_off: frozenset[int] | None) -> Obstacle | None:
        """Settle these duties, by day, and any days off. If that is refused, nothing changes."""
        weeks, pins = self.weeks.copy(), self.pins.copy()
        if days_off is not None:
            pins[row] = [RESTS if day in days_off else WORKS for day in range(7)]
        asked = np.where(pins[row] == FIXED, weeks[row], OFF)
        asked[list(duties)], pins[row, list(duties)] = list(duties.values()), FIXED
        if count_faults(self._limits, row, asked, pins[row], False):
            return self._check(row, asked) or Obstacle("week", "The week could not repeat within the rules.")
        if not self.pins[row].any():  # to start from the week that is most like it changes the fewest others
            likeness = 2 * ((weeks == asked) & (asked != OFF)).sum(axis=1)
            likeness += ((weeks == OFF) & (pins[row] == RESTS)).sum(axis=1)
            likeness[self.pins.any(axis=1)] = -1
            depots = self._limits.duties[weeks.max(axis=1), 2]
            likeness[depots != (self.depot_of(asked.max()) if duties else depots[row])] = -1
            if likeness[other := int(likeness.argmax())] > likeness[row]:
                weeks[[row, other]] = weeks[[other, row]]
        for day, duty in duties.items():
            holder = int(np.flatnonzero(weeks[:, day] == duty)[0])
            weeks[[row, holder], day] = weeks[[holder, row], day]
        if (stuck := self._mend(weeks, pins, row)) is None:
            return None
        if stuck == row:
            reason = "No legal week was found round it, in the work that is left."
            return self._check(row, asked) or Obstacle("week", reason)
        who = self.drivers[stuck].driver_id
        left = f"driver {who}" if who else "whoever takes a line that is still open"
        return Obstacle(LATER_DRIVERS, f"With it, no legal week was found for {left}.")

    def _faults(self, row: int, week: Longs, pins: Longs) -> int:
        return count_faults(self._limits, row, week, pins, True)

    def _mend(self, weeks: Longs, pins: Longs, row: int) -> int | None:
        """Make these the witness if all rows can be made legal. Otherwise, returns a row that is not."""
        budget, faults = _WEEKS_JUDGED, np.zeros(len(weeks), np.int64)

        def changed() -> list[int]:
            return sorted({row, *np.flatnonzero((weeks != self.weeks).any(axis=1)).tolist()})

        for seed in range(_MOST_ROUNDS):
            for other in changed():
                faults[other] = self._faults(other, weeks[other], pins[other])
            budget = mend_weeks(self._limits, weeks, pins, faults, np.empty(SCRATCH, np.int64), budget, seed)
            if faults.any():
                return int(faults.argmax())
            refused = [other for other in changed() if self._check(other, weeks[other])]
            if not refused:
                self.weeks, self.pins = weeks, pins
                return None
            for other in refused:
                self._limits.is_banned[slot_of(other, weeks[other])] = True
        return refused[0]

    def _check(self, row: int, week: Longs) -> Obstacle | None:
        driver, days = self.drivers[row], week.tolist()
        if (key := (driver.driver_id, week.tobytes())) not in self._verdicts:
            due = ((on, days[self.posting.offset(on)]) for on in self._checker.problem.dates)
            work = [Assignment(on, "", *self._duties[duty]) for on, duty in due if duty != OFF]
            self._verdicts[key] = obstacle_to(self._checker, driver, work)
        return self._verdicts[key]

    def line(self, row: int, line_id: str) -> Line:
        days = self.weeks[row].tolist()
        homes = [self._homes[duty] for duty in days if duty != OFF] or [self._lines[row]]
        days_a_week = max(min(home.days_a_week for home in homes), 7 - days.count(OFF))
        week = tuple(None if duty == OFF else self._duties[duty] for duty in days)
        return Line(line_id, homes[0].depot, week, line_id, days_a_week)


def _two_usual_weeks(posting: Posting) -> RosterChecker:
    """After the history, and with no holiday or clock change: a week must also be legal after itself."""
    checker, first = posting.checker, posting.roster.dates[0]
    dates = [first + timedelta(days) for days in range(14 + -posting.offset(first) % 7)]
    days = {on: posting.usual_week[posting.offset(on)] for on in dates}
    return RosterChecker(
        replace(checker.problem, days=days, timezone="UTC"), checker.rules, checker.week_type
    )
