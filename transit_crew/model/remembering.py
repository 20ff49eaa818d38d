"""What several outputs derive from a plan is worked out once."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

from transit_crew.model.plans import Plan

T = TypeVar("T")


def remembered(derive: Callable[[Plan], T]) -> Callable[[Plan], T]:
    """Keep the result on the plan, as a cached property does. Callers must not change it."""
    name = f"{derive.__module__}.{derive.__name__}"

    @wraps(derive)
    def recall(plan: Plan) -> T:
        if name not in vars(plan):
            vars(plan)[name] = derive(plan)
        return cast(T, vars(plan)[name])

    return recall
