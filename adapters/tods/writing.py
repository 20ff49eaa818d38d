"""Writes a plan as a TODS package, to be laid over the feed that was planned."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from transit_crew.adapters.gtfs.files import FeedSource
from transit_crew.adapters.gtfs.revision import Revision, revise
from transit_crew.adapters.gtfs.rows import csv_text, reopen_feed
from transit_crew.adapters.plan_folder.decision_files import violation_rows
from transit_crew.adapters.tables.table import write_csv
from transit_crew.adapters.tods.eves import by_service, days_before
from transit_crew.adapters.tods.package import EVE, EVENT_TYPES, RUN_EVENTS
from transit_crew.adapters.tods.supplements import Supplements
from transit_crew.model.blocks import MOVEMENTS, Leg
from transit_crew.model.charge_events import with_charges
from transit_crew.model.duties import Duty, Event
from transit_crew.model.pieces import pieces_of
from transit_crew.model.plans import DayPlan, Plan

_RUN_COLUMNS = (
    *("service_id", "run_id", "event_sequence", "piece_id", "block_id", "job_type", "event_type", "trip_id"),
    *("start_location", "start_time", "start_mid_trip", "end_location", "end_time", "end_mid_trip"),
)
_TRAVEL_COLUMNS = (*_RUN_COLUMNS[:3], "mode", "ride_trip_id")
_JOB = "Operator"
_MID_TRIP = {True: "1", False: "2"}
_STEP = 10  # between sequence numbers, so that an event can be put in by hand


def write_tods(plan: Plan, folder: Path, source: FeedSource, modes: Path | None = None) -> list[str]:
    """Returns notes on what had to be cloned, or moved to the date before.

    TODS has no column for a mode of travel, so those go in the file `modes`, outside the package.
    """
    revision = by_service(revise(plan))
    plan = revision.plan
    folder.mkdir(parents=True, exist_ok=True)
    with reopen_feed(source) as tables:
        supplements = Supplements(plan, revision, tables)
        runs = [row for day in plan.days for row in _Runs(day, revision, supplements).rows()]
        _write(folder / RUN_EVENTS, _RUN_COLUMNS, (row[:-2] for row in runs))
        if modes and (travel := [[*row[:3], *row[-2:]] for row in runs if row[-2]]):
            write_csv(modes, _TRAVEL_COLUMNS, travel)
        supplements.write(folder)
    if plan.roster:
        columns = ["date", "service_id", "run_id", "employee_id"]
        _write(folder / "employee_run_dates.txt", columns, _employees(plan, supplements))
    vehicles = dict.fromkeys(
        block.vehicle_id for day in plan.days for block in day.blocks if block.vehicle_id
    )
    _write(folder / "vehicles.txt", ["vehicle_id"], ([vehicle] for vehicle in vehicles))
    columns = ["date", "service_id", "block_id", "vehicle_id"]
    _write(folder / "vehicle_assignments.txt", columns, _assignments(plan, revision, supplements))
    if plan.violations:  # TODS has no place for them, and a reader of it passes over a .csv
        write_csv(folder / "waivers.csv", *violation_rows(plan))
    notes = list(revision.notes)
    if early := sum(duty.sign_on < 0 for day in plan.days for duty in day.cut.duties):
        notes.append(
            f"TODS has no negative times, so work before midnight, in {early:,} of the runs, is written on "
            f"the date before, under the same run_id and a service_id that ends in {EVE}."
        )
    return notes


def _write(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.write_bytes((csv_text([columns]) + csv_text(rows)).encode())


def _day(on: date) -> str:
    return on.isoformat().replace("-", "")


def _from_stop_to_stop(events: Sequence[Event]) -> list[Event]:
    """A terminal may have several stops, and in TODS an event starts at the one where the last ended."""
    joined: list[Event] = []
    for event, following in zip(events, [*events[1:], None], strict=True):
        here = joined[-1].end_place if joined else None
        if event.kind in MOVEMENTS:
            if here and here != event.start_place:
                joined.append(Event("layover", event.start, event.start, here, event.start_place))
            joined.append(event)
            continue
        stays = event.start_place == event.end_place
        there = here if here and stays else event.end_place
        if following and following.kind in MOVEMENTS:
            there = following.start_place
        is_joined = (event.start_place, event.end_place) == (here, there)
        joined.append(event if is_joined else replace(event, start_place=here or there, end_place=there))
    return joined


class _Runs:
    """One day type's rows of run_events.txt, each followed by its mode and the trip ridden."""

    def __init__(self, day: DayPlan, revision: Revision, supplements: Supplements) -> None:
        self._day, self._supplements = day, supplements
        self._versions, self._block_ids = revision.on_day[day.name], revision.block_ids[day.name]
        self._trips = {leg.trip_id: leg for block in day.blocks for leg in block.legs if leg.kind == "trip"}
        self._charges = {block.block_id: block.charges for block in day.blocks}

    def rows(self) -> list[list[object]]:
        rows = [row for duty in self._day.cut.duties for row in self._run(duty)]
        return sorted(rows, key=lambda row: str(row[0]))

    def _run(self, duty: Duty) -> Iterator[list[object]]:
        pieces = pieces_of(duty, self._day.case)
        events = [part for e in duty.events for part in with_charges(e, self._charges.get(e.block_id, ()))]
        for position, event in enumerate(_from_stop_to_stop(events), 1):
            piece_id = next(
                (
                    f"{duty.duty_id}-{number}"
                    for number, piece in enumerate(pieces, 1)
                    if piece.block_id == event.block_id and piece.start <= event.start <= piece.end
                ),
                "",
            )
            leg, trip_id = self._trip_of(event)
            # A trip has one service, so the whole of one that starts before midnight lies on the eve.
            eves = days_before((leg or event).start)
            service_id = self._supplements.crew_service(self._day, eves=eves)
            yield [
                *(service_id, duty.duty_id, _STEP * position, piece_id, self._block_ids.get(event.block_id)),
                *(_JOB, EVENT_TYPES[event.kind], trip_id),
                *(event.start_place, self._supplements.time(self._day, event.start, eves)),
                _MID_TRIP[event.start > leg.start] if leg else "",
                *(event.end_place, self._supplements.time(self._day, event.end, eves)),
                _MID_TRIP[event.end < leg.end] if leg else "",
                *(event.mode, event.ride_trip_id and self._versions[event.ride_trip_id].trip_id),
            ]

    def _trip_of(self, event: Event) -> tuple[Leg | None, str]:
        if event.kind == "trip" and event.trip_id:
            return self._trips[event.trip_id], self._versions[event.trip_id].trip_id
        for leg, trip_id in self._supplements.added_trips.get((self._day.name, event.block_id), ()):
            is_same = (leg.kind, leg.trip_id) == (event.kind, event.trip_id)
            if is_same and leg.start <= event.start and event.end <= leg.end:
                return leg, trip_id
        return None, ""


def _employees(plan: Plan, supplements: Supplements) -> Iterator[list[str]]:
    days, calendar = {day.name: day for day in plan.days}, plan.calendar
    for work in plan.roster.assignments if plan.roster else ():
        for eves in sorted({days_before(event.start) for event in work.duty.events}, reverse=True):
            service_id = supplements.crew_service(calendar.get(work.date) or days[work.day_type], eves=eves)
            yield [_day(work.date - timedelta(eves)), service_id, work.duty.duty_id, work.driver_id]


def _assignments(plan: Plan, revision: Revision, supplements: Supplements) -> Iterator[list[str]]:
    """A row for each service that has trips in the block, since block ids repeat between services."""
    rows: dict[str, Iterable[tuple[str, str, str]]] = {}
    for day in plan.days:
        versions, crew = revision.on_day[day.name], supplements.crew_service(day)
        names = revision.block_ids[day.name]
        rows[day.name] = dict.fromkeys(
            (
                versions[leg.trip_id].service_id if leg.kind == "trip" else crew,
                names[block.block_id],
                block.vehicle_id,
            )
            for block in day.blocks
            if block.vehicle_id
            for leg in block.legs
            if leg.start >= 0
        )
    return ([_day(on), *row] for on, day in plan.calendar.items() for row in rows[day.name])
