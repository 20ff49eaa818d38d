"""The kernel of a cafeteria pick: min-conflicts search over exchanges of days between two weeks.

It knows only conditions that every legal week must meet. The checker has the last word, and a week that it
refuses is banned.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.clock import DAY
from transit_crew.model.compiled import compiled_inline, compiled_leaf

Longs = NDArray[np.int64]

OFF = -1
FREE, WORKS, RESTS, FIXED = range(4)  # what is settled about a day: nothing, some duty, none, or this one
BANNED_SLOTS = 1 << 22
_WHOLE = 127
# Sets of weekdays as bits: the whole week, which breaks up no line, and then from the smallest.
_MASKS = np.array([_WHOLE, *sorted(range(1, _WHOLE), key=int.bit_count)], np.int64)
# By the set of days worked: the days in a row from each weekday, through two weeks at most.
_IN_A_ROW = np.array(
    [
        [next((n for n in range(14) if not days >> (day + n) % 7 & 1), 14) for day in range(7)]
        for days in range(128)
    ]
)
_MOST_IN_A_ROW = _IN_A_ROW.max(axis=1)
_ALL = 1000  # more faults than a week can have
_PARTNERS = 32  # that one step looks at, so that a large depot takes many steps too
SCRATCH = (4, _PARTNERS)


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
        slot = (slot * 1_000_003 + week[day] + 1) & 0xFF_FFFF_FFFF
    return (slot ^ slot >> 18) & (BANNED_SLOTS - 1)


@compiled_leaf
def count_faults(limits: WeekLimits, row: int, week: Longs, pins: Longs, is_whole: bool) -> int:
    """Unless the week `is_whole`, more work may yet be added to it."""
    return _count_faults(limits, row, week, pins, is_whole, _ALL)


@compiled_leaf
def fittest_week(limits: WeekLimits, row: int, weeks: Longs, pins: Longs, among: Longs) -> int:
    """Of these rows, the first whose week would have the fewest faults in `row`."""
    best, fewest = row, _ALL
    for other in among:
        faults = _count_faults(limits, row, weeks[other], pins[row], True, _ALL)
        if faults < fewest:
            best, fewest = other, faults
    return best


@compiled_inline
def _count_faults(limits: WeekLimits, row: int, week: Longs, pins: Longs, is_whole: bool, most: int) -> int:
    """It may stop counting above `most`."""
    duties, faults, count, last, worked = limits.duties, 0, 0, 0, 0
    for day in range(7):
        if week[day] == OFF:
            faults += 2 * (is_whole and pins[day] == WORKS)
        else:
            faults += 2 * (pins[day] == RESTS) + (not limits.is_able[row, week[day]])
            count += 1
            worked |= 1 << day
            last = day
    faults += max(count - limits.most[row, 0], limits.fewest_days - count if is_whole else 0, 0)
    if faults > most or not count:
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
    faults += is_long and count > 4
    faults += _MOST_IN_A_ROW[worked] > limits.days_in_a_row
    faults += _IN_A_ROW[worked, limits.first_day] > limits.starts[row, 1]
    first = week[limits.first_day]
    faults += first != OFF and duties[first, 0] < limits.starts[row, 0]
    if faults > most:
        return int(faults)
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


@compiled_leaf
def mend_weeks(
    limits: WeekLimits, weeks: Longs, pins: Longs, faults: Longs, scratch: Longs, budget: int, seed: int
) -> int:
    """Exchange days until no row has `faults`, or `budget` weeks are judged. Returns what is left of it.

    `scratch` has the shape SCRATCH.
    """
    np.random.seed(seed)
    mine, theirs, partners, barred = scratch[0], scratch[1], scratch[2], scratch[3]
    while budget > 0:
        row = seen = 0
        for other in range(len(weeks)):
            if faults[other]:
                seen += 1
                row = other if np.random.random() * seen < 1 else row
        if not seen:
            break
        budget -= len(_MASKS)
        count, week = _find_partners(limits, weeks, pins, row, partners, barred), weeks[row]
        # Now and then an exchange need not help, which leads out of a dead end.
        is_random = np.random.random() < 0.15
        best, best_mask, best_other = (np.inf, np.inf), 0, 0
        for place in range(len(_MASKS)):
            mask = _MASKS[place]
            for number in range(count):
                if mask & barred[number]:
                    continue
                other, budget = partners[number], budget - 1
                _exchange(mask, week, weeks[other], mine, theirs)
                most = faults[row] - (not is_random)
                own = _count_faults(limits, row, mine, pins[row], True, most)
                if own > most:
                    continue
                change = own + _count_faults(limits, other, theirs, pins[other], True, _ALL)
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
                faults[changed] = _count_faults(limits, changed, weeks[changed], pins[changed], True, _ALL)
    return budget


@compiled_inline
def _find_partners(
    limits: WeekLimits, weeks: Longs, pins: Longs, row: int, partners: Longs, barred: Longs
) -> int:
    """A random sample, with the days barred to each. Between depots, only whole weeks can be exchanged."""
    own, depot, seen = _settled(weeks[row], pins[row]), _depot_of(limits, weeks[row]), 0
    for other in range(len(weeks)):
        days = own | _settled(weeks[other], pins[other])
        if other == row or days == _WHOLE or (days and _depot_of(limits, weeks[other]) != depot):
            continue
        seen += 1
        place = seen - 1 if seen <= _PARTNERS else int(np.random.random() * seen)
        if place < _PARTNERS:
            partners[place], barred[place] = other, days
    return min(seen, _PARTNERS)


@compiled_inline
def _depot_of(limits: WeekLimits, week: Longs) -> int:
    duty = OFF
    for day in range(7):
        duty = max(duty, week[day])
    return int(limits.duties[duty, 2])
