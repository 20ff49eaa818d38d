"""The plan's costs as assets/costs.js reads them."""

from transit_crew.model.plans import Plan


def cost_data(plan: Plan) -> object:
    return [[day.name, sum(duty.paid_minutes for duty in day.cut.duties) / 60] for day in plan.days]
