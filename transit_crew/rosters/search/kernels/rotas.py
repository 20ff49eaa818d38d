"""The pattern of a sequence's working days and days off, as far as it is a matter of preference."""

from transit_crew.model.compiled import as_int, compiled_inline
from transit_crew.rosters.search.kernels.arrays import OFF, PREFERENCES, GridData, GridRules, GridState
from transit_crew.rosters.search.kernels.rota_rules import measure_rota_rules

DAYS_OFF_APART = 6.0  # for each week


@compiled_inline
def rota_cost(data: GridData, rules: GridRules, state: GridState, row: int) -> float:
    """The soft cost of the row's sequence, which is loaded."""
    sequence, cost = state.sequence, 0.0
    for first in range(-(-rules.first_day // 7) * 7, len(sequence), 7):
        if data.days[first]["in_whole_week"]:
            has_pair = False
            for day in range(first, first + 7):
                # The day after the last is taken to be like the same weekday before it.
                after = day + 1 if day + 1 < rules.end_day else max(day - 6, 0)
                has_pair |= sequence[day] == OFF and sequence[after] == OFF
            cost += 0.0 if has_pair else DAYS_OFF_APART
    if rules.has_rota_preferences:
        cost += measure_rota_rules(data, rules, state, row, as_int(PREFERENCES))[0]
    return cost
