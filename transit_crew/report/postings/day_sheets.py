"""The sheets of one day type."""

from collections.abc import Iterator, Sequence
from heapq import merge

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Recharge
from transit_crew.model.clock import MINUTE
from transit_crew.model.duties import Duty
from transit_crew.model.pieces import pieces_of
from transit_crew.model.plans import DayPlan
from transit_crew.report.figures import add_up, label
from transit_crew.report.postings.reliefs import DriverStint, driver_changes, stints_by_block
from transit_crew.report.postings.sheets import Row, Sheet, lengths, texts, times
from transit_crew.report.postings.wording import place_name, posted_time, round_down, round_up, route_name

_WORK = {"pull_out": "Pull-out", "pull_in": "Pull-in", "extra": "Extra work"}


def pay_items(days: Sequence[DayPlan]) -> list[str]:
    """Those that some duty earns."""
    totals = add_up(duty.pay for day in days for duty in day.cut.duties)
    return [item for item, minutes in totals.items() if minutes]


def run_guide(day: DayPlan, items: Sequence[str]) -> Sheet:
    """A duty to a row, as it is posted for drivers to pick from."""
    columns = [*texts(12, "Duty", "Type"), *texts(16, "Routes"), *times("Sign on", "Sign off")]
    columns += [*lengths("Paid", "Platform", "Spread", *(f"Pay: {label(item).lower()}" for item in items))]
    rows = (
        (
            *(duty.duty_id, duty.duty_type, _routes(day, duty)),
            *(round_down(duty.sign_on), round_up(duty.sign_off), duty.paid_minutes * MINUTE),
            *(duty.platform, duty.spread, *(duty.pay.get(item, 0) * MINUTE for item in items)),
            place_name(day, duty.depot),
        )
        for duty in day.cut.duties
    )
    return Sheet("Run guide", [*columns, *texts(22, "Depot")], rows)


def posted_pieces(day: DayPlan, duty: Duty) -> list[tuple[str, int, str, int, str]]:
    return [
        (
            piece.block_id,
            *(round_down(piece.start), place_name(day, piece.start_place)),
            *(round_down(piece.end), place_name(day, piece.end_place)),
        )
        for piece in pieces_of(duty, day.case)
    ]


def printed_run_guide(day: DayPlan) -> Sheet:
    """Paper is too narrow for pieces side by side, so they are the lines of one cell."""
    guide = run_guide(day, pay_items([day]))
    rows = []
    for duty, (*cells, depot) in zip(day.cut.duties, guide.rows, strict=True):
        lines = (
            f"{block}: {posted_time(start)} {origin} \N{EN DASH} {posted_time(end)} {destination}"
            for block, start, origin, end, destination in posted_pieces(day, duty)
        )
        rows.append((depot, *cells[:5], "\n".join(lines), *cells[5:]))
    columns = [guide.columns[-1], *guide.columns[:5], ("Pieces, by block", "lines", 60), *guide.columns[5:-1]]
    return Sheet(guide.name, columns, sorted(rows, key=lambda row: row[0]), 1)


def block_sheets(day: DayPlan) -> Sheet:
    columns = [*texts(10, "Block", "Vehicle"), *texts(12, "Work"), *texts(24, "Headsign"), *times("Leaves")]
    columns += [*texts(28, "From"), *times("Arrives"), *texts(28, "To"), *texts(18, "Duty")]
    return Sheet("Block sheets", columns, _legs(day), 2)


def _legs(day: DayPlan) -> Iterator[Row]:
    stints, signs = stints_by_block(day), {trip.trip_id: trip.headsign for trip in day.trips}
    for block in day.blocks:
        charges = {Leg("charge", c.start, c.end, c.place, c.place): c for c in block.charges}
        for leg in merge(block.legs, charges, key=lambda leg: leg.start):
            sign = _charge_at(day, charges[leg]) if leg in charges else signs.get(leg.trip_id, "")
            yield (
                *(block.block_id, block.vehicle_id, _work(day, leg), sign),
                *(round_down(leg.start), place_name(day, leg.start_place)),
                *(round_down(leg.end), place_name(day, leg.end_place)),
                _drivers(day, leg, stints.get(block.block_id, [])),
            )


def _charge_at(day: DayPlan, charge: Recharge) -> str:
    return f"Charge at {place_name(day, charge.place)} until {posted_time(charge.end)}, {charge.kwh:,.0f} kWh"


def _drivers(day: DayPlan, leg: Leg, stints: Sequence[DriverStint]) -> str:
    own = [stint for stint in stints if stint.start < leg.end and leg.start < stint.end]
    own = own or [stint for stint in stints if stint.start <= leg.start <= stint.end][:1]  # of no length
    later = (f"{_duty(s)} from {posted_time(s.start)} at {place_name(day, s.start_place)}" for s in own[1:])
    return ", then ".join([*map(_duty, own[:1]), *later])


def pull_outs(day: DayPlan) -> Sheet:
    columns = [*texts(22, "Depot"), *texts(10, "Movement"), *times("Time")]
    columns += [*texts(10, "Block", "Vehicle", "Duty"), *texts(14, "First or last trip")]
    columns += [*times("Starts or ends"), *texts(28, "At")]
    stints = stints_by_block(day)
    blocks = (block for block in day.blocks if block.legs and not block.is_standby)
    rows = [row for block in blocks for row in _block_ends(day, block, stints.get(block.block_id, []))]
    rows.sort(key=lambda row: (row[0], row[1] == _WORK["pull_in"], row[2]))
    return Sheet("Pull-outs and pull-ins", columns, rows, 2)


def _block_ends(day: DayPlan, block: Block, stints: Sequence[DriverStint]) -> Iterator[Row]:
    trips = [leg for leg in block.legs if leg.trip_id] or block.legs
    first, last = trips[0], trips[-1]
    for kind, end, time, trip, due, place in (
        ("pull_out", 0, block.legs[0].start, first, first.start, first.start_place),
        ("pull_in", -1, block.legs[-1].end, last, last.end, last.end_place),
    ):
        leg = block.legs[end]
        depot = (leg.end_place if end else leg.start_place) if leg.kind == kind else block.depot
        yield (
            *(place_name(day, depot), _WORK[kind], round_down(time), block.block_id, block.vehicle_id),
            *(
                _duty(stints[end]) if stints else "",
                _work(day, trip),
                round_down(due),
                place_name(day, place),
            ),
        )


def reliefs(day: DayPlan) -> Sheet:
    columns = [
        *texts(28, "Place"),
        *times("Taken over"),
        *texts(10, "Block", "Vehicle", "Duty off", "Duty on"),
    ]
    vehicles, rows = {block.block_id: block.vehicle_id for block in day.blocks}, []
    for block_id, off, on, trip in driver_changes(day):
        how = f"Handed over in mid-trip, {_work(day, trip)}" if trip else "Handed over"
        rows.append(
            (
                *(place_name(day, on.start_place), round_down(on.start), block_id, vehicles.get(block_id)),
                *(
                    _duty(off),
                    _duty(on),
                    f"Parked from {posted_time(off.end)}" if off.end < on.start else how,
                ),
            )
        )
    rows.sort(key=lambda row: row[:2])
    return Sheet("Reliefs", [*columns, *texts(32, "Bus")], rows, 1)


VEHICLE_SHEETS = (block_sheets, pull_outs, reliefs)


def _routes(day: DayPlan, duty: Duty) -> str:
    routes = dict.fromkeys(event.route for event in duty.events if event.kind == "trip")
    return ", ".join(route_name(day, route) for route in routes)


def _work(day: DayPlan, leg: Leg) -> str:
    if leg.kind == "trip" and leg.route:
        return f"Route {route_name(day, leg.route)}"
    return _WORK.get(leg.kind) or label(leg.kind)


def _duty(stint: DriverStint) -> str:
    return " and ".join(stint.duty_ids) or "(open)"
