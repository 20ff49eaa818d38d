"""A case as a folder: tasks.csv and travel.csv, and where known its blocks, charging, reliefs and names."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from transit_crew.adapters.plan_folder.charging_file import charge_rows, read_charges
from transit_crew.adapters.plan_folder.cut_files import Rows
from transit_crew.adapters.tables.cells import WEEKDAYS, CellError, to_time
from transit_crew.adapters.tables.known_ids import KnownIds, match_ids
from transit_crew.adapters.tables.midnight import unwrap_times
from transit_crew.adapters.tables.table import (
    Row,
    Source,
    TableSource,
    decode_text,
    find_table,
    read_bytes,
    read_table,
    write_csv,
)
from transit_crew.adapters.tables.user_tables import (
    read_reliefs,
    read_span,
    read_travel,
    write_reliefs,
    write_travel,
)
from transit_crew.model.blocks import Block, Leg
from transit_crew.model.clock import DAY, format_time
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.places import Link
from transit_crew.model.tasks import Case, Task, task_order

T = TypeVar("T")

FORMAT_VERSION = 1
TASK_COLUMNS = ("task_id", "block_id", "start_time", "end_time", "start_place", "end_place", "depot")
BLOCK_COLUMNS = (
    *("block_id", "vehicle_id", "depot", "kind", "trip_id", "route"),
    *("start_time", "start_place", "end_time", "end_place"),
)
_FOR_THE_EYE = ("day_type", "route_name", "start_name", "end_name")


def read_case(folder: Source) -> Case:
    """Read a case folder, reporting the faults of all its files together."""
    folder = Path(folder)
    _require_folder(folder)
    about = _read_about(folder / "case.json")
    faults: list[Fault] = []

    def read(stem: str, reader: Callable[[Path], tuple[T, ...]], remedy: str = "") -> tuple[T, ...]:
        if path := find_table(folder, stem):
            try:
                return reader(path)
            except InputError as error:
                faults.extend(error.faults)
        elif remedy:
            faults.append(Fault("no such file", str(folder / f"{stem}.csv"), remedy=remedy))
        return ()

    case = Case(
        tasks=read("tasks", read_tasks),
        travel=read("travel", read_travel, "Add it; the header from_place,to_place,minutes alone will do"),
        name=about.get("name", folder.resolve().name),
        weekdays=frozenset(WEEKDAYS.index(day) for day in about.get("weekdays", ())),
        dates=_dates(about),
        reliefs=read("reliefs", read_reliefs),
        blocks=read("blocks", read_blocks),
        place_names=about.get("place_names", {}),
        route_names=about.get("route_names", {}),
    )
    if not faults:
        case = replace(
            case, blocks=read("charging", lambda path: read_charges(path, case.blocks)) or case.blocks
        )
    if faults:
        raise InputError(*faults)
    return _with_ids_of_tasks(case, folder)


def _with_ids_of_tasks(case: Case, folder: Path) -> Case:
    """A relief at `a` would otherwise put no handover at `A`."""
    in_tasks = {place for task in case.tasks for place in (task.start_place, task.end_place, task.depot)}
    ends = (place for link in case.travel for place in (link.from_place, link.to_place))
    places = match_ids(ends, in_tasks, str(folder / "travel.csv"), "the tasks")
    points = match_ids(
        (each.place for each in case.reliefs), in_tasks, str(folder / "reliefs.csv"), "the tasks"
    )
    worked = (task.block_id for task in case.tasks)
    blocks = match_ids(
        (each.block_id for each in case.blocks), worked, str(folder / "blocks.csv"), "the tasks"
    )
    return replace(
        case,
        travel=tuple(
            replace(link, from_place=places[link.from_place], to_place=places[link.to_place])
            for link in case.travel
        ),
        reliefs=tuple(replace(relief, place=points[relief.place]) for relief in case.reliefs),
        blocks=tuple(replace(block, block_id=blocks[block.block_id]) for block in case.blocks),
    )


def _require_folder(folder: Path) -> None:
    remedy = "A case is a folder with tasks.csv and travel.csv"
    try:
        if find_table(folder, "tasks"):
            return
    except NotADirectoryError:
        raise InputError(Fault("is not a folder", str(folder), remedy=remedy)) from None
    except (FileNotFoundError, ValueError):
        raise InputError(Fault("no such folder", str(folder), remedy=remedy)) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read ({error.strerror})", str(folder), remedy=remedy)) from None
    if inside := sorted([*folder.glob("days/*/tasks.csv"), *folder.glob("*/tasks.csv")]):
        remedy = f"Name one case, such as {inside[0].parent}"
    raise InputError(Fault("no such file", str(folder / "tasks.csv"), remedy=remedy))


def _read_about(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    text = decode_text(read_bytes(path), str(path))
    try:
        about: dict[str, Any] = json.loads(text)
        is_newer = about["format_version"] > FORMAT_VERSION
        is_sound = is_newer or _is_sound(about)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        is_newer = is_sound = False
    if is_newer:
        version = str(about["format_version"])
        raise InputError(Fault("is in a newer format", str(path), None, version, "Upgrade transit-crew"))
    if not is_sound:
        raise InputError(Fault("is damaged", str(path), remedy="Restore it, or remove it: it is optional"))
    return about


def _dates(about: dict[str, Any]) -> tuple[date, ...]:
    """Whoever takes a day out of `weekdays` takes its dates out too."""
    weekdays = about.get("weekdays") or WEEKDAYS
    dates = map(date.fromisoformat, about.get("dates", ()))
    return tuple(on for on in dates if WEEKDAYS[on.weekday()] in weekdays)


def _is_sound(about: dict[str, Any]) -> bool:
    _dates(about)
    names = [
        about.get("name", ""),
        *about.get("place_names", {}).values(),
        *about.get("route_names", {}).values(),
    ]
    return all(isinstance(name, str) for name in names) and set(about.get("weekdays", ())) <= set(WEEKDAYS)


def read_tasks(path: TableSource) -> tuple[Task, ...]:
    table = read_table(path, TASK_COLUMNS, ["layovers"], ours=_FOR_THE_EYE, sheet="tasks")
    unwrap_times(table)
    tasks = sorted(((_task(row), row) for row in table), key=lambda pair: task_order(pair[0]))
    last_of_block: dict[str, Task] = {}
    for task, row in tasks:
        if not row.is_sound:
            continue
        before = last_of_block.get(task.block_id)
        if before and task.start < before.end:
            remedy = (
                f"Task {before.task_id} of block {task.block_id} runs until {format_time(before.end)}: "
                "correct the times, or put one of them on another block"
            )
            row.fault("start_time", "overlaps another task of its block", remedy)
        last_of_block[task.block_id] = task
    table.check()
    return tuple(task for task, _ in tasks)


def _task(row: Row) -> Task:
    start, end = read_span(row)
    none = _to_layovers("")
    layovers = row.parse("layovers", _to_layovers, none) if row["layovers"] else none
    if end >= DAY:  # wrapped like the task's own times
        layovers = tuple((a + DAY * (a < start), b + DAY * (b < start)) for a, b in layovers)
    edges = [start, *(time for layover in layovers for time in layover), end]
    if row.is_sound and any(later < earlier for earlier, later in pairwise(edges)):
        row.fault("layovers", "are out of order or outside the task", "Correct them, or leave the cell blank")
    places = row.text("start_place"), row.text("end_place"), row.text("depot")
    return Task(row.unique("task_id"), row.text("block_id"), start, end, *places, layovers)


def _to_layovers(text: str) -> tuple[tuple[int, int], ...]:
    layovers = []
    for part in filter(str.strip, re.split("[;,]", text)):
        if not (match := re.fullmatch(r"\s*(-?[^-]+)-(.+)", part)):
            raise CellError("is not a list of periods", "Write it as 07:10-07:18; 08:02-08:10")
        layovers.append((to_time(match[1]), to_time(match[2])))
    return tuple(layovers)


def read_blocks(path: TableSource) -> tuple[Block, ...]:
    """Read blocks.csv. Blocks keep the order of their first rows."""
    table = read_table(path, BLOCK_COLUMNS, ["km", "vehicle_type"], ours=_FOR_THE_EYE, sheet="blocks")
    unwrap_times(table)
    blocks: dict[str, tuple[Row, list[Leg]]] = {}
    for row in table:
        places = row.text("start_place"), row.text("end_place")
        km = row.number("km", 0) if row["km"] else 0.0
        leg = Leg(row.text("kind").casefold(), *read_span(row), *places, row["trip_id"], row["route"], km)
        blocks.setdefault(row.text("block_id"), (row, []))[1].append(leg)
    table.check()
    return tuple(
        Block(
            block_id,
            row["vehicle_id"],
            row["depot"],
            tuple(sorted(legs, key=lambda leg: (leg.start, leg.end))),
            row["vehicle_type"],
        )
        for block_id, (row, legs) in blocks.items()
    )


def read_duty_tasks(path: TableSource, case: Case) -> dict[str, list[int]]:
    """Each duty's tasks, as rising indices. A task named twice stays twice, for the checker to report."""
    table = read_table(path, ["duty_id", "task_id"], ours=["day_type"], sheet="duty tasks")
    known = KnownIds(case.index, "task", "Use a task_id of the case's tasks.csv")
    pairs = [(row.text("duty_id"), known.read(row, "task_id")) for row in table]
    table.check()
    duties: dict[str, list[int]] = {}
    for duty_id, task_id in pairs:
        duties.setdefault(duty_id, []).append(case.index[task_id])
    return {duty_id: sorted(tasks) for duty_id, tasks in duties.items()}


def write_case(case: Case, folder: Source, *, is_electric: bool = False) -> None:
    """Write all that `read_case` needs to give the same case again.

    An electric fleet gets a charging.csv even if no vehicle charges.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(folder / "tasks.csv", *task_rows(case))
    write_travel(folder / "travel.csv", _usual_link_last(case.travel), case.place_names)
    if case.blocks:
        write_csv(folder / "blocks.csv", *block_rows(case))
    if is_electric or any(block.charges for block in case.blocks):
        write_csv(folder / "charging.csv", *charge_rows(case))
    if case.reliefs:
        write_reliefs(folder / "reliefs.csv", case.reliefs, case.place_names)
    about = {
        "format_version": FORMAT_VERSION,
        "name": case.name,
        "weekdays": [WEEKDAYS[day] for day in sorted(case.weekdays)],
        **({"dates": [str(on) for on in case.dates]} if case.dates else {}),
        "place_names": dict(sorted(case.place_names.items())),
        "route_names": dict(sorted(case.route_names.items())),
    }
    (folder / "case.json").write_text(
        json.dumps(about, indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
    )


def _usual_link_last(links: Iterable[Link]) -> list[Link]:
    """A program that knows only the three main columns keeps a pair's last row: the quickest of all day."""
    by_pair: dict[tuple[str, str], list[Link]] = {}
    for link in links:
        by_pair.setdefault((link.from_place, link.to_place), []).append(link)
    for rows in by_pair.values():
        rows.sort(key=lambda link: (link.from_time is None and link.to_time is None, -link.seconds))
    return [link for rows in by_pair.values() for link in rows]


def task_rows(case: Case) -> Rows:
    rows: list[list[object]] = [
        [
            *(task.task_id, task.block_id, format_time(task.start), format_time(task.end)),
            *(task.start_place, task.end_place, task.depot),
            "; ".join(f"{format_time(start)}-{format_time(end)}" for start, end in task.layovers),
            *(case.place_names.get(task.start_place), case.place_names.get(task.end_place)),
        ]
        for task in case.tasks
    ]
    return Rows([*TASK_COLUMNS, "layovers", "start_name", "end_name"], rows)


def block_rows(case: Case) -> Rows:
    """A row for each leg."""
    place_names, route_names = case.place_names, case.route_names
    rows: list[list[object]] = [
        [
            *(block.block_id, block.vehicle_id, block.depot, leg.kind, leg.trip_id, leg.route),
            *(format_time(leg.start), leg.start_place, format_time(leg.end), leg.end_place),
            *(round(float(leg.km), 3), block.vehicle_type, route_names.get(leg.route)),
            *(place_names.get(leg.start_place), place_names.get(leg.end_place)),
        ]
        for block in case.blocks
        for leg in block.legs
    ]
    return Rows([*BLOCK_COLUMNS, "km", "vehicle_type", "route_name", "start_name", "end_name"], rows)
