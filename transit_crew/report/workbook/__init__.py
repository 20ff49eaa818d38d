"""The plan as a workbook: what is `posted`, its `costs`, and its notes and travel."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from os import PathLike
from typing import Any

import xlsxwriter

from transit_crew.model.cars import car_of, chain_cars, journeys_of
from transit_crew.model.pieces import RUN_SHEET, run_sheet
from transit_crew.model.plans import Plan, agency_of
from transit_crew.report.figures import unmet_limits
from transit_crew.report.workbook.costs import add_charging, add_driver_pay, add_duties, add_pay, add_summary
from transit_crew.report.workbook.posted import add_postings, add_roster, add_run_guide
from transit_crew.report.workbook.writer import Column, SheetWriter, columns_of, place_name

_MOST_TRIPS_IN_MEMORY = 100_000


def write_workbook(plan: Plan, path: str | PathLike[str]) -> None:
    # Held in memory, a text is stored once however many cells have it: that is quicker and smaller.
    options = {"constant_memory": sum(day.num_trips for day in plan.days) > _MOST_TRIPS_IN_MEMORY}
    with open(path, "wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        # A fixed date, so that the same plan gives the same bytes.
        workbook.set_properties({"title": plan.name, "created": datetime(2000, 1, 1)})
        book = SheetWriter(workbook, agency_of(plan), is_draft=plan.is_draft)
        if plan.is_draft:
            broken = ((str(found),) for found in plan.violations if not found.waiver)
            book.add(
                "Draft", [("DRAFT, not to be posted. It breaks these rules:", "text", 150)], broken, frozen=0
            )
        add_summary(book, plan)
        add_duties(book, plan)
        add_run_guide(book, plan)
        columns: list[Column] = [(name, "text", 28 if "name" in name else 12) for name in ("day", *RUN_SHEET)]
        rows = ((day.name, *row) for day in plan.days for row in run_sheet(day.cut, day.case))
        book.add("Run sheet", columns, rows, frozen=2)
        if plan.roster:
            add_roster(book, plan.roster)
        add_pay(book, plan)
        if plan.roster and plan.roster.totals:
            add_driver_pay(book, plan.roster)
        book.add("Notes", [("Kind", "text", 14), ("Note", "text", 150)], _notes(plan))
        _travel(book, plan)
        add_postings(book, plan)
        add_charging(book, plan)


def _travel(book: SheetWriter, plan: Plan) -> None:
    """Each journey, and then the moves of cars that no duty makes."""
    rows: list[Sequence[Any]] = []
    for day in plan.days:
        cars = chain_cars(day.cut.duties)
        taken = car_of(cars)
        rows += [
            (
                *(day.name, duty.duty_id, event.mode, event.start, place_name(day, event.start_place)),
                *(event.end, place_name(day, event.end_place), event.ride_trip_id),
                taken.get((duty.duty_id, event.start, event.start_place)),
            )
            for duty in day.cut.duties
            for event in journeys_of(duty)
        ]
        rows += [
            (
                day.name,
                "",
                m.kind,
                "",
                place_name(day, m.start_place),
                "",
                place_name(day, m.end_place),
                "",
                car_id,
            )
            for car_id, moves in cars.items()
            for m in moves
            if not m.duty_ids
        ]
    columns = [*columns_of("text", "Day", "Duty", "Mode"), ("Leaves", "time", 8), ("From", "text", 24)]
    columns += [("Arrives", "time", 8), ("To", "text", 24), *columns_of("text", "Trip ridden", "Car")]
    if rows:
        book.add("Travel", columns, rows, frozen=2)


def _notes(plan: Plan) -> Iterator[tuple[str, str]]:
    yield from (("Waived" if found.waiver else "Violation", str(found)) for found in plan.violations)
    yield from (("Limit not met", text) for text in unmet_limits(plan))
    for day in plan.days:
        yield from (
            ("Leftover", f"{day.name}, task {task.task_id}: {task.reason}") for task in day.cut.leftovers
        )
    for item in plan.roster.open_duties if plan.roster else ():
        offer = f" Offered to {item.offered_to}." if item.offered_to else ""
        yield "Open duty", f"{item.date}, duty {item.duty.duty_id}: {item.reason}{offer}"
    yield from (("Assumption", text) for text in plan.assumptions)
    yield from (("Warning", text) for text in (*plan.warnings, *plan.inputs.lacks))
