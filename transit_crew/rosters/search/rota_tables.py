"""The book's rules for a rota, as the tables that the kernels and the pattern read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.clock import HOUR, MINUTE, seconds
from transit_crew.rosters.search.kernels.arrays import (
    DAYS_OFF,
    FIRST_KIND,
    FREE_WEEKENDS,
    LIMITS,
    MAXIMA,
    PREFERENCES,
    RANGE,
    UNLIMITED,
    WEEKENDS_IN_A_ROW,
    WHOLE_DAYS_OFF,
    WORKING_DAYS,
    Records,
)
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.rules.schema.rota import DAY_OFF, WEEKENDS, WORK, Preference

LONGEST_CYCLIC_WEEKENDS = 8  # in a rotation, a longer window is kept by keeping its share in so many


class RotaTables(NamedTuple):
    """As in `GridData`."""

    ranges: Records
    sequences: NDArray[np.float64]

    def has(self, level: int) -> bool:
        return bool(self.ranges["weight"][level].any() or self.sequences[level].any())

    def has_minima(self) -> bool:
        """Whether taking a duty away can break a limit."""
        differences = (table[LIMITS] != table[MAXIMA] for table in self)
        return any(difference.any() for difference in differences)


def encode_rota(rules: RosterRules) -> RotaTables:
    kinds = {name: number for number, name in enumerate([DAY_OFF, *rules.kinds_in_order])}
    first_band = FIRST_KIND + len(rules.kinds)
    ranges = np.zeros((3, first_band + 1 + len(rules.groups)), RANGE)
    ranges["most"] = UNLIMITED
    sequences = np.zeros((3, 2, len(kinds), len(kinds)))
    places = {name: FIRST_KIND + number - 1 for name, number in kinds.items()}
    places |= {WORK: WORKING_DAYS, DAY_OFF: DAYS_OFF}
    for level, prefix in ((LIMITS, ""), (PREFERENCES, "soft_")):
        for name, limit in rules.in_a_row.items():
            least, most = getattr(limit, f"{prefix}min"), getattr(limit, f"{prefix}max")
            weight = limit.penalty if prefix else 1.0
            if name == WEEKENDS and most:
                ranges[level, WEEKENDS_IN_A_ROW] = 0, most, most + 1, weight
            elif (least or 0) > 1 or most:
                ranges[level, places[name]] = least if (least or 0) > 1 else 0, most or UNLIMITED, 0, weight
        if (share := rules.free_weekends) and (least := getattr(share, f"{prefix}min")):
            ranges[level, FREE_WEEKENDS] = 0, share.weeks - least, share.weeks, share.penalty if prefix else 1
        for place, group in enumerate(["", *rules.groups], first_band):
            band = rules.weekly_paid_of(group)
            least, most = (getattr(band, f"{prefix}{end}", None) for end in ("min", "max"))
            if band and (least or most is not None):
                weight = band.penalty / MINUTE if prefix else 1 / (8 * HOUR)
                ranges[level, place] = (
                    seconds(least or 0),
                    UNLIMITED if most is None else seconds(most),
                    0,
                    weight,
                )
    for sequence in rules.forbidden.values():
        first, *between, last = (kinds[name] for name in sequence.days)
        sequences[PREFERENCES if sequence.penalty else LIMITS, len(between), first, last] += (
            sequence.penalty or 1.0
        )
    level, weight = _level_and_weight(rules.forward_rotation)
    sequences[level, 0, 1:, 1:] += weight * np.tri(len(rules.kinds), k=-1)
    level, weight = _level_and_weight(rules.whole_days_off)
    ranges["weight"][level, WHOLE_DAYS_OFF] = weight

    ranges[MAXIMA] = ranges[LIMITS]
    ranges["least"][MAXIMA] = 0
    ranges[MAXIMA, DAYS_OFF] = ranges[MAXIMA, WHOLE_DAYS_OFF] = 0, UNLIMITED, 0, 0.0
    sequences[MAXIMA, 0, 1:, 1:] = sequences[LIMITS, 0, 1:, 1:]
    return RotaTables(ranges, sequences)


def _level_and_weight(rule: bool | Preference) -> tuple[int, float]:
    return (PREFERENCES, rule.penalty) if isinstance(rule, Preference) else (LIMITS, float(rule))


def fit_to_lines(tables: RotaTables, rules: RosterRules, span: int, rotates: bool) -> int:
    """Change the tables for weekly lines. Returns how many lines, at least `span`, to measure in a row.

    A line that repeats has its weekend always or never, so free weekends are then given on the dates.
    """
    streaks = tables.ranges[:, [WORKING_DAYS, DAYS_OFF, *range(FIRST_KIND, FIRST_KIND + len(rules.kinds))]]
    longest = max(streaks["least"].max(), streaks["most"][streaks["most"] < UNLIMITED].max(initial=0))
    span = max(span, math.ceil(longest / 7) + 1)
    weekends = tables.ranges[:, WEEKENDS_IN_A_ROW : FREE_WEEKENDS + 1]
    if not rotates:
        weekends["weight"] = 0
        return span
    is_long = weekends["weeks"] > LONGEST_CYCLIC_WEEKENDS
    weekends["most"][is_long] = (
        weekends["most"][is_long] * LONGEST_CYCLIC_WEEKENDS // weekends["weeks"][is_long]
    )
    weekends["weeks"][is_long] = LONGEST_CYCLIC_WEEKENDS
    span = max(span, int(weekends["weeks"].max()) + (rules.first_weekday >= 5))
    # A day is in `span` sequences and costs in each, but a window of weekends lies whole in fewer.
    weekends["weight"][PREFERENCES] *= span / (span + 1 - np.maximum(weekends["weeks"][PREFERENCES], 1))
    return span
