"""The scheduler's tables for a roster: the drivers, and what they worked in the period before."""

import csv
import logging
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

from transit_crew.adapters.tables.cells import CellError
from transit_crew.adapters.tables.days import to_days
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.adapters.tables.table import Row, Table, TableSource, read_table
from transit_crew.model.clock import DAY
from transit_crew.model.errors import Fault
from transit_crew.model.rosters import WISHES, Driver, Worked
from transit_crew.model.trips import Service

logger = logging.getLogger(__name__)

CLOCK_COLUMNS = ("driving_minutes", "work_minutes", "on_clock_minutes", "longest_break_minutes")
# What roster.csv and roster_drivers.csv have beside the columns that are read.
ROSTER_EXTRAS = ("day_type", "paid_minutes", "waivers", "travel_modes")
_TOTALS = (
    *("duties", "paid_minutes", "work_minutes", "guarantee_minutes", "overtime_minutes"),
    *("splits", "nights", "weekend_days", "unmet_wishes"),
)
CHOICE_COLUMNS = ("choices", "run_choices", "days_off_choices")
_WISH_REMEDY = f"Put ; between any of: {', '.join(WISHES)}, off sat sun, off 2026-05-04"


def read_drivers_table(path: TableSource, *, is_bid: bool = False) -> Table:
    """One table serves a bid and a roster, which has no use for seniority or choices."""
    optional = ["name", "depot", "weekly_hours", "routes", "vehicles", "absent", "wishes"]
    if is_bid:
        required, optional = ["driver_id", "seniority"], [*optional, *CHOICE_COLUMNS]
        return read_table(path, required, optional, ours=_TOTALS, sheet="drivers")
    ours = (*_TOTALS, "seniority", *CHOICE_COLUMNS)
    return read_table(path, ["driver_id"], optional, ours=ours, sheet="drivers")


def read_drivers(
    path: TableSource,
    dates: Sequence[date] = (),
    *,
    depots: Collection[str] | None = None,
    routes: Mapping[str, str] | None = None,
    vehicles: Collection[str] | None = None,
) -> tuple[Driver, ...]:
    """Absences and wishes are kept for `dates`. `routes` names each route_id; a name may stand for it."""
    table = read_drivers_table(path)
    known_depots = None
    if depots is not None:
        known_depots = KnownIds(depots, "depot", f"The plan's depots are {', '.join(sorted(depots))}")
    route_skills = _Skills(routes, "routes")
    vehicle_skills = _Skills(None if vehicles is None else {name: name for name in vehicles}, "vehicle types")
    drivers, no_wishes = [], _to_wishes("")
    for row in table:
        wishes, wished_off = row.parse("wishes", _to_wishes, no_wishes) if row["wishes"] else no_wishes
        absent: list[Service] = row.parse("absent", _to_absences, []) if row["absent"] else []
        driver = Driver(
            driver_id=row.unique("driver_id"),
            depot=known_depots.read(row, "depot") if known_depots and row["depot"] else row["depot"],
            name=row["name"],
            weekly_hours=row.number("weekly_hours", 1, 100) if row["weekly_hours"] else None,
            routes=route_skills.read(row["routes"]),
            vehicles=vehicle_skills.read(row["vehicles"]),
            absent=_dates_of(absent, dates),
            wished_off=_dates_of(wished_off, dates),
            wishes=frozenset(wishes),
        )
        drivers.append(driver)
    if not len(table) and not table.faults:
        table.faults.add(Fault("lists no driver", table.name, remedy="Add a row for each driver"))
    table.check()
    for skills in (route_skills, vehicle_skills):
        if skills.unknown:
            listed = ", ".join(sorted(skills.unknown))
            logger.warning("%s names %s that no duty has: %s.", table.name, skills.noun, listed)
    return tuple(drivers)


class _Skills:
    """Reads lists of qualifications. An unknown one is no fault: it may just not run on the planned dates."""

    def __init__(self, names: Mapping[str, str] | None, noun: str) -> None:
        self.noun, self.unknown = noun, set[str]()
        self._is_open = names is None
        self._ids = KnownIds(names or {}, noun, "")
        self._by_name: dict[str, list[str]] = {}
        for key, name in (names or {}).items():
            self._by_name.setdefault(name.casefold(), []).append(key)

    def _find(self, text: str) -> list[str]:
        found = self._ids.find(text)
        named = [found] if found else self._by_name.get(text.casefold(), [])
        return named or [key for key in [self._ids.restore(text)] if key in self._ids.ids]

    def read(self, cell: str) -> frozenset[str]:
        ids: set[str] = set()
        for item in next(csv.reader([cell.replace("\n", ";")], delimiter=";", skipinitialspace=True), []):
            for text in [item.strip()] if self._find(item.strip()) else re.findall(r"[^\s,|]+", item):
                ids.update(self._find(text) or [text])
                if not self._is_open and not self._find(text):
                    self.unknown.add(text)
        return frozenset(ids)


def _to_absences(text: str) -> list[Service]:
    """Each part stands alone: read as one, a weekday would narrow a period of leave beside it."""
    return [to_days(part.strip()) for part in re.split(r"[;,|\n]", text) if part.strip()]


def _to_wishes(text: str) -> tuple[list[str], list[Service]]:
    """The kinds of work wished for, and the days wished off."""
    wishes, days = [], []
    spellings = {spelling: wish for wish in WISHES for spelling in (wish, wish.removesuffix("s"))}
    spellings |= {"earlies": "early", "lates": "late"}
    for part in re.split(r"[;,|\n]", text.casefold()):
        if not (wish := re.sub(r"[\s_]+", " ", part).strip()):
            continue
        if (spelt := wish.replace("-", " ")) in spellings:
            wishes.append(spellings[spelt])
            continue
        try:
            days.append(to_days(re.sub(r"^off\b:?|\boff$", "", wish)))
        except CellError:
            raise CellError(f"has the unknown wish {wish!r}", _WISH_REMEDY) from None
        if "off" not in wish and not days[:-1]:
            raise CellError(f"does not say what is wished for {wish!r}", f"Write 'off {wish}'")
    if {"early", "late"} <= set(wishes):
        raise CellError("asks for both early and late work", "Keep one of them")
    return wishes, days


def _dates_of(services: Iterable[Service], dates: Sequence[date]) -> frozenset[date]:
    return frozenset(day for service in services for day in dates if service.runs_on(day))


def read_history(path: TableSource) -> tuple[Worked, ...]:
    """A roster.csv, or any table with its times. Where a clock is not given, the whole duty counts for it."""
    required = ["date", "driver_id", "sign_on", "sign_off"]
    table = read_table(
        path, required, ["duty_id", "depot", "line", *CLOCK_COLUMNS], ours=ROSTER_EXTRAS, sheet="history"
    )
    first_rows: dict[tuple[date, str], int] = {}
    history = []
    for row in table:
        worked = _read_worked(row)
        first = first_rows.setdefault((worked.date, worked.driver_id), row.line)
        if row.is_sound and first != row.line:
            remedy = f"Row {first} has the other: give one row, from the first sign-on to the last sign-off"
            row.fault("driver_id", "has two duties on one date", remedy)
        history.append(worked)
    table.check()
    return tuple(history)


def _read_worked(row: Row) -> Worked:
    sign_on, sign_off = row.time("sign_on"), row.time("sign_off")
    if row.is_sound and not 0 <= sign_off - sign_on <= 2 * DAY:
        row.fault("sign_off", "is before sign_on, or days after it", "Write 25:10 for 01:10 after midnight")

    def clock(column: str, default: int) -> int:
        return row.duration(column) if row[column] else default

    work = clock("work_minutes", sign_off - sign_on)
    return Worked(
        date=row.date("date"),
        driver_id=row.text("driver_id"),
        duty_id=row["duty_id"],
        sign_on=sign_on,
        sign_off=sign_off,
        driving=clock("driving_minutes", work),
        work=work,
        paid=clock("on_clock_minutes", work),
        longest_break=clock("longest_break_minutes", 0),
        depot=row["depot"],
        line=row["line"],
    )
