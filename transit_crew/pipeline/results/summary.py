"""The content of a plan's summary.json."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from transit_crew.adapters.plan_folder.bid_files import BID_TABLES
from transit_crew.adapters.plan_folder.json_files import plain
from transit_crew.adapters.plan_folder.roster_files import summarise_roster
from transit_crew.model.families import families, run_differences
from transit_crew.model.plans import DayPlan, Plan
from transit_crew.model.trips import OTHER_DATES, UnusableTrip
from transit_crew.model.vehicle_costs import cost_together
from transit_crew.pipeline.stages.cut_summary import status, summarise_cut
from transit_crew.report.totals.sums import total_plan

FORMAT_VERSION = 1


def planned_trips(plan: Plan) -> set[str]:
    """With those that stand for them, under other ids, on the other dates of their day type."""
    ids = {leg.trip_id for day in plan.days for b in day.blocks for leg in b.legs if leg.kind == "trip"}
    if plan.timetable:
        dates = list(plan.calendar)
        running = {name for name, each in plan.timetable.services.items() if any(map(each.runs_on, dates))}
        ids.update(trip.trip_id for trip in plan.timetable.trips if trip.service_id in running)
    return ids


def unplanned_trips(plan: Plan) -> list[UnusableTrip]:
    """Every trip of the feed that is on no block, and why."""
    if plan.inputs.remains:
        return [*plan.unusable, *plan.inputs.remains.unplanned]
    planned = planned_trips(plan)
    others = [trip for trip in plan.timetable.trips if trip.trip_id not in planned] if plan.timetable else []
    left_out = plan.timetable.unusable if plan.timetable else plan.unusable  # with those not chosen
    return [*left_out, *(UnusableTrip(trip.trip_id, OTHER_DATES, trip.service_id) for trip in others)]


def _account_for_trips(plan: Plan) -> dict[str, int]:
    planned, listed = len(planned_trips(plan)), len(unplanned_trips(plan))
    not_chosen = len(plan.timetable.unusable) - len(plan.unusable) if plan.timetable else 0
    return {
        "read": plan.timetable.trips_read if plan.timetable else planned + listed,
        "planned": planned,
        "listed": listed,
        "unusable": len(plan.unusable),
        "on_other_dates": listed - len(plan.unusable) - not_chosen,
    } | ({"not_chosen": not_chosen} if not_chosen else {})


def _summarise_joint(plan: Plan, day: DayPlan) -> dict[str, Any]:
    """The plan's side is worked out afresh, so that it follows any edit."""
    before = day.figures["separate"]
    now = cost_together(plan.inputs.settings.get("vehicles", {}), day.blocks, day.cut)
    bound = None if day.cut.leftovers or plan.is_draft else day.figures["total_lower_bound"]
    is_comparable = before["total"] and not (before["leftovers"] or now["leftovers"])
    return {
        "separate": before,
        "together": now,
        "saving": 1 - now["total"] / before["total"] if is_comparable else None,
        "lower_bound": bound,
        "gap": max(now["total"] / bound - 1, 0.0) if bound else None,
    }


def _summarise_day(plan: Plan, day: DayPlan) -> dict[str, Any]:
    return {
        "name": day.name,
        "dates": day.dates,
        "trips": day.num_trips,
        "vehicles": day.num_vehicles,
        "blocks": len(day.blocks),
        "moved_trips": len(day.moved),
        **summarise_cut(day.cut, day.case),
        **({"changes": day.changes} if day.changes else {}),
        **({"joint": _summarise_joint(plan, day)} if "separate" in day.figures else {}),
        "vehicle_figures": day.figures,
    }


def _summarise_families(plan: Plan) -> list[dict[str, Any]]:
    differences = list(run_differences(plan))
    return [
        {
            "commonest": family.commonest,
            "differences": {
                name: {found.run: found.description for found in differences if found.day == name}
                for name in family.others
            },
        }
        for family in families(plan.days)
        if family.others
    ]


def summarise_plan(plan: Plan, more_warnings: Iterable[str] = ()) -> dict[str, Any]:
    unmet = [*plan.unmet, *(f"{day.name}: {limit.message}" for day in plan.days for limit in day.cut.unmet)]
    state = status(is_interrupted=plan.is_interrupted, is_complete=plan.is_complete)
    by_cause: dict[str, list[str]] = {}
    for trip in plan.unusable:
        by_cause.setdefault(trip.cause, []).append(trip.trip_id)
    dates = plan.roster.dates if plan.roster else list(plan.calendar)
    summary: dict[str, Any] = plain(
        {
            "format_version": FORMAT_VERSION,
            "status": "draft" if plan.is_draft else state,
            **{
                key: getattr(plan, key)
                for key in ("name", "rules", "method", "seed", "cost_unit", "timezone")
            },
            "start": dates[0],
            "end": dates[-1],
            "assumptions": plan.assumptions,
            "warnings": list(dict.fromkeys([*plan.warnings, *plan.inputs.lacks, *more_warnings])),
            "violations": [asdict(found) for found in plan.violations if not found.waiver],
            "waived": [asdict(found) for found in plan.violations if found.waiver],
            "unmet": unmet,
            "trips": _account_for_trips(plan),
            "totals": total_plan(plan),
            "day_types": [_summarise_day(plan, day) for day in plan.days],
            "families": _summarise_families(plan),
            "roster": summarise_roster(plan.roster) if plan.roster else None,
            **{key: value for key, value in plan.inputs.record.items() if key != BID_TABLES},
            "unusable_trips": by_cause,
        }
    )
    return summary
