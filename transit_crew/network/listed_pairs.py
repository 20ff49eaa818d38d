"""The pairs of places that a table of deadheads or travel lists."""

from collections.abc import Collection, Sequence

import numpy as np

from transit_crew.network.geography import Floats
from transit_crew.network.places import Places

_ONE_AREA_UP_TO = 150  # places; beyond that, a table holds only the pairs of each depot's places
ALL_PAIRS_UP_TO = 600  # places of one area
NEAREST = 40  # the places that each is paired with in a larger area


def listed_pairs(
    areas: Sequence[set[str]], places: Places, times: Floats, given: Collection[tuple[int, int]]
) -> list[tuple[str, str]]:
    """Each area's pairs, both ways. Of a large area, those with a depot, those `given`, and the nearest."""
    everywhere: set[str] = set().union(*areas)
    pairs: list[tuple[str, str]] = []
    for area in [everywhere] if len(everywhere) <= _ONE_AREA_UP_TO else areas:
        names = sorted(area)
        is_listed = np.full((len(names), len(names)), len(names) <= ALL_PAIRS_UP_TO)
        if len(names) > ALL_PAIRS_UP_TO:
            own = np.array([places.index[name] for name in names])
            for row, place in enumerate(own):
                is_listed[row, np.argsort(times[place, own], kind="stable")[: NEAREST + 1]] = True
            is_listed[places.is_depot[own]] = True
            rows = {place: row for row, place in enumerate(own.tolist())}
            for a, b in given:
                if a in rows and b in rows:
                    is_listed[rows[a], rows[b]] = True
        found = np.argwhere(is_listed | is_listed.T).tolist()
        pairs += [(names[a], names[b]) for a, b in found if a != b]
    return sorted(dict.fromkeys(pairs))
