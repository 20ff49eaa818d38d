"""The plan's costs as assets/costs.js reads them."""

from transit_crew.model.plans import Plan
from transit_crew.report.totals.sums import total_plan


def cost_data(plan: Plan) -> object:
    """The `totals` of summary.json."""
    return total_plan(plan)
