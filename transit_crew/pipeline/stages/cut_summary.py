"""What a summary says of a cut. It needs no solver, so a plan opens without importing one."""

from collections import Counter
from typing import Any

from transit_crew.model.cars import chain_cars, count_fetches, journeys_of
from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.duties import Cut
from transit_crew.model.pay import hourly_rate, split_cost
from transit_crew.model.tasks import Case
from transit_crew.report.workability import measure_workability
from transit_crew.rules.schema.book import RuleBook


def cost_unit(book: RuleBook) -> str:
    return "minutes" if hourly_rate(book) is None else "money"


def status(*, is_interrupted: bool, is_complete: bool) -> str:
    return "interrupted" if is_interrupted else "complete" if is_complete else "incomplete"


def summarise_cut(cut: Cut, case: Case) -> dict[str, Any]:
    paid = sum(duty.paid_minutes for duty in cut.duties) * MINUTE
    platform = sum(duty.platform for duty in cut.duties)
    cars = chain_cars(cut.duties)
    return {
        "tasks": len(case.tasks),
        "duties": len(cut.duties),
        "leftovers": len(cut.leftovers),
        "cost": cut.cost,
        **split_cost(cut.duties, cut.cost),
        "lower_bound": cut.lower_bound,
        "gap": cut.gap,
        "stopped": cut.stopped,
        "duty_types": dict(Counter(duty.duty_type for duty in cut.duties)),
        "paid_hours": round(paid / HOUR, 2),
        "platform_hours": round(platform / HOUR, 2),
        "pay_to_platform": round(paid / platform, 4) if platform else None,
        "workability": measure_workability(cut.duties, case),
        "journeys": dict(Counter(e.mode or "unstated" for duty in cut.duties for e in journeys_of(duty))),
        "cars": len(cars),
        "car_fetches": count_fetches(cars),
        "unmet": [violation.message for violation in cut.unmet],
        "statistics": dict(cut.statistics),
    }
