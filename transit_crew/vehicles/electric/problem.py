"""An electric vehicle scheduling problem as arrays. Its units of time, energy and cost are its maker's."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Floats, Ints
from transit_crew.rules.generation.arrays.records import Records, record

SLOTS = 1440  # in a day

# How a trip is joined to the next: freely; to the trip `next` of a kept block; to that one with no charge;
# or to that one with a charge only where it starts.
FREE, KEPT, TIED, DIRECT = range(4)
NO_USUAL = -2

# A vehicle is free again at `ready`. The link to `next` takes `next_time` and `next_km`, and is always
# allowed. A trip that `opens` or `closes` a kept block joins others only by the depot. `usual` followed it on
# a similar day: -1 for none, and NO_USUAL if it did not run. Its first and last relief opportunity are at
# `first_relief` and `last_relief`, or infinity.
TRIP = record(
    "origin goal start_period end_period group route tie next opens closes usual",
    "start end ready km next_time next_km first_relief last_relief",
)
# The vehicles of one type at one depot. A block keeps within `max_time` and `max_km`.
BASE = record("place type", "turn max_time max_km per_km per_vehicle")
# `per_km` is the energy for an empty kilometre, and `standing` for a unit of time. A type with no battery
# has one of 1, and uses nothing.
TYPE = record("is_electric", "battery reserve per_km standing")
SITE = record("place points", "rate setup")  # 0 points are as many as are needed
# A link in the street costs `waiting` for each unit of its spare time, and `empty` more for each of running.
# One by the depot, and the two pulls of a day, cost `waiting + empty` for each unit of running, and `stay`.
# Charges fill whole slots of length `slot`, unless that is 0. Vehicles are out only from `opens` to `closes`;
# if those are finite, they may charge on the way out and home. `longest_task` is without a relief.
SHAPE = record(
    "has_depot_visits keeps_blocks charges_overnight",
    "waiting empty stay interlining plugging change slot least_charge opens closes longest_task night_price",
)


class ElectricProblem(NamedTuple):
    """Trips are in order of start."""

    trips: Records
    energy: Floats  # [type, trip]
    allowed: NDArray[np.bool_]  # [trip, base]
    first_place: Ints  # [trip, base]: where a vehicle comes from, if that is its first trip
    last_place: Ints  # and where it spends the night, if its last
    time: Floats  # [period, from, to], of an empty vehicle; infinity if there is no way
    km: Floats  # likewise
    bases: Records
    types: Records
    levels: (
        Floats  # [type, band]: the energy at which each band of its charging curve begins; then the battery
    )
    rates: Floats  # [type, band]: the most that it takes in a unit of time
    sites: Records
    prices: Floats  # of energy, in each slot of the day
    quotas: NDArray[np.bool_]  # [quota, base]
    most: Ints  # vehicles, for each quota
    shape: Records  # one record


class VehicleRoute(NamedTuple):
    """One vehicle's trips."""

    base: int
    trips: tuple[int, ...]
