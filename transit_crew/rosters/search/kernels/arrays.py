"""What the roster's kernels read and write.

A *grid* has a row for each driver and a column for each day, and holds duty numbers. The rules apply to a
row's *sequence*: its days, and then those of the `GridRules.span - 1` rows that follow it. Those are none if
the columns are dates, itself again if it is a weekly line, and the next lines if it is part of a rotation.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Longs = NDArray[np.int64]

OFF = -1  # in the grid
OPEN, UNWORKABLE = -1, -2  # as the owner of a duty
IDLE, WORKING, DUMMY = 0, 1, 2  # a row is not in use, is a driver's, or is a dummy driver's for open duties
TIME, DUTIES, SUNDAYS = 0, 1, 2  # what a limit counts
# The levels of a rota's tables: the limits that no duty's removal can break, all limits, and preferences.
NO_LEVEL, MAXIMA, LIMITS, PREFERENCES = -1, 0, 1, 2
# The places in a level of `GridData.ranges`. After the kinds of duty comes each group's weekly paid time.
WORKING_DAYS, DAYS_OFF, WEEKENDS_IN_A_ROW, FREE_WEEKENDS, WHOLE_DAYS_OFF, FIRST_KIND = range(6)
BROKEN = 0.5  # the least penalty of a broken rule
UNLIMITED = 10**12
TINY = 1e-9


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(n, np.float64) for n in real.split()])


# `rest_cap` is the most rest that can count after the duty; `need` is a column of `GridData.is_qualified`.
# Duties of similar days have the same `run` if they are one run. `kind` counts from 1, and `group` is 0
# for a duty in none.
DUTY = _record(
    "on off paid rest_cap has_split_rest needs_four_days need run is_part_time kind group",
    "pay overtime_pay is_split is_night",
)
# Times count from `origin`. The day's duties are `first` to `first + count`, by sign-on. The days of a
# `family` have runs in common.
DAY = _record("origin midnight first count in_whole_week is_sunday family weekday", "is_weekend")
# At most `most` of an amount in `days` days, starting every `step` days. `unit` is about one duty's worth.
# With `within`, it is for any stretch of so many seconds instead.
LIMIT = _record("days step most within counts counts_leave", "unit")
# `weight` is the cost of each one beyond an end. For weekends, `most` of any `weeks` may have work.
RANGE = _record("least most weeks", "weight")
TIER = _record("after", "extra")
# A duty must lie from `earliest` to `latest`, between absences. `leave` is what an absence counts for.
# A cell that `is_absent` takes no duty. If it `is_on_leave` too, it is not a day off either.
CELL = _record("is_absent is_on_leave is_wished_off line_duty earliest latest leave")
# `after` and `before` are the rows of the next week and the last. A `profile` is a set of qualifications; a
# driver who is not named has 0. `share` is the driver's fair part of all the work. A row `is_old` if it
# carries on a line of the roster before.
ROW = _record(
    "status after before profile most_paid penalty_day is_old",
    "guarantee hours share wants_early wants_late wants_no_splits wants_no_nights "
    "past_penalty penalty pay soft_cost",
)
# The random numbers of one move, each from 0 to 1.
DRAW = np.dtype(
    [(name, np.float32) for name in ("row", "day", "pairing", "side", "partner", "size", "shift", "accept")],
    align=True,
)


class GridRules(NamedTuple):
    """In seconds. A rule that the book does not have is zero or UNLIMITED."""

    span: int
    first_day: int  # columns before it are history
    end_day: int  # columns from it on only fill up the last week
    known_from: int
    known_until: int
    min_rest: int
    shortest_rest: int
    reduced_times: int
    counts_by_week: bool
    weekly_rest: int
    shortest_weekly_rest: int
    weekly_rest_weeks: int
    weekly_rest_inside: bool  # it must lie within its weeks
    weekly_rest_within: int
    repay_weeks: int
    duties_per_week: int
    consecutive_days: int
    days_off_together: int
    keeps_to_lines: bool  # the columns are dates, over which lines are laid
    makes_lines: bool  # each row is a line that repeats
    evens_hours: bool
    can_hire: bool
    rota_level: int = NO_LEVEL  # the limits that hold now
    has_rota_preferences: bool = False
    has_groups: bool = False


class GridData(NamedTuple):
    """The work of drivers who can stand in for each other, which is usually a depot's."""

    duties: Records
    days: Records  # one more than a sequence has
    limits: Records
    amounts: Longs  # by limit and duty
    spans: Longs  # by limit and duty: each start and end of its clock, and then zeros
    applies: NDArray[np.bool_]  # by limit and duty: whether the duty brings the limit in
    tiers: Records
    is_qualified: NDArray[np.bool_]  # by a row's profile and a duty's need
    ranges: Records  # by level and place
    sequences: NDArray[np.float64]  # costs by level, days off between, and the two kinds; kind 0 is a day off


class GridState(NamedTuple):
    """All that a move changes."""

    assigned: Longs  # by row and column: a duty, or OFF
    owners: Longs  # by column and place among the day's duties: a row, OPEN or UNWORKABLE
    rows: Records
    cells: Records
    sequence: Longs  # scratch: the days being measured
    daily: Longs  # scratch: an amount on each of them
    rest_starts: Longs  # scratch: its rests
    rest_ends: Longs
    rest_left: Longs
    rest_owed: Longs
    rest_due: Longs


class GridTotals(NamedTuple):
    """What is shared out over a sequence."""

    pay: float
    paid: float
    splits: float
    nights: float
    weekend_days: float


class RosterWeights(NamedTuple):
    """What one pass of annealing minimises: the weight of each cost, and a cap on weekly pay."""

    penalty: float
    open_duty: float
    pay: float
    soft_cost: float
    most_pay: float
    is_repair: bool  # work on the rows that have penalties, and stop when none has
