"""The kernel of a cafeteria pick: min-conflicts search over exchanges of days between two weeks.

It knows only conditions that every legal week must meet. The checker has the last word, and a week that it
refuses is banned.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.clock import DAY
from transit_crew.model.compiled import compiled, compiled_inline

Longs = NDArray[np.int64]

OFF = -1
FREE, WORKS, RESTS, FIXED = range(4)  # what is settled about a day: nothing, some duty, none, or this one
BANNED_SLOTS = 1 << 22
_WHOLE = 127
# Sets of weekdays as bits: the whole week, which breaks up no line, and then from the smallest.
_MASKS = np.array([_WHOLE, *sorted(range(1, _WHOLE), key=int.bit_count)], np.int64)
_PARTNERS = 64  # that one step looks at, so that a large depot takes many steps too


class WeekLimits(NamedTuple):
    """Times are in seconds. A load is whatever adds up over a week, such as duties or paid time."""

    duties: Longs  # by duty: sign-on, sign-off, depot, whether it makes a week of four days, and its loads
    most: Longs  # by row and load
    is_able: NDArray[np.bool_]  # by row and duty
    starts: Longs  # by row: the earliest sign-on on the first date, and the most days in a row from there
    is_banned: NDArray[np.bool_]  # by `slot_of`
    first_day: int  # the first date's place in the week
    fewest_days: int
    rest: int
    weekly_rest: int
    days_in_a_row: int
    days_off_together: int


@compiled_inline
def slot_of(row: int, week: Longs) -> int:
    slot = row + 1
    for day in range(7):
        slot = (slot * 1_000_003 + week[day] + 1) % 2_147_483_647
    return slot % BANNED_SLOTS


@compiled
def count_faults(limits: WeekLimits, row: int, week: Longs, pins: Longs, is_whole: bool) -> int:
    """Unless the week `is_whole`, more work may yet be added to it."""
    return _count_faults(limits, row, week, pins, is_whole)


@compiled_inline
def _count_faults(limits: WeekLimits, row: int, week: Longs, pins: Longs, is_whole: bool) -> int:
    duties, faults, count, last = limits.duties, 0, 0, 0
    for day in range(7):
        if week[day] == OFF:
            faults += 2 * (is_whole and pins[day] == WORKS)
        else:
            faults += 2 * (pins[day] == RESTS) + (not limits.is_able[row, week[day]])
            count += 1
            last = day
    if is_whole:
        faults += max(limits.fewest_days - count, 0)
    if not count:
        return faults
    before = week[last]
    last -= 7
    longest_rest = days_off = is_long = 0
    for day in range(7):
        duty = week[day]
        if duty != OFF:
            rest = (day - last) * DAY + duties[duty, 0] - duties[before, 1]
            faults += (rest < limits.rest) + (duties[duty, 2] != duties[before, 2])
            longest_rest, days_off = max(longest_rest, rest), max(days_off, day - last - 1)
            is_long |= duties[duty, 3]
            before = duty
            last = day
    faults += (longest_rest < limits.weekly_rest) + (days_off < limits.days_off_together)
    faults += max(count - (min(limits.most[row, 0], 4) if is_long else limits.most[row, 0]), 0)
    in_a_row = 0
    for step in range(14):
        in_a_row = 0 if week[(limits.first_day + step) % 7] == OFF else in_a_row + 1
        if in_a_row > (limits.starts[row, 1] if in_a_row > step else limits.days_in_a_row):
            faults += 1
            break
    first = week[limits.first_day]
    faults += first != OFF and duties[first, 0] < limits.starts[row, 0]
    for load in range(1, limits.most.shape[1]):
        total = 0
        for day in range(7):
            total += 0 if week[day] == OFF else duties[week[day], 4 + load]
        faults += total > limits.most[row, load]
    return int(faults or (is_whole and limits.is_banned[slot_of(row, week)]))


@compiled_inline
def _unsteadiness(limits: WeekLimits, week: Longs) -> int:
    """How far the sign-on moves through the week, with half a day for each run of days off."""
    total, before = 0, OFF
    for day in range(7):
        if week[day] != OFF:
            if before != OFF:
                total += abs(limits.duties[week[day], 0] - limits.duties[before, 0])
            before = week[day]
            total += DAY // 2 * (week[(day + 1) % 7] == OFF)
    return total


@compiled_inline
def _settled(week: Longs, pins: Longs) -> int:
    """The days that no exchange may touch, as bits."""
    days = 0
    for day in range(7):
        days |= (pins[day] == FIXED or (pins[day] == RESTS and week[day] == OFF)) << day
    return days


@compiled_inline
def _exchange(mask: int, one: Longs, other: Longs, new_one: Longs, new_other: Longs) -> None:
    for day in range(7):
        a, b = one[day], other[day]
        new_one[day], new_other[day] = (b, a) if mask >> day & 1 else (a, b)


@compiled
def mend_weeks(limits: WeekLimits, weeks: Longs, pins: Longs, faults: Longs, budget: int, seed: int) -> int:
    """Exchange days until no row has `faults`, or `budget` weeks are judged. Returns what is left of it."""
    np.random.seed(seed)
    mine, theirs = np.empty(7, np.int64), np.empty(7, np.int64)
    barred, others = np.empty(_PARTNERS, np.int64), np.arange(len(weeks))
    while budget > 0 and faults.any():
        budget -= len(_MASKS)
        row = np.random.choice(np.flatnonzero(faults))
        week, count = weeks[row], 0
        np.random.shuffle(others)
        partners = np.empty(_PARTNERS, np.int64)
        for other in others:
            barred[count] = _settled(week, pins[row]) | _settled(weeks[other], pins[other])
            if barred[count] and limits.duties[week.max(), 2] != limits.duties[weeks[other].max(), 2]:
                continue
            if other != row and barred[count] != _WHOLE:
                partners[count], count = other, count + 1
                if count == _PARTNERS:
                    break
        # Now and then the best is ignored, which leads out of a dead end.
        is_random = np.random.random() < 0.15
        best, best_mask, best_other = (np.inf, np.inf), 0, 0
        for place, mask in enumerate(_MASKS):
            for number in range(count):
                if mask & barred[number]:
                    continue
                other, budget = partners[number], budget - 1
                _exchange(mask, week, weeks[other], mine, theirs)
                own = _count_faults(limits, row, mine, pins[row], True)
                if own > faults[row] or (own == faults[row] and not is_random):
                    continue
                change = own + _count_faults(limits, other, theirs, pins[other], True)
                change -= faults[row] + faults[other]
                if change < 0:
                    moved = _unsteadiness(limits, theirs) - _unsteadiness(limits, weeks[other])
                    key = float(change), float(moved + _unsteadiness(limits, mine))
                else:
                    key = float(max(change - 1, 0) if is_random else change), np.random.random()
                if key < best:
                    best, best_mask, best_other = key, mask, other
            is_last_of_size = place in (0, 7, 28, 63, 98)
            if is_last_of_size and best[0] < 0:
                break
        if best_mask:
            _exchange(best_mask, week, weeks[best_other], week, weeks[best_other])
            for changed in (row, best_other):
                faults[changed] = _count_faults(limits, changed, weeks[changed], pins[changed], True)
    return budget
