"""What a plan folder holds beyond its tables: our own exports, and those of plug-ins."""

import importlib
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.model.trips import Timetable
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.pipeline.project.plugins import find
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.results.failures import Writer
from transit_crew.pipeline.results.second_core import is_worth_a_core

log = logging.getLogger(__name__)


class _Result(Protocol):
    @property
    def plan(self) -> Plan: ...


# Is given a PlanResult, and writes into the folder. What it returns is added to the summary's warnings.
Exporter = Callable[[_Result, Path], Iterable[str] | None]


def _tods(result: _Result, folder: Path) -> Iterable[str]:
    from transit_crew.adapters.tods.writing import write_tods

    return write_tods(result.plan, folder / "tods", result.plan.inputs.feed, folder / "tods_travel.csv")


def _gtfs(result: _Result, folder: Path) -> Iterable[str]:
    from transit_crew.adapters.gtfs.writing import write_feed

    return write_feed(result.plan, result.plan.inputs.feed, folder / "gtfs.zip")


def _workbook(result: _Result, folder: Path) -> None:
    from transit_crew.report.workbook import write_workbook

    write_workbook(result.plan, folder / "plan.xlsx")


def _report(result: _Result, folder: Path) -> None:
    from transit_crew.report.page import write_report

    write_report(result.plan, folder / "report.html")


def _calendars(result: _Result, folder: Path) -> None:
    from transit_crew.adapters.plan_folder.driver_calendars import write_calendars

    write_calendars(result.plan, folder / "calendars")


class _Export(NamedTuple):
    write: Exporter
    module: str
    seconds_a_leg: float  # of every day type's blocks
    seconds_a_call: float = 0.0  # of the feed's stop times
    seconds_a_copy: float = 0.0  # of a stop time, for a trip that is cloned or moved


_USUAL = {
    "tods": _Export(_tods, "transit_crew.adapters.tods.writing", 7e-5, 0.0, 2e-6),
    "gtfs": _Export(_gtfs, "transit_crew.adapters.gtfs.writing", 1e-5, 1e-6, 2e-6),
    "workbook": _Export(_workbook, "transit_crew.report.workbook", 2.6e-4),
    "report": _Export(_report, "transit_crew.report.page", 9e-5, 5e-7),
}
_OF_A_DRAFT = ("workbook", "report")
_FROM_THE_FEED = ("tods", "gtfs")
_TABLE_SECONDS = 0.1
_TABLE_SECONDS_A_LEG = 1.8e-4
_STORING_SECONDS_A_TRIP = 2e-5
_STORING_SECONDS_A_CALL = 4e-7


def choose_exports(project: Project) -> dict[str, Exporter]:
    """The usual ones less those skipped, then those asked for."""
    remedy = f"Choose from {', '.join(_USUAL)}"
    if unknown := [name for name in project.skip if name not in _USUAL]:
        raise InputError(*(Fault("--skip does not know", value=name, remedy=remedy) for name in unknown))
    chosen = {name: export.write for name, export in _USUAL.items() if name not in project.skip}
    return chosen | {name: _exporter(name) for name in project.export}


def exports_of(result: _Result) -> dict[str, Writer]:
    """Those that the plan was made with. Of a draft, only what a scheduler reads."""
    plan = result.plan
    writers: dict[str, Writer] = {}
    skip, export = (plan.inputs.settings.get(key, ()) for key in ("skip", "export"))
    for name in dict.fromkeys([*(name for name in _USUAL if name not in skip), *export]):
        if (plan.is_draft and name not in _OF_A_DRAFT) or (
            name in _FROM_THE_FEED and plan.inputs.feed is None
        ):
            continue
        try:
            writers[name] = partial(_exporter(name), result)
        except InputError as error:  # the plan may have come from another machine
            log.warning("The export %s is not written: %s", name, error)
    return writers


def _exporter(name: str) -> Exporter:
    ours = {name: export.write for name, export in _USUAL.items()} | {"calendars": _calendars}
    return ours.get(name) or find("exporters", name, ours)


def writing_seconds(
    exports: Mapping[str, Exporter], timetable: Timetable, days: Sequence[VehicleDay]
) -> float:
    """How much of a time limit to hold back. The writers are imported now, so that none goes on that."""
    legs = sum(len(block.legs) for day in days for block in day.blocks)
    seconds = _TABLE_SECONDS + _TABLE_SECONDS_A_LEG * legs
    seconds += _STORING_SECONDS_A_TRIP * len(timetable.trips) + _STORING_SECONDS_A_CALL * len(
        timetable.calls.stop
    )
    runs = Counter(trip.trip_id for day in days for trip in day.trips)
    copies = sum(
        trip.calls[1] - trip.calls[0]
        for day in days
        for trip in day.trips
        if trip.shift or runs[trip.trip_id] > 1
    )
    each = {}
    for name, export in _USUAL.items():
        if name in exports:
            importlib.import_module(export.module)
            each[name] = export.seconds_a_leg * legs + export.seconds_a_call * len(timetable.calls.stop)
            each[name] += export.seconds_a_copy * copies
    beside = each.pop("workbook", 0.0) if is_worth_a_core(runs.total()) else 0.0
    return max(seconds + sum(each.values()), beside)
