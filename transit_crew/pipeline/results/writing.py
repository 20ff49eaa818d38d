"""Writes a plan's folder: what is stored, and the tables that follow from it."""

from pathlib import Path

from transit_crew.adapters.plan_folder.bid_files import write_bid
from transit_crew.adapters.plan_folder.cases import write_case
from transit_crew.adapters.plan_folder.cut_files import write_cut
from transit_crew.adapters.plan_folder.decision_files import lock_rows, violation_rows
from transit_crew.adapters.plan_folder.plan_json import write_plan_json
from transit_crew.adapters.plan_folder.roster_files import write_roster
from transit_crew.adapters.plan_folder.stored_plan import decisions_of, work_checksum, write_stored
from transit_crew.adapters.plan_folder.vehicle_files import write_assumed, write_moved, write_ranges
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.families import run_differences
from transit_crew.model.plans import DayPlan, Plan, Remains
from transit_crew.pipeline.results.summary import unplanned_trips
from transit_crew.report.totals.sums import total_columns, total_plan, total_rows
from transit_crew.rules.loading import dump_rules


def write_day(day: DayPlan, folder: Path) -> None:
    write_case(day.case, folder, is_electric="charging" in day.figures)
    write_cut(day.cut, day.case, folder)
    write_moved(day, folder)
    write_ranges(day, folder)


def write_tables(plan: Plan, folder: Path) -> list[str]:
    """Returns warnings."""
    for day in plan.days:
        write_day(day, folder / "days" / day.name)
    rules_text = dump_rules(plan.inputs.book)
    (folder / "rules.toml").write_text(rules_text, encoding="utf-8")
    write_plan_json(plan, folder)
    write_stored(plan, rules_text, folder)
    write_assumed(plan, folder / "assumed")
    unplanned = [(trip.trip_id, trip.cause, trip.service_id) for trip in unplanned_trips(plan)]
    write_csv(folder / "unplanned_trips.csv", ["trip_id", "cause", "service_id"], unplanned)
    write_csv(folder / "violations.csv", *violation_rows(plan))
    write_csv(folder / "locks.csv", *lock_rows(plan))
    differences = [(d.day, d.commonest, d.run, d.change, d.description) for d in run_differences(plan)]
    columns = ["day_type", "differs_from", "duty_id", "change", "description"]
    write_csv(folder / "run_differences.csv", columns, differences)
    totals = total_plan(plan)
    write_csv(folder / "totals.csv", total_columns(totals), total_rows(totals, total_columns(totals)))
    if plan.roster:
        write_roster(plan.roster, folder, is_draft=plan.is_draft)
    write_bid(plan, folder)
    return _write_remains(plan, plan.inputs.remains, folder) if plan.inputs.remains else []


def _write_remains(plan: Plan, remains: Remains, folder: Path) -> list[str]:
    """TODS that no longer shows the plan must not be taken for it."""
    stored = decisions_of(plan)
    is_stale = (
        plan.is_draft or work_checksum(stored.duties, list(stored.assignments)) != remains.work_checksum
    )
    tods = folder / ("tods.kept" if is_stale else "tods")
    for name, data in remains.files.items():
        path = folder / name if name == "gtfs.zip" else tods / Path(name).name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
    return ["tods.kept is the TODS of the plan before it was changed."] * (is_stale and tods.exists())
