"""A case's charging.csv: a row for each time that a vehicle is plugged in."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from transit_crew.adapters.plan_folder.cut_files import Rows
from transit_crew.adapters.tables.known_ids import KnownIds
from transit_crew.adapters.tables.table import TableSource, read_table
from transit_crew.adapters.tables.unread import listed
from transit_crew.model.blocks import Block
from transit_crew.model.charging import Recharge
from transit_crew.model.clock import DAY, format_time
from transit_crew.model.tasks import Case

logger = logging.getLogger(__name__)

CHARGE_COLUMNS = ("vehicle_id", "place", "start_time", "end_time", "kwh")
_FOR_THE_EYE = ("block_id", "place_name")


def charge_rows(case: Case) -> Rows:
    rows: list[list[object]] = [
        [
            *(block.vehicle_id, charge.place, format_time(charge.start), format_time(charge.end)),
            *(round(float(charge.kwh), 2), block.block_id, case.place_names.get(charge.place)),
        ]
        for block in case.blocks
        for charge in block.charges
    ]
    return Rows([*CHARGE_COLUMNS, *_FOR_THE_EYE], rows)


def read_charges(path: TableSource, blocks: Sequence[Block]) -> tuple[Block, ...]:
    """The blocks with their charges. A charge is of the block on which its vehicle last pulled out."""
    table = read_table(path, CHARGE_COLUMNS, ours=("day_type", *_FOR_THE_EYE), sheet="charging")
    by_vehicle: dict[str, list[Block]] = {}
    for block in sorted(blocks, key=lambda block: block.legs[0].start):
        by_vehicle.setdefault(block.vehicle_id, []).append(block)
    vehicles = KnownIds(by_vehicle, "vehicle", "")
    charges: dict[str, list[Recharge]] = {block.block_id: [] for block in blocks}
    strays, wrapped = [], []
    for row in table:
        own = by_vehicle.get(vehicles.restore(row.text("vehicle_id")))
        times = row.time("start_time"), row.time("end_time")
        place, kwh = row.text("place"), row.number("kwh", 0)
        if not (own and row.is_sound):
            strays.append(row)
            continue
        # A spreadsheet saves 25:10 as 01:10, and no vehicle charges before its day has begun.
        start, end = (time + DAY * (time < own[0].legs[0].start) for time in times)
        end += DAY * (end == own[0].legs[0].start < start)
        if end < start or start < own[0].legs[0].start:
            row.fault("end_time", "is before start_time", "Write a time after midnight as 25:10, not 01:10")
            continue
        wrapped += [row.line] * ((start, end) != times)
        holder = [block for block in own if block.legs[0].start <= start][-1]
        charges[holder.block_id].append(Recharge(place, start, end, kwh))
    table.check()
    table.pass_over(strays, "of vehicles that blocks.csv lacks")
    if wrapped:
        text = "%s: times are taken to run on past midnight, 00:30 as 24:30, in %s."
        logger.warning(text, table.name, listed("row", wrapped))
    return tuple(
        replace(block, charges=tuple(sorted(charges[block.block_id], key=lambda c: (c.start, c.end))))
        for block in blocks
    )
