"""Weekly lines of real feeds, and how many of them survive a small change of service."""

import csv
import io
import random
import tempfile
import zipfile
from collections import defaultdict
from datetime import date
from pathlib import Path

from harness import make_parser, print_table, run_for_summary

FEEDS = ("cairns", "marin", "sacramento")
DROPPED, ADDED, LATER_MINUTES = 4, 2, 17


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def read_weeks(plan: Path) -> dict[str, dict[int, tuple[str, int]]]:
    """By line and weekday: the run and its sign-on in minutes, from the dated roster."""
    weeks: dict[str, dict[int, tuple[str, int]]] = defaultdict(dict)
    for row in read_rows(plan / "roster.csv"):
        hours, minutes = map(int, row["sign_on"].split(":")[:2])
        weeks[row["line"]][date.fromisoformat(row["date"]).weekday()] = row["duty_id"], 60 * hours + minutes
    return weeks


def later(time: str) -> str:
    if not time.strip():
        return time
    hours, minutes, seconds = map(int, time.split(":"))
    return "{:02}:{:02}:{:02}".format(*divmod(60 * hours + minutes + LATER_MINUTES, 60), seconds)


def change_service(feed: Path, trip_ids: list[str], out: Path) -> None:
    """Drop some of these trips, and copy others to a later time."""
    chosen = random.Random(0).sample(trip_ids, DROPPED + ADDED)
    with zipfile.ZipFile(feed) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            if name not in ("trips.txt", "stop_times.txt"):
                new.writestr(name, old.read(name))
                continue
            rows = list(csv.DictReader(io.TextIOWrapper(old.open(name), "utf-8-sig")))
            text = io.StringIO()
            writer = csv.DictWriter(text, rows[0], extrasaction="ignore")
            writer.writeheader()
            writer.writerows(row for row in rows if row["trip_id"] not in chosen[:DROPPED])
            for row in (row for row in rows if row["trip_id"] in chosen[DROPPED:]):
                times = {key: later(row.get(key, "")) for key in ("arrival_time", "departure_time")}
                writer.writerow(row | times | {"trip_id": f"{row['trip_id']}+", "block_id": ""})
            new.writestr(name, text.getvalue())


def lines_row(feed: Path, scratch: Path) -> list[object]:
    old, new, changed = scratch / feed.stem, scratch / f"{feed.stem}-changed", scratch / feed.name
    _, summary = run_for_summary("plan", feed, "--form", "lines", out=old)
    busiest = max(summary["day_types"], key=lambda day: (len(day["dates"]), day["trips"]))["name"]
    trips = sorted({row["trip_id"] for row in read_rows(old / "days" / busiest / "blocks.csv")} - {""})
    change_service(feed, trips, changed)
    run_for_summary("plan", changed, "--from", old, "--start", summary["start"], out=new)
    before, after = read_weeks(old), read_weeks(new)
    weekdays = [[work for day, work in week.items() if day < 5] for week in before.values()]
    starts = [[start for _, start in week] for week in weekdays if week]
    runs = [
        {line: {day: work[0] for day, work in week.items()} for line, week in w.items()}
        for w in (before, after)
    ]
    return [
        *(feed.stem, summary["roster"]["drivers"], summary["roster"]["lower_bound"]),
        f"{sum(len({run for run, _ in week}) == 1 for week in weekdays) / len(starts):.0%}",
        f"{sum(max(times) - min(times) > 120 for times in starts) / len(starts):.0%}",
        f"{summary['roster']['share_of_weeks_with_days_off_together']:.0%}",
        sum(runs[1].get(line) == week for line, week in runs[0].items()),
    ]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--feeds", nargs="*", default=FEEDS)
    options = parser.parse_args()
    header = [
        "Feed",
        "Lines",
        "Proven bound",
        "One run",
        "Starts over 2 h apart",
        "Days off together",
        "Kept",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        rows = (lines_row(options.data / "feeds" / f"{feed}.zip", Path(scratch)) for feed in options.feeds)
        print_table("Weekly lines", header, rows)


if __name__ == "__main__":
    main()
