"""What a rule book means for blocks: how long one driver can stay on a bus without a relief opportunity."""

import math
from dataclasses import dataclass

from transit_crew.model.clock import HOUR, MINUTE, parse_time, seconds
from transit_crew.model.pay import hourly_rate
from transit_crew.rules.days import day_books
from transit_crew.rules.schema.book import RuleBook
from transit_crew.rules.schema.breaks import BreakRule
from transit_crew.rules.schema.keys import DutyType
from transit_crew.rules.schema.limits import Limits


@dataclass(frozen=True)
class CrewLimits:
    """In seconds. The defaults are no limits at all."""

    longest_task: float = math.inf
    longest_with_travel: float = math.inf  # a task with the ways from the depot and back
    least_gap: int = 0  # between two tasks of one driver
    is_unattended: bool = True
    is_one_depot: bool = True
    attended: tuple[range, ...] = ()  # the layovers through which a driver should stay with the bus
    cost_of_second: float = 1 / MINUTE  # of a driver's pay, in the book's unit
    has_cars: bool = True  # on some day
    lacks_cars: bool = False  # on some day
    is_charging_work: bool = False  # within a block

    def attends(self, layover: int) -> bool:
        return any(layover in lengths for lengths in self.attended)

    def allows(self, length: float, travel: float = 0) -> bool:
        return length <= self.longest_task and length + travel <= self.longest_with_travel


def crew_limits(book: RuleBook) -> CrewLimits:
    """The limits of the duty type that allows the longest task, on the day when that is shortest."""
    days = day_books(book)
    longest = [max(_longest(day, kind) for kind in day.duty_types().values()) for day in days]
    task, with_travel = map(min, zip(*longest, strict=True))
    return CrewLimits(
        task * MINUTE,
        with_travel * MINUTE if _signs_at_depot(book) else math.inf,
        seconds(book.gaps.min),
        book.relief.unattended,
        book.duty.one_depot,
        _attended(book),
        cost_of_second=(hourly_rate(book) or 60) / HOUR,
        has_cars=any(day.travel.has_cars for day in days),
        lacks_cars=not all(day.travel.has_cars for day in days),
        is_charging_work=not book.relief.charging_is_break,
    )


def _attended(book: RuleBook) -> tuple[range, ...]:
    if not book.relief.attend:
        return ()
    no_break = range(seconds(book.pieces.bus_waits) + 1, seconds(book.gaps.break_from))
    return no_break, range(*map(seconds, book.relief.attend))


def _signs_at_depot(book: RuleBook) -> bool:
    return book.gaps.travel != "never" and (book.sign_on.travel or book.sign_off.travel)


def _longest(book: RuleBook, kind: DutyType) -> tuple[float, float]:
    """In minutes, for a duty of one task in which the bus never stands."""
    on_bus = [
        _most(limits, "platform", "driving", "spell", "stretch") for limits in (book.limits, kind.limits)
    ]
    on_duty = [_most(limits, "spread", "work", "paid") for limits in (book.limits, kind.limits)]
    alternatives = {name for rule in book.breaks.values() for name in rule.or_else}
    for name, rule in book.breaks.items():
        if name not in alternatives and name not in kind.exempt and not rule.is_soft:
            others = [_without_pause(book.breaks[other]) for other in rule.or_else]
            excused = [(min(bus for bus, _ in others), min(duty for _, duty in others))] if others else []
            bus, duty = max([_without_pause(rule), *excused], key=min)
            on_bus.append(bus)
            on_duty.append(duty)
    signing = sum(
        max(sign.at_depot, sign.elsewhere or 0, *sign.at.values()) + book.travel.margin * sign.travel
        for sign in (book.sign_on, book.sign_off)
    )
    with_travel = min(on_duty) - signing
    return min(*on_bus, with_travel), with_travel


def _most(limits: Limits, *measures: str) -> float:
    ranges = (getattr(limits, measure) for measure in measures)
    return min((ends.max for ends in ranges if ends and ends.max is not None), default=math.inf)


def _without_pause(rule: BreakRule) -> tuple[float, float]:
    """The most driving and the most work that a break rule allows with no pause at all."""
    if rule.kind == "continuous":
        return (rule.max, math.inf) if rule.clock == "driving" else (math.inf, rule.max)
    if rule.kind == "window":
        return rule.driving_over, math.inf
    if rule.kind == "total" and rule.work_over is not None:
        return math.inf, rule.work_over
    if rule.kind == "total" and rule.work_from is not None:
        return math.inf, rule.work_from - 1
    if rule.kind == "meal" and rule.from_sign_on:
        return math.inf, parse_time(rule.latest) / MINUTE - 1
    return math.inf, math.inf
