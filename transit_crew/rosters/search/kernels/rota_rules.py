"""How far a sequence is from the book's rules for a rota. Limits and preferences differ only in tables."""

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rosters.search.kernels.arrays import (
    BROKEN,
    DAYS_OFF,
    FIRST_KIND,
    FREE_WEEKENDS,
    OFF,
    PREFERENCES,
    UNLIMITED,
    WEEKENDS_IN_A_ROW,
    WHOLE_DAYS_OFF,
    WORKING_DAYS,
    GridData,
    GridRules,
    GridState,
)

UNKNOWN = -1  # as the kind of a day; 0 is a day off


@compiled_leaf
def measure_rota_rules(
    data: GridData, rules: GridRules, state: GridState, row: int, level: int
) -> tuple[float, int]:
    """The cost of the loaded sequence by one level of the tables, and the day of a breach.

    History alone costs nothing, and neither does a row without work.
    """
    first = rules.first_day
    while first < rules.end_day and state.sequence[first] == OFF:
        first += 1
    if first == rules.end_day:
        return 0.0, 0
    cost, where = _day_by_day(data, rules, state, row, level)
    more, day = _week_by_week(data, rules, state, row, level, data.duties[state.sequence[first]]["group"])
    cost, where = cost + more, max(where, day)
    for rule in range(WEEKENDS_IN_A_ROW, FREE_WEEKENDS + 1):
        if data.ranges[level, rule]["weight"]:
            more, day = _weekends(data, rules, state, level, rule)
            cost, where = cost + more, max(where, day)
    return cost, where


@compiled_inline
def _day_by_day(
    data: GridData, rules: GridRules, state: GridState, row: int, level: int
) -> tuple[float, int]:
    sequence, ranges, first_day = state.sequence, data.ranges, rules.first_day
    cost, where, start = 0.0, 0, 0
    while start < first_day and sequence[start] == OFF:
        start += 1
    # Of the days alike up to yesterday, and of the working days: how many, and whether their start is known.
    last = before = UNKNOWN
    alike = worked = 0
    is_alike_whole = is_worked_whole = False
    is_named, whole_days = state.rows[row]["profile"] > 0, ranges[level, WHOLE_DAYS_OFF]["weight"]
    for day in range(start, rules.end_day):
        duty, so_far = sequence[day], cost
        if duty != OFF:
            kind = data.duties[duty]["kind"]
        else:
            kind = UNKNOWN if is_named and state.cells[row, day]["is_on_leave"] else 0
        if kind != UNKNOWN and last != UNKNOWN:
            if day - (kind == 0) >= first_day:
                cost += data.sequences[level, 0, last, kind]
                if last == 0 and before > 0:
                    cost += data.sequences[level, 1, before, kind]
            if kind != last and is_alike_whole and day - (last > 0) >= first_day:
                own = ranges[level, FIRST_KIND + last - 1 if last else DAYS_OFF]
                cost += own["weight"] * max(own["least"] - alike, 0)
            if kind == 0 and last > 0 and day > first_day:
                own = ranges[level, WORKING_DAYS]
                cost += own["weight"] * max(own["least"] - worked, 0) * is_worked_whole
                sign_off = data.days[day - 1]["origin"] + data.duties[sequence[day - 1]]["off"]
                cost += whole_days * (sign_off > data.days[day]["midnight"])
            if kind > 0 and last == 0 and day >= first_day:
                sign_on = data.days[day]["origin"] + data.duties[duty]["on"]
                cost += whole_days * (sign_on < data.days[day]["midnight"])
        if kind != last:
            alike, is_alike_whole = 0, last != UNKNOWN
        elif kind == 0 and day == first_day and alike > ranges[level, DAYS_OFF]["most"]:
            alike, is_alike_whole = 0, False
        if last <= 0:
            worked, is_worked_whole = 0, last == 0
        alike, worked = alike + 1, worked + 1
        if kind != UNKNOWN and day >= first_day:
            own = ranges[level, FIRST_KIND + kind - 1 if kind else DAYS_OFF]
            cost += own["weight"] * (alike > own["most"])
            own = ranges[level, WORKING_DAYS]
            cost += own["weight"] * (kind > 0 and worked > own["most"])
        before, last = last, kind
        if cost > so_far:
            where = max(day - 1, 0)
    return cost, where


@compiled_inline
def _week_by_week(
    data: GridData, rules: GridRules, state: GridState, row: int, level: int, group: int
) -> tuple[float, int]:
    """The band of weekly hours, and duties of another group than the first."""
    band = data.ranges[level, FIRST_KIND + data.sequences.shape[2] - 1 + group]
    is_limit = level != PREFERENCES
    cost, where = 0.0, 0
    if not band["weight"] and not (is_limit and rules.has_groups):
        return cost, where
    for first in range(rules.first_day // 7 * 7, rules.end_day, 7):
        is_held = rules.first_day <= first <= rules.end_day - 7 and state.rows[row]["most_paid"] == UNLIMITED
        paid = count = 0
        for day in range(max(first, rules.first_day), first + 7):
            is_held &= state.cells[row, day]["is_on_leave"] == 0
            if state.sequence[day] != OFF:
                duty = data.duties[state.sequence[day]]
                paid, count = paid + duty["paid"], count + 1
                if is_limit and duty["group"] != group:
                    cost, where = cost + 1.0, day
        beyond = max(paid - band["most"], band["least"] - paid if is_held else 0)
        if count and beyond > 0:
            cost, where = cost + BROKEN * is_limit + band["weight"] * beyond, first + 3
    return cost, where


@compiled_inline
def _weekends(data: GridData, rules: GridRules, state: GridState, level: int, rule: int) -> tuple[float, int]:
    """At most so many of any so many weekends have work. `recent` has a bit for each."""
    limit, sequence, days = data.ranges[level, rule], state.sequence, data.days
    cost, where, recent, count = 0.0, 0, 0, 0
    for saturday in range((6 - days[0]["weekday"]) % 7 - 1, rules.end_day, 7):
        opens, closes = days[max(saturday, 0)]["midnight"], days[min(saturday + 2, len(sequence))]["midnight"]
        last = -1
        for day in range(max(saturday - 2, 0), min(saturday + 3, len(sequence))):
            if sequence[day] != OFF:
                duty, origin = data.duties[sequence[day]], days[day]["origin"]
                if origin + duty["on"] < closes and origin + duty["off"] > opens:
                    last = day
        count += (last >= 0) - (recent >> (limit["weeks"] - 1) & 1)
        recent = (recent << 1 | (last >= 0)) & ((1 << limit["weeks"]) - 1)
        if last >= rules.first_day and count > limit["most"]:
            cost, where = cost + limit["weight"] * (count - limit["most"]), last
    return cost, where
