"""How far a sequence of days is from legal. Zero is legal; a broken rule counts a half and more."""

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rosters.search.kernels.arrays import (
    BROKEN,
    DUMMY,
    NO_LEVEL,
    OFF,
    TINY,
    UNLIMITED,
    GridData,
    GridRules,
    GridState,
)
from transit_crew.rosters.search.kernels.hours import limit_penalty
from transit_crew.rosters.search.kernels.rota_rules import measure_rota_rules

REST_UNIT = 4 * 3600.0
WEEKLY_REST_UNIT = 24 * 3600.0


@compiled_inline
def load_sequence(rules: GridRules, state: GridState, row: int) -> None:
    """Lay a row's days, and those of the rows after it, in `state.sequence`."""
    width = state.assigned.shape[1]
    for part in range(rules.span):
        for column in range(width):
            state.sequence[part * width + column] = state.assigned[row, column]
        row = state.rows[row]["after"]


@compiled_leaf
def measure_penalty(
    data: GridData, rules: GridRules, state: GridState, open_duty: float, row: int
) -> tuple[float, int]:
    """The penalty function: a row's violations beyond its history's, by size, and the day of one."""
    if state.rows[row]["status"] == DUMMY:
        count = day = 0
        for column in range(rules.first_day, state.assigned.shape[1]):
            if state.assigned[row, column] != OFF:
                count, day = count + 1, column
        return open_duty * count, day
    load_sequence(rules, state, row)
    penalty, day = _week_penalty(data, rules, state, row)
    more, where, num_rests = _rest_penalty(data, rules, state)
    penalty, day = penalty + more, max(day, where)
    more, where = limit_penalty(data, state, row)
    penalty, day = penalty + more, max(day, where)
    if rules.weekly_rest:
        if rules.weekly_rest_inside:
            more, where = _inner_rest_penalty(data, rules, state, num_rests)
        else:
            more, where = _weekly_rest_penalty(data, rules, state, num_rests)
        penalty, day = penalty + more, max(day, where)
    penalty -= state.rows[row]["past_penalty"]
    penalty = penalty if penalty > TINY else 0.0
    if rules.rota_level != NO_LEVEL:
        more, where = measure_rota_rules(data, rules, state, row, rules.rota_level)
        if more:
            penalty, day = penalty + more, max(day, where) if penalty else where
    return penalty, day


@compiled_inline
def _week_penalty(data: GridData, rules: GridRules, state: GridState, row: int) -> tuple[float, int]:
    """Duties in a week, days in a row, days off together, and what the driver may be given."""
    sequence, driver = state.sequence, state.rows[row]
    penalty, where, in_a_row = 0.0, 0, 0
    for first in range(0, len(sequence), 7):
        count = paid = four_days = 0
        for day in range(first, first + 7):
            if sequence[day] == OFF:
                in_a_row = 0
                continue
            duty = data.duties[sequence[day]]
            count, in_a_row, paid = count + 1, in_a_row + 1, paid + duty["paid"]
            four_days |= duty["needs_four_days"]
            if in_a_row > rules.consecutive_days:
                penalty, where = penalty + 1.0, day - in_a_row // 2
            if driver["profile"] and day >= rules.first_day:
                is_qualified = data.is_qualified[driver["profile"], duty["need"]]
                cell = state.cells[row, day]
                is_away = cell["is_absent"] or duty["on"] < cell["earliest"] or duty["off"] > cell["latest"]
                if is_away or not is_qualified:
                    penalty, where = penalty + 2.0, day
        most = min(rules.duties_per_week, 4) if four_days else rules.duties_per_week
        if count > most:
            penalty, where = penalty + count - most, first + 3
        if paid > driver["most_paid"]:
            penalty, where = penalty + BROKEN + (paid - driver["most_paid"]) / (8 * 3600), first + 3
        if rules.days_off_together and data.days[first]["in_whole_week"]:
            longest = off = 0
            for day in range(first, first + 6 + rules.days_off_together):
                off = off + 1 if day >= len(sequence) or sequence[day] == OFF else 0
                longest = max(longest, off)
            if longest < rules.days_off_together:
                penalty, where = penalty + BROKEN * (rules.days_off_together - longest), first + 3
    return penalty, where


@compiled_inline
def _rest_penalty(data: GridData, rules: GridRules, state: GridState) -> tuple[float, int, int]:
    """Daily rests and the time between weekly ones. Also lists the rests, and returns their number."""
    sequence = state.sequence
    penalty, where, num_rests = 0.0, 0, 0
    last, rest_start, working_since, reduced, counted_week = -1, rules.known_from, 0, 0, -1
    for day in range(len(sequence) + 1):
        if day < len(sequence) and sequence[day] == OFF:
            continue
        sign_on = (
            data.days[day]["origin"] + data.duties[sequence[day]]["on"] if day < len(sequence) else UNLIMITED
        )
        if last >= 0:
            before = data.duties[sequence[last]]
            rest = min(sign_on - rest_start, before["rest_cap"])
            if rest < rules.shortest_rest:
                penalty, where = penalty + BROKEN + (rules.shortest_rest - rest) / REST_UNIT, last
            if rest < rules.min_rest and rules.shortest_rest < rules.min_rest:
                if rules.counts_by_week and last // 7 != counted_week:
                    reduced, counted_week = 0, last // 7
                if not before["has_split_rest"]:
                    reduced += 1
                    if reduced > rules.reduced_times:
                        penalty, where = penalty + BROKEN, last
        if rules.weekly_rest and (last < 0 or sign_on - rest_start >= rules.shortest_weekly_rest):
            working_since = sign_on
            reduced = reduced if rules.counts_by_week else 0
        state.rest_starts[num_rests], state.rest_ends[num_rests] = rest_start, min(sign_on, rules.known_until)
        num_rests += 1
        if day < len(sequence):
            last, rest_start = day, data.days[day]["origin"] + data.duties[sequence[day]]["off"]
            if rest_start - working_since > rules.weekly_rest_within:
                penalty, where = penalty + 1.0, max(day - 3, 0)
    return penalty, where, num_rests


@compiled_inline
def _inner_rest_penalty(
    data: GridData, rules: GridRules, state: GridState, num_rests: int
) -> tuple[float, int]:
    """Every run of `weekly_rest_weeks` whole weeks holds a full weekly rest."""
    penalty, where, length = 0.0, 0, 7 * rules.weekly_rest_weeks
    for first in range(0, len(state.sequence) - length + 1, 7):
        if not (data.days[first]["in_whole_week"] and data.days[first + length - 1]["in_whole_week"]):
            continue
        start, end, longest = data.days[first]["midnight"], data.days[first + length]["midnight"], 0
        for rest in range(num_rests):
            longest = max(longest, min(state.rest_ends[rest], end) - max(state.rest_starts[rest], start))
        if longest < rules.weekly_rest:
            penalty, where = (
                penalty + BROKEN + (rules.weekly_rest - longest) / WEEKLY_REST_UNIT,
                first + length - 4,
            )
    return penalty, where


@compiled_inline
def _weekly_rest_penalty(
    data: GridData, rules: GridRules, state: GridState, num_rests: int
) -> tuple[float, int]:
    """Greedily, each week takes the first full rest that touches it, or else the longest as a reduced one."""
    left = state.rest_left
    for rest in range(num_rests):
        left[rest], state.rest_owed[rest] = state.rest_ends[rest] - state.rest_starts[rest], 0
    penalty, where, earliest, was_reduced = 0.0, 0, 0, False
    for first in range(0, len(state.sequence), 7):
        if not data.days[first]["in_whole_week"]:
            continue
        while earliest < num_rests - 1 and state.rest_ends[earliest] <= data.days[first]["midnight"]:
            earliest += 1
        best, longest = earliest, 0
        for rest in range(earliest, num_rests):
            if longest >= rules.weekly_rest or state.rest_starts[rest] >= data.days[first + 7]["midnight"]:
                break
            if left[rest] > longest:
                best, longest = rest, left[rest]
        least = rules.weekly_rest if was_reduced else rules.shortest_weekly_rest
        if longest < least:
            penalty, where = penalty + BROKEN + (least - longest) / WEEKLY_REST_UNIT, first + 3
        was_reduced = longest < rules.weekly_rest
        left[best] -= min(longest, rules.weekly_rest)
        due = first + 7 * (rules.repay_weeks + 1)
        if was_reduced and rules.repay_weeks and longest > 0 and due <= rules.end_day:
            state.rest_owed[best], state.rest_due[best] = rules.weekly_rest - longest, due
    more, day = _repayment_penalty(data, rules, state, num_rests)
    return penalty + more, max(where, day)


@compiled_inline
def _repayment_penalty(
    data: GridData, rules: GridRules, state: GridState, num_rests: int
) -> tuple[float, int]:
    penalty, where = 0.0, 0
    for reduced in range(num_rests):
        owed = state.rest_owed[reduced]
        if owed == 0:
            continue
        due = state.rest_due[reduced]
        for rest in range(reduced + 1, num_rests):
            if state.rest_starts[rest] + owed > data.days[due]["midnight"]:
                break
            is_unused = state.rest_left[rest] == state.rest_ends[rest] - state.rest_starts[rest]
            needed = owed + rules.min_rest if is_unused else owed
            if state.rest_left[rest] >= needed:
                state.rest_left[rest] -= needed
                owed = 0
                break
        if owed:
            penalty, where = penalty + BROKEN + owed / WEEKLY_REST_UNIT, due - 7 * rules.repay_weeks - 4
    return penalty, where
