"""A plan as the Python API returns it, with DataFrames and writers."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transit_crew.adapters.plan_folder.bid_files import bid_tables
from transit_crew.adapters.plan_folder.cases import block_rows, task_rows
from transit_crew.adapters.plan_folder.cut_files import Rows
from transit_crew.adapters.plan_folder.json_files import write_json
from transit_crew.adapters.plan_folder.output_folder import output_folder
from transit_crew.adapters.plan_folder.roster_files import roster_rows
from transit_crew.adapters.plan_folder.staging import make_folder
from transit_crew.model.duties import Cut
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.plans import Plan
from transit_crew.model.tasks import Case
from transit_crew.pipeline.project.record import recorded_paths
from transit_crew.pipeline.results.exports import exports_of
from transit_crew.pipeline.results.failures import raise_failures, with_exports
from transit_crew.pipeline.results.frames import DutyFrames, make_frame, stack_days
from transit_crew.pipeline.results.second_core import is_worth_a_core, started
from transit_crew.pipeline.results.summary import summarise_plan
from transit_crew.pipeline.results.writing import write_tables
from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


@contextmanager
def _new_file(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a path to write, which then takes the place of `path` in one step."""
    target = Path(path)
    if target.is_dir() or (os.path.lexists(target) and not overwrite):
        raise InputError(Fault("exists", str(path), remedy="Name a new file, or pass overwrite=True"))
    target.parent.mkdir(parents=True, exist_ok=True)
    folder = make_folder(target.parent, ".transit-crew-")
    try:
        yield folder / target.name
        (folder / target.name).replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@dataclass(frozen=True, eq=False)
class PlanResult(DutyFrames):
    """A plan. Each DataFrame has the columns of the CSV file of its name, after `day_type`."""

    plan: Plan = field(repr=False)
    """The same as objects, with times in seconds."""
    _logged: tuple[str, ...] = field(default=(), repr=False)  # of the call that gave it; not stored

    def __repr__(self) -> str:
        days = ", ".join(f"{day.name}: {len(day.cut.duties)} duties" for day in self.plan.days)
        return f"<PlanResult of {self.plan.name}, {self.summary['status']}; {days}>"

    @property
    def rules(self) -> RuleBook:
        book: RuleBook = self.plan.inputs.book
        return book

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summarise_plan(self.plan, self._logged)

    @property
    def is_complete(self) -> bool:
        """No leftover, open duty or unmet limit, not a draft, and not interrupted."""
        return bool(self.summary["status"] == "complete")

    def _duty_frame(self, make_rows: Callable[[Cut, Case], Rows]) -> "pd.DataFrame":
        return stack_days(self.plan, lambda day: make_rows(day.cut, day.case))

    @property
    def blocks(self) -> "pd.DataFrame":
        return stack_days(self.plan, lambda day: block_rows(day.case))

    @property
    def tasks(self) -> "pd.DataFrame":
        return stack_days(self.plan, lambda day: task_rows(day.case))

    @property
    def roster(self) -> "pd.DataFrame":
        if self.plan.roster is None:
            raise InputError(Fault("the plan has no roster", remedy="Make one with `roster`"))
        return make_frame(roster_rows(self.plan.roster))

    @property
    def awards(self) -> "pd.DataFrame":
        """Only after `bid`."""
        return self._bid_frame("awards")

    @property
    def refused_choices(self) -> "pd.DataFrame":
        """Only after `bid`."""
        return self._bid_frame("refused_choices")

    def _bid_frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if not (tables := bid_tables(self.plan)):
            raise InputError(Fault("the plan has had no bid", remedy="Run one with `bid`"))
        header, rows = tables[name]
        ranks = ("choice", "seniority", "days_off_choice")
        return pd.DataFrame(rows, columns=header).astype({c: "Int64" if c in ranks else str for c in header})

    def feed(self, *, dist_units: str | None = None) -> Any:
        """A new `gtfs_kit.Feed` with these blocks and any moved times, in the input's units or else km."""
        from transit_crew.adapters.gtfs.feed_objects import feed_object_of

        return feed_object_of(self.plan, dist_units)

    def write(self, folder: PathLike) -> None:
        """Write all that the `plan` command does, whole or not at all."""
        with output_folder(folder, inputs=self._inputs) as staging:
            summary = self._write_into(staging)
        raise_failures(summary)

    def write_tods(self, folder: PathLike) -> list[str]:
        """Write TODS 2.1. Returns notes, such as which trips had to be cloned."""
        from transit_crew.adapters.tods.writing import write_tods

        with output_folder(folder) as staging:
            return write_tods(self.plan, staging, self._feed_to_post())

    def write_feed(self, path: PathLike, *, overwrite: bool = False) -> list[str]:
        """Write the feed back with these blocks, as a .zip or else a folder. Returns notes."""
        from transit_crew.adapters.gtfs.writing import write_feed

        is_zip = Path(path).suffix.lower() == ".zip"
        with _new_file(path, overwrite) if is_zip else output_folder(path) as staging:
            return write_feed(self.plan, self._feed_to_post(), staging)

    def write_report(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the report, one HTML page."""
        from transit_crew.report.page import write_report

        with _new_file(path, overwrite) as staging:
            write_report(self.plan, staging)

    def write_workbook(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the .xlsx workbook."""
        from transit_crew.report.workbook import write_workbook

        with _new_file(path, overwrite) as staging:
            write_workbook(self.plan, staging)

    @property
    def _inputs(self) -> list[PathLike]:
        """The files that an output folder must not lose."""
        return [*recorded_paths({"inputs": self.plan.inputs.record.get("inputs", {})})]

    def _feed_to_post(self) -> Any:
        plan = self.plan
        if plan.is_draft:
            broken = (found for found in plan.violations if not found.waiver)
            raise InputError(
                *(Fault(f"the plan is a draft. {found}", remedy="Mend or waive it") for found in broken)
            )
        if plan.inputs.feed is None:
            raise InputError(
                Fault("the plan's folder did not keep its feed", remedy="Run `plan` with --from")
            )
        return plan.inputs.feed

    def _write_into(self, folder: Path) -> dict[str, Any]:
        """Returns the summary as written, with the exporters' notes among its warnings."""
        writers = exports_of(self)
        with ExitStack() as stack:
            if "workbook" in writers and is_worth_a_core(sum(day.num_trips for day in self.plan.days)):
                workbook = writers.pop("workbook")  # it takes as long as all the rest, so it is awaited last
                writers["workbook"] = stack.enter_context(started(workbook))
            notes = write_tables(self.plan, folder)
            summary = with_exports(summarise_plan(self.plan, [*self._logged, *notes]), writers, folder)
        write_json(folder / "summary.json", summary)
        return summary
