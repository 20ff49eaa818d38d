"""The first schedules: a greedy one, and then dives from the relaxation."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from transit_crew.duties.ga.bounds.flat_prices import flat_prices
from transit_crew.duties.ga.genetic.operators import ChildSchedule
from transit_crew.duties.ga.relaxation.master import MasterProblem
from transit_crew.duties.ga.rounding.dive import (
    TRUSTED_COVER_ERROR,
    Diver,
    DiveSettings,
    begin,
    finish_greedily,
)
from transit_crew.duties.ga.rounding.schedule import Schedule, make_schedule
from transit_crew.model.candidates import join, sum_over_tasks
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.engine import PricingEffort

DIVE = DiveSettings(PricingEffort(breadth=7, width=0.1), rounds=2, steps=70, fraction=0.06, noise=0.0)
EFFICIENT = 0.3  # the quantile of the greedy duties whose cost for each second gives the first prices
MOST_PERTURBATIONS = 2
MOST_ROUNDS = 400
MOST_STRETCH = 2  # times its share, for the relaxation under a limit that cannot be put off
# The relaxation is solved when its value has stayed this flat for this many rounds.
FLAT, FLAT_ROUNDS = 1e-4, 16


def start_greedily(root: MasterProblem, rng: np.random.Generator) -> Schedule:
    """Keep the existing duties and cover the rest; give the relaxation those duties, and prices to match."""
    root.engine.prepare_links()
    root.add(root.existing, share=1.0)
    greedy = make_schedule(root, finish_greedily(begin(root.copy()), root, rng))
    root.add(greedy.duties, share=1.0)
    lengths = root.engine.lengths
    if greedy.size:
        rates = greedy.duties.costs / sum_over_tasks(greedy.duties, lengths)
        root.task_prices[:] = np.quantile(rates, EFFICIENT) * lengths
    # Where the peaks set the number of duties, column generation takes long to find that out.
    if (flat := flat_prices(root.engine)).sum() > root.task_prices.sum():
        root.task_prices[:] = flat
    return greedy


def relax(
    root: MasterProblem,
    workers: Executor,
    rng: np.random.Generator,
    deadline: Deadline,
    share: float,
    report: Callable[[], None],
) -> None:
    """Take `share` of the time. A dive from shares that are far from a cover is wasted, so then take more."""
    values: list[float] = []
    clock = deadline.share()
    while not deadline.is_over() and len(values) < MOST_ROUNDS:
        spent = clock.elapsed()
        if spent > share * (spent + deadline.remaining()):
            if root.cover_error() < TRUSTED_COVER_ERROR and values:
                break
            deadline.stretch(spent / share - spent - deadline.remaining())
            if spent > MOST_STRETCH * share * (spent + deadline.remaining()):
                break
        root.absorb(join(*workers.map(root.generate, rng.spawn(2))), 70)
        values.append(root.value())
        if len(values) > FLAT_ROUNDS and np.ptp(values[-FLAT_ROUNDS:]) <= FLAT * abs(values[-1]):
            break
        report()


def dive(
    root: MasterProblem,
    rng: np.random.Generator,
    deadline: Deadline,
    noise: float,
    seconds: float = math.inf,
    *,
    is_spare: bool = False,
) -> ChildSchedule:
    """A whole schedule. A spare one is not worth finishing once time is up."""
    diver, partial = Diver(replace(DIVE, noise=noise, seconds=seconds), rng, deadline), begin(root.copy())
    if is_spare and rng.random() < 0.5:
        diver.round_num_duties(partial, rng.uniform(0.2, 1.2))
    for _ in range(rng.integers(MOST_PERTURBATIONS + 1) if is_spare else 0):
        partial = diver.perturb(partial)
        diver.is_promising(partial)
    last = diver.descend(partial)
    if last is None or (is_spare and deadline.is_over()):
        return ChildSchedule(None, diver.work)
    return ChildSchedule(make_schedule(root, finish_greedily(last, root, rng)), diver.work)
