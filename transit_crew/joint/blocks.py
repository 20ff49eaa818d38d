"""A layout as checked blocks and tasks."""

import logging
from dataclasses import replace
from itertools import pairwise

from transit_crew.joint.layout import Layout
from transit_crew.joint.setting import DaySetting
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.checking.checker import check_limits
from transit_crew.vehicles.derived import Usual
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.finishing import find_faults, make_day
from transit_crew.vehicles.flexible.windows import find_windows
from transit_crew.vehicles.jobs import Job
from transit_crew.vehicles.moving import shift_job

log = logging.getLogger(__name__)


def make_blocks(setting: DaySetting, layout: Layout, usual: Usual | None = None) -> VehicleDay | None:
    """None if they break a rule or a limit that the separate blocks keep."""
    operation, separate = setting.operation, setting.separate
    trips = {trip.trip_id: trip for trip in setting.day.trips}
    # A block that was kept lends its id to the one that begins as it did.
    firsts = ((next(leg.trip_id for leg in block.legs if leg.trip_id), block) for block in separate.blocks)
    is_kept = separate.figures.get("kept_trips")
    ids = {trip: block.block_id for trip, block in firsts if is_kept and trips[trip].block_id}

    def job(base: int, block: tuple[str, ...]) -> Job:
        run = tuple(trips[trip] for trip in block)
        whole = Job((run,), (base,), operation.layovers.after(run[-1]), True, ids.get(block[0], ""))
        return shift_job(whole, layout.shifts)

    vehicles = [
        Vehicle(bus.base, tuple((job(bus.base, block),) for block in bus.blocks), 0, bus.charges)
        for bus in layout.buses
    ]
    in_a_row = {pair for bus in layout.buses for block in bus.blocks for pair in pairwise(block)}
    made = make_day(operation, setting.day, vehicles, separate.given & in_a_row, usual)
    if faults := find_faults(operation, setting.day, made, setting.flex):
        log.warning(
            "%s: blocks that suit the drivers better are not used, as %s.", made.name, faults[0].message
        )
        return None
    if len(check_limits(operation, made.blocks)) > len(check_limits(operation, separate.blocks)):
        return None
    windows = find_windows(trips.values(), operation.tables.windows, setting.flex)
    satisfaction = {
        trip: window.satisfaction(layout.shifts.get(trip, 0))
        for trip, window in zip(trips, windows, strict=True)
        if window.priority
    }
    kept = [trip for bus in layout.buses for block in bus.blocks if block[0] in ids for trip in block]
    figures = {**separate.figures, **made.figures, "kept_trips": min(len(kept), is_kept or 0)}
    return replace(made, satisfaction=satisfaction, figures=figures)
