"""A roster as files: roster.csv, roster.json, the grid, totals, lines, the pick and the extraboard."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

from transit_crew.adapters.plan_folder.cut_files import Rows, tidy
from transit_crew.adapters.tables.cells import WEEKDAYS
from transit_crew.adapters.tables.drivers import CLOCK_COLUMNS
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.duties import Duty
from transit_crew.model.line_changes import count_line_changes, line_changes
from transit_crew.model.rosters import Driver, Line, Roster, longest_break

FORMAT_VERSION = 1
_DUTY_COLUMNS = ["day_type", "duty_id", "sign_on", "sign_off", "paid_minutes"]
ROSTER_COLUMNS = [
    "date",
    "driver_id",
    *_DUTY_COLUMNS,
    "depot",
    "line",
    *CLOCK_COLUMNS,
    "waivers",
    "travel_modes",
]


def _duty_cells(day_type: str, duty: Duty) -> list[object]:
    times = format_time(duty.sign_on), format_time(duty.sign_off)
    return [day_type, duty.duty_id, *times, tidy(duty.paid_minutes)]


def _label(duty: Duty) -> str:
    return f"{duty.duty_id} {format_time(duty.sign_on)}-{format_time(duty.sign_off)}"


def roster_rows(roster: Roster) -> Rows:
    """The columns after `paid_minutes` let the file serve as the next period's history."""
    rows = []
    for item in roster.assignments:
        duty = item.duty
        clocks = [tidy(clock / MINUTE) for clock in (duty.driving, duty.work, duty.paid, longest_break(duty))]
        cells = [item.date, item.driver_id, *_duty_cells(item.day_type, duty), duty.depot, item.line]
        modes = "; ".join(dict.fromkeys(event.mode for event in duty.events if event.mode))
        rows.append([*cells, *clocks, roster.waivers(item), modes])
    return Rows(ROSTER_COLUMNS, rows)


def grid_rows(roster: Roster) -> Rows:
    def cell(driver: Driver, day: date) -> str:
        labels = " + ".join(work.get((driver.driver_id, day), ()))  # a draft may have two
        return labels or ("absent" if day in driver.absent else "off")

    work: dict[tuple[str, date], list[str]] = {}
    for item in roster.assignments:
        work.setdefault((item.driver_id, item.date), []).append(_label(item.duty))
    days = [f"{WEEKDAYS[day.weekday()][:3].title()} {day}" for day in roster.dates]
    rows: list[list[object]] = [
        [driver.driver_id, driver.name, driver.depot, *(cell(driver, day) for day in roster.dates)]
        for driver in roster.drivers
    ]
    return Rows(["driver_id", "name", "depot", *days], rows)


def total_rows(roster: Roster) -> Rows:
    minutes = ["paid_minutes", "work_minutes", "guarantee_minutes", "overtime_minutes"]
    counts = ["duties", *minutes, "splits", "nights", "weekend_days", "unmet_wishes"]
    rows: list[list[object]] = [
        [driver.driver_id, driver.name, driver.depot, *(tidy(getattr(total, name)) for name in counts)]
        for driver, total in zip(roster.drivers, roster.totals, strict=True)
    ]
    return Rows(["driver_id", "name", "depot", *counts], rows)


def open_rows(roster: Roster) -> Rows:
    rows = [
        [item.date, *_duty_cells(item.day_type, item.duty), item.duty.depot, item.reason, item.offered_to]
        for item in roster.open_duties
    ]
    return Rows(["date", *_DUTY_COLUMNS, "depot", "reason", "offered_to"], rows)


def _weekdays(roster: Roster) -> list[str]:
    return [WEEKDAYS[(roster.first_weekday + offset) % 7] for offset in range(7)]


def line_rows(roster: Roster) -> Rows:
    rows: list[list[object]] = []
    for line in roster.lines:
        duties = [day[1] for day in line.days if day]
        paid = tidy(sum(duty.paid_minutes for duty in duties))
        days = [_label(day[1]) if day else "off" for day in line.days]
        rows.append([line.line_id, line.depot, *days, len(duties), paid, line.next_line])
    return Rows(["line", "depot", *_weekdays(roster), "days", "paid_minutes", "next_line"], rows)


def line_change_rows(roster: Roster) -> Rows:
    """Each line that is not what it was in the roster before."""
    rows: list[list[object]] = []
    for change in line_changes(roster.problem.old_lines, roster.lines):
        for when, line in (("old", change.old), ("new", change.new)):
            if line:
                days = [_label(day[1]) if day else "off" for day in line.days]
                paid = tidy(sum(day[1].paid_minutes for day in line.days if day))
                rows.append([line.line_id, change.change, when, line.depot, *days, paid])
    return Rows(["line", "change", "week", "depot", *_weekdays(roster), "paid_minutes"], rows)


def pick_run_rows(roster: Roster) -> Rows:
    """The run list of a cafeteria pick: each duty, by kind of week, with the days that it is offered on."""
    offers: dict[tuple[str, int, str, int, str], tuple[Duty, set[int]]] = {}
    for line in roster.lines:
        for offset, day in enumerate(line.days):
            if day:
                day_type, duty = day
                key = (duty.depot, -line.days_a_week, day_type, duty.sign_on, duty.duty_id)
                offers.setdefault(key, (duty, set()))[1].add(offset)
    weekdays, rows = _weekdays(roster), []
    for (depot, days_a_week, day_type, _, _), (duty, offsets) in sorted(offers.items()):
        days = " ".join(weekdays[offset][:3] for offset in sorted(offsets))
        rows.append([depot, -days_a_week, days, *_duty_cells(day_type, duty), duty.duty_type, duty.splits])
    return Rows(["depot", "days_a_week", "days", *_DUTY_COLUMNS, "type", "splits"], rows)


def pick_days_off_rows(roster: Roster) -> Rows:
    """How many may pick each weekday off. The counts are the lines', so a legal pick exists."""
    groups: dict[tuple[str, int], list[Line]] = {}
    for line in sorted(roster.lines, key=lambda line: (line.depot, -line.days_a_week)):
        groups.setdefault((line.depot, line.days_a_week), []).append(line)
    rows: list[list[object]] = [
        [*key, len(lines), *(sum(line.days[offset] is None for line in lines) for offset in range(7))]
        for key, lines in groups.items()
    ]
    return Rows(["depot", "days_a_week", "drivers", *_weekdays(roster)], rows)


def board_rows(roster: Roster) -> Rows:
    names = {driver.driver_id: driver.name for driver in roster.drivers}
    rows: list[list[object]] = [
        [
            *(line.line_id, line.depot, line.kind),
            *("off" if report is None else format_time(report) for report in line.reports),
            *(
                sum(report is not None for report in line.reports),
                line.driver_id,
                names.get(line.driver_id, ""),
            ),
        ]
        for line in roster.extraboard
    ]
    return Rows(["line", "depot", "kind", *_weekdays(roster), "days", "driver_id", "name"], rows)


def hold_down_rows(roster: Roster) -> Rows:
    pairs = sorted(((held, x) for x in roster.extraboard for held in x.hold_downs), key=lambda p: p[0].week)
    rows: list[list[object]] = [
        [
            held.week,
            x.line_id,
            x.driver_id,
            held.driver_id,
            held.line_id,
            "; ".join(map(str, held.stood_down)),
        ]
        for held, x in pairs
    ]
    return Rows(["week", "board_line", "driver_id", "relieves", "line", "stood_down"], rows)


_BOARD_TABLES = {"extraboard": board_rows, "hold_downs": hold_down_rows}
_LINE_TABLES = {"roster_lines": line_rows, "pick_runs": pick_run_rows, "pick_days_off": pick_days_off_rows}
TABLES = {
    "roster": roster_rows,
    "roster_grid": grid_rows,
    "roster_drivers": total_rows,
    "open_duties": open_rows,
}


def write_roster(roster: Roster, folder: Path, *, is_draft: bool = False) -> None:
    """Of a draft, only what a scheduler needs to go on working."""
    folder.mkdir(parents=True, exist_ok=True)
    if is_draft:
        for name in ("roster_grid", "roster_drivers", "open_duties"):
            write_csv(folder / f"{name}.csv", *TABLES[name](roster))
        return
    for name, make_rows in (TABLES | (_LINE_TABLES if roster.lines else {})).items():
        write_csv(folder / f"{name}.csv", *make_rows(roster))
    if roster.problem.old_lines:
        write_csv(folder / "line_changes.csv", *line_change_rows(roster))
    for name, make_rows in _BOARD_TABLES.items():
        if (table := make_rows(roster)).rows:
            write_csv(folder / f"{name}.csv", *table)
    text = json.dumps(_nest(roster), ensure_ascii=False, separators=(",", ":"))
    (folder / "roster.json").write_text(text + "\n", encoding="utf-8", errors="replace")


def _describe_duty(day_type: str, duty: Duty) -> dict[str, Any]:
    events = [
        {
            "kind": event.kind,
            "block_id": event.block_id,
            "trip_id": event.trip_id,
            "route": event.route,
            "start_time": format_time(event.start),
            "start_place": event.start_place,
            "end_time": format_time(event.end),
            "end_place": event.end_place,
        }
        | ({"mode": event.mode, "ride_trip_id": event.ride_trip_id} if event.kind == "travel" else {})
        for event in duty.events
    ]
    return dict(zip(_DUTY_COLUMNS, _duty_cells(day_type, duty), strict=True)) | {"events": events}


def _nest(roster: Roster) -> dict[str, Any]:
    described = {
        (day_type, duty.duty_id): _describe_duty(day_type, duty)
        for day_type, duties in roster.problem.duties.items()
        for duty in duties
    }
    drivers = [
        {
            "driver_id": driver.driver_id,
            "name": driver.name,
            "depot": driver.depot,
            "duties": [
                {"date": str(day), "line": item.line, **described[item.day_type, item.duty.duty_id]}
                | ({"waivers": waivers} if (waivers := roster.waivers(item)) else {})
                for day, item in roster.by_driver[driver.driver_id].items()
            ],
        }
        for driver in roster.drivers
    ]
    return {
        "format_version": FORMAT_VERSION,
        "form": roster.form,
        "start": str(roster.dates[0]),
        "end": str(roster.dates[-1]),
        "timezone": roster.problem.timezone,
        "drivers": drivers,
        "open_duties": [
            {
                "date": str(item.date),
                "reason": item.reason,
                "offered_to": item.offered_to,
                **described[item.day_type, item.duty.duty_id],
            }
            for item in roster.open_duties
        ],
    }


def summarise_roster(roster: Roster) -> dict[str, Any]:
    """The roster's part of summary.json."""
    return {
        "form": roster.form,
        "duties": len(roster.assignments) + len(roster.open_duties),
        "open_duties": len(roster.open_duties),
        "drivers": len(roster.drivers) - len(roster.unused_drivers),
        "lower_bound": roster.lower_bound,
        "spare_drivers": sum(depot.spare_drivers for depot in roster.depots),
        "unused_drivers": [driver.driver_id for driver in roster.unused_drivers],
        "lines": len(roster.lines),
        **({"line_changes": count_line_changes(roster)} if roster.problem.old_lines else {}),
        "extraboard": {
            "lines": len(roster.extraboard),
            "vacation_relief_lines": sum(line.is_vacation_relief for line in roster.extraboard),
            "held_lines": sum(bool(line.driver_id) for line in roster.extraboard),
            "hold_downs": sum(len(line.hold_downs) for line in roster.extraboard),
            "offered_duties": sum(bool(item.offered_to) for item in roster.open_duties),
        },
        "depots": [asdict(depot) for depot in roster.depots],
        **roster.figures,
        "unchecked": list(roster.unchecked),
        "stopped": roster.stopped,
    }
