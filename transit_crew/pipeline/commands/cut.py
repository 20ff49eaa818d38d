"""The duty stage alone: from a case to the folder that `cut` writes."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transit_crew.adapters.plan_folder.cases import read_case, write_case
from transit_crew.adapters.plan_folder.cut_files import Rows, write_cut
from transit_crew.adapters.plan_folder.json_files import plain, write_json
from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.tables.table import TableSource
from transit_crew.adapters.tables.user_tables import read_travel
from transit_crew.duties.parallel.placement import placing
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.duties import Cut
from transit_crew.model.plans import Locks, Plan
from transit_crew.model.tasks import Case
from transit_crew.pipeline.commands.day_to_cut import DayToCut
from transit_crew.pipeline.project.record import record_run, recorded_paths
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.project.steering import Steering
from transit_crew.pipeline.results.frames import DutyFrames, make_frame
from transit_crew.pipeline.results.opening import plan_of_case, warn_of_other_book, with_existing_opened
from transit_crew.pipeline.stages.cut_summary import cost_unit, status, summarise_cut
from transit_crew.pipeline.stages.duties import cut_each, prepare_search
from transit_crew.pipeline.stages.numbering import number_runs, read_numbering
from transit_crew.pipeline.stages.recut import read_recuts
from transit_crew.rules.checking.explain import idle_rules
from transit_crew.rules.loading import load_rules
from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_WRITING_SECONDS = 0.05
_WRITING_SECONDS_A_TASK = 1e-4


@dataclass(frozen=True, eq=False)
class CutResult(DutyFrames):
    """One day's duties. Each DataFrame has the columns of the CSV file of its name."""

    case: Case = field(repr=False)
    cut: Cut = field(repr=False)
    """The same as objects, with times in seconds."""
    summary: dict[str, Any] = field(repr=False)
    """The content of summary.json."""
    _plan: Plan | None = field(default=None, repr=False)  # of this day alone, for the next stage

    def __repr__(self) -> str:
        return f"<CutResult of {self.case.name}: {len(self.cut.duties)} duties, cost {self.cost:,.1f}>"

    @property
    def cost(self) -> float:
        return self.cut.cost

    @property
    def lower_bound(self) -> float | None:
        """Proven, or None."""
        return self.cut.lower_bound

    @property
    def is_complete(self) -> bool:
        """No leftover or unmet limit, and not interrupted."""
        return bool(self.summary["status"] == "complete")

    def _as_plan(self) -> Plan:
        if self._plan:
            return self._plan
        bare = plan_of_case(self.case, load_rules("default"))
        return replace(bare, days=(replace(bare.days[0], cut=self.cut),))

    def _duty_frame(self, make_rows: Callable[[Cut, Case], Rows]) -> "pd.DataFrame":
        return make_frame(make_rows(self.cut, self.case), self._plan)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write all that the `cut` command does, whole or not at all."""
        with output_folder(folder, inputs=recorded_paths(self.summary)) as staging:
            self._write_into(staging)

    def _write_into(self, folder: Path) -> None:
        write_case(self.case, folder)  # so that a later re-cut can match these tasks to new ones
        write_cut(self.cut, self.case, folder)
        write_json(folder / "summary.json", self.summary)


def cut_case(
    source: Case | Path | DayToCut,
    book: RuleBook,
    project: Project,
    deadline: Deadline,
    watcher: Watcher,
    steering: Steering | None = None,
    travel: TableSource | None = None,
) -> CutResult:
    """`travel` takes the place of the case's own."""
    path = source if isinstance(source, Path) else None
    if not isinstance(source, DayToCut):
        source = DayToCut(plan_of_case(source if isinstance(source, Case) else read_case(source)))
    if path:
        warn_of_other_book(path, project)
    [day] = source.plan.days
    case = day.case if travel is None else replace(day.case, travel=read_travel(travel))
    search, numbering = prepare_search(project, steering), read_numbering(project)
    recuts = read_recuts(with_existing_opened(project, book), [case], book)
    record = record_run(project.without_feed(), book, case=path, travel=travel)
    with placing(project.jobs, project.scheduler if project.method == "ga" else None, book):
        solving = deadline.share(keep=_WRITING_SECONDS + _WRITING_SECONDS_A_TASK * len(case.tasks))
        cuts = cut_each([case], book, search, recuts, solving, watcher)
    cut = number_runs(numbering, [case], cuts, recuts)[case.name]
    recut = recuts.get(case.name)
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status(
            is_interrupted=deadline.is_interrupted(), is_complete=not (cut.leftovers or cut.unmet)
        ),
        "name": case.name,
        "rules": book.name,
        "method": search.method,
        "seed": search.seed,
        "cost_unit": cost_unit(book),
        **summarise_cut(cut, case),
        **({"changes": recut.changes(cut)} if recut else {}),
        "warnings": [*source.warnings, *idle_rules(case, book), *(recut.warnings if recut else ())],
        "seconds": round(deadline.elapsed(), 2),
        "history": cut.history,
        **record,
    }
    plan = replace(
        source.plan,
        days=(
            replace(
                day, case=case, cut=cut, locks=Locks(recut.start.locked) if recut else Locks(), proof=None
            ),
        ),
        rules=book.name,
        cost_unit=cost_unit(book),
        method=search.method,
        seed=search.seed,
        inputs=replace(source.plan.inputs, book=book),
    )
    return CutResult(case, cut, plain(summary), plan)
