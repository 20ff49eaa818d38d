"""The editor's server, called as its page calls it."""

import errno
import os
import socket

import pytest

import transit_crew
from tests.commands import run
from transit_crew import edits
from transit_crew.editor import solving
from transit_crew.editor.server import make_app
from transit_crew.editor.session import Session

BASE = "http://127.0.0.1:8000"


class Tab:
    """A new server on the folder, as after the last was killed, and a page on it."""

    def __init__(self, folder):
        self.client = make_app(Session(folder), "secret", lambda: 8000).test_client()
        self.state = self.get("state")

    def get(self, name):
        return self.client.get(f"/secret/api/{name}", base_url=BASE).json

    def post(self, name, status=200, /, **body):
        body = {"revision": self.state["revision"], "day": self.state["day"]["name"]} | body
        answer = self.client.post(f"/secret/api/{name}", base_url=BASE, json=body)
        assert answer.status_code == status, answer.json
        if "revision" in answer.json:
            self.state = answer.json
        return answer.json

    def rename(self, old, new, status=200):
        return self.post("edit", status, edits=[{"edit": "RenameDuty", "duty": old, "name": new}], label=new)

    @property
    def ids(self):
        return self.state["day"]["dutyIds"]


def saved_ids(folder, tab):
    return [duty.duty_id for duty in transit_crew.read_plan(folder).day(tab.state["day"]["name"]).cut.duties]


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/secret/", {}, 200),
        ("/secret/api/state", {"Origin": BASE}, 200),
        ("/", {}, 403),
        ("/other/api/state", {}, 403),
        ("/sécret/", {}, 403),
        ("/secret/api/state", {"Host": "other.example:8000"}, 403),
        ("/secret/api/state", {"Origin": "http://other.example"}, 403),
        ("/secret/api/state", {"Origin": "null"}, 403),
        ("/secret/editor/assets/..%2Fserver.py", {}, 404),
        ("/secret/compare?old=../../stored", {}, 400),
        ("/secret/api/save", {}, 404),
    ],
)
def test_only_its_own_page_is_answered(made, path, headers, status):
    assert Tab(made).client.get(path, base_url=BASE, headers=headers).status_code == status


def test_a_port_that_is_taken_is_named(made):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("edit", made, "--port", taken.getsockname()[1], "--no-browser", code=2)
    assert "cannot be used" in result.output


def test_edits_undo_and_redo_outlive_the_server_and_a_half_written_line(folder):
    tab = Tab(folder)
    first, second = tab.ids[:2]
    tab.rename(first, "A")
    tab.rename(second, "B")
    tab.post("undo")
    with (folder / "editor/journal.jsonl").open("a") as journal:
        journal.write('{"label": "cut o')
    again = Tab(folder)
    assert (again.ids, again.state["undo"], again.state["redo"]) == (tab.ids, "A", "B")
    again.post("redo")
    assert Tab(folder).ids[:2] == ["A", "B"]
    assert "not saved" in run("check", folder).output


def test_a_save_writes_the_folder_and_an_undo_past_it_is_kept_too(folder):
    tab = Tab(folder)
    before = tab.ids
    tab.rename(before[0], "A")
    assert tab.post("save")["isSaved"]
    assert saved_ids(folder, tab) == tab.ids
    assert "not saved" not in run("check", folder).output
    tab.post("undo")
    tab.rename(before[1], "B")
    assert Tab(folder).ids == [before[0], "B", *before[2:]]


def test_an_answer_holds_only_what_changed_and_the_checkers_words(folder):
    tab = Tab(folder)
    one, other = tab.state["day"]["duties"][:2]
    work = [task["id"] for piece in one["pieces"] for task in piece["tasks"]]
    state = tab.post("edit", edits=[{"edit": "MoveWork", "work": work, "to": other["id"]}], carry=False)
    assert [duty["id"] for duty in state["day"]["duties"]] == [other["id"]]
    assert one["id"] not in tab.ids
    draft = transit_crew.edit(folder, edits.MoveWork(tuple(work), other["id"], day=state["day"]["name"])).plan
    assert [v["message"] for v in state["violations"]] == [v.message for v in draft.violations] != []


def test_a_stale_tab_and_bad_input_change_nothing(folder):
    tab = Tab(folder)
    stale = tab.state["revision"]
    tab.rename(tab.ids[0], "A")
    assert "another tab" in tab.post("undo", 409, revision=stale)["error"]
    assert "nobody" in tab.rename("nobody", "B", 400)["error"]
    tab.post("edit", 400, edits="all")
    assert tab.get("state")["revision"] == tab.state["revision"]


def test_an_edit_that_cannot_be_written_is_not_made(folder, monkeypatch):
    tab = Tab(folder)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space" in tab.rename(tab.ids[0], "A", 507)["error"]
    tab.rename(tab.ids[1], "B")
    assert "A" not in tab.ids
    assert Tab(folder).ids == tab.ids


@pytest.mark.parametrize("is_running", [True, False])
def test_a_command_that_rewrites_the_folder_loses_neither_side(folder, is_running):
    tab = Tab(folder)
    first, second = tab.ids[:2]
    tab.rename(first, "mine")
    transit_crew.edit(folder, edits.RenameDuty(second, "theirs", day=tab.state["day"]["name"])).write(folder)
    if is_running:
        assert "outside the editor" in tab.post("save", 409)["error"]
        tab.post("reload")
    else:
        tab = Tab(folder)
    assert tab.ids[:2] == [first, "theirs"]
    assert "kept as the version" in tab.state["notes"][-1]
    [version] = tab.get("versions")["versions"]
    tab.post("versions/restore", id=version["id"])
    assert Tab(folder).ids[:2] == ["mine", second]


def test_a_second_server_on_the_folder_is_noticed(folder):
    one, other = Tab(folder), Tab(folder)
    one.rename(one.ids[0], "A")
    assert "Another editor" in other.rename(other.ids[1], "B", 409)["error"]
    assert other.post("reload")["day"]["dutyIds"] == one.ids


def test_a_versions_name_is_any_text_and_outlives_a_save(folder):
    tab, name = Tab(folder), "../<b>Spring</b>"
    tab.post("versions", name=name)
    tab.rename(tab.ids[0], "A")
    tab.post("save")
    [version] = Tab(folder).get("versions")["versions"]
    assert version["name"] == name
    page = tab.client.get(f"/secret/compare?old={version['id']}&new=now", base_url=BASE).text
    assert "&lt;b&gt;Spring" in page
    assert [path.name for path in folder.parent.iterdir()] == ["plan"]


def test_the_solvers_result_joins_edits_to_other_duties_and_refuses_edits_to_its_own(made):
    plan = transit_crew.read_plan(made)
    day = plan.days[0]
    first, *_, last = (duty.duty_id for duty in day.cut.duties)
    base = transit_crew.edit(plan, edits.DeleteDuty(first, day=day.name), edits.Lock(duty=last, day=day.name))
    job = solving.SolveJob(base.plan, day.name, [])
    job._thread.join()
    renamed = transit_crew.edit(base, edits.RenameDuty(last, "Z", day=day.name)).plan
    merged = job.applied_to(renamed)
    assert merged.is_complete
    assert "Z" in [duty.duty_id for duty in merged.day(day.name).cut.duties]
    taken = transit_crew.edit(base, edits.NewDuty(day.cut.duties[0].task_ids[0], "own", day=day.name)).plan
    with pytest.raises(transit_crew.InputError, match="changed duty own"):
        job.applied_to(taken)


def test_a_stopped_solver_still_mends_the_roster(made, monkeypatch):
    plan = transit_crew.read_plan(made)
    day = plan.days[0]
    base = transit_crew.edit(plan, edits.DeleteDuty(day.cut.duties[0].duty_id, day=day.name)).plan
    monkeypatch.setattr(solving.SolveJob, "_watch", lambda job, now: now.stage == "roster" and job.stop())
    job = solving.SolveJob(base, day.name, [])
    job._thread.join()
    roster = job.applied_to(base).roster
    assert (roster.stopped, roster.open_duties) == ("done", ())


def test_a_piece_dropped_on_another_stays_whole_and_has_a_mend(folder):
    tab = Tab(folder)
    one, other = (duty for duty in tab.state["day"]["duties"][:2])
    work = [task["id"] for task in one["pieces"][0]["tasks"]]
    assert other["pieces"][0]["start"] < one["pieces"][0]["end"]
    state = tab.post("edit", edits=[{"edit": "MoveWork", "work": work, "to": other["id"]}], carry=False)
    [taker] = (duty for duty in state["day"]["duties"] if duty["id"] == other["id"])
    assert work in [[task["id"] for task in piece["tasks"]] for piece in taker["pieces"]]
    best = tab.post("suggest", duty=other["id"])["suggestions"][0]
    assert not [v for v in tab.post("edit", edits=best["edits"])["violations"] if v["kind"] == "duty"]
