"""A batch's comparison table: a row for each day type of each job."""

from collections.abc import Mapping, Sequence
from typing import Any

from transit_crew.pipeline.batch.jobs import BatchJob

Row = dict[str, Any]

_FIGURES = ("trips", "vehicles", "duties", "leftovers", "paid_hours", "cost", "lower_bound", "gap")
_PARTS = ("pay", "steering_cost")  # of the cost
_CHARGING = ("kwh", "charges_by_day", "lowest_soc")
COLUMNS = (
    *("job", "input", "variant", "status", "day_type", "first_date", "dates"),
    *_FIGURES,
    *("cost_unit", "cost_change", "drivers", "error"),
    *_PARTS,
    *(*_CHARGING, "peak_kw"),
)


def compare_jobs(
    jobs: Sequence[BatchJob], summaries: Mapping[str, Row], errors: Mapping[str, str]
) -> list[Row]:
    """`cost_change` is a fraction of the cost of the first variant that ran on the same input and day."""
    rows = []
    firsts: dict[tuple[object, ...], Row] = {}
    for job in jobs:
        about = dict.fromkeys(COLUMNS) | {"job": job.name, "input": job.source.name, "variant": job.variant}
        if job.name not in summaries:
            status = "failed" if job.name in errors else "not run"
            rows.append(about | {"status": status, "error": errors.get(job.name)})
            continue
        for row in _day_rows(summaries[job.name]):
            first = firsts.setdefault((job.source, row["day_type"], row["first_date"], row["cost_unit"]), row)
            change = round(row["cost"] / first["cost"] - 1, 6) if first["cost"] else None
            rows.append(about | row | {"cost_change": change})
    return rows


def _day_rows(summary: Row) -> list[Row]:
    return [
        {
            "status": summary["status"],
            "day_type": day["name"],
            "first_date": day["dates"][0] if "dates" in day else None,
            "dates": len(day["dates"]) if "dates" in day else None,
            **{figure: day.get(figure) for figure in (*_FIGURES, *_PARTS)},
            "cost_unit": summary["cost_unit"],
            "drivers": summary["roster"]["drivers"] if summary.get("roster") else None,
            **_charging(day.get("vehicle_figures", {}).get("charging")),
        }
        for day in summary.get("day_types", [summary])
    ]


def _charging(figures: Row | None) -> Row:
    """`peak_kw` is that of the busiest site."""
    if figures is None:
        return {}
    peak = max((site["peak_kw"] for site in figures["by_site"].values()), default=0)
    return {key: figures[key] for key in _CHARGING} | {"peak_kw": peak}
