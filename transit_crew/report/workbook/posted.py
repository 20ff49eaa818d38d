"""The sheets that a depot posts. Most are defined in report/postings, for the report as well."""

from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster
from transit_crew.report.postings.day_sheets import VEHICLE_SHEETS, pay_items, posted_pieces, run_guide
from transit_crew.report.postings.sheets import texts, times
from transit_crew.report.postings.week_sheets import week_sheets
from transit_crew.report.postings.wording import duty_cell
from transit_crew.report.workbook.writer import Column, SheetWriter

_BEFORE_PIECES = 6  # columns of the run guide. Scripts may count on where the pieces are.


def add_run_guide(book: SheetWriter, plan: Plan) -> None:
    """With each duty's pieces side by side."""
    items = pay_items(plan.days)
    guides = [run_guide(day, items) for day in plan.days]
    duties = [
        (day.name, row, posted_pieces(day, duty))
        for day, guide in zip(plan.days, guides, strict=True)
        for duty, row in zip(day.cut.duties, guide.rows, strict=True)
    ]
    most = max((len(pieces) for _, _, pieces in duties), default=0)
    own = guides[0].columns if guides else []
    columns = [*texts(12, "Day"), *own[:_BEFORE_PIECES]]
    for number in range(1, most + 1):
        columns += [*texts(11, f"Piece {number} block"), *times(f"On {number}"), *texts(24, f"From {number}")]
        columns += [*times(f"Off {number}"), *texts(24, f"To {number}")]
    rows = (
        (
            *(name, *row[:_BEFORE_PIECES]),
            *(cell for piece in [*pieces, *[[None] * 5] * (most - len(pieces))] for cell in piece),
            *row[_BEFORE_PIECES:],
        )
        for name, row, pieces in duties
    )
    book.add("Run guide", [*columns, *own[_BEFORE_PIECES:]], rows, frozen=2)


def add_roster(book: SheetWriter, roster: Roster) -> None:
    columns: list[Column] = [("Driver", "text", 10), ("Name", "text", 16), ("Depot", "text", 14)]
    columns += [(f"{date:%a} {date}", "text", 19) for date in roster.dates]
    rows = []
    for driver in roster.drivers:
        duties = {date: duty_cell(work.duty) for date, work in roster.by_driver[driver.driver_id].items()}
        cells = dict.fromkeys(driver.absent, "absent") | duties
        rows.append(
            [driver.driver_id, driver.name, driver.depot, *(cells.get(date, "off") for date in roster.dates)]
        )
    book.add("Roster", columns, rows)


def add_postings(book: SheetWriter, plan: Plan) -> None:
    for sheet in week_sheets(plan):
        book.add(sheet.name, sheet.columns, sheet.rows, frozen=max(sheet.headed_by, 1))
    for make in VEHICLE_SHEETS if plan.days else ():
        sheets = {day.name: make(day) for day in plan.days}
        first = sheets[plan.days[0].name]
        rows = ((name, *row) for name, sheet in sheets.items() for row in sheet.rows)
        book.add(first.name, [*texts(12, "Day"), *first.columns], rows, frozen=2)
