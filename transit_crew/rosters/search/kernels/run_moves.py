"""Moves that treat a run as one thing through the week, which swaps of consecutive days seldom do."""

import math

from transit_crew.model.compiled import as_int, compiled_inline, compiled_leaf
from transit_crew.rosters.search.kernels.arrays import (
    OFF,
    GridData,
    GridRules,
    GridState,
    GridTotals,
    Longs,
    Records,
    RosterWeights,
)
from transit_crew.rosters.search.kernels.moves import add_affected, try_swap


@compiled_leaf
def anneal_runs(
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
    duty_of_run: Longs,
    swaps: Longs,
) -> None:
    """As `anneal`, on a legal grid. A row takes its run on more days, or two runs exchange their drivers.

    `duty_of_run` is by column and run. `swaps` is scratch: a column and two rows for each day of a move.
    """
    pay = 0.0
    for row in rows:
        pay += state.rows[row]["pay"]
    last = min(rules.end_day, state.assigned.shape[1])
    for move in range(len(draws)):
        draw = draws[move]
        a = rows[int(draw["row"] * len(rows))]
        day = rules.first_day + int(draw["day"] * (last - rules.first_day))
        if state.assigned[a, day] == OFF:
            continue
        start, end = max(day // 7 * 7, rules.first_day), min(day // 7 * 7 + 7, last)
        if draw["pairing"] < 0.5:
            count = _take_run(data, state, duty_of_run, swaps, draws, move, a, day, start, end)
        else:
            count = _exchange_runs(data, state, duty_of_run, swaps, draw["partner"], a, day, start, end)
        if not count:
            continue
        num_affected = as_int(0)
        for swap in range(count):
            num_affected = add_affected(rules, state, swaps[swap, 1], affected, num_affected)
            num_affected = add_affected(rules, state, swaps[swap, 2], affected, num_affected)
        _swap(data, state, swaps, count)
        allowed = -temperature * math.log(1.0 - draw["accept"])
        is_kept, _, more_pay = try_swap(
            data,
            rules,
            totals,
            weights,
            state,
            affected,
            trial,
            num_affected,
            allowed,
            weights.most_pay - pay,
        )
        pay += more_pay
        if not is_kept:
            _swap(data, state, swaps, count)


@compiled_inline
def _owner(data: GridData, state: GridState, duty_of_run: Longs, column: int, run: int) -> int:
    """Negative if nobody works the run that day."""
    duty = duty_of_run[column, run]
    return -1 if duty == OFF else int(state.owners[column, duty - data.days[column]["first"]])


@compiled_inline
def _take_run(
    data: GridData,
    state: GridState,
    duty_of_run: Longs,
    swaps: Longs,
    draws: Records,
    move: int,
    a: int,
    day: int,
    start: int,
    end: int,
) -> int:
    """On one other day, or on all that the row works. For a day off it gives the other row a day back."""
    draw, run, count = draws[move], data.duties[state.assigned[a, day]]["run"], 0
    chosen = start + int(draw["side"] * (end - start))
    for column in range(start, end):
        b = _owner(data, state, duty_of_run, column, run)
        is_off = state.assigned[a, column] == OFF
        if b < 0 or b == a or not (column == chosen if draw["size"] < 0.7 else not is_off):
            continue
        swaps[count, 0], swaps[count, 1], swaps[count, 2] = column, a, b
        count += 1
        if is_off and draw["partner"] < 0.8:
            for step in range(end - start):
                back = start + (int(draw["shift"] * 7) + step) % (end - start)
                if state.assigned[b, back] == OFF and state.assigned[a, back] != OFF:
                    swaps[count, 0], swaps[count, 1], swaps[count, 2] = back, a, b
                    return count + 1
    return count


@compiled_inline
def _exchange_runs(
    data: GridData,
    state: GridState,
    duty_of_run: Longs,
    swaps: Longs,
    near: float,
    a: int,
    day: int,
    start: int,
    end: int,
) -> int:
    """With a run that mostly starts about the same time, on every day that has both."""
    own, today = state.assigned[a, day], data.days[day]
    other = own + int((2 * near - 1) ** 3 * today["count"] + (1 if near > 0.5 else -1))
    if not today["first"] <= other < today["first"] + today["count"]:
        return 0
    count = 0
    for column in range(start, end):
        one = _owner(data, state, duty_of_run, column, data.duties[own]["run"])
        two = _owner(data, state, duty_of_run, column, data.duties[other]["run"])
        if one >= 0 and two >= 0:
            swaps[count, 0], swaps[count, 1], swaps[count, 2] = column, one, two
            count += 1
    return count


@compiled_inline
def _swap(data: GridData, state: GridState, swaps: Longs, count: int) -> None:
    """No two swaps share a column, so a second call undoes the first."""
    assigned = state.assigned
    for swap in range(count):
        column, a, b = swaps[swap, 0], swaps[swap, 1], swaps[swap, 2]
        assigned[a, column], assigned[b, column] = assigned[b, column], assigned[a, column]
        for row in (a, b):
            if assigned[row, column] != OFF:
                state.owners[column, assigned[row, column] - data.days[column]["first"]] = row
