"""The timetable: trips, and the day types on which they run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.places import Stop

OTHER_DATES = "does not run on the planned dates"  # why a usable trip is on no block


@dataclass(frozen=True)
class Route:
    route_id: str
    name: str
    mode: str  # "bus", "tram", "rail", ...: a vehicle never serves two
    agency_id: str = ""


@dataclass(frozen=True, slots=True)
class Trip:
    """Work that needs a vehicle at a set time: a revenue trip, or extra work from outside the feed."""

    trip_id: str
    route_id: str
    start: int
    end: int
    start_place: str
    end_place: str
    mode: str = "bus"
    block_id: str = ""  # the feed's own
    km: float = 0.0
    kind: str = "trip"  # or "extra"
    service_id: str = ""
    headsign: str = ""
    template_id: str = ""  # the feed's trip_id, where this is a copy made from frequencies.txt
    calls: tuple[int, int] = (0, 0)  # its rows of `Calls`, as a slice
    shift: int = 0  # add to those rows' times: for a frequency copy or a moved trip
    depot: str = ""  # of its block in the plan that a re-cut starts from


@dataclass(frozen=True)
class Calls:
    """Every stop time of a feed, grouped by trip and in order. Blank times are interpolated and marked."""

    stop_ids: tuple[str, ...]
    stop: NDArray[np.int32]  # index into stop_ids
    arrival: NDArray[np.int32]
    departure: NDArray[np.int32]
    is_interpolated: NDArray[np.bool_]
    is_approximate: bytes = b""  # a byte a row, set where `timepoint` is 0; empty if it never is

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calls) and all(
            np.array_equal(getattr(self, column.name), getattr(other, column.name)) for column in fields(self)
        )


@dataclass(frozen=True)
class DayType:
    """The dates on which the same trips run."""

    name: str  # safe as a folder name: "weekday", "saturday", "mon-thu", "weekday-2"
    dates: tuple[date, ...]
    trips: tuple[Trip, ...]  # by start, end and trip_id


@dataclass(frozen=True)
class UnusableTrip:
    trip_id: str
    cause: str
    service_id: str = ""
    route_id: str = ""
    row: int | None = None  # of trips.txt


@dataclass(frozen=True)
class Window:
    """How far a trip, or every trip of a route, may move. In seconds."""

    earlier: int
    later: int
    trip_id: str = ""
    route_id: str = ""
    priority: int | None = None


@dataclass(frozen=True)
class Service:
    """The dates of a service_id. Kept as a rule, since an end date may be centuries away."""

    weekdays: frozenset[int] = frozenset()  # Monday is 0
    start: date | None = None
    end: date | None = None
    added: frozenset[date] = frozenset()
    removed: frozenset[date] = frozenset()

    def runs_on(self, day: date) -> bool:
        if day in self.added or day in self.removed:
            return day not in self.removed
        if self.start is None or self.end is None:
            return False
        return self.start <= day <= self.end and day.weekday() in self.weekdays


@dataclass(frozen=True)
class ExtraWork:
    """Work that is not in the feed, such as standby or a school trip, and the dates on which it runs."""

    trip: Trip
    service: Service


@dataclass(frozen=True)
class Timetable:
    """A feed after reading and checking, with its frequencies expanded."""

    name: str
    timezone: str
    stops: Mapping[str, Stop]
    routes: Mapping[str, Route]
    trips: tuple[Trip, ...]
    calls: Calls
    services: Mapping[str, Service] = field(default_factory=dict)
    ties: tuple[tuple[str, str], ...] = ()  # (from, to) trip ids of transfers.txt types 4 and 5
    unusable: tuple[UnusableTrip, ...] = ()
    warnings: tuple[str, ...] = ()
    agency: str = ""  # its name, where the feed has just one
    closed_stops: tuple[str, ...] = ()  # at which no trip lets a passenger on or off

    def __repr__(self) -> str:
        return f"<Timetable of {self.name}: {len(self.routes)} routes, {len(self.trips)} trips>"

    @property
    def trips_read(self) -> int:
        """With frequencies expanded. Each is either in `trips` or listed in `unusable`."""
        return len(self.trips) + len(self.unusable)
