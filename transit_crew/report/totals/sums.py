"""The totals of the planned dates and of a year, as summary.json and totals.csv have them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from transit_crew.model.clock import HOUR
from transit_crew.model.pay import hourly_rate
from transit_crew.model.plans import Plan
from transit_crew.model.remembering import remembered
from transit_crew.report.energy import Energy
from transit_crew.report.totals.shares import NO_ROUTE, Figures, Shares, peak_buses, share_out
from transit_crew.report.totals.year import find_year

Totals = dict[str, Any]

_RUNNING = (
    *("revenue_km", "revenue_hours", "dead_km", "dead_hours"),
    *("layover_hours", "extra_km", "extra_hours"),
)
_SUMS = (*_RUNNING, "paid_hours", "pay", "vehicle_cost", "operating_cost", "steering_cost")
_ENERGY = ("energy_kwh", "energy_cost")  # only of a plan with electric vehicles
BREAKDOWNS = ("item", "day_type", "depot", "route")
COLUMNS = ("span", "by", "id", "name", "dates", "peak_buses", "drivers", *_SUMS)


@remembered
def total_plan(plan: Plan) -> Totals:
    rate, year = hourly_rate(plan.inputs.book), find_year(plan)
    vehicles, energy = plan.inputs.settings.get("vehicles", {}), Energy(plan)
    shares = {day.name: share_out(day, vehicles, energy) for day in plan.days}
    calendar = _calendar(plan)
    dates = Counter(calendar.values())
    in_weeks = Counter(name for on, name in calendar.items() if _is_in_whole_week(plan, on))
    period = _sum_up(plan, rate, _with_weekly_pay(plan, rate, shares, dates), dates, dates)
    roster = plan.roster
    period |= {
        "unit": "minutes" if rate is None else "money",
        "spare_drivers": len(roster.extraboard) if roster else None,
        "open_duty_hours": round(sum(x.duty.paid_minutes for x in roster.open_duties) / 60, 4)
        if roster
        else 0,
        "leftover_hours": round(_leftover_hours(plan, dates), 4),
    }
    notes = [
        *_notes(plan, period, has_part_weeks=in_weeks != dates),
        *_uncharged(plan, energy, dates),
        year.note,
    ]
    if not year.dates:
        return period | {"notes": notes, "year": None}
    whole = _sum_up(plan, rate, _with_weekly_pay(plan, rate, shares, in_weeks), year.dates, year.weights)
    about = {
        "source": "calendar" if year.start else "given",
        "start": year.start and str(year.start),
        "end": year.end and str(year.end),
        "estimated_dates": year.estimated,
    }
    return period | {"notes": notes, "year": about | whole}


def total_columns(totals: Totals) -> tuple[str, ...]:
    return (*COLUMNS, *(column for column in _ENERGY if column in totals))


def total_rows(totals: Totals, columns: Sequence[str] = COLUMNS) -> list[list[Any]]:
    """In a span, the rows of each breakdown add up to the row `total`."""
    return [
        [span, by, *(row.get(column) for column in columns[2:])]
        for span, whole in (("period", totals), ("year", totals["year"]))
        if whole
        for by, rows in [("total", [whole]), *((by, whole[f"by_{by}"]) for by in BREAKDOWNS)]
        for row in rows
    ]


def _calendar(plan: Plan) -> dict[date, str]:
    """The dates with service. A roster may have been made for other dates than the duties were."""
    days = plan.roster.problem.days if plan.roster else {on: day.name for on, day in plan.calendar.items()}
    served = {day.name for day in plan.days if day.blocks or day.case.tasks}
    return {on: name for on, name in days.items() if name and name in served}


def _is_in_whole_week(plan: Plan, on: date) -> bool:
    if not plan.roster:
        return False
    first = on.toordinal() - (on.weekday() - plan.roster.first_weekday) % 7
    return plan.roster.dates[0].toordinal() <= first <= plan.roster.dates[-1].toordinal() - 6


def _with_weekly_pay(
    plan: Plan, rate: float | None, shares: Mapping[str, Shares], dates: Mapping[str, int]
) -> dict[str, Shares]:
    """A depot's weekly guarantee and overtime are spread over its duties on these dates, by paid time."""
    paid = {
        (name, key): sum(amount for (column, _), amount in figures.items() if column == "paid_hours")
        for name, day in shares.items()
        for key, figures in day.items()
    }
    of_depot: dict[str, float] = defaultdict(float)
    for (name, (depot, _)), hours in paid.items():
        of_depot[depot] += hours * dates.get(name, 0)
    weekly: dict[tuple[str | None, str], float] = defaultdict(float)  # None: of drivers who serve any depot
    for total in plan.roster.totals if plan.roster else ():
        home = total.depot if total.depot and of_depot.get(total.depot) else None
        weekly[home, "weekly_guarantee"] += total.guarantee_minutes / 60
        weekly[home, "weekly_overtime"] += total.overtime_minutes / 60
    result = {name: {key: dict(figures) for key, figures in day.items()} for name, day in shares.items()}
    for (home, item), extra in weekly.items():
        whole = sum(of_depot.values()) if home is None else of_depot[home]
        for (name, key), hours in paid.items():
            if whole and home in (None, key[0]):
                figures, share = result[name][key], extra * hours / whole
                for column, amount in (("paid_hours", share), ("pay", share * (rate or 60))):
                    figures[column, item] = figures.get((column, item), 0.0) + amount
    return result


def _sum_up(
    plan: Plan,
    rate: float | None,
    shares: Mapping[str, Shares],
    dates: Mapping[str, float],
    weights: Mapping[str, float],
) -> Totals:
    days = [day for day in plan.days if dates.get(day.name)]
    whole: Figures = defaultdict(float)
    parts: dict[str, dict[str, Figures]] = {by: defaultdict(lambda: defaultdict(float)) for by in BREAKDOWNS}
    for day in days:
        for (depot, route), figures in shares[day.name].items():
            sums = whole, parts["day_type"][day.name], parts["depot"][depot], parts["route"][route]
            for key, amount in figures.items():
                for each in (*sums, parts["item"][key[1]]) if key[1] and amount else sums:
                    each[key] += amount * weights[day.name]

    columns = _SUMS + _ENERGY * Energy(plan).is_used

    def row(figures: Figures) -> Totals:
        sums = dict.fromkeys(columns, 0.0)
        for (column, _), amount in figures.items():
            sums[column] = sums.get(column, 0.0) + amount
        sums["operating_cost"] = sums["pay"] + sums["vehicle_cost"]
        no_money = dict.fromkeys(("pay", "operating_cost") if rate is None else ())
        return {column: round(amount, 4) + 0.0 for column, amount in sums.items()} | no_money

    def peak(depot: str | None = None) -> int:
        return max((peak_buses(b for b in d.blocks if depot in (None, b.depot)) for d in days), default=0)

    roster = plan.roster
    working = [total.depot for total in roster.totals if total.duties] if roster else []
    places = {key: name for day in days for key, name in day.case.place_names.items()}
    routes = {key: name for day in days for key, name in day.case.route_names.items()} | {
        NO_ROUTE: "No route"
    }
    of_items = ("paid_hours", "pay", "vehicle_cost", "operating_cost")
    return {
        "dates": sum(dates.values()),
        "peak_buses": peak(),
        "drivers": len(roster.drivers) - len(roster.unused_drivers) if roster else None,
        **row(whole),
        "by_item": [
            {"id": item, "name": item.replace("_", " ")} | {key: row(figures)[key] for key in of_items}
            for item, figures in sorted(
                parts["item"].items(), key=lambda part: ("paid_hours", part[0]) not in part[1]
            )
        ],
        "by_day_type": [
            {"id": day.name, "name": day.name, "dates": dates[day.name], "peak_buses": peak_buses(day.blocks)}
            | {"drivers": len(day.cut.duties), **row(parts["day_type"][day.name])}
            for day in days
        ],
        "by_depot": [
            {"id": depot, "name": places.get(depot) or depot, "peak_buses": peak(depot)}
            | {"drivers": working.count(depot) if working and all(working) else None, **row(figures)}
            for depot, figures in sorted(parts["depot"].items())
        ],
        "by_route": [
            {"id": route, "name": routes.get(route) or route, **row(figures)}
            for route, figures in sorted(
                parts["route"].items(), key=lambda part: (not part[0], routes.get(part[0], part[0]).zfill(8))
            )
        ],
    }


def _leftover_hours(plan: Plan, dates: Mapping[str, int]) -> float:
    return sum(
        dates.get(day.name, 0) * (task.end - task.start) / HOUR
        for day in plan.days
        for left in [{leftover.task_id for leftover in day.cut.leftovers}]
        for task in day.case.tasks
        if task.task_id in left
    )


def _uncharged(plan: Plan, energy: Energy, dates: Mapping[str, int]) -> Iterator[str]:
    """Less than a kWh is rounding."""
    lacks = ((day.name, one.size - one.curve[-1][1]) for day in plan.days for one in energy.batteries(day))
    if kwh := sum(dates.get(name, 0) * lack for name, lack in lacks if lack >= 1):
        yield f"Energy is too low: in the planned period, buses use {kwh:,.0f} kWh that no charge puts back."


def _notes(plan: Plan, totals: Totals, *, has_part_weeks: bool) -> Iterator[str]:
    """What a reader would otherwise take to be in the totals, or out of them."""
    if totals["pay"] is None:
        vehicles = " Vehicle costs are in minutes of pay." * bool(totals["vehicle_cost"])
        yield f"The rule book has no pay.rate, so there is no money.{vehicles}"
    if hours := totals["leftover_hours"]:
        yield f"Pay is too low: {hours:,.1f} hours of work are in no duty, and nobody is paid for them."
    if hours := totals["open_duty_hours"]:
        yield f"Pay includes {hours:,.1f} hours of duties that have no driver yet, at their usual pay."
    if spare := totals["spare_drivers"]:
        named = any(line.driver_id for line in plan.roster.extraboard) if plan.roster else False
        but = ", but for the weekly guarantee of its named drivers" * named
        yield f"Pay leaves out the extraboard ({spare:,} spare){but}."
    if has_part_weeks:
        yield "The weekly guarantee and weekly overtime are counted only in whole weeks of a roster."
