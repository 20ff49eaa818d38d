"""From a day's separate blocks and duties to joint ones. Every result has passed both checkers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from transit_crew.duties.derived import PRICES, derive_cut, prove_like
from transit_crew.duties.numbering import with_run_numbers
from transit_crew.duties.search import Search, Start
from transit_crew.duties.solve import cut_duties, number_duties
from transit_crew.joint.blocks import make_blocks
from transit_crew.joint.bound import bound_total
from transit_crew.joint.layout import Layout, Runs, lay_runs, read_layout
from transit_crew.joint.search import Effort, improve_layout
from transit_crew.joint.setting import DaySetting
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.duties import Cut
from transit_crew.model.families import same_trips
from transit_crew.model.vehicle_costs import cost_together
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.rules.checking.checker import check_cut
from transit_crew.vehicles.derived import usual_vehicles

ANNEALING_SHARE = 0.84  # of the time; the rest is for cutting the new blocks, and proving the cut
MENDING = 0.005  # the temperature where change has a price: a run that has changed seldom changes back
QUICK_BOUND = 500  # trips: so few get their bound even when time is up
REPAIRING = Effort(rounds=1, steps=500, hot=0.004)
REPAIRING_SHARE = 0.3
LEAST_GAIN = 2e-4  # of the duties' cost: less is not worth proving the bound again
MOST_LOST_PROOF = 0.01  # a gap that widens by more, for want of time, outweighs so small a gain


@dataclass(frozen=True)
class PlannedDay:
    blocks: VehicleDay
    cut: Cut

    @property
    def runs(self) -> Runs:
        return {duty.duty_id: duty.task_ids for duty in self.cut.duties}


def optimise_day(
    setting: DaySetting,
    cut: Cut,
    search: Search,
    deadline: Deadline,
    watcher: Watcher,
    *,
    start: Start | None = None,
    like: PlannedDay | None = None,
) -> PlannedDay:
    """`cut` is of the separate blocks, and was made from `start`. A similar day follows its `like`."""
    operation, book, separate = setting.operation, setting.book, PlannedDay(setting.separate, cut)
    before, layout = _figures(setting, separate), read_layout(operation, separate.blocks, separate.runs)
    rounds = None if search.generations is None else search.generations + 1
    effort, usual = Effort(rounds), None
    if like:
        ids = same_trips(like.blocks, setting.day)
        layout = read_layout(operation, like.blocks, like.runs).on_day(ids)
        usual = usual_vehicles(operation, setting.day, like.blocks)
        price = PRICES[0] * like.cut.cost / max(len(like.cut.duties), 1)
        effort = replace(effort, hot=MENDING, change_cost=price, usual=like.runs.keys())
    elif start:
        same = {run for run, tasks in separate.runs.items() if start.duties.get(run) == tasks}
        hot = MENDING if start.change_cost else effort.hot
        effort = replace(effort, hot=hot, change_cost=start.change_cost, usual=same)
        usual = usual_vehicles(operation, setting.day, separate.blocks)

    def report(gain: float) -> None:
        watcher(Progress("blocks and duties", None if like else max(before["total"] - gain, 0.0) or None))

    def cut_again(blocks: VehicleDay, runs: Runs, time: Deadline) -> PlannedDay:
        if like:
            made = derive_cut(
                blocks.case, book, search, time, watcher, old=like.blocks.case, usual=like.cut, runs=runs
            )
            return PlannedDay(blocks, made)
        begin = replace(start, duties=dict.fromkeys(start.duties, ()) | dict(runs)) if start else Start(runs)
        made = cut_duties(blocks.case, book, search, time, watcher, start=begin)
        return PlannedDay(blocks, made if start else _in_order(made, blocks))

    bound, found, best, rank = None, None, separate, partial(_rank, setting)
    if not deadline.is_over() or len(setting.day.trips) <= QUICK_BOUND:
        bound = bound_total(setting)
    if not deadline.is_over():
        found = improve_layout(setting, layout, effort, search.seed, deadline.share(ANNEALING_SHARE), report)
    if found and (blocks := make_blocks(setting, found, usual)):
        runs = _inherit(setting, blocks, found, layout, start.duties if start else like.runs if like else ())
        is_clean = check_cut(blocks.case, book, _positions(blocks, runs)).is_clean
        joint = cut_again(blocks, runs, deadline.share(1 if is_clean else 0.7))
        best = min(separate, joint, key=rank)
    if best is separate and not like and not deadline.is_over() and cut.stopped == "time limit":
        best = min(cut_again(separate.blocks, separate.runs, deadline), separate, key=rank)
    figures = {"separate": before | {"gap": cut.gap}, "total_lower_bound": bound}
    return replace(best, blocks=replace(best.blocks, figures={**best.blocks.figures, **figures}))


def repair_day(setting: DaySetting, cut: Cut, seed: int, deadline: Deadline) -> PlannedDay | None:
    """Pair the buses anew where they stand, if that makes the duties cheaper. No deadhead changes."""
    separate = PlannedDay(setting.separate, cut)
    layout = read_layout(setting.operation, separate.blocks, separate.runs)
    found = improve_layout(setting, layout, REPAIRING, seed, deadline.share(REPAIRING_SHARE), lambda _: None)
    if not (found and (blocks := make_blocks(setting, found))):
        return None
    runs = _positions(blocks, lay_runs(blocks.case, found.drivers))
    verdict = check_cut(blocks.case, setting.book, number_duties(blocks.case, list(runs.values())))
    is_sound = not (verdict.violations or len(verdict.unmet) > len(cut.unmet))
    is_whole = set(verdict.uncovered) == {left.task_id for left in cut.leftovers}
    has_no_more = all(blocks.figures[key] <= separate.blocks.figures[key] for key in ("vehicles", "dead_km"))
    has_no_more &= blocks.moved == separate.blocks.moved
    if not (is_sound and is_whole and has_no_more and verdict.cost < (1 - LEAST_GAIN) * cut.cost):
        return None
    better = replace(cut, duties=verdict.duties, cost=verdict.cost, unmet=verdict.unmet)
    better = prove_like(blocks.case, setting.book, better, seed, deadline, old=separate.blocks.case)
    is_proven = better.gap is not None and better.gap <= (cut.gap or 0) + MOST_LOST_PROOF
    return PlannedDay(blocks, better) if is_proven else None


def _positions(blocks: VehicleDay, runs: Runs) -> dict[str, tuple[int, ...]]:
    return {run: tuple(blocks.case.index[task] for task in tasks) for run, tasks in runs.items() if tasks}


def _inherit(
    setting: DaySetting, blocks: VehicleDay, found: Layout, old: Layout, taken: Iterable[str]
) -> Runs:
    """The duties of `found`, each with the number of the old one that it is most like."""
    case, nothing = blocks.case, dict.fromkeys([*taken, *old.drivers.values()], ())
    start = Start(nothing | lay_runs(case, old.drivers), setting.locked_runs)
    named = number_duties(case, list(_positions(blocks, lay_runs(case, found.drivers)).values()), start)
    return nothing | {run: tuple(case.tasks[task].task_id for task in tasks) for run, tasks in named.items()}


def _in_order(cut: Cut, blocks: VehicleDay) -> Cut:
    """Numbered as a fresh cut is."""
    old = {tasks: run for run, tasks in _positions(blocks, PlannedDay(blocks, cut).runs).items()}
    return with_run_numbers(
        cut, {old[tasks]: run for run, tasks in number_duties(blocks.case, list(old)).items()}
    )


def _figures(setting: DaySetting, day: PlannedDay) -> dict[str, Any]:
    return cost_together(setting.operation.settings.model_dump(), day.blocks.blocks, day.cut)


def _rank(setting: DaySetting, day: PlannedDay) -> tuple[float, ...]:
    """Covering the work comes first, and then keeping the limits on the whole cut."""
    case = day.blocks.case
    left = (case.tasks[case.index[each.task_id]] for each in day.cut.leftovers)
    lost = sum(min(leg.end, t.end) - max(leg.start, t.start) for t in left for leg in case.trips_of(t))
    return lost, len(day.cut.leftovers), len(day.cut.unmet), _figures(setting, day)["total"]
