"""The parts of `[roster]` that shape a rota: kinds of duty, their sequences, weekends and groups."""

from functools import cache
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from transit_crew.model.clock import DAY, MINUTE, parse_time
from transit_crew.model.duties import Duty
from transit_crew.rules.schema.limits import Limit
from transit_crew.rules.schema.section import Minutes, Names, Section

WORK, DAY_OFF, WEEKENDS = "work", "off", "weekends"  # what can be in a row, besides the kinds of duty
USUAL_KINDS = {"early": "03:00", "late": "11:00", "night": "19:00"}
MOST_IN_A_ROW = 28

Penalty = Annotated[float, Field(gt=0, le=1e6)]
Weekends = Annotated[int, Field(ge=1, le=52)]


@cache
def order_kinds(kinds: tuple[tuple[str, str], ...]) -> tuple[tuple[str, int], ...]:
    """When each kind begins, in seconds after midnight, from the earliest to the latest."""
    return tuple(sorted(((name, parse_time(start) % DAY) for name, start in kinds), key=lambda k: k[1]))


class Preference(Section):
    """In place of `true`, this makes a preference of a rule."""

    penalty: Penalty
    """The cost of each time that it is not met."""


def _check_asked(value: object) -> object:
    """Left to itself, a union gives one error for each of its members."""
    if isinstance(value, bool | Preference):
        return value
    if isinstance(value, dict):
        return Preference.model_validate(value)
    raise ValueError("it must be true, false, or a table such as { penalty = 10 }")


Asked = Annotated[Preference | bool, BeforeValidator(_check_asked)]


class ForbiddenSequence(Section):
    """What may not follow on consecutive dates."""

    days: Annotated[tuple[str, ...], Field(min_length=2, max_length=3)]
    """Two kinds, a kind and `"off"`, or two kinds with `"off"` between: `["night", "off", "early"]`."""
    penalty: Penalty | None = None
    """With this, it is legal at this cost."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        are_off = [day == DAY_OFF for day in self.days]
        if all(are_off) or (len(are_off) == 3 and are_off != [False, True, False]):
            raise ValueError('`days` must be two kinds, a kind and "off", or two kinds with "off" between')
        return self


class FreeWeekends(Section):
    """The share of weekends with no work from Saturday 00:00 to Sunday 24:00, as so many in so many."""

    weeks: Weekends
    """It holds for any so many weekends running."""
    min: Weekends | None = None
    """The fewest of them that are free."""
    soft_min: Weekends | None = None
    """Fewer are legal, at the penalty."""
    penalty: Penalty | None = None
    """The cost of each one too few."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is None and self.soft_min is None:
            raise ValueError("give `min` or `soft_min`")
        if (self.soft_min is None) != (self.penalty is None):
            raise ValueError("`soft_min` and `penalty` need each other")
        if max(self.min or 0, self.soft_min or 0) > self.weeks:
            raise ValueError(f"{self.weeks} weeks have no more than {self.weeks} weekends")
        return self


class RotaGroup(Section):
    """Duties with drivers of their own. A duty is in the first group that it fits, or else with the rest."""

    types: Names | None = None
    """Its duty types. By default, all."""
    kinds: Names | None = None
    """Its kinds of duty. By default, all."""
    paid: Limit | None = None
    """The `min` and `max` of its duties' paid time."""
    spread: Limit | None = None
    """Likewise, of their spread."""
    guarantee: Minutes | None = None
    """Replaces `roster.guarantee` for its drivers."""
    weekly_paid: Limit | None = None
    """Replaces `roster.weekly_paid` for its drivers."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.types or self.kinds or self.paid or self.spread):
            raise ValueError("say which duties it has, by `types`, `kinds`, `paid` or `spread`")
        if any(limit and limit.penalty for limit in (self.paid, self.spread)):
            raise ValueError("`paid` and `spread` only pick duties, and can have no soft end")
        return self

    def takes(self, duty: Duty, kind: str) -> bool:
        return (
            duty.duty_type in (self.types or (duty.duty_type,))
            and kind in (self.kinds or (kind,))
            and _is_within(duty.paid / MINUTE, self.paid)
            and _is_within((duty.sign_off - duty.sign_on) / MINUTE, self.spread)
        )


def _is_within(value: float, limit: Limit | None) -> bool:
    return limit is None or ((limit.min or 0) <= value and (limit.max is None or value <= limit.max))
