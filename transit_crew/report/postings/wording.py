"""Times, dates and names as they are posted.

A posted time has no seconds. It is rounded down, so that nobody comes late and a relief has one time on both
drivers' cards. Only a sign-off is rounded up, so that nobody is promised an earlier release.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.duties import Duty
from transit_crew.model.plans import DayPlan

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FEW_DATES = 3


def round_down(time: int) -> int:
    return time // MINUTE * MINUTE


def round_up(time: int) -> int:
    return -round_down(-time)


def posted_time(time: int) -> str:
    return format_time(round_down(time))


def duty_cell(duty: Duty) -> str:
    return f"{duty.duty_id}  {posted_time(duty.sign_on)}-{format_time(round_up(duty.sign_off))}"


def place_name(day: DayPlan, place: str) -> str:
    return day.case.place_names.get(place) or place


def route_name(day: DayPlan, route_id: str) -> str:
    return day.case.route_names.get(route_id) or route_id


def describe_dates(dates: Iterable[date]) -> str:
    """Exactly these dates: as weekdays within a period, or one by one where that is shorter."""
    own = set(dates)
    if len(own) > _FEW_DATES:
        first, last, weekdays = min(own), max(own), sorted({on.weekday() for on in own})
        period = (first + timedelta(days) for days in range((last - first).days))
        missing = [on for on in period if on.weekday() in weekdays and on not in own]
        if len(missing) + 2 < len(own):
            names = [WEEKDAYS[weekday][:3] for weekday in weekdays]
            is_range = len(names) > 2 and weekdays[-1] - weekdays[0] == len(names) - 1
            days = f"{names[0]} to {names[-1]}" if is_range else ", ".join(names)
            return f"{days}, {first} to {last}" + (f", except {_listed(missing)}" if missing else "")
    return _listed(sorted(own))


def _listed(dates: Iterable[date]) -> str:
    return ", ".join(f"{WEEKDAYS[on.weekday()][:3]} {on}" for on in dates)
