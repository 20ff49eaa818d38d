"""A day's duties from those of a similar day: as few runs change as 1% more cost allows."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from transit_crew.duties.ga.bound_alone import PartBound, prove_parts
from transit_crew.duties.ga.genetic.evolution import CLOSED_GAP
from transit_crew.duties.ga.recut import legal_duties
from transit_crew.duties.parallel.cores import own_cores
from transit_crew.duties.search import Search, Start
from transit_crew.duties.solve import cut_duties
from transit_crew.model.candidates import Floats
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.duties import Cut
from transit_crew.model.logged import threads_of_call
from transit_crew.model.tasks import Case, Task
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.schema.book import RuleBook

MOST_EXTRA = 0.01  # of what a fresh cut would cost
# Prices of a change, as shares of an average duty. At the last, changing every run is worth `MOST_EXTRA`.
PRICES = (0.1, 0.03, MOST_EXTRA)
RUNS_A_TRIP = 3  # if more change for each trip that differs, a higher price is tried
_FIRM_PRICE = 0.3
_NEW_TASK_RATE = 0.8
_WIDEST_GAP = 0.02  # a wider one is taken for a weak proof, and not for what a fresh cut leaves


def derive_cut(
    case: Case,
    book: RuleBook,
    search: Search,
    deadline: Deadline,
    watcher: Watcher,
    *,
    old: Case,
    usual: Cut,
    runs: Mapping[str, tuple[str, ...]],
) -> Cut:
    """`runs` are the duties of `usual`, the cut of `old`, as task_ids of `case`. The bound is on any cut."""
    engine = RuleEngine(case, book)
    known = legal_duties(engine, list(runs.values()))
    if 2 * len(known.costs) <= len(runs):  # too little fits to be worth keeping, but for the run numbers
        return cut_duties(case, book, search, deadline, watcher, start=Start(runs))
    average = float(known.costs.mean())

    def cut_at(price: float, share: float) -> Cut:
        start = Start(runs, change_cost=price * average)
        return cut_duties(case, book, search, deadline.share(share), watcher, start=start)

    threads = own_cores(search.jobs).count
    with threads_of_call(1) as beside:
        share = deadline.share(0.8 if threads > 1 else 0.5)
        proving = beside.submit(
            prove_parts, engine, known, _carried_prices(old, usual, case), search.seed, share
        )
        if threads == 1:
            proving.result()
        cuts = [cut_at(PRICES[0], 0.6)]
        parts = proving.result()
    relaxed = sum(part.relaxation for part in parts) if not cuts[0].leftovers else 0.0
    fresh = max(_bound(case, parts, cuts[0]), relaxed) * (1 + min(usual.gap or 0, _WIDEST_GAP))
    is_proven = all(part.relaxation for part in parts)
    most_changes = RUNS_A_TRIP * _differing_trips(old, case)
    if 0 < most_changes < _changed_runs(usual, cuts[0]) and not deadline.is_interrupted():
        deadline.stretch_to(cuts[0].statistics.get("seconds", 0))
        firmer = cut_at(_FIRM_PRICE, 0.7)
        if _changed_runs(usual, firmer) <= most_changes:
            cuts.insert(0, firmer)
    for price in PRICES[1:]:
        is_dear = is_proven and cuts[-1].cost > (1 + MOST_EXTRA) * fresh
        if deadline.is_interrupted() or not (is_dear or _shortfall(cuts[-1]) > _shortfall(usual)):
            break
        deadline.stretch_to(cuts[0].statistics.get("seconds", 0))
        cuts.append(cut_at(price, 1 if price == PRICES[-1] else 0.7))
    best = min(cuts, key=lambda cut: (_shortfall(cut), cut.cost))
    # The best that was found has paid for its changes too, so it is allowed half of the extra.
    most = max((1 + MOST_EXTRA) * fresh, (1 + MOST_EXTRA / 2) * best.cost)
    cut = next(cut for cut in cuts if _shortfall(cut) == _shortfall(best) and cut.cost <= most)
    return _with_bound(case, parts, cut, deadline)


def prove_like(case: Case, book: RuleBook, cut: Cut, seed: int, deadline: Deadline, *, old: Case) -> Cut:
    """The cut with a bound for `case`. Its prices proved one for `old`, which is much alike."""
    engine = RuleEngine(case, book)
    known = legal_duties(engine, [duty.task_ids for duty in cut.duties])
    parts = prove_parts(engine, known, _carried_prices(old, cut, case), seed, deadline)
    return replace(
        _with_bound(case, parts, cut, deadline),
        history=(*cut.history, (round(deadline.elapsed(), 3), cut.cost)),
    )


def _with_bound(case: Case, parts: list[PartBound], cut: Cut, deadline: Deadline) -> Cut:
    bound = _bound(case, parts, cut)
    is_least = abs(cut.cost - bound) <= 1e-9 * cut.cost
    is_open = not is_least and (
        cut.stopped == "optimal" or (cut.stopped == "gap closed" and cut.cost > (1 + CLOSED_GAP) * bound)
    )
    return replace(
        cut,
        lower_bound=cut.cost if is_least else bound,
        stopped="no progress" if is_open else cut.stopped,
        history=((round(deadline.elapsed(), 3), cut.cost),),
    )


def _outline(task: Task) -> tuple[int, int, str, str, str]:
    return task.start, task.end, task.start_place, task.end_place, task.depot


def _differing_trips(old: Case, case: Case) -> int:
    before, now = (
        Counter((leg.route, leg.start, leg.end) for block in day.blocks for leg in block.legs if leg.trip_id)
        for day in (old, case)
    )
    return (before - now).total() + (now - before).total()


def _changed_runs(usual: Cut, cut: Cut) -> int:
    before, now = ({d.duty_id: [*map(_outline, d.tasks)] for d in day.duties} for day in (usual, cut))
    return sum(before.get(run) != now.get(run) for run in before | now)


def _carried_prices(old: Case, usual: Cut, case: Case) -> Floats:
    """A task that is new gets somewhat less than the average rate."""

    rate = _NEW_TASK_RATE * sum(usual.prices.values()) / max(sum(t.end - t.start for t in old.tasks), 1)
    prices: dict[Hashable, list[float]] = defaultdict(list)
    for task in reversed(old.tasks):
        prices[_outline(task)].append(usual.prices.get(task.task_id, 0.0))
    return np.array([(prices[_outline(t)] or [rate * (t.end - t.start)]).pop() for t in case.tasks])


def _shortfall(cut: Cut) -> tuple[int, int]:
    return len(cut.leftovers), len(cut.unmet)


def _bound(case: Case, parts: list[PartBound], cut: Cut) -> float:
    is_covered = np.ones(len(case.tasks), np.bool_)
    is_covered[[case.index[left.task_id] for left in cut.leftovers]] = False
    return sum(part.of(is_covered, is_unmet=bool(cut.unmet)) for part in parts)
