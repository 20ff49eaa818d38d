"""Opens a plan folder, whole, with the edits that have been made to its files."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from transit_crew.adapters.plan_folder.migration import migrate
from transit_crew.adapters.plan_folder.plan_json import day_folder, read_plan_json, require_plan
from transit_crew.adapters.plan_folder.stored_plan import STORED_FEED, STORED_PLAN, read_stored
from transit_crew.adapters.tables.unread import partly_read
from transit_crew.model.plans import Plan
from transit_crew.pipeline.results.edited_files import EditedFiles
from transit_crew.pipeline.results.restoring import restore
from transit_crew.rules.loading import load_rules
from transit_crew.rules.schema.book import RuleBook

logger = logging.getLogger(__name__)

JOURNAL = "editor/journal.jsonl"  # the editor's steps since its last save


@dataclass(frozen=True)
class OpenedPlan:
    plan: Plan
    notes: tuple[str, ...]  # a sentence on each edit that was taken in
    taken_in: Mapping[str, str]  # the checksums of the edited files that the plan can replace


def read_plan_rules(folder: str | os.PathLike[str]) -> RuleBook:
    """The rule book under which a plan was cut."""
    require_plan(Path(folder))
    return load_rules(Path(folder, "rules.toml"))


def open_plan(
    folder: str | os.PathLike[str], *, rules: RuleBook | None = None, is_editing: bool = False
) -> OpenedPlan:
    """`rules` replaces the folder's own book, which cannot hold Python rules. What is not read is logged."""
    folder = Path(folder)
    outline, files = read_plan_json(folder), EditedFiles(folder)
    book = rules or read_plan_rules(folder)
    stored = read_stored(folder) if (folder / STORED_PLAN).exists() else migrate(outline, folder)
    for day in stored.plan.days:
        day_folder(folder, day.name)
    with partly_read() as tables:
        stored = files.with_cases(stored)
        stored = replace(stored, plan=_with_lacks(stored.plan, book))
        plan = files.take_in(restore(stored, book))
    files.keep(tables)
    for warning in (*plan.inputs.lacks, *files.warnings):
        logger.warning("%s", warning)
    if not is_editing and (folder / JOURNAL).exists():
        logger.warning(
            "%s has edits that are not saved, and so not read. Save them in `transit-crew edit`.", folder
        )
    return OpenedPlan(plan, tuple(files.notes), files.taken_in)


def read_plan(folder: str | os.PathLike[str], *, rules: RuleBook | None = None) -> Plan:
    opened = open_plan(folder, rules=rules)
    for note in opened.notes:
        logger.warning("Taken in from %s: %s", folder, note)
    return opened.plan


def _with_lacks(plan: Plan, book: RuleBook) -> Plan:
    inputs = plan.inputs
    lacks = list(inputs.lacks if inputs.remains else ())
    if inputs.feed is None and plan.timetable:
        lacks.append(f"The folder has lost {STORED_FEED}, so TODS and the feed cannot be written.")
    for name in inputs.record.get("inputs", {}).get("rules", {}).get("python_rules", ()):
        if name not in book.functions:
            lacks.append(
                f"The Python rule {name} is not in the folder, so it is not checked. Pass it as `rules`."
            )
    return replace(plan, inputs=replace(inputs, lacks=tuple(dict.fromkeys(lacks))))
