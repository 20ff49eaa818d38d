"""A proven bound on the number of vehicles."""

import math

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.vehicles.electric.columns.assignment import relax
from transit_crew.vehicles.electric.columns.labelling import feasible_columns, price
from transit_crew.vehicles.electric.columns.master import Master
from transit_crew.vehicles.electric.columns.network import build_network
from transit_crew.vehicles.electric.problem import ElectricProblem, VehicleRoute

_NARROW = 0.2  # a small box proves soonest that the bound without batteries can be raised


def fewest_vehicles(problem: ElectricProblem, start: list[VehicleRoute], deadline: Deadline) -> int:
    """No fewer can run the trips that some vehicle can run. It holds whenever the deadline comes."""
    if not len(problem.trips) or not len(problem.bases):
        return 0
    network, every = build_network(problem, None), np.arange(len(problem.trips), dtype=np.int32)
    columns, is_missing = feasible_columns(network, start), np.ones(len(every), bool)
    found = dict(columns)
    while True:
        is_missing[[trip for route in found for trip in route.trips]] = False
        if not is_missing.any() or not (found := price(network, every, is_missing.astype(float), 0.5)[0]):
            break
        columns |= found
    trips = every[~is_missing]
    if not len(trips):
        return 0
    relaxed = relax(network, trips)
    master = Master(network, trips, relaxed.duals, _NARROW * relaxed.spread, (-1.0, 1.0))
    master.add(columns)
    known = max(float(np.minimum(relaxed.duals, 1).sum()), 1.0)

    def proven() -> int:
        return math.ceil(max(known, master.bound) - 1e-4)

    master.generate(deadline, lambda: master.value - 1e-4 <= proven())
    return proven()
