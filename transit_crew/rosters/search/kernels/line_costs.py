"""How far a week is from a line that drivers would bid for, and from the line that was posted before.

Like all soft costs, these are counted in hours of change in sign-on.
"""

from transit_crew.model.compiled import compiled_inline
from transit_crew.rosters.search.kernels.arrays import OFF, UNLIMITED, GridData, GridState

WHOLE, BROKEN_UP = 1, 2  # as `is_old`: whether all the runs of an old line are still there
RELIEF_LINE, FURTHER_RUN = 10.0, 2.0
WIDE_FROM, WIDE_LINE = 2 * 3600, 8.0
UNLIKE_START = 0.7  # for each hour between a weekend day's sign-on and the weekdays'
MIXED_SPLITS, MIXED_PART_TIME = 1.5, 10.0  # once, and again for each duty of the rarer kind
CHANGED_LINE, CHANGED_DAY, CHANGED_DAY_OFF = 60.0, 4.0, 8.0


@compiled_inline
def line_cost(data: GridData, state: GridState, row: int) -> float:
    """The line's weekdays are the days of family 0, and the others its weekend."""
    week = state.assigned[row]
    days = weekdays = further_runs = part_time = 0
    splits = starts = cost = 0.0
    earliest, latest = UNLIMITED, -UNLIMITED
    for day in range(7):
        if week[day] == OFF:
            continue
        duty, family = data.duties[week[day]], data.days[day]["family"]
        days, splits, part_time = days + 1, splits + duty["is_split"], part_time + duty["is_part_time"]
        if family == 0:
            weekdays, starts = weekdays + 1, starts + duty["on"]
        if family == 0 or not data.days[day]["is_weekend"]:
            earliest, latest = min(earliest, duty["on"]), max(latest, duty["on"])
        has_like_day = has_run = False
        for before in range(day):
            if week[before] != OFF and data.days[before]["family"] == family:
                has_like_day = True
                has_run |= data.duties[week[before]]["run"] == duty["run"]
        if has_like_day and not has_run:
            further_runs += family == 0
            cost += FURTHER_RUN
    cost += RELIEF_LINE * (further_runs > 0)
    if latest > earliest:
        cost += (latest - earliest) / 3600 + WIDE_LINE * (latest - earliest > WIDE_FROM)
    for day in range(7):
        if week[day] != OFF and data.days[day]["family"] != 0:
            sign_on = data.duties[week[day]]["on"]
            if not weekdays:
                weekdays, starts = 1, sign_on
            cost += UNLIKE_START * abs(sign_on - starts / weekdays) / 3600
    return cost + MIXED_SPLITS * _mixing(splits, days) + MIXED_PART_TIME * _mixing(part_time, days)


@compiled_inline
def _mixing(of_one_kind: float, days: int) -> float:
    rarer = min(of_one_kind, days - of_one_kind)
    return 1.0 + rarer if rarer > 0 else 0.0


@compiled_inline
def change_cost(state: GridState, row: int) -> float:
    """`line_duty` has the old line. One that has lost a run changes anyway, so it takes work first."""
    cost = 0.0
    for day in range(7):
        duty, old = state.assigned[row, day], state.cells[row, day]["line_duty"]
        if (duty == OFF) != (old == OFF):
            cost += CHANGED_DAY_OFF
        elif duty != old:
            cost += CHANGED_DAY
    return cost + CHANGED_LINE * (cost > 0 and state.rows[row]["is_old"] == WHOLE)
