"""A duty as a driver reads it: events from sign-on to sign-off, without a hole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from transit_crew.model.blocks import Leg
from transit_crew.model.charge_events import with_charges
from transit_crew.model.charging import Recharge
from transit_crew.model.duties import Event
from transit_crew.model.places import RIDE, WALK
from transit_crew.model.tasks import Case, Task
from transit_crew.rules.checking.rides import Rides
from transit_crew.rules.checking.timeline import Gap, Timeline, signs_at_depot
from transit_crew.rules.schema.book import RuleBook


class TaskLegs:
    """The legs that each task has a part of. A leg that takes no time goes to exactly one task.

    They are found a block at a time, since an edit checks only a few duties of a new case.
    """

    def __init__(self, case: Case) -> None:
        self._waiting = {block.block_id: block for block in case.blocks}
        self._charges = {block.block_id: block.charges for block in case.blocks if block.charges}
        self._tasks = case.tasks_by_block
        self._legs: dict[str, list[Leg]] = {}

    def of(self, task: Task) -> list[Leg] | None:
        if block := self._waiting.get(task.block_id):
            self._legs |= _share_legs(block.legs, self._tasks[task.block_id])
            self._waiting.pop(task.block_id, None)
        return self._legs.get(task.task_id)

    def worked_charges(self, task: Task) -> list[Recharge]:
        """Those within it that lie in none of its layovers."""
        return [
            charge
            for charge in self._charges.get(task.block_id, ())
            if task.start < charge.end
            and charge.start < task.end
            and not any(start < charge.end and charge.start < end for start, end in task.layovers)
        ]


def _share_legs(legs: Sequence[Leg], tasks: Sequence[Task]) -> dict[str, list[Leg]]:
    shared: dict[str, list[Leg]] = {}
    for leg in legs:
        if leg.end > leg.start:
            owners = [t for t in tasks if t.start < leg.end and leg.start < t.end and t.start < t.end]
        else:
            owners = [t for t in tasks if t.start <= leg.start <= t.end]
            owners = sorted(owners, key=lambda task: _misfit(task, leg))[:1]
        for task in owners:
            shared.setdefault(task.task_id, []).append(leg)
    return shared


def _misfit(task: Task, leg: Leg) -> tuple[int, int]:
    wrong_start = task.start == leg.start and task.start_place != leg.start_place
    wrong_end = task.end == leg.end and task.end_place != leg.end_place
    return wrong_start + wrong_end, task.end - task.start


def list_events(book: RuleBook, line: Timeline, legs: TaskLegs, rides: Rides) -> tuple[Event, ...]:
    def with_mode(event: Event, at: int) -> Event:
        """`at` is the time for which the travel table was read."""
        if event.kind != "travel":
            return event
        link = line.case.way(event.start_place, event.end_place, at, has_cars=book.travel.has_cars)
        mode = link.mode if link else ""
        trip_id = "" if mode == WALK else rides.find(event)
        return replace(event, mode=RIDE if trip_id else mode, ride_trip_id=trip_id)

    first, last = line.tasks[0], line.tasks[-1]
    origin = first.depot if signs_at_depot(book, book.sign_on) else first.start_place
    home = last.depot if signs_at_depot(book, book.sign_off) else last.end_place
    leaves, is_back = first.start - line.travel_out, last.end + line.travel_back
    events = [Event("sign_on", line.sign_on, leaves, origin, origin)]
    if origin != first.start_place:
        events.append(with_mode(Event("travel", leaves, first.start, origin, first.start_place), first.start))
    for task, gap in zip(line.tasks, [*line.gaps, None], strict=True):
        if worked := legs.worked_charges(task):
            own = _task_events(task, legs.of(task) or [])
            events.extend(part for event in own for part in with_charges(event, worked))
        else:
            events.extend(_task_events(task, legs.of(task)))
        if gap:
            events.extend(with_mode(event, task.end) for event in _gap_events(gap))
    if home != last.end_place:
        events.append(with_mode(Event("travel", last.end, is_back, last.end_place, home), last.end))
    events.append(Event("sign_off", is_back, line.sign_off, home, home))
    return tuple(_join(events))


def _task_events(task: Task, legs: list[Leg] | None) -> Iterator[Event]:
    if legs is None:  # a case without its blocks says no more about a task than this
        yield Event("trip", task.start, task.end, task.start_place, task.end_place, task.block_id)
        return
    time, place = task.start, task.start_place
    for leg in legs:
        start, end = max(leg.start, time), max(min(leg.end, task.end), time)
        origin = leg.start_place if start == leg.start else place
        if start > time:
            yield Event("layover", time, start, place, origin, task.block_id)
        time, place = end, leg.end_place if end == leg.end else task.end_place
        yield Event(leg.kind, start, end, origin, place, task.block_id, leg.trip_id, leg.route)
    if time < task.end:
        yield Event("layover", time, task.end, place, task.end_place, task.block_id)


def _gap_events(gap: Gap) -> Iterator[Event]:
    here, there = gap.before.end_place, gap.after.start_place
    travels = gap.travel > 0 or (here != there and not gap.same_bus)
    wait, block_id = ("layover", gap.before.block_id) if gap.in_spell else ("wait", "")
    if gap.late:
        yield Event(wait, gap.before.end, gap.before.end + gap.late, here, here, block_id)
    # Even a journey that takes no time comes first, if the break cannot be taken before it.
    if travels and gap.travels_first:
        yield Event("travel", gap.before.end + gap.late, gap.free_from, here, there)
        here, travels = there, False
    start, leaves = gap.free_from, gap.free_from + max(gap.free, 0)
    paid_until, ready = leaves - gap.unpaid, max(gap.after.start - gap.handover, leaves)
    if paid_until > start:
        kind = "break" if gap.is_break else wait
        yield Event(kind, start, paid_until, here, here if travels or gap.unpaid else there, block_id)
    if gap.unpaid:
        yield Event("unpaid_break", paid_until, leaves, here, here if travels else there)
    if gap.not_break:
        place = here if travels or not gap.free else there
        yield Event(wait, leaves, leaves + gap.not_break, place, here if travels else there, block_id)
    if travels:
        yield Event("travel", leaves + gap.not_break, ready, here, there)
    if ready < gap.after.start:
        yield Event("handover", ready, gap.after.start, there, there)


def _join(events: list[Event]) -> list[Event]:
    """Make one event of a trip, or a layover, that a relief point cuts in two for the same driver."""
    joined = events[:1]
    for event in events[1:]:
        last = joined[-1]
        is_same = (last.kind, last.block_id, last.trip_id) == (event.kind, event.block_id, event.trip_id)
        if is_same and last.end == event.start and (event.trip_id or event.kind == "layover"):
            joined[-1] = Event(
                last.kind, last.start, event.end, last.start_place, event.end_place,
                last.block_id, last.trip_id, last.route,
            )  # fmt: skip
        else:
            joined.append(event)
    return joined
