"""The plan as a workbook: summary, duties, run guide, run sheet, roster, extraboard and pay."""

from calendar import day_name
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from os import PathLike
from typing import Any

import xlsxwriter

from transit_crew.model.cars import car_of, chain_cars, journeys_of
from transit_crew.model.clock import DAY, MINUTE, format_time
from transit_crew.model.duties import Duty
from transit_crew.model.pieces import RUN_SHEET, pieces_of, run_sheet
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.rosters import Roster
from transit_crew.report.figures import add_up, label, pay_to_platform, unmet_limits

# A column is a title, a kind and a width. Times and lengths of time are given in seconds.
Column = tuple[str, str, int]
_FORMATS = {
    "text": "@",
    "time": "[h]:mm",
    "count": "#,##0",
    "amount": "#,##0.00",
    "ratio": "0.000",
    "share": "0.00%",
}
_MOST_ROWS = 1_048_575  # below a sheet's header
_DUTY: list[Column] = [("Day", "text", 12), ("Duty", "text", 10), ("Type", "text", 12)]


def write_workbook(plan: Plan, path: str | PathLike[str]) -> None:
    with open(path, "wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        # A fixed date, so that the same plan gives the same bytes.
        workbook.set_properties({"title": plan.name, "created": datetime(2000, 1, 1)})
        book = _Book(workbook)
        if plan.is_draft:
            broken = ((str(found),) for found in plan.violations if not found.waiver)
            book.add(
                "Draft", [("DRAFT, not to be posted. It breaks these rules:", "text", 150)], broken, frozen=0
            )
        _summary(book, plan)
        _duties(book, plan)
        _run_guide(book, plan)
        columns: list[Column] = [(name, "text", 28 if "name" in name else 12) for name in ("day", *RUN_SHEET)]
        rows = ((day.name, *row) for day in plan.days for row in run_sheet(day.cut, day.case))
        book.add("Run sheet", columns, rows, frozen=2)
        if plan.roster:
            _roster(book, plan.roster)
        _pay(book, plan)
        if plan.roster and plan.roster.totals:
            _driver_pay(book, plan.roster)
        book.add("Notes", [("Kind", "text", 14), ("Note", "text", 150)], _notes(plan))
        _travel(book, plan)
        if plan.roster and plan.roster.extraboard:
            _extraboard(book, plan.roster)


class _Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats = {kind: workbook.add_format({"num_format": form}) for kind, form in _FORMATS.items()}
        self._formats["before midnight"] = workbook.add_format({"num_format": "@", "align": "right"})
        self._header = workbook.add_format(
            {"bold": True, "font_color": "white", "bg_color": "#14283F", "text_wrap": True, "valign": "top"}
        )

    def add(
        self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]], frozen: int = 1
    ) -> None:
        """Text is always written as text, so no id becomes a number and no name a formula."""
        sheet, number = self._start(name, columns, frozen), 0
        kinds = [(kind, self._formats[kind]) for _, kind, _ in columns]
        for row in rows:
            if number == _MOST_ROWS:
                name += "+"
                sheet, number = self._start(name, columns, frozen), 0
            number += 1
            for column, (value, (kind, form)) in enumerate(zip(row, kinds, strict=False)):
                if value is None or value == "":
                    continue
                if kind == "text":
                    _write_text(sheet, number, column, value, form)
                elif kind == "time" and value < 0:  # a spreadsheet cannot show a negative time
                    sheet.write_string(number, column, format_time(value), self._formats["before midnight"])
                else:
                    sheet.write_number(number, column, value / DAY if kind == "time" else value, form)
        sheet.autofilter(0, 0, number, len(columns) - 1)

    def _start(self, name: str, columns: Sequence[Column], frozen: int) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.freeze_panes(1, frozen)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_row(0, 32)
        for column, (title, kind, width) in enumerate(columns):
            sheet.set_column(column, column, width, self._formats[kind])
            _write_text(sheet, 0, column, title, self._header)
        return sheet


def _write_text(sheet: Any, row: int, column: int, text: str, form: Any) -> None:
    # XlsxWriter takes text between these tags for markup of its own, and would not escape it.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, form)


def _each_duty(plan: Plan) -> Iterator[tuple[DayPlan, Duty]]:
    return ((day, duty) for day in plan.days for duty in day.cut.duties)


def _place(day: DayPlan, place: str) -> str:
    return day.case.place_names.get(place) or place


def _columns(kind: str, *titles: str) -> list[Column]:
    return [(title, kind, 11) for title in titles]


def _summary(book: _Book, plan: Plan) -> None:
    columns = [
        ("Day", "text", 14),
        ("First date", "text", 12),
        *_columns("count", "Dates", "Trips", "Vehicles", "Duties", "Leftovers"),
        ("Paid hours", "amount", 12),
        ("Pay-to-platform", "ratio", 12),
        (f"Cost ({plan.cost_unit})", "amount", 14),
        ("Lower bound", "amount", 14),
        ("Gap", "share", 9),
    ]
    rows = (
        (
            *(day.name, str(min(day.dates, default="")), len(day.dates), day.num_trips, day.num_vehicles),
            *(
                len(day.cut.duties),
                len(day.cut.leftovers),
                sum(duty.paid_minutes for duty in day.cut.duties) / 60,
            ),
            *(pay_to_platform(day.cut.duties), day.cut.cost, day.cut.lower_bound, day.cut.gap),
        )
        for day in plan.days
    )
    book.add("Summary", columns, rows)


def _duties(book: _Book, plan: Plan) -> None:
    columns = [
        *_DUTY,
        ("Depot", "text", 22),
        *_columns("time", "Sign on", "Sign off", "Spread", "Work", "Driving", "Platform", "Paid"),
        *_columns("count", "Spells", "Splits", "Vehicle changes"),
        ("Cost", "amount", 11),
        ("Waivers", "text", 30),
    ]
    rows = (
        (
            *(day.name, duty.duty_id, duty.duty_type, _place(day, duty.depot), duty.sign_on, duty.sign_off),
            *(duty.spread, duty.work, duty.driving, duty.platform, duty.paid_minutes * MINUTE),
            *(duty.spells, duty.splits, duty.vehicle_changes, duty.cost, duty.waivers),
        )
        for day, duty in _each_duty(plan)
    )
    book.add("Duties", columns, rows, frozen=2)


def _run_guide(book: _Book, plan: Plan) -> None:
    """A run to a row, with its pieces side by side, as it is posted for drivers to pick from."""
    rows, most = [], 0
    for day, duty in _each_duty(plan):
        routes = dict.fromkeys(event.route for event in duty.events if event.kind == "trip")
        names = ", ".join(day.case.route_names.get(route) or route for route in routes)
        row = [
            day.name,
            duty.duty_id,
            duty.duty_type,
            names,
            duty.sign_on,
            duty.sign_off,
            duty.paid_minutes * MINUTE,
        ]
        pieces = pieces_of(duty, day.case)
        for piece in pieces:
            row += (piece.block_id, piece.start, _place(day, piece.start_place))
            row += (piece.end, _place(day, piece.end_place))
        rows.append(row)
        most = max(most, len(pieces))
    columns = [*_DUTY, ("Routes", "text", 16), *_columns("time", "Sign on", "Sign off", "Paid")]
    for number in range(1, most + 1):
        columns += [
            (f"Piece {number} block", "text", 11),
            (f"On {number}", "time", 8),
            (f"From {number}", "text", 24),
        ]
        columns += [(f"Off {number}", "time", 8), (f"To {number}", "text", 24)]
    book.add("Run guide", columns, rows, frozen=2)


def _travel(book: _Book, plan: Plan) -> None:
    """Each journey, and then the moves of cars that no duty makes."""
    rows: list[Sequence[Any]] = []
    for day in plan.days:
        cars = chain_cars(day.cut.duties)
        taken = car_of(cars)
        rows += [
            (
                *(day.name, duty.duty_id, event.mode, event.start, _place(day, event.start_place)),
                *(event.end, _place(day, event.end_place), event.ride_trip_id),
                taken.get((duty.duty_id, event.start, event.start_place)),
            )
            for duty in day.cut.duties
            for event in journeys_of(duty)
        ]
        rows += [
            (day.name, "", m.kind, "", _place(day, m.start_place), "", _place(day, m.end_place), "", car_id)
            for car_id, moves in cars.items()
            for m in moves
            if not m.duty_ids
        ]
    columns = [*_columns("text", "Day", "Duty", "Mode"), ("Leaves", "time", 8), ("From", "text", 24)]
    columns += [("Arrives", "time", 8), ("To", "text", 24), *_columns("text", "Trip ridden", "Car")]
    if rows:
        book.add("Travel", columns, rows, frozen=2)


def _roster(book: _Book, roster: Roster) -> None:
    columns: list[Column] = [("Driver", "text", 10), ("Name", "text", 16), ("Depot", "text", 14)]
    columns += [(f"{date:%a} {date}", "text", 19) for date in roster.dates]
    rows = []
    for driver in roster.drivers:
        duties = {date: work.duty for date, work in roster.by_driver[driver.driver_id].items()}
        cells = dict.fromkeys(driver.absent, "absent") | {date: _cell(duty) for date, duty in duties.items()}
        rows.append(
            [driver.driver_id, driver.name, driver.depot, *(cells.get(date, "off") for date in roster.dates)]
        )
    book.add("Roster", columns, rows)


def _extraboard(book: _Book, roster: Roster) -> None:
    columns: list[Column] = [("Line", "text", 8), ("Depot", "text", 14), ("Kind", "text", 15)]
    columns += _columns("text", *(day_name[(roster.first_weekday + day) % 7] for day in range(7)), "Driver")
    rows = (
        (
            *(line.line_id, line.depot, line.kind),
            *("off" if report is None else format_time(report) for report in line.reports),
            line.driver_id,
            "; ".join(f"{held.driver_id} in the week of {held.week}" for held in line.hold_downs),
        )
        for line in roster.extraboard
    )
    book.add("Extraboard", [*columns, ("Relieves", "text", 60)], rows)


def _cell(duty: Duty) -> str:
    times = (format_time(time // MINUTE * MINUTE) for time in (duty.sign_on, duty.sign_off))
    return f"{duty.duty_id}  {'-'.join(times)}"


def _pay(book: _Book, plan: Plan) -> None:
    pay = add_up(duty.pay for _, duty in _each_duty(plan))
    costs = add_up(duty.cost_items for _, duty in _each_duty(plan))
    titles = [f"{label(item)} (min)" for item in (*pay, "paid")]
    titles += [f"Cost: {item.replace('_', ' ')}" for item in costs]
    rows = (
        (
            *(
                day.name,
                duty.duty_id,
                duty.duty_type,
                *(duty.pay.get(item, 0) for item in pay),
                duty.paid_minutes,
            ),
            *(*(duty.cost_items.get(item, 0) for item in costs), duty.cost),
        )
        for day, duty in _each_duty(plan)
    )
    book.add("Pay", [*_DUTY, *_columns("amount", *titles, "Cost")], rows, frozen=2)


def _driver_pay(book: _Book, roster: Roster) -> None:
    columns = [
        *_columns("text", "Driver", "Depot"),
        *_columns("time", "Work", "Duty pay", "Weekly guarantee", "Weekly overtime"),
        *_columns("count", "Duties", "Splits", "Nights", "Weekend days"),
    ]
    rows = (
        (
            *(total.driver_id, total.depot, total.work_minutes * MINUTE, total.paid_minutes * MINUTE),
            *(total.guarantee_minutes * MINUTE, total.overtime_minutes * MINUTE),
            *(total.duties, total.splits, total.nights, total.weekend_days),
        )
        for total in roster.totals
    )
    book.add("Driver pay", columns, rows)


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
