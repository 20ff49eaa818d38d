"""A cut as tables: duties.csv, duty_tasks.csv, duty_events.csv, cars.csv, leftovers.csv and the run sheet."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.cars import car_of, chain_cars
from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.duties import Cut, Duty
from transit_crew.model.pieces import RUN_SHEET, run_sheet
from transit_crew.model.tasks import Case

_SPAN = ("start_time", "start_place", "end_time", "end_place")
_NAMES = ("start_name", "end_name")
_CLOCKS = ("spread", "work", "driving", "platform")
_COUNTS = ("spells", "splits", "vehicle_changes")


class Rows(NamedTuple):
    header: list[str]
    rows: list[list[object]]


def tidy(number: float) -> float:
    """Without a float's noise, and without ".0"."""
    rounded = round(float(number), 4)
    return int(rounded) if rounded.is_integer() else rounded


def _in_order(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def duty_rows(cut: Cut, case: Case) -> Rows:
    pay_items = _in_order(item for duty in cut.duties for item in duty.pay)
    cost_items = _in_order(item for duty in cut.duties for item in duty.cost_items)
    header = [
        *("duty_id", "type", "depot", "sign_on", "sign_off"),
        *(f"{clock}_minutes" for clock in _CLOCKS),
        *_COUNTS,
        *(f"pay_{item}" for item in pay_items),
        "paid_minutes",
        *(f"cost_{item}" for item in cost_items),
        *("cost", "blocks", "routes", "start_place", "end_place", *_NAMES, "waivers"),
        *("pay", "steering_cost"),
    ]
    rows = [
        [
            *(
                duty.duty_id,
                duty.duty_type,
                duty.depot,
                format_time(duty.sign_on),
                format_time(duty.sign_off),
            ),
            *(tidy(getattr(duty, clock) / MINUTE) for clock in _CLOCKS),
            *(getattr(duty, count) for count in _COUNTS),
            *(tidy(duty.pay.get(item, 0)) for item in pay_items),
            tidy(duty.paid_minutes),
            *(tidy(duty.cost_items.get(item, 0)) for item in cost_items),
            tidy(duty.cost),
            *_describe_work(duty, case),
            duty.waivers,
            *(tidy(duty.earned), tidy(duty.cost - duty.earned)),
        ]
        for duty in cut.duties
    ]
    return Rows(header, rows)


def _describe_work(duty: Duty, case: Case) -> list[object]:
    routes = _in_order(event.route for event in duty.events if event.kind == "trip" and event.route)
    places = [duty.tasks[0].start_place, duty.tasks[-1].end_place]
    return [
        "; ".join(_in_order(task.block_id for task in duty.tasks)),
        "; ".join(case.route_names.get(route, route) for route in routes),
        *places,
        *map(case.place_names.get, places),
    ]


def duty_task_rows(cut: Cut, _: Case) -> Rows:
    return Rows(["duty_id", "task_id"], [[d.duty_id, task.task_id] for d in cut.duties for task in d.tasks])


def event_rows(cut: Cut, case: Case) -> Rows:
    names, cars = case.place_names, car_of(chain_cars(cut.duties))
    rows: list[list[object]] = [
        [
            *(duty.duty_id, event.kind, event.block_id, event.trip_id, event.route),
            *(format_time(event.start), event.start_place, format_time(event.end), event.end_place),
            *(case.route_names.get(event.route), names.get(event.start_place), names.get(event.end_place)),
            *(event.mode, event.ride_trip_id),
            cars.get((duty.duty_id, event.start, event.start_place)) if event.mode else None,
        ]
        for duty in cut.duties
        for event in duty.events
    ]
    header = ["duty_id", "kind", "block_id", "trip_id", "route", *_SPAN, "route_name", *_NAMES]
    return Rows([*header, "mode", "ride_trip_id", "car_id"], rows)


def car_rows(cut: Cut, case: Case) -> Rows:
    rows: list[list[object]] = [
        [
            *(car_id, move.kind, None if move.start is None else format_time(move.start), move.start_place),
            *(None if move.end is None else format_time(move.end), move.end_place, "; ".join(move.duty_ids)),
            *map(case.place_names.get, [move.start_place, move.end_place]),
        ]
        for car_id, moves in chain_cars(cut.duties).items()
        for move in moves
    ]
    return Rows(["car_id", "kind", *_SPAN, "duty_ids", *_NAMES], rows)


def leftover_rows(cut: Cut, case: Case) -> Rows:
    rows: list[list[object]] = []
    for leftover in cut.leftovers:
        task = case.tasks[case.index[leftover.task_id]]
        span = format_time(task.start), task.start_place, format_time(task.end), task.end_place
        names = map(case.place_names.get, [task.start_place, task.end_place])
        rows.append([task.task_id, leftover.reason, task.block_id, *span, *names])
    return Rows(["task_id", "reason", "block_id", *_SPAN, *_NAMES], rows)


TABLES = {
    "duties": duty_rows,
    "duty_tasks": duty_task_rows,
    "duty_events": event_rows,
    "cars": car_rows,
    "leftovers": leftover_rows,
}


def write_cut(cut: Cut, case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, make_rows in TABLES.items():
        write_csv(folder / f"{name}.csv", *make_rows(cut, case))
    write_csv(folder / "run_sheet.csv", RUN_SHEET, run_sheet(cut, case))
