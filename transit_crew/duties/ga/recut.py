"""Cutting again from existing duties: some are locked, and changing any other has a price."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from transit_crew.duties.ga.relaxation.pool import within
from transit_crew.duties.ga.rounding.schedule import uncovered
from transit_crew.duties.ga.solve import solve
from transit_crew.duties.search import Search, Selection, Start
from transit_crew.model.candidates import Candidates, list_duties, make_candidates, take
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.errors import InputError
from transit_crew.rules.generation.engine import RuleEngine


def recut(
    engine: RuleEngine, start: Start, search: Search, deadline: Deadline, watcher: Watcher
) -> Selection:
    locked = _costed(engine, [tasks for run, tasks in start.duties.items() if run in start.locked])
    if np.isinf(locked.costs).any() or len(set(locked.tasks.tolist())) < len(locked.tasks):
        raise InputError("Locked duties must be legal, and share no work.")
    free = uncovered(locked)
    free = free[~np.isin(free, [engine.case.index[task_id] for task_id in start.left_out])]
    if not len(free):
        return Selection(list_duties(locked), stopped="optimal")
    existing = within(legal_duties(engine, list(start.duties.values())), free)[0]
    need = engine.arrays.cut_rows["need"] - engine.cut_weights(locked).sum(axis=0)
    rest = engine.part(free, need).surcharged(start.change_cost)
    if start.pieces:
        rest = rest.with_follow_ons(_follow_ons(start, [engine.case.tasks[task].task_id for task in free]))
    locked_cost = float(locked.costs.sum())

    def watch(progress: Progress) -> None:
        watcher(progress if progress.cost is None else replace(progress, cost=locked_cost + progress.cost))

    # A bound on cuts that keep the locks, or that pay for changes, is no bound on what a cut can cost.
    is_bounded = not (start.locked or start.change_cost or start.left_out or start.pieces)
    selection = solve(rest, search, deadline, watch, existing, is_bounded=is_bounded)
    return replace(
        selection,
        duties=[*list_duties(locked), *(tuple(free[list(duty)].tolist()) for duty in selection.duties)],
        history=tuple((seconds, locked_cost + cost) for seconds, cost in selection.history),
    )


def _follow_ons(start: Start, free: list[str]) -> NDArray[np.int32]:
    """For each free task, the position among them of the next task of its piece, or -1."""
    position = {task_id: number for number, task_id in enumerate(free)}
    following = {a: b for piece in start.pieces for a, b in pairwise(piece)}
    return np.array([position.get(following.get(task_id, ""), -1) for task_id in free], np.int32)


def legal_duties(engine: RuleEngine, duties: list[tuple[str, ...]]) -> Candidates:
    costed = _costed(engine, duties)
    return take(costed, np.isfinite(costed.costs))


def _costed(engine: RuleEngine, duties: list[tuple[str, ...]]) -> Candidates:
    index = engine.case.index
    listed = [sorted({index[task_id] for task_id in tasks}) for tasks in duties if tasks]
    candidates = make_candidates(engine.num_tasks, listed)
    return candidates._replace(costs=engine.costs(candidates))
