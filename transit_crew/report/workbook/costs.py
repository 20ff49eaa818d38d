"""The sheets of figures, pay and cost."""

from transit_crew.model.clock import MINUTE
from transit_crew.model.pay import hourly_rate, split_cost
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster
from transit_crew.report.energy import Energy
from transit_crew.report.figures import add_up, label, pay_to_platform
from transit_crew.report.totals.sums import COLUMNS, total_columns, total_plan, total_rows
from transit_crew.report.workbook.writer import DUTY, Column, SheetWriter, columns_of, each_duty, place_name


def _cost_columns(rate: float | None, both: str = "Cost") -> list[Column]:
    titles = f"Pay ({'minutes' if rate is None else 'money'})", "Steering (not paid)", both
    return columns_of("amount", *titles)


def add_summary(book: SheetWriter, plan: Plan) -> None:
    rate = hourly_rate(plan.inputs.book)
    columns = [
        ("Day", "text", 14),
        ("First date", "text", 12),
        *columns_of("count", "Dates", "Trips", "Vehicles", "Duties", "Leftovers"),
        ("Paid hours", "amount", 12),
        ("Pay-to-platform", "ratio", 12),
        *_cost_columns(rate, "Cost (pay + steering)" if rate else "Cost (minutes)"),
        ("Lower bound", "amount", 14),
        ("Gap", "share", 9),
    ]
    rows = (
        (
            *(day.name, str(min(day.dates, default="")), len(day.dates), day.num_trips, day.num_vehicles),
            *(
                len(day.cut.duties),
                len(day.cut.leftovers),
                sum(duty.paid_minutes for duty in day.cut.duties) / 60,
            ),
            pay_to_platform(day.cut.duties),
            *split_cost(day.cut.duties, day.cut.cost).values(),
            *(day.cut.cost, day.cut.lower_bound, day.cut.gap),
        )
        for day in plan.days
    )
    book.add("Summary", columns, rows)
    _add_totals(book, plan)


def _add_totals(book: SheetWriter, plan: Plan) -> None:
    """The rows of totals.csv, a sheet for each span, with the notes below."""
    totals = total_plan(plan)
    titles = {"vehicle_cost": f"Vehicle cost ({totals['unit']})", "steering_cost": "Steering (not paid)"}
    titles |= {"energy_kwh": "Energy (kWh)", "energy_cost": "Energy cost (in vehicle cost)"}
    keys = total_columns(totals)
    columns: list[Column] = [("By", "text", 10), ("Id", "text", 16), ("Name", "text", 24)]
    columns += columns_of("count", *map(label, COLUMNS[4:7]))
    columns += [(titles.get(key, label(key)), "amount", 14) for key in keys[7:]]
    notes = [[], *([note] for note in totals["notes"])]
    for span in ("period", "year"):
        if rows := [row[1:] for row in total_rows(totals, keys) if row[0] == span]:
            book.add(f"{label(span)} totals", columns, [*rows, *notes], frozen=3)


def add_duties(book: SheetWriter, plan: Plan) -> None:
    rate = hourly_rate(plan.inputs.book)
    columns = [
        *DUTY,
        ("Depot", "text", 22),
        *columns_of("time", "Sign on", "Sign off", "Spread", "Work", "Driving", "Platform", "Paid"),
        *columns_of("count", "Spells", "Splits", "Vehicle changes"),
        *_cost_columns(rate),
        ("Waivers", "text", 30),
    ]
    rows = (
        (
            *(
                day.name,
                duty.duty_id,
                duty.duty_type,
                place_name(day, duty.depot),
                duty.sign_on,
                duty.sign_off,
            ),
            *(duty.spread, duty.work, duty.driving, duty.platform, duty.paid_minutes * MINUTE),
            *(duty.spells, duty.splits, duty.vehicle_changes),
            *(*split_cost((duty,), duty.cost).values(), duty.cost, duty.waivers),
        )
        for day, duty in each_duty(plan)
    )
    book.add("Duties", columns, rows, frozen=2)


def add_pay(book: SheetWriter, plan: Plan) -> None:
    rate = hourly_rate(plan.inputs.book)
    pay = add_up(duty.pay for _, duty in each_duty(plan))
    costs = add_up(duty.cost_items for _, duty in each_duty(plan))
    titles = [f"{label(item)} (min)" for item in (*pay, "paid")]
    money = add_up(duty.earnings for _, duty in each_duty(plan)) if rate else {}
    titles += [f"{label(item)} (money)" for item in money]
    weighed = columns_of("amount", *(f"Cost: {item.replace('_', ' ')}" for item in costs))
    rows = (
        (
            *(
                day.name,
                duty.duty_id,
                duty.duty_type,
                *(duty.pay.get(item, 0) for item in pay),
                duty.paid_minutes,
            ),
            *(duty.earnings.get(item, 0) for item in money),
            *(*split_cost((duty,), duty.cost).values(), duty.cost),
            *(duty.cost_items.get(item, 0) for item in costs),
        )
        for day, duty in each_duty(plan)
    )
    book.add("Pay", [*DUTY, *columns_of("amount", *titles), *_cost_columns(rate), *weighed], rows, frozen=2)


def add_charging(book: SheetWriter, plan: Plan) -> None:
    if not (energy := Energy(plan)).is_used:
        return
    columns = [*columns_of("text", "Day", "Vehicle", "Block"), ("Place", "text", 28)]
    columns += [*columns_of("time", "From", "Until"), *columns_of("amount", "kWh", "Cost")]
    rows = (
        (
            *(day.name, battery.vehicle_id, block.block_id, place_name(day, charge.place)),
            *(charge.start, charge.end, charge.kwh, energy.cost(charge)),
            *(held / battery.size, (held + charge.kwh) / battery.size),
        )
        for day in plan.days
        for battery in energy.batteries(day)
        for block, charge, held in battery.charges
    )
    book.add("Charging", [*columns, *columns_of("share", "Battery before", "Battery after")], rows, frozen=2)


def add_driver_pay(book: SheetWriter, roster: Roster) -> None:
    columns = [
        *columns_of("text", "Driver", "Depot"),
        *columns_of("time", "Work", "Duty pay", "Weekly guarantee", "Weekly overtime"),
        *columns_of("count", "Duties", "Splits", "Nights", "Weekend days"),
    ]
    rows = (
        (
            *(total.driver_id, total.depot, total.work_minutes * MINUTE, total.paid_minutes * MINUTE),
            *(total.guarantee_minutes * MINUTE, total.overtime_minutes * MINUTE),
            *(total.duties, total.splits, total.nights, total.weekend_days),
        )
        for total in roster.totals
    )
    book.add("Driver pay", columns, rows)
