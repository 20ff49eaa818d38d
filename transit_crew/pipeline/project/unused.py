"""Warns of the flags and project keys that a command takes but has no use for."""

import logging
import os
from collections.abc import Iterator
from typing import Any

from transit_crew.pipeline.project.settings import Project, load_project

log = logging.getLogger(__name__)

_DATES = {"date", "start", "weeks"}
_FEED = {"feed", "format", "strict", "limits", "routes", "agency", *_DATES}
_VEHICLES = {
    "blocks",
    "flex",
    "windows",
    "depots",
    "deadheads",
    "travel",
    "reliefs",
    "extra_work",
    "chargers",
    "vehicles",
}
_STOPPING = {"time_limit", "seed", "jobs"}
_SEARCH = {"method", "methods", "settings", "generations", "checkpoint", "resume", *_STOPPING}
_RECUT = {"existing", "day", "lock", "change_cost"}
_ROSTER = {"drivers", "history", "roster", *_DATES}

USED = {
    "plan": set(Project.model_fields),
    "inspect": {"extra_work", *_FEED},
    "blocks": {"rules", "generations", "skip", "numbering", *_FEED, *_VEHICLES, *_STOPPING},
    "cut": {"rules", "numbering", "scheduler", *_SEARCH, *_RECUT},
    "scenarios": {"rules", *_SEARCH},
    "select": _SEARCH,
    "check": {"rules"},
    "compare": {"rules"},
    "roster": {"rules", "export", "skip", *_ROSTER, *_STOPPING},
    "bid": {"drivers", "history", "export"},
    "roster --check": {"rules", *_ROSTER},
}


def project_for(command: str, config: str | os.PathLike[str] | None, **given: Any) -> Project:
    project = load_project(config, **given)
    warn_of_unused(command, project)
    return project


def warn_of_unused(command: str, project: Project) -> None:
    used, usual = USED[command], Project()
    given = [key for key in Project.model_fields if getattr(project, key) != getattr(usual, key)]
    if unused := [key for key in given if key not in used]:
        log.warning("`%s` does not use these settings: %s.", command, ", ".join(unused))
    for key, reason in _idle(command, project):
        if key in used and key in given:
            log.warning("%s.", reason)


def _vehicle_types(project: Project) -> list[Any]:
    """As they were given: the vehicle stage has not checked them yet."""
    types = project.vehicles.get("types")
    return list(types.values()) if isinstance(types, dict) else []


def _idle(command: str, project: Project) -> Iterator[tuple[str, str]]:
    """The keys that this command reads, but that have no effect with these settings."""
    if command in ("plan", "cut") and not project.existing:
        yield "day", "--day is not used: it names a day of --from, which is not given"
    if others := [f"methods.{name}" for name in project.methods if name != project.method]:
        yield "methods", f"The method is {project.method}, so these are not used: {', '.join(others)}"
    if project.method != "ga":
        yield "scheduler", "--scheduler is not used: only --method ga runs on a cluster"
    is_alone = command == "blocks" and not project.is_optimised
    if is_alone and (project.jobs or 1) > 1:
        yield "jobs", "--jobs is not used: `blocks` works on one core"
    tables = [project.vehicles, *_vehicle_types(project)]
    if is_alone and any(isinstance(table, dict) and "cost" in table for table in tables):
        yield "vehicles", "Vehicle costs are not used: they do not steer the blocks, and `plan` totals them"
    if command == "roster --check" and "fairness" in project.roster:
        yield "roster", "--fairness is not used: it steers the search, and --check makes none"
