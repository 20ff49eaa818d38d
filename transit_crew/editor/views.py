"""A plan as the editor's page reads it. Times are in seconds."""

from collections.abc import Sequence
from typing import Any

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Recharge
from transit_crew.model.clock import MINUTE
from transit_crew.model.duties import Duty, Event
from transit_crew.model.pieces import tasks_by_piece
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.rosters import Roster
from transit_crew.model.tasks import Task
from transit_crew.model.violations import PlanViolation
from transit_crew.report.figures import label

Json = dict[str, Any]
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def day_view(plan: Plan, day: DayPlan, shown: DayPlan | None = None) -> Json:
    """With `shown`, which the page has, only the duties and blocks that differ from it."""
    if shown and shown.locks != day.locks:
        shown = None
    duties = {duty.duty_id: duty for duty in shown.cut.duties} if shown else {}
    blocks = {block.block_id: block for block in shown.blocks} if shown else {}
    left = [(day.case.tasks[day.case.index[task.task_id]], task.reason) for task in day.cut.leftovers]
    view = {
        "name": day.name,
        "isPartial": shown is not None,
        "dutyIds": [duty.duty_id for duty in day.cut.duties],
        "blockIds": [block.block_id for block in day.blocks],
        "duties": [_duty(duty, day) for duty in day.cut.duties if duties.get(duty.duty_id) is not duty],
        "blocks": [_block(block, day) for block in day.blocks if blocks.get(block.block_id) is not block],
        "open": [_piece([task], day) | {"reason": reason} for task, reason in left],
    }
    if shown is None:
        places = {place: stop.name for place, stop in plan.stops.items()}
        places |= {depot.depot_id: depot.name for depot in plan.depots} | dict(day.case.place_names)
        view |= {"placeNames": [*places.items()], "routeNames": [*day.case.route_names.items()]}
    return view


def _span(item: Task | Leg | Event) -> Json:
    return {"start": item.start, "end": item.end, "from": item.start_place, "to": item.end_place}


def _move(move: Leg | Event) -> Json:
    view = {"kind": move.kind, **_span(move), "block": "", "route": move.route, "trip": move.trip_id}
    if isinstance(move, Event):
        view |= {"block": move.block_id} | (
            {"mode": move.mode, "ride": move.ride_trip_id} if move.mode else {}
        )
    return view


def _piece(tasks: Sequence[Task], day: DayPlan) -> Json:
    ids = {task.task_id for task in tasks}
    return _span(tasks[0]) | {
        "block": tasks[0].block_id,
        "end": tasks[-1].end,
        "to": tasks[-1].end_place,
        "tasks": [{"id": task.task_id, **_span(task)} for task in tasks],
        "isLocked": any(ids.intersection(piece) for piece in day.locks.pieces),
    }


def _duty(duty: Duty, day: DayPlan) -> Json:
    return {
        "id": duty.duty_id,
        "type": duty.duty_type,
        "depot": duty.depot,
        "start": duty.sign_on,
        "end": duty.sign_off,
        "work": duty.work,
        "driving": duty.driving,
        "platform": duty.platform,
        "paid": round(duty.paid_minutes * MINUTE),
        "pay": round(duty.earned, 2),
        "cost": round(duty.cost, 2),
        "payItems": [[label(item), round(minutes * MINUTE)] for item, minutes in duty.pay.items() if minutes],
        "isLocked": duty.duty_id in day.locks.duties,
        "pieces": [_piece(tasks, day) for tasks in tasks_by_piece(duty, day.case)],
        "events": [_move(event) for event in duty.events],
    }


def _block(block: Block, day: DayPlan) -> Json:
    return {
        "id": block.block_id,
        "vehicle": block.vehicle_id or block.block_id,
        "depot": block.depot,
        "start": block.legs[0].start if block.legs else 0,
        "end": block.legs[-1].end if block.legs else 0,
        "isLocked": block.block_id in day.locks.blocks,
        "legs": [_move(leg) for leg in block.legs],
    } | ({"charges": [_charge(charge) for charge in block.charges]} if block.charges else {})


def _charge(charge: Recharge) -> Json:
    where = {"from": charge.place, "to": charge.place}
    return {"kind": "charge", "start": charge.start, "end": charge.end, **where, "kwh": round(charge.kwh, 2)}


def violation_view(found: PlanViolation) -> Json:
    where = {
        "kind": found.kind,
        "subject": found.subject,
        "day": found.day_type,
        "date": found.date and str(found.date),
    }
    return where | {
        "rule": found.rule,
        "message": found.message,
        "waiver": found.waiver,
        "isWaivable": found.is_waivable,
    }


def figures_view(start: Plan, now: Plan, day: str) -> list[Json]:
    before = _figures(start, day)
    return [
        {"name": name, "start": before.get((name, unit), 0), "now": value, "unit": unit}
        for (name, unit), value in _figures(now, day).items()
    ]


def _figures(plan: Plan, name: str) -> dict[tuple[str, str], float]:
    figures: dict[tuple[str, str], float] = {}
    for day in (day for day in plan.days if day.name == name):
        pay = sum(duty.earned for duty in day.cut.duties)
        figures["Vehicles", "count"], figures["Duties", "count"] = day.num_vehicles, len(day.cut.duties)
        figures["Pay", plan.cost_unit] = round(pay, 2)
        figures["Steering costs", plan.cost_unit] = round(day.cut.cost - pay, 2)
        figures["Open tasks", "count"] = len(day.cut.leftovers)
    figures["Violations, all days", "count"] = sum(not found.waiver for found in plan.violations)
    if roster := plan.roster:
        figures["Drivers", "count"] = sum(total.duties > 0 for total in roster.totals)
        figures["Open duties", "count"] = len(roster.open_duties)
    return figures


def _work(day_type: str, duty: Duty) -> Json:
    times = {"start": duty.sign_on, "end": duty.sign_off, "paid": round(duty.paid_minutes * MINUTE)}
    return {"duty": duty.duty_id, "day": day_type, **times}


def roster_view(roster: Roster) -> Json:
    drivers = []
    for driver in roster.drivers:
        work = roster.by_driver[driver.driver_id]
        drivers.append(
            {
                "id": driver.driver_id,
                "name": driver.name,
                "depot": driver.depot,
                "line": next((item.line for item in work.values() if item.line), ""),
                "absent": sorted(map(str, driver.absent)),
                "work": {str(on): _work(item.day_type, item.duty) for on, item in work.items()},
            }
        )
    lines = [
        {
            "id": line.line_id,
            "depot": line.depot,
            "paid": round(sum(day[1].paid_minutes for day in line.days if day) * MINUTE),
            "days": [day and _work(*day) for day in line.days],
        }
        for line in roster.lines
    ]
    return {
        "form": roster.form,
        "hasNamedDrivers": roster.problem.drivers is not None,
        "dates": [{"date": str(on), "day": roster.problem.days.get(on)} for on in roster.dates],
        "weekdays": [_WEEKDAYS[(roster.first_weekday + place) % 7] for place in range(7)],
        "drivers": drivers,
        "lines": lines,
        "open": [
            {"date": str(item.date), "reason": item.reason, **_work(item.day_type, item.duty)}
            for item in roster.open_duties
        ],
    }
