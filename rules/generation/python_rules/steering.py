"""Aims pricing at the duties that Python rules accept, and warns of a rule that holds the search back.

All is learnt before the search, from fixed random numbers, so a result depends on neither threads nor the
clock. A guess only chooses where pricing looks: it allows no duty, and no proof uses it.
"""

import logging
from itertools import islice, product
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from transit_crew.model.candidates import (
    Candidates,
    Flags,
    Floats,
    Ints,
    join,
    list_duties,
    make_candidates,
    take,
)
from transit_crew.model.clock import format_time
from transit_crew.model.tasks import Case
from transit_crew.rules.generation.arrays.records import COLUMN, COST, HARD, HINGE, RuleArrays
from transit_crew.rules.generation.pricing.links import Links
from transit_crew.rules.generation.python_rules.inference import (
    LIMITED,
    Beyond,
    Condition,
    Guess,
    JudgedSample,
    explain_refusals,
    fit_charges,
)
from transit_crew.rules.generation.python_rules.judging import PythonJudge
from transit_crew.rules.generation.python_rules.traits import TaskTraits
from transit_crew.rules.measures import TIME_OF_DAY

log = logging.getLogger(__name__)

ROUNDS = 3  # at most; each samples where the last one's guesses lead, and so tests them
PASSES = 8  # a round
DUTIES_A_PASS = 250
MOST_WAYS = 4
HOLDS_BACK = 0.2  # the share of candidates from which a rule is warned of
FEW_TASKS = 64  # so few are cut well whatever a rule refuses


class _Steerable(Protocol):
    """What is needed of `RuleEngine`, whose module imports this one."""

    case: Case
    arrays: RuleArrays
    pay_rate: float

    @property
    def serials(self) -> Ints: ...
    @property
    def lengths(self) -> Floats: ...
    @property
    def links(self) -> Links: ...
    def under(self, arrays: RuleArrays) -> Self: ...
    def along(self, links: Links) -> Self: ...
    def costs(self, candidates: Candidates) -> Floats: ...
    def measure(self, candidates: Candidates) -> Floats: ...
    def generate(self, prices: Floats, rng: np.random.Generator) -> Candidates: ...


Engine = TypeVar("Engine", bound=_Steerable)


class _Reading(NamedTuple):
    """What is made of one rule."""

    refusals: list[Guess]
    charges: dict[Beyond, float]
    avoidable: list[Guess]  # what seems to be charged, where `charges` are only roughly right


class _Way(NamedTuple):
    """One way to allow for a guess."""

    avoided: tuple[Condition, ...]
    paid: tuple[tuple[Beyond, float], ...]


def steer(engine: Engine, judge: PythonJudge) -> list[Engine]:
    """Engines of the same tasks that each keep to the guesses in one way; none if nothing is guessed.

    `engine` must itself apply no Python rules.
    """
    rng, traits = np.random.default_rng(0), TaskTraits(engine.case, engine.arrays.tasks)
    duties, penalties = make_candidates(len(engine.serials), []), np.zeros((0, len(judge.functions)))
    steered: list[Engine] = []
    rounds: list[Floats] = []
    readings: list[_Reading] = []
    for _ in range(ROUNDS):
        drawn = _draw_duties(engine, steered or [engine], rng)
        if not len(drawn.costs):
            break
        in_case = drawn._replace(tasks=engine.serials[drawn.tasks])
        rounds.append(judge.penalties_by_rule(in_case, engine.measure(drawn)))
        duties, penalties = join(duties, drawn), np.concatenate([penalties, rounds[-1]])
        sample = traits.describe(duties, engine.measure(duties))
        before, readings = readings, [_read(sample, answers) for answers in penalties.T]
        if readings == before:
            break
        steered = _steered_engines(engine, traits, readings)
    if rounds and len(engine.serials) > FEW_TASKS:
        for r, name in enumerate(judge.functions):
            keys = _as_keys(sample, penalties[:, r], readings[r])
            if name not in judge.warned_of and _warn(name, rounds[0][:, r], rounds[-1][:, r], keys):
                judge.warned_of.add(name)
    return steered


def _draw_duties(plain: Engine, engines: list[Engine], rng: np.random.Generator) -> Candidates:
    """Legal duties, long and short, and on one bus or several, as random prices favour them."""
    drawn: list[tuple[int, ...]] = []
    for number in range(PASSES):
        engine = engines[number % len(engines)]
        blocks = engine.arrays.tasks["block"]
        by_block, by_task = rng.standard_normal(blocks.max(initial=0) + 1), rng.standard_normal(len(blocks))
        worth = rng.uniform(1.1, 2.5) + 0.5 * rng.random() * by_block[blocks] + 0.5 * rng.random() * by_task
        found = list_duties(engine.generate(engine.pay_rate * engine.lengths * worth, rng))
        for k in rng.permutation(len(found))[:DUTIES_A_PASS]:
            size = int(rng.integers(len(found[k]))) + 1
            drawn += [found[k], found[k][:size] if k % 2 else found[k][-size:]]
    duties = make_candidates(len(plain.serials), list(dict.fromkeys(drawn)))
    return take(duties, np.isfinite(plain.costs(duties)))


def _read(sample: JudgedSample, penalties: Floats) -> _Reading:
    charges, is_exact = fit_charges(sample, penalties)
    refusals = explain_refusals(sample, np.isinf(penalties))
    avoidable = [] if is_exact else explain_refusals(sample, penalties > 0)
    amounts = np.unique(penalties[(penalties > 0) & np.isfinite(penalties)])
    if avoidable and len(amounts) == 1:  # a flat charge, which no hinge fits
        charges = {Beyond(COLUMN.duty, 1, 0.0): float(amounts[0])}
    return _Reading(refusals, charges, avoidable)


def _steered_engines(engine: Engine, traits: TaskTraits, readings: list[_Reading]) -> list[Engine]:
    """A pair of conditions is avoided by avoiding either, and a charge may be avoided or paid."""
    choices = [[_Way((one,), ()) for one in guess] for reading in readings for guess in reading.refusals]
    for reading in readings:
        if reading.charges or reading.avoidable:
            avoiding = [_Way(way, ()) for way in product(*reading.avoidable) if way]
            choices.append([_Way((), tuple(reading.charges.items())), *avoiding])
    engines = []
    for ways in islice(product(*choices), MOST_WAYS) if choices else ():
        avoided = [condition for way in ways for condition in way.avoided]
        charges = [charge for way in ways for charge in way.paid]
        limits = [condition for condition in avoided if isinstance(condition, Beyond)]
        banned = [condition for condition in avoided if not isinstance(condition, Beyond)]
        steered = engine.under(_with_hinges(engine.arrays, limits, charges))
        engines.append(steered.along(traits.links_without(steered.links, banned)))
    return engines


def _with_hinges(arrays: RuleArrays, limits: list[Beyond], charges: list[tuple[Beyond, float]]) -> RuleArrays:
    """Each duty type gets a longer copy of its hinges, so that those of the cut rows stay where they are."""
    rows = [(*limit, 0.0, HARD) for limit in limits] + [(*beyond, each, COST) for beyond, each in charges]
    added, kinds, hinges = np.zeros(len(rows), HINGE), arrays.kinds.copy(), [arrays.hinges]
    for k, field in enumerate(("measure", "sign", "threshold", "weight", "group")):
        added[field] = [row[k] for row in rows]
    for kind in kinds:
        own, first = arrays.hinges[kind["first_hinge"] : kind["last_hinge"]], sum(map(len, hinges))
        hinges += [own, added]
        kind["first_hinge"], kind["last_hinge"] = first, first + len(own) + len(added)
    return arrays._replace(hinges=np.concatenate(hinges, dtype=HINGE), kinds=kinds)


def _as_keys(sample: JudgedSample, penalties: Floats, reading: _Reading) -> str:
    """A remedy that names the book's keys for what a rule did on the sample, if there are such keys."""
    limits = [guess[0] for guess in reading.refusals if len(guess) == 1 and isinstance(guess[0], Beyond)]
    if any((beyond.column, beyond.sign) not in LIMITED for beyond in reading.charges):
        return ""
    guessed = np.zeros(len(penalties))
    for beyond, each in reading.charges.items():
        guessed += each * sample.excess(beyond)
    for limit in limits:
        guessed[sample.meets(limit)] = np.inf
    is_wrong: Flags = ~np.isclose(guessed, penalties, rtol=0.01)
    if not guessed.any() or is_wrong.sum() > 0.15 * (penalties > 0).sum():
        return ""
    keys = [_key(limit) for limit in limits] + [_key(*charge) for charge in reading.charges.items()]
    same = "nearly the same" if is_wrong.any() else "the same"
    return f"On that sample, {' and '.join(keys)} in the rule book would say {same}"


def _key(beyond: Beyond, each: float | None = None) -> str:
    measure, end = LIMITED[beyond.column, beyond.sign], "max" if beyond.sign > 0 else "min"
    is_time = measure.unit is TIME_OF_DAY
    value = f'"{format_time(int(beyond.threshold))}"' if is_time else f"{beyond.threshold / measure.step:g}"
    if each is None:
        return f"`limits.{measure.name}.{end} = {value}`"
    return f"`limits.{measure.name} = {{ soft_{end} = {value}, penalty = {each * measure.step:.4g} }}`"


def _warn(name: str, unsteered: Floats, steered: Floats, keys: str) -> bool:
    """Warn of a rule that bites and that the book could state, or whose refusals steering does not avoid."""
    if keys and (unsteered > 0).mean() >= HOLDS_BACK:
        verb = "refused" if np.isinf(unsteered[unsteered > 0]).all() else "refused or charged"
        what = f"{verb} {(unsteered > 0).mean():.0%} of a sample of candidate duties"
        remedy = f"{keys}, with a quicker search and a closer bound."
    elif np.isinf(steered).mean() >= HOLDS_BACK:
        what = f"refused {np.isinf(steered).mean():.0%} of a sample of candidate duties"
        remedy = (
            "The search cannot tell why, so the cut may be dear. Allow more time, or state it in the book."
        )
    else:
        return False
    log.warning("The Python rule %r holds the search back: it %s. %s", name, what, remedy)
    return True
