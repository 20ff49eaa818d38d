"""How a duty is put together and measured."""

from typing import Annotated, Literal

from pydantic import Field

from transit_crew.rules.schema.section import Minutes, Names, Section, TimeOfDay


class Shape(Section):
    """The duty as a whole."""

    one_depot: bool = True
    """All tasks of a duty belong to one depot."""
    same_place: bool = False
    """The last task ends where the first one starts."""
    driving: Literal["moving", "tasks", "platform"] = "moving"
    """What is driving, and so what a layover counts as. `moving`: tasks less the layovers inside them.
    `tasks`: whole tasks. `platform`: whole spells, with every layover."""
    count_layovers: bool = True
    """If false, waiting with one's own bus adds nothing to the counts that `limits.spells.max`,
    `limits.stretches.max` and `limits.splits.max` hold, unless it is unpaid time at the depot. It is still
    a break for every other key, a type's limits included."""


class Signing(Section):
    """Sign-on, before the first task starts, or sign-off, after the last one ends."""

    at_depot: Minutes = 0
    """The time that it takes when the task starts (or ends) at its own depot."""
    elsewhere: Minutes | None = None
    """The time that it takes otherwise. By default, the same."""
    at: dict[str, Minutes] = Field(default_factory=dict)
    """The time that it takes instead of either, by the place where the task starts (or ends)."""
    travel: bool = True
    """The driver signs at the task's depot, so the travel from (or to) it is part of the duty."""
    places: Names | None = None
    """Where the first task may start (or the last one end); "depot" is its own depot.
    By default, anywhere."""


class Gaps(Section):
    """The time between two tasks of a duty. Its *free* time is the gap less the travel, any handover,
    the expected lateness and `not_break`.

    Free time comes before the travel, unless only the place of the next task suits a break.
    """

    travel: Literal["between_buses", "always", "never"] = "between_buses"
    """When the travel table applies. `between_buses`: not when the next task is the next of the same
    block. `never`: not for signing either, so that places do not matter."""
    min: Minutes = 0
    """The shortest gap between any two tasks."""
    change: Minutes = 0
    """The shortest gap in which to change to another block at the same place."""
    report: Minutes = 0
    """The time to report for each later piece that pulls out of the depot. It is paid work."""
    not_break: dict[str, Minutes] = Field(default_factory=dict)
    """By place, the minutes of each wait there that are paid work, such as the walk to the canteen."""
    break_from: Minutes = 30
    """Free time of this length or more is a break. It ends the spell and the stretch."""
    change_needs_break: bool = False
    """A driver may leave a bus only for a break."""
    unpaid_from: Minutes | None = None
    """Free time of this length or more is unpaid. By default, all is paid."""
    paid_part: Minutes = 0
    """This much of each unpaid gap is paid all the same."""
    not_work_from: Minutes | None = None
    """Free time of this length or more is not work, paid or not, unless no breaks are allowed
    there. By default, `unpaid_from`."""
    split_from: Minutes | None = None
    """Free time of this length or more is a split. By default, none is."""
    break_places: Names | None = None
    """A break must begin or end at one of these places ("depot" is the task's own). By default, at any
    place but a relief point that allows no breaks."""


class Pieces(Section):
    """What the measures of pieces mean. They have an effect only through a limit or a charge."""

    wait: Minutes = 60
    """A wait this long for the next task of the same bus ends the piece."""
    short_under: Minutes = 60
    """A piece is short if it lasts less than this, and less than its whole block."""
    slack: Minutes = 10
    """A change of bus is tight if less than this is left after lateness, travel and handover."""
    bus_waits: Minutes = 15
    """A bus is left alone if a piece ends away from its depot, and its next task is over this much later."""


class TravelRules(Section):
    """A driver's journeys without a bus."""

    margin: Minutes = 0
    """Added to the travel table's time for every journey."""
    cars: Annotated[int, Field(ge=0, le=100_000)] | None = None
    """The most relief cars that a day may need. With 0, no duty may use a journey by car."""
    car_cost: Annotated[float, Field(ge=0, le=1e6)] = 0
    """The cost of each relief car that a day needs."""

    @property
    def has_cars(self) -> bool:
        return self.cars != 0


class Lateness(Section):
    """How late trips are expected to arrive. Breaks and changes of bus must survive it.

    It comes off the layover or the gap that follows the trip, and counts there as paid driving. Where several
    apply to a trip, the greatest holds. What a layover is too short to make up stays with the bus.
    """

    minutes: Minutes = 0
    """For each trip."""
    share: Annotated[float, Field(ge=0, le=1)] = 0
    """And this part of its running time: 0.1 is a tenth."""
    routes: Names | None = None
    """The route_ids or route names that it is about. By default, all."""
    start: TimeOfDay | None = None
    """It is about trips that leave at this time of the service day, or later."""
    end: TimeOfDay | None = None
    """And before this one. If it is earlier than `start`, it is on the next day."""


class UnpaidRest(Section):
    """Shorter rests that come off both work and paid time, up to a cap.

    A rest is the free time of a gap that is paid and counted as work, and is neither driving nor a split.
    Only its part between `margin` after sign-on and `margin` before sign-off counts, and only if that is
    `min_part` or more.
    """

    min_part: Minutes = 15
    """The shortest part that counts."""
    margin: Minutes = 0
    """Rest this near to sign-on or sign-off does not count."""
    cap: Minutes
    """The most that comes off."""
    central_cap: Minutes | None = None
    """The cap instead, if one rest has `central_part` or more inside the `central_margin`."""
    central_margin: Minutes = 0
    """See `central_cap`."""
    central_part: Minutes = 0
    """See `central_cap`."""
    needs: str | None = None
    """A break rule of kind `total`. Nothing comes off unless the duty has the breaks that it asks for."""


class ReliefRules(Section):
    """How blocks are cut into tasks."""

    unattended: bool = True
    """A bus may stand without a driver in a layover at a relief point. If not, the layover is part of
    the arriving task, except at a depot."""
    attend: Annotated[tuple[Minutes, ...], Field(min_length=2, max_length=2)] | None = None
    """A layover of this length, from the first figure up to the second, is part of the arriving task even
    so, if one driver can work both. So is one that is over `pieces.bus_waits` and too short for a break. It
    is a preference, and gives way to existing duties that are checked or re-cut, unless their own plan had
    it."""
    charging_is_break: bool = True
    """A charge within a block is a layover like any other, and so may be a pause or a break. If not, the
    driver who arrives stays with the bus until the charge ends, and every rule counts it as driving."""
