"""Refuses the keys of an electric vehicle type that do not fit together."""

from collections.abc import Iterator
from itertools import pairwise

from transit_crew.model.errors import Fault, InputError
from transit_crew.vehicles.settings import VehicleSettings, VehicleType

_OF_A_BATTERY = ("kwh_per_km", "route_kwh_per_km", "kwh_factors", "standing_kw", "min_soc", "charge_curve")


def require_sound_batteries(settings: VehicleSettings) -> None:
    if faults := [
        f for name, kind in settings.types.items() for f in _faults(f"vehicles.types.{name}", kind)
    ]:
        raise InputError(*faults)


def _faults(table: str, kind: VehicleType) -> Iterator[Fault]:
    if kind.battery_kwh is None:
        if keys := [key for key in _OF_A_BATTERY if getattr(kind, key)]:
            remedy = "Give the size of its battery, or leave out what only an electric type has"
            yield Fault(f"`{table}` has {', '.join(keys)}, but no battery_kwh", remedy=remedy)
        return
    if kind.kwh_per_km is None:
        yield Fault(f"`{table}` has battery_kwh, but no kwh_per_km", remedy="Give what it uses, such as 1.3")
    levels = [soc for soc, _ in kind.charge_curve]
    if levels and (levels[0] != 0 or any(b <= a for a, b in pairwise(levels))):
        problem = f"the states of charge in `{table}.charge_curve` must start at 0 and rise"
        remedy = "Write it as [[0.0, 200], [0.9, 100]]: the most kW from each state of charge upwards"
        yield Fault(problem, value=", ".join(f"{soc:g}" for soc in levels), remedy=remedy)
