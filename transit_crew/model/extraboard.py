"""The extraboard: spare drivers' weeks, with report times in place of duties."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class HoldDown:
    """A week in which a board line takes over the work of a driver who is away."""

    week: date  # its first day
    driver_id: str  # who is away
    line_id: str = ""  # that driver's line in the week, if there are lines
    stood_down: tuple[date, ...] = ()  # reports next to the week that are given up, to change lines legally


@dataclass(frozen=True)
class BoardLine:
    """A spare driver's week. `reports` has seven times in seconds, or None, from the week's first day."""

    line_id: str  # X1, X2 and so on, through all depots
    depot: str  # empty where the depots share their drivers
    reports: tuple[int | None, ...]
    is_vacation_relief: bool = False
    driver_id: str = ""  # who holds it, if anyone does
    hold_downs: tuple[HoldDown, ...] = ()

    @property
    def kind(self) -> str:
        return "vacation relief" if self.is_vacation_relief else "daily"
