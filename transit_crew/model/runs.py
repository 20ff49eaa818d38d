"""What makes duties of different days one run."""

from collections.abc import Iterable

from transit_crew.model.duties import Duty

PART_TIME_UNDER = 360.0  # paid minutes: five such days make the usual threshold of 30 hours a week


def is_same_run(a: Duty, b: Duty) -> bool:
    """The number alone is not enough: a Sunday's 101 may be a late, and a Monday's an early."""
    if a is b:
        return True
    overlap = min(a.sign_off, b.sign_off) - max(a.sign_on, b.sign_on)
    return (a.duty_id, a.depot) == (b.duty_id, b.depot) and 2 * overlap >= min(a.spread, b.spread)


def is_part_time(duty: Duty) -> bool:
    return duty.paid_minutes < PART_TIME_UNDER


def index_runs(duties: Iterable[Duty]) -> list[int]:
    """For each duty, the place in the list of the first that is the same run."""
    firsts: dict[str, list[tuple[int, Duty]]] = {}
    places = []
    for place, duty in enumerate(duties):
        namesakes = firsts.setdefault(duty.duty_id, [])
        places.append(next((first for first, other in namesakes if is_same_run(duty, other)), place))
        if places[-1] == place:
            namesakes.append((place, duty))
    return places
