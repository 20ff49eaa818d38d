"""What the kernels read and write.

A *segment* is a trip, or its part between two relief points. Each has a next and a previous one on its bus
(none at a pull-in or a pull-out) and in its duty. Blocks, tasks and duties all follow from those links.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.duties.random_numbers import RandomStream
from transit_crew.model.candidates import Flags, Floats, Ints
from transit_crew.rules.generation.arrays.records import CostingScratch, Records, RuleArrays, record

NONE = -1
FORWARD, BACKWARD = 0, 1
MOST_TOUCHED = 96  # segments, in one move
MOST_DUTIES = 24  # likewise
CURVE_STEP, CURVE_POINTS, MOST_CHANGES = 64, 1536, 8  # of the tables that estimate a duty's cost

# Times are as timetabled. A segment must be followed on its bus by the one that it is `tied` to, which takes
# `tied_time` and `tied_km` to reach; passengers stay aboard unless it `may_charge`. It may move from
# `earliest` to `latest`, at a price for each second. The duty with `usual_key` pays no price for a change.
SEGMENT = record(
    "start end origin goal layover route group trip tied tied_time may_charge starts_at_relief "
    "ends_at_relief starts_at_charger late earliest latest keeps_bus keeps_driver",
    "km tied_km per_earlier per_later",
    ("usual_key", "u8"),
)
# Its driver has it from `on` to `off`, and the bus is at the next segment by `arrival`. Unless that link
# `is_cut`, one driver has both. A last segment's bus can pull out again when it is `ready`. `cost` is of the
# bus. `saved` is its place in the draft, if a move has touched it.
LINKED = record(
    "bus_next bus_previous driver_next driver_previous base shift start end on on_place off off_place "
    "arrival ready is_cut head saved has_new_bus",
    "km_before km_after cost",
)
# A segment as seen from the beginning of its duty, with the clock running forwards or, negated, backwards.
# The duty `begins` at a time and with its `first` segment, and has had `paid` seconds and `changes` of bus by
# the segment's `start`. Its driver could `leave` the bus after it at a time and a place, and would then be
# signed off after a `lag`.
VIEW = record("start end next first begins paid changes leave place lag", "duty_cost")
ROAD = record("time travel", "km")  # of an empty bus, and of a driver; NEVER if there is no way
# A place as the duties of one depot see it: its template, and the time to sign on and off there.
STATION = record("template lead lag")
JOINT_BASE = record("depot turn must_attend", "per_km per_vehicle max_time max_km")
# The first places are the `depots`. A layover is attended if it is in one of the two ranges. With
# `keeps_deadheads` buses are only paired anew where they stand, and wait less than `longest_wait`. A duty is
# best value when it is paid for `full_day`. The three tables add up to no more than a duty's cost.
JOINT_SHAPE = record(
    "depots is_unattended least_gap shortest_task attend_from attend_to also_from also_to short_under "
    "bus_waits has_lengths minds_blocks step first_slot slot slots keeps_deadheads longest_wait "
    "one_depot break_from change_needs_break unpaid_from paid_part",
    "interlining change_cost leftover_cost excess_cost usual_cost full_day",
    ("paid_cost", "f4", CURVE_POINTS),
    ("spread_cost", "f4", CURVE_POINTS),
    ("changes_cost", "f4", MOST_CHANGES),
)


class JointProblem(NamedTuple):
    """Segments are in order of start."""

    segments: Records
    allowed: Flags  # [segment, base]
    bases: Records
    changes: Ints  # the times at which deadheads change
    roads: Records  # [period, from, to]
    stations: Records  # [depot, place]
    neighbours: Ints  # [direction, segment, rank]: those that a bus can most easily run next, or before
    shape: Records  # one record


class Draft(NamedTuple):
    """The links, and what a move has changed of them."""

    linked: Records
    views: Records  # [direction, segment], as they were before the move
    saved: Records  # the touched segments as they were
    touched: Ints
    sizes: Ints  # of `touched`, and of the duties that the move makes
    random: RandomStream


class BusCount(NamedTuple):
    pools: Ints  # [base, group]: the buses that may stand in for each other
    quotas: Flags  # [quota, base]
    most: Ints  # vehicles, for each quota
    out: NDArray[np.int16]  # [pool, slot]: the buses that are out
    held: Ints  # [pool, count]: the slots in which so many are out, or more
    peaks: Ints  # by pool
    used: Ints  # vehicles, by base
    events: Ints  # [event, (pool, slot, change, base)]: pull-outs and pull-ins that come and go


class DutyRules(NamedTuple):
    rules: RuleArrays  # its tasks, layovers and routes are those of the duty being costed
    scratch: CostingScratch
    order: Ints  # 0, 1, 2, ...
    changes: Ints  # the times at which drivers' travel changes
    templates: Records  # [period, template]: a task that begins and ends at one place, for one depot


class DutyLedger(NamedTuple):
    """The first rows are those of the duties that a move makes, and then each head has one."""

    heads: Ints
    costs: Floats
    weights: Floats  # [row, limit on the whole cut]
    limits: Floats  # [(need, penalty, is hard, total, total after the move), limit]


class Heat(NamedTuple):
    """How far the search may stray. All but the first blur steps in cost that no one move could climb."""

    temperature: float
    cut_weight: float  # of the penalties of limits on the whole cut
    credit: float  # a duty is let off this share of its cost, times its lack of a full day
    draining: float  # and this share, times the square of that
    surcharge: float  # on every duty
    peak_slots: float  # a bus that is needed for fewer slots than these costs that much less
    leftover_cost: float  # of each end of work that no duty may begin or end with; infinite once cool
    shortfall_cost: float  # of a whole battery


COLD = Heat(0.0, 1.0, 0.0, 0.0, 0.0, 1.0, np.inf, 1e15)
