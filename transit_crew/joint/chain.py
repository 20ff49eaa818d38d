"""One annealing chain: the links of a part, set from a layout, changed by the kernels, and read back."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from transit_crew.joint.encoding import EncodedPart
from transit_crew.joint.kernels.annealing import anneal
from transit_crew.joint.kernels.arrays import COLD, CURVE_STEP, MOST_DUTIES, NONE, Heat
from transit_crew.joint.kernels.totals import cost_duties, lay_buses, note_usual
from transit_crew.joint.layout import BusDay, Layout, SegmentKey
from transit_crew.joint.setting import DaySetting
from transit_crew.joint.workspace import new_book, new_draft, new_fleet, new_ledger
from transit_crew.rules.generation.arrays.records import Records

if TYPE_CHECKING:
    from transit_crew.joint.charging import ChainCharging

FLEET_GAIN = 0.5  # of the dearest bus: a move that costs more than this besides is not tried on the fleet


class AnnealingChain:
    def __init__(
        self, setting: DaySetting, part: EncodedPart, layout: Layout, rng: np.random.Generator
    ) -> None:
        """What of the layout cannot be run or worked is taken apart, and left to the search."""
        problem = part.problem
        self.setting, self.part, self._layout = setting, part, layout
        self.problem = problem._replace(segments=problem.segments.copy(), shape=problem.shape.copy())
        self.draft, self.fleet = new_draft(part, rng), new_fleet(part)
        self._book, self._ledger = new_book(part), new_ledger(part)
        self._link_buses(layout)
        if not lay_buses(self.problem, self.draft.linked, self.fleet):
            raise RuntimeError(f"A trip of {setting.day.name} has no way from its depot. This is a bug.")
        self._link_drivers(layout)
        self._charging: ChainCharging | None = None
        if setting.operation.settings.is_electric:
            from transit_crew.joint.charging import ChainCharging as Charging

            self._charging = Charging(setting, part, self.draft.linked, self.fleet, self._chain_blocks())

    def price_changes(self, price: float, usual: Collection[str]) -> None:
        """From now on a duty costs `price` more, unless it is one of these runs as they now are."""
        self.problem.shape["change_cost"] = price
        for head in np.flatnonzero(self.draft.linked["driver_previous"] == NONE).tolist():
            if self._layout.drivers.get(self.part.segments.keys[head]) in usual:
                note_usual(self.problem.segments, self.draft.linked, head)

    def run(self, heat: Heat, steps: int) -> None:
        self._recost(heat)
        gain = (1 if heat.peak_slots == 1 else FLEET_GAIN) * float(self.problem.bases["per_vehicle"].max())
        buses = self._charging.buses if self._charging else None
        most_gain = math.inf if self._faults() else gain
        anneal(self.problem, self.draft, self.fleet, self._book, self._ledger, heat, steps, most_gain, buses)

    def total(self) -> float:
        """With the charges for leftovers, and for limits that are not kept."""
        total = self._recost(COLD) + (self.problem.bases["per_vehicle"] * self.fleet.used).sum()
        return float(total + self.problem.shape[0]["excess_cost"] * self._faults())

    def measure_duties(self) -> tuple[int, int, float]:
        """Their number, that of leftovers, and by how many percent they would cost more if paid 1% longer."""
        views, heads = self.draft.views, self.draft.linked["driver_previous"] == NONE
        is_left = heads & (self._ledger.costs[MOST_DUTIES:] >= self.problem.shape[0]["leftover_cost"])
        paid = (views["paid"].sum(axis=0) + views["end"][0] - views["start"][0])[heads & ~is_left]
        curve = self.problem.shape[0]["paid_cost"]
        is_legal = np.isfinite(curve)
        times, curve = np.flatnonzero(is_legal) * CURVE_STEP, curve[is_legal].astype(float)
        less, now, more = (
            np.interp(paid * scale, times, curve).sum() if len(times) else 0.0 for scale in (0.98, 1, 1.02)
        )
        return len(paid), int(is_left.sum()), float((more - less) / 0.04 / now) if now else 0.0

    def _recost(self, heat: Heat) -> float:
        return cost_duties(self.problem, self.draft, self._book, self._ledger, heat)

    def _faults(self) -> int:
        excess = np.maximum((self.fleet.quotas * self.fleet.used).sum(axis=1) - self.fleet.most, 0)
        return int(excess.sum()) + (self._charging.faults() if self._charging else 0)

    def _arrays(self) -> list[Records]:
        counts = self.fleet.out, self.fleet.held, self.fleet.peaks, self.fleet.used
        return [self.draft.linked, *counts, *(self._charging.arrays() if self._charging else ())]

    def snapshot(self) -> list[Records]:
        return [array.copy() for array in self._arrays()]

    def restore(self, snapshot: list[Records]) -> None:
        for array, saved in zip(self._arrays(), snapshot, strict=True):
            array[:] = saved

    def _link_buses(self, layout: Layout) -> None:
        part, linked, records = self.part, self.draft.linked, self.problem.segments
        of_trip, allowed = part.segments.of_trip, self.problem.allowed
        linked["base"] = allowed.argmax(axis=1)
        pairs: list[tuple[int, int]] = []
        for bus in (bus for bus in layout.buses if bus.base in part.bases):
            base = part.bases.index(bus.base)
            for block in bus.blocks:
                own = [s for trip in block for s in of_trip.get(trip, ()) if allowed[s, base]]
                linked["base"][own] = base
                pairs += pairwise(own)
        shifts = [layout.shifts.get(trip, 0) for trip, _ in part.segments.keys]
        linked["shift"] = np.clip(shifts, records["earliest"], records["latest"])
        tied = [(a, b) for a, b in enumerate(records["tied"].tolist()) if b != NONE]
        for a, b in tied:
            linked["base"][b], linked["shift"][b] = linked["base"][a], linked["shift"][a]
        for a, b in (*tied, *pairs):
            if linked[a]["bus_next"] == linked[b]["bus_previous"] == NONE:
                linked[a]["bus_next"], linked[b]["bus_previous"] = b, a
        linked["start"], linked["end"] = records["start"] + linked["shift"], records["end"] + linked["shift"]

    def _link_drivers(self, layout: Layout) -> None:
        """A task goes whole to the driver of its first segment that has one."""
        linked, keys = self.draft.linked, self.part.segments.keys
        is_cut, runs = linked["is_cut"].tolist(), defaultdict[str, list[list[int]]](list)
        for block in self._follow("bus"):
            run = ""
            ends = [0, *(at + 1 for at, s in enumerate(block) if is_cut[s])]
            for task in (block[a:b] for a, b in pairwise(ends)):
                known = (layout.drivers[keys[s]] for s in task if keys[s] in layout.drivers)
                run = next(known, run if keys[task[0]][1] else "")
                runs[run].append(task)
                for a, b in pairwise(task):
                    linked[a]["driver_next"], linked[b]["driver_previous"] = b, a
        runs.pop("", None)
        joints = {run: [(a[-1], b[0]) for a, b in pairwise(sorted(tasks))] for run, tasks in runs.items()}
        for a, b in (pair for pairs in joints.values() for pair in pairs):
            linked[a]["driver_next"], linked[b]["driver_previous"] = b, a
        self._recost(COLD)
        for run, tasks in runs.items():
            if run in self.setting.locked_runs:
                self.problem.segments["keeps_driver"][[s for task in tasks for s in task]] = True
            elif not self._is_legal(min(tasks)[0]):
                for a, b in joints[run]:
                    linked[a]["driver_next"] = linked[b]["driver_previous"] = NONE

    def _is_legal(self, head: int) -> bool:
        return bool(self._ledger.costs[MOST_DUTIES + head] < self.problem.shape[0]["leftover_cost"])

    def _follow(self, link: str) -> Iterator[list[int]]:
        """The segments of each block, or of each duty."""
        nexts = self.draft.linked[f"{link}_next"].tolist()
        for first in np.flatnonzero(self.draft.linked[f"{link}_previous"] == NONE).tolist():
            chain = [first]
            while nexts[chain[-1]] != NONE:
                chain.append(nexts[chain[-1]])
            yield chain

    def _chain_blocks(self) -> list[list[list[int]]]:
        """Each bus's blocks. A block stays on its bus if it can, or else takes the one longest back."""
        linked, keys = self.draft.linked, self.part.segments.keys
        was = {
            trip: at for at, bus in enumerate(self._layout.buses) for block in bus.blocks for trip in block
        }
        pools = defaultdict[int, list[list[list[int]]]](list)
        for block in sorted(self._follow("bus"), key=lambda block: (linked[block[0]]["on"], block[0])):
            first, old = linked[block[0]], was.get(keys[block[0]][0])
            buses = pools[self.fleet.pools[first["base"], self.problem.segments[block[0]]["group"]]]
            back = [
                (was.get(keys[bus[-1][-1]][0]) != old, linked[bus[-1][-1]]["ready"], at)
                for at, bus in enumerate(buses)
                if linked[bus[-1][-1]]["ready"] <= first["on"] and bus[-1][-1] < block[0]
            ]
            # A battery that lasted on its own bus may not on another.
            if back and not (self.setting.operation.settings.is_electric and min(back)[0]):
                buses[min(back)[2]].append(block)
            else:
                buses.append([block])
        return [bus for buses in pools.values() for bus in buses]

    def layout(self) -> Layout:
        """Runs are named for their first segment, and a locked one keeps its name."""
        linked, keys, bases = self.draft.linked, self.part.segments.keys, self.part.bases
        self._recost(COLD)
        days = self._charging.read() if self._charging else [(bus, ()) for bus in self._chain_blocks()]
        buses = tuple(
            BusDay(
                bases[base], tuple(tuple(keys[s][0] for s in b if not keys[s][1]) for b in blocks), charges
            )
            for blocks, charges in days
            if (base := linked[blocks[0][0]]["base"]) < len(bases)
        )
        drivers: dict[SegmentKey, str] = {}
        for duty in self._follow("driver"):
            if self.problem.segments[duty[0]]["keeps_driver"]:
                drivers |= {
                    keys[s]: self._layout.drivers[keys[s]] for s in duty if keys[s] in self._layout.drivers
                }
            elif self._is_legal(duty[0]):
                drivers |= dict.fromkeys((keys[s] for s in duty), repr(keys[duty[0]]))
        shifts = {key[0]: shift for key, shift in zip(keys, linked["shift"].tolist(), strict=True) if shift}
        return Layout(buses, drivers, shifts)
