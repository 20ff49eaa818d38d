"""Writing a sheet of typed columns."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from transit_crew.model.clock import DAY, format_time
from transit_crew.model.duties import Duty
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.report.postings.wording import place_name as place_name

# A column is a title, a kind and a width. Times and lengths of time are given in seconds.
Column = tuple[str, str, int]
_FORMATS = {
    "text": "@",
    "day": "@",
    "time": "[h]:mm",
    "length": "[h]:mm",
    "count": "#,##0",
    "amount": "#,##0.00",
    "ratio": "0.000",
    "share": "0.00%",
}
_MOST_ROWS = 1_048_575  # below a sheet's header
DUTY: list[Column] = [("Day", "text", 12), ("Duty", "text", 10), ("Type", "text", 12)]


_column_name = cache(xl_col_to_name)


class _QuickSheet(Worksheet):  # type: ignore[misc]
    """The same XML for the two commonest kinds of cell, with no search for characters to escape."""

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        kind = type(cell).__name__
        if kind == "Number" and cell.format:
            rest = f"><v>{cell.number:.16G}"
        elif kind == "String" and cell.format and not self.constant_memory:
            rest = f' t="s"><v>{cell.string}'  # its number among the workbook's texts
        else:
            super()._write_cell(row, column, cell)
            return
        self.fh.write(
            f'<c r="{_column_name(column)}{row + 1}" s="{cell.format._get_xf_index()}"{rest}</v></c>'
        )


class SheetWriter:
    def __init__(self, workbook: Any, agency: str = "", *, is_draft: bool = False) -> None:
        # In a page's header & begins a code, and 255 characters is the most.
        name = "".join(filter(str.isprintable, agency))[:80].replace("&", "&&")
        self._page_header = f"&L{name}&C&A&R{'DRAFT, not to be posted. ' * is_draft}Page &P of &N"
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
                if kind in ("text", "day"):
                    _write_text(sheet, number, column, value, form)
                elif kind == "time" and value < 0:  # a spreadsheet cannot show a negative time
                    sheet.write_string(number, column, format_time(value), self._formats["before midnight"])
                else:
                    is_time = kind in ("time", "length")
                    sheet.write_number(number, column, value / DAY if is_time else value, form)
        sheet.autofilter(0, 0, number, len(columns) - 1)

    def _start(self, name: str, columns: Sequence[Column], frozen: int) -> Any:
        sheet = self._workbook.add_worksheet(name, _QuickSheet)
        sheet.freeze_panes(1, frozen)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header(self._page_header)
        sheet.set_row(0, 32)
        for column, (title, kind, width) in enumerate(columns):
            sheet.set_column(column, column, width, self._formats[kind])
            _write_text(sheet, 0, column, title, self._header)
        return sheet


def _write_text(sheet: Any, row: int, column: int, text: str, form: Any) -> None:
    # XlsxWriter takes text between these tags for markup of its own, and would not escape it.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, form)


def each_duty(plan: Plan) -> Iterator[tuple[DayPlan, Duty]]:
    return ((day, duty) for day in plan.days for duty in day.cut.duties)


def columns_of(kind: str, *titles: str) -> list[Column]:
    return [(title, kind, 11) for title in titles]
