"""`transit-crew compare`: two cuts of the same day, side by side."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from transit_crew.cli import options, printing
from transit_crew.model.logged import with_logged
from transit_crew.report.workability import FIGURES

if TYPE_CHECKING:
    from transit_crew.model.differences import PlanDifferences, PostedLine, PostedRun, RunChange, WeekChange

_FAULTS = {
    "illegal": "illegal duties",
    "uncovered": "tasks in no duty",
    "overcovered": "tasks worked twice",
    "unmet": "unmet limits",
    "block_violations": "violations of blocks",
}
_MOST_LISTED = 8
_Brief = tuple[str | None, ...]


@click.command()
@click.argument("paths", nargs=-1, type=options.PATH, metavar="[CASE] BEFORE AFTER")
@click.option("--rules", metavar="NAME|FILE", help="A rule book.  [default: that of the plan or cut]")
@click.option("--day", metavar="NAME", help="One day type; with a CASE, also a TODS service_id or a date.")
@click.option("--out", type=options.PATH, metavar="DIR", help="Write what changed, as a page and as tables.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for a program.")
@options.config
def command(
    paths: tuple[Path, ...],
    day: str | None,
    out: Path | None,
    as_json: bool,
    config: Path | None,
    **flags: Any,
) -> None:
    """Compare two cuts: cost by item, duties by type, and each run and line that changed.

    BEFORE and AFTER are each a plan or cut folder, TODS runs, a duty_tasks.csv or a run sheet. A folder is
    read with the edits made to its files. CASE is needed only if neither has its tasks with it.
    """
    from transit_crew.adapters.plan_folder.json_files import plain
    from transit_crew.pipeline.commands.compare import compare_cuts
    from transit_crew.pipeline.project.inputs import load_book
    from transit_crew.pipeline.project.unused import project_for
    from transit_crew.pipeline.results.changes import PAGE, write_changes

    if len(paths) not in (2, 3):
        raise click.UsageError("Give BEFORE and AFTER, or CASE, BEFORE and AFTER.")
    *case, before, after = paths
    project = project_for("compare", config, **flags)
    book = load_book(project) if project.rules else None
    comparison, differences, names = compare_cuts(
        before, after, book, case=case[0] if case else None, day=day
    )
    if out:
        write_changes(comparison, differences, names, out, [*paths, config, project.rules])
    if as_json:
        click.echo(json.dumps(plain(with_logged(comparison))))
        return
    printing.say(f"Priced under the rule book {comparison['rules']}; pay is in {comparison['cost_unit']}.")
    for compared in comparison["days"]:
        _say(compared)
    _say_changes(differences, str(out / PAGE) if out else "the page that --out writes")
    printing.say_warnings(comparison, rest_in="--json")
    if out:
        printing.say("", f"Wrote {out}. Open {out / PAGE} to read or print what changed.")


def _say_changes(differences: "PlanDifferences", rest_in: str) -> None:
    from transit_crew.report.comparison import count_changes

    for day in differences.days:
        printing.say("", f"Runs of {day.name}: {count_changes(day.runs, day.unchanged)}.")
        _say_pairs("run", "hours", [(each, _run(each.old), _run(each.new)) for each in day.runs], rest_in)
    if differences.unchanged_lines is not None:
        lines = differences.lines
        printing.say("", f"Weekly lines: {count_changes(lines, differences.unchanged_lines)}.")
        _say_pairs("line", "days off", [(each, _line(each.old), _line(each.new)) for each in lines], rest_in)
    printing.say_list("Notes", differences.notes, most=len(differences.notes))


def _say_pairs(
    noun: str, detail: str, pairs: Sequence[tuple["RunChange | WeekChange", _Brief, _Brief]], rest_in: str
) -> None:
    rows = [(*old, *new, ", ".join(each.differs) or each.change) for each, old, new in pairs[:_MOST_LISTED]]
    if rows:
        printing.say_table(
            (f"old {noun}", detail, "paid", f"new {noun}", detail, "paid", "what differs"), rows
        )
    if len(pairs) > _MOST_LISTED:
        printing.say(f"and {len(pairs) - _MOST_LISTED:,} more, in {rest_in}")


def _run(run: "PostedRun | None") -> _Brief:
    from transit_crew.report.comparison import hours_of, paid_time

    return (run.duty.duty_id, hours_of(run), paid_time(run.paid.minutes)) if run else (None, None, None)


def _line(line: "PostedLine | None") -> _Brief:
    from transit_crew.report.comparison import days_off, paid_time

    return (line.line_id, days_off(line), paid_time(line.paid.minutes)) if line else (None, None, None)


def _say(day: Mapping[str, Any]) -> None:
    before, after = day["before"], day["after"]
    printing.say("")
    printing.say_table((day["name"], "before", "after", "change", ""), _rows(before, after))
    if not day["is_same_work"]:
        printing.say("The tasks differ, so each side is priced on its own.")
    if any(side[fault] for side in (before, after) for fault in _FAULTS):
        printing.say("Costs are not like for like while a side has faults. `check` lists them.")
    printing.say_list("Not in the case", before["unmatched"] + after["unmatched"], rest_in="--json")


def _rows(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[list[str | None]]:
    yield _row("cost", before["cost"], after["cost"])
    yield _row("  pay", before["pay"], after["pay"])
    yield _row("  steering costs", before["steering_cost"], after["steering_cost"])
    steering = _steering(before), _steering(after)
    for name in steering[0] | steering[1]:
        yield _row(f"    {name.replace('_', ' ')}", steering[0].get(name, 0), steering[1].get(name, 0))
    for total, parts in (("duties", "duty_types"), ("paid_minutes", "pay_minutes")):
        yield _row(total.replace("_", " "), before[total], after[total])
        for name in {**before[parts], **after[parts]}:
            amounts = before[parts].get(name, 0), after[parts].get(name, 0)
            if any(amounts):
                yield _row(f"  {name.replace('_', ' ')}", *amounts)
    yield _row("pay-to-platform", before["pay_to_platform"], after["pay_to_platform"], digits=3)
    for key in ("splits", "vehicle_changes"):
        yield _row(key.replace("_", " "), before[key], after[key])
    for figure in FIGURES:
        old, new = (side["workability"][figure.key] for side in (before, after))
        cells = [figure.show(side["workability"]) for side in (before, after)]
        is_same = old is None or new is None or cells[0] == cells[1]
        yield [figure.meaning, *cells, "" if is_same else format(new - old, f"+{figure.form}"), ""]
    for key, title in _FAULTS.items():
        yield _row(title, before[key], after[key])
    if before["waived"] or after["waived"]:
        yield _row("waived rules", before["waived"], after["waived"])


def _steering(side: Mapping[str, Any]) -> dict[str, float]:
    items = dict(side["cost_items"])
    items["weight_on_pay"] = items.pop("pay", 0) + items.pop("allowances", 0) - side["pay"]
    return {name: amount for name, amount in items.items() if round(amount, 3)}


def _row(title: str, before: float | None, after: float | None, digits: int = 0) -> list[str | None]:
    cells = [None if value is None else f"{value:,.{digits}f}" for value in (before, after)]
    if before is None or after is None or cells[0] == cells[1]:
        return [title, *cells, "", ""]
    return [title, *cells, f"{after - before:+,.{digits}f}", f"{after / before - 1:+.1%}" if before else ""]
