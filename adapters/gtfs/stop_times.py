"""Reads stop_times.txt into arrays, a chunk at a time. Each distinct text is parsed only once."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import filterfalse
from typing import IO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transit_crew.adapters.gtfs.columns import SHORT, Column, clock_column, number_column, text_column
from transit_crew.adapters.gtfs.tables import FeedTables, FeedText
from transit_crew.adapters.tables.cells import CellError, clean, column_key, to_integer, to_time
from transit_crew.adapters.tables.delimited import QUOTE_REMEDY, Header, split_rows
from transit_crew.adapters.tables.faults import SHOWN_OF_A_KIND
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.adapters.tables.table import too_many_cells
from transit_crew.model.errors import Fault, InputError

Ints = NDArray[np.int32]

BLANK = -1
WRONG = -2  # and reported

_REQUIRED = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
_FLEX = ("location_id", "location_group_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window")
# The first version of GTFS-Flex gave a zone's hours as the times of two ordinary stops.
_ZONES = (*_FLEX, "start_service_area_id", "end_service_area_id", "pickup_area_id", "drop_off_area_id")
_TIMES = ("arrival_time", "departure_time")
_BOARDING = ("pickup_type", "drop_off_type")
_DISTANCE = "shape_dist_traveled"
_OPTIONAL = (*_ZONES, *_BOARDING, _DISTANCE, "timepoint")
_OVERFLOW = "overflow"
_CHUNK = 250_000


@dataclass
class StopTimes:
    """The rows that belong to a known trip. Trips and stops are positions in the ids that were given."""

    line: Ints
    trip: Ints
    sequence: Ints
    stop: Ints
    arrival: Ints
    departure: Ints
    distance: NDArray[np.float32]  # in the feed's own unit; NaN where blank or not needed
    is_flexible: NDArray[np.bool_]
    is_closed: NDArray[np.bool_]  # nobody may get on or off
    is_approximate: NDArray[np.bool_]  # the feed says that it is no timing point

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name)[rows])


def read_stop_times(
    tables: FeedTables, trips: Mapping[str, int], stops: Mapping[str, int]
) -> StopTimes | None:
    """The rows in order of trip and sequence, or None if the file cannot be read at all."""
    try:
        found = tables.look_over("stop_times", _REQUIRED[:1], [*_REQUIRED[1:], *_OPTIONAL])
        if found is None:
            raise InputError(Fault("is empty", "stop_times.txt", remedy="Export the feed again"))
        text, header = found
        _require_columns(text.name, header)
        rows = _Reader(tables, text, header, trips, stops).read()
    except InputError as error:
        tables.give_up("stop_times", error)
        return None
    key = (rows.trip.astype(np.int64) << 32) + rows.sequence
    if (key[1:] < key[:-1]).any():
        rows.take(np.argsort(key, kind="stable"))
    return rows


def _require_columns(name: str, header: Header) -> None:
    """Flex feeds may do without stops and times, and one of the two times is enough."""
    present = set(header.columns)
    if present & set(_FLEX):
        present |= {"stop_id", "arrival_time"}
    if present & {"arrival_time", "departure_time"}:
        present |= {"arrival_time", "departure_time"}
    missing = tuple(column for column in _REQUIRED if column not in present)
    Header(header.row, header.columns, missing, header.known).check(name, [*_REQUIRED, *_FLEX])


class _Reader:
    def __init__(
        self,
        tables: FeedTables,
        text: FeedText,
        header: Header,
        trips: Mapping[str, int],
        stops: Mapping[str, int],
    ) -> None:
        self.tables, self.text, self.header = tables, text, header
        self.trips, self.stops = trips, stops
        self.known_trips = KnownIds(trips, "trip", "")
        self.known_stops = KnownIds(stops, "stop", "Add it to stops.txt, or correct the id")
        self.strays: dict[str, int] = {}  # trips that trips.txt lacks, each with its first row
        self.parsed: dict[str, dict[str, int]] = {}
        self.errors: dict[tuple[str, str], CellError] = {}

    def read(self) -> StopTimes:
        try:
            chunks = list(self._chunks(None))
        except _RowsSpanLines:
            chunks = list(self._chunks(self._row_numbers()))
        columns = {
            field.name: [getattr(chunk, field.name) for chunk in chunks] for field in fields(StopTimes)
        }
        chunks.clear()
        for trip_id, line in sorted(self.strays.items(), key=lambda stray: stray[1]):
            remedy = "Add the trip to trips.txt, or remove its stop times"
            fault = Fault("trip_id is not in trips.txt", self.text.name, line, trip_id, remedy)
            self.tables.doubts["Its stop times are ignored"].add(fault)
        return StopTimes(**{name: np.concatenate(columns.pop(name)) for name in list(columns)})

    def _row_numbers(self) -> Ints:
        """The slow way, for a file with line breaks within quotes. It also finds a quote left open."""
        with self.tables.open(self.text) as lines:
            return np.fromiter((line for line, _ in split_rows(lines, self.header, self.text.name)), np.int32)

    def _chunks(self, lines: Ints | None) -> Iterator[StopTimes]:
        faults, done = self.tables.faults.copy(), 0
        with self.tables.open(self.text) as stream:
            for _ in range(self.header.row):
                stream.readline()
            body = _Body(stream, self.header)
            try:
                for frame in self._frames(body):
                    first = self.header.row + 1 + done
                    numbers = np.arange(first, first + len(frame), dtype=np.int32)
                    if lines is not None and len(lines) >= done + len(frame):
                        numbers = lines[done : done + len(frame)]
                    done += len(frame)
                    yield self._convert(frame, numbers)
            except pd.errors.ParserError:
                if lines is not None:
                    raise InputError(
                        Fault("cannot be split into rows", self.text.name, remedy=QUOTE_REMEDY)
                    ) from None
                done = -1
        if lines is None and done != body.lines:
            self.tables.faults.restore(faults)
            self.strays.clear()
            raise _RowsSpanLines

    def _frames(self, body: "_Body") -> Iterator[pd.DataFrame]:
        wanted = [column for column in (*_REQUIRED, *_OPTIONAL) if column in self.header.columns]
        names = {str(self.header.columns.index(column)): column for column in wanted}
        names[str(len(self.header.columns))] = _OVERFLOW
        frames = pd.read_csv(  # type: ignore[call-overload]
            body,
            sep=self.header.delimiter,
            usecols=list(names),
            # Not "category", in which ids such as 007 come back as numbers.
            dtype={key: SHORT if name in (*_TIMES, _DISTANCE) else object for key, name in names.items()},
            na_filter=False,
            index_col=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=_CHUNK,
        )
        with frames:
            for frame in frames:
                yield frame.rename(columns=names)

    def _convert(self, frame: pd.DataFrame, lines: Ints) -> StopTimes:
        chunk = {name: text_column(frame[name]) for name in frame.columns if name not in (*_TIMES, _DISTANCE)}
        plain = {name: np.full(len(frame), BLANK, np.int32) for name in _TIMES}
        for name in set(_TIMES).intersection(frame.columns):
            plain[name], chunk[name] = clock_column(frame[name])
        filled = {name: chunk[name].where(clean) for name in ("trip_id", *_ZONES, _OVERFLOW) if name in chunk}
        is_row = filled["trip_id"]
        if not is_row.all():
            has_text = np.logical_or.reduce([column.where(clean) for column in chunk.values()])
            is_row = has_text | (np.maximum(*plain.values()) >= 0)
        # Files that were joined end to end repeat their header.
        is_row &= ~chunk["stop_sequence"].where(lambda text: column_key(text) == "stopsequence")
        for row, count in shown_rows(np.flatnonzero(filled[_OVERFLOW])):
            fault = too_many_cells(self.text.name, int(lines[row]), [chunk[_OVERFLOW].text(row)])
            self.tables.faults.add(fault, rows=count)
        trip = self._trips_of(chunk, lines, is_row)
        is_row &= trip >= 0
        is_flexible = np.logical_or.reduce(
            [np.zeros_like(is_row), *(filled[c] for c in _ZONES if c in filled)]
        )
        is_fixed = is_row & ~is_flexible
        arrival, departure = (
            np.where(plain[name] >= 0, plain[name], self._column(chunk, lines, is_fixed, name, _time))
            for name in _TIMES
        )
        sequence = self._column(chunk, lines, is_row, "stop_sequence", _sequence)
        rows = StopTimes(
            lines,
            trip,
            sequence,
            self._column(chunk, lines, is_fixed, "stop_id", self._stop),
            arrival,
            departure,
            _end_distances(frame, trip, sequence),
            is_flexible,
            _is_closed(chunk, len(frame)),
            _is_approximate(chunk, len(frame)),
        )
        rows.sequence[filled[_OVERFLOW]] = WRONG
        rows.take(is_row)
        return rows

    def _trips_of(self, chunk: Mapping[str, Column], lines: Ints, is_row: NDArray[np.bool_]) -> Ints:
        trip = self._column(chunk, lines, is_row, "trip_id", self._trip)
        strays = np.flatnonzero(is_row & (trip == BLANK))
        for row in strays[np.unique(chunk["trip_id"].codes[strays], return_index=True)[1]]:
            self.strays.setdefault(chunk["trip_id"].text(row), int(lines[row]))
        return trip

    def _column(
        self,
        chunk: Mapping[str, Column],
        lines: Ints,
        matters: NDArray[np.bool_],
        column: str,
        parse: Callable[[str], int],
    ) -> Ints:
        if column not in chunk:
            return np.full(len(lines), BLANK, np.int32)
        texts, codes = chunk[column]
        parsed = self.parsed.setdefault(parse.__name__, {})
        for text in filterfalse(parsed.__contains__, texts):
            try:
                parsed[text] = parse(clean(text))
            except CellError as error:
                parsed[text], self.errors[parse.__name__, text] = WRONG, error
        values: Ints = np.fromiter(map(parsed.__getitem__, texts), np.int32, len(texts))[codes]
        wrong = np.flatnonzero((values == WRONG) & matters)
        _, firsts, counts = np.unique(codes[wrong], return_index=True, return_counts=True)
        for shown, (row, count) in enumerate(
            sorted(zip(wrong[firsts].tolist(), counts.tolist(), strict=True))
        ):
            text = texts[codes[row]]
            problem, remedy = self.errors[parse.__name__, text].args
            if not remedy and shown < SHOWN_OF_A_KIND:
                remedy = self.known_stops.remedy(clean(text))
            fault = Fault(f"{column} {problem}", self.text.name, int(lines[row]), clean(text) or None, remedy)
            self.tables.faults.add(fault, rows=count)
        return values

    def _trip(self, text: str) -> int:
        found = self.known_trips.find(_filled(text))
        return BLANK if found is None else self.trips[found]

    def _stop(self, text: str) -> int:
        found = self.known_stops.find(_filled(text))
        if found is None and "stops" in self.tables.unread:
            return BLANK
        if found is None:
            raise CellError("is an unknown stop", "")
        return self.stops[found]


class _RowsSpanLines(Exception):
    """There were fewer rows than lines."""


class _Body:
    """The rows for pandas, under a header of numbers with one column too many, which catches extra cells."""

    def __init__(self, stream: IO[str], header: Header) -> None:
        self._stream = stream
        self._header = header.delimiter.join(map(str, range(len(header.columns) + 1))) + "\n"
        self._ends, self._is_open = 0, False

    @property
    def lines(self) -> int:
        return self._ends + self._is_open

    def read(self, size: int = -1) -> str:
        header, self._header = self._header, ""
        text = self._stream.read(size).replace("\0", " ")
        if text:
            self._ends, self._is_open = self._ends + text.count("\n"), not text.endswith("\n")
        return header + text

    def __iter__(self) -> Iterator[str]:  # pandas takes only an iterable for a file
        return iter(self.read, "")


def _is_closed(chunk: Mapping[str, Column], rows: int) -> NDArray[np.bool_]:
    if not all(name in chunk for name in _BOARDING):
        return np.zeros(rows, bool)
    no_pickup, no_drop_off = (chunk[name].where(lambda text: clean(text) == "1") for name in _BOARDING)
    return no_pickup & no_drop_off


def _is_approximate(chunk: Mapping[str, Column], rows: int) -> NDArray[np.bool_]:
    if "timepoint" not in chunk:
        return np.zeros(rows, bool)
    return chunk["timepoint"].where(lambda text: clean(text) in ("0", "0.0"))


def _end_distances(frame: pd.DataFrame, trip: Ints, sequence: Ints) -> NDArray[np.float32]:
    """Only a trip's first and last distance count, and a row between two of its trip is neither."""
    distances = np.full(len(frame), np.nan, np.float32)
    if _DISTANCE in frame:
        goes_on = (trip[1:] == trip[:-1]) & (sequence[1:] > sequence[:-1])
        may_be_end = np.ones(len(frame), bool)
        may_be_end[1:-1] = ~(goes_on[:-1] & goes_on[1:])
        distances[may_be_end] = number_column(frame[_DISTANCE].to_numpy()[may_be_end])
    return distances


def shown_rows(rows: NDArray[np.intp]) -> list[tuple[int, int]]:
    """The first few rows with a fault, each with how many it stands for."""
    shown = [(int(row), 1) for row in rows[:SHOWN_OF_A_KIND]]
    if shown:
        shown[-1] = (shown[-1][0], len(rows) - len(shown) + 1)
    return shown


def _filled(text: str) -> str:
    if not text:
        raise CellError("is blank", "Fill it in, or remove the row")
    return text


def _sequence(text: str) -> int:
    return to_integer(_filled(text), 0, 2**31 - 1)


def _time(text: str) -> int:
    if not text:
        return BLANK
    if (time := to_time(text)) < 0:
        raise CellError("is negative", "Move the trip to the day before, with times past 24:00")
    return time
