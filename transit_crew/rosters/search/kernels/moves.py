"""The kernels that change a grid: placing open duties, and annealing by swaps between two rows."""

import math

from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rosters.search.kernels.arrays import (
    OFF,
    TINY,
    GridData,
    GridRules,
    GridState,
    GridTotals,
    Longs,
    Records,
    RosterWeights,
)
from transit_crew.rosters.search.kernels.penalties import measure_penalty
from transit_crew.rosters.search.kernels.preferences import measure_preferences

MOST_REFUSALS = 8


@compiled_leaf
def measure_rows(
    data: GridData, rules: GridRules, totals: GridTotals, state: GridState, open_duty: float, rows: Longs
) -> None:
    """Bring the rows' penalties, pay and soft costs up to date."""
    for row in rows:
        record = state.rows[row]
        record["penalty"], record["penalty_day"] = measure_penalty(data, rules, state, open_duty, row)
        record["pay"], record["soft_cost"] = measure_preferences(data, rules, totals, state, row)


@compiled_leaf
def place_duties(
    data: GridData,
    rules: GridRules,
    state: GridState,
    column: int,
    duties: Longs,
    rows: Longs,
    refusals: Longs,
) -> None:
    """First fit: each duty goes to the first of these rows that is free and stays legal.

    `refusals` is scratch.
    """
    first_free = 0
    for duty in duties:
        while first_free < len(rows) and state.assigned[rows[first_free], column] != OFF:
            first_free += 1
        # A row that keeps refusing probably cannot work today at all, so it is asked last.
        for turn in range(2 * (len(rows) - first_free)):
            is_last_call = turn >= len(rows) - first_free
            place = first_free + turn % (len(rows) - first_free)
            row = rows[place]
            if state.assigned[row, column] != OFF or (refusals[place] >= MOST_REFUSALS) != is_last_call:
                continue
            if _is_ruled_out(data, rules, state, row, column, duty):
                continue
            state.assigned[row, column] = duty
            affected, penalty = row, 0.0
            for _ in range(rules.span):
                penalty += measure_penalty(data, rules, state, 0.0, affected)[0]
                affected = state.rows[affected]["before"]
                if penalty > 0 or affected == row:
                    break
            if penalty == 0:
                state.owners[column, duty - data.days[column]["first"]] = row
                break
            state.assigned[row, column] = OFF
            refusals[place] += 1


@compiled_inline
def _is_ruled_out(
    data: GridData, rules: GridRules, state: GridState, row: int, column: int, duty: int
) -> bool:
    """A quick test: the driver is not qualified, or has not had the shortest rest since yesterday."""
    if not data.is_qualified[state.rows[row]["profile"], data.duties[duty]["need"]]:
        return True
    if column == 0 or state.assigned[row, column - 1] == OFF:
        return False
    sign_off = data.days[column - 1]["origin"] + data.duties[state.assigned[row, column - 1]]["off"]
    return bool(data.days[column]["origin"] + data.duties[duty]["on"] - sign_off < rules.shortest_rest)


@compiled_inline
def _exchange(state: GridState, a: int, b: int, start: int, end: int, extra: int) -> None:
    assigned = state.assigned
    for column in range(start, end):
        assigned[a, column], assigned[b, column] = assigned[b, column], assigned[a, column]
    if extra >= 0:
        assigned[a, extra], assigned[b, extra] = assigned[b, extra], assigned[a, extra]


@compiled_inline
def _choose_days(
    rules: GridRules, state: GridState, a: int, b: int, day: int, size: float, shift: float
) -> tuple[int, int, int]:
    """A block of days around `day`, and often one more that gives both rows back their number of duties."""
    first, last = rules.first_day, min(rules.end_day, state.assigned.shape[1])
    if size < 0.08:
        start, end = (day, last) if shift < 0.5 else (first, day + 1)
    else:
        length = 1 if size < 0.5 else 2 + int((size - 0.5) ** 2 * 28)
        start = day - int(shift * length)
        start, end = max(start, first), min(start + length, last)
    week = day // 7 * 7
    surplus = 0
    for column in range(max(start, week), min(end, week + 7)):
        surplus += (state.assigned[a, column] != OFF) - (state.assigned[b, column] != OFF)
    turn = int(shift * 7000) % 10
    if surplus and turn < 7:
        for step in range(7):
            column = week + (turn + step) % 7
            if first <= column < last and not start <= column < end:
                gain = (state.assigned[b, column] != OFF) - (state.assigned[a, column] != OFF)
                if gain * surplus > 0:
                    return start, end, column
    return start, end, -1


@compiled_inline
def _choose_partner(
    data: GridData, rules: GridRules, state: GridState, a: int, day: int, side: float, near: float
) -> int:
    """The row whose duty on `day` starts about when `a` starts on a day nearby; negative if there is none."""
    column = day - 1 + int(side * 3)
    if not rules.first_day <= column < state.assigned.shape[1] or state.assigned[a, column] == OFF:
        return -1
    count = data.days[day]["count"]
    rank = (state.assigned[a, column] - data.days[column]["first"] + 0.5) / data.days[column]["count"]
    place = int(rank * count + (2 * near - 1) ** 3 * (4 + 0.2 * count))
    return int(state.owners[day, place]) if 0 <= place < count else -1


@compiled_inline
def add_affected(rules: GridRules, state: GridState, row: int, affected: Longs, count: int) -> int:
    """Add the rows whose sequences take in `row` to the `count` that are listed. Returns the new count."""
    for _ in range(rules.span):
        is_new = True
        for earlier in range(count):
            is_new &= affected[earlier] != row
        if is_new:
            affected[count] = row
            count += 1
        row = state.rows[row]["before"]
    return count


@compiled_inline
def try_swap(
    data: GridData,
    rules: GridRules,
    totals: GridTotals,
    weights: RosterWeights,
    state: GridState,
    affected: Longs,
    trial: Records,
    count: int,
    allowed: float,
    spare_pay: float,
) -> tuple[bool, float, float]:
    """Keep the affected rows' new measures if they are worse by no more than `allowed`.

    Returns whether they were kept, and the changes in penalties and in pay.
    """
    change = more_pay = more_penalty = 0.0
    for place in range(count):
        old, new = state.rows[affected[place]], trial[place]
        more_penalty -= old["penalty"]
        new["pay"], new["soft_cost"] = old["pay"], old["soft_cost"]
        if weights.pay or weights.soft_cost:
            new["pay"], new["soft_cost"] = measure_preferences(data, rules, totals, state, affected[place])
            more_pay += new["pay"] - old["pay"]
            change += weights.soft_cost * (new["soft_cost"] - old["soft_cost"])
    change += weights.pay * more_pay
    if more_pay > max(spare_pay, TINY):
        return False, 0.0, 0.0
    for place in range(count):
        if change + weights.penalty * more_penalty > allowed:
            return False, 0.0, 0.0
        new = trial[place]
        new["penalty"], new["penalty_day"] = measure_penalty(
            data, rules, state, weights.open_duty, affected[place]
        )
        more_penalty += new["penalty"]
    if change + weights.penalty * more_penalty > allowed:
        return False, 0.0, 0.0
    for place in range(count):
        old, new = state.rows[affected[place]], trial[place]
        old["penalty"], old["penalty_day"] = new["penalty"], new["penalty_day"]
        old["pay"], old["soft_cost"] = new["pay"], new["soft_cost"]
    return True, more_penalty, more_pay


@compiled_leaf
def anneal(
    data: GridData,
    rules: GridRules,
    totals: GridTotals,
    weights: RosterWeights,
    state: GridState,
    rows: Longs,
    draws: Records,
    temperature: float,
    affected: Longs,
    trial: Records,
) -> float:
    """Simulated annealing at one temperature: block swaps, accepted by the Metropolis rule.

    Each of `draws` exchanges some consecutive days between two of `rows`. In a repair, three moves in four
    start from a row that breaks a rule, as in min-conflicts search. Returns the least penalty on the way.
    """
    penalty = pay = 0.0
    for row in rows:
        penalty, pay = penalty + state.rows[row]["penalty"], pay + state.rows[row]["pay"]
    least, violator = penalty, int(draws[0]["row"] * len(rows))
    width = state.assigned.shape[1]
    last = min(rules.end_day, width)
    for move in range(len(draws)):
        draw = draws[move]
        a = rows[int(draw["row"] * len(rows))]
        day = rules.first_day + int(draw["day"] * (last - rules.first_day))
        if weights.is_repair and penalty < 1e-6:
            break
        if weights.is_repair and move % 4:
            violator += move % 32 == 1
            for _ in range(len(rows)):
                violator = violator if violator < len(rows) else 0
                if state.rows[rows[violator]]["penalty"] > 0:
                    break
                violator += 1
            a = rows[violator % len(rows)]
            if move % 4 > 1 or rules.span > 1:
                day = max(state.rows[a]["penalty_day"] + int(draw["day"] * 7) - 3, rules.first_day)
                day = min(day, rules.end_day - 1)
                for _ in range(day // width):
                    a = state.rows[a]["after"]
                day %= width
        b = -1
        if draw["pairing"] < (0.3 if weights.is_repair else 0.6):
            b = _choose_partner(data, rules, state, a, day, draw["side"], draw["partner"])
        if b < 0:
            b = rows[int(draw["partner"] * len(rows))]
        if state.assigned[a, day] == state.assigned[b, day]:
            continue
        start, end, extra = _choose_days(rules, state, a, b, day, draw["size"], draw["shift"])
        _exchange(state, a, b, start, end, extra)
        allowed = -temperature * math.log(1.0 - draw["accept"])
        count = add_affected(rules, state, b, affected, add_affected(rules, state, a, affected, as_int(0)))
        is_kept, more_penalty, more_pay = try_swap(
            data, rules, totals, weights, state, affected, trial, count, allowed, weights.most_pay - pay
        )
        if not is_kept:
            _exchange(state, a, b, start, end, extra)
            continue
        penalty, pay = penalty + more_penalty, pay + more_pay
        least = min(least, penalty)
        _note_owners(data, state, a, b, min(start, extra) if extra >= 0 else start, max(end, extra + 1))
    return least


@compiled_inline
def _note_owners(data: GridData, state: GridState, a: int, b: int, start: int, end: int) -> None:
    for column in range(start, end):
        if state.assigned[a, column] != OFF:
            state.owners[column, state.assigned[a, column] - data.days[column]["first"]] = a
        if state.assigned[b, column] != OFF:
            state.owners[column, state.assigned[b, column] - data.days[column]["first"]] = b
