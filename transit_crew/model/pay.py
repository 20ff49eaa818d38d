"""What drivers are paid, apart from the costs that only steer the search."""

from typing import Any

from transit_crew.model.duties import Duty

MONEY_ALLOWANCES = "allowances"  # the item of pay that has no minutes


class PayScale:
    """A rule book's pay, in its unit: money if it has a rate, or else minutes.

    A duty's `cost_items["pay"]` is not its pay: it lacks allowances in money, and `cost.pay_weight` is in it.
    """

    def __init__(self, book: Any) -> None:
        self._book = book
        self._types = book.duty_types() if book else {}
        rates = [kind.pay.rate for kind in self._types.values() if kind.pay.rate]
        # Money an hour for pay that belongs to no duty, such as the weekly guarantee.
        self.rate: float | None = (book.pay.rate or min(rates)) if rates else None

    def items(self, duty: Duty) -> dict[str, float]:
        if self.rate is None:
            return dict(duty.pay)
        kind = self._types.get(duty.duty_type, self._book)
        weight, minutes = kind.cost.pay_weight, duty.paid_minutes
        # The duty's own cost has the rate of its day.
        a_minute = duty.cost_items["pay"] / weight / minutes if weight and minutes else self.rate / 60
        items = {item: a_minute * amount for item, amount in duty.pay.items()}
        if weight and (money := duty.cost_items.get(MONEY_ALLOWANCES)):
            items[MONEY_ALLOWANCES] = items.get(MONEY_ALLOWANCES, 0.0) + money / weight
        return items

    def pay(self, duty: Duty) -> float:
        return sum(self.items(duty).values())

    def split(self, duties: tuple[Duty, ...], cost: float) -> dict[str, float]:
        """The `cost` of these duties in its two parts."""
        pay = sum(map(self.pay, duties))
        return {"pay": round(pay, 4), "steering_cost": round(cost - pay, 4) + 0.0}
