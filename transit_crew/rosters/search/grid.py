"""A depot's grid, and the steps that keep its arrays consistent."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from transit_crew.model.duties import Duty
from transit_crew.model.rosters import Driver, RosterProblem, Worked
from transit_crew.rosters.leave import credit_leave
from transit_crew.rosters.search.depot_work import DepotWork
from transit_crew.rosters.search.encoding import GridCalendar, encode_data, midnight_of, repeat_week
from transit_crew.rosters.search.kernels import arrays
from transit_crew.rosters.search.kernels.arrays import (
    DUMMY,
    IDLE,
    LIMITS,
    MAXIMA,
    NO_LEVEL,
    OFF,
    OPEN,
    PREFERENCES,
    SUNDAYS,
    UNLIMITED,
    UNWORKABLE,
    WORKING,
    GridState,
    GridTotals,
    Longs,
    Records,
)
from transit_crew.rosters.search.kernels.moves import measure_rows, place_duties
from transit_crew.rosters.search.rota_tables import encode_rota, fit_to_lines
from transit_crew.rosters.totals import FULL_TIME
from transit_crew.rules.schema.roster import RosterRules


class Staffing(NamedTuple):
    """The first two aims of a roster, in their order. Less is better."""

    open_duties: int
    drivers: int


class RosterGrid:
    """The first rows belong to `work.drivers`. Further ones are for new drivers, or for dummy drivers."""

    def __init__(
        self,
        problem: RosterProblem,
        work: DepotWork,
        calendar: GridCalendar,
        book: RosterRules,
        week: str | None,
        *,
        rotates: bool = False,
    ) -> None:
        self.rota = rota = encode_rota(book)
        if not calendar.dates:
            calendar = repeat_week(calendar, fit_to_lines(rota, book, calendar.rules.span, rotates))
        self.work, self.calendar, self.book, self.rotates = work, calendar, book, rotates
        self.rules = calendar.rules._replace(
            rota_level=LIMITS if rota.has(LIMITS) or book.groups else NO_LEVEL,
            has_rota_preferences=rota.has(PREFERENCES),
            has_groups=bool(book.groups),
        )
        self.guarantee, self.most_paid = book.guarantee_of(work.group), UNLIMITED
        hours = [driver.weekly_hours for driver in work.staff if driver.weekly_hours]
        if rotates and book.groups and hours and len(hours) == len(work.staff):
            # Each of a group's drivers works every line in turn.
            self.guarantee = min(hours) * 60
            self.most_paid = round(min(hours) * 3600 * (1 + book.max_over_contract))
        self.duties: list[tuple[str, Duty]] = [(name, d) for name, day in work.duties.items() for d in day]
        self.firsts = dict(zip(work.duties, np.cumsum([0, *map(len, work.duties.values())]), strict=False))
        self.columns = range(self.rules.first_day, min(self.rules.end_day, len(calendar.day_types)))
        column_of = {day: column for column, day in enumerate(calendar.dates)}
        past = [
            (row, worked)
            for row, driver in enumerate(work.drivers)
            for worked in work.history.get(driver.driver_id, ())
            if worked.date in column_of
        ]
        leave = [credit_leave(driver, problem, book) for driver in work.drivers if calendar.dates]
        most_leave = max((sum(credit.values()) for credit in leave), default=0)
        self.data = encode_data(
            calendar, [duty for _, duty in self.duties] + [w for _, w in past], book, week, most_leave, rota
        )
        self.state = self._empty_state()
        self.totals = GridTotals(0.0, 0.0, 0.0, 0.0, 0.0)
        self._add_rows(len(work.drivers))
        if not work.can_hire:
            self._describe_drivers(problem, column_of)
        for row, credit in enumerate(leave):
            self._enter_absences(row, credit, column_of, problem.timezone)
        self._enter_history(past, column_of)
        self._mark_unworkable()

    def _empty_state(self) -> GridState:
        days, width = self.data.days, len(self.calendar.day_types)
        for column, name in enumerate(self.calendar.day_types):
            if name is not None:
                days["first"][column], days["count"][column] = self.firsts[name], len(self.work.duties[name])
        is_duty = np.arange(days["count"].max() + 1) < days["count"][:width, None]
        return GridState(
            np.empty((0, width), np.int64),
            np.where(is_duty, OPEN, UNWORKABLE).astype(np.int64),
            np.empty(0, arrays.ROW),
            np.empty((0, len(days) - 1), arrays.CELL),
            *np.empty((2, len(days) - 1), np.int64),
            *np.empty((5, len(days)), np.int64),
        )

    def _add_rows(self, count: int) -> None:
        assigned, old = self.state.assigned, len(self.state.rows)
        rows, cells = np.zeros(count, arrays.ROW), np.zeros((count, len(self.state.sequence)), arrays.CELL)
        rows["after"] = rows["before"] = np.arange(old, old + count)
        rows["most_paid"], rows["guarantee"] = self.most_paid, self.guarantee
        rows["hours"] = self.guarantee or FULL_TIME
        cells["line_duty"], cells["earliest"], cells["latest"] = OFF, -UNLIMITED, UNLIMITED
        self.state = self.state._replace(
            assigned=np.concatenate([assigned, np.full((count, assigned.shape[1]), OFF)]),
            rows=np.concatenate([self.state.rows, rows]),
            cells=np.concatenate([self.state.cells, cells]),
        )

    def _describe_drivers(self, problem: RosterProblem, column_of: dict[date, int]) -> None:
        needs: dict[tuple[str, frozenset[str], frozenset[str]], int] = {}
        self.data.duties["need"][: len(self.duties)] = [
            needs.setdefault((duty.depot, *problem.needs(name, duty)), len(needs))
            for name, duty in self.duties
        ]
        profiles: dict[Driver, int] = {}
        for row, driver in enumerate(self.work.drivers):
            record, cells = self.state.rows[row], self.state.cells[row]
            skills = Driver("", driver.depot, routes=driver.routes, vehicles=driver.vehicles)
            record["profile"] = profiles.setdefault(skills, len(profiles) + 1)
            cells["is_absent"][[column_of[day] for day in driver.absent if day in column_of]] = 1
            cells["is_on_leave"] = cells["is_absent"]
            cells["is_wished_off"][[column_of[day] for day in driver.wished_off if day in column_of]] = 1
            if driver.weekly_hours is not None:
                record["guarantee"] = record["hours"] = driver.weekly_hours * 60
                record["most_paid"] = round(driver.weekly_hours * 3600 * (1 + self.book.max_over_contract))
            record["hours"] *= 1 - cells["is_absent"][self.columns].mean()
            for wish in driver.wishes:
                record[f"wants_{wish.replace(' ', '_')}"] = 1
        table = [[True] * len(needs)] + [[_is_qualified(d, *need) for need in needs] for d in profiles]
        self.data = self.data._replace(is_qualified=np.array(table, np.bool_))

    def _enter_absences(
        self, row: int, credit: dict[date, int], column_of: dict[date, int], zone: str
    ) -> None:
        cells, origins = self.state.cells[row], self.data.days["origin"][:-1]
        cells["leave"][[column_of[day] for day in credit]] = list(credit.values())
        first, last = self.calendar.dates[0], self.calendar.dates[-1]
        for day in self.work.drivers[row].absent:
            if first - timedelta(7) <= day <= last + timedelta(7):
                column = (day - first).days
                before, after = slice(max(column, 0)), slice(max(column + 1, 0), None)
                start, end = midnight_of(day, zone), midnight_of(day + timedelta(1), zone)
                cells["latest"][before] = np.minimum(cells["latest"][before], start - origins[before])
                cells["earliest"][after] = np.maximum(cells["earliest"][after], end - origins[after])

    def _enter_history(self, past: Sequence[tuple[int, Worked]], column_of: dict[date, int]) -> None:
        """Rules that history has broken already are not held against the new roster."""
        for number, (row, worked) in enumerate(past, len(self.duties)):
            self.state.assigned[row, column_of[worked.date]] = number
        if past or self.state.cells["leave"].any():
            self.measure(np.arange(len(self.state.rows)))
            self.state.rows["past_penalty"] = self.state.rows["penalty"]

    def _mark_unworkable(self) -> None:
        """Set aside the duties that break a rule on their own, or that none of the drivers may be given."""
        duties, rules, rows = self.data.duties, self.rules, self.state.rows
        may_reduce = (duties["has_split_rest"] > 0) | (rules.reduced_times > 0)
        is_workable = duties["rest_cap"] >= np.where(may_reduce, rules.shortest_rest, rules.min_rest)
        limits = self.data.limits[:, None]
        is_over = (self.data.amounts > limits["most"]) & self.data.applies & (limits["counts"] != SUNDAYS)
        is_workable &= ~is_over.any(axis=0)
        is_workable &= duties["off"] - duties["on"] <= rules.weekly_rest_within
        for column in self.columns:
            numbers = self.open_duties(column)
            can_be_worked = is_workable[numbers]
            if not self.work.can_hire:
                present = rows[self.state.cells["is_absent"][:, column] == 0]
                most_paid = np.full(len(self.data.is_qualified), -1)
                np.maximum.at(most_paid, present["profile"], present["most_paid"])
                by_need = np.where(self.data.is_qualified, most_paid[:, None], -1).max(axis=0)
                can_be_worked &= duties["paid"][numbers] <= by_need[duties["need"][numbers]]
            self.state.owners[column, np.flatnonzero(~can_be_worked)] = UNWORKABLE

    @property
    def holds_minima(self) -> bool:
        """Whether a row can be illegal for lack of a duty, so that it cannot be filled one duty at a time."""
        return self.rules.rota_level == LIMITS and self.rota.has_minima()

    @contextmanager
    def without_minima(self) -> Iterator[None]:
        level = self.rules.rota_level
        self.rules = self.rules._replace(rota_level=min(level, MAXIMA))
        try:
            yield
        finally:
            self.rules = self.rules._replace(rota_level=level)

    def payroll(self) -> Longs:
        """The named drivers who have a guarantee, and so are paid whether they work or not."""
        rows = self.state.rows[: 0 if self.work.can_hire else len(self.work.drivers)]
        return np.flatnonzero((rows["guarantee"] > 0) & (rows["hours"] > 0))

    def rows_with(self, status: int) -> Longs:
        return np.flatnonzero(self.state.rows["status"] == status)

    def open_duties(self, column: int) -> Longs:
        return np.flatnonzero(self.state.owners[column] == OPEN) + int(self.data.days["first"][column])

    def workable_duties(self, column: int) -> Longs:
        return np.flatnonzero(self.state.owners[column] != UNWORKABLE) + int(self.data.days["first"][column])

    def count_open(self) -> int:
        return int((self.state.owners == OPEN).sum())

    def staffing(self) -> Staffing:
        return Staffing(self.count_open(), len(self.rows_with(WORKING)))

    def loads(self, rows: Longs) -> Longs:
        """Each row's number of duties."""
        loads: Longs = (self.state.assigned[rows, self.columns.start :] != OFF).sum(axis=1)
        return loads

    def days_a_week(self, row: int) -> int:
        days = self.state.assigned[row]
        has_long_duty = self.data.duties["needs_four_days"][days[days != OFF]].any()
        return min(self.rules.duties_per_week, 4 if has_long_duty else 7)

    def by_sign_on(self, rows: Longs) -> Longs:
        """These rows in order of their mean sign-on."""
        assigned = self.state.assigned[rows, self.columns.start :]
        means = (self.data.duties["on"][assigned] * (assigned != OFF)).sum(axis=1) / np.maximum(
            self.loads(rows), 1
        )
        return rows[np.argsort(means, kind="stable")]

    def measure(self, rows: Longs, open_duty: float = 0.0) -> Records:
        measure_rows(self.data, self.rules, self.totals, self.state, open_duty, rows)
        return self.state.rows[rows]

    def place(self, column: int, rows: Longs) -> None:
        duties = self.open_duties(column)
        place_duties(self.data, self.rules, self.state, column, duties, rows, np.zeros(len(rows), np.int64))

    def assign(self, row: int, column: int, duty: int) -> None:
        self.state.assigned[row, column] = duty
        self.state.owners[column, duty - self.data.days["first"][column]] = row

    def release(self, rows: Longs, columns: Sequence[int]) -> None:
        """Make these rows' duties on these days open again."""
        for column in columns:
            duties = self.state.assigned[rows, column]
            self.state.owners[column, duties[duties != OFF] - self.data.days["first"][column]] = OPEN
            self.state.assigned[rows, column] = OFF

    def unnamed_rows(self, count: int) -> Longs:
        """So many idle rows that belong to none of `work.drivers`."""
        idle = self.rows_with(IDLE)
        if (missing := count - int((idle >= len(self.work.drivers)).sum())) > 0:
            self._add_rows(missing)
            idle = self.rows_with(IDLE)
        return idle[idle >= len(self.work.drivers)][:count]

    def candidates(self, new: int) -> Longs:
        """The idle drivers, those who can do most first, and then `new` new ones if they can be had."""
        idle = self.rows_with(IDLE)
        idle = idle[idle < len(self.work.drivers)]
        idle = idle[np.argsort(-self.capacity(idle), kind="stable")]
        return np.concatenate([idle, self.unnamed_rows(new)]) if self.work.can_hire else idle

    def capacity(self, rows: Longs) -> Records:
        """Each row's hours, weighted by how much of the work its driver is qualified for."""
        records = self.state.rows[rows]
        worth: Records = records["hours"] * (0.5 + self.data.is_qualified.mean(axis=1)[records["profile"]])
        return worth

    def cycle(self) -> Longs:
        """The working rows; those of a rotation in its order."""
        rows = self.rows_with(WORKING)
        if self.rotates:
            after = self.state.rows["after"]
            for place in range(1, len(rows)):
                rows[place] = after[rows[place - 1]]
        return rows

    def set_status(self, rows: Longs, status: int) -> None:
        """Rows that join a rotation are put in at its end; those that leave are closed over."""
        records, others = self.state.rows, self.cycle()
        records["status"][rows] = status
        if self.rotates:
            records["after"][rows] = records["before"][rows] = rows
            cycle = others[~np.isin(others, rows)]
            cycle = np.concatenate([cycle, rows]) if status == WORKING else cycle
            records["after"][cycle], records["before"][cycle] = np.roll(cycle, -1), np.roll(cycle, 1)

    def dismiss(self, rows: Longs) -> None:
        self.release(rows, self.columns)
        self.set_status(rows, IDLE)

    def add_dummy_drivers(self) -> None:
        """Give the open duties to dummy drivers, where swaps can reach them."""
        rows = self.unnamed_rows(max(int((self.state.owners == OPEN).sum(axis=1).max()), 1))
        self.set_status(rows, DUMMY)
        for column in self.columns:
            duties = self.open_duties(column)
            self.state.assigned[rows[: len(duties)], column] = duties
            self.state.owners[column, duties - self.data.days["first"][column]] = rows[: len(duties)]

    def set_fair_shares(self) -> None:
        """Work out each working row's fair share of the work that they have between them."""
        rows = self.rows_with(WORKING)
        hours = self.state.rows["hours"][rows]
        self.state.rows["share"][rows] = hours / max(hours.sum(), 1.0)
        assigned = self.state.assigned[rows][:, self.columns]
        duties = self.data.duties[assigned[assigned != OFF]]
        weekend_days = ((assigned != OFF) * self.data.days["is_weekend"][self.columns]).sum()
        sums = [*(duties[name].sum() for name in ("pay", "paid", "is_split", "is_night")), weekend_days]
        self.totals = GridTotals(*(float(total) * self.rules.span for total in sums))

    def save(self) -> GridState:
        state = self.state
        return state._replace(
            assigned=state.assigned.copy(), owners=state.owners.copy(), rows=state.rows.copy()
        )

    def restore(self, saved: GridState) -> None:
        """Go back to a saved state, which can be used again."""
        self.state = saved
        self.state = self.save()


def _is_qualified(driver: Driver, depot: str, routes: frozenset[str], vehicles: frozenset[str]) -> bool:
    return (
        driver.depot in ("", depot)
        and routes <= (driver.routes or routes)
        and vehicles <= (driver.vehicles or vehicles)
    )
