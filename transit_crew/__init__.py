"""Vehicle blocks, legal driver duties and rosters from a GTFS feed.

The names in `__all__` are the public API; every sub-module but `edits` is private.
Each is imported on first use.
"""

import importlib
import logging
from typing import TYPE_CHECKING

from transit_crew.version import __version__ as __version__

if TYPE_CHECKING:
    from transit_crew import edits
    from transit_crew.api.bidding import bid
    from transit_crew.api.editing import edit, export, solve_again, undo
    from transit_crew.api.functions import (
        batch,
        blocks,
        check,
        compare,
        cut,
        inspect,
        plan,
        read_case,
        read_plan,
        roster,
    )
    from transit_crew.api.simulation import simulate
    from transit_crew.duties.search import Search, Selection
    from transit_crew.model.deadline import Deadline, Progress
    from transit_crew.model.duties import Duty
    from transit_crew.model.errors import InputError
    from transit_crew.model.plans import Plan
    from transit_crew.model.tasks import Case
    from transit_crew.pipeline.commands.blocks import BlocksResult
    from transit_crew.pipeline.commands.cut import CutResult
    from transit_crew.pipeline.commands.roster import RosterResult
    from transit_crew.pipeline.commands.simulate import SimulationResult
    from transit_crew.pipeline.project.plugins import Engine
    from transit_crew.pipeline.results.check import CheckResult
    from transit_crew.pipeline.results.plan import PlanResult
    from transit_crew.rules.loading import load_rules
    from transit_crew.rules.schema.book import RuleBook

__all__ = [
    "BlocksResult",
    "Case",
    "CheckResult",
    "CutResult",
    "Deadline",
    "Duty",
    "Engine",
    "InputError",
    "Plan",
    "PlanResult",
    "Progress",
    "RosterResult",
    "RuleBook",
    "Search",
    "Selection",
    "SimulationResult",
    "batch",
    "bid",
    "blocks",
    "check",
    "compare",
    "cut",
    "edit",
    "edits",
    "export",
    "inspect",
    "load_rules",
    "plan",
    "read_case",
    "read_plan",
    "roster",
    "simulate",
    "solve_again",
    "undo",
]

_HOMES = {
    "api.bidding": ("bid",),
    "api.editing": ("edit", "export", "solve_again", "undo"),
    "api.simulation": ("simulate",),
    "duties.search": ("Search", "Selection"),
    "model.deadline": ("Deadline", "Progress"),
    "model.duties": ("Duty",),
    "model.errors": ("InputError",),
    "model.plans": ("Plan",),
    "model.tasks": ("Case",),
    "pipeline.commands.blocks": ("BlocksResult",),
    "pipeline.results.check": ("CheckResult",),
    "pipeline.commands.cut": ("CutResult",),
    "pipeline.project.plugins": ("Engine",),
    "pipeline.results.plan": ("PlanResult",),
    "pipeline.commands.roster": ("RosterResult",),
    "pipeline.commands.simulate": ("SimulationResult",),
    "rules.loading": ("load_rules",),
    "rules.schema.book": ("RuleBook",),
}

# Without a handler, Python would print our warnings in a program that has not asked for them.
logging.getLogger(__name__).addHandler(logging.NullHandler())

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "edits":
            return importlib.import_module(f"{__name__}.edits")
        home = next((module for module, names in _HOMES.items() if name in names), "api.functions")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
