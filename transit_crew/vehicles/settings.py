"""How trips are blocked: the `[vehicles]` table of a project file."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from transit_crew.model.clock import MINUTE, seconds
from transit_crew.model.trips import Trip
from transit_crew.network.estimates import Estimates, Minutes, Positive
from transit_crew.rules.schema.section import TimeOfDay
from transit_crew.vehicles.flexible.settings import FlexSettings


class _VehicleSection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class Layover(_VehicleSection):
    """The least time that a vehicle stands after a trip, on top of any deadhead."""

    share: Annotated[float, Field(ge=0, le=10)] = 0.08
    """Of the trip's running time, rounded to a whole minute."""
    min_minutes: Minutes = 3
    """The floor."""
    max_minutes: Minutes | None = None
    """The ceiling. By default 10, or the floor if that is more."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_minutes is not None and self.max_minutes < self.min_minutes:
            raise ValueError(f"max_minutes is less than min_minutes, which is {self.min_minutes:g}")
        return self

    @property
    def ceiling(self) -> float:
        return max(10, self.min_minutes) if self.max_minutes is None else self.max_minutes

    def after(self, trip: Trip) -> int:
        minutes = int(self.share * (trip.end - trip.start) / MINUTE + 0.5)
        return seconds(min(max(minutes, self.min_minutes), self.ceiling))


class RouteLayover(_VehicleSection):
    """The layover after a route's trips. What it leaves out is as in the general one."""

    share: Annotated[float, Field(ge=0, le=10)] | None = None
    min_minutes: Minutes | None = None
    max_minutes: Minutes | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_minutes is not None and self.max_minutes < (self.min_minutes or 0):
            raise ValueError(f"max_minutes is less than min_minutes, which is {self.min_minutes:g}")
        if self.share is self.min_minutes is self.max_minutes is None:
            raise ValueError("it needs share, min_minutes or max_minutes")
        return self

    def over(self, general: Layover) -> Layover:
        """The general floor and ceiling give way to the route's own."""
        floor = general.min_minutes if self.min_minutes is None else self.min_minutes
        ceiling = max(general.ceiling, floor) if self.max_minutes is None else self.max_minutes
        share = general.share if self.share is None else self.share
        return Layover(share=share, min_minutes=min(floor, ceiling), max_minutes=ceiling)


class VehicleCost(_VehicleSection):
    """In the rule book's unit. It is in the totals. It steers blocks that are optimised, or electric."""

    per_vehicle: Annotated[float, Field(ge=0, le=1e9)] | None = None
    """For each day on which a vehicle is used."""
    per_km: Annotated[float, Field(ge=0, le=1e9)] | None = None
    """For each kilometre, dead running included."""


class VehicleType(_VehicleSection):
    """A kind of vehicle, and what it may do."""

    routes: tuple[str, ...] | None = None
    """The routes that it may serve, by route_id or name. By default, all."""
    depots: tuple[str, ...] | None = None
    """Where it may be kept. By default, anywhere."""
    count: Annotated[int, Field(ge=0)] | None = None
    """How many there are."""
    max_block_minutes: Positive | None = None
    """Replaces the general limit."""
    max_block_km: Positive | None = None
    """Replaces the general limit."""
    depot_turn_minutes: Minutes | None = None
    """Replaces the general time, for instance to recharge."""
    cost: VehicleCost = VehicleCost()
    """What it leaves out is as in the general one."""
    battery_kwh: Positive | None = None
    """The size of its battery. With one, the type is electric."""
    kwh_per_km: Positive | None = None
    """What it uses, in service and empty."""
    route_kwh_per_km: dict[str, Positive] = Field(default_factory=dict)
    """By route, what its trips use instead."""
    kwh_factors: dict[str, Positive] = Field(default_factory=dict)
    """Each multiplies the use per kilometre, as in `{ winter = 1.3, age = 1.05 }`."""
    standing_kw: Annotated[float, Field(ge=0, le=1e6)] = 0
    """What it uses while it stands within a block, plugged in or not."""
    min_soc: Annotated[float, Field(ge=0, lt=1)] = 0
    """The reserve, as a fraction of the battery."""
    charge_curve: tuple[tuple[Annotated[float, Field(ge=0, lt=1)], Positive], ...] = ()
    """The most kW that it takes from each state of charge upwards. By default, all that a charger gives."""


class VehicleSettings(_VehicleSection):
    """The operator's rules for vehicles. Routes are named by route_id or by name."""

    blocks: Literal["keep", "rebuild", "optimise", "optimize"] | None = None
    """By default the feed's blocks are kept, unless moving trips saves a vehicle."""
    layover: Layover = Layover()
    route_layovers: dict[str, RouteLayover] = Field(default_factory=dict)
    """By route, what differs from `layover`."""
    interlining: Literal["allowed", "penalised", "forbidden"] = "allowed"
    """Whether a vehicle may change routes."""
    interlining_minutes: Minutes = 15
    """If penalised, a change of route within a block weighs as much as this much dead running."""
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Routes that are planned apart, by the group's name. All others form one more group."""
    types: dict[str, VehicleType] = Field(default_factory=dict)
    """Vehicle types, by name. With any, every route needs one that may serve it."""
    max_block_minutes: Positive | None = None
    """The longest block, from pull-out to pull-in."""
    max_block_km: Positive | None = None
    """The longest block, dead running included."""
    depot_turn_minutes: Minutes = 0
    """The least time at the depot between two blocks of a vehicle, on top of the layover."""
    depot_stay_minutes: Minutes = 45
    """A vehicle waits at the depot if it can stay there this much longer than the detour takes."""
    min_task_minutes: Minutes = 0
    """A shorter task is joined to its neighbour, if one driver can work both."""
    cost: VehicleCost = VehicleCost()
    tariff: dict[TimeOfDay, Annotated[float, Field(ge=0, le=1e9)]] = Field(default_factory=dict)
    """The price of a kWh from each time of day on, in the rule book's unit."""
    estimates: Estimates = Estimates()
    flexible: FlexSettings = FlexSettings()

    def cost_of(self, vehicle_type: str) -> VehicleCost:
        """The type's own costs, and the general ones for what it leaves out."""
        own = self.types[vehicle_type].cost if vehicle_type in self.types else VehicleCost()
        return self.cost.model_copy(update=own.model_dump(exclude_none=True))

    @property
    def is_electric(self) -> bool:
        return any(kind.battery_kwh for kind in self.types.values())
