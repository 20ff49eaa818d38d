"""The paddles and sheets, as the report's script reads them."""

from typing import Any

from transit_crew.model.plans import Plan, agency_of
from transit_crew.report.postings.day_sheets import VEHICLE_SHEETS, printed_run_guide
from transit_crew.report.postings.paddles import paddle_data
from transit_crew.report.postings.sheets import packed
from transit_crew.report.postings.timing_points import TimingPoints
from transit_crew.report.postings.week_sheets import week_sheets


def posting_data(plan: Plan) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """What all days share, and what each day type has by itself."""
    points = TimingPoints(plan.timetable)
    paddles = paddle_data(plan, points)
    shared = {
        "agency": agency_of(plan),
        "patterns": list(points.patterns),
        "profiles": list(points.profiles),
        "sheets": [packed(sheet) for sheet in week_sheets(plan)],
        "period": plan.roster and f"{plan.roster.dates[0]} to {plan.roster.dates[-1]}",
    }
    makers = (printed_run_guide, *VEHICLE_SHEETS)
    return shared, {
        day.name: {"paddles": paddles[day.name], "sheets": [packed(make(day)) for make in makers]}
        for day in plan.days
    }
