"""Chargers, and the times at which a vehicle is plugged in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Charger:
    """The charging points of one terminal or depot."""

    place: str
    kw: float  # of each point
    points: int | None = None  # None: as many as are needed
    setup: int = 0  # the seconds of each charge in which no energy flows
    site_kw: float | None = None  # of all its points together


@dataclass(frozen=True, slots=True)
class Recharge:
    """A row of charging.csv. The vehicle holds one point from start to end."""

    place: str
    start: int
    end: int
    kwh: float
