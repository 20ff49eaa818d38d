"""A duty's pay and cost, item by item."""

from transit_crew.model.clock import DAY, MINUTE, parse_time, seconds
from transit_crew.rules.checking.measures import Measures
from transit_crew.rules.schema.pay import Allowance, Cost, Night, Pay, Tier


def itemise_pay(pay: Pay, measures: Measures) -> dict[str, float]:
    """Minutes of pay. Every duty has the first five items, any `premium`, and each allowance in minutes."""
    premiums = {
        "overtime": _tiers(pay.overtime, measures.paid),
        "spread": _tiers(pay.spread, measures.spread),
        "night": _night(pay.night, measures.spell_times) if pay.night else 0.0,
    }
    if not pay.stack:
        largest = max(premiums, key=lambda name: premiums[name])
        premiums = {name: minutes if name == largest else 0.0 for name, minutes in premiums.items()}
    items = {
        "worked": measures.paid / MINUTE,
        "guarantee": max(seconds(pay.guarantee) - measures.paid, 0) / MINUTE,
        **premiums,
    }
    if pay.premium:
        items["premium"] = pay.premium * measures.paid / MINUTE
    for name, allowance in pay.allowances.items():
        if allowance.minutes:
            items[name] = items.get(name, 0.0) + allowance.minutes * _times_due(allowance, measures)
    return items


def itemise_earnings(pay: Pay, measures: Measures, minutes: dict[str, float]) -> dict[str, float]:
    """The items of `minutes` at the rate, if there is one, and the allowances in money."""
    if pay.rate is None:
        return minutes
    items = {name: amount * pay.rate / 60 for name, amount in minutes.items()}
    if money := sum(a.amount * _times_due(a, measures) for a in pay.allowances.values()):
        items["allowances"] = items.get("allowances", 0.0) + money
    return items


def itemise_cost(pay: Pay, cost: Cost, measures: Measures, minutes: float) -> dict[str, float]:
    """What `minutes` of pay and the charges cost. Penalties are left to the caller."""
    items = {"pay": cost.pay_weight * (minutes if pay.rate is None else minutes * pay.rate / 60)}
    money = [allowance for allowance in pay.allowances.values() if allowance.amount]
    if money and pay.rate is not None:
        items["allowances"] = cost.pay_weight * sum(a.amount * _times_due(a, measures) for a in money)
    items["per_duty"] = cost.per_duty
    for name, charge in cost.per.items():
        items[name] = charge.each * max(measures.amount(name) - charge.beyond, 0)
    return items


def _times_due(allowance: Allowance, measures: Measures) -> float:
    return max((1 if allowance.per == "duty" else measures.amount(allowance.per)) - allowance.beyond, 0)


def _tiers(tiers: tuple[Tier, ...], clock: int) -> float:
    return sum(tier.extra * max(clock - seconds(tier.after), 0) for tier in tiers) / MINUTE


def _night(night: Night, spells: list[tuple[int, int]]) -> float:
    opens, closes = parse_time(night.start), parse_time(night.end)
    if closes < opens:
        closes += DAY
    inside = sum(
        max(min(end, closes + day * DAY) - max(start, opens + day * DAY), 0)
        for start, end in spells
        for day in range(start // DAY - 1, end // DAY + 1)
    )
    return night.extra * inside / MINUTE
