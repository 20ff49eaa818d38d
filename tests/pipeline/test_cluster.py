"""`plan` on several cores, and on a real Dask cluster on loopback."""

import os
import socket
import sys
import threading

import pandas as pd
import pytest

import transit_crew
from tests.commands import duties, run, shuttle_case, summary
from tests.conftest import CHECKOUT
from tests.pipeline.test_batch_workers import LOOPBACK, MARKER, distributed, kill_this_worker_once
from transit_crew.duties.parallel import cluster, placement
from transit_crew.sample_feeds import TOWN, TOWN_DEPOTS

SETTINGS = {"depots": TOWN_DEPOTS, "routes": "3,20", "generations": 0, "rules": "metro"}


@pytest.fixture(scope="module")
def fuse(tmp_path_factory):
    return tmp_path_factory.mktemp("cluster") / "fuse"


@pytest.fixture(scope="module")
def address(fuse):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(CHECKOUT), prepend=os.pathsep)
        with distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, env={MARKER: str(fuse)}, **LOOPBACK
        ) as started:
            yield started.scheduler_address


def test_a_cluster_that_loses_a_worker_gives_the_plan_of_one_core(address, fuse, monkeypatch):
    monkeypatch.delenv(MARKER, raising=False)  # this process must never be the one that is killed
    book = transit_crew.load_rules("metro").with_rule(kill_this_worker_once)
    settings = SETTINGS | {"rules": book, "routes": "20,N1"}
    local, seen = transit_crew.plan(TOWN, jobs=1, **settings), []
    fuse.touch()
    remote = transit_crew.plan(TOWN, scheduler=address, progress=seen.append, **settings)
    assert not fuse.exists()
    pd.testing.assert_frame_equal(remote.duty_tasks, local.duty_tasks)
    assert [day.cut.lower_bound for day in remote.plan.days] == [
        day.cut.lower_bound for day in local.plan.days
    ]
    assert remote.summary["warnings"] == local.summary["warnings"]
    assert "scheduler" not in remote.summary["settings"]
    reported = {progress.stage.split(" (")[0] for progress in seen if progress.cost}
    assert reported >= {f"duties, {day.case.name}" for day in local.plan.days}


def test_cut_uses_the_cluster_too(address, tmp_path, monkeypatch):
    case, sent = shuttle_case(tmp_path / "case", buses=2, hours=8), []
    monkeypatch.setattr(placement, "ClusterJob", lambda *job: sent.append(job) or cluster.ClusterJob(*job))
    run("cut", case, "--generations", 1, "--scheduler", address, "--out", tmp_path / "there")
    run("cut", case, "--generations", 1, "--out", tmp_path / "here")
    assert len(sent) == 1 and duties(tmp_path / "there") == duties(tmp_path / "here")
    assert summary(tmp_path / "there")["warnings"] == summary(tmp_path / "here")["warnings"]


def test_the_cores_change_nothing():
    one, three = (transit_crew.plan(TOWN, jobs=jobs, **SETTINGS) for jobs in (1, 3))
    pd.testing.assert_frame_equal(three.duty_tasks, one.duty_tasks)


@pytest.mark.parametrize("is_remote", [False, True])
def test_an_interrupt_leaves_every_day_an_answer(address, is_remote):
    deadline = transit_crew.Deadline()

    def watch(progress):
        if progress.stage.startswith("duties") and progress.cost:
            deadline.interrupt()

    settings = SETTINGS | {"generations": 10**6, "jobs": 2, "scheduler": address if is_remote else None}
    result = transit_crew.plan(TOWN, progress=watch, deadline=deadline, **settings)
    assert result.summary["status"] == "interrupted"
    assert all(day.cut.duties and not day.cut.leftovers for day in result.plan.days)


def test_a_rule_that_cannot_be_sent_is_refused_before_any_work(address):
    lock, seen = threading.Lock(), []
    book = transit_crew.load_rules("metro").with_rule(lambda _: not lock.locked(), "locked")
    with pytest.raises(transit_crew.InputError, match="rule locked cannot be sent"):
        transit_crew.plan(TOWN, rules=book, scheduler=address, progress=seen.append)
    assert not seen


def test_workers_of_another_release_are_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(transit_crew.InputError, match="lacks this release"):
        transit_crew.plan(TOWN, scheduler=address)


@pytest.mark.parametrize("problem", ["no Dask scheduler answers", "needs Dask"])
def test_a_scheduler_that_cannot_be_used_is_found_before_any_work(problem, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    if problem == "needs Dask":
        monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nobody = f"127.0.0.1:{closed.getsockname()[1]}"
        (tmp_path / "project.toml").write_text(f'scheduler = "{nobody}"')
        for command, flags in [
            ("plan", ("--scheduler", nobody)),
            ("batch", ("--config", tmp_path / "project.toml")),
        ]:
            assert problem in run(command, TOWN, *flags, "--out", tmp_path / "out", code=2).stderr
    assert not (tmp_path / "out").exists()
