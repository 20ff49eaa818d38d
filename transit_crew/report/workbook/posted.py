"""The sheets that a depot posts."""

from calendar import day_name

from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.duties import Duty
from transit_crew.model.pieces import pieces_of
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster
from transit_crew.report.workbook.writer import DUTY, Column, SheetWriter, columns_of, each_duty, place_name


def add_run_guide(book: SheetWriter, plan: Plan) -> None:
    """A run to a row, with its pieces side by side, as it is posted for drivers to pick from."""
    rows, most = [], 0
    for day, duty in each_duty(plan):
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
            row += (piece.block_id, piece.start, place_name(day, piece.start_place))
            row += (piece.end, place_name(day, piece.end_place))
        rows.append(row)
        most = max(most, len(pieces))
    columns = [*DUTY, ("Routes", "text", 16), *columns_of("time", "Sign on", "Sign off", "Paid")]
    for number in range(1, most + 1):
        columns += [
            (f"Piece {number} block", "text", 11),
            (f"On {number}", "time", 8),
            (f"From {number}", "text", 24),
        ]
        columns += [(f"Off {number}", "time", 8), (f"To {number}", "text", 24)]
    book.add("Run guide", columns, rows, frozen=2)


def add_roster(book: SheetWriter, roster: Roster) -> None:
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


def add_extraboard(book: SheetWriter, roster: Roster) -> None:
    columns: list[Column] = [("Line", "text", 8), ("Depot", "text", 14), ("Kind", "text", 15)]
    columns += columns_of("text", *(day_name[(roster.first_weekday + day) % 7] for day in range(7)), "Driver")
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
