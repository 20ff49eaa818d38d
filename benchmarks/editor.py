"""How quickly the editor answers on the busiest day of a large plan, timed in headless Chromium."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import make_parser, print_table, run_command
from playwright.sync_api import Page, sync_playwright

FEED, TRIALS, SOLVED = "sacramento", 15, 20

# Each takes the number of the trial, and returns seconds. They call what the page's own gestures call.
PRELUDE = """
    const { store, edit, change, post, get } = await import("./editor/assets/store.js");
    const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const duties = store.day.duties, duty = duties[(trial * 37) % duties.length];
    const work = duty.pieces[0].tasks.map((task) => task.id), day = store.day.name;
    const began = performance.now(), seconds = () => (performance.now() - began) / 1000;
"""
EDIT = """
    const to = duties[(trial * 37 + 150) % duties.length].id;
    if (!await edit("Move", { edit: "MoveWork", work, to })) throw new Error("refused");
    await drawn();
    const taken = seconds();
    await change("api/undo");
    return taken;
"""
TARGETS = """
    const { choose, findTargets, desk } = await import("./editor/assets/desk.js");
    choose({ duty: duty.id, work });
    await findTargets();
    desk.charts.duties.draw();
    await drawn();
    return seconds();
"""
SOLVE = f"""
    const chosen = duties.filter((_, at) => (at + trial) % Math.floor(duties.length / {SOLVED}) === 0);
    const ids = chosen.slice(0, {SOLVED}).map(({{ id }}) => id);
    let job = await post("api/solve", {{ revision: store.state.revision, day, duties: ids }});
    while (job.state === "running") {{
        await new Promise((done) => setTimeout(done, 50));
        job = await get("api/solve");
    }}
    if (job.state !== "done") throw new Error(job.error);
    return seconds();
"""


def timed(page: Page, name: str, script: str, trials: int) -> list[object]:
    """The first trial, which loads what is needed, is given apart."""
    first, *others = (page.evaluate(f"async (trial) => {{{PRELUDE}{script}}}", n) for n in range(trials + 1))
    return [name, *(f"{seconds:.3f}" for seconds in (first, statistics.median(others), max(others)))]


def measure(plan: Path) -> list[list[object]]:
    command = [sys.executable, "-m", "transit_crew", "edit", str(plan), "--no-browser"]
    began = time.perf_counter()
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            address = server.stdout.readline().strip()
            rows = [["The command prints its address", f"{time.perf_counter() - began:.3f}", None, None]]
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            began = time.perf_counter()
            page.goto(address)
            page.wait_for_selector("body[data-revision]")
            rows.append(["The page is drawn", f"{time.perf_counter() - began:.3f}", None, None])
            rows.append(timed(page, "The legal targets of a piece are drawn", TARGETS, TRIALS))
            rows.append(timed(page, "An edit is judged, stored and drawn", EDIT, TRIALS))
            return [*rows, timed(page, f"{SOLVED} duties are solved again", SOLVE, 3)]
        finally:
            server.kill()


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--plan", type=Path, help=f"It is copied. By default, one of {FEED} is made.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan")
        if options.plan:
            shutil.copytree(options.plan, plan)
        else:
            run_command("plan", options.data / "feeds" / f"{FEED}.zip", "--form", "lines", "--out", plan)
        print_table("The editor, in seconds", ["Step", "First", "Median", "Slowest"], measure(plan))


if __name__ == "__main__":
    main()
