"""The checker: is a duty legal, and what does it cost? Every result that we write has passed it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from transit_crew.model.duties import Duty, Violation
from transit_crew.model.tasks import Case
from transit_crew.rules.checking.cut_limits import check_cut_limits
from transit_crew.rules.checking.events import TaskLegs, list_events
from transit_crew.rules.checking.judge import Judge
from transit_crew.rules.checking.measures import measure
from transit_crew.rules.checking.pay import itemise_cost, itemise_earnings, itemise_pay
from transit_crew.rules.checking.python_rules import run_python_rules
from transit_crew.rules.checking.rides import Rides
from transit_crew.rules.checking.timeline import lay_out
from transit_crew.rules.days import book_for
from transit_crew.rules.schema.book import RuleBook


@dataclass(frozen=True)
class Verdict:
    """What the checker finds in a whole cut."""

    duties: tuple[Duty, ...]
    cost: float  # of the duties, with the penalties of soft limits on the whole cut
    violations: tuple[Violation, ...]  # of single duties
    unmet: tuple[Violation, ...]  # hard limits on the whole cut
    uncovered: tuple[str, ...]  # task_ids in no duty
    overcovered: tuple[str, ...]  # task_ids that are worked more than once

    @property
    def illegal(self) -> int:
        """The number of illegal duties."""
        return sum(bool(duty.violations) for duty in self.duties)

    @property
    def is_clean(self) -> bool:
        return not (self.violations or self.unmet or self.uncovered or self.overcovered)


class Checker:
    """Checks duties of one case under the rules that a book has for its day."""

    def __init__(self, case: Case, book: RuleBook) -> None:
        self.case, self.whole_book, self.book = case, book, book_for(case, book)
        self._judge = Judge(self.book)
        self._rides = Rides(case, self.book)
        self._functions = book.functions

    @cached_property
    def _legs(self) -> TaskLegs:
        return TaskLegs(self.case)

    def check(self, tasks: Sequence[int], duty_id: str = "", *, events: bool = True) -> Duty:
        if not len(tasks):
            raise ValueError("A duty needs at least one task.")
        line = lay_out(self.case, self.book, sorted(map(int, tasks)))
        measures = measure(self.book, line)
        type_name, kind, findings, penalty, in_lieu = self._judge.judge(line, measures)
        pay = itemise_pay(kind.pay, measures)
        if any(rule.in_lieu for rule in self.book.breaks.values()):
            pay["in_lieu"] = pay.get("in_lieu", 0.0) + in_lieu
        costs = itemise_cost(kind.pay, kind.cost, measures, sum(pay.values()))
        costs["penalties"] = penalty
        duty = Duty(
            duty_id=duty_id,
            tasks=tuple(line.tasks),
            duty_type=type_name,
            depot=line.tasks[0].depot,
            sign_on=line.sign_on,
            sign_off=line.sign_off,
            driving=measures.driving,
            platform=measures.platform,
            work=measures.work,
            paid=measures.paid,
            spells=measures.spells,
            splits=measures.splits,
            vehicle_changes=measures.vehicle_changes,
            pay=pay,
            earnings=itemise_earnings(kind.pay, measures, pay),
            cost_items=costs,
            cost=sum(costs.values()),
            events=list_events(self.book, line, self._legs, self._rides) if events or self._functions else (),
            violations=tuple(Violation(duty_id, *finding) for finding in findings),
        )
        return self._apply_python_rules(duty) if self._functions else duty

    def _apply_python_rules(self, duty: Duty) -> Duty:
        refusals, penalty = run_python_rules(self._functions, duty)
        if not refusals and not penalty:
            return duty
        return replace(
            duty,
            cost=duty.cost + penalty,
            cost_items={**duty.cost_items, "penalties": duty.cost_items["penalties"] + penalty},
            violations=duty.violations + tuple(Violation(duty.duty_id, *refusal) for refusal in refusals),
        )


_latest: list[Checker] = []


def _checker(case: Case, book: RuleBook) -> Checker:
    """Callers check duty after duty of one case, so the last checker is kept."""
    for checker in _latest[:]:
        if checker.case is case and checker.whole_book is book:
            return checker
    checker = Checker(case, book)
    _latest[:] = [checker]
    return checker


def check_duty(
    case: Case, book: RuleBook, tasks: Sequence[int], duty_id: str = "", *, events: bool = True
) -> Duty:
    """Measure and price the duty of these tasks, which are indices into the case's, in any order.

    It is legal if it has no violations. The cost of an illegal duty is only indicative.
    """
    return _checker(case, book).check(tasks, duty_id, events=events)


def check_cut(case: Case, book: RuleBook, duties: Mapping[str, Sequence[int]]) -> Verdict:
    """Check each duty, the limits on the whole cut, and that every task is worked exactly once."""
    checker = _checker(case, book)
    worked = {duty_id: tasks for duty_id, tasks in duties.items() if len(tasks)}
    checked = tuple(checker.check(tasks, duty_id) for duty_id, tasks in worked.items())
    unmet, penalty = check_cut_limits(case, book, list(zip(worked.values(), checked, strict=True)))
    times = Counter(int(task) for tasks in worked.values() for task in tasks)
    return Verdict(
        duties=checked,
        cost=sum(duty.cost for duty in checked) + penalty,
        violations=tuple(violation for duty in checked for violation in duty.violations),
        unmet=unmet,
        uncovered=tuple(task.task_id for i, task in enumerate(case.tasks) if not times[i]),
        overcovered=tuple(task.task_id for i, task in enumerate(case.tasks) if times[i] > 1),
    )
