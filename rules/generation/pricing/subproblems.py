"""Pricing subproblems: the limits and costs of a rule book that a half-built duty can carry.

A *relaxed* subproblem admits every legal duty of its types and never overstates a cost, so bounds can be
proven with it. A *heuristic* one aims at one duty type and one way of keeping the break rules. Neither has
the last word, since every finished duty is costed exactly.
"""

from collections.abc import Iterator
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from transit_crew.model.candidates import Floats
from transit_crew.model.clock import DAY, MINUTE
from transit_crew.rules.generation.arrays import records as t
from transit_crew.rules.generation.arrays.records import (
    COLUMN,
    NEVER,
    Records,
    RuleArrays,
    record,
    with_names,
)

GRAIN = 15  # seconds between the points of a cost curve
MOST_COUNTED = 31  # from here on, each one more of a count costs the same
MOST_LAYERS = 4
MOST_CLOCKS = 2
MOST_VARIANTS = 4

# The measures that a label counts, and so whose limits and costs pricing aims at. A count that rises only
# at a link needs its name here and a line in `describe_step`.
COUNTED = ("spells", "stretches", "vehicle_changes", "splits", "pieces", *t.CAPPED.values())
# The counts for which a label pays at a flat rate: the least that one more can cost. `max = 0` is a ban.
RATED = ("short_pieces", "tight_changes", "buses_left", "remote_reliefs", "remote_breaks", "car_journeys")

# The hard limits that a label is held to, and the column that each is about.
_MOST = {
    "most_spread": COLUMN.spread, "most_work": COLUMN.work, "most_paid": COLUMN.paid,
    "most_driving": COLUMN.driving, "most_spell": COLUMN.most_spell, "most_stretch": COLUMN.most_stretch,
    "most_break": COLUMN.most_main_break, "latest_on": COLUMN.sign_on, "latest_off": COLUMN.sign_off,
    "most_routes": COLUMN.routes,
}  # fmt: skip
_LEAST = {
    "least_spread": COLUMN.spread, "least_work": COLUMN.work, "least_paid": COLUMN.paid,
    "least_driving": COLUMN.driving, "least_spell": COLUMN.least_spell, "least_stretch": COLUMN.least_stretch,
    "earliest_on": COLUMN.sign_on, "earliest_off": COLUMN.sign_off,
}  # fmt: skip

# `use` is the clock that costs are most sensitive to: paid time, or driving where time is not paid for.
# `meal_*` describe pauses that a duty will need, so that labels that have them are kept apart.
# From `meal_from` of work, a duty without them is refused.
RESOURCE_LIMITS = record(
    " ".join([*_MOST, *_LEAST])
    + " is_relaxed kind tracks_driving most_use layers layers_are_pieces least_break"
    + " meal_bit meal_part meal_need meal_from meal_earliest meal_latest meal_from_sign_on",
    " ".join(f"per_{name}" for name in ("spread", "travel", "driving", *RATED)),
    ("least_counts", "i4", len(COUNTED)),
    ("is_watched", "i4", len(COUNTED)),  # 1 if what one more costs depends on the count so far
    ("count_costs", "f8", (len(COUNTED), MOST_COUNTED + 1)),  # of reaching each number from the one before
    ("clock_bits", "i4", MOST_CLOCKS),
)
RESOURCE_LIMITS = with_names(RESOURCE_LIMITS, "count_costs", (f"{name}_cost" for name in COUNTED))


class Subproblem(NamedTuple):
    limits: Records  # one RESOURCE_LIMITS record
    clocks: Records  # continuous break rules
    use_cost: Floats  # never falling; includes the fixed cost
    spread_cost: Floats  # never falling; beyond `per_spread`


def relaxed_by_type(arrays: RuleArrays, row_prices: Floats | None = None) -> list[Subproblem]:
    """One for each duty type that no other's covers."""
    kept: list[Subproblem] = []
    for k in range(len(arrays.kinds)):
        rewards = None if row_prices is None else _rewards(arrays, k, row_prices)
        new = relaxed_subproblem(arrays, arrays.kinds[k : k + 1], rewards)
        if not any(_covers(old, new) for old in kept):
            kept = [*(old for old in kept if not _covers(new, old)), new]
    return kept


def _rewards(arrays: RuleArrays, kind: int, row_prices: Floats) -> Records:
    """The most that the rows of the whole cut pay for a duty of one type, as hinges that lower its cost."""
    hinges, own = [], _hinges(arrays, arrays.kinds[kind])
    for row, price, is_counted in zip(arrays.cut_rows, row_prices, arrays.cut_types[:, kind], strict=True):
        measure, per_unit, member = (
            row["measure"],
            row["per_unit"] * is_counted,
            row["per_member"] * is_counted,
        )
        is_sure = row["first_hinge"] == row["last_hinge"]  # to be a member, if it is of the type
        if is_sure and (per_unit < 0 or measure == COLUMN.spread):
            hinges.append((1, 0, -price * per_unit, measure, t.COST))
        elif per_unit > 0:
            longest = min(_limit(own, measure, 1), _limit(own, COLUMN.spread, 1), _longest_spread(arrays))
            member += per_unit * longest
        fixed = row["each"] + (member if is_sure else max(member, 0))
        hinges.append((1, 0, -price * fixed, COLUMN.duty, t.COST))
    return np.array(hinges, t.HINGE)


def relaxed_subproblem(arrays: RuleArrays, kinds: Records, rewards: Records | None = None) -> Subproblem:
    rules = arrays.break_rules
    required = int(np.bitwise_and.reduce(kinds["required"]))
    certain = [r for r in _hard_rules(rules, required) if not rules[r]["or_else"]]
    each = [_hinges(arrays, kind) for kind in kinds]
    each = each if rewards is None else [np.concatenate([hinges, rewards]) for hinges in each]
    subproblem = _subproblem(arrays, each, [r for r in certain if rules[r]["kind"] == t.CONTINUOUS])
    subproblem.limits["is_relaxed"] = True
    if totals := [r for r in certain if rules[r]["kind"] == t.TOTAL]:
        r = min(totals, key=lambda r: rules[r]["work_from"])
        rule = rules[r]
        part, need = max(rule["min_part"], rule["one_part"]), rule["one_part"] or rule["total"]
        meal = {"bit": 1 << r, "part": part, "need": need, "from": rule["work_from"]}
        for name, value in (meal | {"earliest": -NEVER, "latest": NEVER}).items():
            subproblem.limits[f"meal_{name}"] = value
    return subproblem


def _covers(wide: Subproblem, narrow: Subproblem) -> bool:
    """Whether the first allows every duty that the second does, at no higher cost."""
    a, b = wide.limits[0], narrow.limits[0]
    names = RESOURCE_LIMITS.names or ()
    lower = [
        *_LEAST,
        "least_break",
        "least_counts",
        "count_costs",
        *(n for n in names if n.startswith("per_")),
    ]
    same = ["tracks_driving", "clock_bits", *(name for name in names if name.startswith("meal_"))]
    size = len(narrow.use_cost)
    return bool(
        all(a[name] >= b[name] for name in _MOST)
        and all(np.all(a[name] <= b[name]) for name in lower)
        and all(np.all(a[name] == b[name]) for name in same)
        and np.all(wide.use_cost[:size] <= narrow.use_cost)
        and np.all(wide.spread_cost[:size] <= narrow.spread_cost)
    )


def heuristic_subproblems(arrays: RuleArrays) -> list[Subproblem]:
    subproblems = []
    for number, kind in enumerate(arrays.kinds):
        for rules in islice(_ways_to_comply(arrays.break_rules, kind["required"]), MOST_VARIANTS):
            for meal in _meals(arrays, kind, rules)[:MOST_VARIANTS]:
                subproblem = _subproblem(arrays, [_hinges(arrays, kind)], rules)
                for name, value in {"kind": number, **meal}.items():
                    subproblem.limits[name] = value
                subproblems += [subproblem, *_with_long_windows(subproblem)]
    return subproblems


def _with_long_windows(subproblem: Subproblem) -> list[Subproblem]:
    """A window rule may also be kept by driving for longer, with enough short pauses."""
    clocks = subproblem.clocks.copy()
    longer = np.where(clocks["kind"] == t.WINDOW, clocks["window"] - clocks["total"], 0)
    clocks["most"] = np.maximum(clocks["most"], longer)
    return [subproblem._replace(clocks=clocks)] if (longer > subproblem.clocks["most"]).any() else []


def _hard_rules(rules: Records, bits: int) -> list[int]:
    return [r for r in range(len(rules)) if bits >> r & 1 and rules[r]["penalty"] == np.inf]


def _ways_to_comply(rules: Records, required: int) -> Iterator[list[int]]:
    """Sets of break rules that are each enough. Keeping soft rules, and not, are both tried."""
    hard = _hard_rules(rules, required)
    soft = [r for r in range(len(rules)) if required >> r & 1 and r not in hard]
    choices = [[[r], _hard_rules(rules, rules[r]["or_else"])] if rules[r]["or_else"] else [[r]] for r in hard]
    for way in product(*choices, [soft, []] if soft else [[]]):
        yield [r for chosen in way for r in chosen]


def _meals(arrays: RuleArrays, kind: Any, rules: list[int]) -> list[dict[str, int]]:
    anytime = {"meal_earliest": -NEVER, "meal_latest": NEVER}
    meals = []
    for r in rules:
        rule = arrays.break_rules[r]
        if rule["kind"] == t.MEAL:
            window = {f"meal_{name}": rule[name] for name in ("earliest", "latest", "from_sign_on")}
            meals.append(
                window | {"meal_bit": 1 << r, "meal_part": rule["length"], "meal_need": rule["length"]}
            )
        elif rule["kind"] == t.TOTAL:
            part = max(rule["min_part"], rule["one_part"])
            meals.append(
                anytime | {"meal_bit": 1 << r, "meal_part": part, "meal_need": max(rule["total"], part)}
            )
    if (main := _limit(_hinges(arrays, kind), COLUMN.least_main_break, -1)) > 0:
        meals.append(anytime | {"meal_bit": t.ALLOWS_BREAKS, "meal_part": main, "meal_need": main})
    return meals or [{}]


def _hinges(arrays: RuleArrays, kind: Any) -> Records:
    hinges = arrays.hinges[kind["first_hinge"] : kind["last_hinge"]]
    # Where only the largest premium is paid, overtime alone is a fair understatement.
    return hinges if kind["stack"] else hinges[hinges["group"] != t.SPREAD_PREMIUM]


def _limit(hinges: Records, measure: int, sign: int) -> int:
    """The hard maximum (sign 1) or minimum (sign -1) of a measure."""
    found = hinges[(hinges["group"] == t.HARD) & (hinges["measure"] == measure) & (hinges["sign"] == sign)]
    return int(sign * np.min(sign * found["threshold"], initial=NEVER))


def _curve(hinges: Records, measures: list[int], at: Floats, width: float = 0) -> Floats:
    """The least cost that these measures add for a value from `at` to `at + width`."""
    cost = np.zeros(len(at))
    for hinge in hinges[np.isin(hinges["measure"], measures)]:
        excess = np.maximum(
            hinge["sign"] * (at + (width if hinge["sign"] < 0 else 0) - hinge["threshold"]), 0
        )
        cost += np.where(excess > 0, np.inf, 0) if hinge["group"] == t.HARD else hinge["weight"] * excess
    return cost


def _rate(hinges: Records, measure: int) -> float:
    is_linear = (hinges["group"] == t.COST) & (hinges["threshold"] == 0) & (hinges["sign"] > 0)
    return float(hinges["weight"][is_linear & (hinges["measure"] == measure)].sum())


def _never_falling(curve: Floats) -> Floats:
    return np.ascontiguousarray(np.minimum.accumulate(curve[::-1])[::-1])


def _subproblem(arrays: RuleArrays, each: list[Records], rules: list[int]) -> Subproblem:
    """`each` has the hinges of each of its duty types."""
    records = np.zeros(1, RESOURCE_LIMITS)
    limits = records[0]
    for name, measure in _MOST.items():
        limits[name] = max(_limit(hinges, measure, 1) for hinges in each)
    for name, measure in _LEAST.items():
        limits[name] = min(_limit(hinges, measure, -1) for hinges in each)
    limits["meal_from"] = NEVER
    limits["most_spell"] = min(limits["most_spell"], limits["most_stretch"])
    limits["per_spread"], limits["per_travel"], limits["per_driving"] = (
        min(_rate(hinges, measure) for hinges in each)
        for measure in (COLUMN.spread, COLUMN.travel, COLUMN.driving)
    )
    _set_counts(limits, each)
    if len(each) == 1:
        others = (
            _limit(each[0], COLUMN.least_other_breaks, -1)
            if _limit(each[0], COLUMN.stretches, 1) > 2
            else NEVER
        )
        limits["least_break"] = min(_limit(each[0], COLUMN.least_main_break, -1), others)
    use_cost, spread_cost = _curves(arrays, limits, each)
    return Subproblem(records, _clocks(arrays.break_rules, rules, limits), use_cost, spread_cost)


def _set_counts(limits: Any, each: list[Records]) -> None:
    counts = np.arange(MOST_COUNTED + 1.0)
    for c, name in enumerate(COUNTED):
        measure = getattr(COLUMN, name)
        limits["least_counts"][c] = min(_limit(hinges, measure, -1) for hinges in each)
        rising = [_curve(hinges[hinges["sign"] > 0], [measure], counts) for hinges in each]
        with np.errstate(invalid="ignore"):
            steps = np.nan_to_num(np.diff(np.min(rising, axis=0), prepend=0), nan=np.inf, posinf=np.inf)
        limits["count_costs"][c, 1:] = steps = _never_falling(steps[1:])
        limits["is_watched"][c] = steps[0] != steps[-1]
    for name in RATED:
        rising = [_curve(hinges[hinges["sign"] > 0], [getattr(COLUMN, name)], counts[:2]) for hinges in each]
        limits[f"per_{name}"] = min(curve[1] for curve in rising)  # charges are convex, so the first is least
    spells, pieces = _layers(limits["spells_cost"]), _layers(limits["pieces_cost"])
    limits["layers"], limits["layers_are_pieces"] = max(spells, pieces), pieces > spells


def _layers(steps: Floats) -> int:
    """The values of a count that completion bounds tell apart: all allowed, or until it gets dearer."""
    for is_beyond in (np.isinf(steps), steps > steps[2]):
        if 1 <= (layers := int(is_beyond.argmax()) - 1) <= MOST_LAYERS:
            return layers
    return 1


def _longest_spread(arrays: RuleArrays) -> int:
    return int(arrays.tasks["end"].max(initial=0)) - int(arrays.tasks["start"].min(initial=0)) + DAY


def _curves(arrays: RuleArrays, limits: Any, each: list[Records]) -> tuple[Floats, Floats]:
    shape = arrays.shape[0]
    limits["most_spread"] = min(limits["most_spread"], _longest_spread(arrays))
    at = np.arange(0.0, limits["most_spread"] + 2 * GRAIN, GRAIN)
    spread = np.min([_curve(hinges, [COLUMN.spread], at, GRAIN) for hinges in each], axis=0)
    # A limit or a charge on work says something of paid time only if that can never be more.
    work_covers_paid = shape["not_work_from"] == NEVER or (
        shape["unpaid_from"] <= shape["not_work_from"] and shape["paid_part"] == 0
    )
    uses = []
    for hinges in each:
        on_work = hinges[(hinges["sign"] > 0) & work_covers_paid]
        fixed = _curve(hinges, [COLUMN.duty], np.ones(1))
        uses.append(fixed + _curve(hinges, [COLUMN.paid], at, GRAIN) + _curve(on_work, [COLUMN.work], at))
    use = _never_falling(np.min(uses, axis=0))
    limits["tracks_driving"] = use[0] == use[-1] and limits["most_driving"] < NEVER
    if limits["tracks_driving"]:
        use[at > limits["most_driving"]] = np.inf
    limits["most_use"] = max(min(int(np.isfinite(use).sum()) * GRAIN, limits["most_spread"]), MINUTE)
    return use, np.maximum(_never_falling(spread - limits["per_spread"] * at), 0)


def _clocks(rules: Records, chosen: list[int], limits: Any) -> Records:
    """The break rules that labels carry: the tightest, since a label has room for two."""
    carried = [r for r in dict.fromkeys(chosen) if rules[r]["kind"] in (t.CONTINUOUS, t.WINDOW)]
    clocks = rules[carried].copy()
    for clock in clocks:
        if clock["kind"] == t.WINDOW:  # a window with little enough driving needs nothing
            clock["most"], clock["num_patterns"] = clock["driving_over"], 0
            clock["min_part"] = clock["full_pause"] = clock["reset"]
    order = np.argsort(clocks["most"], kind="stable")[:MOST_CLOCKS]
    limits["clock_bits"][: len(order)] = [1 << carried[position] for position in order]
    return clocks[order]
