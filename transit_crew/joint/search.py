"""Rounds of annealing. In each, a chain on every core cools from the best so far, at its own temperature."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from transit_crew.duties.parallel.cores import own_cores
from transit_crew.joint.chain import AnnealingChain
from transit_crew.joint.encoding import encode_part
from transit_crew.joint.kernels.arrays import COLD, Heat
from transit_crew.joint.layout import Layout, merge_layouts
from transit_crew.joint.setting import DaySetting
from transit_crew.model.deadline import Deadline
from transit_crew.vehicles.jobs import Job

STAGES, LONGEST_STAGE = 100, 100_000  # of one cooling; and in steps, so that an interrupt is soon heard
# Temperatures, in usual duties.
HOT, HOTTEST, COLDEST, SPREAD = 0.02, 0.06, 0.0025, 1.6
SMALL, SMALL_HEAT = 40, 30  # a part of fewer segments is sometimes heated up to so many times as much
BLURRED = 0.7  # the share of a cooling in which steps in cost are blurred
# For this share of a cooling, time under the guarantee is priced too, less for a duty that lacks more of it.
CREDITED, RESTORING = 0.85, 1.75
FIRST_CUT_WEIGHT, FIRST_PEAK_SECONDS = 0.001, 3600
FIRST_LEFTOVER, LEFTOVER_RISE = 0.25, 25.0  # the price of one, in usual duties
FIRST_SHORTFALL, LAST_SHORTFALL = 0.4, 100.0  # the price of a whole battery's, in usual duties

# The number of duties is best where stretching them all by 1% would cost about this many percent more.
ELASTICITY, DUTIES_AN_ELASTICITY = 0.88, 0.09
STAGES_AN_AIM, PUSH, MOST_PUSH, MOST_PULL = 8, 0.15, 2.0, 1.2

# The steps of one cooling: at the least; for each segment; against the clock, for each pair of segments; and
# then at most for each segment.
LEAST_STEPS, USUAL_STEPS, STEPS_A_PAIR, MOST_STEPS = 30_000, 4_000, 25, 60_000
TIGHT_STEPS = 4  # times as many
PATIENCE = 3  # rounds without gain; more in a small part


@dataclass(frozen=True)
class Effort:
    rounds: int | None = None  # None: until time is up, or progress ends
    steps: int = USUAL_STEPS  # of a cooling, for each segment
    hot: float = HOT
    change_cost: float = 0.0  # of a duty that is none of the `usual` runs as they are at the start
    usual: Collection[str] = ()


def improve_layout(
    setting: DaySetting,
    layout: Layout,
    effort: Effort,
    seed: int,
    deadline: Deadline,
    report: Callable[[float], None],
) -> Layout | None:
    """None if nothing is gained. `report` hears of the gain so far."""
    parts = setting.parts()
    rngs, gains = np.random.default_rng(abs(seed)).spawn(len(parts)), [0.0] * len(parts)

    def search(position: int, share: Deadline) -> Layout:
        def note(gain: float) -> None:
            gains[position] = gain
            report(sum(gains))

        return _search_part(setting, parts[position], layout, effort, rngs[position], share, note)

    sizes = [len(part) for part in parts]
    layouts = own_cores(1).run(search, sizes, deadline, is_timed=effort.rounds is None)
    return merge_layouts(layouts) if any(gains) or effort.usual else None


def _search_part(
    setting: DaySetting,
    jobs: list[Job],
    layout: Layout,
    effort: Effort,
    rng: np.random.Generator,
    deadline: Deadline,
    note: Callable[[float], None],
) -> Layout:
    part, cores = encode_part(setting, jobs), own_cores(1)
    size, is_timed = len(part.problem.segments), effort.rounds is None
    count = 1 if setting.keeps_deadheads else cores.count if is_timed and size >= SMALL else 2
    chains = [AnnealingChain(setting, part, layout, own) for own in rng.spawn(count)]
    for chain in chains:
        chain.price_changes(effort.change_cost, effort.usual)
    first = least = chains[0].total()
    best, hot, done, idle = chains[0].snapshot(), effort.hot, 0, 0
    patience = PATIENCE + (0 if setting.keeps_deadheads else 4 * SMALL // size)
    steps = min(max(STEPS_A_PAIR * size, effort.steps), MOST_STEPS) if is_timed else effort.steps
    steps = max(steps * size, 0 if setting.keeps_deadheads else LEAST_STEPS)
    # Work that is left over at the start shows rules so tight that only a long, hot search gets through them.
    is_tight = is_timed and size >= SMALL and not effort.change_cost and chains[0].measure_duties()[1] > 0
    steps *= TIGHT_STEPS if is_tight else 1
    while (
        not deadline.is_over()
        and idle < patience
        and (is_timed or done < (effort.rounds or 0) + patience - PATIENCE)
    ):
        heats = hot * SPREAD ** np.linspace(-1, 1, count) if count > 1 else np.array([hot])
        if size < SMALL and count > 1:
            heats[-1] *= SMALL_HEAT ** rng.random()
        if is_tight and (count > 1 or not done % 2):
            heats[-1] = HOTTEST
        # The aim may mislead under some books, so every other round has a chain with none.
        aims = ELASTICITY + rng.uniform(-0.08, 0.08, count)
        aims[: done % 2 + bool(effort.change_cost or setting.keeps_deadheads) * count] = math.nan

        def run(k: int, share: Deadline, heats: np.ndarray = heats, aims: np.ndarray = aims) -> float:
            return cool(chains[k], float(heats[k]), float(aims[k]), steps, share, is_timed=is_timed)

        for chain in chains:
            chain.restore(best)
        totals = cores.run(run, [1.0] * count, deadline, most_cores=1, is_timed=is_timed)
        winner, done, idle = int(np.argmin(totals)), done + 1, idle + 1
        if totals[winner] < least - 1e-6:
            least, best, idle = totals[winner], chains[winner].snapshot(), 0
            note(first - least)
        hot = min(max(math.sqrt(hot * heats[winner]) if not idle else hot / SPREAD, 2 * COLDEST), HOTTEST)
        hot = effort.hot if size < SMALL else hot
    chains[0].restore(best)
    return chains[0].layout()


def cool(
    chain: AnnealingChain, hot: float, aim: float, steps: int, deadline: Deadline, *, is_timed: bool
) -> float:
    """Leaves the chain at the best that it has seen, and returns the total of that."""
    shape, allowed, clock = chain.problem.shape[0], deadline.remaining(), deadline.share()
    usual, least, best = float(shape["usual_cost"]), chain.total(), chain.snapshot()
    steering, batch, done = _DutyCount(chain, aim), min(max(steps // STAGES, 1), LONGEST_STAGE), 0
    while not deadline.is_over():
        progress = max(done / steps, clock.elapsed() / allowed if is_timed else 0.0)
        if progress >= 1:
            break
        blur = max(1 - progress / BLURRED, 0.0)
        push = steering.push(int(progress * STAGES)) if blur else 0.0
        credit = 0.0 if math.isnan(aim) else math.sqrt(max(1 - progress / CREDITED, 0.0))
        surcharge = push + credit * (push >= 0)  # or so much credit would pay for new duties
        heat = Heat(
            usual * hot * (min(COLDEST, hot / 2) / hot) ** progress * (progress < 0.97),
            FIRST_CUT_WEIGHT**blur,
            credit,
            push if push > 0 else -RESTORING * credit,
            usual * surcharge,
            (FIRST_PEAK_SECONDS / int(shape["slot"])) ** blur,
            usual * FIRST_LEFTOVER * LEFTOVER_RISE**progress if progress < 0.9 else math.inf,
            usual * LAST_SHORTFALL * (FIRST_SHORTFALL / LAST_SHORTFALL) ** blur
            if progress < 0.85
            else COLD.shortfall_cost,
        )
        chain.run(heat, batch)
        done += batch
        if (total := chain.total()) < least:
            least, best = total, chain.snapshot()
    chain.restore(best)
    return least


class _DutyCount:
    """Moves seldom empty a duty or fill a new one, so the number of duties is steered from outside."""

    def __init__(self, chain: AnnealingChain, aim: float) -> None:
        self._chain, self._aim, self._stage, self._push = chain, aim, 0, 0.0
        self._wanted: int | None = None
        self._fewest_left = math.inf
        self._seen: list[float] = []

    def push(self, stage: int) -> float:
        """Above 0 it drains the shortest duties; below, it pays for a new one."""
        if math.isnan(self._aim):
            return 0.0
        count, leftovers, elasticity = self._chain.measure_duties()
        self._fewest_left = min(self._fewest_left, leftovers)
        self._seen.append(count * (1 + DUTIES_AN_ELASTICITY * (elasticity - self._aim)))
        if stage // STAGES_AN_AIM > self._stage // STAGES_AN_AIM:
            best, self._seen = float(np.mean(self._seen)), []
            self._wanted = count if abs(best - count) < 0.65 else round(best)
        step, self._stage = PUSH * (stage - self._stage), stage
        # Work that drops out of the duties shows that there are too few, whatever the aim.
        if self._wanted in (None, count) or (leftovers > self._fewest_left and count > (self._wanted or 0)):
            self._push = 0.0
        elif count > (self._wanted or 0):
            self._push = min(max(self._push, 0) + step, MOST_PUSH)
        else:
            self._push = max(min(self._push, 0) - step, -MOST_PULL)
        return self._push
