"""The search of one grid, aim by aim: cover, drivers, weekly pay, then preferences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.rosters.search.days_off import fill_by_weeks
from transit_crew.rosters.search.first_fit import drop_empty_rows, fill, hire_with_work, make_legal
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import (
    DRAW,
    DUMMY,
    IDLE,
    ROW,
    UNWORKABLE,
    WORKING,
    Longs,
    RosterWeights,
)
from transit_crew.rosters.search.kernels.moves import anneal
from transit_crew.rosters.search.patterns.laying import RotationPatterns

BATCH = 8192  # moves between looks at the clock
HARD = 1e12
REPAIR_TEMPERATURES = (0.05, 0.1, 0.07, 0.14)
MORE_DRIVERS = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4)  # tried in turn, where minima leave duties open
PATTERN_WEIGHTS = (0.04, 0.015, 0.004)  # of soft cost, so that a repair keeps what it can of a pattern
MOVES_PER_DUTY = 2500
LEAST_MOVES_PER_DUTY = 40  # for fair shares even when time is up: they take about as long as the check
MOST_DAYS_JUDGED = 4e8  # over all moves of a roster: about in proportion to the time that they take


@dataclass
class MoveBudget:
    """How long a grid is searched. It is counted in moves, so that a seed gives the same roster anywhere."""

    rng: np.random.Generator
    deadline: Deadline
    moves: int  # for preferences; the other aims get parts or multiples of it
    patience: int  # moves without progress before a repair gives up
    was_cut_short: bool = False

    def is_over(self, deadline: Deadline | None = None) -> bool:
        is_over = (deadline or self.deadline).is_over()
        self.was_cut_short |= is_over
        return is_over


def plan_budget(
    grid: RosterGrid, share: float, factor: float, rng: np.random.Generator, deadline: Deadline
) -> MoveBudget:
    """`share` is this grid's part of the whole roster."""
    num_duties = int((grid.state.owners != UNWORKABLE).sum())
    days_judged = 7 + len(grid.state.sequence) * (grid.rules.span if grid.rotates else 1)
    moves = min(MOVES_PER_DUTY * num_duties, share * MOST_DAYS_JUDGED / days_judged)
    patience = min(60_000 + 100 * num_duties, max(moves / 4, 4 * BATCH), 2000 * num_duties)
    if grid.rotates and grid.holds_minima:
        moves /= 5  # few moves can legally change the pattern, and the duties within it settle soon
    return MoveBudget(rng, deadline, int(factor * moves), int(factor * patience))


def minimise_drivers(grid: RosterGrid, bound: int, budget: MoveBudget) -> None:
    """Cover all that can be covered, with the fewest drivers. The grid is legal after every step."""
    if grid.rotates and grid.book.shapes_rota and not budget.is_over():
        _minimise_by_patterns(grid, bound, budget)
    else:
        _minimise_by_annealing(grid, bound, budget)


def _minimise_by_patterns(grid: RosterGrid, bound: int, budget: MoveBudget) -> None:
    """A pattern knows hours and rests only roughly, so annealing may do with fewer lines."""
    patterns, deadline = RotationPatterns(grid, budget.rng), budget.deadline.share(0.6)
    empty, best = grid.save(), grid.save()
    least = grid.staffing()
    fewest = patterns.fewest_lines(deadline)
    for lines in [] if fewest is None else _numbers_of_lines(grid, max(fewest, bound)):
        if patterns.lay(lines, deadline):
            # Minima hold a pattern by themselves, and soft cost would only hinder its repair.
            _anneal_until_legal(grid, [0.0] if grid.holds_minima else PATTERN_WEIGHTS, budget, deadline)
            if grid.staffing() < least:
                best, least = grid.save(), grid.staffing()
        if not least.open_duties or budget.is_over(deadline):
            break
    if least.open_duties or (least.drivers > bound and not grid.holds_minima):
        grid.restore(empty)
        _minimise_by_annealing(grid, bound, budget)
        if grid.staffing() < least:
            return
    grid.restore(best)


def _numbers_of_lines(grid: RosterGrid, fewest: int) -> list[int]:
    """Paid drivers get lines where the work pays their guarantees. Under minima none can be added later."""
    pay = sum(grid.data.duties["pay"][grid.workable_duties(column)].sum() for column in grid.columns)
    paid = sum(bool(grid.guarantee if d.weekly_hours is None else d.weekly_hours) for d in grid.work.staff)
    payroll = [paid] if grid.holds_minima and paid > fewest and pay > fewest * grid.guarantee else []
    return payroll + sorted({fewest + max(round(s * fewest), n) for n, s in enumerate(MORE_DRIVERS[:4])})


def _minimise_by_annealing(grid: RosterGrid, bound: int, budget: MoveBudget) -> None:
    if grid.holds_minima:
        sooner = replace(budget, deadline=budget.deadline.share(0.4))
        with grid.without_minima():
            _minimise_by_annealing(grid, bound, sooner)
        budget.was_cut_short |= sooner.was_cut_short
        _meet_minima(grid, budget, budget.deadline.share(0.8))
        return
    grid.set_status(grid.candidates(bound)[:bound], WORKING)
    fill_by_weeks(grid, grid.cycle())
    fill(grid, may_hire=True)
    deadline = budget.deadline.share(0.85)
    call_on_named_drivers(grid, budget, deadline)
    if grid.calendar.dates and len(grid.payroll()) == len(grid.work.drivers) > 0 and not grid.count_open():
        bound = len(grid.work.drivers)  # all are paid, so nothing is saved by using fewer
    too_few, retries = max(bound - grid.count_open(), 1) - 1, 2
    target = too_few + 1
    while (drivers := len(grid.rows_with(WORKING))) > max(bound - grid.count_open(), 1):
        if budget.is_over(deadline):
            break
        if drivers - 1 <= too_few and (retries := retries - 1) < 0:
            break
        if not _try_with(grid, min(target, drivers - 1), budget, deadline):
            too_few = target
        target = (too_few + len(grid.rows_with(WORKING)) + 1) // 2
    drop_empty_rows(grid)


def call_on_named_drivers(grid: RosterGrid, budget: MoveBudget, deadline: Deadline) -> None:
    """While duties are open, call on every named driver."""
    if grid.count_open() and not grid.work.can_hire and not budget.is_over(deadline):
        _try_with(grid, len(grid.work.drivers), budget, deadline)


def _try_with(grid: RosterGrid, drivers: int, budget: MoveBudget, deadline: Deadline) -> bool:
    """Look for a roster with so many drivers. The grid is left with the better of that and what it had."""
    saved, before = grid.save(), grid.staffing()
    rows = grid.rows_with(WORKING)
    if drivers < len(rows):
        worth = (1 + grid.loads(rows)) * grid.capacity(rows) * budget.rng.uniform(1, 1.5, len(rows))
        grid.dismiss(rows[np.argsort(worth, kind="stable")[: len(rows) - drivers]])
        make_legal(grid)
    else:
        grid.set_status(grid.candidates(0)[: drivers - len(rows)], WORKING)
    fill(grid, may_hire=False)
    repair(grid, budget, deadline)
    if (after := grid.staffing()) > before:
        grid.state = saved
    return after <= before._replace(drivers=drivers)


def repair(grid: RosterGrid, budget: MoveBudget, deadline: Deadline) -> None:
    """Work the open duties in, letting rules be broken on the way. What is left over goes to new drivers."""
    if grid.count_open() and grid.holds_minima:
        saved, before = grid.save(), grid.staffing()
        with grid.without_minima():
            fill(grid, may_hire=False)
            repair(grid, budget, deadline.share(0.3))
        _meet_minima(grid, budget, deadline)
        if grid.staffing() > before:
            grid.restore(saved)
        return
    if grid.count_open() and not budget.is_over(deadline):
        _anneal_until_legal(grid, [0.1 if grid.rules.keeps_to_lines else 0.0], budget, deadline)
    fill(grid, may_hire=True)
    drop_empty_rows(grid)


def _meet_minima(grid: RosterGrid, budget: MoveBudget, deadline: Deadline) -> None:
    """From a grid that is legal but for its minima. A new driver needs several duties at once."""
    drivers, outcomes = len(grid.rows_with(WORKING)), []
    start = grid.save()
    for attempt, share in enumerate(MORE_DRIVERS):
        more = max(math.ceil(share * drivers), attempt)
        grid.restore(start)
        hire_with_work(grid, more, budget.rng)
        _anneal_until_legal(grid, [0.1, 0.02] if grid.rules.keeps_to_lines else [0.0], budget, deadline)
        fill(grid, may_hire=not grid.rotates)
        drop_empty_rows(grid)
        outcomes.append((grid.staffing(), attempt, grid.save()))
        is_in_vain = attempt - min(outcomes)[1] >= 3 or (more and not len(grid.candidates(1)))
        if not grid.count_open() or budget.is_over(deadline) or is_in_vain:
            break
    grid.restore(min(outcomes)[2])


def _anneal_until_legal(
    grid: RosterGrid, soft_costs: Sequence[float], budget: MoveBudget, deadline: Deadline
) -> None:
    """From any grid, with each weight of soft cost in turn. What is still illegal in the end is opened."""
    grid.set_fair_shares()
    # With a dummy driver at hand, a rotation would open duties before it had tried to exchange them.
    if grid.count_open() or not grid.rotates:
        grid.add_dummy_drivers()
    rows = np.flatnonzero(grid.state.rows["status"] != IDLE)
    for soft_cost in soft_costs:
        weights = RosterWeights(
            penalty=1.0, open_duty=0.8, pay=0.0, soft_cost=soft_cost, most_pay=math.inf, is_repair=True
        )
        least = float(grid.measure(rows, weights.open_duty)["penalty"].sum())
        batch = idle = 0
        while least > 1e-6 and idle < budget.patience and not budget.is_over(deadline):
            if batch * BATCH > 10 * budget.patience:
                break
            temperature = REPAIR_TEMPERATURES[batch % len(REPAIR_TEMPERATURES)]
            reached = _anneal(grid, weights, rows, temperature, budget)
            idle = 0 if reached < least - 0.1 else idle + BATCH
            least, batch = min(least, reached), batch + 1
    if least > 1e-6:
        # Let an open duty be cheaper than any penalty, so that as few as possible are opened.
        weights = weights._replace(open_duty=0.4)
        if not len(grid.rows_with(DUMMY)):
            grid.add_dummy_drivers()
            rows = np.flatnonzero(grid.state.rows["status"] != IDLE)
        grid.measure(grid.rows_with(DUMMY), weights.open_duty)
        _cool(grid, weights, rows, budget.patience // 3, (0.04, 0.01), budget, deadline)
    make_legal(grid)
    fill(grid, may_hire=False)


def improve_pay_and_preferences(grid: RosterGrid, fairness: float, budget: MoveBudget) -> float:
    """Lower the weekly pay, then spend up to `fairness` of all pay on preferences. Returns those minutes."""
    rows = grid.rows_with(WORKING)
    if len(rows) < 2:
        return 0.0
    grid.set_fair_shares()
    least = float(grid.measure(rows)["pay"].sum())
    if least > 0 and not grid.rules.keeps_to_lines:
        saved = grid.save()
        weights = legal_only(pay=1.0, soft_cost=0.5 if grid.rules.has_rota_preferences else 0.05)
        _cool(grid, weights, rows, budget.moves // 3, (2.0, 0.1), budget, budget.deadline.share(0.25))
        if grid.state.rows["pay"][rows].sum() > least:
            grid.state = saved
        least = float(grid.state.rows["pay"][rows].sum())
    if grid.rules.keeps_to_lines:
        weights = legal_only(soft_cost=1.0)
        hot, cold = 0.06, 0.002
    else:
        most_pay = least + fairness * (grid.totals.pay + least)
        weights = legal_only(pay=0.01, soft_cost=1.0, most_pay=most_pay)
        hot, cold = 1.0, 0.05
    made = _cool(grid, weights, rows, budget.moves, (hot, cold), budget, budget.deadline)
    for _ in range(made, min(LEAST_MOVES_PER_DUTY * int(grid.loads(rows).sum()), budget.moves), BATCH):
        if not budget.deadline.is_interrupted():
            _anneal(grid, weights, rows, cold, budget)
    return max(float(grid.state.rows["pay"][rows].sum()) - least, 0.0) / grid.rules.span


def legal_only(*, pay: float = 0.0, soft_cost: float, most_pay: float = math.inf) -> RosterWeights:
    return RosterWeights(HARD, 0.0, pay, soft_cost, most_pay, is_repair=False)


def _cool(
    grid: RosterGrid,
    weights: RosterWeights,
    rows: Longs,
    moves: int,
    temperatures: tuple[float, float],
    budget: MoveBudget,
    deadline: Deadline,
) -> int:
    """Anneal from one temperature to the other, faster if the time would run out. Returns the moves made."""
    hot, cold = temperatures
    batches = max(math.ceil(moves / BATCH), 4)
    seconds = deadline.remaining()
    for batch in range(batches):
        if budget.is_over(deadline):
            return batch * BATCH
        done = (batch + 1) / batches
        if math.isfinite(seconds):
            # The clock steers only a search that is well behind it, so a generous limit changes nothing.
            by_clock = 1 - 1.5 * deadline.remaining() / max(seconds, 1e-9)
            budget.was_cut_short |= by_clock > done
            done = max(done, by_clock)
        _anneal(grid, weights, rows, hot * (cold / hot) ** done, budget)
    return batches * BATCH


def _anneal(
    grid: RosterGrid, weights: RosterWeights, rows: Longs, temperature: float, budget: MoveBudget
) -> float:
    draws = budget.rng.random(BATCH * len(DRAW.descr), np.float32).view(DRAW)
    affected, trial = np.empty(2 * grid.rules.span, np.int64), np.empty(2 * grid.rules.span, ROW)
    return anneal(
        grid.data, grid.rules, grid.totals, weights, grid.state, rows, draws, temperature, affected, trial
    )
