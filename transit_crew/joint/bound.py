"""A lower bound on blocks and duties together, whatever the blocks.

No duty costs less than a flat rate for each second of its tasks. So the total is at least that of the best
blocks when every second in which a bus must have a driver costs that rate, which is an assignment problem.
Whatever would make it harder, such as batteries, capacities and a bus's own depot, is left out.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from transit_crew.duties.ga.bounds.flat_prices import least_rate
from transit_crew.joint.setting import DaySetting
from transit_crew.model.clock import DAY, seconds
from transit_crew.network.geography import shortest_paths
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.vehicles.day import is_standby
from transit_crew.vehicles.flexible.windows import find_windows

MOST_TRIPS = 3000  # the work grows with the cube of their number


def bound_total(setting: DaySetting) -> float | None:
    """For any blocks, with any legal duties that cover all their work. None if the day is too large."""
    operation, book = setting.operation, setting.rules
    trips = [trip for trip in setting.day.trips if not is_standby(operation, trip)]
    if not 0 < len(trips) <= MOST_TRIPS:
        return None
    signing = sum(
        seconds(
            min(sign.at_depot, sign.at_depot if sign.elsewhere is None else sign.elsewhere, *sign.at.values())
        )
        for sign in (book.sign_on, book.sign_off)
    )
    rate = least_rate(RuleEngine(setting.separate.case, book), signing)
    costs = [operation.settings.cost_of(base.vehicle_type) for base in operation.fleet.bases]
    per_km, per_vehicle = (
        min(getattr(cost, key) or 0.0 for cost in costs) for key in ("per_km", "per_vehicle")
    )

    starts, ends = np.array([(trip.start, trip.end) for trip in trips]).T
    changes = operation.deadheads.changes(int(starts.min()) - DAY, int(ends.max()) + DAY)
    times, kms = zip(*map(operation.deadheads.matrices, [int(starts.min()) - DAY, *changes]), strict=True)
    time = np.min(times, axis=0)
    km = np.where(np.isfinite(time), np.min(kms, axis=0), np.inf)
    if operation.chargers:  # the way by a charger may be shorter than the direct one
        time, km = shortest_paths(time), shortest_paths(km)
    running = np.where(np.isfinite(time), per_km * np.nan_to_num(km) + rate * np.nan_to_num(time), np.inf)
    index, depots = operation.places.index, np.flatnonzero(operation.places.is_depot)
    origins, goals = np.array([(index[trip.start_place], index[trip.end_place]) for trip in trips]).T
    out, back = running[depots].min(axis=0)[origins], running[:, depots].min(axis=1)[goals]
    pulls = time[:, depots].min(axis=1)[goals, None] + time[depots].min(axis=0)[origins]

    windows = find_windows(trips, operation.tables.windows, setting.flex)
    earlier, later = np.array([(window.earlier, window.later) for window in windows]).T
    layovers = np.array([operation.layovers.after(trip) for trip in trips])[:, None]
    spare = (starts + later)[None, :] - (ends - earlier)[:, None] - layovers
    empty, staying = time[np.ix_(goals, origins)], running[np.ix_(goals, origins)]
    if not operation.crew.is_unattended:
        standing = np.maximum((starts - earlier)[None, :] - (ends + later)[:, None] - np.nan_to_num(empty), 0)
        is_depot = operation.places.is_depot
        staying += rate * standing * ~(is_depot[goals, None] | is_depot[origins])
    saved = np.maximum(
        np.where(empty <= spare, per_vehicle + back[:, None] + out - staying, 0),
        per_vehicle * (pulls <= spare),
    )
    number = {trip.trip_id: at for at, trip in enumerate(trips)}
    for a, b in setting.separate.given:  # such a link may be tighter than any of ours
        saved[number[a], number[b]] = per_vehicle + back[number[a]] + out[number[b]]
    np.fill_diagonal(saved, 0)
    if not np.isfinite([*out, *back]).all():
        return None
    most_saved = saved[linear_sum_assignment(saved, maximize=True)].sum()
    driven = rate * sum(trip.end - trip.start for trip in setting.day.trips) + per_km * sum(
        t.km for t in trips
    )
    return float(driven + per_vehicle * len(trips) + out.sum() + back.sum() - most_saved)
