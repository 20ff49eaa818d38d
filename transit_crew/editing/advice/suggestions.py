"""The cheapest legal ways to place some work, or to mend an illegal duty, with one move or swap."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, islice

from transit_crew.editing.advice.trials import CostChange, Positions, Trials, exchanged
from transit_crew.editing.names import find_duty
from transit_crew.edits import Edit, MoveWork, NewDuty, SwapWork
from transit_crew.model.clock import format_time
from transit_crew.model.pieces import tasks_by_piece
from transit_crew.model.plans import Plan

_MOST = 5
_CUTS_TRIED = 3  # of each piece's heads, and of its tails: the shortest whose loss mends the duty


@dataclass(frozen=True)
class Suggestion:
    text: str
    cost: float  # the change in it, as in `CostChange`
    pay: float
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class _Mend:
    work: Positions
    taker: str | None  # None: a new duty
    back: Positions  # what the taker gives up
    change: CostChange


def suggest(
    plan: Plan, day_name: str, *, task_ids: Iterable[str] = (), duty_id: str | None = None
) -> list[Suggestion]:
    """The best first, and one for each other duty. Each leaves every duty that it touches legal."""
    trials = Trials(plan, day_name)
    if duty_id is None:
        parts = [trials.find(task_ids)]
    else:
        parts = list(dict.fromkeys(_parts_to_lose(trials, find_duty(trials.day, duty_id).duty_id)))
    ranked = sorted(
        (mend for work in parts for mend in _mends(trials, work)),
        key=lambda mend: (_left_open(trials, mend), round(mend.change.cost, 6), len(mend.work + mend.back)),
    )
    best: dict[str | None, _Mend] = {}
    for mend in ranked:
        best.setdefault(mend.taker, mend)
    return [_describe(trials, mend) for mend in islice(best.values(), _MOST)]


def _pieces(trials: Trials, duty_id: str) -> list[Positions]:
    pieces = tasks_by_piece(trials.duties[duty_id], trials.case)
    return [tuple(trials.case.index[task.task_id] for task in piece) for piece in pieces]


def _whole_parts(trials: Trials, duty_id: str) -> Iterator[Positions]:
    """Each piece, and all that comes before or after a change of piece."""
    own, pieces = trials.work[duty_id], _pieces(trials, duty_id)
    yield from pieces
    for piece in pieces[1:]:
        if at := own.index(piece[0]):
            yield from (own[:at], own[at:])


def _parts_to_lose(trials: Trials, duty_id: str) -> Iterator[Positions]:
    own = trials.work[duty_id]
    yield from _whole_parts(trials, duty_id)
    for piece in _pieces(trials, duty_id):
        sizes = range(1, len(piece))
        for ends in ([piece[:size] for size in sizes], [piece[-size:] for size in sizes]):
            free = (end for end in ends if not trials.parts_locked_piece(end))
            yield from islice((end for end in free if trials.legal(exchanged(own, end))), _CUTS_TRIED)


def _mends(trials: Trials, work: Positions) -> Iterator[_Mend]:
    givers = trials.holders(work)
    if trials.parts_locked_piece(work) or not trials.day.locks.duties.isdisjoint(givers):
        return
    old = [trials.duties[name] for name in givers]
    rests = [exchanged(trials.work[name], work) for name in givers]
    is_whole_duty = [trials.work[name] for name in givers] == [work]
    if not is_whole_duty and (new := trials.legal(*rests, work)):
        yield _Mend(work, None, (), CostChange.between(old, new))
    can_swap = not givers or (len(givers) == 1 and set(work) <= set(trials.work[givers[0]]))
    for taker in trials.unlocked:
        if taker in givers:
            continue
        own = trials.work[taker]
        for back in [(), *(_parts_to_return(trials, taker, work) if can_swap else ())]:
            if (is_whole_duty and back == own) or trials.parts_locked_piece(back):
                continue
            if back and not givers and _length(trials, back) >= _length(trials, work):
                continue
            kept = (exchanged(rest, (), back) for rest in rests)
            if new := trials.legal(*kept, exchanged(own, back, work)):
                yield _Mend(work, taker, back, CostChange.between([*old, trials.duties[taker]], new))


def _parts_to_return(trials: Trials, taker: str, work: Positions) -> list[Positions]:
    """Those that make room for the work."""
    tasks = trials.case.tasks
    start, end = tasks[work[0]].start, tasks[work[-1]].end
    clash = tuple(p for p in trials.work[taker] if tasks[p].start < end and start < tasks[p].end)
    parts = dict.fromkeys([clash, *_whole_parts(trials, taker)])
    return [part for part in parts if part and set(clash).issubset(part)]


def _length(trials: Trials, work: Positions) -> int:
    return sum(trials.case.tasks[p].end - trials.case.tasks[p].start for p in work)


def _left_open(trials: Trials, mend: _Mend) -> int:
    """Work that nobody does costs nothing, so cost alone would put such swaps first."""
    return _length(trials, mend.back) if mend.back and not trials.holders(mend.work) else 0


def _name(trials: Trials, work: Positions) -> str:
    spells = [list(run) for _, run in groupby((trials.case.tasks[p] for p in work), lambda t: t.block_id)]
    return " and ".join(
        f"{format_time(run[0].start)}-{format_time(run[-1].end)} on block {run[0].block_id}" for run in spells
    )


def _describe(trials: Trials, mend: _Mend) -> Suggestion:
    work, name, day = trials.task_ids(mend.work), _name(trials, mend.work), trials.day.name
    edit: Edit
    if mend.taker is None:
        text, edit = f"Make a new duty of {name}.", NewDuty(work, day=day)
    elif not mend.back:
        text, edit = f"Give {name} to duty {mend.taker}.", MoveWork(work, mend.taker, day=day)
    else:
        back, edit = _name(trials, mend.back), SwapWork(work, trials.task_ids(mend.back), day=day)
        text = f"Swap {name} for duty {mend.taker}'s {back}."
        if not trials.holders(mend.work):
            text = f"Give {name} to duty {mend.taker}, and leave its {back} open."
    return Suggestion(text, mend.change.cost, mend.change.pay, (edit,))
