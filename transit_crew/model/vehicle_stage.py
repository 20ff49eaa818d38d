"""The result of the vehicle stage, and its problem in the form of a cost matrix."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.blocks import Block
from transit_crew.model.charging import Charger
from transit_crew.model.places import Depot, Link, Relief
from transit_crew.model.tasks import Case
from transit_crew.model.trips import Trip, Window


@dataclass(frozen=True)
class UserTables:
    """The user's own. None is a table that was not given."""

    depots: tuple[Depot, ...] | None = None
    deadheads: tuple[Link, ...] | None = None
    travel: tuple[Link, ...] | None = None
    reliefs: tuple[Relief, ...] | None = None
    windows: tuple[Window, ...] = ()
    chargers: tuple[Charger, ...] | None = None


@dataclass(frozen=True)
class VehicleDay:
    """One day type's blocks, cut into tasks. They have passed the vehicle checker."""

    name: str
    dates: tuple[date, ...]
    case: Case  # with its blocks, names and weekdays
    trips: tuple[Trip, ...]  # as planned: a moved trip has its new times
    moved: Mapping[str, int] = field(default_factory=dict)  # by trip_id, the seconds by which it runs later
    satisfaction: Mapping[str, float] = field(default_factory=dict)  # by trip_id, with a fuzzy window
    figures: Mapping[str, Any] = field(default_factory=dict)  # for summary.json
    given: frozenset[tuple[str, str]] = frozenset()  # trips that a tie or a kept block puts in a row

    def __repr__(self) -> str:
        return f"<VehicleDay {self.name}: {len(self.blocks)} blocks, {len(self.case.tasks)} tasks>"

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.case.blocks


@dataclass(frozen=True)
class VehicleStage:
    """Every day type's blocks, and the tables as they were used, whether given or assumed."""

    days: tuple[VehicleDay, ...]
    depots: tuple[Depot, ...] = ()
    deadheads: tuple[Link, ...] = ()
    travel: tuple[Link, ...] = ()
    reliefs: tuple[Relief, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()  # capacities and limits that the blocks do not keep
    terminals: Mapping[str, str] = field(default_factory=dict)  # by stop_id, the stop that stands for it
    place_names: Mapping[str, str] = field(default_factory=dict)
    feed_faults: tuple[tuple[str, str], ...] = ()  # of each faulty link: what became of it, and where
    tables: UserTables = field(default_factory=UserTables)


@dataclass(frozen=True)
class DepotProblem:
    """Trips to be run from several depots, to which the vehicles return. Both are numbered from 0."""

    capacities: tuple[int, ...]
    costs: NDArray[np.int64]  # from row to column, depots first; -1 forbids
    order: tuple[int, ...]  # the trips, such that none can follow a later one

    def cost(self, depot: int, trips: Sequence[int]) -> float:
        """Of one vehicle's route; infinite if it is forbidden."""
        stops = [depot, *(len(self.capacities) + trip for trip in trips), depot]
        costs = [self.costs.item(a, b) for a, b in pairwise(stops)]
        return math.inf if min(costs) < 0 else float(sum(costs))
