"""The sheets of figures, pay and cost."""

from transit_crew.model.clock import MINUTE
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster
from transit_crew.report.figures import add_up, label, pay_to_platform
from transit_crew.report.workbook.writer import DUTY, SheetWriter, columns_of, each_duty, place_name


def add_summary(book: SheetWriter, plan: Plan) -> None:
    columns = [
        ("Day", "text", 14),
        ("First date", "text", 12),
        *columns_of("count", "Dates", "Trips", "Vehicles", "Duties", "Leftovers"),
        ("Paid hours", "amount", 12),
        ("Pay-to-platform", "ratio", 12),
        (f"Cost ({plan.cost_unit})", "amount", 14),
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
            *(pay_to_platform(day.cut.duties), day.cut.cost, day.cut.lower_bound, day.cut.gap),
        )
        for day in plan.days
    )
    book.add("Summary", columns, rows)


def add_duties(book: SheetWriter, plan: Plan) -> None:
    columns = [
        *DUTY,
        ("Depot", "text", 22),
        *columns_of("time", "Sign on", "Sign off", "Spread", "Work", "Driving", "Platform", "Paid"),
        *columns_of("count", "Spells", "Splits", "Vehicle changes"),
        ("Cost", "amount", 11),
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
            *(duty.spells, duty.splits, duty.vehicle_changes, duty.cost, duty.waivers),
        )
        for day, duty in each_duty(plan)
    )
    book.add("Duties", columns, rows, frozen=2)


def add_pay(book: SheetWriter, plan: Plan) -> None:
    pay = add_up(duty.pay for _, duty in each_duty(plan))
    costs = add_up(duty.cost_items for _, duty in each_duty(plan))
    titles = [f"{label(item)} (min)" for item in (*pay, "paid")]
    titles += [f"Cost: {item.replace('_', ' ')}" for item in costs]
    rows = (
        (
            *(
                day.name,
                duty.duty_id,
                duty.duty_type,
                *(duty.pay.get(item, 0) for item in pay),
                duty.paid_minutes,
            ),
            *(*(duty.cost_items.get(item, 0) for item in costs), duty.cost),
        )
        for day, duty in each_duty(plan)
    )
    book.add("Pay", [*DUTY, *columns_of("amount", *titles, "Cost")], rows, frozen=2)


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
