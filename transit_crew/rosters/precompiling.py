"""On a first run, a second process compiles the roster's kernels into the cache while the duties are cut.

It does so by making a small roster. If it fails, nothing is lost: they are compiled where they are needed.
"""

import atexit
import os
import subprocess
import sys
import threading
from contextlib import suppress
from datetime import date, timedelta

from numba.core import config

from transit_crew.model.clock import HOUR
from transit_crew.model.compiled import compiling
from transit_crew.model.dispatchers import Kernel
from transit_crew.model.duties import Duty
from transit_crew.model.rosters import RosterProblem
from transit_crew.rosters.search.kernels.run_moves import anneal_runs  # the last that a roster calls
from transit_crew.rules.schema.roster import RosterRules

_PATIENCE_SECONDS = 180
_started: list[subprocess.Popen[bytes]] = []  # one at most


def start() -> None:
    """Does nothing unless the kernels are missing from a cache that can be written, and a core is spare."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if _started or cores < 2 or not sys.executable or getattr(sys, "frozen", False):
        return
    if not (isinstance(anneal_runs, Kernel) and anneal_runs.awaits_caching()):
        return
    # A new interpreter, as multiprocessing would run the caller's script again.
    same = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "NUMBA_CACHE_DIR": config.CACHE_DIR,
    }
    with suppress(OSError):
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | same,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # a cut that Ctrl-C ends is still rostered
        )
        _started.append(child)
        atexit.register(_end, child)


def wait() -> None:
    """Until the kernels are in the cache, which is sooner than compiling them again."""
    for child in _started:
        if child.poll() is None:
            with compiling(), suppress(subprocess.TimeoutExpired):
                child.wait(_PATIENCE_SECONDS)
        _end(child)


def _end(child: subprocess.Popen[bytes]) -> None:
    with child:
        child.kill()


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the pipe closes, however the parent has ended
    os._exit(1)


def _make_small_roster() -> None:
    from transit_crew.rosters.settings import RosterSettings
    from transit_crew.rosters.solve import make_roster

    long = 8 * HOUR
    duties = tuple(
        Duty(
            str(on),
            (),
            "",
            "",
            on,
            on + long,
            long,
            long,
            long,
            long,
            1,
            0,
            0,
            pay={},
            cost_items={},
            cost=0.0,
        )
        for on in (6 * HOUR, 10 * HOUR, 14 * HOUR)
    )
    days = {date(2024, 1, 1) + timedelta(day): "day" for day in range(7)}
    make_roster(RosterProblem(days, {"day": duties}), RosterRules(), RosterSettings(effort=0.01))


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _make_small_roster()
