"""The graph of a rotation's days. A node holds all that the rules need to know of the days before it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.clock import DAY
from transit_crew.rosters.search.grid import RosterGrid
from transit_crew.rosters.search.kernels.arrays import (
    DAYS_OFF,
    FIRST_KIND,
    FREE_WEEKENDS,
    LIMITS,
    OFF,
    PREFERENCES,
    UNLIMITED,
    WEEKENDS_IN_A_ROW,
    WHOLE_DAYS_OFF,
    WORKING_DAYS,
    Longs,
)

MOST_ARCS = 40_000
_LEVELS = (LIMITS, PREFERENCES)
_FRIDAY, _SUNDAY = 4, 6
_MOST_WEEKENDS_LISTED = 5  # in a longer window, only those in a row are counted
_UNEVEN_WEEK = 2.0  # times the square of the duties that a week lacks


class Shift(NamedTuple):
    """Duties that the pattern does not tell apart. `on` and `off` are their medians."""

    kind: int
    on: int
    off: int
    duties: Sequence[Longs]  # by column, in order of sign-on


class PatternNetwork(NamedTuple):
    """By arc. An arc is one day of one line."""

    tails: Longs
    heads: Longs
    columns: Longs
    shifts: Longs  # or OFF
    costs: NDArray[np.float64]


class _Node(NamedTuple):
    """Each count stops where no rule tells it from a higher one, and is zero if no rule reads it."""

    column: int  # of the next day
    shift: int = OFF
    kind_before: int = 0  # on a first day off
    alike: int = 1  # days in a row off, or of this kind
    worked: int = 0  # days in a row
    duties: int = 0  # in this week
    rest: int | None = 0  # seconds so far within this week; None once it has its weekly rest
    works_weekend: bool = False
    weekends_in_a_row: int = 0
    weekends: tuple[bool, ...] = ()  # whether each of the last had work


def list_shifts(grid: RosterGrid) -> list[Shift]:
    """By kind, and by whether they pass midnight if a rule asks about that."""
    duties, days = grid.data.duties, [grid.workable_duties(column) for column in range(7)]
    minds_midnight = grid.data.ranges["weight"][:, WEEKENDS_IN_A_ROW : WHOLE_DAYS_OFF + 1].any()
    keys = 2 * duties["kind"] + minds_midnight * (duties["off"] > DAY)
    shifts = []
    for key in np.unique(keys[np.concatenate(days)]).tolist():
        own = [day[keys[day] == key] for day in days]
        on, off = (int(np.median(duties[time][np.concatenate(own)])) for time in ("on", "off"))
        shifts.append(Shift(key // 2, on, off, own))
    return shifts


def build_network(grid: RosterGrid, shifts: Sequence[Shift]) -> PatternNetwork | None:
    """None if it would be too large to solve."""
    steps = _Steps(grid, shifts)
    # Every rotation has a day off, but the rules may allow only some: so the walks begin anywhere.
    nodes = [_Node(column, alike=steps.caps[DAYS_OFF], rest=None) for column in range(7)]
    nodes += [_Node(column, rest=None) for column in range(7) if steps.caps[DAYS_OFF] > 1]
    numbers, arcs, costs = {node: number for number, node in enumerate(nodes)}, [], []
    for tail, node in enumerate(nodes):
        for shift in (OFF, *(n for n, shift in enumerate(shifts) if len(shift.duties[node.column]))):
            after, (broken, cost) = steps.take(node, shift)
            if not broken:
                if (head := numbers.setdefault(after, len(nodes))) == len(nodes):
                    nodes.append(after)
                arcs.append((tail, head, node.column, shift))
                costs.append(cost)
        if len(arcs) > MOST_ARCS:
            return None
    tails, heads, columns, taken = np.array(arcs, np.int64).reshape(-1, 4).T
    return _on_cycles(PatternNetwork(tails, heads, columns, taken, np.array(costs)), len(nodes))


def _on_cycles(network: PatternNetwork, num_nodes: int) -> PatternNetwork:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(network.tails)), (network.tails, network.heads)), (num_nodes, num_nodes))
    parts = connected_components(graph, connection="strong")[1]
    return PatternNetwork._make(values[parts[network.tails] == parts[network.heads]] for values in network)


class _Steps:
    """The rules, one day at a time. Those on hours and rests are judged by a shift's usual duty."""

    def __init__(self, grid: RosterGrid, shifts: Sequence[Shift]) -> None:
        self.rules, self.shifts, self.first_weekday = grid.rules, shifts, grid.book.first_weekday
        self.ranges = grid.data.ranges[list(_LEVELS)].tolist()  # least, most, weeks and weight
        self.sequences = grid.data.sequences[list(_LEVELS)]
        self.caps = [
            max([1, *(end for own in both for end in own[:2] if end < UNLIMITED)])
            for both in zip(*self.ranges, strict=True)
        ]
        self.weekly_rest = max(grid.rules.weekly_rest, grid.rules.days_off_together * DAY)
        if grid.rules.consecutive_days < UNLIMITED:
            self.caps[WORKING_DAYS] = max(self.caps[WORKING_DAYS], grid.rules.consecutive_days)
        self.minds_weekends = any(
            level[rule][3] for level in self.ranges for rule in (WEEKENDS_IN_A_ROW, FREE_WEEKENDS)
        )
        self.week_costs = self._cost_weeks(grid)
        self.counts_duties = any(map(any, self.week_costs))

    def _cost_weeks(self, grid: RosterGrid) -> list[tuple[float, float]]:
        """By number of duties: whether no such week can be legal, and its cost."""
        duties = grid.data.duties[np.concatenate([day for shift in self.shifts for day in shift.duties])]
        paid, most_duties = duties["paid"], self.rules.duties_per_week
        place = FIRST_KIND + len(grid.book.kinds) + int(duties["group"][0])
        (least, most, *_), (soft_least, soft_most, _, weight) = (level[place] for level in self.ranges)
        most = min(most, grid.most_paid)
        costs = []
        for count in range(8):
            is_out = count > most_duties or count * paid.min() > most or 0 < count * paid.max() < least
            beyond = max(count * paid.mean() - soft_most, soft_least - count * paid.mean(), 0.0)
            uneven = _UNEVEN_WEEK * (most_duties - count) ** 2 * (most_duties < 7)
            costs.append((float(is_out), weight * beyond + uneven))
        return costs

    def take(self, node: _Node, shift: int) -> tuple[_Node, list[float]]:
        """The node after one more day; and what that breaks, and what it costs."""
        costs = [0.0, 0.0]
        after = self._count_days(node, shift, costs)
        after = self._count_week(node, after, costs)
        return self._count_weekend(node, after, costs) if self.minds_weekends else after, costs

    def _count_days(self, node: _Node, shift: int, costs: list[float]) -> _Node:
        last, kind = (0 if number == OFF else self.shifts[number].kind for number in (node.shift, shift))
        old, new = (FIRST_KIND + number - 1 if number else DAYS_OFF for number in (last, kind))
        alike, worked = node.alike + 1 if kind == last else 1, node.worked + 1 if kind else 0
        for level, ranges in enumerate(self.ranges):
            cost = self.sequences[level, 0, last, kind] + self.sequences[level, 1, node.kind_before, kind]
            cost += ranges[new][3] * (alike > ranges[new][1])
            cost += ranges[WORKING_DAYS][3] * (worked > ranges[WORKING_DAYS][1])
            if kind != last:
                cost += ranges[old][3] * max(ranges[old][0] - node.alike, 0)
            if last and not kind:
                cost += ranges[WORKING_DAYS][3] * max(ranges[WORKING_DAYS][0] - node.worked, 0)
                cost += ranges[WHOLE_DAYS_OFF][3] * (self.shifts[node.shift].off > DAY)
            costs[level] += cost
        costs[0] += worked > self.rules.consecutive_days
        if last and kind and shift != node.shift:
            costs[0] += DAY + self.shifts[shift].on - self.shifts[node.shift].off < self.rules.shortest_rest
        kind_before = last if not kind and self.sequences[:, 1, last].any() else 0
        return _Node(
            (node.column + 1) % 7,
            shift,
            kind_before,
            min(alike, self.caps[new]),
            min(worked, self.caps[WORKING_DAYS]),
        )

    def _count_week(self, node: _Node, after: _Node, costs: list[float]) -> _Node:
        shift = None if after.shift == OFF else self.shifts[after.shift]
        duties, rest = node.duties + bool(shift and self.counts_duties), node.rest
        if rest is None or rest + (shift.on if shift else DAY) >= self.weekly_rest:
            rest = None
        else:
            rest = DAY - shift.off if shift else rest + DAY
        costs[0] += duties > self.rules.duties_per_week
        if after.column:
            return after._replace(duties=duties, rest=rest)
        costs[0] += self.week_costs[duties][0] + (rest is not None)
        costs[1] += self.week_costs[duties][1]
        return after._replace(rest=min(DAY - shift.off, 0) if shift else 0)

    def _count_weekend(self, node: _Node, after: _Node, costs: list[float]) -> _Node:
        weekday, works = (node.column + self.first_weekday) % 7, node.works_weekend
        if after.shift != OFF:
            works |= weekday > _FRIDAY or (weekday == _FRIDAY and self.shifts[after.shift].off > DAY)
        if weekday != _SUNDAY:
            return after._replace(
                works_weekend=works, weekends_in_a_row=node.weekends_in_a_row, weekends=node.weekends
            )
        in_a_row, weekends = (node.weekends_in_a_row + 1) * works, (*node.weekends, works)
        for level, ranges in enumerate(self.ranges):
            for _, most, _, weight in (ranges[WEEKENDS_IN_A_ROW], ranges[FREE_WEEKENDS]):
                costs[level] += weight * (in_a_row > most)
        # A share is kept most easily where as many weekends as possible are free.
        costs[1] += works * sum(ranges[FREE_WEEKENDS][3] for ranges in self.ranges)
        _, most, weeks, _ = self.ranges[0][FREE_WEEKENDS]
        costs[0] += sum(weekends) > most
        cap = max(self.caps[WEEKENDS_IN_A_ROW], self.caps[FREE_WEEKENDS])
        listed = weekends[1 - weeks :] if 2 < weeks <= _MOST_WEEKENDS_LISTED else ()
        return after._replace(weekends_in_a_row=min(in_a_row, cap), weekends=listed)
