"""How far each trip may move, and how content it is with a move."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from transit_crew.model.trips import Trip, Window
from transit_crew.vehicles.flexible.settings import FlexSettings


@dataclass(frozen=True, slots=True)
class FuzzyWindow:
    """A trip's window around its timetabled, or desired, time. In seconds."""

    earlier: int = 0
    later: int = 0
    priority: int = 0  # 0 is a hard window, equally content all through; more is a fuzzy one

    def satisfaction(self, shift: int) -> float:
        """1 at the desired time. In a fuzzy window it falls in a straight line to 0 at either end."""
        if not -self.earlier <= shift <= self.later:
            return 0.0
        if not self.priority or not shift:
            return 1.0
        return 1 - abs(shift) / (self.later if shift > 0 else self.earlier)

    def cut(self, alpha: float) -> tuple[int, int]:
        """The least and the greatest shift that leave a satisfaction of `alpha`."""
        kept = 1 - alpha if self.priority else 1.0
        return -math.floor(self.earlier * kept + 1e-6), math.floor(self.later * kept + 1e-6)

    def cost(self, shift: int, settings: FlexSettings) -> float:
        """What it costs to move the trip."""
        discontent = self.priority * (1 - self.satisfaction(shift))
        return settings.moving * abs(shift) / 60 + settings.satisfaction * discontent


def find_windows(trips: Iterable[Trip], given: Sequence[Window], flex: int) -> list[FuzzyWindow]:
    """For each trip its own window, else its frequency template's, else its route's, else `flex`."""
    by_trip = {window.trip_id: window for window in given if window.trip_id}
    by_route = {window.route_id: window for window in given if not window.trip_id}
    for_all = FuzzyWindow(flex, flex)
    windows = []
    for trip in trips:
        window = by_trip.get(trip.trip_id) or by_trip.get(trip.template_id)
        if window is None and trip.kind == "trip":
            window = by_route.get(trip.route_id)
        if window is not None:
            windows.append(FuzzyWindow(window.earlier, window.later, window.priority or 0))
        else:
            windows.append(for_all if trip.kind == "trip" else FuzzyWindow())
    return windows
