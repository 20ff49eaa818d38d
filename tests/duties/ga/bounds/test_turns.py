"""The proof's share of the time follows its share of the gap."""

from concurrent.futures import Executor, Future
from types import SimpleNamespace

import pytest

from transit_crew.duties.ga.bounds.turns import ProofTurns
from transit_crew.model.deadline import Deadline


class AtOnce(Executor):
    def submit(self, call):
        future = Future()
        future.set_result(call())
        return future


@pytest.mark.parametrize(("relaxation", "share"), [(100.0, 0.1), (102.0, 0.3), (110.0, 0.75)])
def test_the_proof_gets_more_time_the_more_of_the_gap_it_can_close(clock, relaxation, share):
    attempts = []

    def attempt(*_):
        while True:
            clock.now += 1
            attempts.append(clock.now)
            yield True

    turns = ProofTurns(
        SimpleNamespace(attempts=attempt, relaxation=relaxation), None, None, AtOnce(), Deadline()
    )
    while clock.now < 200:
        clock.now += 0.1
        turns.offer(110.0, 100.0, 1)
    assert len(attempts) == pytest.approx(share * 200, abs=2)
