"""Works a whole plan out from its stored inputs and decisions."""

import math
from collections.abc import Iterable
from dataclasses import replace

from transit_crew.adapters.plan_folder.stored_plan import StoredPlan, text_checksum
from transit_crew.editing.blocks import check_blocks
from transit_crew.editing.duties import set_duties
from transit_crew.editing.roster import set_roster
from transit_crew.editing.waivers import waive
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Assignment, OpenDuty, Roster
from transit_crew.model.violations import PlanViolation
from transit_crew.pipeline.stages.cut_summary import cost_unit
from transit_crew.rules.loading import dump_rules
from transit_crew.rules.schema.book import RuleBook


def restore(stored: StoredPlan, book: RuleBook) -> Plan:
    """Every block, duty and driver is checked again, since the rule book may have been edited."""
    bare = stored.plan
    if book.days:  # the cases of an older folder have no dates
        for day in bare.days:
            bare = bare.with_day(replace(day, case=replace(day.case, dates=day.dates)))
    inputs = replace(bare.inputs, book=book)
    plan = check_blocks(replace(bare, roster=None, inputs=inputs, rules=book.name, cost_unit=cost_unit(book)))
    is_same_book = stored.rules_checksum in ("", text_checksum(dump_rules(book)))
    for was in bare.days:
        duties = {
            duty_id: [task for task in tasks if task in was.case.index]
            for duty_id, tasks in stored.duties[was.name].items()
        }
        plan = set_duties(plan, was.name, {duty_id: tasks for duty_id, tasks in duties.items() if tasks})
        day = plan.day(was.name)
        if not (is_same_book and math.isclose(day.cut.cost, was.cut.cost, abs_tol=1e-3)):
            plan = plan.with_day(replace(day, proof=None, cut=replace(day.cut, lower_bound=None)))
    if bare.roster:
        plan = set_roster(plan, _roster(stored, bare.roster, plan))
    return with_waivers(plan, stored.waived)[0]


def with_waivers(plan: Plan, waivers: Iterable[PlanViolation]) -> tuple[Plan, list[PlanViolation]]:
    """Also returns those that name no violation of the plan."""
    unused = []
    for waiver in waivers:
        found = next((violation for violation in plan.violations if violation.key == waiver.key), None)
        if found is None:
            unused.append(waiver)
        elif found.waiver != waiver.waiver:
            plan = waive(plan, found, waiver.waiver)
    return plan, unused


def _roster(stored: StoredPlan, bare: Roster, plan: Plan) -> Roster:
    duties = {(day.name, duty.duty_id): duty for day in plan.days for duty in day.cut.duties}
    days = {on: name or "" for on, name in bare.problem.days.items()}
    problem = replace(
        bare.problem,
        duties={day.name: day.cut.duties for day in plan.days},
        vehicle_types={(day.name, b.block_id): b.vehicle_type for day in plan.days for b in day.blocks},
    )
    return replace(
        bare,
        problem=problem,
        assignments=tuple(
            Assignment(on, driver_id, days[on], duties[days[on], duty_id], line)
            for on, driver_id, duty_id, line in stored.assignments
            if (days.get(on), duty_id) in duties
        ),
        open_duties=tuple(
            OpenDuty(on, days[on], duties[days[on], duty_id], reason)
            for on, duty_id, reason in stored.open_duties
            if (days.get(on), duty_id) in duties
        ),
        lines=tuple(
            replace(
                one.line, days=tuple((day[0], duties[day]) if day in duties else None for day in one.days)
            )
            for one in stored.lines
        ),
    )
