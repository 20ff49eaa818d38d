"""report.html: one page that holds its own data, style and script, and asks the network for nothing."""

import json
from os import PathLike
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from transit_crew.model.plans import Plan, agency_of
from transit_crew.report.bundling import bundle, read_asset
from transit_crew.report.cost_data import cost_data
from transit_crew.report.figures import pay_to_platform, unmet_limits
from transit_crew.report.page_data import day_data, plan_data
from transit_crew.report.postings.embedding import posting_data
from transit_crew.report.workability import FIGURES, measure_workability

_STYLES = ("page.css", "views.css", "cards.css", "sheets.css")


def write_report(plan: Plan, path: str | PathLike[str]) -> None:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": _number, "counted": _counted}
    postings, of_day = posting_data(plan)
    page = environment.from_string(read_asset("page.html")).render(
        plan=plan,
        title=agency_of(plan),
        dates=list(plan.calendar),
        broken=[str(found) for found in plan.violations if not found.waiver],
        waived=[str(found) for found in plan.violations if found.waiver],
        unmet=unmet_limits(plan),
        left_out=[f"{trip.trip_id}: {trip.cause}" for trip in plan.unusable],
        pay_to_platform=pay_to_platform,
        figures=FIGURES,
        workability={day.name: measure_workability(day.cut.duties, day.case) for day in plan.days},
        style=Markup("".join(map(read_asset, _STYLES))),
        script=Markup(bundle("app.js")),
        plan_data=_embed(plan_data(plan) | {"costs": cost_data(plan), "postings": postings}),
        day_data=[_embed(day_data(plan, day) | of_day[day.name]) for day in plan.days],
    )
    Path(path).write_bytes(page.encode("utf-8", errors="replace"))


def _embed(data: object) -> Markup:
    """JSON in which no text of a feed can end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), default=float)
    return Markup(text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


def _counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _number(value: float | None, form: str = ",.0f") -> str:
    return "\N{EN DASH}" if value is None else format(value, form)
