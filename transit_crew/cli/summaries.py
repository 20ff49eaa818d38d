"""The few lines that a scheduler reads when `plan` or `cut` ends."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transit_crew.cli.printing import STEERING, percent, say, say_charging, say_list, say_table, say_warnings
from transit_crew.report.workability import FIGURES

if TYPE_CHECKING:
    from transit_crew.model.duties import Leftover
    from transit_crew.model.plans import Plan

Summary = Mapping[str, Any]

_STOPS = {
    "optimal": "No cut can cost less.",
    "gap closed": "The search had all but closed the gap.",
    "no progress": "The search had stopped improving.",
    "generations": "The search ran all its generations.",
    "time limit": "The search ran out of time.",
}
_WIDE_GAP = 0.03


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def _cost(cost: float, unit: str) -> str:
    return f"{cost:,.2f}" if unit == "money" else f"{cost:,.0f}"


def _changes(changes: Summary) -> str:
    counts = [f"{len(changes[kind]):,} {kind}" for kind in ("changed", "added", "removed")]
    return f"{changes['unchanged']:,} unchanged, {', '.join(counts)}"


def _say_wide_gap(cuts: Sequence[Summary]) -> None:
    if any(cut["stopped"] == "time limit" and (cut["gap"] or 0) > _WIDE_GAP for cut in cuts):
        say("A wide gap is often that of a hurried proof. A longer --time-limit may narrow it.")


def _say_joint(days: Sequence[Summary], unit: str) -> None:
    if not (joint := {day["name"]: day["joint"] for day in days if "joint" in day}):
        return
    counts = {"vehicles": "Vehicles", "dead_km": "Dead km", "duties": "Duties"}
    if any(both[side]["leftovers"] for both in joint.values() for side in ("separate", "together")):
        counts["leftovers"] = "Leftovers"
    costs = {"vehicle_cost": "Vehicle cost", "duty_cost": "Duty cost", "total": "Total"}

    def figures(side: Summary) -> list[object]:
        return [*(round(side[key]) for key in counts), *(_cost(side[key], unit) for key in costs)]

    rows: list[list[object]] = []
    for name, both in joint.items():
        rows.append([name, "separate", *figures(both["separate"]), "", ""])
        rows.append(
            ["", "together", *figures(both["together"]), percent(both["saving"]), percent(both["gap"])]
        )
    say("")
    say_table(["Day type", "Blocks and duties", *counts.values(), *costs.values(), "Saved", "Gap"], rows)
    if hurried := [name for name, both in joint.items() if (both["separate"]["gap"] or 0) > _WIDE_GAP]:
        say(f"The separate duties of {', '.join(hurried)} had a wide gap, so the saving may be overstated.")
    if any(both["gap"] is not None for both in joint.values()):
        say("This gap is of the total, over all possible blocks.")
    if unproven := [name for name, both in joint.items() if both["gap"] is None]:
        say(
            f"No bound over all blocks is proven for {', '.join(unproven)}: the gap is for these blocks only."
        )


def _say_workability(cuts: Sequence[Summary]) -> None:
    say("")
    say_table(
        ["Day type", *(figure.heading for figure in FIGURES)],
        [[cut["name"], *(figure.show(cut["workability"]) for figure in FIGURES)] for cut in cuts],
    )
    say("Short: under an hour. Tight: under 10 minutes to spare. Left: alone for over 15 minutes.")


def _say_cars(cuts: Sequence[Summary]) -> None:
    if any(cut["cars"] for cut in cuts):
        most, fetches = (max(cut[key] for cut in cuts) for key in ("cars", "car_fetches"))
        up_to = "up to " * (len(cuts) > 1)
        moves = f", with {up_to}{_count(fetches, 'move')} to deliver or fetch them that no duty has"
        say(f"Relief cars needed: {up_to}{most:,} a day{moves * bool(fetches)} (see cars.csv).")


def _say_leftovers(leftovers: Sequence[str]) -> None:
    say_list(f"{_count(len(leftovers), 'task')} that no duty covers", leftovers, rest_in="leftovers.csv")


def _say_families(families: Sequence[Summary]) -> None:
    for family in families:
        lines = []
        for name, runs in family["differences"].items():
            said = sorted((f"run {run} {what}" for run, what in runs.items()), key=len)
            more = f"; {_count(len(said) - 1, 'other run differs', 'other runs differ')}" if said[1:] else ""
            lines.append(f"{name}: {said[0] if said else 'no run differs'}{more}")
        title = f"Days with the runs of {family['commonest']}, but for those in run_differences.csv"
        say_list(title, lines, most=6, rest_in="run_differences.csv")


def _say_totals(totals: Summary) -> None:
    headings = {
        "dates": "Dates",
        "peak_buses": "Peak buses",
        "revenue_km": "Revenue km",
        "dead_km": "Dead km",
    }
    headings |= {"revenue_hours": "Revenue hours", "paid_hours": "Paid hours"}
    if totals["pay"] is not None:
        headings["pay"] = "Pay"
    if totals["vehicle_cost"]:
        headings["vehicle_cost"] = "Vehicle cost"
    spans = {"Period": totals, "Year": totals["year"]}
    say("")
    say_table(
        ["Totals", *headings.values()],
        [[name, *(round(span[key]) for key in headings)] for name, span in spans.items() if span],
    )
    say(*totals["notes"], "totals.csv has them by item, day type, depot and route.")


def say_cut(summary: Summary, leftovers: Sequence["Leftover"], out: Path) -> None:
    types = summary["duty_types"]
    mix = f" ({', '.join(f'{count:,} {name}' for name, count in types.items())})" if len(types) > 1 else ""
    covered, unit = summary["tasks"] - summary["leftovers"], summary["cost_unit"]
    say(
        f"{summary['name']}, under the rule book {summary['rules']}",
        f"{_count(summary['duties'], 'duty', 'duties')}{mix} for {covered:,} of {summary['tasks']:,} tasks.",
        f"Pay {_cost(summary['pay'], unit)} in {unit}. "
        f"Steering costs, which nobody pays: {_cost(summary['steering_cost'], unit)}.",
        f"Together {_cost(summary['cost'], unit)}"
        + (f", at most {percent(summary['gap'])} above the least possible." if summary["gap"] else ".")
        + f" {_STOPS.get(summary['stopped'], '')}".rstrip(),
    )
    if summary["pay_to_platform"]:
        hours = (
            f"{summary['paid_hours']:,.1f} paid hours for {summary['platform_hours']:,.1f} on the vehicles"
        )
        say(f"{hours}: pay-to-platform {summary['pay_to_platform']:.3f}.")
    _say_wide_gap([summary])
    _say_cars([summary])
    if "changes" in summary:
        say(f"Existing duties: {_changes(summary['changes'])}.")
    _say_workability([summary])
    _say_leftovers([f"{leftover.task_id}: {leftover.reason}" for leftover in leftovers])
    say_list("Limits not met", summary["unmet"])
    say_warnings(summary)
    say("", f"Written to {out}")


def say_plan(plan: "Plan", summary: Summary, out: Path) -> None:
    from transit_crew.pipeline.stages.roster_summary import describe_roster

    days = summary["day_types"]
    first, last = (f"{date.fromisoformat(summary[end]):%a} {summary[end]}" for end in ("start", "end"))
    when = first if first == last else f"{first} to {last}"
    say(f"{summary['name']}, {when}, under the rule book {summary['rules']}", "")
    unit = summary["cost_unit"]
    counts = ("Day type", "Dates", "Trips", "Vehicles", "Duties", "Paid hours")
    say_table(
        [*counts, "Pay", "Steering", "Gap", "Leftovers"],
        [
            [
                *(day["name"], len(day["dates"]), day["trips"], day["vehicles"], day["duties"]),
                *(f"{day['paid_hours']:,.1f}", _cost(day["pay"], unit), _cost(day["steering_cost"], unit)),
                *(percent(day["gap"]), day["leftovers"]),
            ]
            for day in days
        ],
    )
    say(f"Figures are for one date. Pay is in {summary['totals']['unit']}.", STEERING)
    if any(day["gap"] is not None for day in days):
        say("Gap: the most by which pay and steering together can be above the least for these blocks.")
    _say_wide_gap(days)
    _say_joint(days, unit)
    _say_cars(days)
    say_charging({day["name"]: day["vehicle_figures"] for day in days})
    _say_workability(days)
    _say_families(summary["families"])
    say("", *(describe_roster(plan.roster) if plan.roster else ()))
    _say_totals(summary["totals"])
    say(*(f"Existing duties, {day['name']}: {_changes(day['changes'])}." for day in days if "changes" in day))
    _say_leftovers(
        [f"{d.name}, {left.task_id}: {left.reason}" for d in plan.days for left in d.cut.leftovers]
    )
    say_list("Limits not met", summary["unmet"])
    causes = [f"{len(trips):,}: {cause}" for cause, trips in summary["unusable_trips"].items()]
    say_list("Trips that cannot be scheduled (see unplanned_trips.csv)", causes)
    say_list("Assumed", summary["assumptions"], most=8)
    say_warnings(summary)
    for title, is_waived in (("Waived", True), ("Violations", False)):
        found = [str(violation) for violation in plan.violations if bool(violation.waiver) == is_waived]
        say_list(title, found, most=10, rest_in="violations.csv")
    if plan.is_draft:
        say("", f"Saved in {out} as a draft, without roster.csv or TODS.")
        say("Mend each violation, or give a reason under `waiver` in violations.csv. Then export again.")
        return
    report = out / "report.html"
    say("", f"Written to {out}" + (f". Open {report} to see the plan." if report.exists() else ""))
