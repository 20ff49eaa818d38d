"""What a week adds to the pay of its duties."""

from collections.abc import Iterable, Sequence

from transit_crew.model.clock import MINUTE
from transit_crew.model.duties import Duty


def weekly_extras(
    duties: Sequence[Duty], promised: float, tiers: Iterable[tuple[float, float]]
) -> tuple[float, float]:
    """The minutes of guarantee and of overtime premium. A tier is its `after` and its `extra`."""
    paid = sum(duty.paid for duty in duties) / MINUTE
    premium = sum(max(paid - after, 0) * extra for after, extra in tiers)
    return (
        max(promised - sum(duty.paid_minutes for duty in duties), 0.0),
        max(premium - sum(duty.pay.get("overtime", 0) for duty in duties), 0.0),
    )
