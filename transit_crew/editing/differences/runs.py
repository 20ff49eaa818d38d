"""Each run as its own plan posts it, and how two such differ."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby

from transit_crew.editing.differences.pairing import list_changes
from transit_crew.model.blocks import TIMETABLED
from transit_crew.model.differences import PaidFor, PostedRun, RunChange
from transit_crew.model.duties import Duty
from transit_crew.model.existing import ExistingDuties
from transit_crew.model.pay import hourly_rate
from transit_crew.model.pieces import pieces_of
from transit_crew.model.plans import DayPlan
from transit_crew.model.tasks import Case
from transit_crew.rules.schema.book import RuleBook

_ASPECTS: dict[str, Callable[[PostedRun], object]] = {
    "number": lambda run: run.duty.duty_id,
    "sign-on": lambda run: run.duty.sign_on,
    "sign-off": lambda run: run.duty.sign_off,
    "depot": lambda run: run.duty.depot,
    "type": lambda run: run.duty.duty_type,
    "pieces": lambda run: [replace(piece, block_id="") for piece in run.pieces],
    "blocks": lambda run: [block for block, _ in groupby(piece.block_id for piece in run.pieces)],
    "trips": lambda run: run.trips,
    "pay": lambda run: (round(run.paid.minutes, 2), round(run.paid.pay, 2)),
}


def in_unit(minutes: float, book: RuleBook | None) -> float:
    rate = hourly_rate(book)
    return minutes if rate is None else minutes * rate / 60


def paid_for(duty: Duty) -> PaidFor:
    return PaidFor(duty.paid_minutes, duty.earned, duty.cost - duty.earned)


def posted_runs(day: DayPlan) -> dict[str, PostedRun]:
    return {duty.duty_id: _posted(duty, day.case) for duty in day.cut.duties}


def _posted(duty: Duty, case: Case) -> PostedRun:
    def name(place: str) -> str:
        return case.place_names.get(place) or place

    pieces = [
        replace(piece, start_place=name(piece.start_place), end_place=name(piece.end_place))
        for piece in pieces_of(duty, case)
    ]
    trips = []
    for _, group in groupby((e for e in duty.events if e.kind in TIMETABLED), key=lambda e: e.trip_id):
        parts = list(group)
        first, last = parts[0], parts[-1]
        # Without ids, which a new feed may change for the very same trip.
        trip = replace(first, block_id="", trip_id="", route=case.route_names.get(first.route) or first.route)
        trips.append(
            replace(trip, end=last.end, start_place=name(first.start_place), end_place=name(last.end_place))
        )
    return PostedRun(duty, name(duty.depot), tuple(pieces), tuple(trips), paid_for(duty))


def how_runs_differ(old: PostedRun, new: PostedRun) -> tuple[str, ...]:
    return tuple(aspect for aspect, of in _ASPECTS.items() if of(old) != of(new))


def run_changes(
    old: Mapping[str, PostedRun], new: Mapping[str, PostedRun], case: Case, laid: ExistingDuties
) -> list[RunChange]:
    """`laid` has the old runs on the new `case`. It only pairs them: no figure is taken from it."""
    work = {run: [case.index[task] for task in posted.duty.task_ids] for run, posted in new.items()}
    found = list_changes(case, laid, work)
    was = {pair["after"]: pair["before"] for pair in (*found["renumbered"], *found["changed"])}
    was |= {run: run for run in found["unchanged"]}
    changes = []
    for run, posted in new.items():
        if run not in was:
            changes.append(RunChange("added", None, posted))
        elif differs := how_runs_differ(old[was[run]], posted):
            change = "renumbered" if differs == ("number",) else "changed"
            changes.append(RunChange(change, old[was[run]], posted, differs))
    kept = set(was.values())
    return changes + [RunChange("removed", posted, None) for run, posted in old.items() if run not in kept]
