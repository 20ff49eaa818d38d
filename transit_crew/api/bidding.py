"""The bid, in the Python API."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from transit_crew.api.arguments import calling
from transit_crew.api.keywords import PathLike
from transit_crew.api.reporting import reporting_warnings
from transit_crew.api.sources import as_cut_plan
from transit_crew.model.deadline import unwatched
from transit_crew.model.plans import Plan
from transit_crew.pipeline.commands.bid import run_bid
from transit_crew.pipeline.commands.roster import RosterResult
from transit_crew.pipeline.results.plan import PlanResult

if TYPE_CHECKING:
    from pandas import DataFrame


@reporting_warnings
def bid(
    plan: PathLike | Plan | PlanResult | RosterResult,
    drivers: "PathLike | DataFrame",
    *,
    history: "PathLike | DataFrame | None" = None,
    export: Sequence[str] | None = None,
) -> PlanResult:
    """Award a plan's lines by seniority. The result is the plan with the drivers' roster, and has `awards`.

    `drivers` has `seniority` and `choices` or, for a cafeteria pick, `run_choices` and `days_off_choices`.
    """
    source = Path(plan) if isinstance(plan, str | os.PathLike) else as_cut_plan("plan", plan)
    with calling("bid", {"drivers": drivers, "history": history, "export": export}, None, None) as call:
        return run_bid(source, call.project, call.deadline, unwatched)
