"""A bus's charges among the events of its driver."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from transit_crew.model.charging import Recharge
from transit_crew.model.duties import Event


def with_charges(event: Event, charges: Iterable[Recharge]) -> Iterator[Event]:
    """A layover in parts, of which those on a charger are of the kind "charge". Other events stay whole."""
    for charge in charges if event.kind == "layover" else ():
        start, end = max(charge.start, event.start), min(charge.end, event.end)
        if start >= end:
            continue
        if start > event.start:
            yield replace(event, end=start, end_place=event.start_place)
        if end == event.end:
            yield replace(event, kind="charge", start=start)
            return
        yield replace(event, kind="charge", start=start, end=end, end_place=event.start_place)
        event = replace(event, start=end)
    yield event
