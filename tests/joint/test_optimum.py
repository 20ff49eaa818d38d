"""Against brute force over all blocks and all duties."""

import pytest

from tests.joint.days import brute_force, operate_under, plan, random_case


@pytest.mark.parametrize(("count", "seed"), [*((5, seed) for seed in range(16)), (7, 0), (7, 1), (8, 2)])
def test_a_small_day_is_solved_exactly_and_its_bound_holds(count, seed):
    case = operate_under(**random_case(seed, count))
    planned, least = plan(*case), brute_force(*case)
    assert planned.total == pytest.approx(least)
    assert 0 < planned.day.figures["total_lower_bound"] <= least <= planned.separate["total"] + 1e-6
