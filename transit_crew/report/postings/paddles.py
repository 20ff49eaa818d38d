"""What a paddle says beyond the duty's own events, as assets/cards.js reads it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from transit_crew.model.cars import car_of, chain_cars, journeys_of
from transit_crew.model.clock import format_time, parse_time
from transit_crew.model.families import run_differences
from transit_crew.model.places import CAR, WALK
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.report.postings.reliefs import driver_changes
from transit_crew.report.postings.timing_points import TimingPoints
from transit_crew.report.postings.wording import describe_dates, round_down, round_up, route_name

_WITH_SECONDS = re.compile(r"(ends at | to )?(-?\d+:\d\d:\d\d)")

Note = tuple[str, str, str]  # a day type, a duty_id and a sentence


def paddle_data(plan: Plan, points: TimingPoints) -> dict[str, dict[str, Any]]:
    """By day type."""
    data = {day.name: _day(day, points) for day in plan.days}
    for name, duty_id, text in (*_drivers(plan), *_differences(plan)):
        data[name]["notes"].append([duty_id, text])
    return data


def _day(day: DayPlan, points: TimingPoints) -> dict[str, Any]:
    trips = {trip.trip_id: trip for trip in day.trips}
    return {
        "valid": describe_dates(day.dates),
        "profiles": [
            [block.block_id, [points.profile_of(trips.get(leg.trip_id)) for leg in block.legs if leg.trip_id]]
            for block in day.blocks
        ],
        "standby": [block.block_id for block in day.blocks if block.is_standby],
        "reliefs": [
            [block_id, off.duty_ids, off.end, on.duty_ids, on.start, int(trip is not None)]
            for block_id, off, on, trip in driver_changes(day)
        ],
        "ways": list(_ways(day)),
        "notes": [],
    }


def _ways(day: DayPlan) -> Iterator[tuple[str, list[str]]]:
    """For each duty that travels, how it makes each journey."""
    cars = car_of(chain_cars(day.cut.duties))
    signs = {trip.trip_id: trip.headsign for trip in day.trips}
    legs = {leg.trip_id: (block, leg) for block in day.blocks for leg in block.legs if leg.trip_id}
    for duty in day.cut.duties:
        ways = []
        for event in journeys_of(duty):
            if event.ride_trip_id in legs:
                block, leg = legs[event.ride_trip_id]
                sign = f"{signs[leg.trip_id]}, " if signs.get(leg.trip_id) else ""
                ways.append(f"Ride route {route_name(day, leg.route)} ({sign}block {block.block_id})")
            elif event.mode == CAR:
                ways.append(f"Take relief car {cars[duty.duty_id, event.start, event.start_place]}")
            else:
                ways.append({WALK: "Walk", "": "Travel"}.get(event.mode, f"Travel ({event.mode})"))
        if ways:
            yield duty.duty_id, ways


def _drivers(plan: Plan) -> Iterator[Note]:
    """Only those of the user's own table: a number that the roster gave is nobody's name."""
    if not plan.roster or not plan.roster.problem.drivers:
        return
    names = {d.driver_id: f"{d.name} ({d.driver_id})" if d.name else d.driver_id for d in plan.roster.drivers}
    every = {day.name: set(day.dates) for day in plan.days}
    worked: dict[tuple[str, str, str], set[date]] = defaultdict(set)
    for item in plan.roster.assignments:
        worked[item.day_type, item.duty.duty_id, item.driver_id].add(item.date)
    for (name, duty_id, driver_id), dates in worked.items():
        if name in every:
            when = "" if dates == every[name] else f", on {describe_dates(dates)}"
            yield name, duty_id, f"Driver: {names[driver_id]}{when}"


def _differences(plan: Plan) -> Iterator[Note]:
    """The usual card names the dates on which the duty differs, and their cards say how."""
    dates: dict[Note, list[date]] = defaultdict(list)
    for found in run_differences(plan):
        said = _WITH_SECONDS.sub(_without_seconds, found.description)
        if found.change != "added":
            dates[found.commonest, found.run, said] += plan.day(found.day).dates
        if found.change != "removed":
            yield found.day, found.run, f"Differs from {found.commonest}: it {said}."
    for (name, duty_id, said), own in dates.items():
        yield name, duty_id, f"Differs on {describe_dates(own)}: it {said}."


def _without_seconds(match: re.Match[str]) -> str:
    rounded = round_up if match[1] else round_down
    return (match[1] or "") + format_time(rounded(parse_time(match[2])))
