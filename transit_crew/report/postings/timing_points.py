"""The stops between a trip's ends at which a paddle gives a time."""

import numpy as np

from transit_crew.model.clock import MINUTE
from transit_crew.model.trips import Calls, Timetable, Trip

_APART = 8 * MINUTE  # where the feed names no timing points
_MOST_CHOSEN = 6
_MOST_MARKED = 12  # or half of the stops: beyond that, a feed's marks single nothing out


class TimingPoints:
    """Numbers what trips share. A pattern is a headsign, then the names of the timing points. A profile is a
    pattern's number, then the seconds from the trip's start to its departure from each point.
    """

    def __init__(self, timetable: Timetable | None) -> None:
        self._timetable = timetable
        self._chosen: dict[tuple[bytes, ...], tuple[list[int], list[str]]] = {}
        self._known: dict[tuple[tuple[int, int], str], int] = {}
        self.patterns: dict[tuple[str, ...], int] = {}
        self.profiles: dict[tuple[int, ...], int] = {}

    def profile_of(self, trip: Trip | None) -> int:
        key = (trip.calls, trip.headsign) if trip else ((0, 0), "")
        if key not in self._known:
            names, offsets = self._points(*key[0])
            pattern = self.patterns.setdefault((key[1], *names), len(self.patterns))
            self._known[key] = self.profiles.setdefault((pattern, *offsets), len(self.profiles))
        return self._known[key]

    def _points(self, first: int, last: int) -> tuple[list[str], list[int]]:
        if self._timetable is None or last - first < 3:
            return [], []
        calls, stops, rows = self._timetable.calls, self._timetable.stops, slice(first, last)
        key = calls.stop[rows].tobytes(), calls.is_interpolated[rows].tobytes(), calls.is_approximate[rows]
        if key not in self._chosen:
            chosen = _choose(calls, first, last)
            ids = [calls.stop_ids[calls.stop[first + at]] for at in chosen]
            self._chosen[key] = chosen, [(stops[stop].name if stop in stops else "") or stop for stop in ids]
        chosen, names = self._chosen[key]
        start = calls.departure.item(first)
        return names, [calls.departure.item(first + at) - start for at in chosen]


def _choose(calls: Calls, first: int, last: int) -> list[int]:
    """Positions in the trip: the feed's timing points, or else a few stops that are evenly spaced in time."""
    between = range(1, last - first - 1)
    timed = [at for at in between if not calls.is_interpolated[first + at]]
    marked = [at for at in timed if not (calls.is_approximate and calls.is_approximate[first + at])]
    if marked and len(marked) <= (max(_MOST_MARKED, len(between) // 2) if len(marked) < len(between) else 3):
        return marked
    among = marked or timed or list(between)
    times = calls.departure[first:last]
    count = min(int(times[-1] - times[0]) // _APART, _MOST_CHOSEN + 1)
    targets = np.linspace(times[0], times[-1], count + 1)[1:-1]
    return sorted({among[int(np.abs(times[among] - target).argmin())] for target in targets})
