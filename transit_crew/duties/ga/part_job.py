"""The search on one part, as a job that can run in any process."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from transit_crew.duties.ga.genetic.evolution import PartEvolution
from transit_crew.duties.ga.parts import Part
from transit_crew.model.candidates import Candidates, Floats
from transit_crew.model.deadline import Deadline
from transit_crew.model.tasks import Case


@dataclass(frozen=True)
class PartResult:
    """The best so far, in the part's own numbering of tasks."""

    duties: Candidates
    cost: float
    total: float  # with the charges for leftovers and unmet limits
    lower_bound: float | None
    prices: Floats | None
    generation: int
    best_dive: float
    seconds: float
    stopped: str = ""  # empty until the search ends


@dataclass
class PartJob:
    """Wherever and however often it is run, it draws the same random numbers."""

    part: Part
    existing: Candidates
    seed: np.random.SeedSequence
    generations: int | None
    is_bounded: bool
    is_kept: bool  # whether `start` leaves its links in memory, to save `search` the making of them
    _started: tuple[PartEvolution, float] | None = None

    def __getstate__(self) -> dict[str, Any]:
        engine = copy.copy(self.part.engine)
        if not engine.book.functions:  # only they read the case, which may be a whole city's
            engine.case = Case((), name=engine.case.name)
        part = self.part._replace(engine=engine)
        return vars(self) | {"part": part, "is_kept": False, "_started": None}

    def start(self, _threads: int, deadline: Deadline, report: Callable[[PartResult], None]) -> None:
        """Only make a first schedule."""
        started = self._start(deadline)
        self._started = started if self.is_kept else None
        report(_result(*started))

    def search(self, threads: int, deadline: Deadline, report: Callable[[PartResult], None]) -> None:
        (evolution, before), self._started = self._started or self._start(deadline), None
        clock = deadline.share()

        def so_far() -> PartResult:
            return _result(evolution, before + clock.elapsed())

        report(so_far())
        stopped = evolution.run(threads, self.generations, deadline, lambda: report(so_far()))
        report(replace(so_far(), stopped=stopped))

    def _start(self, deadline: Deadline) -> tuple[PartEvolution, float]:
        clock = deadline.share()
        part = self.part._replace(engine=copy.copy(self.part.engine))  # its links go when the search does
        rng = np.random.default_rng(copy.deepcopy(self.seed))  # spawning changes a seed
        evolution = PartEvolution(part, self.existing, rng, is_bounded=self.is_bounded)
        return evolution, clock.elapsed()


def _result(evolution: PartEvolution, seconds: float) -> PartResult:
    best, prices = evolution.best, evolution.proof.prices if evolution.proof else None
    return PartResult(
        best.duties,
        best.cost,
        best.total,
        evolution.lower_bound,
        prices,
        evolution.generation,
        evolution.best_dive,
        seconds,
    )
