"""A bid as tables. They are kept in the plan's record, so that every later export has them too."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from transit_crew.adapters.plan_folder.cut_files import Rows
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.bids import Bidder, BidOutcome, name_days
from transit_crew.model.plans import Plan
from transit_crew.model.rosters import Roster

BID_TABLES = "bid_tables"  # the record's key, which the summary leaves out
_NAMES = ("awards", "refused_choices", "open_lines")


def record_bid(
    bidders: Sequence[Bidder], outcome: BidOutcome, roster: Roster, *, is_cafeteria: bool
) -> dict[str, Any]:
    """The keys that a bid adds to a plan's record."""
    weeks: dict[str, tuple[str, Iterable[object]]] = {i.line_id: (i.depot, i.days) for i in roster.lines}
    weeks |= {line.line_id: (line.depot, line.reports) for line in roster.extraboard}

    def days_off(line_id: str) -> str:
        days = enumerate(weeks[line_id][1] if line_id else (), roster.first_weekday)
        return name_days([weekday % 7 for weekday, day in days if day is None])

    awards: list[list[object]] = [["driver_id", "line", "choice", "name", "seniority", "days_off"]]
    awards[0] += ["days_off_choice", "run"] * is_cafeteria
    for bidder in bidders:
        driver, award = bidder.driver, outcome.awards[bidder.driver.driver_id]
        cells = [driver.driver_id, award.line_id, award.choice, driver.name, bidder.seniority]
        awards.append([*cells, days_off(award.line_id), *[award.days_off_choice, award.run] * is_cafeteria])
    refused: list[list[object]] = [["driver_id", "kind", "choice", "wanted", "cause", "reason"]]
    refused += [[r.driver_id, r.kind, r.choice, r.wanted, r.cause, r.reason] for r in outcome.refusals]
    holders = outcome.holders
    vacant = [line_id for line_id in weeks if line_id not in holders]
    open_lines = [["line", "depot", "days_off"], *([i, weeks[i][0], days_off(i)] for i in vacant)]
    given = outcome.awards.values()
    chosen = sum(bool(award.choice or award.days_off_choice) for award in given)
    return {
        "bid": {
            "kind": "cafeteria" if is_cafeteria else "lines",
            "drivers": len(bidders),
            "first_choice": sum(award.choice == 1 for award in given),
            "chosen": chosen,
            "assigned": len(holders) - chosen,
            "refused_choices": len(outcome.refusals),
            "drivers_without_line": [who for who, award in outcome.awards.items() if not award.line_id],
            "open_lines": vacant,
        },
        BID_TABLES: dict(zip(_NAMES, (awards, refused, open_lines), strict=True)),
    }


def bid_tables(plan: Plan) -> Mapping[str, Rows]:
    """Empty unless a bid made the plan."""
    return {name: Rows(rows[0], rows[1:]) for name, rows in plan.inputs.record.get(BID_TABLES, {}).items()}


def write_bid(plan: Plan, folder: Path) -> None:
    for name, table in bid_tables(plan).items():
        write_csv(folder / f"{name}.csv", *table)
