"""Results as DataFrames, made from the same rows as the CSV files of the same names.

Each is made anew when it is asked for, so one that was changed is never taken for the result's own.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

from transit_crew.adapters.plan_folder.cut_files import TABLES, Rows
from transit_crew.model.duties import Cut
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.tasks import Case

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ("km", "probability", "cost", "pay", "steering_cost", "spells", "splits", "vehicle_changes")
_KEY = "transit_crew"  # in a frame's `attrs`


class _Origin(str):
    """Ties a frame to its plan. It is text, because pandas stores `attrs` as JSON in a Parquet file."""

    plan: Plan

    def __deepcopy__(self, _: object) -> Self:
        return self  # pandas copies `attrs` at each step

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def __eq__(self, other: object) -> bool:
        """Frames of two plans, put together, have no origin."""
        return isinstance(other, _Origin) and other.plan is self.plan

    __hash__ = str.__hash__


def origin_of(frame: Any) -> Plan | None:
    """The plan from which a frame was made, however it has been filtered or changed since."""
    origin = frame.attrs.get(_KEY)
    return origin.plan if isinstance(origin, _Origin) else None


def _is_number(column: str) -> bool:
    return column in _NUMBERS or column.endswith("minutes") or column.startswith(("pay_", "cost_"))


def make_frame(table: Rows, plan: Plan | None = None) -> "pd.DataFrame":
    """Ids, dates and times are text."""
    import pandas as pd

    cells = [["" if cell is None else str(cell) for cell in row] for row in table.rows]
    frame = pd.DataFrame(cells, columns=table.header, dtype=str)
    for column in filter(_is_number, table.header):
        frame[column] = pd.to_numeric(frame[column])
    if plan:
        frame.attrs[_KEY] = origin = _Origin(plan.name)
        origin.plan = plan
    return frame


def stack_days(plan: Plan, make_rows: Callable[[DayPlan], Rows]) -> "pd.DataFrame":
    """One frame for all day types, with `day_type` first. A pay item that a day lacks is 0."""
    tables = {day.name: make_rows(day) for day in plan.days}
    header = list(dict.fromkeys(column for table in tables.values() for column in table.header))
    rows: list[list[object]] = []
    for name, table in tables.items():
        at = {column: position for position, column in enumerate(table.header)}
        rows += [[name, *(row[at[column]] if column in at else 0 for column in header)] for row in table.rows]
    return make_frame(Rows(["day_type", *header], rows), plan)


class DutyFrames:
    """The tables of duties, which a cut and a plan both have."""

    def _duty_frame(self, make_rows: Callable[[Cut, Case], Rows]) -> "pd.DataFrame":
        raise NotImplementedError

    @property
    def duties(self) -> "pd.DataFrame":
        return self._duty_frame(TABLES["duties"])

    @property
    def duty_tasks(self) -> "pd.DataFrame":
        return self._duty_frame(TABLES["duty_tasks"])

    @property
    def duty_events(self) -> "pd.DataFrame":
        return self._duty_frame(TABLES["duty_events"])

    @property
    def leftovers(self) -> "pd.DataFrame":
        return self._duty_frame(TABLES["leftovers"])
