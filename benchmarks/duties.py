"""The default method, `ga`: on real and public cases, beside CP-SAT, on whole cities, and against size."""

import csv
import importlib.util
import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import Run, make_parser, percent, print_table, run_command, run_for_summary, run_process

Rows = Iterator[list[object]]

ORTOOLS_SECONDS = {"tiny": 5, "small": 5, "medium": 20, "large": 60}
CITIES = {
    "porto-stcp": ("2023-09-11", 120),
    "vilnius": ("2015-09-04", 240),
    "mexico-city": ("2024-12-02", 480),
}


@dataclass(frozen=True)
class Bench:
    data: Path
    jobs: int
    judge: Path | None
    only: list[str]

    def wants(self, name: str) -> bool:
        return not self.only or name in self.only

    def listed(self, table: str) -> list[dict[str, str]]:
        with (self.data / "cases" / table).open(encoding="utf-8", newline="") as file:
            return [row for row in csv.DictReader(file) if self.wants(row["case"])]

    def cut(self, case: Path, book: str, *limits: object) -> tuple[Run, dict[str, Any]]:
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch) / "out"
            run, summary = run_for_summary(
                "cut", case, "--rules", book, "--jobs", self.jobs, *limits, out=out
            )
            self.confirm(case, book, out / "duty_tasks.csv", summary["cost"])
        return run, summary

    def confirm(self, case: Path, book: str, duties: Path, cost: float, leftovers: int = 0) -> None:
        """End the benchmark unless the duties are legal, whole and of this cost."""
        if self.judge is None:
            run = run_command("check", case, duties, "--rules", book, "--json", allowed=(0, 1))
        else:
            run = run_process([sys.executable, self.judge, book, case, duties])
        found = json.loads(run.stdout)
        faults = found["illegal"], found["overcovered"], found["uncovered"]
        if faults != (0, 0, leftovers) or abs(found["cost"] - cost) > 0.5:
            sys.exit(f"{case} is not as reported, at {cost}: {run.stdout[:500]}")


def seconds_to(run: Run, summary: dict[str, Any], cost: float) -> float | None:
    """Of the whole command: all that is not the search is counted as coming before it."""
    history = summary["history"]
    reached = [seconds for seconds, found in history if found <= cost + 1e-6]
    return reached[0] + run.seconds - summary["statistics"]["seconds"] if reached else None


def metro(bench: Bench) -> Rows:
    yield ["Case", "Tasks", "Cost", "Duties", "To bound", "To prototype", "To agency", "Agency's duties",
           "Best dive", "Seconds", "In 3 s", "Seconds"]  # fmt: skip
    for row in bench.listed("metro/baseline.csv"):
        case = bench.data / "cases/metro" / row["case"]
        run, summary = bench.cut(case, "metro", "--time-limit", 10)
        quick_run, quick = bench.cut(case, "metro", "--time-limit", 3)
        cost = summary["cost"]
        yield [
            row["case"], summary["tasks"], cost, summary["duties"], percent(cost, summary["lower_bound"]),
            percent(cost, float(row["baseline_cost"])), percent(cost, float(row["agency_cost"])),
            row["agency_duties"], percent(summary["statistics"].get("best_dive"), cost), run.seconds,
            percent(quick["cost"], cost), quick_run.seconds,
        ]  # fmt: skip


def austria(bench: Bench) -> Rows:
    yield [
        "Case",
        "Tasks",
        "Limit",
        "Cost",
        "Best known",
        "To best known",
        "To bound",
        "Best dive",
        "Seconds",
    ]
    by_size: dict[int, dict[str, str]] = {}
    for row in bench.listed("austria/best_known.csv"):
        by_size.setdefault(len(by_size) if bench.only else int(row["case"].split("_")[1]), row)
    ratios: dict[int, list[float]] = {}
    for row in by_size.values():
        size, known = int(row["case"].split("_")[1]), float(row["best_known"])
        limit = 30 if size <= 100 else 60
        run, summary = bench.cut(bench.data / "cases/austria" / row["case"], "austria", "--time-limit", limit)
        cost = summary["cost"]
        ratios.setdefault(limit, []).append(cost / known)
        yield [
            row["case"], summary["tasks"], limit, cost, known, percent(cost, known),
            percent(cost, summary["lower_bound"]), percent(summary["statistics"].get("best_dive"), cost),
            run.seconds,
        ]  # fmt: skip
    for limit, group in ratios.items():
        yield ["mean", None, limit, None, None, percent(statistics.fmean(group), 1), None, None, None]


def ortools(bench: Bench) -> Rows:
    yield ["Case", "Tasks", "Limit", "Duties", "Cost", "To bound", "CP-SAT's duties", "CP-SAT's cost",
           "CP-SAT's time to it, over ours"]  # fmt: skip
    for name in filter(bench.wants, ORTOOLS_SECONDS):
        case, limit = bench.data / "cases/ortools" / name, ORTOOLS_SECONDS[name]
        run, summary = bench.cut(case, "ortools", "--time-limit", limit)
        ours = [summary["duties"], summary["cost"], percent(summary["cost"], summary["lower_bound"])]
        yield [name, summary["tasks"], limit, *ours, *_peer(bench, case, limit, run, summary)]


def _peer(bench: Bench, case: Path, limit: int, run: Run, summary: dict[str, Any]) -> list[object]:
    if importlib.util.find_spec("ortools") is None:
        return ["not installed", None, None]
    with tempfile.TemporaryDirectory() as scratch:
        duties = Path(scratch) / "duty_tasks.csv"
        peer = run_process(
            [sys.executable, Path(__file__).with_name("cp_sat.py"), case, limit, bench.jobs, duties]
        )
        if peer.exit_code:
            sys.exit(peer.stderr)
        if not duties.exists():
            return ["none found", None, None]
        best = json.loads(peer.stdout.splitlines()[-1])
        bench.confirm(case, "ortools", duties, best["cost"])
    ours = seconds_to(run, summary, best["cost"])
    return [best["duties"], float(best["cost"]), ours and best["seconds"] / ours]


def cities(bench: Bench) -> Rows:
    yield ["Feed", "Trips", "Tasks", "Parts", "Duties", "Cost", "To bound", "Leftovers", "Of them too long",
           "Limit", "Seconds", "MB"]  # fmt: skip
    for name in filter(bench.wants, CITIES):
        date, limit = CITIES[name]
        with tempfile.TemporaryDirectory() as scratch:
            options = ["--rules", "metro", "--date", date, "--time-limit", limit, "--jobs", bench.jobs]
            out = Path(scratch) / "out"
            run, summary = run_for_summary("plan", bench.data / f"feeds/{name}.zip", *options, out=out)
            [day] = summary["day_types"]
            case = out / "days" / day["name"]
            bench.confirm(case, "metro", case / "duty_tasks.csv", day["cost"], day["leftovers"])
            too_long = (case / "leftovers.csv").read_text(encoding="utf-8").count("No legal duty covers")
        yield [
            name, day["trips"], day["tasks"], day["statistics"]["parts"], day["duties"], day["cost"],
            percent(day["cost"], day["lower_bound"]), day["leftovers"], too_long, limit,
            run.seconds, run.peak_mb,
        ]  # fmt: skip


def scaling(bench: Bench) -> Rows:
    yield ["Times", "Tasks", "Parts", "To bound", "Seconds", "MB"]
    source = bench.data / "cases/metro/manhattan-of"
    for times in (1, 2, 5, 10):
        with tempfile.TemporaryDirectory() as scratch:
            _multiply(source, Path(scratch), times)
            run, summary = bench.cut(Path(scratch), "metro", "--generations", 10)
        gap = percent(summary["cost"], summary["lower_bound"])
        yield [times, summary["tasks"], summary["statistics"]["parts"], gap, run.seconds, run.peak_mb]


def _multiply(source: Path, target: Path, times: int) -> None:
    """One depot with several times the buses: each copy runs three minutes after the last."""
    from transit_crew.model.clock import format_time, parse_time

    (target / "travel.csv").write_bytes((source / "travel.csv").read_bytes())
    with (source / "tasks.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    with (target / "tasks.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        for copy in range(times):
            for row in rows:
                ids = {key: f"{row[key]}-{copy}" for key in ("task_id", "block_id")}
                moved = {
                    key: format_time(parse_time(row[key]) + 180 * copy) for key in ("start_time", "end_time")
                }
                writer.writerow(row | ids | moved)


TABLES = {table.__name__: table for table in (metro, austria, ortools, cities, scaling)}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--table", choices=TABLES, action="append", help="default: all")
    parser.add_argument("--only", action="append", default=[], metavar="NAME", help="a case or a feed")
    parser.add_argument("--judge", type=Path, help="an independent scoring script, in place of `check`")
    arguments = parser.parse_args()
    bench = Bench(arguments.data, arguments.jobs, arguments.judge, arguments.only)
    bench.cut(bench.data / "cases/metro/manhattan-of", "metro", "--generations", 3)  # to compile
    for name in arguments.table or TABLES:
        rows = TABLES[name](bench)
        print_table(name, list(map(str, next(rows))), rows)


if __name__ == "__main__":
    main()
