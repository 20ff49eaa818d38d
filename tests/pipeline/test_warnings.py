"""A logged warning is shown once and is in the summary once, whatever the command."""

import json
import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import transit_crew
from tests.commands import NO_EXPORTS, QUICK, run, shuttle_case, summary
from transit_crew.model.logged import gathering, logged_warnings, threads_of_call
from transit_crew.pipeline.project import unused
from transit_crew.sample_feeds import TINY

log = logging.getLogger("transit_crew.somewhere")
DATE = ("--date", "2026-05-05")


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    out = tmp_path_factory.mktemp("warned") / "plan"
    run("plan", TINY, "--out", out, *DATE, *QUICK, *NO_EXPORTS)
    return out


@pytest.fixture
def warned(monkeypatch):
    def warn(*_):
        log.warning("Mind the gap.")
        log.warning("Mind the %s.", "gap")
        logging.getLogger("transit_crew.model.compiled").warning("Compiling.")

    monkeypatch.setattr(unused, "warn_of_unused", warn)


@pytest.mark.parametrize("command", ["plan", "blocks", "cut", "roster", "check", "compare", "inspect"])
def test_once_on_screen_and_once_in_the_summary(command, plan, warned, tmp_path):
    out = tmp_path / "out"
    arguments = {
        "plan": [TINY, *DATE, *QUICK, *NO_EXPORTS, "--out", out],
        "blocks": [TINY, *DATE, "--out", out],
        "cut": [next(plan.glob("days/*")), *QUICK, "--out", out],
        "roster": [plan, "--out", out],
        "check": [plan],
        "compare": [plan, plan],
        "inspect": [TINY],
    }[command]
    assert run(command, *arguments).output.count("Mind the gap.") == 1
    found = summary(out) if out.exists() else json.loads(run(command, *arguments, "--json").stdout)
    assert found["warnings"].count("Mind the gap.") == 1 and "Compiling." not in found["warnings"]
    if command == "plan":
        run("export", out, "--out", tmp_path / "again")
        assert summary(tmp_path / "again") == found


def test_calls_in_two_threads_keep_their_own(tmp_path):
    case, both = shuttle_case(tmp_path / "case", 1, 4), threading.Barrier(2, timeout=300)

    def cut(name):
        def progress(_):
            if name not in logged_warnings():
                both.wait()
                log.warning(name)

        return transit_crew.cut(case, generations=1, jobs=1, progress=progress).summary["warnings"]

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(cut, ["one", "two"])) == [["one"], ["two"]]


def test_the_threads_of_a_search_warn_for_their_caller():
    with gathering(), threads_of_call(2) as threads:
        list(threads.map(log.warning, ["late"] * 3))
        assert logged_warnings() == ("late",)


def test_unused_settings_are_named(plan, tmp_path):
    (tmp_path / "p.toml").write_text("flex = 3\nseed = 4\n[methods.tabu]\n")
    run("cut", next(plan.glob("days/*")), "--out", tmp_path / "cut", "--config", tmp_path / "p.toml", *QUICK)
    assert summary(tmp_path / "cut")["warnings"] == [
        "`cut` does not use these settings: flex.",
        "The method is ga, so these are not used: methods.tabu.",
    ]
    checked = transit_crew.check(plan, config=tmp_path / "p.toml")
    assert "`check` does not use these settings: flex, seed, methods." in checked.summary["warnings"]
    assert "seed" in run("roster", plan, "--check", plan / "roster.csv", "--seed", 2).stderr


def test_every_key_has_a_command_for_its_stage():
    """A new key that `USED` lacks would be called unused by the command that reads it."""
    stages = set().union(*(keys for command, keys in unused.USED.items() if command != "plan"))
    assert unused.USED["plan"] - stages == {"format_version", "year"}  # only a whole plan has totals


def test_a_job_of_a_batch_has_only_its_own(tmp_path):
    case, out = shuttle_case(tmp_path / "case", 1, 4), tmp_path / "out"
    (tmp_path / "p.toml").write_text("strict = true\n")
    said = run("batch", case, TINY, "--config", tmp_path / "p.toml", "--out", out, *QUICK, *NO_EXPORTS).output
    text = "`cut` does not use these settings: strict, skip."
    assert said.count(text) == 1 and text in summary(out)["warnings"]
    assert sorted(text in summary(job)["warnings"] for job in (out / "jobs").iterdir()) == [False, True]
