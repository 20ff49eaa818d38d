"""How jobs share the cores and the time. A wait has a timeout only so that a fault cannot hang the tests."""

import threading

import pytest

from transit_crew.duties.ga.workers import thread_pool
from transit_crew.duties.parallel.cores import Cores, own_cores
from transit_crew.model import deadline as deadlines
from transit_crew.model.deadline import Deadline

LONG = 60


@pytest.fixture
def now(monkeypatch):
    """A clock that only the test moves."""
    seconds = [0.0]
    monkeypatch.setattr(deadlines, "_now", lambda: seconds[0])
    return seconds


def test_as_many_run_at_once_as_there_are_cores():
    meeting, lock, running, counts = threading.Barrier(3, timeout=LONG), threading.Lock(), set(), []

    def job(position, _):
        with lock:
            running.add(position)
            counts.append(len(running))
        meeting.wait()
        with lock:
            running.remove(position)
        return position

    assert Cores(3).run(job, [1] * 9, Deadline()) == list(range(9))
    assert max(counts) == 3


def test_with_no_limit_the_longest_goes_first():
    order = []
    Cores(1).run(lambda position, _: order.append(position), [2, 9, 5], Deadline())
    assert order == [1, 2, 0]


def test_time_that_a_job_leaves_goes_to_the_later_ones(now):
    def job(position, share):
        given = share.remaining()
        now[0] += 0 if position == 1 else given
        return given

    assert Cores(1).run(job, [6, 1, 3], Deadline(90)) == pytest.approx([60, 9, 30])


@pytest.mark.parametrize(("most", "expected"), [(100, [12, 2, 2]), (4, [4, 6, 6])])
def test_cores_are_shared_by_size(most, expected):
    meeting = threading.Barrier(3, timeout=LONG)

    def job(*_):
        meeting.wait()
        return own_cores(None).count

    counts = Cores(16).run(job, [6, 1, 1], Deadline(), most_cores=most)
    assert counts == [min(count, most) for count in expected]


def test_a_weekday_has_all_the_time_and_borrows_the_core_that_the_weekend_leaves(now):
    ended, meeting = [], threading.Barrier(2, timeout=LONG)

    def meet():
        meeting.wait()
        return len(ended)

    def job(position, share):
        given = share.remaining(), own_cores(None).count
        if position:
            ended.append(position)
        else:
            with thread_pool(1, share.share()) as workers:
                assert [each.result() for each in [workers.submit(meet), workers.submit(meet)]] == [2, 2]
        return given

    weekday, *weekend = Cores(2).run(job, [6, 2, 2], Deadline(100))
    assert (weekday, min(weekend)) == ((100, 1), (pytest.approx(40), 1))


def test_a_days_parts_borrow_the_core_of_a_day_that_has_ended():
    meeting = threading.Barrier(2, timeout=LONG)

    def day(position, share):
        return position or sorted(own_cores(None).run(lambda *_: meeting.wait(), [1, 1], share))

    assert Cores(2).run(day, [1, 1], Deadline()) == [[0, 1], 1]


def test_an_error_ends_the_other_jobs_and_starts_no_more():
    started, has_begun = [], threading.Event()

    def job(position, share):
        started.append(position)
        if position == 1:
            has_begun.wait(LONG)
            raise ZeroDivisionError
        has_begun.set()
        while not share.is_over():
            threading.Event().wait(0.01)

    deadline = Deadline()
    with pytest.raises(ZeroDivisionError):
        Cores(2).run(job, [3, 2, 1], deadline)
    assert sorted(started) == [0, 1]
    assert not deadline.is_over()
