"""The proof's turns on the threads of a search."""

from concurrent.futures import Executor, Future

import numpy as np

from transit_crew.duties.ga.bounds.proof import BoundProof
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.model.deadline import Deadline

LEAST_SHARE, MOST_SHARE = 0.1, 0.75  # of the threads' time


class ProofTurns:
    """The gap lies partly between the cut and the relaxation, and partly below that. Time is shared alike."""

    def __init__(
        self,
        proof: BoundProof,
        root: MasterProblem,
        rng: np.random.Generator,
        workers: Executor,
        deadline: Deadline,
    ) -> None:
        self._proof, self._workers, self._clock = proof, workers, deadline.share()
        self._attempts, self._seconds = proof.attempts(root, rng, deadline), 0.0
        self._turn: Future[bool] = workers.submit(self._attempt)

    def _attempt(self) -> bool:
        began = self._clock.elapsed()
        goes_on = next(self._attempts, False)
        self._seconds += self._clock.elapsed() - began
        return goes_on

    def offer(self, cost: float, bound: float, threads: int) -> None:
        """Begin the next attempt, if the proof has not had its share."""
        if self._turn.done() and self._turn.result():
            share = (self._proof.relaxation - bound) / max(cost - bound, 1e-9)
            if (
                self._seconds
                <= min(max(1.5 * share, LEAST_SHARE), MOST_SHARE) * threads * self._clock.elapsed()
            ):
                self._turn = self._workers.submit(self._attempt)

    def finish(self) -> None:
        """Make every attempt."""
        while self._turn.result():
            self._turn = self._workers.submit(self._attempt)

    def raise_error(self) -> None:
        """So that an error in the last attempt is not lost."""
        if not self._turn.cancelled():
            self._turn.result()
