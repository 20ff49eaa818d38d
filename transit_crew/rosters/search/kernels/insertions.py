"""The kernel of mending: where one open duty can go."""

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.rosters.search.kernels.arrays import OFF, GridData, GridRules, GridState, Longs
from transit_crew.rosters.search.kernels.penalties import measure_penalty

REACH = 6  # days either side, which take in the rest of the duty's week


@compiled_leaf
def mark_insertions(
    data: GridData,
    rules: GridRules,
    state: GridState,
    column: int,
    duty: int,
    rows: Longs,
    is_locked: NDArray[np.bool_],
    may_eject: bool,
    fits: NDArray[np.bool_],
) -> None:
    """The neighbourhood of an ejection chain (Glover): the rows that stay legal with this duty.

    `fits` is by place in `rows` and by column. With `may_eject`, it marks each day whose duty the row could
    give up for this one. Without, it marks `column` for the rows that need give up nothing.
    """
    assigned = state.assigned
    for place in range(len(rows)):
        row = rows[place]
        held = assigned[row, column]
        if is_locked[row, column] or (held != OFF and not may_eject):
            continue
        assigned[row, column] = duty
        if held != OFF or not may_eject:
            fits[place, column] = _is_legal(data, rules, state, row)
        else:
            for day in range(max(column - REACH, rules.first_day), min(column + REACH + 1, fits.shape[1])):
                ejected = assigned[row, day]
                if day != column and ejected != OFF and not is_locked[row, day]:
                    assigned[row, day] = OFF
                    fits[place, day] = _is_legal(data, rules, state, row)
                    assigned[row, day] = ejected
        assigned[row, column] = held


@compiled_inline
def _is_legal(data: GridData, rules: GridRules, state: GridState, row: int) -> bool:
    """In a rotation, the lines that lead into this one must stay legal too."""
    affected = row
    for _ in range(rules.span):
        if measure_penalty(data, rules, state, 0.0, affected)[0] > 0:
            return False
        affected = state.rows[affected]["before"]
        if affected == row:
            break
    return True
