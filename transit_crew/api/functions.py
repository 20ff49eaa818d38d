"""The functions of the Python API. They log and raise; they never print or exit."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from transit_crew.adapters.plan_folder import cases
from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.api.arguments import calling, running
from transit_crew.api.keywords import (
    BlocksKeywords,
    CutKeywords,
    Date,
    FeedKeywords,
    PathLike,
    PlanKeywords,
    RosterKeywords,
    Rules,
    Table,
)
from transit_crew.api.reporting import reporting_warnings
from transit_crew.api.sources import (
    WithDuties,
    WithTasks,
    as_cut_plan,
    as_duties,
    as_table,
    as_work,
    is_frame,
    is_path,
    plan_in,
    wrong_type,
)
from transit_crew.model.deadline import Deadline, Watcher, unwatched
from transit_crew.model.plans import Plan
from transit_crew.model.tasks import Case
from transit_crew.pipeline.commands.blocks import BlocksResult, make_blocks
from transit_crew.pipeline.commands.check import check_work
from transit_crew.pipeline.commands.compare import compare_cuts
from transit_crew.pipeline.commands.cut import CutResult, cut_case
from transit_crew.pipeline.commands.day_to_cut import choose_day, day_of_tasks
from transit_crew.pipeline.commands.inspect import inspect_feed
from transit_crew.pipeline.commands.plan import make_plan
from transit_crew.pipeline.commands.roster import RosterResult, roster_again
from transit_crew.pipeline.project.settings import load_project
from transit_crew.pipeline.project.steering import Steering
from transit_crew.pipeline.results import plan_folder
from transit_crew.pipeline.results.changes import write_changes
from transit_crew.pipeline.results.check import CheckResult
from transit_crew.pipeline.results.frames import origin_of
from transit_crew.pipeline.results.plan import PlanResult
from transit_crew.rules.loading import load_rules

if TYPE_CHECKING:
    import pandas as pd

    Duties = PathLike | WithDuties | pd.DataFrame | Mapping[str, Sequence[str]]


@reporting_warnings
def plan(
    feed: Any = None,
    *,
    rules: Rules | None = None,
    config: PathLike | None = None,
    progress: Watcher | None = None,
    steer: Steering | None = None,
    deadline: Deadline | None = None,
    **settings: Unpack[PlanKeywords],
) -> PlanResult:
    """Turn a GTFS feed into vehicle blocks, legal driver duties and a roster. Nothing is written.

    Args:
        feed: The path of a zip or a folder, or a `gtfs_kit.Feed`, which is left as it is.
        rules: A rule book's name or path, the keys of one, or a `RuleBook`. By default, `default`.
        config: A project file. The other arguments overrule it.
        progress: Is told of each stage and each better solution.
        steer: Is called once a generation by a method that can be steered, and returns parameters to change.
        deadline: Its `interrupt()`, from any thread, ends the run with the best so far.
        settings: The keys of a project file, such as `date`, `depots`, `time_limit` and `seed`.

    Raises:
        InputError: With every fault that was found. Leftovers are no error: see `is_complete`.
    """
    with calling("plan", settings, rules, config, deadline, feed) as call:
        return make_plan(call.project, call.book, call.feed, call.deadline, progress or unwatched, steer)


@reporting_warnings
def inspect(
    feed: Any = None, *, config: PathLike | None = None, **settings: Unpack[FeedKeywords]
) -> dict[str, Any]:
    """A feed's day types, trips and blocks, and what is wrong with it: what `inspect --json` prints."""
    with calling("inspect", settings, None, config, feed=feed) as call:
        return inspect_feed(call.project, call.feed)


@reporting_warnings
def blocks(
    feed: Any = None,
    *,
    rules: Rules | None = None,
    config: PathLike | None = None,
    progress: Watcher | None = None,
    deadline: Deadline | None = None,
    **settings: Unpack[BlocksKeywords],
) -> BlocksResult:
    """Schedule the vehicles alone, and cut their blocks into tasks. The arguments are as for `plan`."""
    with calling("blocks", settings, rules, config, deadline, feed) as call:
        return make_blocks(call.project, call.book, call.feed, call.deadline, progress or unwatched)


@reporting_warnings
def cut(
    case: "PathLike | Case | WithTasks | pd.DataFrame",
    *,
    rules: Rules | None = None,
    config: PathLike | None = None,
    progress: Watcher | None = None,
    steer: Steering | None = None,
    deadline: Deadline | None = None,
    **settings: Unpack[CutKeywords],
) -> CutResult:
    """Cut one day's tasks into legal duties. The arguments not listed are as for `plan`.

    Args:
        case: A `Case` or its folder, a result or a `Plan`, or a DataFrame of tasks.
        rules: By default those of the result that the tasks come from, or else `default`.
        settings: `day` chooses among several day types. `travel` takes the place of the case's own, and is
            needed for a DataFrame that comes from no result.
    """
    with calling("cut", settings, rules, config, deadline) as call:
        travel = None if settings.get("travel") is None else call.project.travel  # a project's is the feed's
        origin = origin_of(case) if is_frame(case) else plan_in(case)
        source: Any = Path(case) if isinstance(case, str | os.PathLike) else case
        if is_frame(case):
            source = day_of_tasks(as_table("case", case), origin, travel, call.project)
        elif origin:
            source = choose_day(origin, call.project)
        elif not isinstance(source, Path | Case):
            accepted = "a folder, a Case, a Plan, the result of a stage, or a DataFrame of tasks"
            raise wrong_type("case", case, accepted)
        book = call.named_book or (origin and origin.inputs.book) or call.book
        return cut_case(source, book, call.project, call.deadline, progress or unwatched, steer, travel)


@reporting_warnings
def check(
    case: PathLike | Case | WithTasks,
    duties: "Duties | None" = None,
    *,
    rules: Rules | None = None,
    config: PathLike | None = None,
    day: str | None = None,
) -> CheckResult:
    """Check a plan, a cut or blocks against a rule book, by default their own, and price the duties.

    `duties` is checked in place of the plan's own. It is a path as for the command, a result, task_ids by
    duty_id, or a DataFrame, whose columns tell whether it holds duties, blocks or a roster.
    """
    with calling("check", {}, rules, config) as call:
        given = None if duties is None else as_duties("duties", duties)
        found = check_work(as_work("case", case), given, call.named_book, day=day)
    summary = plain(found.summarise())
    checked = tuple(duty for each in found.days for duty in each.verdict.duties)
    return CheckResult(summary["is_clean"], checked, summary)


@reporting_warnings
def compare(
    before: "Duties",
    after: "Duties",
    *,
    case: PathLike | Case | WithTasks | None = None,
    rules: Rules | None = None,
    day: str | None = None,
    out: PathLike | None = None,
) -> dict[str, Any]:
    """Price two cuts, and say what changed: what `compare --json` prints. `out` gets the page and tables."""
    origins = [origin_of(side) if is_frame(side) else plan_in(side) for side in (after, before)]
    own = next((origin.inputs.book for origin in origins if origin), None)
    sides = as_duties("before", before), as_duties("after", after)
    book = load_rules(rules) if rules is not None else None if is_path(after) else own
    common = None if case is None else as_work("case", case)
    compared = compare_cuts(*sides, book, case=common, day=day, is_book_given=rules is not None)
    if out is not None:
        write_changes(
            compared.summary, compared.differences, compared.names, Path(out), [*sides, common, rules]
        )
    return dict(plain(compared.summary))


@reporting_warnings
def roster(
    plan: PathLike | WithDuties,
    *,
    rules: Rules | None = None,
    config: PathLike | None = None,
    progress: Watcher | None = None,
    deadline: Deadline | None = None,
    **settings: Unpack[RosterKeywords],
) -> RosterResult:
    """Roster a plan, its folder or a cut, without cutting again. The rules are by default its own."""
    source = Path(plan) if isinstance(plan, str | os.PathLike) else as_cut_plan("plan", plan)
    with calling("roster", settings, rules, config, deadline) as call:
        return roster_again(source, call.project, call.deadline, progress or unwatched, call.own_book)


@reporting_warnings
def batch(
    inputs: PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    dates: Sequence[Date] | None = None,
    variants: Mapping[str, Table] | None = None,
    rules: Rules | None = None,
    config: PathLike | None = None,
    progress: Watcher | None = None,
    deadline: Deadline | None = None,
    **settings: Unpack[PlanKeywords],
) -> "pd.DataFrame":
    """Plan every input on every date under every variant, into `out`, and return the comparison table.

    `inputs` are feeds and cases, or one batch file. A variant has the keys of a project file, and may have
    `rule_changes`. `jobs` is the number of processes, and `time_limit` is that of the whole batch.
    A job that fails has its `error` in the table; a rerun skips the finished ones.
    """
    import pandas as pd

    from transit_crew.pipeline.batch.jobs import gather_jobs
    from transit_crew.pipeline.batch.run import run_batch

    given: dict[str, Any] = {**settings, "dates": dates, "variants": variants}
    time_limit = load_project(time_limit=given.pop("time_limit", None)).time_limit
    book = None if rules is None or is_path(rules) else load_rules(rules)
    given["rules"] = rules if book is None else ""
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else list(map(Path, inputs))
    jobs = gather_jobs(paths, Path(config) if config else None, given)
    with running(time_limit, deadline) as limit:
        done = run_batch(
            jobs,
            Path(out),
            book=book,
            time_limit=time_limit,
            deadline=limit,
            watcher=progress or unwatched,
        )
    return pd.DataFrame(done.rows)


def read_case(folder: PathLike) -> Case:
    """Read one day's tasks and travel times."""
    return cases.read_case(folder)


def read_plan(folder: PathLike, *, rules: Rules | None = None) -> Plan:
    """Read a plan's blocks and duties back, and check them again. `rules` replaces the folder's own copy."""
    return plan_folder.read_plan(folder, rules=None if rules is None else load_rules(rules))
