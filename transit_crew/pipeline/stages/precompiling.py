"""On a first run, other processes compile the kernels of later stages into the cache while duties are cut.

Each solves a small problem. If it fails, nothing is lost: they are compiled where they are needed.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

from transit_crew.duties.parallel.cores import count_workers
from transit_crew.duties.parallel.processes import start_python
from transit_crew.model.clock import HOUR
from transit_crew.model.compiled import compiling
from transit_crew.model.deadline import Deadline, unwatched
from transit_crew.model.dispatchers import Kernel
from transit_crew.model.duties import Duty
from transit_crew.model.rosters import RosterProblem
from transit_crew.pipeline.project.inputs import choose_days, load_book, read_source
from transit_crew.pipeline.project.settings import Project
from transit_crew.rules.schema.roster import RosterRules
from transit_crew.sample_feeds import TINY

Rehearsal = Callable[[], None]

_PATIENCE_SECONDS = 180
_started: dict[Rehearsal, subprocess.Popen[bytes]] = {}


def start(rehearsal: Rehearsal, last_kernel: object) -> None:
    """Does nothing unless the kernel is missing from a cache that can be written, and a core is spare."""
    if (
        rehearsal in _started
        or count_workers(None) < 2
        or not sys.executable
        or getattr(sys, "frozen", False)
    ):
        return
    if isinstance(last_kernel, Kernel) and last_kernel.awaits_caching():
        with suppress(OSError):
            _started[rehearsal] = start_python(_compile, subprocess.DEVNULL, rehearsal.__name__)
            atexit.register(_end, _started[rehearsal])


def wait(rehearsal: Rehearsal) -> None:
    """Until the kernels are in the cache, which is sooner than compiling them again."""
    if (child := _started.get(rehearsal)) and child.poll() is None:
        with compiling(), suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE_SECONDS)
        _end(child)


def _end(child: subprocess.Popen[bytes]) -> None:
    with child:
        child.kill()


def _compile() -> None:
    def end_with_parent() -> None:
        os.read(0, 1)  # returns when the pipe closes, however the parent has ended
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    globals()[sys.argv[1]]()


def make_small_roster() -> None:
    from transit_crew.rosters.settings import RosterSettings
    from transit_crew.rosters.solve import make_roster

    long = 8 * HOUR
    duties = tuple(
        Duty(str(on), (), "", "", on, on + long, long, long, long, long, 1, 0, 0, {}, {}, 0.0)
        for on in (6 * HOUR, 10 * HOUR, 14 * HOUR)
    )
    days = {date(2024, 1, 1) + timedelta(day): "day" for day in range(7)}
    make_roster(RosterProblem(days, {"day": duties}), RosterRules(), RosterSettings(effort=0.01))


def anneal_small_day() -> None:
    from transit_crew.joint.chain import AnnealingChain
    from transit_crew.joint.encoding import encode_part
    from transit_crew.joint.kernels.arrays import COLD
    from transit_crew.joint.layout import read_layout
    from transit_crew.joint.setting import DaySetting
    from transit_crew.pipeline.stages.vehicles import block_project
    from transit_crew.vehicles.stage import BlockedDays

    def anneal(blocked: BlockedDays) -> None:
        operation, separate = blocked.operation, blocked.done[day.name]
        setting = DaySetting(operation, day, separate, book)
        part, layout = encode_part(setting, setting.jobs), read_layout(operation, separate, {})
        AnnealingChain(setting, part, layout, np.random.default_rng(0)).run(COLD, 1)

    project = Project(blocks="rebuild")
    book, timetable = load_book(project), read_source(project, TINY)
    day = choose_days(project, timetable, book)[0]
    block_project(project, timetable, [day], book, Deadline(), unwatched, revise=anneal)
