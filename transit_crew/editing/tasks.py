"""Cuts blocks into tasks, and puts other tasks in a day's case."""

from bisect import insort
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from transit_crew.editing.duties import set_duties, tasks_of_duties
from transit_crew.editing.names import find, find_day
from transit_crew.editing.operation import operation_of, with_used_places
from transit_crew.model.blocks import Block, Leg
from transit_crew.model.clock import format_time, seconds
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.pieces import Piece
from transit_crew.model.plans import DayPlan, Locks, Plan
from transit_crew.model.tasks import Case, Task, task_order
from transit_crew.model.trips import Trip
from transit_crew.network.reliefs import ReliefOpportunity, make_tasks
from transit_crew.vehicles.cases import with_places
from transit_crew.vehicles.operation import Operation


def cut_times(plan: Plan, day_name: str, block_id: str) -> list[ReliefOpportunity]:
    """The relief opportunities at which a block is not cut yet."""
    day = find_day(plan, day_name)
    block, trips = find_block(day, block_id), {trip.trip_id: trip for trip in day.trips}
    cuts = find_cuts(operation_of(plan), block, day.case.tasks_by_block[block_id], trips)
    return [opportunity for opportunity, is_cut in cuts.items() if not is_cut]


def cut_block(plan: Plan, day_name: str, block_id: str, time: int) -> Plan:
    """Cuts a task in two at the relief opportunity at this time. Both halves stay in its duty."""
    day, possible = find_day(plan, day_name), cut_times(plan, day_name, block_id)
    at = next((one for one in possible if one.off <= time <= one.on), None)
    if at is None:
        times = ", ".join(format_time(one.off) for one in possible)
        remedy = f"It can be cut at {times}" if times else "It is cut at every relief point already"
        raise InputError(Fault(f"block {block_id} cannot be cut at {format_time(time)}", remedy=remedy))
    parts = []
    for task in day.case.tasks_by_block[block_id]:
        whole = Piece.of(task)
        if task.start < at.off and at.on < task.end:
            parts.append((replace(whole, end=at.off, end_place=at.place), task))
            parts.append((replace(whole, start=at.on, start_place=at.place), task))
        else:
            parts.append((whole, task))
    return _recut(plan, day, block_id, parts)


def join_tasks(plan: Plan, day_name: str, first_id: str, second_id: str) -> Plan:
    """Makes one task of two that follow each other on a block, and that one duty, or none, works."""
    day = find_day(plan, day_name)
    operation_of(plan)
    a, b = sorted(find("task", task_id, day.case.index) for task_id in (first_id, second_id))
    first, second = day.case.tasks[a], day.case.tasks[b]
    if day.case.next_on_block.get(a) != b:
        raise InputError(f"the tasks {first_id} and {second_id} do not follow each other on a block")
    if any((first_id in ids) != (second_id in ids) for ids in tasks_of_duties(day).values()):
        problem = f"the driver changes between the tasks {first_id} and {second_id}"
        raise InputError(Fault(problem, remedy="Move them to one duty first"))
    joined = replace(Piece.of(first), end=second.end, end_place=second.end_place)
    own = [task for task in day.case.tasks_by_block[first.block_id] if task is not second]
    return _recut(plan, day, first.block_id, [(joined if t is first else Piece.of(t), t) for t in own])


def _recut(plan: Plan, day: DayPlan, block_id: str, parts: Sequence[tuple[Piece, Task]]) -> Plan:
    """Each part is a new task, with the old one whose duty it stays in."""
    tasks = make_tasks(find_block(day, block_id), (piece for piece, _ in parts), operation_of(plan).crew)
    heirs: dict[str, list[str]] = {task.task_id: [] for task in day.case.tasks_by_block[block_id]}
    for task, (_, old) in zip(tasks, parts, strict=True):
        heirs[old.task_id].append(task.task_id)
    duties = {
        duty_id: ids
        if heirs.keys().isdisjoint(ids)
        else [new for old in ids for new in heirs.get(old, [old])]
        for duty_id, ids in tasks_of_duties(day).items()
    }
    case = change_case(plan, day.case, day.blocks, {block_id: tasks})
    return set_case(plan, day, case, duties, {block_id: tasks})


def find_block(day: DayPlan, block_id: str) -> Block:
    return find("block", block_id, {block.block_id: block for block in day.blocks})


def _chains(block: Block, trips: Mapping[str, Trip]) -> Iterator[tuple[Block, list[Trip]]]:
    """The block in parts whose legs do not overlap, each with its trips. Only a draft has several."""
    chains: list[list[Leg]] = []
    for leg in block.legs:
        if not chains or leg.start < chains[-1][-1].end:
            chains.append([])
        chains[-1].append(leg)
    for legs in chains:
        yield replace(block, legs=tuple(legs)), [trips[leg.trip_id] for leg in legs if leg.trip_id]


def find_cuts(
    operation: Operation, block: Block, tasks: Sequence[Task], trips: Mapping[str, Trip]
) -> dict[ReliefOpportunity, bool]:
    """Each relief opportunity within a block, and whether its tasks part there."""
    return {
        one: not any(task.start < one.off and one.on < task.end for task in tasks)
        for chain, run in _chains(block, trips)
        for one in operation.relief_points.opportunities(chain.legs, run, chain.charges)[1:-1]
    }


def cut_afresh(
    operation: Operation, block: Block, trips: Mapping[str, Trip], decided: Mapping[ReliefOpportunity, bool]
) -> list[Task]:
    """Where trips overlap, the earlier task keeps the time, since a block's tasks may not overlap."""
    shortest = seconds(operation.settings.min_task_minutes)
    pieces: list[Piece] = []
    for chain, run in _chains(block, trips):
        for task in operation.relief_points.cut(chain, run, shortest, decided):
            if not pieces or task.end > pieces[-1].end:
                start = max(task.start, pieces[-1].end) if pieces else task.start
                pieces.append(replace(Piece.of(task), start=start))
    return make_tasks(block, pieces, operation.crew)


def change_case(plan: Plan, case: Case, blocks: Sequence[Block], new: Mapping[str, Sequence[Task]]) -> Case:
    """`new` has the tasks of each block that has changed, and none for one that is gone."""
    added = [task for own in new.values() for task in own]
    tasks = [task for task in case.tasks if task.block_id not in new or task in new[task.block_id]]
    for task in added:
        if task not in case.tasks_by_block.get(task.block_id, ()):
            insort(tasks, task, key=task_order)
    operation, changed = operation_of(plan), case.with_work(blocks, tasks)
    legs = [leg for block in blocks if block.block_id in new for leg in block.legs]
    stops = {place for leg in legs for place in (leg.start_place, leg.end_place)} & operation.names.keys()
    ends = _ends(added) - _ends([task for name in new for task in case.tasks_by_block.get(name, ())])
    is_known = stops <= case.place_names.keys() and (not ends or ends <= _ends(case.tasks))
    return changed if is_known else with_places(operation, changed)


def _ends(tasks: Sequence[Task]) -> set[tuple[str, str]]:
    return {(task.depot, task.start_place) for task in tasks} | {
        (task.depot, task.end_place) for task in tasks
    }


def set_case(
    plan: Plan,
    day: DayPlan,
    case: Case,
    duties: Mapping[str, Sequence[str]],
    new: Mapping[str, Sequence[Task]],
) -> Plan:
    """Gives the day a case from `change_case`, and duties of its tasks."""
    before, after = _surroundings(day.case, new), _surroundings(case, new)
    lost = {task_id for task_id, was in before.items() if task_id not in after or after[task_id][0] != was[0]}
    changed = lost | {task_id for task_id in before.keys() - lost if before[task_id] != after[task_id]}
    gains_ways = case.travel is not day.case.travel
    stale = {
        duty.duty_id
        for duty in day.cut.duties
        if (gains_ways and duty.violations) or not changed.isdisjoint(duty.task_ids)
    }
    edited = replace(
        day,
        case=case,
        cut=replace(day.cut, leftovers=tuple(left for left in day.cut.leftovers if left.task_id not in lost)),
        proof=None if changed or before.keys() != after.keys() else day.proof,
        locks=Locks(
            day.locks.duties,
            frozenset(piece for piece in day.locks.pieces if lost.isdisjoint(piece)),
            day.locks.blocks & {block.block_id for block in case.blocks},
        ),
    )
    plan = with_used_places(plan, day.case, case, new)
    return set_duties(plan.with_day(edited), day.name, duties, stale=stale)


def _surroundings(case: Case, block_ids: Collection[str]) -> dict[str, tuple[object, ...]]:
    """Each task of these blocks, with all else about its block that a duty or its driver depends on."""
    found: dict[str, tuple[object, ...]] = {}
    for block in (block for block in case.blocks if block.block_id in block_ids):
        tasks = case.tasks_by_block.get(block.block_id, [])
        for task, following in zip(tasks, [*(task.task_id for task in tasks[1:]), ""], strict=False):
            legs = [leg for leg in block.legs if leg.start <= task.end and task.start <= leg.end]
            found[task.task_id] = task, legs, following, block.vehicle_type
    return found
