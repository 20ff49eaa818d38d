"""A lower bound without a search, for duties that were chosen for more than their cost."""

from dataclasses import dataclass

import numpy as np

from transit_crew.duties.coverable import find_coverable
from transit_crew.duties.ga.bounds.proof import BoundProof
from transit_crew.duties.ga.genetic.evolution import LEAST_SECONDS, LEAST_SECONDS_A_TASK
from transit_crew.duties.ga.genetic.seeding import relax, start_greedily
from transit_crew.duties.ga.parts import Part, split
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.duties.ga.relaxation.pool import within
from transit_crew.duties.ga.rounding.exact import solve_exactly
from transit_crew.duties.ga.workers import thread_pool
from transit_crew.model.candidates import Candidates, Flags, Floats, Ints
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.engine import RuleEngine

_RELAXING_SHARE = 0.25


@dataclass(frozen=True)
class PartBound:
    tasks: Ints
    proof: BoundProof
    optimum: float = 0.0  # of covering all its tasks, where that is proven
    relaxation: float = 0.0  # an estimate, and no bound

    def of(self, is_covered: Flags, *, is_unmet: bool) -> float:
        """For any cut that covers these of the case's tasks."""
        own = is_covered[self.tasks]
        return max(
            self.proof.bound(own, is_unmet=is_unmet), self.optimum if own.all() and not is_unmet else 0.0
        )


def prove_parts(
    engine: RuleEngine, known: Candidates, prices: Floats, seed: int, deadline: Deadline
) -> list[PartBound]:
    """`known` are legal duties at their true costs, and `prices` a guess for each task."""
    coverable = np.flatnonzero(find_coverable(engine, range(engine.num_tasks))).astype(np.int32)
    parts = split(engine, coverable) if len(coverable) else []
    sizes, rng = [len(part.tasks) for part in parts], np.random.default_rng(abs(seed))
    return [
        _prove(
            part,
            within(known, part.tasks)[0],
            prices[part.tasks],
            rng,
            deadline.share(sizes[at] / sum(sizes[at:])),
        )
        for at, part in enumerate(parts)
    ]


def _prove(
    part: Part, known: Candidates, guess: Floats, rng: np.random.Generator, deadline: Deadline
) -> PartBound:
    proof = BoundProof(part.engine, part.flat_prices)
    deadline.stretch_to(LEAST_SECONDS + LEAST_SECONDS_A_TASK * len(part.tasks))
    if not part.is_whole or deadline.is_over():
        return PartBound(part.tasks, proof)
    root = MasterProblem(part.engine, known)
    start_greedily(root, rng)
    # From a similar day's prices, one pass of exact pricing is nearly as good as a whole proof.
    if guess.sum() > proof.prices.sum():
        root.task_prices[:] = guess
        proof.attempt(part.engine, root.prices, deadline)
    with thread_pool(1, deadline.share()) as workers:
        relax(root, workers, rng, deadline, _RELAXING_SHARE, lambda: None)
    exact = solve_exactly(root, deadline.share(0.4))
    if exact and exact.is_optimal and not exact.schedule.is_unmet and (exact.schedule.owners >= 0).all():
        return PartBound(part.tasks, proof, exact.schedule.cost, exact.schedule.cost)
    proof.work(root, rng, deadline)
    return PartBound(part.tasks, proof, relaxation=root.estimate())
