"""The processes that compile later stages' kernels on a first run."""

import os
import select
import subprocess
import sys

import pytest

from tests.joint.days import operate_under, plan, random_case
from tests.rosters.depots import town
from transit_crew.joint.kernels import annealing, links, totals
from transit_crew.pipeline.stages import precompiling
from transit_crew.rosters.search.kernels.moves import anneal, measure_rows, place_duties
from transit_crew.rosters.search.kernels.run_moves import anneal_runs
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.loading import load_rules

# A caller's script with no main guard, which is then killed.
SCRIPT = """
import os, sys
os.sched_getaffinity = lambda _: {0, 1}
from transit_crew.pipeline.stages import precompiling
from transit_crew.rosters.search.kernels.run_moves import anneal_runs
precompiling.start(precompiling.make_small_roster, anneal_runs)
precompiling.start(precompiling.make_small_roster, anneal_runs)
print(*(child.pid for child in precompiling._started.values()), flush=True)
sys.stdin.read()
"""


def test_the_small_roster_compiles_what_a_real_one_calls(monkeypatch):
    kernels = (anneal, anneal_runs, measure_rows, place_duties)
    precompiling.make_small_roster()
    before = [list(kernel.signatures) for kernel in kernels]
    make_roster(town(0, weeks=1), load_rules("default").roster, RosterSettings(effort=0.1))
    assert all(before)
    assert [kernel.signatures for kernel in kernels] == before
    monkeypatch.setattr(precompiling, "_started", {})
    precompiling.start(precompiling.make_small_roster, anneal_runs)
    assert not precompiling._started


def test_the_small_day_compiles_what_a_real_one_calls():
    kernels = (annealing.anneal, totals.cost_duties, totals.lay_buses, links.list_neighbours)
    precompiling.anneal_small_day()
    before = [list(kernel.signatures) for kernel in kernels]
    plan(*operate_under(**random_case(0, 5)))
    assert all(before)
    assert [kernel.signatures for kernel in kernels] == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs pidfd_open")
def test_one_process_starts_on_an_empty_cache_and_ends_with_its_parent(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], env=env, **pipes) as parent:
        [child] = parent.stdout.readline().split()
        ended = os.pidfd_open(int(child))
        parent.kill()
    select.select([ended], [], [])
    os.close(ended)
    assert not list(tmp_path.rglob("*anneal*.nbi"))
