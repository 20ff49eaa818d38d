"""A lower bound on blocks and duties together, whatever the blocks.

No duty costs less than a flat rate for each second of its tasks. So the total is at least that of the best
blocks when every second in which a bus must have a driver costs that rate, which is an assignment problem.
Whatever would make it harder, such as batteries, capacities and a bus's own depot, is left out.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from transit_crew.duties.ga.bounds.flat_prices import least_rate
from transit_crew.joint.setting import DaySetting
from transit_crew.model.candidates import Floats
from transit_crew.model.clock import DAY, seconds
from transit_crew.model.trips import Trip
from transit_crew.network.geography import shortest_paths
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.day import is_standby
from transit_crew.vehicles.flexible.windows import find_windows
from transit_crew.vehicles.operation import Operation

MOST_TRIPS = 3000  # the work grows with the cube of their number


def bound_total(setting: DaySetting) -> float | None:
    """For any blocks, with any legal duties that cover all their work. None if the day is too large."""
    operation, book = setting.operation, setting.rules
    trips = [trip for trip in setting.day.trips if not is_standby(operation, trip)]
    if not 0 < len(trips) <= MOST_TRIPS:
        return None
    rate = least_rate(RuleEngine(setting.separate.case, book), _least_signing(book))
    costs = [operation.settings.cost_of(base.vehicle_type) for base in operation.fleet.bases]
    per_km, per_vehicle = (
        min(getattr(cost, key) or 0.0 for cost in costs) for key in ("per_km", "per_vehicle")
    )
    starts, ends = np.array([(trip.start, trip.end) for trip in trips]).T
    time, km = _least_ways(operation, int(starts.min()) - DAY, int(ends.max()) + DAY)
    running = np.where(np.isfinite(time), per_km * np.nan_to_num(km) + rate * np.nan_to_num(time), np.inf)
    index, is_depot = operation.places.index, operation.places.is_depot
    origins, goals = np.array([(index[trip.start_place], index[trip.end_place]) for trip in trips]).T
    depots, barred = [index[depot] for depot in operation.fleet.depots], _barred(setting, trips)
    out, out_time = ((table[np.ix_(depots, origins)].T + barred).min(axis=1) for table in (running, time))
    back, back_time = ((table[np.ix_(goals, depots)] + barred).min(axis=1) for table in (running, time))

    if not np.isfinite([*out, *back]).all():  # a trip that is tied to others needs no way of its own
        return None
    windows = find_windows(trips, operation.tables.windows, setting.flex)
    earlier, later = np.array([(window.earlier, window.later) for window in windows]).T
    spare = starts + later - (ends - earlier + [operation.layovers.after(trip) for trip in trips])[:, None]
    empty, staying = time[np.ix_(goals, origins)], running[np.ix_(goals, origins)]
    if not operation.crew.is_unattended:
        standing = np.maximum(starts - earlier - (ends + later)[:, None] - np.nan_to_num(empty), 0)
        staying += rate * standing * ~(is_depot[goals, None] | is_depot[origins])
    # What one bus for two trips saves, against a bus for each.
    saved = np.maximum(
        np.where(empty <= spare, per_vehicle + back[:, None] + out - staying, 0),
        per_vehicle * (back_time[:, None] + out_time <= spare),
    )
    modes = np.unique([trip.mode for trip in trips], return_inverse=True)[1]
    saved[(modes[:, None] != modes) | np.eye(len(trips), dtype=np.bool_)] = 0
    number = {trip.trip_id: at for at, trip in enumerate(trips)}
    for a, b in ((number[a], number[b]) for a, b in setting.separate.given):
        if empty[a, b] > spare[a, b]:  # the feed's own link, which is tighter than ours
            saved[a, b] = per_vehicle + back[a] + out[b]
    most_saved = saved[linear_sum_assignment(saved, maximize=True)].sum()
    driven = rate * sum(t.end - t.start for t in setting.day.trips) + per_km * sum(t.km for t in trips)
    return float(driven + per_vehicle * len(trips) + out.sum() + back.sum() - most_saved)


def _least_signing(book: RuleBook) -> int:
    signs = book.sign_on, book.sign_off
    times = ([sign.at_depot, sign.elsewhere, *sign.at.values()] for sign in signs)
    return sum(seconds(min(time for time in each if time is not None)) for each in times)


def _least_ways(operation: Operation, first: int, last: int) -> tuple[Floats, Floats]:
    """The seconds and the km of running empty, each at the best of times."""
    changes = operation.deadheads.changes(first, last)
    times, kms = zip(*map(operation.deadheads.matrices, [first, *changes]), strict=True)
    time = np.min(times, axis=0)
    km = np.where(np.isfinite(time), np.min(kms, axis=0), np.inf)
    # The way by a charger may be shorter than the direct one. Paths come a hair too long, hence the rounding.
    return (shortest_paths(time).round(), shortest_paths(km).round(6)) if operation.chargers else (time, km)


def _barred(setting: DaySetting, trips: Sequence[Trip]) -> Floats:
    """[trip, depot]: infinite where the depot is for other routes or another mode."""
    depots = setting.operation.fleet.depots.values()
    homes = {leg.trip_id: block.depot for block in setting.separate.blocks for leg in block.legs}
    is_for = np.array(
        [[d.mode in ("", t.mode) and (not d.routes or t.route_id in d.routes) for d in depots] for t in trips]
    )
    is_home = np.array([[homes[trip.trip_id] == depot.depot_id for depot in depots] for trip in trips])
    return np.where(is_for | is_home | ~is_for.any(axis=1, keepdims=True), 0, np.inf)
