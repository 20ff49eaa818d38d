"""Runs many jobs into one folder. Each appears whole as it ends, so that a rerun can skip it."""

import hashlib
import json
import logging
import math
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from transit_crew.adapters.plan_folder.json_files import plain, read_json, write_json
from transit_crew.adapters.plan_folder.output_folder import MANIFEST, RESCUED, output_folder
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.logged import gathering, logged_warnings
from transit_crew.pipeline.batch.comparison import COLUMNS, Row, compare_jobs
from transit_crew.pipeline.batch.jobs import BatchJob
from transit_crew.pipeline.batch.workers import DaskWorkers, Order, Outcome, Workers
from transit_crew.pipeline.project.inputs import load_book
from transit_crew.pipeline.project.record import record_run
from transit_crew.pipeline.project.unused import warn_of_unused
from transit_crew.pipeline.stages.cut_summary import status
from transit_crew.rules.loading import vary_rules
from transit_crew.rules.schema.book import RuleBook

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
# Unless told when to stop, a job stops on a count: the clock would give each machine another result.
USUAL_GENERATIONS = 20
_START_SECONDS = 1.5  # of a job's process, and of storing what it returns


@dataclass(frozen=True)
class Batch:
    rows: list[Row]
    skipped: list[str]  # jobs that an earlier run had finished

    @property
    def is_complete(self) -> bool:
        return all(row["status"] == "complete" for row in self.rows)


def run_batch(
    jobs: Sequence[BatchJob],
    out: Path,
    *,
    book: RuleBook | None = None,
    time_limit: float | None = None,
    deadline: Deadline,
    watcher: Watcher,
) -> Batch:
    """`book` is that of the jobs that name none. `deadline` keeps the whole batch's `time_limit`."""
    orders, prints, errors = {}, {}, {}
    for job in jobs:
        try:
            with gathering():
                orders[job.name] = replace(_prepare(job, book, time_limit), warnings=logged_warnings())
            prints[job.name] = _fingerprint(orders[job.name], time_limit)
        except (InputError, OSError) as error:
            errors[job.name] = str(error)
    finished = {name for name in prints if _is_finished(out / "jobs" / name, prints[name])}
    skipped = sorted(finished)
    waiting = [orders[name] for name in prints if name not in finished]

    scheduler = jobs[0].project.scheduler
    with DaskWorkers(scheduler) if scheduler else Workers(jobs[0].project.jobs) as workers:
        _claim(out)
        with output_folder(out) as staging:
            watcher(Progress(f"{len(finished)} of {len(jobs)} jobs done"))
            with closing(workers.run(_share_time(waiting, workers.count, deadline), deadline)) as outcomes:
                for order, outcome in outcomes:
                    name = order.job.name
                    for warning in outcome.warnings:
                        if warning not in order.warnings:
                            log.warning("%s: %s", name, warning)
                    if error_text := _store(outcome, out / "jobs" / name, prints[name]):
                        errors[name] = error_text
                    else:
                        finished.add(name)
                    watcher(Progress(f"{len(finished) + len(errors)} of {len(jobs)} jobs done"))
            summaries = {name: read_json(out / "jobs" / name / "summary.json") for name in finished}
            batch = Batch(compare_jobs(jobs, summaries, errors), skipped)
            _write_comparison(batch, deadline, staging)
            if not deadline.is_interrupted():
                # A job whose folder could not be replaced has its result beside it.
                rescued = {path.name for name in errors for path in (out / "jobs").glob(f"{name}{RESCUED}*")}
                _clear_stale(out / "jobs", finished | rescued)
    return batch


def _prepare(job: BatchJob, book: RuleBook | None, time_limit: float | None) -> Order:
    project = job.project.model_copy(update={"scheduler": None})  # that is the batch's, and not a job's
    warn_of_unused("cut" if job.is_case else "plan", project)
    project = project.model_copy(update={"jobs": 1})
    if book is None or project.rules:
        book = load_book(project)
    if project.generations is None and project.time_limit is None and time_limit is None:
        project = project.model_copy(update={"generations": USUAL_GENERATIONS})
    return Order(
        replace(job, project=project), vary_rules(book, job.rule_changes) if job.rule_changes else book
    )


def _fingerprint(order: Order, time_limit: float | None) -> str:
    """Changes with anything that may change the result, and not with where the files lie."""
    job = order.job
    record = record_run(job.project, order.book, case=job.source if job.is_case else None)
    settings = {key: value for key, value in record["settings"].items() if key not in record["inputs"]}
    inputs = {key: source | {"path": None} for key, source in record["inputs"].items()}
    text = json.dumps(plain([record["versions"], settings, inputs, time_limit]), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _is_finished(folder: Path, fingerprint: str) -> bool:
    try:
        job = read_json(folder / "job.json")
    except InputError:
        return False
    return job.get("fingerprint") == fingerprint and all((folder / name).exists() for name in job["files"])


def _claim(out: Path) -> None:
    """Mark the folder as ours before any job is stored in it, or a rerun after a kill would be refused."""
    if not (out / MANIFEST).exists():
        with output_folder(out):
            pass
    elif (out / "summary.json").exists() and not (out / "comparison.csv").exists():
        raise InputError(Fault("holds the output of another command", str(out), remedy="Name a new folder"))


def _share_time(orders: Sequence[Order], workers: int, deadline: Deadline) -> list[Order]:
    if not orders or math.isinf(deadline.remaining()):
        return list(orders)
    each = max(deadline.remaining() / math.ceil(len(orders) / workers) - _START_SECONDS, 0.01)
    limits = [{"time_limit": min(each, order.job.project.time_limit or each)} for order in orders]
    return [
        replace(order, job=replace(order.job, project=order.job.project.model_copy(update=limit)))
        for order, limit in zip(orders, limits, strict=True)
    ]


def _store(outcome: Outcome, folder: Path, fingerprint: str) -> str:
    """Returns what went wrong, if anything."""
    if outcome.error:
        return outcome.error
    try:
        with gathering(outcome.warnings), output_folder(folder) as staging:
            for name, content in outcome.files.items():
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).write_bytes(content)
            job = {
                "format_version": FORMAT_VERSION,
                "fingerprint": fingerprint,
                "files": sorted(outcome.files),
            }
            write_json(staging / "job.json", job)
    except InputError as error:
        return str(error)
    return ""


def _write_comparison(batch: Batch, deadline: Deadline, folder: Path) -> None:
    write_csv(folder / "comparison.csv", COLUMNS, ([row[column] for column in COLUMNS] for row in batch.rows))
    state = status(is_interrupted=deadline.is_interrupted(), is_complete=batch.is_complete)
    summary = {
        "format_version": FORMAT_VERSION,
        "status": state,
        "skipped": batch.skipped,
        "warnings": [],  # the folder gains those that were logged
        "rows": batch.rows,
    }
    write_json(folder / "summary.json", summary)


def _clear_stale(folder: Path, current: set[str]) -> None:
    """Remove our files of jobs that are not in the table. What the user has added or edited stays."""
    for marker in folder.glob("*/job.json"):
        if marker.parent.name not in current and (marker.parent / MANIFEST).exists():
            with suppress(InputError), output_folder(marker.parent):  # one of its files may be open
                pass
            if [path.name for path in marker.parent.iterdir()] == [MANIFEST]:
                (marker.parent / MANIFEST).unlink()
                marker.parent.rmdir()
