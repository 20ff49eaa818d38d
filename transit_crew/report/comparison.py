"""Two cuts side by side: the figures of each, and their runs and lines as rows of old beside new."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from transit_crew.model.clock import MINUTE, format_time
from transit_crew.model.differences import (
    CHANGES,
    PaidFor,
    PlanDifferences,
    PostedLine,
    PostedRun,
    RunChange,
    WeekChange,
)
from transit_crew.model.duties import Duty, Event
from transit_crew.model.pieces import Piece
from transit_crew.report.figures import add_up, count_types, pay_to_platform

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_PAID = ("paid_minutes", "pay", "steering_cost")
_RUN = ("run", "depot", "type", "sign_on", "sign_off", "pieces", *_PAID)
_LINE = ("line", "holder", "depot", *WEEK, "days_off", "next_line", *_PAID)


def _both(names: Iterable[str]) -> list[str]:
    return [f"{side}_{name}" for name in names for side in ("old", "new")]


RUN_COLUMNS = (*_both(["day_type"]), "change", "differs", *_both(_RUN), "trips_lost", "trips_gained")
LINE_COLUMNS = ("change", "differs", *_both(_LINE))


def cut_figures(duties: Sequence[Duty], cost: float) -> dict[str, Any]:
    """`cost` is the whole cut's, which adds the penalties of limits on the mix of duties."""
    items = add_up(duty.cost_items for duty in duties)
    if on_the_cut := round(cost - sum(items.values()), 6):
        items["cut_penalties"] = on_the_cut
    return {
        "cost": cost,
        "duties": len(duties),
        "paid_minutes": sum(duty.paid_minutes for duty in duties),
        "platform_minutes": sum(duty.platform for duty in duties) / MINUTE,
        "pay_to_platform": pay_to_platform(duties),
        "splits": sum(duty.splits for duty in duties),
        "vehicle_changes": sum(duty.vehicle_changes for duty in duties),
        "cost_items": items,
        "pay_minutes": add_up(duty.pay for duty in duties),
        "duty_types": count_types(duties),
    }


def count_changes(changes: Iterable[RunChange | WeekChange], unchanged: int) -> str:
    counts = Counter(each.change for each in changes)
    return ", ".join([f"{unchanged:,} unchanged", *(f"{counts[change]:,} {change}" for change in CHANGES)])


def paid_time(minutes: float) -> str:
    """`7:30`, with seconds where there are any."""
    return format_time(round(minutes * MINUTE)).removeprefix("0")


def hours_of(run: PostedRun) -> str:
    return f"{format_time(run.duty.sign_on)}-{format_time(run.duty.sign_off)}"


def days_off(line: PostedLine) -> str:
    return " ".join(name[:3].title() for name, run in zip(WEEK, line.days, strict=True) if run is None)


def describe_piece(piece: Piece) -> str:
    times = f"{format_time(piece.start)}-{format_time(piece.end)}"
    return f"{times} block {piece.block_id}, {piece.start_place} to {piece.end_place}"


def trips_only_in(run: PostedRun | None, other: PostedRun | None) -> list[str]:
    """None of a run that has no partner: its pieces say it all."""
    return [_describe_trip(trip) for trip in run.trips if trip not in other.trips] if run and other else []


def _describe_trip(trip: Event) -> str:
    what = f"route {trip.route}" if trip.route else "work"
    return f"{what} {format_time(trip.start)}-{format_time(trip.end)}"


def run_rows(differences: PlanDifferences) -> list[dict[str, Any]]:
    rows = []
    for day in differences.days:
        for run in day.runs:
            cells = [
                *(side.name if side else None for side in (day.old, day.new)),
                *(run.change, "; ".join(run.differs)),
                *(
                    cell
                    for pair in zip(_run_cells(run.old), _run_cells(run.new), strict=True)
                    for cell in pair
                ),
                *("; ".join(trips_only_in(a, b)) for a, b in ((run.old, run.new), (run.new, run.old))),
            ]
            rows.append(dict(zip(RUN_COLUMNS, cells, strict=True)))
    return rows


def line_rows(differences: PlanDifferences) -> list[dict[str, Any]]:
    rows = []
    for line in differences.lines:
        pairs = zip(_line_cells(line.old), _line_cells(line.new), strict=True)
        cells = [line.change, "; ".join(line.differs), *(cell for pair in pairs for cell in pair)]
        rows.append(dict(zip(LINE_COLUMNS, cells, strict=True)))
    return rows


def _run_cells(run: PostedRun | None) -> Sequence[object]:
    if run is None:
        return [None] * len(_RUN)
    duty, pieces = run.duty, "; ".join(map(describe_piece, run.pieces))
    times = format_time(duty.sign_on), format_time(duty.sign_off)
    return duty.duty_id, duty.depot, duty.duty_type, *times, pieces, *_paid_cells(run.paid)


def _line_cells(line: PostedLine | None) -> Sequence[object]:
    if line is None:
        return [None] * len(_LINE)
    days = [f"{run.duty.duty_id} {hours_of(run)}" if run else "off" for run in line.days]
    return (
        line.line_id,
        line.holder,
        line.depot,
        *days,
        days_off(line),
        line.next_line,
        *_paid_cells(line.paid),
    )


def _paid_cells(paid: PaidFor) -> list[float]:
    return [round(amount, 2) for amount in (paid.minutes, paid.pay, paid.steering)]
