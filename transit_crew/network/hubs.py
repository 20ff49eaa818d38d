"""The few busy terminals at which a scheduler would have drivers change and take their breaks."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from transit_crew.model.clock import MINUTE
from transit_crew.model.trips import Trip
from transit_crew.network.places import Places
from transit_crew.network.times import Travel

_UNSERVED_ONE_IN = 5  # of the trips, this few may have no hub at either end
_NEXT_DOOR = 3 * MINUTE


def find_hubs(trips: Sequence[Trip], places: Places, travel: Travel) -> set[str]:
    """The depots, a greedy cover of most trips by their terminals, and the terminals next door to either."""
    hubs = {place for place, is_depot in zip(places.ids, places.is_depot, strict=True) if is_depot}
    ways = Counter((places.terminal(trip.start_place), places.terminal(trip.end_place)) for trip in trips)
    ends = sorted({place for way in ways for place in way})
    number = {place: at for at, place in enumerate(ends)}
    first, last = (np.array([number[way[side]] for way in ways], int) for side in (0, 1))
    unserved = np.array(list(ways.values()), int)
    while _UNSERVED_ONE_IN * unserved.sum() > len(trips):
        calls = np.bincount(first, unserved, len(ends))
        busiest = (calls + np.bincount(last, unserved * (first != last), len(ends))).argmax()
        hubs.add(ends[busiest])
        unserved[(first == busiest) | (last == busiest)] = 0
    return hubs | travel.near(hubs, _NEXT_DOOR).intersection(ends)
