"""Reads what a project names: its rule book, its feed, and the dates to plan."""

import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from transit_crew.adapters.tables.table import mind_shared_workbooks
from transit_crew.adapters.tables.user_tables import read_extra_work, read_windows
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.trips import DayType, Timetable
from transit_crew.pipeline.project.settings import TABLES, Project
from transit_crew.rules.days import tables_on
from transit_crew.rules.loading import load_rules
from transit_crew.rules.schema.book import RuleBook
from transit_crew.rules.schema.days import HOLIDAY

GTFS = "gtfs"
_CALENDAR_DAYS = 731  # how far either side of a plan its folder knows what runs


def load_book(project: Project) -> RuleBook:
    return load_rules(project.rules or "default")


def feed_source(project: Project, feed: Any = None) -> Any:
    """A path or a `gtfs_kit.Feed`: the one given, or the project's, through the adapter for its format."""
    source = project.feed if feed is None else feed
    if source is None:
        raise InputError(
            Fault("no feed is given", remedy="Name a GTFS zip or folder, or set `feed` in --config")
        )
    if isinstance(source, str | os.PathLike):
        source = Path(source)
    if project.format in (None, GTFS):
        return source
    from transit_crew.pipeline.project.plugins import find

    adapter = find("adapters", str(project.format), [GTFS])
    return feed_source(project.model_copy(update={"format": GTFS, "feed": None}), adapter(source))


def read_feed(project: Project, feed: Any = None) -> Timetable:
    return read_source(project, feed_source(project, feed))


def read_source(project: Project, source: Any) -> Timetable:
    from transit_crew.adapters.gtfs.limits import FeedLimits
    from transit_crew.adapters.gtfs.selection import select_trips
    from transit_crew.adapters.gtfs.timetable import read_timetable

    timetable = read_timetable(source, strict=project.strict, limits=FeedLimits.from_table(project.limits))
    if project.routes or project.agency is not None:
        return select_trips(timetable, source, project.routes, project.agency)
    return timetable


def mind_workbooks(project: Project) -> None:
    """One workbook may hold all the tables, but each is read only if the workbook is given for it."""
    mind_shared_workbooks({key.replace("_", " "): getattr(project, key) for key in TABLES})


def choose_days(project: Project, timetable: Timetable, book: RuleBook) -> list[DayType]:
    """The day types of the project's dates, with its extra work. By default, of a typical week."""
    from transit_crew.adapters.gtfs.day_types import day_types, typical_week
    from transit_crew.adapters.gtfs.period import require_covered

    first_weekday = book.roster.first_weekday
    extra_work = read_extra_work(project.extra_work) if project.extra_work else ()
    if project.date:
        dates = [project.date]
    elif project.start or project.weeks:
        start = project.start or typical_week(timetable, first_weekday)[0]
        try:
            dates = [start + timedelta(days) for days in range(7 * (project.weeks or 1))]
        except OverflowError:
            raise InputError(Fault("the horizon runs past the year 9999", value=str(start))) from None
    else:
        dates = typical_week(timetable, first_weekday)
    days = day_types(timetable, dates, extra_work, _own_windows(project), partial(tables_on, book))
    if project.start or (project.weeks or 1) > 1:
        require_covered(timetable, dates)
    return _name_holidays(days, book)


def _name_holidays(days: list[DayType], book: RuleBook) -> list[DayType]:
    """`holiday` says more than `monday-2`."""
    names = (HOLIDAY if number == 1 else f"{HOLIDAY}-{number}" for number in count(1))
    holidays = set(book.holidays) if any(HOLIDAY in table.on for table in book.days.values()) else set()
    return [
        replace(day, name=next(names)) if holidays.issuperset(map(str, day.dates)) else day for day in days
    ]


def _own_windows(project: Project) -> dict[str, Hashable]:
    """By trip_id. A trip that may move is not the same as one that may not."""
    with suppress(InputError):  # reported later, with the faults of the other tables
        windows = read_windows(project.windows) if project.windows else ()
        return {w.trip_id: (w.earlier, w.later, w.priority) for w in windows if w.trip_id}
    return {}


def find_other_dates(
    project: Project, timetable: Timetable, day_types: Sequence[DayType], book: RuleBook
) -> dict[date, str | None]:
    """The unplanned dates on which a planned day type runs, or nothing does: for a later roster."""
    from transit_crew.adapters.gtfs.same_trips import SameTrips

    extra_work = read_extra_work(project.extra_work) if project.extra_work else ()
    same, services = SameTrips(timetable, _own_windows(project)), {work.service for work in extra_work}

    nothing: Hashable = same.work(frozenset()), frozenset()

    def running(on: date) -> Hashable:
        work = same.work(same.running(on)), frozenset(each for each in services if each.runs_on(on))
        return None if work == nothing else (work, tables_on(book, on))

    planned = {on: day.name for day in day_types for on in day.dates}
    names: dict[Hashable, str | None] = {None: None}
    names |= {running(on): name for on, name in planned.items()}
    first = max(min(planned).toordinal() - _CALENDAR_DAYS, 1)
    last = min(max(planned).toordinal() + _CALENDAR_DAYS, date.max.toordinal())
    others = {on: running(on) for on in map(date.fromordinal, range(first, last + 1)) if on not in planned}
    return {on: names[work] for on, work in others.items() if work in names}
