"""Every legal duty of a small case, by depth-first search."""

import math

import numpy as np

from transit_crew.model.candidates import Candidates
from transit_crew.model.compiled import compiled
from transit_crew.rules.generation.arrays.records import NEVER, CostingScratch, RuleArrays
from transit_crew.rules.generation.costs.duty import cost_duty
from transit_crew.rules.generation.pricing.label_store import LabelStore
from transit_crew.rules.generation.pricing.labels import (
    count_cost,
    describe_step,
    extend_label,
    start_label,
    use_of,
)
from transit_crew.rules.generation.pricing.links import link_free
from transit_crew.rules.generation.pricing.subproblems import Subproblem


@compiled
def enumerate_duties(
    arrays: RuleArrays,
    subproblem: Subproblem,
    work: LabelStore,
    scratch: CostingScratch,
    found: Candidates,
    steps: int,
) -> int:
    """Backtracking. Fills `found` and returns the count, or -1 if they are too many or take over `steps`."""
    tasks, limits, step = arrays.tasks, subproblem.limits[0], work.step[0]
    count = depth = 0
    found.starts[0], duty = 0, np.empty(len(tasks) + 1, np.int32)
    duty[0] = -1
    while depth >= 0:
        duty[depth] += 1
        steps -= 1
        if steps < 0:
            return -1
        if duty[depth] == len(tasks):
            depth -= 1
            continue
        b, label = tasks[duty[depth]], work.labels[depth]
        if depth == 0:
            if b.sign_on == NEVER or not start_label(arrays, subproblem, b, 0.0, label):
                continue
        else:
            a, old = tasks[duty[depth - 1]], work.labels[depth - 1]
            free = link_free(arrays, limits, a, b)
            if free < 0:
                continue
            describe_step(arrays, a, b, free, step)
            if count_cost(limits, old, step) == math.inf or not extend_label(
                arrays, subproblem, old, step, b, label
            ):
                continue
        if b.end - label.begin > limits.most_spread or use_of(limits, label, b.end) > limits.most_use:
            continue
        depth += 1
        cost = cost_duty(arrays, duty, depth, scratch)
        if cost < math.inf:
            if count == len(found.costs) or found.starts[count] + depth > len(found.tasks):
                return -1
            for position in range(depth):
                found.tasks[found.starts[count] + position] = duty[position]
            found.costs[count], found.starts[count + 1] = cost, found.starts[count] + depth
            count += 1
        duty[depth] = duty[depth - 1]
    return count
