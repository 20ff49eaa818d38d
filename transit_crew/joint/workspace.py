"""The empty arrays of one chain."""

import numpy as np

from transit_crew.duties.random_numbers import make_stream
from transit_crew.joint.encoding import EncodedPart
from transit_crew.joint.kernels.annealing import IS_HARD, NEED, NEW_TOTAL, PENALTY
from transit_crew.joint.kernels.arrays import (
    LINKED,
    MOST_DUTIES,
    MOST_TOUCHED,
    NONE,
    VIEW,
    BusCount,
    Draft,
    DutyLedger,
    DutyRules,
)
from transit_crew.rules.generation.arrays.records import LAYOVER, TASK, new_scratch


def new_draft(part: EncodedPart, rng: np.random.Generator) -> Draft:
    linked = np.zeros(len(part.problem.segments), LINKED)
    for name in ("bus_next", "bus_previous", "driver_next", "driver_previous", "saved"):
        linked[name] = NONE
    saved, touched = np.zeros(MOST_TOUCHED, LINKED), np.zeros(MOST_TOUCHED, np.int32)
    return Draft(
        linked, np.zeros((2, len(linked)), VIEW), saved, touched, np.zeros(2, np.int32), make_stream(rng)
    )


def new_fleet(part: EncodedPart) -> BusCount:
    problem, groups = part.problem, part.problem.segments["group"]
    pools = np.zeros((len(problem.bases), groups.max() + 1), np.int32)
    segments, bases = np.nonzero(problem.allowed)
    pairs, sizes = np.unique(bases * pools.shape[1] + groups[segments], return_counts=True)
    pools.flat[pairs] = np.arange(len(pairs))
    quotas = np.zeros((len(part.quotas), len(problem.bases)), np.bool_)
    for row, quota in zip(quotas, part.quotas, strict=True):
        row[: len(part.bases)] = [base in quota.bases for base in part.bases]
    return BusCount(
        pools, quotas, np.array([quota.most for quota in part.quotas], np.int32),
        np.zeros((len(pairs), problem.shape[0]["slots"]), np.int16),
        np.zeros((len(pairs), 2 * sizes.max() + 2), np.int32), np.zeros(len(pairs), np.int32),
        np.zeros(len(problem.bases), np.int32), np.zeros((4 * MOST_TOUCHED + 1, 4), np.int32),
    )  # fmt: skip


def new_book(part: EncodedPart) -> DutyRules:
    count, arrays, changes = (
        len(part.problem.segments) + 1,
        part.templates.engine.arrays,
        part.templates.changes,
    )
    rules = arrays._replace(
        tasks=np.zeros(count, TASK), layovers=np.zeros(2 * count, LAYOVER), routes=np.zeros(count, np.int32)
    )
    templates = arrays.tasks.reshape(len(changes) + 1, -1)
    return DutyRules(rules, new_scratch(rules), np.arange(count, dtype=np.int32), changes, templates)


def new_ledger(part: EncodedPart) -> DutyLedger:
    engine, count = part.templates.engine, MOST_DUTIES + len(part.problem.segments)
    rows = engine.arrays.cut_rows
    limits = np.zeros((NEW_TOTAL + 1, len(rows)))
    limits[NEED], limits[PENALTY], limits[IS_HARD] = (
        rows["need"],
        engine.cut_penalties,
        np.isinf(rows["penalty"]),
    )
    return DutyLedger(np.zeros(MOST_DUTIES, np.int32), np.zeros(count), np.zeros((count, len(rows))), limits)
