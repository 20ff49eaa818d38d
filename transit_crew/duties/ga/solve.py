"""The method `ga`: it splits the case, searches the parts side by side, and gathers the parts' results."""

import math
import threading
from dataclasses import replace
from functools import partial

import numpy as np

from transit_crew.duties.coverable import find_coverable
from transit_crew.duties.ga.genetic.evolution import LEAST_SECONDS
from transit_crew.duties.ga.part_job import PartJob, PartResult
from transit_crew.duties.ga.parts import Part, split
from transit_crew.duties.ga.relaxation.pool import renumbered, within
from transit_crew.duties.ga.workers import MOST_THREADS
from transit_crew.duties.parallel.cores import own_cores
from transit_crew.duties.parallel.placement import Placement, placing
from transit_crew.duties.parameters import Parameters
from transit_crew.duties.search import Search, Selection
from transit_crew.model.candidates import Candidates, list_duties
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.rules.generation.engine import RuleEngine

# Of the parts' reasons to stop, the first of these is the whole search's.
_REASONS = ("interrupted", "time limit", "generations", "no progress", "gap closed", "optimal")

_KEPT_PAIRS = 6000**2  # of tasks, in all the parts that keep their links while they wait
# A new process takes about two seconds to load the solver, which a lesser search does not repay.
_PROCESS_TASKS, _PROCESS_SECONDS = 300, 10


def solve(
    engine: RuleEngine,
    search: Search,
    deadline: Deadline,
    watcher: Watcher,
    existing: Candidates | None = None,
    *,
    is_bounded: bool = True,
) -> Selection:
    """`existing` duties are a place to start, and keep their own costs."""
    Parameters.read(search.parameters, "ga")
    existing = engine.no_duties() if existing is None else existing
    coverable = np.flatnonzero(find_coverable(engine, range(engine.num_tasks))).astype(np.int32)
    if not len(coverable):
        return Selection([], 0.0 if is_bounded else None, "optimal")
    parts = split(engine, coverable)
    seeds = np.random.SeedSequence(abs(search.seed)).spawn(len(parts))
    pairs = np.cumsum([float(len(part.tasks)) ** 2 for part in parts])
    jobs = [
        PartJob(part, within(existing, part.tasks)[0], seed, search.generations, is_bounded, is_kept)
        for part, seed, is_kept in zip(parts, seeds, (pairs <= _KEPT_PAIRS).tolist(), strict=True)
    ]
    log = _Log(parts, deadline, watcher)
    with placing(search.jobs) as placement:
        _search_all(jobs, placement, log, deadline)
    results = log.results()
    duties = [
        duty
        for part, result in zip(parts, results, strict=True)
        for duty in list_duties(renumbered(result.duties, part.tasks, engine.num_tasks))
    ]
    prices = {
        engine.case.tasks[task].task_id: float(price)
        for part, result in zip(parts, results, strict=True)
        if result.prices is not None
        for task, price in zip(part.tasks, result.prices, strict=True)
    }
    cut_short = "interrupted" if deadline.is_interrupted() else "time limit"
    stopped = min((result.stopped or cut_short for result in results), key=_REASONS.index)
    return Selection(duties, log.lower_bound(), stopped, log.history(), log.statistics(), prices)


def _search_all(jobs: list[PartJob], placement: Placement, log: "_Log", deadline: Deadline) -> None:
    cores = own_cores(placement.count)
    sizes = [len(job.part.tasks) ** 1.2 + 100 for job in jobs]

    def run(position: int, share: Deadline, *, is_start: bool = False) -> None:
        job = jobs[position]
        share.stretch_to(LEAST_SECONDS)
        if log.has_result(position) and share.is_over():
            return
        is_long = len(job.part.tasks) >= _PROCESS_TASKS and share.remaining() >= _PROCESS_SECONDS
        placement.run(
            job.start if is_start else job.search,
            min(own_cores(1).count, MOST_THREADS),
            share,
            partial(log.note, position),
            suits_process=is_long and not is_start and not job.part.engine.book.functions,
        )

    # Parts that must wait for a core get a first schedule now, so that an interrupt finds an answer.
    if len(jobs) > cores.count:
        cores.run(partial(run, is_start=True), sizes, deadline, most_cores=1, is_timed=False)
    cores.run(run, sizes, deadline, most_cores=MOST_THREADS, is_timed=jobs[0].generations is None)


class _Log:
    """Holds each part's best result, and adds them up for whoever is watching."""

    def __init__(self, parts: list[Part], deadline: Deadline, watcher: Watcher) -> None:
        self._parts, self._deadline, self._watcher = parts, deadline, watcher
        self._results: dict[int, PartResult] = {}
        self._history: list[tuple[float, float]] = []
        self._lock = threading.Lock()

    def has_result(self, position: int) -> bool:
        return position in self._results

    def results(self) -> list[PartResult]:
        return [self._results[position] for position in range(len(self._parts))]

    def note(self, position: int, result: PartResult) -> None:
        with self._lock:
            known = self._results.get(position, result)
            # A search that has lost its worker begins again, and may not get as far.
            is_behind = known.total < result.total and result.stopped in ("", "interrupted", "time limit")
            self._results[position] = replace(known, stopped=result.stopped) if is_behind else result
            if len(self._results) < len(self._parts):
                self._watcher(Progress("duties"))
                return
            results = self.results()
            cost = sum(each.cost for each in results)
            if not self._history or cost != self._history[-1][1]:
                self._history.append((round(self._deadline.elapsed(), 3), cost))
            generation = sum(each.generation for each in results)
            self._watcher(Progress("duties", cost, self.lower_bound(), generation))

    def lower_bound(self) -> float | None:
        bounds = [result.lower_bound for result in self.results()]
        return None if None in bounds else sum(bound or 0.0 for bound in bounds)

    def history(self) -> tuple[tuple[float, float], ...]:
        return tuple(self._history)

    def statistics(self) -> dict[str, float]:
        results = self.results()
        figures: dict[str, float] = {
            "parts": len(results),
            "seconds": round(self._deadline.elapsed(), 3),
            "generations": sum(result.generation for result in results),
            "best_dive": sum(result.best_dive for result in results),
        }
        for number, (part, result) in enumerate(zip(self._parts, results, strict=True), 1):
            figures[f"part_{number}_tasks"] = len(part.tasks)
            figures[f"part_{number}_seconds"] = round(result.seconds, 3)
        return {name: value for name, value in figures.items() if math.isfinite(value)}
