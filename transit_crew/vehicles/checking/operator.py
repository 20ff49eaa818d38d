"""What the checker reads of an `Operation`: settings, tables and times, but nothing that builds blocks."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from transit_crew.model.charging import Charger
from transit_crew.model.places import Depot
from transit_crew.model.trips import Timetable, Trip
from transit_crew.vehicles.settings import VehicleSettings, VehicleType

Pair = tuple[str, str]  # of trip_ids, the second straight after the first
ElectricType = VehicleType  # one that has a battery


class _PlaceIndex(Protocol):
    @property
    def index(self) -> Mapping[str, int]: ...

    def terminal(self, place: str) -> str: ...


class _DeadheadTimes(Protocol):
    def deadhead(
        self, from_place: str, to_place: str, at: int, *, any_length: bool = False
    ) -> tuple[int, float] | None: ...

    def leave_by(self, from_place: str, to_place: str, arrival: int) -> int | None: ...


class _LeastLayovers(Protocol):
    def after(self, trip: Trip) -> int: ...


class _StablingDepots(Protocol):
    def before(self, trip: Trip, home: str) -> str: ...

    def after(self, trip: Trip, home: str) -> str: ...


class _RouteIds(Protocol):
    """The routes that the settings name, as route_ids."""

    @property
    def groups(self) -> Mapping[str, str]: ...
    @property
    def type_routes(self) -> Mapping[str, frozenset[str] | None]: ...
    @property
    def route_kwh(self) -> Mapping[str, Mapping[str, float]]: ...


class OperatorRules(Protocol):
    @property
    def settings(self) -> VehicleSettings: ...
    @property
    def timetable(self) -> Timetable: ...
    @property
    def depots(self) -> Sequence[Depot]: ...
    @property
    def chargers(self) -> Mapping[str, Charger]: ...
    @property
    def names(self) -> Mapping[str, str]: ...
    @property
    def places(self) -> _PlaceIndex: ...
    @property
    def deadheads(self) -> _DeadheadTimes: ...
    @property
    def layovers(self) -> _LeastLayovers: ...
    @property
    def stabling(self) -> _StablingDepots: ...
    @property
    def fleet(self) -> _RouteIds: ...


def setting_for(operation: OperatorRules, vehicle_type: str, name: str) -> tuple[str, float | None]:
    """The key and the value of a setting that a vehicle type may replace."""
    own = getattr(operation.settings.types.get(vehicle_type), name, None)
    if own is None:
        return f"vehicles.{name}", getattr(operation.settings, name)
    return f"vehicles.types.{vehicle_type}.{name}", own
