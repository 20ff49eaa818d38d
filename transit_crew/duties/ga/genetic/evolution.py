"""The search on one part of a case: relax, seed a population, evolve it, and meanwhile prove a bound."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from transit_crew.duties.ga.bounds.proof import BoundProof
from transit_crew.duties.ga.bounds.turns import ProofTurns
from transit_crew.duties.ga.genetic.operator_selection import AdaptiveOperatorSelection
from transit_crew.duties.ga.genetic.operators import ChildSchedule, Mating, solve_again
from transit_crew.duties.ga.genetic.population import SchedulePopulation
from transit_crew.duties.ga.genetic.restricted_master import is_near_relaxation, solve_restricted_master
from transit_crew.duties.ga.genetic.seeding import dive, relax, start_greedily
from transit_crew.duties.ga.parts import Part
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.duties.ga.rounding.exact import solve_exactly
from transit_crew.duties.ga.rounding.schedule import Schedule
from transit_crew.duties.ga.workers import thread_pool
from transit_crew.model.candidates import Candidates
from transit_crew.model.deadline import Deadline

CHILDREN = 8  # in a generation
# Children are conceived this far ahead of their births, and born in order, however many threads there are.
PENDING = 4
CLOSED_GAP = 1e-4
PROGRESS = 2e-5  # of the cost: a smaller gain does not put off stopping

# A time limit of our own choosing gives way for a dive and a proof, and then while the gap is wide.
LEAST_SECONDS, LEAST_SECONDS_A_TASK = 0.4, 0.001
WIDE_GAP = 0.013
MOST_STRETCH, AHEAD = 2.5, 0.2  # times a part's share of the time: in all, and in sight while the gap is wide

# The most of the time left that each stage may take.
RELAXING_SHARE, EXACT_SHARE, DIVING_SHARE, PROGRAM_SHARE = 0.25, 0.4, 0.35, 0.2
SPARE_DIVE_SHARE = 0.12  # a second dive is made if the first took no more

# Work without progress, in dives: before an individual has stalled, and before the search stops.
STALLED, HOPELESS = 3, 40
MOST_HOPELESS_WORK = 500_000
WITH_TIME_LIMIT = 50  # times as patient: the user has said how long they will wait

PROGRAM_BACKOFF = 3  # each integer program waits for this many times the stalls of the last
ANCESTORS = 100  # the schedules of stalled individuals that an integer program draws on

PendingChild = Callable[[], None]


class PartEvolution:
    def __init__(
        self, part: Part, existing: Candidates, rng: np.random.Generator, *, is_bounded: bool
    ) -> None:
        """Makes a greedy schedule, so that there is always an answer."""
        engine, self._is_whole = part.engine, part.is_whole
        self.root, self.rng = MasterProblem(engine, existing), rng
        self.population = SchedulePopulation(self.root, start_greedily(self.root, rng))
        self.generation = 0
        self.best_dive = math.inf
        self.proof = BoundProof(engine, part.flat_prices) if is_bounded else None
        self._is_optimal = False
        self._selection = AdaptiveOperatorSelection(self.best.size, engine.num_tasks)
        self._dive_work, self._idle, self._mark = 1.0, 0, math.inf
        self._stalls, self._next_program = 0, 1
        self._ancestors: deque[Schedule] = deque(maxlen=ANCESTORS)

    @property
    def best(self) -> Schedule:
        return self.population.best

    @property
    def lower_bound(self) -> float | None:
        """For any cut of the tasks that the best schedule covers."""
        if self.proof is None:
            return None
        if self._is_optimal and self._is_whole and not self.best.is_unmet:
            return self.best.cost
        return self.proof.bound(self.best.owners >= 0, is_unmet=self.best.is_unmet)

    def run(
        self, threads: int, generations: int | None, deadline: Deadline, report: Callable[[], None]
    ) -> str:
        """Returns why it stopped."""
        # With a number of generations, only the deadline itself may cut anything short.
        is_timed = generations is None and deadline.remaining() < math.inf
        work, least = deadline.share(), LEAST_SECONDS + LEAST_SECONDS_A_TASK * self.root.engine.num_tasks
        work.stretch_to(least)
        allowed = work.remaining()
        with thread_pool(threads, work) as workers:
            relax(self.root, workers, self.rng, work, RELAXING_SHARE if is_timed else 1, report)
            if solution := solve_exactly(self.root, work.share(EXACT_SHARE if is_timed else 1)):
                self.population.add(solution.schedule)
                if solution.is_optimal:
                    self._is_optimal = True
                    return "optimal"
            work.stretch_to(least / 2)
            proving = self._seed(workers, work, threads, is_timed)
            report()
            pending: deque[PendingChild] = deque()
            while not (stopped := self._reason_to_stop(generations, is_timed, work)):
                for _ in range(CHILDREN):
                    self._put_off(work, allowed)
                    if proving is not None:
                        proving.offer(self.best.cost, self.lower_bound or 0.0, threads)
                    while len(pending) < PENDING:
                        pending.append(self._submit_child(workers, work, is_timed))
                    if not work.is_over():
                        pending.popleft()()
                self.generation += 1
                report()
        if proving is not None:
            proving.raise_error()
        return stopped

    def _put_off(self, deadline: Deadline, allowed: float) -> None:
        is_wide = self.best.cost > (1 + WIDE_GAP) * (self.lower_bound or math.inf)
        if is_wide and deadline.elapsed() < MOST_STRETCH * allowed < math.inf:
            deadline.stretch_to(AHEAD * allowed)

    def _reason_to_stop(self, generations: int | None, is_timed: bool, deadline: Deadline) -> str:
        bound, total = self.lower_bound, self.best.total
        if total < self._mark - PROGRESS * self.best.cost:
            self._mark, self._idle = total, 0
        patience = min(HOPELESS * self._dive_work, MOST_HOPELESS_WORK)
        # A user who has said how long they will wait gets a short try for the last minute or two.
        is_tried = not is_timed or self._idle > patience
        if bound is not None and total <= bound * (1 + (CLOSED_GAP if is_tried else 1e-9)):
            return "gap closed"
        if deadline.is_over():
            return "interrupted" if deadline.is_interrupted() else "time limit"
        if generations is not None:
            return "generations" if self.generation >= generations else ""
        return "no progress" if self._idle > patience * (WITH_TIME_LIMIT if is_timed else 1) else ""

    def _seed(self, workers: Executor, deadline: Deadline, threads: int, is_timed: bool) -> ProofTurns | None:
        """Dive and begin the proof. Dive again unless that would take much of the time."""
        seconds, clock = DIVING_SHARE * deadline.remaining() if is_timed else math.inf, deadline.share()
        first, second, third = self.rng.spawn(3)
        diving, proving = workers.submit(dive, self.root, first, deadline, 0.0, seconds), None
        if self.proof is not None and self._is_whole:
            proving = ProofTurns(self.proof, self.root, third, workers, deadline)
        spare = partial(dive, self.root, second, deadline, 0.2, seconds, is_spare=True)
        other = workers.submit(spare) if threads > 2 or not is_timed else None
        if len(self.root.existing.costs):
            self.population.add(self.best)
        self._add_dive(diving.result())
        if other is None and clock.elapsed() < SPARE_DIVE_SHARE * threads * deadline.remaining():
            other = workers.submit(spare)
        if other is not None:
            self._add_dive(other.result())
        if proving is not None and not is_timed:  # or the moment at which the gap closes would vary
            proving.finish()
        return proving

    def _add_dive(self, child: ChildSchedule) -> None:
        self._idle += child.work
        if child.schedule is not None:
            self._dive_work = child.work + 1
            self.best_dive = min(self.best_dive, child.schedule.total)
            self.population.add(child.schedule)

    def _add_restricted_master(self, root: MasterProblem, child: ChildSchedule) -> None:
        self.root, self._idle = root, self._idle + child.work
        if child.schedule is not None and child.schedule.total < self.best.total:
            self.population.add(child.schedule)

    def _submit_child(self, workers: Executor, deadline: Deadline, is_timed: bool) -> PendingChild:
        rng, population = self.rng.spawn(1)[0], self.population
        patience = STALLED * self._dive_work
        if population.has_stalled(patience):
            population.rest()
            self._ancestors += [
                individual.schedule
                for individual in population.individuals
                if individual.schedule not in self._ancestors
            ]
            self._stalls += 1
            if self._stalls >= self._next_program and is_near_relaxation(self.root, self.best):
                self._next_program = PROGRAM_BACKOFF * self._stalls
                share = deadline.share(PROGRAM_SHARE if is_timed else 1)
                solved = workers.submit(
                    solve_restricted_master, self.root, [self.best, *self._ancestors], rng, share
                )
                return lambda: self._add_restricted_master(*solved.result())
            newcomer = workers.submit(dive, self.root, rng, deadline, 0.5, is_spare=True)
            return lambda: self._add_dive(newcomer.result())
        individual, other = population.choose_parents(rng, patience)
        move = self._selection.choose(rng, has_mate=individual is not other)
        mating = Mating(self.root, individual.schedule, other.schedule, move.size, rng)
        job = workers.submit(partial(solve_again, mating, move.operator, deadline))

        def collect() -> None:
            child = job.result()
            self._idle += child.work
            gain = population.offer(individual, child.schedule, child.work)
            self._selection.record(move, child.work, gain / self.root.engine.usual_cost)

        return collect
