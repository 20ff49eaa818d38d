"""Prices that are proven without any labelling, and so are there at once."""

import numpy as np

from transit_crew.model.candidates import Flags, Floats
from transit_crew.rules.generation.arrays.records import NEVER
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.generation.pricing.subproblems import GRAIN, Subproblem

_PEAK_PRICES = np.linspace(0, 1, 11)  # as shares of the cheapest duty


def flat_prices(engine: RuleEngine) -> Floats:
    """Every second of the tasks, or of their driving, at the cheapest rate; and more for the peaks."""
    tasks = engine.arrays.tasks
    leads, lags = tasks["start"] - tasks["sign_on"], tasks["sign_off"] - tasks["end"]
    signing = int(leads[leads >= 0].min(initial=NEVER) + lags[tasks["sign_off"] != NEVER].min(initial=NEVER))
    choices = [np.zeros(len(tasks))]
    if signing >= NEVER:
        return choices[0]
    is_peak = _peaks(engine, int(engine.relaxed.limits[0]["most_spread"]) - signing)
    for of_driving, seconds in enumerate((tasks["end"] - tasks["start"], tasks["driving"])):
        curves = [_least_costs(each, signing, of_driving=bool(of_driving)) for each in engine.relaxed_by_type]
        ends, costs = (np.concatenate(part) for part in zip(*curves, strict=True))
        if np.isfinite(costs).any():
            prices = _PEAK_PRICES * costs.min()
            choices += [price * is_peak + ((costs - price) / ends).min() * seconds for price in prices]
    return max(choices, key=lambda prices: float(prices.sum()))


def least_rate(engine: RuleEngine, signing: int) -> float:
    """The least that a duty costs for each second of its tasks, given the least time to sign on and off."""
    curves = (_least_costs(each, signing, of_driving=False) for each in engine.relaxed_by_type)
    rate = min(float((costs / ends).min(initial=np.inf)) for ends, costs in curves)
    return rate if rate < np.inf else 0.0


def _least_costs(subproblem: Subproblem, signing: int, *, of_driving: bool) -> tuple[Floats, Floats]:
    """The ends of short ranges of seconds, and the least that a duty with so many in its tasks costs."""
    limits = subproblem.limits[0]
    most = min(limits["most_spread"] - signing, limits["most_driving"] if of_driving else NEVER)
    seconds = np.arange(0, most + 1, GRAIN)
    use = seconds * of_driving if limits["tracks_driving"] else seconds + signing
    costs = subproblem.use_cost[use // GRAIN] + limits["per_spread"] * (seconds + signing)
    costs += of_driving * limits["per_driving"] * seconds
    return np.clip(seconds + GRAIN, 1.0, max(most, 1)), costs


def _peaks(engine: RuleEngine, reach: int) -> Flags:
    """The most tasks of which no duty holds two: they overlap, or are more than `reach` from start to end."""
    tasks, gap = engine.arrays.tasks, int(engine.arrays.shape[0]["min_gap"])
    starts, ends = tasks["start"].astype(np.int64), tasks["end"].astype(np.int64) + gap
    times = np.unique(np.concatenate([starts, ends - 1]))
    counts = np.searchsorted(np.sort(starts), times, "right") - np.searchsorted(np.sort(ends), times, "right")
    nexts = np.searchsorted(times, times + max(reach + gap, 1)).tolist()
    most = [0] * (len(times) + 1)  # from each time on
    for k in range(len(times) - 1, -1, -1):
        most[k] = max(most[k + 1], int(counts[k]) + most[nexts[k]])
    is_peak, k = np.zeros(len(tasks), np.bool_), 0
    while k < len(times):
        if most[k] == most[k + 1]:
            k += 1
        else:
            is_peak |= (starts <= times[k]) & (times[k] < ends)
            k = nexts[k]
    return is_peak
