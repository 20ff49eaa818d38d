"""A day's vehicles as blocks and tasks, and the check that they must pass."""

from collections.abc import Sequence

from transit_crew.model.blocks import BlockViolation
from transit_crew.model.trips import DayType
from transit_crew.model.vehicle_stage import VehicleDay
from transit_crew.vehicles.cases import make_case
from transit_crew.vehicles.checking.checker import check_case_blocks, check_day, check_limits
from transit_crew.vehicles.day import is_standby, lay_out
from transit_crew.vehicles.derived import Usual, inherit_numbers
from transit_crew.vehicles.evaluator import Vehicle
from transit_crew.vehicles.figures import measure_blocks
from transit_crew.vehicles.operation import Operation


def make_day(
    operation: Operation,
    day: DayType,
    vehicles: Sequence[Vehicle],
    given: frozenset[tuple[str, str]],
    usual: Usual | None = None,
) -> VehicleDay:
    """The vehicles take the numbers of the `usual` ones that they are most like."""
    standby = [trip for trip in day.trips if is_standby(operation, trip)]
    blocks = lay_out(operation, vehicles, standby, inherit_numbers(vehicles, usual) if usual else None)
    trips = {trip.trip_id: trip for vehicle in vehicles for job in vehicle.jobs for trip in job.trips}
    trips |= {trip.trip_id: trip for trip in standby}
    shifts = {trip.trip_id: trips[trip.trip_id].start - trip.start for trip in day.trips}
    return VehicleDay(
        day.name,
        day.dates,
        make_case(operation, day, blocks, trips),
        tuple(sorted(trips.values(), key=lambda trip: (trip.start, trip.end, trip.trip_id))),
        {trip: shift for trip, shift in shifts.items() if shift},
        figures=measure_blocks(blocks),
        given=given,
    )


def find_faults(operation: Operation, day: DayType, made: VehicleDay, flex: int) -> list[BlockViolation]:
    """Those that are ours. A limit that cannot be kept is reported to the user instead."""
    found = check_day(operation, day.trips, made.blocks, made.given, flex, operation.tables.windows)
    unmet = set(check_limits(operation, made.blocks))
    return [fault for fault in (*found, *check_case_blocks(made.case)) if fault not in unmet]
