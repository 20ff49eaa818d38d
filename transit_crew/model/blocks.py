"""What vehicles do: legs, and the blocks that they make up."""

from dataclasses import dataclass

from transit_crew.model.charging import Recharge

# The kinds of leg.
TIMETABLED = ("trip", "extra")
MOVEMENTS = (*TIMETABLED, "pull_out", "pull_in", "deadhead")


@dataclass(frozen=True, slots=True)
class Leg:
    """One movement of a vehicle: a row of blocks.csv. The time between two legs is layover."""

    kind: str  # "trip", "extra", "pull_out", "pull_in" or "deadhead"
    start: int
    end: int
    start_place: str
    end_place: str
    trip_id: str = ""
    route: str = ""  # route_id
    km: float = 0.0


@dataclass(frozen=True)
class Block:
    """One vehicle's work from pull-out to pull-in. Its id is unique within a day type."""

    block_id: str
    vehicle_id: str
    depot: str
    legs: tuple[Leg, ...]
    vehicle_type: str = ""
    charges: tuple[Recharge, ...] = ()  # in order: during it, and then until the vehicle next pulls out

    @property
    def is_standby(self) -> bool:
        """Work for a driver at the depot, which takes no vehicle."""
        stays = ((leg.kind, leg.start_place, leg.end_place) for leg in self.legs)
        return not self.vehicle_id and set(stays) == {("extra", self.depot, self.depot)}

    def __repr__(self) -> str:
        trips = sum(bool(leg.trip_id) for leg in self.legs)
        return f"<Block {self.block_id} of vehicle {self.vehicle_id}: {trips} trips>"


@dataclass(frozen=True)
class BlockViolation:
    """A rule for vehicles that is broken. Lengths are in minutes or km.

    `rule` is a key of the settings ("vehicles.layover"), a column of the depots' table ("depots.routes"), or:

    - "blocks.overlap": a vehicle is in two trips or blocks at once;
    - "blocks.trips": a trip is lost, doubled or not as timetabled;
    - "blocks.legs": legs do not join, in place or in time;
    - "blocks.ties": trips that transfers.txt ties to one vehicle are parted;
    - "blocks.modes": a vehicle serves two modes.
    """

    block_id: str  # empty for a capacity, and for a trip that is in no block
    rule: str
    value: float | None
    limit: float | None
    message: str
    waiver: str = ""  # the scheduler's reason for accepting it

    @property
    def is_waivable(self) -> bool:
        """Not if no vehicle could do it."""
        return self.rule not in ("blocks.overlap", "blocks.trips")
