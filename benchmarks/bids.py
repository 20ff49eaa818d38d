"""The time of a whole `bid` command for 400 drivers or so: by lines and as a cafeteria pick."""

import csv
import random
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from harness import make_parser, print_table, run_command, run_for_summary

from transit_crew import read_plan
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.clock import format_time
from transit_crew.model.rosters import Roster

FEED = "sacramento"
PLANNING_SECONDS = 60
DAYS_OFF = ("sat sun", "sun mon", "fri sat", "mon tue", "thu fri", "tue wed", "wed thu")
DRIVER_COLUMNS = ["driver_id", "seniority", "depot", "routes", "weekly_hours", "absent"]


def make_drivers(roster: Roster, rng: random.Random) -> Iterator[list[object]]:
    """One for each line. One in ten lacks a route, one in ten has a contract, and one in twenty is away."""
    problem = roster.problem
    routes = sorted(
        {r for day, duties in problem.duties.items() for d in duties for r in problem.needs(day, d)[0]}
    )
    ranks = rng.sample(range(1, len(roster.lines) + 1), len(roster.lines))
    for line, rank in zip(roster.lines, ranks, strict=True):
        known = ";".join(rng.sample(routes, len(routes) - 1)) * (rng.random() < 0.1)
        away = str(rng.choice(roster.dates)) * (rng.random() < 0.05)
        yield [f"E{line.line_id}", rank, line.depot, known, "40" * (rng.random() < 0.1), away]


def write_bids(roster: Roster, folder: Path, choices: int) -> None:
    """Tastes are alike, as at a depot: early work and free weekends go first."""
    rng = random.Random(0)
    drivers, by_lines, by_runs = list(make_drivers(roster, rng)), [], []
    for driver in drivers:
        lines = [line for line in roster.lines if line.depot == driver[2]]
        place = int(len(lines) * int(str(driver[1])) / len(drivers))  # drivers know what they can get
        lines = sorted(lines, key=lambda line: abs(lines.index(line) - place) + rng.gauss(0, 20))[:choices]
        runs = dict.fromkeys(day[1].duty_id for line in lines if (day := line.days[2]))
        days_off = sorted(DAYS_OFF, key=lambda days: DAYS_OFF.index(days) + rng.gauss(0, 2))
        by_lines.append([*driver, ";".join(line.line_id for line in lines)])
        by_runs.append([*driver, ";".join(runs), ";".join(days_off)])
    write_csv(folder / "lines.csv", [*DRIVER_COLUMNS, "choices"], by_lines)
    write_csv(folder / "cafeteria.csv", [*DRIVER_COLUMNS, "run_choices", "days_off_choices"], by_runs)


def write_history(roster: Roster, path: Path) -> None:
    """Four weeks in which each driver worked the line of their id."""
    rows = [
        [
            *(on - timedelta(weeks=back), f"E{line.line_id}", duty.duty_id),
            *(format_time(duty.sign_on), format_time(duty.sign_off), duty.work / 60, duty.driving / 60),
        ]
        for line in roster.lines
        for back in range(1, 5)
        for on, day in zip(roster.dates, line.days, strict=False)
        if day and (duty := day[1])
    ]
    write_csv(
        path, ["date", "driver_id", "duty_id", "sign_on", "sign_off", "work_minutes", "driving_minutes"], rows
    )


def measure(plan: Path, folder: Path, kind: str, has_history: bool) -> list[object]:
    out, history = folder / f"{kind}-{has_history}", ["--history", folder / "history.csv"] * has_history
    run, summary = run_for_summary("bid", plan, "--drivers", folder / f"{kind}.csv", *history, out=out)
    with (out / "refused_choices.csv").open(encoding="utf-8-sig", newline="") as file:
        for_later = sum(row["cause"] == "later drivers" for row in csv.DictReader(file))
    bid = summary["bid"]
    counts = bid["drivers"], bid["chosen"], bid["refused_choices"], for_later, len(bid["open_lines"])
    return [kind, "4 weeks" if has_history else "none", *counts, run.seconds, run.cpu_seconds]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--plan", type=Path, help=f"A plan with lines. By default, one of {FEED} is made.")
    parser.add_argument("--choices", type=int, default=50, help="How many lines each driver lists.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plan = arguments.plan or folder / "plan"
        if not arguments.plan:
            feed = arguments.data / "feeds" / f"{FEED}.zip"
            run_command("plan", feed, "--form", "lines", "--time-limit", PLANNING_SECONDS, "--out", plan)
        roster = read_plan(plan).roster
        assert roster
        write_bids(roster, folder, arguments.choices)
        write_history(roster, folder / "history.csv")
        measure(plan, folder, "cafeteria", True)  # a first run compiles
        rows = [
            measure(plan, folder, kind, past) for kind in ("lines", "cafeteria") for past in (False, True)
        ]
    header = [
        "Bid",
        "History",
        "Drivers",
        "Got a choice",
        "Refused",
        "For later drivers",
        "Open lines",
        "Seconds",
        "CPU",
    ]
    print_table("Bids", header, rows)


if __name__ == "__main__":
    main()
