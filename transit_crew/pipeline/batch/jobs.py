"""What a batch is to run: every input on every date under every variant."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from transit_crew.adapters.tables.table import find_table
from transit_crew.adapters.tables.toml_files import check_format_version, read_toml
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.nesting import parse_toml
from transit_crew.pipeline.project.settings import (
    FORMAT_VERSION,
    Date,
    Project,
    anchor_paths,
    make_project,
    merge_tables,
    overrule,
    read_table_of,
)

BASE = "base"
CHANGES = "rule_changes"


class _Axes(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    feeds: tuple[Path, ...] = ()
    cases: tuple[Path, ...] = ()
    dates: tuple[Date, ...] = ()
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)


@dataclass(frozen=True)
class BatchJob:
    name: str  # safe as a folder name, and unique
    source: Path
    is_case: bool
    variant: str
    project: Project
    rule_changes: Mapping[str, Any] = field(default_factory=dict)


def gather_jobs(inputs: Sequence[Path], config: Path | None, given: Mapping[str, Any]) -> list[BatchJob]:
    """Inputs are feeds, cases or one batch file. What is given, and is not None, overrules the file."""
    files = [path for path in inputs if path.suffix.lower() == ".toml"] + ([config] if config else [])
    if files[1:]:
        raise InputError(Fault("give one batch file, not several", value=str(files[1])))
    keys = _read_batch_file(files[0]) if files else {}
    if sources := [path for path in inputs if path not in files]:
        cases = [path for path in sources if os.path.isdir(path) and find_table(path, "tasks")]
        keys |= {"feeds": [path for path in sources if path not in cases], "cases": cases}
    given = {key: value for key, value in given.items() if value is not None}
    return _list_jobs(overrule(keys, given), str(files[0]) if files else "")


def _read_batch_file(path: Path) -> dict[str, Any]:
    """A project file that may also have `feeds`, `cases`, `dates` and `[variants.NAME]` tables."""
    keys = anchor_paths(read_toml(path), path.parent)
    check_format_version(keys.get("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    axes = read_table_of(_Axes, {key: keys[key] for key in keys if key in _Axes.model_fields}, "")
    return keys | {
        "feeds": [path.parent / feed.expanduser() for feed in axes.feeds],
        "cases": [path.parent / case.expanduser() for case in axes.cases],
        "variants": {name: anchor_paths(variant, path.parent) for name, variant in axes.variants.items()},
    }


def variants_from_flags(books: Sequence[str], changes: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each book as it is, and then with each value of each `limits.spread.max=660,720`."""
    varied: dict[str, dict[str, Any]] = {"": {}}
    for change in changes:
        key, _, values = map(str.strip, change.partition("="))
        if not (key and values):
            raise InputError(
                Fault("--vary needs KEY=VALUE", value=change, remedy="As in limits.spread.max=720")
            )
        varied |= {f"{key}={value}": {CHANGES: _nest(key, value)} for value in _read_values(values)}
    stems = [Path(book).stem for book in books]
    titles = {book: stem if stems.count(stem) == 1 else book for book, stem in zip(books, stems, strict=True)}
    return {
        " ".join(filter(None, [titles.get(book), name])) or BASE: ({"rules": book} if book else {}) | keys
        for book, (name, keys) in product(books or [""], varied.items())
    }


def _read_values(text: str) -> list[Any]:
    try:
        values: list[Any] = parse_toml(f"values = [{text}]", "--vary")["values"]
    except tomllib.TOMLDecodeError:  # times and words, which need no quotes here
        return [value.strip() for value in text.split(",")]
    return values


def _nest(dotted: str, value: Any) -> dict[str, Any]:
    key, _, rest = dotted.partition(".")
    return {key: _nest(rest, value) if rest else value}


def _list_jobs(keys: Mapping[str, Any], file: str = "") -> list[BatchJob]:
    axes = read_table_of(_Axes, {key: keys[key] for key in keys if key in _Axes.model_fields}, "")
    shared = {key: keys[key] for key in keys if key not in _Axes.model_fields}
    feeds = axes.feeds or ((Path(shared["feed"]),) if shared.get("feed") and not axes.cases else ())
    if not feeds and not axes.cases:
        raise InputError(
            Fault("the batch has nothing to run", file, remedy="Name one or more feeds or cases")
        )
    days = [(feed, False, on) for feed in feeds for on in axes.dates or [None]]
    days += [(case, True, None) for case in axes.cases]
    jobs: dict[str, BatchJob] = {}
    for (source, is_case, on), (variant, own) in product(days, (axes.variants or {BASE: {}}).items()):
        given = overrule(overrule(shared, {"date": on} if on else {}), own)
        changes = given.pop(CHANGES, {})
        if not isinstance(changes, Mapping):
            raise InputError(Fault(f"{CHANGES} must be a table of rule book keys", file, value=str(changes)))
        project = _settle(make_project(given | {"feed": None if is_case else source}, file))
        if "scheduler" in own:
            raise InputError(
                Fault("a variant takes no scheduler", file, remedy="Name one for the whole batch")
            )
        if project.checkpoint:
            raise InputError(Fault("a batch takes no checkpoint", file, remedy="A rerun skips finished jobs"))
        name = _free_name([source.resolve().stem, str(on or ""), variant], jobs)
        rule_changes: dict[str, Any] = {}
        for key, value in changes.items():
            rule_changes = merge_tables(rule_changes, _nest(key, value))
        jobs[name] = BatchJob(name, source.absolute(), is_case, variant, project, rule_changes)
    return list(jobs.values())


def _settle(project: Project) -> Project:
    """Paths must mean the same in a worker's own working folder."""
    update: dict[str, Any] = {key: value.absolute() for key, value in project if isinstance(value, Path)}
    return project.model_copy(update=update)


def _free_name(parts: Sequence[str], taken: Mapping[str, BatchJob]) -> str:
    stem = "_".join(re.sub(r"[^\w.]+", "-", part).strip("-.")[:60] for part in parts if part).lower() or "job"
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
