"""Whole plans that the editor keeps in the folder: named versions, and those that its journal needs."""

import os
import shutil
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from transit_crew.adapters.plan_folder.json_files import read_json, write_json
from transit_crew.adapters.plan_folder.stored_plan import read_stored, write_stored
from transit_crew.adapters.tables.toml_files import check_format_version
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.pipeline.results.restoring import restore
from transit_crew.rules.loading import dump_rules, load_rules

FORMAT_VERSION = 1
_ABOUT = "version.json"  # written last, so a folder without it is no version


def new_folder(parent: Path) -> Path:
    folder = next(parent / str(number) for number in count(1) if not (parent / str(number)).exists())
    folder.mkdir(parents=True)
    return folder


def store_plan(plan: Plan, folder: Path) -> None:
    rules = dump_rules(plan.inputs.book)
    (folder / "rules.toml").write_text(rules, encoding="utf-8")
    write_stored(plan, rules, folder)
    _flush(folder)


def copy_plan(source: Path, folder: Path) -> None:
    """Much quicker than `store_plan`, for a plan that is just what its folder stores."""
    shutil.copytree(source / "stored", folder / "stored")
    shutil.copy(source / "rules.toml", folder)
    _flush(folder)


def load_plan(folder: Path) -> Plan:
    return restore(read_stored(folder), load_rules(folder / "rules.toml"))


def _flush(folder: Path) -> None:
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("r+b") as file:
            os.fsync(file.fileno())


class Versions:
    """A version's folder has a number, so that its name can be any text."""

    def __init__(self, parent: Path) -> None:
        self._parent = parent

    def listed(self) -> list[dict[str, str]]:
        found = []
        for path in self._parent.glob(f"*/{_ABOUT}"):
            about = read_json(path)
            check_format_version(about.get("format_version"), FORMAT_VERSION, path)
            found.append(
                {"id": path.parent.name, "name": str(about.get("name")), "saved": str(about.get("saved"))}
            )
        return sorted(found, key=lambda version: (version["saved"], len(version["id"]), version["id"]))

    def keep(self, plan: Plan, name: str) -> None:
        if not name.strip():
            raise InputError("a version needs a name")
        folder = new_folder(self._parent)
        store_plan(plan, folder)
        saved = datetime.now(UTC).isoformat(timespec="seconds")
        write_json(
            folder / "new.json", {"format_version": FORMAT_VERSION, "name": name.strip(), "saved": saved}
        )
        _flush(folder)
        (folder / "new.json").replace(folder / _ABOUT)

    def load(self, version_id: str) -> tuple[str, Plan]:
        """Its name and its plan."""
        for version in self.listed():
            if version["id"] == version_id:
                return version["name"], load_plan(self._parent / version_id)
        raise InputError(Fault("there is no such version", value=version_id))
