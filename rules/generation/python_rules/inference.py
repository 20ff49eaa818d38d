"""Guesses what a Python rule objects to, from its answers on a sample of duties.

Refusals are explained by sequential covering: take the conditions that best tell the refused duties from the
rest, set aside the duties that meet them, and repeat. Charges are fitted by forward selection of hinges.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.candidates import Flags, Floats
from transit_crew.rules.generation.arrays.records import COLUMN, columns_of
from transit_crew.rules.measures import MEASURES

PRECISION = 0.85  # the least share of the duties that meet a guess which must be refused
LEAST_GAIN = 15.0  # in log-likelihood: less may be chance
PAIR_GAIN = 1.3  # times that of one condition, since there are far more pairs to choose from
MOST_GUESSES = 60
MOST_PAIRS = 2  # each doubles the ways in which pricing is steered
MOST_CHARGES = 3
QUANTILES = np.linspace(0, 1, 9)

# The measure that each column and sign can limit. On a tie the first wins, so counts of buses come early.
LIMITED = {
    (getattr(COLUMN, column), sign): MEASURES[name]
    for name in dict.fromkeys(["vehicle_changes", *MEASURES])
    for column, sign in zip(columns_of(MEASURES[name]), (-1, 1), strict=True)
}


class Beyond(NamedTuple):
    """The condition that a measure is over (sign 1) or under (sign -1) a threshold."""

    column: int
    sign: int
    threshold: float


# A number stands for having a trait: a kind of link, or a route.
Condition = Beyond | int
# Duties that meet all of these conditions are refused.
Guess = tuple[Condition, ...]


class JudgedSample(NamedTuple):
    measures: Floats  # [duty, column]
    traits: NDArray[np.int64]  # every trait that some duty has, rising
    holders: NDArray[np.int64]  # duty `holders[k]` has the trait `traits[held[k]]`
    held: NDArray[np.int64]
    routes: list[int]  # the traits that are tried in pairs

    def excess(self, beyond: Beyond) -> Floats:
        """A duty that has none of a repeated measure keeps every limit on it."""
        return np.fmax(beyond.sign * (self.measures[:, beyond.column] - beyond.threshold), 0)

    def meets(self, *conditions: Condition) -> Flags:
        met = np.ones(len(self.measures), np.bool_)
        for condition in conditions:
            if isinstance(condition, Beyond):
                met &= self.excess(condition) > 0
            else:
                holders = self.holders[self.held == np.searchsorted(self.traits, condition)]
                met &= np.bincount(holders, minlength=len(met)) > 0
        return met


def explain_refusals(sample: JudgedSample, refused: Flags) -> list[Guess]:
    guesses: list[Guess] = []
    left = np.ones(len(refused), np.bool_)
    while len(guesses) < MOST_GUESSES and 0 < refused[left].sum() < left.sum():
        limit_gain, limit = _best_limit(sample, refused, left, left)
        trait_gain, trait = _best_trait(sample, refused, left)
        gain = max(limit_gain, trait_gain)
        guess: Guess = (limit if limit_gain >= trait_gain else trait,)
        may_pair = sum(len(made) > 1 for made in guesses) < MOST_PAIRS
        if may_pair and len(guesses) < 4 * MOST_PAIRS and (refused & left & ~sample.meets(*guess)).any():
            pair_gain, pair = _best_pair(sample, refused, left)
            if pair_gain > PAIR_GAIN * gain + 2 * LEAST_GAIN and _needs_both(sample, refused, left, pair):
                gain, guess = pair_gain, pair
        if gain < LEAST_GAIN:
            break
        guesses.append(guess)
        left &= ~sample.meets(*guess)
    return guesses


def _gain(hits: Any, met: Any, refused: Flags) -> Floats:
    """How much likelier the answers are if the `met` duties, with `hits` refused, are a class apart."""

    def likelihood(k: Any, n: Any) -> Any:
        return sum(part * np.log(np.maximum(part, 1) / np.maximum(n, 1)) for part in (k, n - k))

    total, count = int(refused.sum()), len(refused)
    gain = likelihood(hits, met) + likelihood(total - hits, count - met) - likelihood(total, count)
    return np.where((hits >= PRECISION * met) & (hits * count > total * met), gain, 0.0)


def _best_limit(
    sample: JudgedSample, refused: Flags, left: Flags, among: Flags, *only: tuple[int, int]
) -> tuple[float, Beyond]:
    """The best limit on the duties `among` those that are `left`, of any column and sign or `only` these."""
    best, measures, answers = (0.0, Beyond(0, 1, np.inf)), sample.measures[among], refused[among]
    for column, sign in only or LIMITED:
        has = ~np.isnan(measures[:, column])
        values, group = np.unique(sign * measures[has, column], return_inverse=True)
        if len(values) > 1:
            hits, met = (np.cumsum(np.bincount(group, of)[:0:-1])[::-1] for of in (answers[has], None))
            gains = _gain(hits, met, refused[left])
            if gains.max() > best[0]:
                k = int(gains.argmax())
                best = float(gains[k]), Beyond(column, sign, sign * _roundest(values[k], values[k + 1]))
    return best


def _roundest(kept: float, broken: float) -> float:
    """The sample leaves a threshold open between two values, and people choose round ones."""
    steps = (np.ceil(kept / step) * step for step in (3600, 1800, 900, 300, 60))
    return float(next((value for value in steps if value < broken), kept)) + 0.0


def _best_trait(sample: JudgedSample, refused: Flags, left: Flags) -> tuple[float, int]:
    if not len(sample.traits):
        return 0.0, 0
    hits, met = (np.bincount(sample.held, of[sample.holders]) for of in (refused & left, left))
    gains = _gain(hits, met, refused[left])
    return float(gains.max()), int(sample.traits[gains.argmax()])


def _coarse_limits(measures: Floats) -> Iterator[Beyond]:
    for column, sign in LIMITED:
        values = measures[~np.isnan(measures[:, column]), column]
        if len(values):
            for value in np.unique(np.quantile(sign * values, QUANTILES, method="lower"))[:-1]:
                yield Beyond(column, sign, float(sign * value))


def _best_pair(sample: JudgedSample, refused: Flags, left: Flags) -> tuple[float, Guess]:
    """Thresholds are first chosen coarsely, and then each in turn given the other."""
    conditions: list[Condition] = [*sample.routes, *_coarse_limits(sample.measures[left])]
    if not conditions:
        return 0.0, ()
    met = np.array([sample.meets(condition)[left] for condition in conditions], np.float32)
    hit = met[:, refused[left]]
    gains = _gain((hit @ hit.T).astype(np.float64), (met @ met.T).astype(np.float64), refused[left])
    gain, pair = float(gains.max()), [conditions[k] for k in divmod(int(gains.argmax()), len(gains))]
    for k in (0, 1, 0):
        if gain and isinstance(coarse := pair[k], Beyond):
            among = left & sample.meets(pair[1 - k])
            finer = _best_limit(sample, refused, left, among, (coarse.column, coarse.sign))
            if finer[0] >= gain:
                gain, pair[k] = finer
    return gain, tuple(pair)


def _needs_both(sample: JudgedSample, refused: Flags, left: Flags, pair: Guess) -> bool:
    return all((sample.meets(condition) & left & ~refused).any() for condition in pair)


def fit_charges(sample: JudgedSample, penalties: Floats) -> tuple[dict[Beyond, float], bool]:
    """A cost for each unit beyond some thresholds, and whether those give the finite penalties exactly."""
    is_legal = np.isfinite(penalties)
    legal, charged = sample._replace(measures=sample.measures[is_legal]), penalties[is_legal]
    if not charged.any():
        return {}, True
    free = legal.measures[charged == 0]
    knees = [
        Beyond(column, sign, sign * _roundest(edge, np.min(values[values > edge], initial=np.inf)))
        for column, sign in LIMITED
        for values in [sign * legal.measures[:, column]]
        if np.isfinite(edge := np.fmax.reduce(sign * free[:, column], initial=-np.inf))
    ]
    from_zero = [Beyond(column, sign, 0.0) for column, sign in LIMITED if sign > 0]
    hinges = [*knees, *from_zero, Beyond(COLUMN.duty, 1, 0.0), *_coarse_limits(legal.measures)]
    shapes = np.array([legal.excess(hinge) for hinge in hinges])
    chosen: list[int] = []
    fitted: dict[Beyond, float] = {}
    # Each shape, and the error, without what the chosen shapes account for.
    apart, error = shapes.copy(), charged
    for _ in range(MOST_CHARGES):
        saved = np.maximum(apart @ error, 0) ** 2 / np.maximum((apart**2).sum(axis=1), 1e-6)
        k = int((saved >= saved.max() * (1 - 1e-12)).argmax())
        weights = np.linalg.lstsq(shapes[[*chosen, k]].T, charged)[0]
        if saved[k] <= 0.01 * (charged @ charged) or (weights < -1e-9).any():
            break
        chosen.append(k)
        fitted = {hinges[c]: float(f"{w:.9g}") for c, w in zip(chosen, weights, strict=True) if w > 1e-9}
        error = charged - weights @ shapes[chosen]
        apart -= np.outer(apart @ apart[k] / (apart[k] @ apart[k]), apart[k])
    return fitted, bool(np.abs(error).max() <= 0.01 * charged.max())
