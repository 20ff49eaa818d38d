"""Musliu's rotating workforce instances, stated as duties and a rule book and solved as a rotating roster."""

import re
import sys
import time
from collections import Counter
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from harness import make_parser, print_table

from transit_crew.model.clock import HOUR, format_time
from transit_crew.model.duties import Duty, Event
from transit_crew.model.rosters import Driver, Roster, RosterProblem
from transit_crew.rosters.settings import RosterSettings
from transit_crew.rosters.solve import make_roster
from transit_crew.rules.schema.book import RuleBook

MONDAY = date(2026, 6, 1)
SHIFT_HOURS = 4


class Instance(NamedTuple):
    """Shifts are numbered from 1, and 0 is a day off."""

    employees: int
    work: tuple[int, int]
    blocks: list[tuple[int, int]]  # the least and most days in a row, by shift
    demand: list[list[int]]  # by shift and weekday
    forbidden: list[tuple[int, ...]]


def read_instance(path: Path) -> Instance:
    text = re.sub(r"%.*|array2d\([^\[]*", "", path.read_text(encoding="utf-8"))
    keys = {
        key: list(map(int, re.findall(r"\d+", value))) for key, value in re.findall(r"(\w+)\s*=([^;]*)", text)
    }
    if keys["scheduleLength"] != [7]:
        sys.exit(f"{path}: a line of a rotation is seven days long.")
    pairs, spaced = keys["forbiddenShifts2"], keys["forbiddenShifts3"]
    return Instance(
        keys["numberEmployees"][0],
        (keys["minDaysWork"][0], keys["maxDaysWork"][0]),
        list(
            zip(
                keys["minDaysOff"] + keys["minDaysShift"],
                keys["maxDaysOff"] + keys["maxDaysShift"],
                strict=True,
            )
        ),
        [keys["requirements"][first : first + 7] for first in range(0, len(keys["requirements"]), 7)],
        [
            *zip(pairs[::2], pairs[1::2], strict=True),
            *((a, 0, b) for a, b in zip(spaced[::2], spaced[1::2], strict=True)),
        ],
    )


def state_book(instance: Instance) -> RuleBook:
    """The instances have no rule on rests or weekly hours. The guarantee gives every employee a line."""
    names = ["off", *(f"shift{number}" for number in range(1, len(instance.blocks)))]
    lengths = {"work": instance.work, **dict(zip(names, instance.blocks, strict=True))}
    roster = {
        "min_rest": 0,
        "max_duties_per_week": 7,
        "guarantee": SHIFT_HOURS * 60,
        "kinds": {name: format_time(sign_on(number)) for number, name in enumerate(names) if number},
        "in_a_row": {name: {"min": least, "max": most} for name, (least, most) in lengths.items()},
        "forbidden": {
            str(n): {"days": [names[s] for s in days]} for n, days in enumerate(instance.forbidden)
        },
    }
    return RuleBook.model_validate({"roster": roster})


def sign_on(shift: int) -> int:
    return (2 + 2 * shift) * HOUR


def make_duty(shift: int, number: int) -> Duty:
    on, length = sign_on(shift), SHIFT_HOURS * HOUR
    trip = Event("trip", on, on + length, "a", "a", "block", "trip", "route")
    times, minutes = (on, on + length, length, length, length, length), length / 60
    return Duty(
        f"{shift}-{number}", (), "duty", "depot", *times, 1, 0, 0, {"worked": minutes}, {}, minutes, (trip,)
    )


def state_problem(instance: Instance) -> RosterProblem:
    duties = {
        str(day): tuple(
            make_duty(s, n) for s, needs in enumerate(instance.demand, 1) for n in range(needs[day])
        )
        for day in range(7)
    }
    days = {MONDAY + timedelta(day): str(day % 7) for day in range(28)}
    drivers = tuple(Driver(f"E{number}", "depot") for number in range(instance.employees))
    return RosterProblem(days, duties, drivers=drivers)


def read_cycle(roster: Roster) -> list[int]:
    """The shifts that one employee works, from the first line until it comes round again."""
    lines, shifts = {line.line_id: line for line in roster.lines}, []
    line_id = next(iter(lines), None)
    while line := lines.pop(line_id, None):
        shifts += [int(day[1].duty_id.partition("-")[0]) if day else 0 for day in line.days]
        line_id = line.next_line
    return shifts


def find_faults(instance: Instance, cycle: list[int]) -> list[str]:
    """Judged from the instance's own numbers, with nothing of the product."""
    if len(cycle) != 7 * instance.employees:
        return [f"{len(cycle) // 7} lines"]
    counts = Counter((shift, day % 7) for day, shift in enumerate(cycle))
    faults = [
        f"shift {shift} on day {day + 1}"
        for shift, needs in enumerate(instance.demand, 1)
        for day in range(7)
        if counts[shift, day] != needs[day]
    ]
    for days, limits in (
        (cycle, instance.blocks),
        ([min(s, 1) for s in cycle], [instance.blocks[0], instance.work]),
    ):
        start = next((day for day in range(len(days)) if days[day] != days[day - 1]), 0)
        for shift, block in groupby(days[start:] + days[:start]):
            if not limits[shift][0] <= (length := len(list(block))) <= limits[shift][1]:
                faults.append(f"a block of {length}")
    around = cycle + cycle[:2]
    for days in instance.forbidden:
        faults += [
            f"sequence {days}" for day in range(len(cycle)) if tuple(around[day : day + len(days)]) == days
        ]
    return faults


def solve(instance: Instance, seed: int = 0) -> Roster:
    rules = state_book(instance).roster
    return make_roster(state_problem(instance), rules, RosterSettings(form="rotating"), seed=seed)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, all in the data's rotations folder")
    arguments = parser.parse_args()
    files = arguments.files or sorted(
        (arguments.data / "rotations").glob("*.dzn"), key=lambda p: (len(p.name), p)
    )
    solve(read_instance(files[0]))  # compiles
    rows = []
    for path in files:
        instance, start = read_instance(path), time.perf_counter()
        roster = solve(instance)
        seconds = time.perf_counter() - start
        faults = find_faults(instance, read_cycle(roster))
        counts = instance.employees, len(roster.lines), len(roster.open_duties)
        rows.append([path.stem, *counts, f"{seconds:.1f}", "; ".join(faults[:3]) or "passed"])
    header = ["Instance", "Employees", "Lines", "Open duties", "Seconds", "Check"]
    print_table("Rotating workforce instances", header, rows)
    sys.exit(any(row[-1] != "passed" for row in rows))


if __name__ == "__main__":
    main()
