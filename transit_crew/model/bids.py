"""What drivers ask for in a bid, and what they get."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from transit_crew.model.rosters import Driver, Line

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def name_days(weekdays: Collection[int]) -> str:
    """Days that lie together are named in their order: "sun mon"."""
    start = next((day for day in range(7) if day not in weekdays), 0) if 6 in weekdays else 0
    return " ".join(DAY_NAMES[day][:3].lower() for day in sorted(weekdays, key=lambda day: (day - start) % 7))


@dataclass(frozen=True)
class RunChoice:
    name: str  # as it is shown: "12" or "saturday:12"
    duty_id: str
    day_types: frozenset[str]

    @property
    def is_main(self) -> bool:
        """One that names its day type is only for the days on which the driver's main run does not work."""
        return self.name == self.duty_id


@dataclass(frozen=True)
class Bidder:
    """Each list of choices begins with the favourite."""

    driver: Driver
    seniority: int  # 1 picks first
    lines: tuple[str, ...] = ()
    runs: tuple[RunChoice, ...] = ()
    days_off: tuple[frozenset[int], ...] = ()  # weekdays; Monday is 0


@dataclass(frozen=True)
class Award:
    """A choice is given by its rank, from 1. `choice` is that of the line or, in a pick, of the run."""

    line_id: str = ""
    choice: int | None = None
    run: str = ""
    days_off_choice: int | None = None


@dataclass(frozen=True)
class Refusal:
    driver_id: str
    kind: str  # "line", "run" or "days off"
    choice: int
    wanted: str
    cause: str  # "taken", "later drivers", or the rule as the checker names it
    reason: str


@dataclass(frozen=True)
class BidOutcome:
    lines: tuple[Line, ...]  # as they were posted, or as a cafeteria pick has made them
    awards: Mapping[str, Award]  # by driver_id, for every driver
    refusals: tuple[Refusal, ...]

    @property
    def holders(self) -> dict[str, str]:
        """The driver_id by line_id."""
        return {award.line_id: driver_id for driver_id, award in self.awards.items() if award.line_id}
