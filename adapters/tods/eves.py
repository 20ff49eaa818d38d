"""The date before a service day, on which TODS has the work that starts before midnight."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from transit_crew.adapters.gtfs.revision import FreshIds, Revision
from transit_crew.model.clock import DAY
from transit_crew.model.plans import DayPlan


def days_before(time: int) -> int:
    """How many dates before its service day a time lies."""
    return max(-(time // DAY), 0)


def seconds_since(on: date, days: int, timezone: str) -> int:
    """How much later a time of `on` reads on an earlier date: not whole days when clocks change between."""
    if not days:
        return 0
    # A service day's times count from twelve hours before its noon.
    now, then = (datetime.combine(each, time(12), ZoneInfo(timezone)) for each in (on, on - timedelta(days)))
    return round(now.timestamp() - then.timestamp())


def by_service(revision: Revision) -> Revision:
    """With a day type for each crew service: planned dates on which the runs have the same ids and times."""
    plan, on_day, block_ids = revision.plan, dict(revision.on_day), dict(revision.block_ids)
    fresh, days = FreshIds(day.name for day in plan.days), []
    for day in plan.days:
        eves = range(1, days_before(_first_start(day)) + 1)
        parts: dict[tuple[int, ...], list[date]] = defaultdict(list)
        for on in day.dates:
            parts[tuple(seconds_since(on, n, plan.timezone) - n * DAY for n in eves)].append(on)
        for number, (_, dates) in enumerate(sorted(parts.items(), key=lambda part: any(part[0]))):
            name = fresh(f"{day.name}-{dates[0]:%Y%m%d}") if number else day.name
            on_day[name], block_ids[name] = on_day[day.name], block_ids[day.name]
            days.append(replace(day, name=name, dates=tuple(dates)))
    return replace(revision, plan=replace(plan, days=tuple(days)), on_day=on_day, block_ids=block_ids)


def _first_start(day: DayPlan) -> int:
    starts = [*(duty.sign_on for duty in day.cut.duties), *(block.legs[0].start for block in day.blocks)]
    return min(starts, default=0)
