"""Asks the Python rules about candidates that the rest of the book allows.

The checker takes far longer over a duty than pricing does. So a rule is shown a duty that has the kernels'
measures, and the checker works out only what else the rule reads.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from transit_crew.model.candidates import Candidates, Floats, list_duties
from transit_crew.model.duties import Duty, Event
from transit_crew.model.tasks import Case
from transit_crew.rules.checking.checker import Checker
from transit_crew.rules.checking.events import TaskLegs, list_events
from transit_crew.rules.checking.python_rules import run_python_rules
from transit_crew.rules.checking.rides import Rides
from transit_crew.rules.checking.timeline import lay_out
from transit_crew.rules.generation.arrays.records import COLUMN
from transit_crew.rules.schema.book import PythonRule, RuleBook, without_python_rules

_MEASURED = (
    "sign_on",
    "sign_off",
    "driving",
    "platform",
    "work",
    "paid",
    "spells",
    "splits",
    "vehicle_changes",
)
_COLUMNS = [getattr(COLUMN, name) for name in (*_MEASURED, "duty_type")]
MOST_REMEMBERED = 300_000

Serials = tuple[int, ...]
Events = tuple[Event, ...]


class PythonJudge:
    """It remembers answers, which threads may share: a rule gives the same one for the same duty."""

    def __init__(self, case: Case, book: RuleBook) -> None:
        self.case, self.functions = case, book.functions
        self.checker = Checker(case, without_python_rules(book))
        self.warned_of: set[str] = set()
        self._legs, self._rides = TaskLegs(case), Rides(case, self.checker.book)
        self._types = list(book.duty_types())
        self._penalties: dict[Serials, float] = {}
        self._pieces: dict[Serials, tuple[Events, Events, Events]] = {}
        self._gaps: dict[tuple[int, int], Events] = {}

    def penalties(self, candidates: Candidates, measures: Floats) -> Floats:
        """What the rules add to each candidate's cost; infinity if one refuses it. Tasks are the case's."""
        if len(self._penalties) > MOST_REMEMBERED:
            self._penalties, self._pieces, self._gaps = {}, {}, {}
        known, penalties = self._penalties, []
        for serials, row in zip(list_duties(candidates), _rows(measures), strict=True):
            penalty = known.get(serials)
            if penalty is None:
                penalty = known[serials] = _penalty(self.functions, self._duty(serials, row))
            penalties.append(penalty)
        return np.array(penalties, np.float64)

    def penalties_by_rule(self, candidates: Candidates, measures: Floats) -> Floats:
        """As `penalties`, with a column for each rule."""
        duties = map(self._duty, list_duties(candidates), _rows(measures))
        each = [{name: function} for name, function in self.functions.items()]
        return np.array([[_penalty(rule, duty) for rule in each] for duty in duties]).reshape(-1, len(each))

    def _duty(self, serials: Serials, row: list[int]) -> Duty:
        duty, tasks = object.__new__(_CandidateDuty), tuple(map(self.case.tasks.__getitem__, serials))
        fields = vars(duty)
        fields.update(zip(_MEASURED, row, strict=False))
        fields.update(duty_id="", tasks=tasks, duty_type=self._types[row[-1]], depot=tasks[0].depot)
        fields["_judge"], fields["_serials"] = self, serials
        return duty

    def events(self, serials: Serials) -> Events:
        """The checker's events, put together from those of the duty's pieces, which many duties share."""
        following, first = self.case.next_on_block, 0
        events = self._piece(serials[:1])[0]
        for k in range(1, len(serials)):
            if following.get(serials[k - 1]) != serials[k]:
                events += self._piece(serials[first:k])[1] + self._gap(serials[k - 1], serials[k])
                first = k
        _, work, signing_off = self._piece(serials[first:])
        return events + work + signing_off

    def _list_events(self, serials: Serials) -> Events:
        book = self.checker.book
        return list_events(book, lay_out(self.case, book, list(serials)), self._legs, self._rides)

    def _piece(self, serials: Serials) -> tuple[Events, Events, Events]:
        """The events of a duty of these consecutive tasks: before the first, from then on, after the last."""
        if (piece := self._pieces.get(serials)) is None:
            events = self._list_events(serials)
            first, last = 1 + (events[1].kind == "travel"), -1 - (events[-2].kind == "travel")
            piece = self._pieces[serials] = events[:first], events[first:last], events[last:]
        return piece

    def _gap(self, a: int, b: int) -> Events:
        if (gap := self._gaps.get((a, b))) is None:
            before, after = self._piece((a,))[:2], self._piece((b,))[1:]
            events = self._list_events((a, b))
            gap = self._gaps[a, b] = events[sum(map(len, before)) : -sum(map(len, after))]
        return gap


class _CandidateDuty(Duty):
    """A legal duty whose slower fields are worked out when they are first read."""

    _judge: PythonJudge
    _serials: Serials

    @cached_property
    def events(self) -> Events:
        return self._judge.events(self._serials)

    def __getattr__(self, name: str) -> Any:
        if name not in Duty.__dataclass_fields__:
            raise AttributeError(f"'Duty' object has no attribute '{name}'")
        checked = self._judge.checker.check(self._serials, events=False)
        vars(self).update((field, value) for field, value in vars(checked).items() if field != "events")
        return vars(self)[name]


def _rows(measures: Floats) -> list[list[int]]:
    rows: list[list[int]] = measures[:, _COLUMNS].astype(np.int64).tolist()
    return rows


def _penalty(functions: dict[str, PythonRule], duty: Duty) -> float:
    refusals, penalty = run_python_rules(functions, duty)
    return math.inf if refusals else penalty
