"""One date's kilometres, hours and money, shared out among depots and routes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from transit_crew.model.blocks import TIMETABLED, Block, Leg
from transit_crew.model.clock import HOUR
from transit_crew.model.duties import Event
from transit_crew.model.plans import DayPlan
from transit_crew.model.vehicle_costs import vehicle_rate
from transit_crew.report.energy import Energy

# A figure is a column of the totals and, for pay and vehicle costs, an item.
Figures = dict[tuple[str, str], float]
Shares = dict[tuple[str, str], Figures]  # by depot and route

NO_ROUTE = ""
_RUNNING = {"trip": "revenue", "extra": "extra"}  # any other leg is dead running


def share_out(day: DayPlan, vehicles: Mapping[str, Any], energy: Energy) -> Shares:
    """`vehicles` is the project's table of that name."""
    shares: Shares = defaultdict(lambda: defaultdict(float))

    def add(depot: str, routes: Mapping[str, float], figures: Figures) -> None:
        for route, fraction in routes.items():
            own = shares[depot, route]
            for key, amount in figures.items():
                own[key] += fraction * amount

    fleet: dict[str, list[Block]] = defaultdict(list)
    for block in day.blocks:
        routes, per_km = _by_time(block.legs), vehicle_rate(vehicles, block, "per_km")
        for leg in block.legs:
            kind = _RUNNING.get(leg.kind, "dead")
            figures = {
                (f"{kind}_km", ""): leg.km,
                (f"{kind}_hours", ""): (leg.end - leg.start) / HOUR,
                ("vehicle_cost", "per_km"): per_km * leg.km,
            }
            add(block.depot, routes if kind == "dead" else {leg.route: 1.0}, figures)
        if block.legs and not block.is_standby:
            fleet[block.vehicle_id].append(block)
            standing = block.legs[-1].end - block.legs[0].start - sum(x.end - x.start for x in block.legs)
            add(block.depot, routes, {("layover_hours", ""): standing / HOUR})
    for blocks in fleet.values():
        cost = {("vehicle_cost", "per_vehicle"): vehicle_rate(vehicles, blocks[0], "per_vehicle")}
        if charges := [charge for block in blocks for charge in block.charges]:
            cost["energy_kwh", ""] = sum(charge.kwh for charge in charges)
            cost["energy_cost", ""] = cost["vehicle_cost", "energy"] = sum(map(energy.cost, charges))
        add(blocks[0].depot, _by_time(leg for block in blocks for leg in block.legs), cost)

    duties = day.cut.duties
    of_whole_cut = (day.cut.cost - sum(duty.cost for duty in duties)) / max(len(duties), 1)
    for duty in duties:
        routes = _by_time(duty.events)
        if not any(event.kind in TIMETABLED for event in duty.events):
            routes = _by_time(leg for task in duty.tasks for leg in day.case.legs_of(task.block_id))
        figures = {("paid_hours", item): minutes / 60 for item, minutes in duty.pay.items()}
        figures |= {("pay", item): amount for item, amount in duty.earnings.items()}
        figures["steering_cost", ""] = duty.cost + of_whole_cut - duty.earned
        add(duty.depot, routes, figures)
    return shares


def _by_time(work: Iterable[Leg | Event]) -> dict[str, float]:
    """Each route's fraction of the time on trips. A trip of no length still has a claim."""
    seconds: dict[str, float] = defaultdict(float)
    for part in work:
        if part.kind in TIMETABLED:
            seconds[part.route] += max(part.end - part.start, 1)
    whole = sum(seconds.values())
    return {route: time / whole for route, time in seconds.items()} or {NO_ROUTE: 1.0}


def peak_buses(blocks: Iterable[Block]) -> int:
    """The most that are out at once."""
    out = [block.legs for block in blocks if block.legs and not block.is_standby]
    now = most = 0
    for _, change in sorted([(legs[0].start, 1) for legs in out] + [(legs[-1].end, -1) for legs in out]):
        now += change
        most = max(most, now)
    return most
