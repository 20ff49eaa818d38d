"""What drivers are paid, apart from the costs that only steer the search."""

from collections.abc import Iterable
from typing import Any

from transit_crew.model.duties import Duty


def hourly_rate(book: Any) -> float | None:
    """For pay that belongs to no duty, such as the weekly guarantee. None if pay is in minutes."""
    rates = [kind.pay.rate for kind in book.duty_types().values() if kind.pay.rate] if book else []
    return (book.pay.rate or min(rates)) if rates else None


def split_cost(duties: Iterable[Duty], cost: float) -> dict[str, float]:
    """The `cost` of these duties in its two parts."""
    pay = sum(duty.earned for duty in duties)
    return {"pay": round(pay, 4), "steering_cost": round(cost - pay, 4) + 0.0}
