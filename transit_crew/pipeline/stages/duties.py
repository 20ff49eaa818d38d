"""The duty stage, for one case or for each day type of a plan."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from transit_crew.adapters.matching.runs import carry_over
from transit_crew.duties.derived import derive_cut
from transit_crew.duties.parallel.cores import Cores, own_cores
from transit_crew.duties.parallel.placement import placing
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties, find_method
from transit_crew.model.deadline import Deadline, Progress, Watcher
from transit_crew.model.duties import Cut
from transit_crew.model.tasks import Case
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.project.steering import Steering, steer
from transit_crew.pipeline.stages.recut import Recut
from transit_crew.rules.schema.book import RuleBook

# With no limit from the user, the searches of a plan together take this long, unless one needs more.
_USUAL_SECONDS = 1.0
_USUAL_SECONDS_A_TASK = 0.0012
_USUAL_SLACK = 4  # times that, at the most

_DERIVED_SHARE = 0.6  # of the time of a fresh cut; the rest goes to the day that it is derived from
_LEAST_SIZE = 100  # tasks: a smaller day gets as much of the time as one of this size

# Given a day's name, the way to cut it and its time: the cut, and any days that have new blocks with it.
Reviser = Callable[[str, Callable[[Deadline], Cut], Deadline], tuple[Cut, Mapping[str, Case]]]


def prepare_search(project: Project, steering: Steering | None = None) -> Search:
    """Refuses an unknown method, or an unreadable settings file, before any work is done."""
    find_method(project.method)
    return steer(project.search(), project.settings, steering)


def usual_seconds(cases: Sequence[Case], search: Search, deadline: Deadline) -> float:
    """The time that suits a plan of this size; infinite if the user has said when to stop."""
    if search.generations is not None or math.isfinite(deadline.remaining()):
        return math.inf
    return _USUAL_SECONDS + _USUAL_SECONDS_A_TASK * sum(len(case.tasks) for case in cases)


def usual_time(cases: Sequence[Case], search: Search, deadline: Deadline, times: float = 1) -> Deadline:
    """The user's deadline if there is one. Otherwise our own, which gives way to a day that proves hard."""
    seconds = usual_seconds(cases, search, deadline)
    return (
        deadline.soft(times * seconds, slack=_USUAL_SLACK * seconds) if math.isfinite(seconds) else deadline
    )


def cut_each(
    cases: Sequence[Case],
    book: RuleBook,
    search: Search,
    recuts: Mapping[str, Recut],
    deadline: Deadline,
    watcher: Watcher,
    commonest: Mapping[str, str] = {},
    revise: Reviser = lambda _, cutting, time: (cutting(time), {}),
) -> dict[str, Cut]:
    """Each day's cut, by name. The days share the cores and the time by their size.

    A day that has a `commonest` is derived from that one, after it, unless it has existing duties of its own.
    """
    is_ga = search.method == "ga"
    sources = {day: source for day, source in commonest.items() if day not in recuts and is_ga}
    sizes = {case.name: float(max(len(case.tasks), _LEAST_SIZE)) for case in cases}
    for day, source in sources.items():
        sizes[source] += (1 - _DERIVED_SHARE) * sizes[day]
        sizes[day] *= _DERIVED_SHARE
    families = [
        [case, *(other for other in cases if sources.get(other.name) == case.name)]
        for case in cases
        if case.name not in sources
    ]
    family_sizes = [sum(sizes[case.name] for case in family) for family in families]
    days = _DayWatchers(watcher, len(cases))
    cuts: dict[str, Cut] = {}

    def cut_family(position: int, share: Deadline) -> None:
        old, *similar = families[position]
        start = recuts[old.name].start if old.name in recuts else None
        with days.watching(old.name) as watch:
            first = share.share(sizes[old.name] / family_sizes[position])
            cutting = partial(cut_duties, old, book, search, watcher=watch, start=start)
            usual, revised = revise(old.name, cutting, first)
        old, *similar = (revised.get(case.name, case) for case in families[position])
        cuts[old.name] = usual

        def derive(position: int, share: Deadline) -> None:
            case = similar[position]
            runs = _carried(old, usual, case)
            with days.watching(case.name) as watch:
                cuts[case.name] = derive_cut(
                    case, book, search, share, watch, old=old, usual=usual, runs=runs
                )

        own_cores(1).run(derive, [sizes[case.name] for case in similar], share)

    with placing(search.jobs) as placement:
        # The other methods take the days in turn: they may share a checkpoint, or be steered.
        (Cores(placement.count).run if is_ga else _in_turn)(cut_family, family_sizes, deadline)
    return {case.name: replace(cuts[case.name], prices={}) for case in cases}


def _in_turn(job: Callable[[int, Deadline], None], sizes: Sequence[float], deadline: Deadline) -> None:
    """The smallest goes first, so that what it leaves goes to the larger ones."""
    order = sorted(range(len(sizes)), key=sizes.__getitem__)
    for turn, position in enumerate(order):
        job(position, deadline.share(sizes[position] / sum(sizes[later] for later in order[turn:])))


def _carried(old: Case, cut: Cut, case: Case) -> dict[str, tuple[str, ...]]:
    """A run that has no work left is listed too, so that no other gets its number."""
    duties = {duty.duty_id: [old.index[task] for task in duty.task_ids] for duty in cut.duties}
    return dict.fromkeys(duties, ()) | carry_over(old, duties, case).task_ids(case)


class _DayWatchers:
    """Of the days under way, the first to start is followed. Each other is reported when it ends."""

    def __init__(self, watcher: Watcher, count: int) -> None:
        self._watcher, self._count, self._begun = watcher, count, 0
        self._under_way: list[str] = []
        self._lock = threading.Lock()

    @contextmanager
    def watching(self, day: str) -> Iterator[Watcher]:
        with self._lock:
            self._begun += 1
            self._under_way.append(day)
            stage = f"duties, {day}" + (f" ({self._begun} of {self._count})" if self._count > 1 else "")
        unshown: Progress | None = None

        def watch(progress: Progress) -> None:
            nonlocal unshown
            with self._lock:
                unshown = replace(progress, stage=stage)
                if self._under_way[0] == day:
                    progress, unshown = unshown, None
                    self._watcher(progress)

        yield watch
        with self._lock:
            self._under_way.remove(day)
            if unshown:
                self._watcher(unshown)
