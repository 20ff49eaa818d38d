"""Jobs in other processes: real ones, and a scripted worker."""

import logging
import os
import time
from functools import partial

import pytest

from tests.duties.ga.cases import task_ids, town
from transit_crew.duties.ga import solve
from transit_crew.duties.parallel import placement, remote
from transit_crew.duties.parallel.placement import placing
from transit_crew.duties.parallel.processes import ProcessJob, end_process
from transit_crew.duties.parallel.remote import JobStatus, follow, time_left
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.model.deadline import COMPILING, Deadline
from transit_crew.model.errors import InputError
from transit_crew.rules.loading import load_rules


def run_until_stopped(_threads, deadline, report):
    report(deadline.stretch(500))
    while not deadline.is_over():
        time.sleep(0.01)
    logging.getLogger("transit_crew").warning("It was stopped.")
    report(deadline.is_interrupted())


def refuse(*_):
    raise InputError("No.")


def die_unless_in(process, _threads, _deadline, report):
    if os.getpid() != process:
        os._exit(1)
    report("here")


class Scripted:
    """Gives these statuses, and then the last one for ever."""

    def __init__(self, *statuses):
        self.statuses, self.is_closed, self.pauses = list(statuses), False, []

    def exchange(self, _):
        self.pauses.append(COMPILING._open)
        return self.statuses.pop(0) if self.statuses[1:] else self.statuses[0]

    def close(self):
        self.is_closed = True


def test_a_process_hears_an_interrupt_and_passes_on_its_stretch_warning_and_error(caplog, monkeypatch):
    monkeypatch.setattr(remote, "_GRACE_SECONDS", 60)
    deadline, idle, reports = Deadline().soft(1000, slack=300).share(), [], []

    def report(result):
        reports.append(result)
        deadline.interrupt()

    assert follow(ProcessJob(run_until_stopped, 1, time_left(deadline), idle), deadline, report)
    [process] = idle
    try:
        assert (reports[0], reports[-1], deadline._spare()) == (300, True, 0)
        assert "It was stopped." in caplog.text
        with pytest.raises(InputError, match="No"):
            follow(ProcessJob(refuse, 1, time_left(Deadline()), idle), Deadline(), report)
        assert idle == [process]
    finally:
        end_process(process)


def test_a_job_whose_process_dies_runs_again_here(caplog):
    reports = []

    def crowd(*_):
        job = partial(die_unless_in, os.getpid())
        places.run(job, 1, Deadline(), reports.append, suits_process=True)

    with placing(8) as places:
        places.run(crowd, placement.THREADS_A_PROCESS, Deadline(), print, suits_process=True)
    assert reports == ["here"]
    assert "A worker was lost" in caplog.text


def test_the_clock_stands_while_a_worker_compiles():
    worker = Scripted(JobStatus(1, is_compiling=True), JobStatus(2), JobStatus(3, "cut", is_done=True))
    assert follow(worker, Deadline(), print)
    assert worker.pauses == [0, 1, 0]


@pytest.mark.parametrize("status", [JobStatus(), JobStatus(1, "so far")])
def test_a_silent_worker_is_left_once_time_is_over(status, monkeypatch):
    monkeypatch.setattr(remote, "_GRACE_SECONDS", 0)
    worker, reports = Scripted(status), []
    assert follow(worker, Deadline(0), reports.append) == bool(status.result)
    assert worker.is_closed and reports == ["so far"] * bool(status.result)


def test_parts_in_other_processes_give_the_same_cut(monkeypatch, caplog):
    case, book, sent = town(1, 12, "DE"), load_rules("metro"), []
    here = cut_duties(case, book, Search(generations=1, jobs=1))
    monkeypatch.setattr(solve, "_PROCESS_TASKS", 0)
    monkeypatch.setattr(placement, "ProcessJob", lambda *job: sent.append(job) or ProcessJob(*job))
    with placing(2) as places:
        places._threads_here = placement.THREADS_A_PROCESS
        there = cut_duties(case, book, Search(generations=1))
    assert len(sent) == 2 and "lost" not in caplog.text
    assert (task_ids(there), there.lower_bound, there.prices) == (
        task_ids(here),
        here.lower_bound,
        here.prices,
    )
    assert there.statistics["part_1_tasks"] + there.statistics["part_2_tasks"] == len(case.tasks)
