"""A duty's pieces: the spells that a run sheet or run guide lists."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from transit_crew.model.clock import format_time
from transit_crew.model.duties import Cut, Duty
from transit_crew.model.tasks import Case, Task

BREAKS = frozenset({"break", "unpaid_break"})
RUN_SHEET = ("run", "block", "on_time", "on_place", "off_time", "off_place", "on_name", "off_name")


@dataclass(frozen=True, slots=True)
class Piece:
    """From taking a bus over to leaving it."""

    block_id: str
    start: int
    end: int
    start_place: str
    end_place: str

    @classmethod
    def of(cls, task: Task) -> "Piece":
        return cls(task.block_id, task.start, task.end, task.start_place, task.end_place)


def pieces_of(duty: Duty, case: Case) -> list[Piece]:
    """Join the duty's consecutive tasks of one block, where no break lies between them."""
    breaks = sorted(event.start for event in duty.events if event.kind in BREAKS)
    pieces: list[Piece] = []
    following = None
    for task in duty.tasks:
        position = case.index[task.task_id]
        if position == following and bisect_left(breaks, pieces[-1].end) == bisect_left(breaks, task.start):
            first = pieces[-1]
            pieces[-1] = Piece(task.block_id, first.start, task.end, first.start_place, task.end_place)
        else:
            pieces.append(Piece.of(task))
        following = case.next_on_block.get(position)
    return pieces


def tasks_by_piece(duty: Duty, case: Case) -> list[list[Task]]:
    """As `pieces_of`, except that two pieces which overlap, in an illegal duty, each stay whole."""
    breaks = sorted(event.start for event in duty.events if event.kind in BREAKS)
    pieces: list[list[Task]] = []
    awaiting: dict[int | None, list[Task]] = {}  # by the position of the task that would continue it
    for task in duty.tasks:
        position = case.index[task.task_id]
        piece = awaiting.pop(position, None)
        is_left = (
            piece
            and piece is not pieces[-1]
            and piece[-1].end <= pieces[-1][0].start
            and pieces[-1][-1].end <= task.start
        )
        if not piece or is_left or bisect_left(breaks, piece[-1].end) != bisect_left(breaks, task.start):
            pieces.append(piece := [])
        piece.append(task)
        awaiting[case.next_on_block.get(position)] = piece
    return pieces


def run_sheet(cut: Cut, case: Case) -> Iterator[tuple[str, ...]]:
    """A row for each piece. Leftovers come last, with no run, for a scheduler to fill in."""
    pieces = [(duty.duty_id, piece) for duty in cut.duties for piece in pieces_of(duty, case)]
    pieces += [("", Piece.of(case.tasks[case.index[leftover.task_id]])) for leftover in cut.leftovers]
    for run, piece in pieces:
        yield (
            *(run, piece.block_id),
            *(format_time(piece.start), piece.start_place, format_time(piece.end), piece.end_place),
            *(case.place_names.get(piece.start_place, ""), case.place_names.get(piece.end_place, "")),
        )
