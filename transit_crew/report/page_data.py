"""The plan as the report's script reads it (see assets/data.js).

A city has a million events, so they are flat lists of numbers, and a day's texts are listed once.
"""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.clock import MINUTE
from transit_crew.model.duties import Duty, Event
from transit_crew.model.pieces import Piece, pieces_of
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.rosters import Assignment, Roster
from transit_crew.model.trips import Timetable
from transit_crew.report.energy import Energy
from transit_crew.report.figures import add_up, label
from transit_crew.report.timetables import RouteTable, route_tables

Json = dict[str, Any]


class _Texts(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return len(self) - 1


def plan_data(plan: Plan) -> Json:
    """What is the same on every day."""
    return {
        "days": [day.name for day in plan.days],
        "dayFigures": [_day_figures(day) for day in plan.days],
        "costUnit": plan.cost_unit,
        "isDraft": plan.is_draft,
        "isElectric": Energy(plan).is_used,
        "roster": plan.roster and _roster(plan.roster),
        "map": _map(plan),
    }


def day_data(plan: Plan, day: DayPlan) -> Json:
    texts = _Texts({"": 0})
    case, cut = day.case, day.cut
    tasks = (case.tasks[case.index[leftover.task_id]] for leftover in cut.leftovers)
    tables = route_tables(day.trips, plan.timetable.calls) if plan.timetable else []
    data = {
        "name": day.name,
        "dates": [date.isoformat() for date in day.dates],
        "blocks": [_block(block, texts) for block in day.blocks],
        "duties": [_duty(duty, pieces_of(duty, case), texts) for duty in cut.duties],
        "leftovers": _pieces(map(Piece.of, tasks), texts),
        "reasons": [leftover.reason for leftover in cut.leftovers],
        "pay": {label(item): total for item, total in add_up(duty.pay for duty in cut.duties).items()},
        "history": [[round(time, 3), cost] for time, cost in cut.history if math.isfinite(cost)],
        "figures": _day_figures(day),
        "bound": cut.lower_bound,
        "stopped": cut.stopped,
        "timetables": [_route_table(table, day, texts) for table in tables],
    }
    if (energy := Energy(plan)).is_used:
        data["energy"] = _energy(energy, day, texts)
    places = {place: stop.name for place, stop in _stops(plan).items() if place in texts}
    places |= {depot.depot_id: depot.name for depot in plan.depots} | dict(case.place_names)
    return data | {
        "texts": list(texts),
        "placeNames": [*places.items()],
        "routeNames": [*case.route_names.items()],
    }


def _energy(energy: Energy, day: DayPlan, texts: _Texts) -> Json:
    sites = list(energy.sites(day))
    for site in sites:
        texts.setdefault(site.charger.place, len(texts))  # so that its name is listed
    return {
        "sites": [
            {"place": at.place, "kw": at.kw, "points": at.points, "siteKw": at.site_kw, "steps": steps}
            for at, steps in sites
        ],
        "batteries": [
            {"vehicle": one.vehicle_id, "type": one.vehicle_type, "size": one.size, "reserve": one.reserve}
            | {"curve": [*dict.fromkeys((time, round(kwh, 1)) for time, kwh in one.curve)]}
            for one in energy.batteries(day)
        ],
    }


def _day_figures(day: DayPlan) -> Json:
    pay = sum(duty.earned for duty in day.cut.duties)
    return {
        "pay": round(pay, 2),
        "steering": round(day.cut.cost - pay, 2),
        "leftovers": len(day.cut.leftovers),
    }


def _moves(moves: Iterable[Leg | Event], texts: _Texts) -> list[int]:
    flat: list[int] = []
    end = 0
    for move in moves:
        block_id, route, trip_id = "", move.route, move.trip_id
        if isinstance(move, Event):
            block_id = move.block_id
            if move.mode:  # travel has no route or trip of its own
                route, trip_id = move.mode, move.ride_trip_id
        flat += (texts[move.kind], move.start - end, move.end - move.start, texts[move.start_place])
        flat += (texts[move.end_place], texts[route], texts[trip_id], texts[block_id])
        end = move.end
    return flat


def _pieces(pieces: Iterable[Piece], texts: _Texts) -> list[list[int]]:
    return [
        [texts[piece.block_id], piece.start, piece.end, texts[piece.start_place], texts[piece.end_place]]
        for piece in pieces
    ]


def _block(block: Block, texts: _Texts) -> list[object]:
    charges = ([texts[one.place], one.start, one.end, round(one.kwh, 2)] for one in block.charges)
    return [block.block_id, block.vehicle_id, texts[block.depot], _moves(block.legs, texts), *charges]


def _duty(duty: Duty, pieces: list[Piece], texts: _Texts) -> list[object]:
    return [
        *(duty.duty_id, texts[duty.duty_type], texts[duty.depot], duty.sign_on, duty.sign_off),
        *(duty.work, duty.driving, duty.platform, round(duty.cost, 2)),
        [[texts[label(item)], round(minutes * MINUTE)] for item, minutes in duty.pay.items() if minutes],
        _pieces(pieces, texts),
        _moves(duty.events, texts),
        [
            f"Waived: {v.message} ({v.waiver})" if v.waiver else f"Not legal: {v.message}"
            for v in duty.violations
        ],
        round(duty.earned, 2),
    ]


def _route_table(table: RouteTable, day: DayPlan, texts: _Texts) -> Json:
    return {
        "route": texts[table.route_id],
        "stops": [texts[stop] for stop in table.stops],
        "ends": [texts[stop] for stop in table.ends],
        "profiles": table.profiles,
        "trips": [[trip.start, profile, day.moved.get(trip.trip_id, 0)] for trip, profile in table.trips],
    }


def _roster(roster: Roster) -> Json:
    column = {date: at for at, date in enumerate(roster.dates)}
    totals = {total.driver_id: total for total in roster.totals}
    drivers = []
    for driver in roster.drivers:
        total = totals.get(driver.driver_id)
        work = roster.by_driver[driver.driver_id]
        drivers.append(
            {
                "id": driver.driver_id,
                "name": driver.name,
                "depot": driver.depot or (total.depot if total else ""),
                "absent": sorted(column[date] for date in driver.absent if date in column),
                "guarantee": round(total.guarantee_minutes * MINUTE) if total else 0,
                "overtime": round(total.overtime_minutes * MINUTE) if total else 0,
                "work": [[column[date], *_assignment(item)] for date, item in work.items()],
            }
        )
    return {
        "dates": [[date.isoformat(), roster.problem.days.get(date)] for date in roster.dates],
        "drivers": drivers,
        "open": [
            [item.date.isoformat(), item.duty.duty_id, item.reason, item.duty.depot, item.offered_to]
            for item in roster.open_duties
        ],
        "firstWeekday": roster.first_weekday,
        "extraboard": [
            [line.line_id, line.depot, line.kind, line.driver_id, line.reports] for line in roster.extraboard
        ],
    }


def _assignment(item: Assignment) -> list[object]:
    duty = item.duty
    return [duty.duty_id, duty.sign_on, duty.sign_off, round(duty.paid_minutes * MINUTE), item.line]


def _stops(plan: Plan) -> dict[str, Any]:
    return {**plan.stops, **(plan.timetable.stops if plan.timetable else {})}


def _map(plan: Plan) -> Json:
    """Depots, the places at which tasks meet, and the network behind them."""
    stops, depots = _stops(plan), {depot.depot_id for depot in plan.depots}
    places = {
        place for day in plan.days for task in day.case.tasks for place in (task.start_place, task.end_place)
    }
    points = [("relief", place, stops[place]) for place in sorted(places - depots) if place in stops]
    points += [("depot", depot.depot_id, depot) for depot in plan.depots]
    return {
        "points": [
            [kind, place, at.name or place, round(at.lat, 5), round(at.lon, 5)]
            for kind, place, at in points
            if math.isfinite(at.lat + at.lon)
        ],
        "lines": _lines(plan, plan.timetable) if plan.timetable else [],
    }


def _lines(plan: Plan, timetable: Timetable) -> list[list[float]]:
    """Each link between two stops once, joined into lines of latitude, longitude, latitude, ..."""
    calls = timetable.calls
    slices = dict.fromkeys(trip.calls for day in plan.days for trip in day.trips)
    patterns = dict.fromkeys(calls.stop[first:last].tobytes() for first, last in slices)
    drawn: set[frozenset[str]] = set()
    lines: list[list[float]] = []
    for pattern in patterns:
        stops = [timetable.stops.get(calls.stop_ids[at]) for at in np.frombuffer(pattern, calls.stop.dtype)]
        located = [stop for stop in stops if stop and math.isfinite(stop.lat + stop.lon)]
        is_drawing = False
        for here, there in pairwise(located):
            link = frozenset((here.stop_id, there.stop_id))
            if link not in drawn and not is_drawing:
                lines.append([round(here.lat, 4), round(here.lon, 4)])
            if is_drawing := link not in drawn:
                lines[-1] += (round(there.lat, 4), round(there.lon, 4))
            drawn.add(link)
    return lines
