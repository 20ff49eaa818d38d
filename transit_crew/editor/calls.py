"""What the page can ask for. Each call takes its request's JSON, and returns that of the answer."""

import datetime as dt
import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pydantic import BaseModel

from transit_crew import edits
from transit_crew.editing.apply import apply_edits
from transit_crew.editing.names import find_day
from transit_crew.editor.session import Session
from transit_crew.editor.views import Json, day_view, figures_view, roster_view, violation_view
from transit_crew.model.errors import InputError
from transit_crew.model.families import commonest_of
from transit_crew.model.logged import gathering, logged_warnings
from transit_crew.model.plans import DayPlan, Plan, agency_of

if TYPE_CHECKING:
    from transit_crew.editor.solving import SolveJob


class CallArguments(BaseModel):
    """The arguments of all calls."""

    revision: int | None = None
    day: str | None = None
    label: str = "Edit"
    edits: list[Json] = []
    carry: bool = True
    work: list[str] = []
    duty: str | None = None
    duties: list[str] | None = None
    date: dt.date | None = None
    line: str = ""
    place: int = 0
    to: str = ""
    name: str = ""
    id: str = ""
    old: str = "start"
    new: str = "now"


class EditorCalls:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.job: SolveJob | None = None
        self._families: tuple[Plan | None, dict[str, str]] = None, {}

    def _day(self, call: CallArguments) -> DayPlan:
        """By default, or where it has gone, the one whose edits reach the most work."""
        days, reach = self.session.plan.days, Counter[str]()
        for day in days:
            reach[self._commonest().get(day.name, day.name)] += len(day.dates) * len(day.case.tasks)
        busiest = max(days, key=lambda day: reach[day.name])
        return next((day for day in days if day.name == call.day), busiest)

    def _commonest(self) -> dict[str, str]:
        """No edit changes a day's trips, so the families are those at the start."""
        if self._families[0] is not self.session.start:
            self._families = self.session.start, commonest_of(self.session.start.days)
        return self._families[1]

    def state(
        self, call: CallArguments, notes: Sequence[str] | None = None, shown: DayPlan | None = None
    ) -> Json:
        session, day = self.session, self._day(call)
        plan, steps, at = session.plan, session.history.steps, session.history.at
        if notes is None:
            notes, session.notes = session.notes, []
        days = [
            {
                "name": one.name,
                "dates": len(one.dates),
                "similar": [name for name, first in self._commonest().items() if first == one.name],
                "violations": sum(v.day_type == one.name and not v.waiver for v in plan.violations),
                "open": len(one.cut.leftovers),
            }
            for one in plan.days
        ]
        return self.revision(call) | {
            "name": agency_of(plan),
            "costUnit": plan.cost_unit,
            "isSaved": session.is_saved,
            "undo": steps[at].label if at else None,
            "redo": steps[at + 1].label if at + 1 < len(steps) else None,
            "notes": list(notes),
            "days": days,
            "figures": figures_view(session.start, plan, day.name),
            "violations": [violation_view(found) for found in plan.violations],
            "hasRoster": plan.roster is not None,
            "canEditBlocks": plan.timetable is not None,
            "day": day_view(plan, day, shown),
        }

    def revision(self, _: CallArguments) -> Json:
        return {"revision": self.session.revision, "conflict": self.session.conflict()}

    def _change(self, call: CallArguments, change: Callable[[], Sequence[str] | None]) -> Json:
        self.session.require(call.revision)
        shown = self._day(call)
        with gathering():
            notes = [*(change() or ()), *logged_warnings()]
        is_shown = self._day(call).name == shown.name == call.day
        return self.state(call, notes, shown if is_shown else None)

    def edit(self, call: CallArguments) -> Json:
        def change() -> list[str]:
            plan, notes = self.session.plan, list[str]()
            day = find_day(plan, call.day).name
            records = [
                record if record.day or getattr(record, "date", None) else replace(record, day=day)
                for record in edits.loads(json.dumps(call.edits))
            ]
            if not records:
                raise InputError("no edit is given")
            edited = apply_edits(plan, *records)
            if call.carry and all(record.day == day for record in records):
                from transit_crew.editing.advice.carrying import carry

                carried, notes = carry(plan, edited, day, records)
                edited, records = apply_edits(edited, *carried), [*records, *carried]
            self.session.add(call.label, edited, records)
            return notes

        return self._change(call, change)

    def undo(self, call: CallArguments) -> Json:
        return self._change(call, lambda: self.session.move(-1))

    def redo(self, call: CallArguments) -> Json:
        return self._change(call, lambda: self.session.move(1))

    def save(self, call: CallArguments) -> Json:
        return self._change(call, self.session.save)

    def reload(self, call: CallArguments) -> Json:
        notes = self.session.reload()
        self.session.notes = []
        self.discard(call)
        return self.state(call, notes)

    def targets(self, call: CallArguments) -> Json:
        from transit_crew.editing.advice.targets import find_targets

        found = find_targets(self.session.plan, self._day(call).name, call.work)
        duties = {name: {"cost": change.cost, "pay": change.pay} for name, change in found.duties.items()}
        new = found.new and {"cost": found.new.cost, "pay": found.new.pay}
        return {"duties": duties, "new": new, "source": found.source or None}

    def suggest(self, call: CallArguments) -> Json:
        from transit_crew.editing.advice.suggestions import suggest

        found = suggest(self.session.plan, self._day(call).name, task_ids=call.work, duty_id=call.duty)
        return {
            "suggestions": [
                {
                    "text": one.text,
                    "cost": one.cost,
                    "pay": one.pay,
                    "edits": json.loads(edits.dumps(one.edits)),
                }
                for one in found
            ]
        }

    def solve(self, call: CallArguments) -> Json:
        from transit_crew.editor.solving import SolveJob  # the solver would put off the page by a second

        self.session.require(call.revision)
        if self.job and self.job.is_running:
            raise InputError("the solver is running already. Stop it first")
        self.job = SolveJob(self.session.plan, self._day(call).name, call.duties)
        return self.progress(call)

    def progress(self, _: CallArguments) -> Json:
        return self.job.view() if self.job else {"state": "none"}

    def stop(self, call: CallArguments) -> Json:
        if self.job:
            self.job.stop()
        return self.progress(call)

    def discard(self, call: CallArguments) -> Json:
        self.stop(call)
        self.job = None
        return self.progress(call)

    def accept(self, call: CallArguments) -> Json:
        def change() -> list[str]:
            if (job := self.job) is None:
                raise InputError("there is no result to accept")
            self.session.add(f"Solve {job.day} again", job.applied_to(self.session.plan))
            self.job = None
            others = ", ".join(name for name, first in self._commonest().items() if first == job.day)
            return [f"The solver's duties are not carried to {others}."] * bool(others)

        return self._change(call, change)

    def roster(self, _: CallArguments) -> Json:
        if (roster := self.session.plan.roster) is None:
            raise InputError("this plan has no roster. Make one with `transit-crew plan`")
        return roster_view(roster)

    def roster_targets(self, call: CallArguments) -> Json:
        from transit_crew.editing.advice.roster_moves import line_targets, roster_targets

        plan = self.session.plan
        if call.date is None:
            return {"targets": line_targets(plan, call.line, call.place)}
        return {"targets": roster_targets(plan, call.date, call.duty or "")}

    def swap_lines(self, call: CallArguments) -> Json:
        def change() -> None:
            from transit_crew.editing.advice.roster_moves import swap_line_day

            records = swap_line_day(self.session.plan, call.line, call.place, call.to)
            edited = apply_edits(self.session.plan, *records)
            self.session.add(f"Swap a day between lines {call.line} and {call.to}", edited, records)

        return self._change(call, change)

    def versions(self, _: CallArguments) -> Json:
        return {"versions": self.session.versions.listed()}

    def keep_version(self, call: CallArguments) -> Json:
        self.session.require(call.revision)
        self.session.versions.keep(self.session.plan, call.name)
        return self.versions(call)

    def restore_version(self, call: CallArguments) -> Json:
        def change() -> None:
            name, plan = self.session.versions.load(call.id)
            self.session.add(f"Restore {name}", plan)

        self._change(call, change)
        return self.state(call, [])  # whole, since its places may be others

    def compare(self, call: CallArguments) -> str:
        from transit_crew.editing.differences.plans import plan_differences
        from transit_crew.report.changes_page import changes_page

        at_hand = {"start": ("the start", self.session.start), "now": ("now", self.session.plan)}
        old, new = (at_hand.get(side) or self.session.versions.load(side) for side in (call.old, call.new))
        return changes_page(plan_differences(old[1], new[1]), old[0], new[0])
