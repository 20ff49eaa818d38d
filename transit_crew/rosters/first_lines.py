"""Which line each driver of a roster is on in a given week."""

from collections import Counter
from datetime import date, timedelta

from transit_crew.model.rosters import Roster


def find_first_lines(old: Roster, first_date: date) -> dict[str, str]:
    """By driver_id, the line that the driver is on in the week of `first_date`. No line has two drivers."""
    after = {line.line_id: line.next_line for line in old.lines}
    before = {later: earlier for earlier, later in after.items()}
    week = first_date - timedelta((first_date.weekday() - old.first_weekday) % 7)
    votes: Counter[tuple[str, str]] = Counter()
    for item in old.assignments:
        if (line_id := item.line) in after:
            weeks = (item.date - week).days // 7
            for _ in range(abs(weeks)):
                line_id = (before if weeks > 0 else after)[line_id]
            votes[item.driver_id, line_id] += 1
    drivers: dict[str, str] = {}
    lines: dict[str, str] = {}
    for (driver_id, line_id), _ in votes.most_common():
        if driver_id not in lines and drivers.setdefault(line_id, driver_id) == driver_id:
            lines[driver_id] = line_id
    return lines
