"""A sheet, defined once for the workbook and for the report's printed pages."""

import base64
import json
import zlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

Row = Sequence[Any]


class Sheet(NamedTuple):
    name: str
    columns: Sequence[tuple[str, str, int]]  # a title, a kind of workbook/writer.py and a width
    rows: Iterable[Row]
    headed_by: int = 0  # in print, this many first columns head a page of their own


def texts(width: int, *titles: str) -> list[tuple[str, str, int]]:
    return [(title, "text", width) for title in titles]


def days(*titles: str) -> list[tuple[str, str, int]]:
    """For a duty and its hours, which print as two lines."""
    return [(title, "day", 19) for title in titles]


def times(*titles: str) -> list[tuple[str, str, int]]:
    return [(title, "time", 9) for title in titles]


def lengths(*titles: str) -> list[tuple[str, str, int]]:
    return [(title, "length", 11) for title in titles]


def packed(sheet: Sheet) -> tuple[str, str]:
    """For assets/sheets.js, which unpacks only the sheet that is shown."""
    content = {"columns": sheet.columns, "rows": list(sheet.rows), "headedBy": sheet.headed_by}
    text = json.dumps(content, separators=(",", ":"), default=float)
    return sheet.name, base64.b64encode(zlib.compress(text.encode())).decode()
