"""`batch` on a real Dask cluster on loopback."""

import os
import signal
import socket
from pathlib import Path

import pandas as pd
import pytest

import transit_crew
from tests.commands import duties, shuttle_case
from tests.conftest import CHECKOUT

distributed = pytest.importorskip("distributed")

MARKER = "TRANSIT_CREW_TEST_FUSE"
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


def kill_this_worker_once(_):
    """A rule that passes every duty. The first cluster worker to apply it is killed in mid-job."""
    try:
        Path(os.environ[MARKER]).unlink()
    except (KeyError, FileNotFoundError):
        return True
    return os.kill(os.getpid(), signal.SIGKILL)


def test_a_cluster_that_loses_a_worker_gives_the_results_of_local_processes(tmp_path, monkeypatch):
    cases = [shuttle_case(tmp_path / f"depot{buses}", buses, hours=8) for buses in (1, 2, 3)]
    settings = {"rules": transit_crew.load_rules("metro").with_rule(kill_this_worker_once), "generations": 1}
    local = transit_crew.batch(cases, tmp_path / "local", jobs=2, **settings)

    fuse = tmp_path / "fuse"
    fuse.touch()
    monkeypatch.setenv(MARKER, str(fuse))
    monkeypatch.setenv("PYTHONPATH", str(CHECKOUT), prepend=os.pathsep)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        remote = transit_crew.batch(
            cases, tmp_path / "remote", scheduler=cluster.scheduler_address, **settings
        )

    assert not fuse.exists()
    assert list(remote["status"]) == ["complete"] * 3
    pd.testing.assert_frame_equal(remote, local)
    for job in local["job"]:
        assert duties(tmp_path / "remote/jobs" / job) == duties(tmp_path / "local/jobs" / job)


def test_a_scheduler_that_does_not_answer_is_found_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr("transit_crew.duties.parallel.cluster.CONNECT_SECONDS", 0.2)
    case = shuttle_case(tmp_path / "case", buses=1, hours=2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(transit_crew.InputError, match="no Dask scheduler answers"):
            transit_crew.batch(case, tmp_path / "batch", scheduler=f"127.0.0.1:{closed.getsockname()[1]}")
    assert not (tmp_path / "batch").exists()
