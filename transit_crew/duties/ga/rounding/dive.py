"""A diving heuristic: commit to what the relaxation is surest of, generate again, repeat."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from transit_crew.duties.ga.relaxation.follow_ons import likeliest_links
from transit_crew.duties.ga.relaxation.master import USED, MasterProblem
from transit_crew.duties.ga.relaxation.pool import only, pack, reduced_costs, renumbered
from transit_crew.duties.ga.rounding.schedule import uncovered
from transit_crew.model.candidates import Candidates, Flags, Floats, Ints, join
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.engine import BEAM, PricingEffort

SURE_DUTY, SURE_LINK, LIKELY_LINK = 0.9, 0.97, 0.55  # shares
TRUSTED_COVER_ERROR, MOST_EXTRA_ROUNDS = 0.02, 12
CHANCES = 4  # for an estimate to fall below the cutoff
RETRY_NOISE = 1.5
TEMPERATURE = 0.01  # in usual duties: each such rise in reduced cost makes a perturbation e times less likely
ROUND, SET_UP = 60, 200  # the overheads, in tasks priced


@dataclass(frozen=True)
class DiveSettings:
    effort: PricingEffort
    rounds: int  # of column generation between two commitments
    steps: int  # of pricing the tasks, in a round
    fraction: float  # the follow-ons fixed at a time, for each duty that remains
    noise: float  # on shares, so that dives differ
    seconds: float = math.inf  # it commits to more at a time rather than take longer


@dataclass(frozen=True)
class PartialSchedule:
    """A schedule in the making. `master` is that of the `open` tasks, which no `fixed` duty holds."""

    master: MasterProblem
    open: Ints
    fixed: Candidates

    def fix(self, taken: Flags) -> "PartialSchedule":
        master = self.master
        duties = only(master.pool, taken)
        rest = uncovered(duties)
        return PartialSchedule(
            master.part(rest, master.weights[taken].sum(axis=0)),
            self.open[rest],
            join(self.fixed, renumbered(duties, self.open, self.fixed.num_tasks)),
        )

    def estimate(self) -> float:
        return float(self.fixed.costs.sum()) + self.master.estimate()


def begin(master: MasterProblem) -> PartialSchedule:
    return PartialSchedule(
        master, np.arange(master.engine.num_tasks, dtype=np.int32), master.engine.no_duties()
    )


class Diver:
    """Dives for a schedule that costs less than `cutoff`."""

    def __init__(
        self, settings: DiveSettings, rng: np.random.Generator, deadline: Deadline, cutoff: float = math.inf
    ) -> None:
        self.settings, self.rng, self.deadline, self.cutoff = settings, rng, deadline, cutoff
        self.work = SET_UP  # tasks priced: a measure of time that is the same on every run
        self._allowed = Deadline(settings.seconds)

    def generate(self, master: MasterProblem, rounds: int) -> None:
        """Run some rounds, and more while the shares are too far from a cover to be trusted."""
        for number in range(rounds + MOST_EXTRA_ROUNDS):
            is_extra = number >= rounds
            if self.deadline.is_over():
                return
            if is_extra and (self._allowed.is_over() or master.cover_error() < TRUSTED_COVER_ERROR):
                return
            master.improve(self.rng, self.settings.effort, self.settings.steps * (1 + is_extra))
            self.work += master.engine.num_tasks + ROUND

    def round_num_duties(self, partial: PartialSchedule, rounding: float) -> None:
        """Ask for a whole number of duties: the relaxation's, plus `rounding`, rounded down."""
        count = partial.master.shares.sum()
        partial.master.fix_num_duties(math.floor(count + rounding))
        if abs(partial.master.need[-1] - count) > 0.05:
            self.generate(partial.master, 2 * self.settings.rounds)

    def perturb(self, partial: PartialSchedule) -> PartialSchedule:
        """Fix a duty that the relaxation does not favour, or every dive would make the same few choices."""
        master = partial.master
        reduced = np.maximum(master.reduced_costs(), 0) / master.engine.usual_cost
        odds = np.exp(-reduced / TEMPERATURE) * (master.shares < LIKELY_LINK)
        if not odds.sum():
            return partial
        return partial.fix(np.arange(len(odds)) == self.rng.choice(len(odds), p=odds / odds.sum()))

    def is_promising(self, partial: PartialSchedule) -> bool:
        """Generate for some rounds, and for more while the cost seems to be falling towards the cutoff."""
        last = math.inf
        for _ in range(CHANCES):
            if len(partial.open):
                self.generate(partial.master, self.settings.rounds)
            if self.cutoff == math.inf or (estimate := partial.estimate()) < self.cutoff:
                return True
            if estimate - self.cutoff > (CHANCES - 1) * (last - estimate):
                break
            last = estimate
        return False

    def descend(self, partial: PartialSchedule, retries: int = 0) -> PartialSchedule | None:
        """Commit until nothing is left. A step that leads above the cutoff may be tried again."""
        step_time, noise = 0.0, self.settings.noise
        while (partial.master.shares > USED).any() and not self.deadline.is_over():
            began = self._allowed.elapsed()
            # All later steps together take about one step / fraction.
            pace = step_time / (self._allowed.remaining() + 1e-9)
            following = self._commit(partial, min(pace, 0.5), noise)
            if self.is_promising(following):
                partial, noise = following, self.settings.noise
            elif (retries := retries - 1) < 0:
                return None
            else:
                noise = RETRY_NOISE
            step_time = self._allowed.elapsed() - began
        return partial

    def _commit(self, partial: PartialSchedule, pace: float, noise: float) -> PartialSchedule:
        """Fix the likeliest follow-ons, which leaves more open than fixing duties, and the sure duties."""
        num_duties = float(partial.master.shares.sum())
        if abs(num_duties - partial.master.need[-1]) > 0.6:  # the aim cannot be met
            partial.master.fix_num_duties(math.nan)
        follow_ons = self._choose_follow_ons(
            partial.master, max(self.settings.fraction, 2 * pace) * num_duties, noise
        )
        if follow_ons is None:
            wanted = math.ceil(max(self.settings.fraction / 3, pace) * num_duties)
        else:
            partial, wanted = (
                replace(partial, master=partial.master.with_follow_ons(follow_ons)),
                int(pace * num_duties),
            )
        shares = partial.master.shares
        count = max(wanted, int((shares > SURE_DUTY).sum()))
        if not count:
            return partial
        used = np.flatnonzero(shares > USED)
        return partial.fix(pack(partial.master.pool, used[self._rank(shares[used], noise)], count))

    def _choose_follow_ons(self, master: MasterProblem, count: float, noise: float) -> Ints | None:
        """The master's follow-ons, the sure links and `count` more; None if no link is merely likely."""
        nexts, flows = likeliest_links(master.pool, master.shares)
        is_likely, is_sure = (master.follow_ons < 0) & (flows > LIKELY_LINK), flows > SURE_LINK
        doubtful = np.flatnonzero(is_likely & ~is_sure)
        if not len(doubtful):
            return None
        likeliest = doubtful[self._rank(flows[doubtful], noise)[: math.ceil(count)]]
        firsts = np.concatenate([np.flatnonzero(is_likely & is_sure), likeliest])
        firsts = firsts[np.unique(nexts[firsts], return_index=True)[1]]  # shares are not exact
        follow_ons = master.follow_ons.copy()
        follow_ons[firsts] = nexts[firsts]
        return follow_ons

    def _rank(self, shares: Floats, noise: float) -> NDArray[np.int64]:
        return np.argsort(-shares * (1 + noise * self.rng.random(len(shares))), kind="stable")


def finish_greedily(partial: PartialSchedule, origin: MasterProblem, rng: np.random.Generator) -> Candidates:
    """Cover what can be covered without pricing the tasks again; quick, whatever is left.

    `origin` is the master that the dive began from, which has none of its follow-ons.
    """
    if len(partial.open):
        shares = partial.master.shares
        partial = partial.fix(
            pack(partial.master.pool, np.argsort(-shares)[: int((shares > 0.3).sum())], len(shares))
        )
    if not len(partial.open):
        return partial.fixed
    partial = replace(partial, master=origin.part(partial.open, 0 * origin.need))
    generosity, failures = 1.3, 0
    while len(partial.open) and failures < len(origin.engine.subproblems) + 3:
        master, engine = partial.master, partial.master.engine
        prices = generosity * engine.pay_rate * engine.lengths if failures < 2 else engine.leftover_costs
        effort = PricingEffort(breadth=3 + 10 * failures, cells=32, use_classes=5, beam=BEAM * (1 + failures))
        master.add(engine.generate(prices, rng, effort))
        if failures >= 2:
            master.add(engine.singles())
        reduced = reduced_costs(master.pool, master.weights[:, :0].copy(), prices)
        taken = pack(master.pool, np.argsort(reduced)[: int((reduced < 0).sum())], len(reduced))
        partial = partial.fix(taken)
        generosity *= 1.1 if taken.sum() > 5 else 1.6
        failures += not taken.any()
    return partial.fixed
