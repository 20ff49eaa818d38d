"""Every bundled rule book on a weekday of cairns; then a share limit and Python rules on that day."""

import csv
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import make_parser, print_table, run_command, run_for_summary

import transit_crew
from transit_crew.model.clock import parse_time
from transit_crew.rules.loading import bundled_names

DATE = "2014-05-30"


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def plan_under(book: str, feed: Path, out: Path, flags: list[object]) -> list[object]:
    """The plan is judged from its files, by `check`."""
    run, summary = run_for_summary("plan", feed, "--date", DATE, "--rules", book, *flags, out=out)
    day = out / "days" / summary["day_types"][0]["name"]
    checked = run_command("check", day, day / "duty_tasks.csv", "--rules", book, "--json", allowed=(0, 1))
    verdict = json.loads(checked.stdout)
    tasks = read_rows(day / "tasks.csv")
    lengths = {row["task_id"]: parse_time(row["end_time"]) - parse_time(row["start_time"]) for row in tasks}
    covered = 1 - sum(lengths[task] for task in verdict["uncovered_tasks"]) / sum(lengths.values())
    explained = [row["task_id"] for row in read_rows(day / "leftovers.csv") if row["reason"]]
    counts = [verdict["duties"], verdict["illegal"], f"{covered:.1%}", verdict["uncovered"], len(explained)]
    return [f"`{book}`", *counts, round(run.cpu_seconds)]


def stays_on_two_buses(duty: transit_crew.Duty) -> bool:
    return len({task.block_id for task in duty.tasks}) <= 2


def added_rules(case: Path, generations: int, jobs: int) -> Iterator[list[object]]:
    default = transit_crew.load_rules("default")
    straights = {"straights": {"types": ["straight"], "share": {"min": 0.9}}}
    books = {
        "`default`": default,
        "with at least 90% straights": transit_crew.load_rules({"extends": "default", "cut": straights}),
        "with a Python rule: two buses at most": default.with_rule(stays_on_two_buses),
    }
    for name, book in books.items():
        cut = transit_crew.cut(case, rules=book, generations=generations, jobs=jobs).cut
        share = sum(duty.duty_type == "straight" for duty in cut.duties) / len(cut.duties)
        many = sum(not stays_on_two_buses(duty) for duty in cut.duties)
        yield [name, len(cut.duties), len(cut.leftovers), f"{share:.1%}", many, round(cut.cost)]


# Each Python rule, and the limits with which a book says the same or, for two buses, nearly the same.
TWINS = {
    "one bus": (lambda duty: duty.vehicle_changes == 0, {"vehicle_changes": {"max": 0}}),
    "two buses at most": (stays_on_two_buses, {"vehicle_changes": {"max": 1}}),
    "a spread of 9 hours": (lambda duty: duty.spread <= 9 * 3600, {"spread": {"max": 540}}),
    "sign-on by 15:00": (lambda duty: duty.sign_on <= 15 * 3600, {"sign_on": {"max": "15:00"}}),
    "60 for a change of bus": (
        lambda duty: 60 * duty.vehicle_changes,
        {"vehicle_changes": {"soft_max": 0, "penalty": 60}},
    ),
}


def python_against_book(case: Path, generations: int, jobs: int) -> Iterator[list[object]]:
    for name, (rule, limits) in TWINS.items():
        row: list[object] = [name]
        stated = transit_crew.load_rules({"extends": "default", "limits": limits})
        for book in (stated, transit_crew.load_rules("default").with_rule(rule, name)):
            began = time.process_time()
            cut = transit_crew.cut(case, rules=book, generations=generations, jobs=jobs).cut
            row += [round(cut.cost), len(cut.leftovers), round(time.process_time() - began, 1)]
        yield row


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--books", nargs="+", default=bundled_names())
    parser.add_argument("--generations", type=int, default=1)
    given = parser.parse_args()
    feed, flags = given.data / "feeds/cairns.zip", ["--generations", given.generations, "--jobs", given.jobs]
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            "Every book",
            ["Book", "Duties", "Illegal", "Work covered", "Leftovers", "Explained", "CPU seconds"],
            (plan_under(book, feed, Path(scratch) / book, flags) for book in given.books),
        )
        for case in Path(scratch).glob("default/days/*"):
            print_table(
                "Added rules",
                ["Book", "Duties", "Leftovers", "Straights", "Duties on three buses or more", "Cost"],
                added_rules(case, given.generations, given.jobs),
            )
            print_table(
                "Python rules against the book",
                [
                    "Rule",
                    "Cost in the book",
                    "Leftovers",
                    "CPU seconds",
                    "Cost in Python",
                    "Leftovers",
                    "CPU seconds",
                ],
                python_against_book(case, given.generations, given.jobs),
            )


if __name__ == "__main__":
    main()
