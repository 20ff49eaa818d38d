"""Solving duties again on a thread of its own, while the plan stays open to edits."""

import logging
import threading
from collections.abc import Sequence
from typing import Any

from transit_crew.duties.search import Search
from transit_crew.editing.duties import set_duties, tasks_of_duties
from transit_crew.editing.locks import require_locks
from transit_crew.editing.solving import solve_again
from transit_crew.editor.views import figures_view
from transit_crew.model.deadline import Deadline, Progress
from transit_crew.model.errors import InputError
from transit_crew.model.plans import Plan
from transit_crew.pipeline.project.settings import make_project
from transit_crew.pipeline.stages.duties import usual_time

log = logging.getLogger(__name__)

_SECONDS_A_DUTY, _LEAST_SECONDS = 0.04, 0.8  # for chosen duties; a whole day has the usual time


def _search(plan: Plan) -> Search:
    return make_project({"seed": plan.seed, "methods": plan.inputs.settings.get("methods", {})}).search()


class SolveJob:
    def __init__(self, plan: Plan, day: str, duties: Sequence[str] | None) -> None:
        self._base, self.day, self._duties = plan, day, duties
        self._deadline, self._progress = Deadline(), Progress("starting")
        self._result: Plan | None = None
        self._error, self._seconds = "", 0.0
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """The best so far becomes the result."""
        self._deadline.interrupt()

    def _run(self) -> None:
        plan, duties = self._base, self._duties
        try:
            search = _search(plan)
            if duties is None:
                deadline = usual_time([plan.day(self.day).case], search, self._deadline)
            else:
                deadline = self._deadline.share(at_most=max(_SECONDS_A_DUTY * len(duties), _LEAST_SECONDS))
            # Stop must not reach the mending, which would leave the roster's duties open.
            self._result = solve_again(
                plan,
                day=self.day,
                duties=duties,
                search=search,
                deadline=deadline,
                watcher=self._watch,
                mending=Deadline(),
            )
        except Exception as error:
            log.debug("Solving again failed", exc_info=True)
            self._error = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        self._seconds = self._deadline.elapsed()

    def _watch(self, progress: Progress) -> None:
        self._progress = progress

    def _changed(self, result: Plan) -> dict[str, tuple[str, ...]]:
        """The tasks of each duty that the solver changed, added or (with none) removed."""
        old, new = (tasks_of_duties(plan.day(self.day)) for plan in (self._base, result))
        return {name: new.get(name, ()) for name in old | new if old.get(name) != new.get(name)}

    def view(self) -> dict[str, Any]:
        result = None if (is_running := self.is_running) else self._result
        return {
            "state": "running" if is_running else "done" if result else "failed",
            "day": self.day,
            "stage": self._progress.stage,
            "cost": self._progress.cost,
            "bound": self._progress.lower_bound,
            "seconds": self._deadline.elapsed() if is_running else self._seconds,
            "error": self._error,
            "figures": figures_view(self._base, result, self.day) if result else [],
            "changed": len(self._changed(result)) if result else 0,
        }

    def applied_to(self, plan: Plan) -> Plan:
        """The result, with the edits that have been made since the start."""
        if self.is_running or self._result is None:
            raise InputError("there is no result to accept yet")
        if plan is self._base:
            return self._result
        was, day, changed = self._base.day(self.day), plan.day(self.day), self._changed(self._result)
        old, now = tasks_of_duties(was), tasks_of_duties(day)
        taken = {task for tasks in changed.values() for task in tasks}
        clashes = [name for name in changed if old.get(name) != now.get(name)]
        clashes += [name for name, tasks in now.items() if name not in changed and taken.intersection(tasks)]
        if clashes or day.case.tasks != was.case.tasks:
            what = f"duty {clashes[0]}" if clashes else "the blocks"
            raise InputError(
                f"You have changed {what} since the solver began. Undo that, or discard the result."
            )
        merged = set_duties(plan, self.day, now | changed)
        require_locks(plan, merged)
        # With nothing to cut, this only mends the roster.
        return solve_again(
            merged, day=self.day, duties=[], open_work=False, search=_search(plan), deadline=Deadline()
        )
