"""An export that is written on a second core."""

import os

import pytest

from transit_crew.pipeline.results.second_core import can_fork, started

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


def test_another_process_writes_the_file(tmp_path):
    with started(lambda folder: (folder / "pid").write_text(str(os.getpid())) and None) as finish:
        finish(tmp_path)
    assert int((tmp_path / "pid").read_text()) != os.getpid()


def test_a_failure_is_raised_by_the_first_process_and_leaves_no_half_file(tmp_path):
    parent = os.getpid()

    def write(folder):
        if os.getpid() != parent:
            (folder / "half").touch()
        raise OSError("The disk is full")

    with started(write) as finish, pytest.raises(OSError, match="full"):
        finish(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_thread_of_a_server_does_not_fork():
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor() as pool:
        assert not pool.submit(can_fork).result()
