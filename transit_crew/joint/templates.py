"""What the rule book makes of each place and each length of duty, as tables for the search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from transit_crew.joint.kernels.arrays import CURVE_POINTS, CURVE_STEP, MOST_CHANGES, STATION
from transit_crew.joint.segments import Segments
from transit_crew.joint.setting import DaySetting
from transit_crew.model.candidates import Flags, Ints
from transit_crew.model.places import band_changes
from transit_crew.model.tasks import Task
from transit_crew.rules.generation.arrays.records import NEVER, Records
from transit_crew.rules.generation.engine import ORDINARY_DAY, RuleEngine
from transit_crew.rules.generation.pricing.subproblems import GRAIN
from transit_crew.vehicles.cases import with_places
from transit_crew.vehicles.fleet import Base


class Templates(NamedTuple):
    engine: RuleEngine  # with a task of no length for each period, depot and place where drivers change
    changes: Ints  # the times at which drivers' travel changes
    stations: Records  # [depot, place]
    travel: Ints  # [from, to], at the best of times


def make_templates(
    setting: DaySetting, segments: Segments, bases: Sequence[Base], allowed: Flags, span: tuple[int, int]
) -> Templates:
    operation, depots, pairs = setting.operation, list(setting.operation.fleet.depots), set()
    for base, is_served in zip(bases, allowed.T, strict=True):
        depot, own = depots.index(base.depot), segments.records[is_served]
        origins, goals = own["origin"][own["starts_at_relief"] > 0], own["goal"][own["ends_at_relief"] > 0]
        pairs |= {(depot, place) for place in (depot, *origins.tolist(), *goals.tolist())}
    homes, places = np.array(sorted(pairs)).T
    names = [(operation.places.ids[segments.places[place]], depots[depot]) for depot, place in sorted(pairs)]

    def tasks(*times: int) -> tuple[Task, ...]:
        each = ((time, place, depot) for time in times for place, depot in names)
        return tuple(Task(str(n), str(n), at, at, p, p, depot) for n, (at, p, depot) in enumerate(each))

    case = with_places(operation, replace(setting.separate.case, tasks=tasks(span[0]), blocks=()))
    changes = band_changes(case.travel, *span)
    engine = RuleEngine(replace(case, tasks=tasks(span[0], *changes)), setting.book)
    made = engine.arrays.tasks.reshape(-1, len(names))
    stations = np.zeros((len(depots), len(segments.places)), STATION)
    stations["template"][homes, places] = np.arange(len(names))
    stations["lead"][homes, places] = np.where(
        made["sign_on"] < NEVER, made["start"] - made["sign_on"], NEVER
    ).min(axis=0)
    stations["lag"][homes, places] = (made["sign_off"] - made["end"]).min(axis=0)
    for name in ("lead", "lag"):  # an estimate must not rule out what a hot search allows
        stations[name][stations[name] > NEVER // 2] = 0
    travel, own = np.zeros((len(segments.places),) * 2, np.int32), made[0]["start_place"]
    travel[np.ix_(places, places)] = engine.arrays.travel.min(axis=0)[np.ix_(own, own)]
    return Templates(engine, np.array(changes, np.int32), stations, travel)


def cost_tables(engine: RuleEngine) -> dict[str, Any]:
    """The fields of the problem's shape by which a duty's cost is estimated."""
    relaxed, limits, shape = engine.relaxed, engine.relaxed.limits[0], engine.arrays.shape[0]
    times = np.arange(CURVE_POINTS) * CURVE_STEP
    paid = np.maximum(times - max(shape["rest_cap"], shape["central_cap"]), 0) * (
        not limits["tracks_driving"]
    )
    paid_cost = relaxed.use_cost[np.minimum(paid // GRAIN, len(relaxed.use_cost) - 1)]
    spread_cost = relaxed.spread_cost[np.minimum(times // GRAIN, len(relaxed.spread_cost) - 1)]
    counts = ("spells", "capped_spells", "pieces")
    rates = (paid_cost + limits["per_spread"] * times)[1:] / times[1:]
    return {
        "paid_cost": paid_cost,
        "spread_cost": spread_cost + limits["per_spread"] * times,
        "changes_cost": sum(np.cumsum(limits[f"{name}_cost"])[1 : MOST_CHANGES + 1] for name in counts),
        "full_day": min(int(times[1 + rates.argmin()]), 1.25 * ORDINARY_DAY),
        "usual_cost": engine.usual_cost,
        **{
            name: shape[name]
            for name in ("one_depot", "break_from", "change_needs_break", "unpaid_from", "paid_part")
        },
    }
