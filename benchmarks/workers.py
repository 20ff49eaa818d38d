"""The time of `plan` against its workers: measured on this machine's cores, and reckoned beyond them."""

import heapq
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from harness import make_parser, print_table, run_for_summary

WORKERS = (1, 2, 4, 8, 16, 32, 64)


def longest_first(seconds: Sequence[float], workers: int) -> float:
    """When the last part ends, if each goes to the first worker that is free."""
    ends = [0.0] * workers
    for part in sorted(seconds, reverse=True):
        heapq.heapreplace(ends, ends[0] + part)
    return max(ends)


def part_seconds(summary: dict[str, Any]) -> list[float]:
    days = [day["statistics"] for day in summary["day_types"]]
    return [day[f"part_{n}_seconds"] for day in days for n in range(1, day.get("parts", 0) + 1)]


def rows(feed: Path, options: Sequence[object], cores: int) -> Iterator[list[object]]:
    """A worker is one core. What one worker spends outside the parts' searches is taken to stay the same."""
    alone, first = run_for_summary("plan", feed, *options, "--jobs", 1)
    parts = part_seconds(first)
    rest = alone.seconds - sum(parts)
    for workers in WORKERS:
        run = alone if workers == 1 else None
        if 1 < workers <= cores:
            run, summary = run_for_summary("plan", feed, *options, "--jobs", workers)
            if [day["cost"] for day in summary["day_types"]] != [day["cost"] for day in first["day_types"]]:
                sys.exit(f"{workers} workers gave another plan than one.")
        searching = longest_first(parts, workers)
        seconds = run.seconds if run else rest + searching
        yield [
            workers, len(parts), run and run.seconds, run and run.peak_mb, searching, rest + searching,
            alone.seconds / seconds,
        ]  # fmt: skip


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--feed", default="mexico-city", metavar="NAME")
    parser.add_argument("--date", default="2024-12-02")
    parser.add_argument("--generations", type=int, default=0)
    arguments = parser.parse_args()
    options = ["--rules", "metro", "--date", arguments.date, "--generations", arguments.generations]
    case = arguments.data / "cases/metro/manhattan-of"
    run_for_summary("cut", case, "--rules", "metro", "--generations", 3)  # to compile
    print_table(
        f"{arguments.feed} with --generations {arguments.generations}",
        [
            "Workers",
            "Parts",
            "Measured seconds",
            "MB",
            "Reckoned for the parts",
            "Reckoned in all",
            "Speed-up",
        ],
        rows(arguments.data / f"feeds/{arguments.feed}.zip", options, arguments.jobs),
    )


if __name__ == "__main__":
    main()
