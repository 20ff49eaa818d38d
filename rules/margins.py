"""A task as it is expected to run: how late it ends, and what is left of the layovers inside it."""

from collections.abc import Iterator
from itertools import takewhile

from transit_crew.model.blocks import TIMETABLED, Leg
from transit_crew.model.clock import DAY, parse_time, seconds
from transit_crew.model.tasks import Case, Task
from transit_crew.rules.schema.clocks import Lateness
from transit_crew.rules.schema.keys import BookKeys


def late_by(case: Case, book: BookKeys, task: Task, due: int) -> int:
    """The seconds by which the bus is expected to be late at a time within the task.

    Only standing makes lateness up, so it may come from a trip of an earlier task.
    """
    if not book.lateness:
        return 0
    late = arrives = 0
    for leg in takewhile(lambda leg: leg.start < due, _legs(case, task)):
        late, arrives = max(late - max(leg.start - arrives, 0), 0), min(leg.end, due)
        if leg.kind in TIMETABLED:
            late = max(late, own_lateness(case, book, leg, arrives))
    return max(late - max(due - arrives, 0), 0)


def own_lateness(case: Case, book: BookKeys, trip: Leg, due: int) -> int:
    """Of a trip that has left on time, at a time within it."""
    rules = (rule for rule in book.lateness.values() if _is_about(case, rule, trip))
    return max((seconds(rule.minutes) + round(rule.share * (due - trip.start)) for rule in rules), default=0)


def layovers_left(case: Case, book: BookKeys, task: Task) -> tuple[tuple[int, int], ...]:
    """Those inside the task, less lateness and `gaps.not_break`. Only a closing one has a known place."""
    if not (book.lateness or book.gaps.not_break):
        return task.layovers
    lost = seconds(book.gaps.not_break.get(task.end_place, 0))
    left = [
        (start + late_by(case, book, task, start) + lost * (end == task.end), end)
        for start, end in task.layovers
    ]
    return tuple((start, end) for start, end in left if start < end)


def _legs(case: Case, task: Task) -> Iterator[Leg]:
    """Those of its block. In a case without blocks, all that moves is taken for a trip."""
    if case.blocks:
        yield from case.legs_of(task.block_id)
        return
    for one in case.tasks_by_block[task.block_id]:
        times = [one.start, *(time for layover in one.layovers for time in layover), one.end]
        moving = zip(times[::2], times[1::2], strict=True)
        yield from (Leg("trip", start, end, "", "") for start, end in moving if start < end)


def _is_about(case: Case, rule: Lateness, trip: Leg) -> bool:
    if rule.routes and {trip.route, case.route_names.get(trip.route)}.isdisjoint(rule.routes):
        return False
    if rule.start is None or rule.end is None:
        is_early = rule.start is not None and trip.start < parse_time(rule.start)
        return not is_early and (rule.end is None or trip.start < parse_time(rule.end))
    start, end = parse_time(rule.start), parse_time(rule.end)
    return (trip.start - start) % DAY < (end - start if end > start else end - start + DAY)
