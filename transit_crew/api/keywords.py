"""The keyword arguments of the Python API. Each is the flag, and the project file's key, of its name."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from transit_crew.rules.schema.book import RuleBook

if TYPE_CHECKING:
    from pandas import DataFrame

    from transit_crew.api.sources import WithDuties
    from transit_crew.pipeline.commands.blocks import BlocksResult
    from transit_crew.pipeline.results.plan import PlanResult

    GivenBlocks = str | os.PathLike[str] | DataFrame | BlocksResult | PlanResult

PathLike = str | os.PathLike[str]
Date = dt.date | str
Table = Mapping[str, Any]
Rules = PathLike | Table | RuleBook


class DateKeywords(TypedDict, total=False):
    date: Date | None
    start: Date | None
    weeks: int | None


class FeedKeywords(DateKeywords, total=False):
    format: str | None
    strict: bool | None
    limits: Table | None
    routes: Sequence[str] | str | None
    agency: str | None


class StopKeywords(TypedDict, total=False):
    time_limit: float | None
    seed: int | None
    jobs: int | None


class TravelKeywords(TypedDict, total=False):
    travel: "PathLike | DataFrame | None"


class NumberingKeywords(TypedDict, total=False):
    numbering: Table | None


class BlocksKeywords(FeedKeywords, StopKeywords, TravelKeywords, NumberingKeywords, total=False):
    blocks: "Literal['keep', 'rebuild', 'optimise', 'optimize'] | GivenBlocks | None"
    flex: float | None
    windows: "PathLike | DataFrame | None"
    depots: "PathLike | DataFrame | None"
    deadheads: "PathLike | DataFrame | None"
    reliefs: "PathLike | DataFrame | None"
    extra_work: "PathLike | DataFrame | None"
    chargers: "PathLike | DataFrame | None"
    vehicles: Table | None
    generations: int | None


class CutKeywords(StopKeywords, TravelKeywords, NumberingKeywords, total=False):
    method: str | None
    methods: Mapping[str, Table] | None
    settings: PathLike | None
    generations: int | None
    checkpoint: PathLike | None
    resume: PathLike | None
    existing: "PathLike | DataFrame | WithDuties | None"
    day: str | None
    lock: Sequence[str] | None
    change_cost: float | None
    scheduler: str | None


class RosterKeywords(DateKeywords, StopKeywords, total=False):
    drivers: "PathLike | DataFrame | None"
    history: "PathLike | DataFrame | None"
    roster: Table | None
    export: Sequence[str] | None
    skip: Sequence[str] | None


class PlanKeywords(BlocksKeywords, CutKeywords, RosterKeywords, total=False):
    year: Mapping[str, int] | None
