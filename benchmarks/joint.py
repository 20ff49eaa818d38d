"""Blocks and duties together: four feeds against rebuilt blocks, and Leiden under its own crew rules."""

import json
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

from harness import make_parser, percent, print_table, run_for_summary

import transit_crew
from transit_crew.model.tasks import Task

Row = Sequence[object]

_FEEDS = {
    "cairns": ("2014-05-30", 60),
    "marin": ("2019-10-14", 60),
    "usf-bullrunner": ("2015-01-01", 60),
    "sacramento": ("2024-06-17", 180),
}
_FILES = {
    "attended.toml": 'extends = "metro"\nrelief.unattended = false\n',
    "project.toml": 'rules = "attended.toml"\nvehicles.cost = { per_vehicle = 300, per_km = 1 }\n',
    "no-reliefs.csv": "place\n",
    "leiden-reliefs.csv": "place,mid_trip\nldngar,no\nldnsta,no\nldnvin,no\n",
}

# Leiden, in minutes.
_SIGN_ON, _SIGN_OFF = {"ldngar": 6, "ldnsta": 12}, {"ldngar": 2, "ldnsta": 8}
_NOT_BREAK = {"ldngar": 5, "ldnsta": 6, "ldnvin": 3}
_MOST_BUSES = 18


def _total(summary: dict[str, Any]) -> float:
    return float(summary["day_types"][0]["cost"] + summary["totals"]["vehicle_cost"])


def feeds(data: Path, folder: Path, reliefs: str, names: Sequence[str], jobs: int) -> Iterator[Row]:
    savings = []
    for name in names:
        date, seconds = _FEEDS[name]
        given = ["--reliefs", folder / "no-reliefs.csv"] * (reliefs == "depots")
        given += [
            "--config",
            folder / "project.toml",
            "--date",
            date,
            "--time-limit",
            seconds,
            "--jobs",
            jobs,
        ]
        (_, before), (run, after) = (
            run_for_summary(
                *("plan", data / f"feeds/{name}.zip", "--blocks", blocks, *given),
                out=folder / f"{name}-{reliefs}-{blocks}",
            )
            for blocks in ("rebuild", "optimise")
        )
        old, new = before["day_types"][0], after["day_types"][0]
        savings.append(_total(after) / _total(before))
        yield (
            *(name, round(_total(before)), round(_total(after)), percent(savings[-1], 1)),
            *(f"{old[key]} to {new[key]}" for key in ("vehicles", "duties", "pay_to_platform", "leftovers")),
            *(percent(_total(after), new["joint"]["lower_bound"]), run.seconds),
        )
    yield "mean", None, None, percent(fmean(savings), 1), *[None] * 6


def _has_its_breaks(start: float, end: float, breaks: Sequence[tuple[float, float, float]]) -> bool:
    """Of a duty, or one part of a split. A break is its start, its end and what it counts for."""
    lengths = [length for _, _, length in breaks]
    times = [start, *(time for first, last, _ in breaks for time in (first, last)), end]
    is_rested = all(b - a <= 240 for a, b in zip(times[::2], times[1::2], strict=True))
    return is_rested and (end - start <= 330 or (sum(lengths) >= 40 and max(lengths) >= 20))


def judge_leiden_duty(tasks: Sequence[Task]) -> tuple[str, float]:
    """Its type, or "illegal", and its paid minutes, by the thesis's rules. No rule book is read."""
    on = tasks[0].start / 60 - _SIGN_ON[tasks[0].start_place]
    off = tasks[-1].end / 60 + _SIGN_OFF[tasks[-1].end_place]
    gaps = [(a.end / 60, b.start / 60, a.end_place) for a, b in pairwise(tasks)]
    net = ((start, end, end - start - _NOT_BREAK[place]) for start, end, place in gaps)
    breaks = [each for each in net if each[2] >= 15]
    if any(a.end_place != b.start_place or b.start < a.end for a, b in pairwise(tasks)):
        return "illegal", off - on
    for start, end, place in gaps:
        if end - start >= 90 and place in _SIGN_ON and on >= 5.5 * 60 and off <= 19.5 * 60:
            parts = ((a, b, [x for x in breaks if a <= x[0] < b]) for a, b in ((on, start), (end, off)))
            paid = off - on - (end - start)
            return "split" if paid <= 540 and all(
                _has_its_breaks(*part) for part in parts
            ) else "illegal", paid
    has_dinner = any(min(b, 20.5 * 60) - max(a, 16.5 * 60) >= 20 and length >= 20 for a, b, length in breaks)
    types = {
        "illegal": off - on > 540 or not _has_its_breaks(on, off, breaks),
        "early": off <= 16.5 * 60,
        "day": off <= 18.25 * 60,
        "late": on >= 13 * 60 and off <= 26.5 * 60 and (on >= 15 * 60 or has_dinner),
        "night": on < 24 * 60 and off > 26.5 * 60 and off - on <= 420,
        "between": on < 13 * 60,
    }
    return next((name for name, fits in types.items() if fits), "illegal"), off - on


def leiden(data: Path, folder: Path, jobs: int) -> Iterator[Row]:
    """The network's own project, with the crew rules, no walking, and at most the operator's fleet."""
    source = data.resolve() / "electric/leiden"
    project = tomllib.loads((source / "project.toml").read_text(encoding="utf-8"))
    project |= {key: source / project[key] for key in ("feed", "depots", "deadheads", "chargers")}
    project["vehicles"]["estimates"]["travel"] = False
    project["vehicles"]["cost"] = {"per_vehicle": 0, "per_km": 0.1}
    project["vehicles"]["types"]["electric"]["count"] = _MOST_BUSES
    rules, reliefs = Path(__file__).with_name("leiden.toml"), folder / "leiden-reliefs.csv"
    result = transit_crew.plan(
        **project, rules=rules, reliefs=reliefs, blocks="optimise", time_limit=118, jobs=jobs
    )
    result.write(folder / "leiden")
    [day] = result.plan.days
    judged = [judge_leiden_duty(duty.tasks) for duty in day.cut.duties]
    types, paid = Counter(name for name, _ in judged), [minutes for _, minutes in judged]
    shares = (sum(minutes > 510 for minutes in paid), 0.15), (types["split"], 0.3), (types["between"], 0.1)
    faults = types["illegal"] + len(result.summary["unmet"]) + (fmean(paid) > 480)
    faults += sum(count > share * len(paid) for count, share in shares)
    cost = 100 * len(paid) + 65 * sum(paid) / 60 + 20 * types["split"]
    yield (
        *(day.num_vehicles, len(paid), sum(paid) / 60, round(cost), round(day.cut.cost)),
        *(json.dumps(dict(types)), len(day.cut.leftovers), faults, result.summary["seconds"]),
    )


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--table", action="append", choices=["terminals", "depots", "leiden"])
    parser.add_argument("--only", action="append", choices=list(_FEEDS), help="may be repeated")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the plans")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in _FILES.items():
            (folder / name).write_text(text, encoding="utf-8")
        for table in given.table or ["terminals", "depots", "leiden"]:
            if table == "leiden":
                header = ["Buses", "Duties", "Paid hours", "Crew cost", "By the book", "Types", "Leftovers"]
                print_table("Leiden", [*header, "Faults", "Seconds"], leiden(given.data, folder, given.jobs))
                continue
            header = ["Feed", "Rebuilt", "Optimised", "Change", "Vehicles", "Duties", "Pay to platform"]
            rows = feeds(given.data, folder, table, given.only or list(_FEEDS), given.jobs)
            print_table(f"Reliefs at {table}", [*header, "Leftovers", "To bound", "Seconds"], rows)


if __name__ == "__main__":
    main()
