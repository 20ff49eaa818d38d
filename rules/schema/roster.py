"""Rules that span days.

A driver works one duty on a date at most. Hours count on the date on which they pass, and pay on the
duty's service date. A rest is the real time from a sign-off to the next sign-on. A length so short that it
must be meant as hours, such as `min_rest = 11`, is refused. A `penalty` here is not money: it weighs as much
as moving a driver's sign-on by so many hours from one day to the next.
"""

import math
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from transit_crew.model.clock import DAY, parse_time
from transit_crew.model.clock_spans import Spans, touches_daily
from transit_crew.model.duties import Duty
from transit_crew.rules.schema.limits import Limit
from transit_crew.rules.schema.pay import Tier
from transit_crew.rules.schema.rota import (
    USUAL_KINDS,
    WEEKENDS,
    Asked,
    ForbiddenSequence,
    FreeWeekends,
    RotaGroup,
    order_kinds,
)
from transit_crew.rules.schema.section import Minutes, Section, TimeOfDay

Clock = Literal["driving", "work", "paid", "spread"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Times = Annotated[int, Field(ge=0, le=1000)]

WEEKS_A_YEAR = 52


class ReducedRest(Section):
    """A counted exception to `roster.min_rest`."""

    min: Minutes
    """The shortest reduced rest."""
    times: Times
    """How many a driver may have."""
    per: Literal["week", "weekly_rest"] = "week"
    """They are counted in the week of the duty before the rest, or from one weekly rest to the next."""
    free_after_break: Minutes | None = None
    """A reduced rest is not counted after a duty that has a break this long: the two are a split rest."""


class WeeklyRest(Section):
    """A long rest in each week. One that spans two weeks counts in either, or in both if long enough."""

    min: Annotated[Minutes, Field(gt=0, le=5760)]
    """Its length."""
    weeks: Annotated[int, Field(ge=1, le=8)] = 1
    """With 2 or more, it is enough that every run of so many weeks holds one."""
    reduced: Annotated[Minutes, Field(gt=0)] | None = None
    """It may be as short as this, but not in two weeks running."""
    repay_weeks: Annotated[int, Field(ge=1, le=8)] | None = None
    """What a reduced rest lacks is added in one piece to another rest, within so many further weeks."""
    within: Minutes | None = None
    """The longest time from the end of one weekly rest to the start of the next."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reduced is not None and (self.reduced > self.min or self.weeks > 1):
            raise ValueError("`reduced` must be no more than `min`, and needs `weeks = 1`")
        if self.repay_weeks is not None and self.reduced is None:
            raise ValueError("`repay_weeks` needs `reduced`")
        return self


class NightHours(Section):
    """The part of each day in which work is night work."""

    start: TimeOfDay
    """When it begins."""
    end: TimeOfDay
    """When it ends."""


class HoursLimit(Section):
    """The most on a clock over several days. Give `weeks`, `days` or `within`; with none, it is one week."""

    clock: Clock = "work"
    """What is added up. `paid` is before any guarantee or premium."""
    max: Minutes
    """The limit."""
    weeks: Annotated[int, Field(ge=1, le=104)] | None = None
    """It holds for every run of so many calendar weeks."""
    days: Annotated[int, Field(ge=1, le=728)] | None = None
    """It holds for every run of so many days: a rolling window."""
    within: Annotated[Minutes, Field(gt=0, le=10_080)] | None = None
    """It holds for every stretch of real time this long, whenever that begins: 1440 is any 24 hours."""
    night: NightHours | None = None
    """With `within`: it holds only for a stretch with some of a duty that has work in these hours."""
    average: bool = False
    """`max` is for the average week of the period. Leave counts as `work` and `paid` time in it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weeks is not None and self.days is not None:
            raise ValueError("give `weeks` or `days`, not both")
        if self.within and (self.weeks or self.days or self.average):
            raise ValueError("`within` cannot go with `weeks`, `days` or `average`")
        if self.night and not self.within:
            raise ValueError("`night` needs `within`")
        return self

    @property
    def counts_leave(self) -> bool:
        return self.average and self.clock in ("work", "paid")

    def applies_to(self, work: Spans) -> bool:
        """Whether a duty that works at these times brings the limit in."""
        night = self.night
        return night is None or touches_daily(work, parse_time(night.start), parse_time(night.end))

    @property
    def num_days(self) -> int:
        if self.within:
            return math.ceil(self.within / 1440)
        return self.days or 7 * (self.weeks or 1)

    @property
    def total(self) -> float:
        """The most minutes in the whole period."""
        return self.max * self.num_days / 7 if self.average else self.max


class LongDays(Section):
    """A counted exception: only so many duties of a week may be long ones."""

    clock: Clock = "driving"
    """What makes a duty long."""
    over: Minutes
    """A duty with more than this is long."""
    times: Times
    """The most of them in a week."""


class RosterRules(Section):
    """Rules for a driver's weeks."""

    week_starts: Weekday = "monday"
    """The first day of a calendar week."""
    min_rest: Minutes = 660
    """The least time from sign-off to the next sign-on."""
    rest_within: Minutes | None = None
    """Only the part of a rest that lies within this time of the sign-on before it counts."""
    reduced_rest: ReducedRest | None = None
    weekly_rest: WeeklyRest | None = None
    max_duties_per_week: Annotated[int, Field(ge=1, le=7)] = 5
    """The most duties in a calendar week."""
    max_consecutive_days: Annotated[int, Field(ge=1, le=366)] | None = None
    """The most dates in a row with a duty."""
    days_off_together: Annotated[int, Field(ge=0, le=4)] = 0
    """So many days off in a row begin in each week. Without this rule, two are still preferred."""
    free_sundays: Annotated[int, Field(ge=0, le=WEEKS_A_YEAR)] = 0
    """So many Sundays in any 52 weeks have no work from 00:00 to 24:00."""
    hours: dict[str, HoursLimit] = Field(default_factory=dict)
    """Limits by week, fortnight or rolling window, by name."""
    long_days: dict[str, LongDays] = Field(default_factory=dict)
    """Limits on the number of long duties in a week, by name."""
    four_day_from: Minutes = 570
    """Where five-day and four-day weeks are mixed, a duty with this much paid time needs a four-day week."""
    guarantee: Minutes = 0
    """A whole week's pay is made up to this, less a seventh for each day of absence."""
    overtime: tuple[Tier, ...] = ()
    """A premium on a week's paid time, less the overtime premiums that its duties have earned already."""
    max_over_contract: Annotated[float, Field(ge=0, le=100)] = 0.25
    """The share by which a week's paid time may pass a named driver's `weekly_hours`."""
    spare: Annotated[float, Field(ge=0, le=10)] = 0
    """Spare drivers for leave and sickness, as a share of each depot's rostered drivers."""
    kinds: dict[str, TimeOfDay] = Field(default_factory=USUAL_KINDS.copy, min_length=1, max_length=8)
    """Each kind of duty, and its first sign-on. By default `early` 03:00, `late` 11:00 and `night` 19:00."""
    in_a_row: dict[str, Limit] = Field(default_factory=dict)
    """How many may come in a row: days of `work`, days `off`, days of one kind, or `weekends` with work."""
    forward_rotation: Asked = False
    """A duty is never of an earlier kind than that of the day before."""
    forbidden: dict[str, ForbiddenSequence] = Field(default_factory=dict)
    """Sequences of days, by name."""
    free_weekends: FreeWeekends | None = None
    whole_days_off: Asked = False
    """A day off has no work from 00:00 to 24:00."""
    weekly_paid: Limit | None = None
    """The band for the paid time of a week with any duty, before guarantees and premiums."""
    groups: dict[str, RotaGroup] = Field(default_factory=dict)
    """Separate rotas, by name."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        reduced = self.reduced_rest
        if reduced and reduced.per == "weekly_rest" and self.weekly_rest is None:
            raise ValueError('`reduced_rest.per = "weekly_rest"` needs a `weekly_rest` table')
        return self

    @property
    def first_weekday(self) -> int:
        """`week_starts` as a number; Monday is 0."""
        return get_args(Weekday).index(self.week_starts)

    @property
    def shortest_rest(self) -> float:
        """The least rest that is ever legal."""
        return min(self.min_rest, self.reduced_rest.min) if self.reduced_rest else self.min_rest

    @property
    def days_remembered(self) -> int:
        """How far back the work of an earlier period can bear on a rule."""
        rest = self.weekly_rest
        weeks = max(rest.weeks, rest.repay_weeks or 0) + 2 if rest else 2
        weeks = max(weeks, WEEKS_A_YEAR if self.free_sundays else 0)
        weeks = max(weeks, self.free_weekends.weeks if self.free_weekends else 0)
        days = [7 * weeks, self.max_consecutive_days or 0, *(h.num_days + 1 for h in self.hours.values())]
        for name, limit in self.in_a_row.items():
            longest = max(end or 0 for end in (limit.min, limit.max, limit.soft_min, limit.soft_max))
            days.append(int(longest + 1) * (7 if name == WEEKENDS else 1))
        return max(days)

    @property
    def shapes_rota(self) -> bool:
        """Whether it has any of the rules for a rota."""
        tables = self.in_a_row, self.forbidden, self.free_weekends, self.weekly_paid, self.groups
        return any((*tables, self.forward_rotation, self.whole_days_off))

    @property
    def kinds_in_order(self) -> tuple[str, ...]:
        """The kinds of duty, from the earliest to the latest."""
        return tuple(name for name, _ in order_kinds(tuple(self.kinds.items())))

    def kind_of(self, sign_on: int) -> str:
        """A kind lasts until the next begins, and the last one over midnight."""
        kinds = order_kinds(tuple(self.kinds.items()))
        return next((name for name, start in reversed(kinds) if start <= sign_on % DAY), kinds[-1][0])

    def group_of(self, duty: Duty) -> str:
        """Empty for a duty that is in none."""
        fits = (name for name, group in self.groups.items() if group.takes(duty, self.kind_of(duty.sign_on)))
        return next(fits, "")

    def weekly_paid_of(self, group: str) -> Limit | None:
        return (self.groups[group].weekly_paid if group else None) or self.weekly_paid

    def guarantee_of(self, group: str) -> float:
        own = self.groups[group].guarantee if group else None
        return self.guarantee if own is None else own
