"""The runs of a grid: which duties of different days are one run, and the search that keeps them whole."""

import math
from dataclasses import replace

import numpy as np

from transit_crew.model.runs import index_runs, is_part_time
from transit_crew.rosters.search.annealing import (
    BATCH,
    MoveBudget,
    improve_pay_and_preferences,
    legal_only,
)
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import DRAW, OFF, ROW, WORKING, Longs, RosterWeights
from transit_crew.rosters.search.kernels.moves import anneal
from transit_crew.rosters.search.kernels.run_moves import anneal_runs

_LINE_TEMPERATURES = (3.0, 0.15)
_OLD_ROTATION_TEMPERATURES = (30.0, 0.15)
_RUN_TEMPERATURES = (0.4, 0.05)
_PAY_A_MINUTE = 1 / 60  # an hour of weekly guarantee or overtime weighs as an hour of change in sign-on
_LEAST_MOVES_A_DUTY = 120  # enough for lines of one run, which a depot needs even from a hurried search


def mark_runs(grid: RosterGrid) -> None:
    """Fill in each duty's `run`, and each day's `family`. Family 0 has the most work: the weekdays."""
    duties, records = [duty for _, duty in grid.duties], grid.data.duties
    records["run"] = np.arange(len(records))  # history has no runs
    records["run"][: len(duties)] = index_runs(duties)
    records["is_part_time"][: len(duties)] = [is_part_time(duty) for duty in duties]
    names = grid.calendar.day_types
    runs = {name: set(records["run"][numbers].tolist()) for name, numbers in _day_types(grid).items()}
    waiting = sorted(runs, key=lambda name: -len(runs[name]) * names.count(name))
    families: dict[str | None, int] = {}
    for number, first in enumerate(waiting):
        for name in waiting[number:] if first not in families else ():
            if 2 * len(runs[name] & runs[first]) >= max(len(runs[name]), len(runs[first])):
                families.setdefault(name, number)
    days = grid.data.days
    days["family"] = np.resize([families.get(name, -1) for name in names], len(days))


def _day_types(grid: RosterGrid) -> dict[str, Longs]:
    names = dict.fromkeys(name for name in grid.calendar.day_types if name is not None)
    return {name: grid.firsts[name] + np.arange(len(grid.work.duties[name])) for name in names}


def duties_of_runs(grid: RosterGrid) -> Longs:
    """By column and run: the duty, or OFF where the run does not work."""
    table = np.full((len(grid.calendar.day_types), len(grid.data.duties)), OFF)
    numbers = _day_types(grid)
    for column, name in enumerate(grid.calendar.day_types):
        if name is not None:
            table[column, grid.data.duties["run"][numbers[name]]] = numbers[name]
    return table


def shape_lines(grid: RosterGrid, fairness: float, budget: MoveBudget) -> float:
    """Turn a legal week into lines of one run each, and the relief lines that these need.

    Then `fairness` of all pay, if any, may be spent on equal hours. Returns the minutes spent.
    """
    grid.rules = grid.rules._replace(makes_lines=True, evens_hours=False, can_hire=grid.work.can_hire)
    weights = legal_only(pay=_PAY_A_MINUTE / grid.rules.span, soft_cost=1.0)
    first = replace(budget, deadline=budget.deadline.share(0.5 if fairness else 1.0))
    least_moves = _LEAST_MOVES_A_DUTY * int(grid.loads(grid.cycle()).sum())
    _cool_with_runs(grid, weights, budget.moves, _LINE_TEMPERATURES, first, least_moves)
    budget.was_cut_short |= first.was_cut_short
    if not fairness:
        return 0.0
    grid.rules, least = grid.rules._replace(evens_hours=True), _weekly_pay(grid)
    weights = weights._replace(most_pay=least + fairness * (grid.totals.pay + least))
    _cool_with_runs(grid, weights, budget.moves, _LINE_TEMPERATURES, budget)
    return max(_weekly_pay(grid) - least, 0.0) / grid.rules.span


def share_work(grid: RosterGrid, fairness: float, budget: MoveBudget) -> float:
    """For dates or a rotation: `improve_pay_and_preferences`, and then whole runs where they cost nothing."""
    rows, duties = grid.rows_with(WORKING), grid.data.duties
    most = duties["pay"].max() * grid.rules.duties_per_week
    # If no week can reach the guarantee, everyone is paid the same, and a swap of runs gains nothing.
    grid.rules = grid.rules._replace(evens_hours=bool((grid.state.rows["guarantee"][rows] <= most).any()))
    if grid.state.rows["is_old"].any():  # a few minutes of pay are no reason to change a posted line
        weights = legal_only(pay=_PAY_A_MINUTE, soft_cost=1.0)
        _cool_with_runs(grid, weights, budget.moves, _OLD_ROTATION_TEMPERATURES, budget)
        return 0.0
    first = replace(budget, deadline=budget.deadline.share(0.8))
    spent = improve_pay_and_preferences(grid, fairness, first)
    budget.was_cut_short |= first.was_cut_short
    weights = legal_only(soft_cost=1.0, most_pay=_weekly_pay(grid))
    _cool_with_runs(grid, weights, budget.moves // 3, _RUN_TEMPERATURES, budget)
    return spent


def _weekly_pay(grid: RosterGrid) -> float:
    return float(grid.state.rows["pay"][grid.rows_with(WORKING)].sum())


def _cool_with_runs(
    grid: RosterGrid,
    weights: RosterWeights,
    moves: int,
    temperatures: tuple[float, float],
    budget: MoveBudget,
    least_moves: int = 0,
) -> None:
    """Anneal with swaps of days and moves of runs in turn. `least_moves` are made even if time is up."""
    rows = grid.rows_with(WORKING)
    if len(rows) < 2:
        return
    grid.set_fair_shares()
    grid.measure(rows)
    table, swaps = duties_of_runs(grid), np.empty((7, 3), np.int64)
    affected, trial = np.empty(14 * grid.rules.span, np.int64), np.empty(14 * grid.rules.span, ROW)
    (hot, cold), seconds = temperatures, budget.deadline.remaining()
    batches, least = (math.ceil(count / BATCH) for count in (max(moves, 8 * BATCH), min(least_moves, moves)))
    done = 0.0
    while done < 1 and not budget.deadline.is_interrupted() and (least or not budget.is_over()):
        # As in `annealing._cool`, the clock steers only a search that is well behind it.
        left = budget.deadline.remaining() / max(seconds, 1e-9) if math.isfinite(seconds) else 1.0
        by_clock = min(1 - 1.5 * left, done + 1 / max(least, 1))
        budget.was_cut_short |= by_clock > done + 1 / batches
        done = max(done + 1 / batches, by_clock)
        temperature = hot * (cold / hot) ** min(done, 1.0)
        draws = budget.rng.random(BATCH * len(DRAW.descr), np.float32).view(DRAW)
        arrays = grid.data, grid.rules, grid.totals, weights, grid.state, rows
        anneal(*arrays, draws[: BATCH // 2], temperature, affected, trial)
        anneal_runs(*arrays, draws[BATCH // 2 :], temperature, affected, trial, table, swaps)
