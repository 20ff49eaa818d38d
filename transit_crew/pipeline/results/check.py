"""What the checkers find, as the command prints it and as the Python API returns it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from transit_crew.model.blocks import BlockViolation
from transit_crew.model.duties import Duty, Violation
from transit_crew.model.errors import Fault
from transit_crew.model.pay import hourly_rate, split_cost
from transit_crew.model.rosters import RosterVerdict, RosterViolation
from transit_crew.rules.checking.checker import Verdict
from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_COLUMNS = ("duty_id", "rule", "value", "limit", "message", "day_type", "block_id", "driver_id", "date")


@dataclass(frozen=True)
class CheckedDay:
    name: str
    verdict: Verdict  # without what is waived
    waived: tuple[Violation, ...]
    of_blocks: tuple[BlockViolation, ...]  # waived or not
    unmatched: tuple[Fault, ...]  # work in the duties that the case does not have


@dataclass(frozen=True)
class Findings:
    """Of one day or of a whole plan."""

    book: RuleBook
    days: tuple[CheckedDay, ...]
    roster: RosterVerdict | None  # its violations may be waived
    warnings: tuple[str, ...]

    def _violations(self) -> Iterator[tuple[str, Violation | BlockViolation | RosterViolation]]:
        for day in self.days:
            of_duties = (*day.verdict.violations, *day.verdict.unmet, *day.waived)
            yield from ((day.name, found) for found in of_duties)
            yield from ((day.name, found) for found in day.of_blocks)
        yield from (("", found) for found in (self.roster.violations if self.roster else ()))

    def summarise(self) -> dict[str, Any]:
        """What `check --json` prints. The counts and the cost add up one day of each type."""
        standing, waived = [], []
        for name, found in self._violations():
            row = {column: getattr(found, column, None if column == "date" else "") for column in _COLUMNS}
            if found.waiver:
                waived.append(row | {"day_type": name, "waiver": found.waiver})
            else:
                standing.append(row | {"day_type": name})
        days = [_summarise_day(day) for day in self.days]
        counts = ("cost", "pay", "steering_cost", "duties", "illegal", "uncovered", "overcovered", "unmet")
        roster = _summarise_roster(self.roster) if self.roster else None
        unmatched = [str(fault) for day in self.days for fault in day.unmatched]
        is_worked_once = not any(
            part["uncovered"] or part["overcovered"] for part in (*days, roster) if part is not None
        )
        return {
            "format_version": FORMAT_VERSION,
            "rules": self.book.name,
            "cost_unit": "minutes" if hourly_rate(self.book) is None else "money",
            "is_clean": is_worked_once and not standing and not unmatched,
            **{key: sum(day[key] for day in days) for key in counts},
            "violations": standing,
            "waived": waived,
            **{
                key: [t for day in days for t in day[key]] for key in ("uncovered_tasks", "overcovered_tasks")
            },
            "unmatched": unmatched,
            "warnings": list(self.warnings),
            "day_types": days,
            "roster": roster,
            "by_duty": [
                {"duty_id": d.duty_id, "type": d.duty_type, "is_legal": not d.violations, "cost": d.cost}
                | ({"day_type": day.name} if self.days[1:] else {})
                for day in self.days
                for d in day.verdict.duties
            ],
        }


def _summarise_roster(verdict: RosterVerdict) -> dict[str, Any]:
    return {
        "uncovered": [{"date": on, "duty_id": duty_id} for on, duty_id in verdict.uncovered],
        "overcovered": [{"date": on, "duty_id": duty_id} for on, duty_id in verdict.overcovered],
        "unchecked": verdict.unchecked,
    }


def _summarise_day(day: CheckedDay) -> dict[str, Any]:
    verdict = day.verdict
    return {
        "name": day.name,
        "cost": verdict.cost,
        **split_cost(verdict.duties, verdict.cost),
        "duties": len(verdict.duties),
        "illegal": verdict.illegal,
        "uncovered": len(verdict.uncovered),
        "overcovered": len(verdict.overcovered),
        "unmet": len(verdict.unmet),
        "uncovered_tasks": list(verdict.uncovered),
        "overcovered_tasks": list(verdict.overcovered),
    }


@dataclass(frozen=True, eq=False)
class CheckResult:
    """What the checkers find in anyone's duties, blocks or roster."""

    is_clean: bool
    """No rule is broken unless it is waived, and all work is done exactly once."""
    duties: tuple[Duty, ...] = field(repr=False)
    """Each duty, measured and priced, with times in seconds."""
    summary: dict[str, Any] = field(repr=False)
    """What `check --json` prints."""

    def __repr__(self) -> str:
        summary = self.summary
        counts = f"{len(summary['violations'])} violations, {summary['uncovered']} tasks uncovered"
        return f"<CheckResult: {'clean' if self.is_clean else f'not clean, {counts}'}>"

    @property
    def cost(self) -> float:
        """Pay and steering costs, of one day of each type. Only indicative if a duty is illegal."""
        return float(self.summary["cost"])

    @property
    def violations(self) -> "pd.DataFrame":
        """A row for each broken rule that is not waived."""
        import pandas as pd

        return pd.DataFrame(self.summary["violations"], columns=_COLUMNS)

    @property
    def waived(self) -> "pd.DataFrame":
        """The same for those that are waived, with the reason as `waiver`."""
        import pandas as pd

        return pd.DataFrame(self.summary["waived"], columns=[*_COLUMNS, "waiver"])
