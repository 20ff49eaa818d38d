"""changes.html: each run and line that changed, old above new, on one page that needs no script."""

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from transit_crew.model.clock import format_time
from transit_crew.model.differences import PlanDifferences
from transit_crew.report import comparison
from transit_crew.report.bundling import read_asset


def changes_page(differences: PlanDifferences, old_name: str = "old", new_name: str = "new") -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "time": format_time,
        "paid": comparison.paid_time,
        "hours": comparison.hours_of,
        "piece": comparison.describe_piece,
        "amount": "{:,.2f}".format,
    }
    return environment.from_string(read_asset("changes.html")).render(
        found=differences,
        names=(old_name, new_name),
        week=comparison.WEEK,
        count=comparison.count_changes,
        only_in=comparison.trips_only_in,
        has_money="money" in differences.units,
        style=Markup(read_asset("page.css") + read_asset("changes.css")),
    )
