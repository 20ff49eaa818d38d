"""Lets the drivers have a say in the blocks: a full one with `--blocks optimise`, and else a quick one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from transit_crew.duties.parallel.cores import Cores, own_cores
from transit_crew.duties.parallel.placement import placing
from transit_crew.duties.search import Search
from transit_crew.joint.kernels.annealing import anneal
from transit_crew.joint.setting import DaySetting
from transit_crew.joint.solve import PlannedDay, optimise_day, repair_day
from transit_crew.model.deadline import Deadline, Progress, Watcher, unwatched
from transit_crew.model.duties import Cut
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.model.families import commonest_of
from transit_crew.model.tasks import Case
from transit_crew.pipeline.project.settings import Project
from transit_crew.pipeline.stages import precompiling
from transit_crew.pipeline.stages.duties import cut_each, usual_seconds, usual_time
from transit_crew.pipeline.stages.recut import Recut, read_recuts
from transit_crew.rules.checking.checker import check_cut
from transit_crew.rules.schema.book import RuleBook
from transit_crew.vehicles.stage import BlockedDays

STARTING_SHARE = 0.08  # the most of a time limit that the separate blocks may take
# Their duties get twice what they would with no limit, within these shares of what is left. A hurried cut
# would be a poor start, and would flatter the saving.
_SEPARATE_SHARES = 0.14, 0.45
_SIMILAR_SIZE = 0.25  # of the time of a day that is optimised afresh
# With no limit from the user: at least so many times as long as the duties alone, and else by the trips.
_TIMES_USUAL, _LEAST_SECONDS, _SECONDS_A_TRIP, _MOST_SECONDS = 6, 10, 0.04, 60
MOST_REPAIRED = 4000  # trips of a day: beyond that, proving the bound again is not quick
_CUTTING_SHARE = 0.78  # of the time of a day that is then re-paired


@dataclass
class JointStage:
    """The vehicle stage calls it. If it has a say, it cuts every day's duties too."""

    project: Project
    book: RuleBook
    search: Search
    time_for: Callable[[BlockedDays], Deadline]
    watcher: Watcher
    _planned: dict[str, PlannedDay] = field(default_factory=dict)

    def __call__(self, blocked: BlockedDays) -> None:
        deadline = self.time_for(blocked)
        if blocked.request.is_optimised:
            if self.search.method != "ga":
                problem = "only `ga` can optimise blocks and duties together"
                raise InputError(
                    Fault(problem, value=self.search.method, remedy="Use `ga`, or --blocks rebuild")
                )
            with placing(self.search.jobs) as placement:
                self._optimise(blocked, Cores(placement.count), deadline)
            blocked.done |= {name: day.blocks for name, day in self._planned.items()}
        elif self.search.method == "ga" and not self.project.existing:
            self._repair(blocked, deadline)

    def cuts(self, cases: Sequence[Case]) -> dict[str, Cut]:
        """Empty if it has had no say. The blocks of `cases` may have been renamed since."""
        cuts = {}
        for case in cases if self._planned else ():
            day = self._planned[case.name]
            cuts[case.name] = cut = replace(day.cut, prices={})
            if case.tasks != day.blocks.case.tasks:
                worked = {run: [case.index[task] for task in tasks] for run, tasks in day.runs.items()}
                cuts[case.name] = replace(cut, duties=check_cut(case, self.book, worked).duties)
        return cuts

    def _precompile(self) -> None:
        if self.search.jobs != 1:
            precompiling.start(precompiling.anneal_small_day, anneal)

    def _setting(self, blocked: BlockedDays, name: str, recut: Recut | None = None) -> DaySetting:
        day, runs = blocked.done[name], recut.start.locked if recut else frozenset()
        held = set()
        if recut:
            tasks = (task for run in runs for task in recut.start.duties.get(run, ()))
            held = {day.case.tasks[day.case.index[task]].block_id for task in tasks}
        if isinstance(self.project.existing, NamedPlan):
            held.update(*(old.locks.blocks for old in self.project.existing.plan.days if old.name == name))
        trips = frozenset(leg.trip_id for block in day.blocks if block.block_id in held for leg in block.legs)
        return DaySetting(
            blocked.operation, blocked.day_types[name], day, self.book, blocked.request.flex, trips, runs
        )

    def _optimise(self, blocked: BlockedDays, cores: Cores, deadline: Deadline) -> None:
        days, search = list(blocked.day_types.values()), self.search
        cases = [blocked.done[day.name].case for day in days]
        if math.isfinite(usual := usual_seconds(cases, search, deadline)):
            by_trips = _LEAST_SECONDS + _SECONDS_A_TRIP * sum(len(day.trips) for day in days)
            deadline = deadline.share(at_most=max(_TIMES_USUAL * usual, min(by_trips, _MOST_SECONDS)))
        recuts = read_recuts(self.project, cases, self.book)
        sources = {name: source for name, source in commonest_of(days).items() if name not in recuts}
        self._precompile()
        least, most = _SEPARATE_SHARES
        wanted = 2 * usual_seconds(cases, search, Deadline()) / max(deadline.remaining(), 1e-9)
        first = deadline.share(min(max(wanted, least), most) if search.generations is None else 1)
        separate = cut_each(cases, self.book, search, recuts, first, self.watcher, sources)
        precompiling.wait(precompiling.anneal_small_day)
        sizes = {day.name: len(day.trips) * (_SIMILAR_SIZE if day.name in sources else 1) for day in days}
        families = [
            [day.name, *(name for name, source in sources.items() if source == day.name)]
            for day in days
            if day.name not in sources
        ]
        largest = max(sizes, key=sizes.__getitem__)

        def optimise(name: str, share: Deadline) -> None:
            def watch(progress: Progress) -> None:
                is_total = progress.stage == "blocks and duties"
                self.watcher(replace(progress, stage=f"{progress.stage if is_total else 'duties'}, {name}"))

            recut, like = recuts.get(name), self._planned.get(sources.get(name, ""))
            self._planned[name] = optimise_day(
                self._setting(blocked, name, recut), separate[name], search, share,
                watch if name == largest else unwatched, start=recut.start if recut else None, like=like,
            )  # fmt: skip

        def optimise_family(position: int, share: Deadline) -> None:
            commonest, *others = names = families[position]
            optimise(commonest, share.share(sizes[commonest] / sum(map(sizes.__getitem__, names))))
            own_cores(1).run(
                lambda at, time: optimise(others[at], time), [sizes[name] for name in others], share
            )

        cores.run(optimise_family, [sum(map(sizes.__getitem__, names)) for names in families], deadline)

    def _repair(self, blocked: BlockedDays, deadline: Deadline) -> None:
        def is_ours(name: str) -> bool:
            day = blocked.done[name]
            return day.figures["kept_trips"] + 1 < len(day.trips) <= MOST_REPAIRED

        days = [blocked.done[name] for name in blocked.day_types]
        sources = commonest_of(days)
        # Charges tie a bus to its trips. Days that are blocked apart would lose what runs they share.
        apart = {source for name, source in sources.items() if blocked.sources.get(name) != source}
        chosen = {day.name for day in days if is_ours(day.name)} - sources.keys() - apart
        if not chosen or blocked.operation.settings.is_electric:
            return

        def cut_and_repair(
            name: str, cutting: Callable[[Deadline], Cut], time: Deadline
        ) -> tuple[Cut, dict[str, Case]]:
            if name not in chosen:
                return cutting(time), {}
            cut = cutting(time.share(_CUTTING_SHARE if self.search.generations is None else 1))
            day = blocked.done[name]
            kept = frozenset(t.trip_id for t in day.trips if t.block_id and day.figures["kept_trips"])
            precompiling.wait(precompiling.anneal_small_day)
            time.stretch_to((1 - _CUTTING_SHARE) * time.elapsed())
            setting = replace(self._setting(blocked, name), locked_blocks=kept, keeps_deadheads=True)
            if time.is_over() or not (better := repair_day(setting, cut, self.search.seed, time)):
                return cut, {}
            blocked.done[name], similar = better.blocks, [day for day in sources if sources[day] == name]
            for other in similar:
                blocked.block(other, deadline.share(1 / (1 + len(similar))), unwatched)
            return better.cut, {day: blocked.done[day].case for day in (name, *similar)}

        self._precompile()
        cases = [day.case for day in days]
        deadline = usual_time(cases, self.search, deadline, 1 / _CUTTING_SHARE)
        cuts = cut_each(cases, self.book, self.search, {}, deadline, self.watcher, sources, cut_and_repair)
        self._planned = {name: PlannedDay(blocked.done[name], cut) for name, cut in cuts.items()}
