import shutil
import subprocess
import sys

import pytest

from tests.commands import QUICK, run
from tests.report.conftest import browser  # noqa: F401
from transit_crew.sample_feeds import TOWN, TOWN_DEPOTS


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    """A week of two of the town's routes, with weekly lines."""
    out = tmp_path_factory.mktemp("editor") / "plan"
    flags = "--depots", TOWN_DEPOTS, "--routes", "1,2", "--blocks", "rebuild", "--form", "lines"
    run("plan", TOWN, *flags, *QUICK, "--skip", "workbook,tods,gtfs", "--out", out)
    return out


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made, tmp_path / "plan")


class Server:
    """The real command. After `kill`, `start` gives it a new address."""

    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self):
        command = [sys.executable, "-m", "transit_crew", "edit", str(self.folder), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:")

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture
def server(folder):
    started = Server(folder)
    yield started
    if started.process.returncode is None:
        started.kill()


@pytest.fixture
def page(browser, server):  # noqa: F811
    """The editor, drawn. A script error, or a request to another host, fails the test."""
    context, troubles = browser.new_context(viewport={"width": 1500, "height": 950}), []
    context.set_default_timeout(120_000)  # the solver may have to be compiled
    context.on("weberror", lambda error: troubles.append(str(error.error)))
    context.on("request", lambda sent: sent.url.startswith("http://127.0.0.1:") or troubles.append(sent.url))
    page = context.new_page()
    page.goto(server.address)
    page.wait_for_selector("body[data-revision]")
    yield page
    context.close()
    assert troubles == []
