"""Battery buses: the published problems, a real electric network, and a large city made all electric."""

import csv
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from harness import Run, make_parser, percent, print_table, run_for_summary

Row = Sequence[object]

_VEHICLE_COST = 10_000
_VILNIUS = """
date = 2015-09-04
chargers = "chargers.csv"

[vehicles.types.electric]
battery_kwh = 350
kwh_per_km = 1.3
min_soc = 0.15
"""


def published(folder: Path, names: Sequence[str], jobs: int) -> Iterator[Row]:
    with (folder / "best_known.csv").open() as file:
        best = {row["instance"]: row for row in csv.DictReader(file)}
    for name in names or best:
        seconds, vehicles = 10 if "_C100_" in name else 60, int(best[name]["vehicles"])
        run, summary = run_for_summary(
            "blocks", folder / f"{name}.txt", "--format", "evsp", "--time-limit", seconds, "--jobs", jobs
        )
        dead, bound = (summary[key] - _VEHICLE_COST * summary["vehicles"] for key in ("cost", "lower_bound"))
        known = float(best[name]["best_known"]) - _VEHICLE_COST * vehicles
        counts = name, summary["vehicles"], vehicles
        yield *counts, dead, known, percent(dead, known), bound, run.seconds, run.cpu_seconds


def planned(project: Path, seconds: int, jobs: int) -> Iterator[Row]:
    yield _figures(*run_for_summary("plan", "--config", project, "--time-limit", seconds, "--jobs", jobs))


def vilnius(data: Path, jobs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        project, feed = Path(scratch) / "project.toml", (data / "feeds/vilnius.zip").resolve()
        project.write_text(f"feed = {json.dumps(str(feed))}{_VILNIUS}", encoding="utf-8")
        project.with_name("chargers.csv").write_text("place,kw\ndepot,150\n", encoding="utf-8")
        yield from planned(project, 300, jobs)


def _figures(run: Run, summary: dict[str, Any]) -> Row:
    [day] = summary["day_types"]
    counts = day["trips"], day["vehicles"], day["vehicle_figures"]["fewest_vehicles"], day["duties"]
    return *counts, summary["status"], run.seconds, run.cpu_seconds, run.peak_mb


def main() -> None:
    parser = make_parser(__doc__)
    tables = ["published", "leiden", "vilnius"]
    parser.add_argument("--only", action="append", help=f"one of {tables}, or a file's stem; may be repeated")
    given = parser.parse_args()
    wanted, folder = given.only or tables, given.data / "electric"
    names = [name for name in wanted if name not in tables]
    if unknown := [name for name in names if not (folder / "benchmark" / f"{name}.txt").exists()]:
        parser.error(f"no such table or file: {', '.join(unknown)}")
    if names or "published" in wanted:
        first = min((folder / "benchmark").glob("D*.txt"))
        run_for_summary("blocks", first, "--format", "evsp")  # compiles, if that is still to do
        header = [
            "File",
            "Buses",
            "Best known",
            "Deadhead",
            "Best known",
            "Above",
            "Bound",
            "Seconds",
            "CPU s",
        ]
        print_table("Published electric problems", header, published(folder / "benchmark", names, given.jobs))
    header = ["Trips", "Buses", "Bound", "Duties", "Status", "Seconds", "CPU s", "MB"]
    leiden = folder / "leiden/project.toml"
    if {"leiden", "vilnius"} & set(wanted):
        run_for_summary("plan", "--config", leiden, "--time-limit", 10)  # likewise
    if "leiden" in wanted:
        print_table("Leiden", header, planned(leiden, 60, given.jobs))
    if "vilnius" in wanted:
        print_table("Vilnius, all electric", header, vilnius(given.data, given.jobs))


if __name__ == "__main__":
    main()
