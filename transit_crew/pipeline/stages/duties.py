"""The duty stage, for one case or for each day type of a plan."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from transit_crew.adapters.matching.runs import carry_over
from transit_crew.duties.derived import derive_cut
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties, find_method
from transit_crew.model.deadline import Deadline, Watcher
from transit_crew.model.duties import Cut
from transit_crew.model.tasks import Case
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.project.steering import Steering, steer
from transit_crew.pipeline.stages.recut import Recut
from transit_crew.rules.schema.book import RuleBook

# With no limit from the user, the searches of a plan together take this long, unless one needs more.
_USUAL_SECONDS = 3.0
_USUAL_SECONDS_A_TASK = 0.005
_USUAL_SLACK = 2  # times that, at the most

_DERIVED_SHARE = 0.6  # of the time of a fresh cut; the rest goes to the day that it is derived from
_LEAST_SIZE = 100  # tasks: a smaller day gets as much of the time as one of this size


def prepare_search(project: Project, steering: Steering | None = None) -> Search:
    """Refuses an unknown method, or an unreadable settings file, before any work is done."""
    find_method(project.method)
    return steer(project.search(), project.settings, steering)


def usual_seconds(cases: Sequence[Case], search: Search, deadline: Deadline) -> float:
    """The time that suits a plan of this size; infinite if the user has said when to stop."""
    if search.generations is not None or math.isfinite(deadline.remaining()):
        return math.inf
    return _USUAL_SECONDS + _USUAL_SECONDS_A_TASK * sum(len(case.tasks) for case in cases)


def usual_time(cases: Sequence[Case], search: Search, deadline: Deadline) -> Deadline:
    """The user's deadline if there is one. Otherwise our own, which gives way to a day that proves hard."""
    seconds = usual_seconds(cases, search, deadline)
    return deadline.soft(seconds, slack=_USUAL_SLACK * seconds) if math.isfinite(seconds) else deadline


def cut_each(
    cases: Sequence[Case],
    book: RuleBook,
    search: Search,
    recuts: Mapping[str, Recut],
    deadline: Deadline,
    watcher: Watcher,
    commonest: Mapping[str, str] = {},
) -> Iterator[tuple[Case, Cut]]:
    """Share the time by size. The smallest goes first, so that what it leaves goes to the larger ones.

    A day that has a `commonest` is derived from that one, after it, unless it has existing duties of its own.
    """
    by_name = {case.name: case for case in cases}
    sources = {
        day: source for day, source in commonest.items() if day not in recuts and search.method == "ga"
    }
    sizes = {case.name: float(max(len(case.tasks), _LEAST_SIZE)) for case in cases}
    for day, source in sources.items():
        sizes[source] += (1 - _DERIVED_SHARE) * sizes[day]
        sizes[day] *= _DERIVED_SHARE
    waiting = sorted(cases, key=lambda case: (case.name in sources, len(case.tasks)))
    cuts: dict[str, Cut] = {}
    for position, case in enumerate(waiting):
        share = deadline.share(sizes[case.name] / sum(sizes[each.name] for each in waiting[position:]))
        stage = f"duties, {case.name}" + (f" ({position + 1} of {len(waiting)})" if waiting[1:] else "")
        watch = _as_stage(stage, watcher)
        if case.name in sources:
            old, usual = by_name[sources[case.name]], cuts[sources[case.name]]
            runs = _carried(old, usual, case)
            cuts[case.name] = derive_cut(case, book, search, share, watch, old=old, usual=usual, runs=runs)
        else:
            start = recuts[case.name].start if case.name in recuts else None
            cuts[case.name] = cut_duties(case, book, search, share, watch, start=start)
        yield case, replace(cuts[case.name], prices={})


def _carried(old: Case, cut: Cut, case: Case) -> dict[str, tuple[str, ...]]:
    """A run that has no work left is listed too, so that no other gets its number."""
    duties = {duty.duty_id: [old.index[task] for task in duty.task_ids] for duty in cut.duties}
    return dict.fromkeys(duties, ()) | carry_over(old, duties, case).task_ids(case)


def _as_stage(stage: str, watcher: Watcher) -> Watcher:
    return lambda progress: watcher(replace(progress, stage=stage))
