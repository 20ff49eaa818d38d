"""A plan that is being edited: its steps, and its standing with the folder."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.plan_folder.stored_plan import STORED_PLAN
from transit_crew.editor.journal import FolderWatch, History, Journal, Step
from transit_crew.editor.versions import Versions
from transit_crew.edits import Edit
from transit_crew.model.errors import InputError
from transit_crew.model.logged import gathering, logged_warnings
from transit_crew.model.plans import Plan
from transit_crew.pipeline.results.plan_folder import JOURNAL, open_plan

_UNSAVED = "Unsaved edits, from before the folder changed"
_KEPT = f'The folder has changed. Your unsaved edits are kept as the version "{_UNSAVED}".'


class StaleError(InputError):
    """A change was asked of a plan that is no longer the current one. Nothing was done."""


class Session:
    """Its caller lets one thread in at a time."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._watch = folder, FolderWatch(folder)
        self.versions = Versions((folder / JOURNAL).parent / "versions")
        self.revision = secrets.randbelow(2**40)  # so that no page of an earlier server is taken as current
        self._open()

    def _open(self) -> None:
        with gathering():
            checksum, opened = self._watch.checksum(), open_plan(self.folder, is_editing=True)
            notes = [*logged_warnings(), *(f"Taken in: {note}" for note in opened.notes)]
        journal = Journal(self.folder)
        history, is_current = journal.replay(opened.plan, checksum)
        if not is_current:
            self.versions.keep(history.plan, _UNSAVED)
            journal.clear()
            history = History([Step("", opened.plan)])
            notes.append(_KEPT)
        elif history.plan is not opened.plan:
            notes.append("Your unsaved edits are here as you left them.")
        self.history, self.notes, self._journal, self._checksum = history, notes, journal, checksum
        self.start = self._saved = opened.plan
        self._taken_in = opened.taken_in
        self._replayable = range(len(history.steps))  # the steps that the journal can lead to
        self.revision += 1

    @property
    def plan(self) -> Plan:
        return self.history.plan

    @property
    def is_saved(self) -> bool:
        return self.plan is self._saved and not self._taken_in

    def conflict(self) -> str | None:
        try:
            if self._journal.has_other_writer():
                cause = "Another editor is working on this folder"
            elif self._watch.checksum() != self._checksum:
                cause = "The plan's folder has been changed outside the editor"
            else:
                return None
        except OSError:
            cause = "The plan's folder is being rewritten, or cannot be read"
        return f"{cause}. Reload to go on from it. Your unsaved edits are then kept as a version."

    def require(self, revision: object) -> None:
        if revision != self.revision:
            raise StaleError(
                "The plan was changed in another tab, so this was not done. Look, and try again."
            )
        if conflict := self.conflict():
            raise StaleError(conflict)

    def add(self, label: str, plan: Plan, records: Sequence[Edit] = ()) -> None:
        """`records` make `plan` from the current one, if any do."""
        self._begin_journal()
        self._journal.add(Step(label, plan), records)
        self.history.add(Step(label, plan))
        self._replayable = range(self._replayable.start, self.history.at + 1)
        self.revision += 1

    def move(self, steps: int) -> None:
        """Undo with -1, and redo with 1."""
        goal = self.history.at + steps
        if not 0 <= goal < len(self.history.steps):
            raise InputError(f"there is nothing to {'undo' if steps < 0 else 'redo'}")
        if goal in self._replayable:
            self._journal.move(steps)
        else:  # past the last save
            self._journal.begin(self.history.steps[goal].plan, self._checksum)
            self._replayable = range(goal, goal + 1)
        self.history.at = goal
        self.revision += 1

    def _begin_journal(self) -> None:
        if self._journal.is_empty:
            is_stored = not self._taken_in and (self.folder / STORED_PLAN).exists()
            self._journal.begin(self.plan, self._checksum, is_folder=True, is_stored=is_stored)

    def save(self) -> list[str]:
        """Write the folder and all its outputs. Returns what to say of it."""
        from transit_crew.pipeline.results.plan import PlanResult

        result = PlanResult(self.plan)
        with output_folder(self.folder, inputs=result._inputs, taken_in=self._taken_in) as staging:
            summary = result._write_into(staging)
            self.require(self.revision)  # writing takes seconds
        self._journal.clear()
        self._saved, self._taken_in, self._checksum = self.plan, {}, self._watch.checksum()
        self._replayable = range(self.history.at, self.history.at + 1)
        self.revision += 1
        failed = summary.get("failed_exports", {})
        draft = "Saved as a draft, without the files that drivers act on. Mend or waive what it breaks."
        return [
            draft if self.plan.is_draft else "Saved, with all outputs.",
            *(f"The export {name} failed: {cause}." for name, cause in failed.items()),
        ]

    def reload(self) -> list[str]:
        """Go on from the folder as it is now."""
        is_at_risk = not self.is_saved and self._journal.has_other_writer()
        if is_at_risk:  # otherwise the journal has the edits, and opening keeps them
            self.versions.keep(self.plan, _UNSAVED)
        self._open()
        return [*self.notes, *[_KEPT] * is_at_risk]
