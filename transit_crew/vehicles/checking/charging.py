"""Counts the vehicles and the power at each charger, round the clock."""

import math
from collections.abc import Iterable, Iterator, Sequence

from transit_crew.model.blocks import Block, BlockViolation
from transit_crew.model.charging import Charger, Recharge
from transit_crew.model.clock import DAY, HOUR, format_time
from transit_crew.vehicles.checking.batteries import CHARGE_TOLERANCE, charger_at
from transit_crew.vehicles.checking.operator import OperatorRules


def charges_by_site(operation: OperatorRules, blocks: Iterable[Block]) -> dict[Charger, list[Recharge]]:
    """A charge that is at no charger is left out."""
    sites: dict[Charger, list[Recharge]] = {}
    for charge in (charge for block in blocks for charge in block.charges):
        if charger := charger_at(operation, charge.place):
            sites.setdefault(charger, []).append(charge)
    return dict(sorted(sites.items(), key=lambda pair: pair[0].place))


def peak_points(charges: Sequence[Recharge]) -> tuple[int, int]:
    """The most points in use, and the first time of day at which they are."""
    most, at = _peak((charge.start, charge.end, 1) for charge in charges)
    return round(most), at


def peak_power(charger: Charger, charges: Sequence[Recharge], tolerance: float = 0) -> tuple[float, int]:
    """In kW, likewise. A charge draws its mean power from the end of its set-up."""
    flowing = ((charge.start + charger.setup, charge.end, charge.kwh - tolerance) for charge in charges)
    return _peak(
        (start, end, max(kwh, 0) * HOUR / (end - start)) for start, end, kwh in flowing if end > start
    )


def _peak(loads: Iterable[tuple[int, int, float]]) -> tuple[float, int]:
    """Every day is like this one, so what runs on past midnight meets the morning's loads."""
    changes = []
    for start, end, load in loads:
        for midnight in range(start // DAY * DAY, end if end > start else start // DAY * DAY, DAY):
            changes += [(max(start - midnight, 0), load), (min(end - midnight, DAY), -load)]
    most, at, total = 0.0, 0, 0.0
    for time, change in sorted(changes):
        total += change
        if total > most + 1e-9:
            most, at = total, time
    return most, at


def check_sites(operation: OperatorRules, blocks: Iterable[Block]) -> Iterator[BlockViolation]:
    for charger, charges in charges_by_site(operation, blocks).items():
        name = operation.names.get(charger.place, charger.place)
        count, at = peak_points(charges)
        if charger.points is not None and count > charger.points:
            message = (
                f"{count} vehicles charge at {name} at {format_time(at)}, so it needs {count} points, "
                f"and has {charger.points}"
            )
            yield BlockViolation("", "chargers.points", count, charger.points, message)
        if (
            charger.site_kw is not None
            and peak_power(charger, charges, CHARGE_TOLERANCE)[0] > charger.site_kw
        ):
            power, at = peak_power(charger, charges)
            message = (
                f"the chargers at {name} need {math.ceil(power - 1e-6):,} kW at {format_time(at)}, "
                f"and the site has {charger.site_kw:,g}"
            )
            yield BlockViolation("", "chargers.site_kw", power, charger.site_kw, message)
