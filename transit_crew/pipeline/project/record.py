"""What a summary records so that a run can be repeated: versions, settings and checksums."""

import os
import platform
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from transit_crew.adapters.zip_paths import path_on_disk
from transit_crew.pipeline.project.checksums import book_checksum, checksum, memory_checksum
from transit_crew.pipeline.project.settings import Project
from transit_crew.rules.schema.book import RuleBook
from transit_crew.version import __version__

_LIBRARIES = ("numpy", "numba", "highspy", "scipy")  # those whose release may alter a result


def record_run(project: Project, book: RuleBook, **other_inputs: object) -> dict[str, Any]:
    """`settings` has the keys of a project file, but for inputs that were in memory."""
    given = {key: source for key, source in (project.sources() | other_inputs).items() if source is not None}
    inputs: dict[str, dict[str, Any]] = {
        key: {"path": str(source), "sha256": checksum(source)}
        if isinstance(source, Path)
        else {"path": None, "sha256": memory_checksum(source)}
        for key, source in given.items()
    }
    inputs["rules"] = {
        "path": project.rules,
        "sha256": book_checksum(book),
        "python_rules": list(book.functions),
    }
    settings = dict(project) | {"methods": {project.method: dict(project.search().parameters)}}
    settings |= {key: None for key, source in project.sources().items() if not isinstance(source, Path)}
    del settings["scheduler"]  # a run repeats without it, and a summary must not lead to a connection
    return {
        "versions": {
            "transit-crew": __version__,
            "python": platform.python_version(),
            **{library: metadata.version(library) for library in _LIBRARIES},
        },
        "settings": {key: value for key, value in settings.items() if value not in (None, (), {})},
        "inputs": inputs,
    }


def recorded_paths(summary: Mapping[str, Any]) -> list[str]:
    """The inputs that an output folder must not lose. Existing duties may be the very folder to replace."""
    paths = {key: source["path"] or "" for key, source in summary["inputs"].items()}
    return [
        path
        for key, path in paths.items()
        if path and (os.path.isfile if key == "existing" else os.path.exists)(path_on_disk(Path(path)))
    ]
