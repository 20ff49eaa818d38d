"""A day's jobs, batteries and chargers as an electric problem, in seconds and kWh."""

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from transit_crew.model.candidates import Floats
from transit_crew.model.charging import Charger
from transit_crew.model.clock import HOUR, MINUTE, parse_time
from transit_crew.model.trips import Trip
from transit_crew.rules.generation.arrays.records import Records
from transit_crew.vehicles.connections import DEAD
from transit_crew.vehicles.electric import problem as p
from transit_crew.vehicles.electric.problem import ElectricProblem
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.operation import Operation
from transit_crew.vehicles.settings import VehicleType

# In seconds of waiting.
PLUGGING = 3 * MINUTE
CHANGE = 30 * MINUTE  # of a link that a similar day has
FUEL_KM = 5 * MINUTE  # where types have no costs of their own: more than running that far empty

LEAST_CHARGE = 2 * MINUTE
NIGHT = slice(0, 5 * 60)  # minutes of the day


def encode(
    operation: Operation,
    jobs: Sequence[Job],
    group_of: Callable[[Job], Hashable],
    usual: Mapping[str, str] = {},
) -> tuple[ElectricProblem, list[Trip]]:
    """Also returns the trips in its order. `usual` has the trip after each on a similar day, or ""."""
    job_of = {trip.trip_id: job for job in jobs for trip in job.trips}
    trips = sorted((trip for job in jobs for trip in job.trips), key=lambda trip: (trip.start, trip.end))
    index, bases = operation.places.index, operation.fleet.bases
    changes = operation.deadheads.changes(trips[0].start - 3 * HOUR, max(trip.end for trip in trips))
    kinds = operation.settings.types
    allowed = np.zeros((len(trips), len(bases)), np.bool_)
    ends = np.zeros((2, *allowed.shape), np.int32)
    for number, trip in enumerate(trips):
        for base in job_of[trip.trip_id].bases:
            depot, allowed[number, base] = bases[base].depot, True
            ends[0, number, base] = index[operation.stabling.before(trip, depot)]
            ends[1, number, base] = index[operation.stabling.after(trip, depot)]
    times, kms = zip(
        *(operation.deadheads.matrices(at) for at in (trips[0].start - 3 * HOUR, *changes)), strict=True
    )
    prices = _prices(operation)
    shape = np.zeros(1, p.SHAPE)
    for name, value in {
        "waiting": 1, "empty": DEAD - 1, "stay": operation.connections.stay, "plugging": PLUGGING,
        "interlining": operation.connections.interlining, "change": CHANGE, "slot": MINUTE,
        "least_charge": LEAST_CHARGE, "opens": -math.inf, "closes": math.inf,
        "night_price": prices[NIGHT].min(),
        "longest_task": operation.crew.longest_task if operation.evaluator.is_relief_scarce else math.inf,
        "has_depot_visits": True, "charges_overnight": True,
    }.items():  # fmt: skip
        shape[name] = value
    quotas = operation.fleet.quotas
    members = [[base in quota.bases for base in range(len(bases))] for quota in quotas]
    problem = ElectricProblem(
        _trips(operation, jobs, trips, changes, group_of, usual),
        np.array([[trip_kwh(operation, name, trip) for trip in trips] for name in kinds]),
        allowed, ends[0], ends[1], np.array(times), np.array(kms),
        _bases(operation, float(shape["night_price"][0])),
        np.array([_type(kind) for kind in kinds.values()], p.TYPE),
        *_curves(list(kinds.values())),
        np.array([_site(operation, place, charger) for place, charger in operation.chargers.items()], p.SITE),
        prices,
        np.array(members, np.bool_).reshape(-1, len(bases)),
        np.array([quota.most for quota in quotas], np.int32),
        shape,
    )  # fmt: skip
    return problem, trips


def trip_kwh(operation: Operation, name: str, trip: Trip) -> float:
    kind = operation.settings.types[name]
    per_km = operation.fleet.route_kwh[name].get(trip.route_id, kind.kwh_per_km or 0.0)
    return trip.km * per_km * math.prod(kind.kwh_factors.values()) if kind.battery_kwh else 0.0


def _trips(
    operation: Operation,
    jobs: Sequence[Job],
    trips: list[Trip],
    changes: list[int],
    group_of: Callable[[Job], Hashable],
    usual: Mapping[str, str],
) -> Records:
    number = {trip.trip_id: position for position, trip in enumerate(trips)}
    index, groups, routes = operation.places.index, dict[Hashable, int](), dict[str, int]()
    rows = np.zeros(len(trips), p.TRIP)
    rows["next"], rows["first_relief"], rows["last_relief"] = -1, np.inf, np.inf
    for job in jobs:
        group = groups.setdefault(group_of(job), len(groups))
        for trip in job.trips:
            row, layover = rows[number[trip.trip_id]], operation.layovers.after(trip)
            row["start"], row["end"], row["ready"], row["km"] = (
                trip.start,
                trip.end,
                trip.end + layover,
                trip.km,
            )
            row["origin"], row["goal"], row["group"] = index[trip.start_place], index[trip.end_place], group
            row["start_period"], row["end_period"] = (
                bisect_right(changes, at) for at in (trip.start, trip.end)
            )
            row["route"] = routes.setdefault(trip.route_id, len(routes))
            after = usual.get(trip.trip_id)
            row["usual"] = -1 if after == "" else number.get(after or "", p.NO_USUAL)
            if operation.evaluator.is_relief_scarce and (span := operation.relief_points.span(trip)):
                row["first_relief"], row["last_relief"] = span
        rows[number[job.first.trip_id]]["opens"] = rows[number[job.last.trip_id]]["closes"] = job.is_closed
        lasts = {sequence[-1].trip_id for sequence in job.sequences}
        for a, b in pairwise(job.trips):
            row, gap = rows[number[a.trip_id]], max(b.start - a.end, 0)
            row["tie"], row["next"] = p.KEPT if a.trip_id in lasts else p.TIED, number[b.trip_id]
            if index[a.end_place] != index[b.start_place]:
                time, km = operation.deadheads.deadhead(
                    a.end_place, b.start_place, a.end, any_length=True
                ) or (gap, 0)
                row["next_time"], row["next_km"] = min(time, gap), km
    return rows


def _bases(operation: Operation, night_price: float) -> Records:
    """Without costs of their own, types with a battery are preferred for every kilometre."""
    kinds, second = operation.settings.types, operation.crew.cost_of_second
    is_priced = any(
        kind.cost.per_km is not None or kind.cost.per_vehicle is not None for kind in kinds.values()
    )
    costs = {}
    for name, kind in kinds.items():
        cost = operation.settings.cost_of(name)
        per_km, per_vehicle = (cost.per_km or 0.0) / second, (cost.per_vehicle or 0.0) / second
        energy = night_price * _type(kind)[2]
        costs[name] = (
            (per_km + energy, per_vehicle) if is_priced else (energy if kind.battery_kwh else math.nan, 0.0)
        )
    dearest = max((per_km for per_km, _ in costs.values() if not math.isnan(per_km)), default=0.0)
    rows = []
    for base in operation.fleet.bases:
        per_km, per_vehicle = costs[base.vehicle_type]
        per_km = dearest + FUEL_KM if math.isnan(per_km) else per_km
        place, kind_number = operation.places.index[base.depot], list(kinds).index(base.vehicle_type)
        rows.append((base.turn, base.max_seconds, base.max_km, per_km, per_vehicle, place, kind_number))
    return np.array(rows, p.BASE)


def _type(kind: VehicleType) -> tuple[float, float, float, float, bool]:
    if not kind.battery_kwh:
        return 1.0, 0.0, 0.0, 0.0, False
    per_km = (kind.kwh_per_km or 0.0) * math.prod(kind.kwh_factors.values())
    return kind.battery_kwh, kind.min_soc * kind.battery_kwh, per_km, kind.standing_kw / HOUR, True


def _curves(kinds: list[VehicleType]) -> tuple[Floats, Floats]:
    bands = max(max(len(kind.charge_curve) for kind in kinds), 1)
    levels, rates = np.ones((len(kinds), bands + 1)), np.full((len(kinds), bands), np.inf)
    for row, kind in enumerate(kinds):
        for band, (soc, kw) in enumerate(kind.charge_curve or ((0.0, math.inf),)):
            levels[row, band], rates[row, band] = soc, kw / HOUR
        levels[row] *= kind.battery_kwh or 1.0
    return levels, rates


def _site(operation: Operation, place: str, charger: Charger) -> tuple[float, float, int, int]:
    """A site's limit is kept by using only as many points as it can feed at full power."""
    kinds = (kind for kind in operation.settings.types.values() if kind.battery_kwh)
    taken = max(max((kw for _, kw in kind.charge_curve), default=math.inf) for kind in kinds)
    kw = min(charger.kw, taken, charger.site_kw or math.inf)
    points = min(charger.points or math.inf, (charger.site_kw or math.inf) / kw + 1e-9)
    return kw / HOUR, charger.setup, operation.places.index[place], int(points) if points < 30_000 else 0


def _prices(operation: Operation) -> Floats:
    """Of a kWh in each minute of the day. The day's last price holds until its first."""
    tariff = sorted(
        (parse_time(at) // MINUTE % p.SLOTS, price) for at, price in operation.settings.tariff.items()
    )
    if not tariff:
        return np.zeros(p.SLOTS)
    starts, prices = np.array(tariff).T
    return np.asarray(
        prices[np.searchsorted(starts, np.arange(p.SLOTS), "right") - 1] / operation.crew.cost_of_second
    )
