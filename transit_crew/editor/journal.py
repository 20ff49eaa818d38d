"""The steps since the plan was last saved. Each is on disk before the page hears of it.

A line of journal.jsonl is one of: `begin` with a stored plan, a step with `edits` or a stored `plan`, or a
`move` through the steps for undo and redo.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from transit_crew import edits
from transit_crew.adapters.plan_folder.stored_plan import STORED_PLAN
from transit_crew.adapters.tables.toml_files import check_format_version
from transit_crew.editing.apply import apply_edits
from transit_crew.editor.versions import copy_plan, load_plan, new_folder, store_plan
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.pipeline.results.plan_folder import JOURNAL

FORMAT_VERSION = 1
_READ = (STORED_PLAN, "rules.toml", "roster_grid.csv", "violations.csv", "locks.csv", "days/*/*.csv")


class Step(NamedTuple):
    label: str
    plan: Plan


@dataclass
class History:
    steps: list[Step]
    at: int = 0

    @property
    def plan(self) -> Plan:
        return self.steps[self.at].plan

    def add(self, step: Step) -> None:
        self.at += 1
        self.steps[self.at :] = [step]


@dataclass
class FolderWatch:
    """The checksum of the files from which a plan is opened. They are read only if they have been touched."""

    folder: Path
    _stamps: list[tuple[object, ...]] = field(default_factory=list)
    _checksum: str = ""

    def checksum(self) -> str:
        paths = [path for pattern in _READ for path in sorted(self.folder.glob(pattern))]
        stamps: list[tuple[object, ...]] = [
            (p, (s := p.stat()).st_mtime_ns, s.st_size, s.st_ino) for p in paths
        ]
        if stamps != self._stamps:
            digests = b"".join(hashlib.sha256(path.read_bytes()).digest() for path in paths)
            self._stamps, self._checksum = stamps, hashlib.sha256(digests).hexdigest()
        return self._checksum


class Journal:
    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / JOURNAL
        self._plans = self._path.parent / "journal"
        data = self._path.read_bytes() if self._path.exists() else b""
        self._size = len(data)
        self._whole = data[: data.rfind(b"\n") + 1]  # a line that was cut off was never confirmed
        self._end = len(self._whole)

    @property
    def is_empty(self) -> bool:
        return not self._end

    def has_other_writer(self) -> bool:
        return (self._path.stat().st_size if self._path.exists() else 0) != self._size

    def replay(self, opened: Plan, checksum: str) -> tuple[History, bool]:
        """The steps, and whether they were made on the folder as it is: with this plan and checksum."""
        history, is_current = History([Step("", opened)]), True
        for number, line in enumerate(self._whole.splitlines(), 1):
            try:
                entry = json.loads(line)
                if "begin" in entry:
                    check_format_version(entry["format_version"], FORMAT_VERSION, self._path)
                    is_current = entry["folder"] == checksum
                    is_opened = is_current and entry["is_folder"]
                    history = History([Step("", opened if is_opened else self._load(entry["begin"]))])
                elif "move" in entry:
                    history.at = range(len(history.steps))[history.at + entry["move"]]
                elif "plan" in entry:
                    history.add(Step(entry["label"], self._load(entry["plan"])))
                else:
                    records = edits.loads(json.dumps(entry["edits"]))
                    history.add(Step(entry["label"], apply_edits(history.plan, *records)))
            except (ValueError, LookupError, TypeError, InputError) as error:
                remedy = "Remove that line and those after it, or the whole file to give up the unsaved edits"
                raise InputError(
                    Fault(f"cannot be replayed ({error})", str(self._path), number, remedy=remedy)
                ) from None
        return history, is_current

    def begin(self, plan: Plan, checksum: str, *, is_folder: bool = False, is_stored: bool = False) -> None:
        """`is_folder` if the folder opens as this plan, and `is_stored` if its stored/ alone has it."""
        kept = new_folder(self._plans)
        copy_plan(self._folder, kept) if is_stored else store_plan(plan, kept)
        entry = {"begin": int(kept.name), "folder": checksum, "is_folder": is_folder}
        self._append({"format_version": FORMAT_VERSION, **entry})

    def add(self, step: Step, records: Sequence[edits.Edit]) -> None:
        """Without records, the whole plan is stored."""
        if records:
            self._append({"label": step.label, "edits": json.loads(edits.dumps(records))})
        else:
            store_plan(step.plan, kept := new_folder(self._plans))
            self._append({"label": step.label, "plan": int(kept.name)})

    def move(self, steps: int) -> None:
        self._append({"move": steps})

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)
        shutil.rmtree(self._plans, ignore_errors=True)
        self._size = self._end = 0

    def _load(self, number: int) -> Plan:
        return load_plan(self._plans / str(int(number)))

    def _append(self, entry: dict[str, Any]) -> None:
        line = json.dumps(entry).encode() + b"\n"
        try:
            with self._path.open("ab") as file:
                file.truncate(self._end)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
            self._end += len(line)
        finally:
            self._size = self._path.stat().st_size if self._path.exists() else 0
