"""The problem without batteries, in which a vehicle may end at another base: an assignment problem."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from transit_crew.model.candidates import Floats, Ints
from transit_crew.vehicles.electric.columns.network import Network


class Relaxation(NamedTuple):
    chains: list[list[int]]
    duals: Floats  # [trip]: no route costs less than its trips' sum
    spread: float  # about how far the true duals may be from those


def relax(network: Network, trips: Ints, rebate: float = 0.0) -> Relaxation:
    """`rebate` is taken off each vehicle's cost."""
    least, size = network.least, len(trips)
    links = np.minimum.reduce([least[np.ix_(row + trips, trips)].T for row in set(network.links.tolist())])
    links[np.tril_indices(size)] = np.inf
    out = (least[network.pulls] + network.per_vehicle[:, None] - rebate).min(axis=0)[trips]
    by_depot = least[network.pulls + 1].min(axis=0)[trips, None] + out
    costs = np.minimum(links, by_depot)
    costs[np.isinf(costs)] = 3 * costs[np.isfinite(costs)].max(initial=1.0)  # any cost leaves it a relaxation
    own, after = linear_sum_assignment(costs)
    taken, is_linked = costs[own, after], links[own, after] <= costs[own, after]
    # Shortest paths in the residual network, both ways: their mean is less extreme than either.
    steps = costs[:, after] - taken[:, None]
    starts = (_potentials(steps) - _potentials(steps.T)) / 2
    duals = np.zeros(least.shape[1])
    duals[trips[after]] = starts
    duals[trips] += (costs[:, after] - starts).min(axis=1) + network.per_trip.min(axis=0)[trips]
    chains = [[first] for first in np.setdiff1d(own, after[is_linked]).tolist()]
    for chain in chains:
        while is_linked[chain[-1]]:
            chain.append(after[chain[-1]])
    vehicle = float(network.per_vehicle.min()) - rebate
    running = (taken.sum() - vehicle * len(chains)) / size
    spread = running if running > 1e-6 * vehicle else max(vehicle * len(chains) / size, 1e-3)
    return Relaxation([trips[chain].tolist() for chain in chains], duals, float(spread))


def _potentials(steps: Floats) -> Floats:
    found, changed = np.zeros(len(steps)), np.arange(len(steps))
    for _ in range(len(steps)):
        reached = (found[changed, None] + steps[changed]).min(axis=0)
        changed = np.flatnonzero(reached < found - 1e-9)
        if not len(changed):
            break
        found[changed] = reached[changed]
    return found
