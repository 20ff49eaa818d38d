"""A project: the inputs and settings of a run, from a TOML file, flags or keyword arguments."""

import datetime as dt
import difflib
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
    model_validator,
)

from transit_crew.adapters.plan_folder.checkpoints import CheckpointFiles
from transit_crew.adapters.tables.table import TableInMemory
from transit_crew.adapters.tables.toml_files import check_format_version, read_toml
from transit_crew.duties.search import Search
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.existing import NamedPlan
from transit_crew.pipeline.project.repeating import recorded_settings

Model = TypeVar("Model", bound=BaseModel)

FORMAT_VERSION = 1
TABLES = (
    *("depots", "deadheads", "travel", "reliefs", "extra_work", "windows", "chargers"),
    *("drivers", "history"),
)
FILES = ("feed", "settings", "existing", "resume", *TABLES)


def _read_date(value: object) -> object:
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, str | int):
        if not re.fullmatch(r"\d{4}-\d\d-\d\d|\d{8}", str(value).strip()):
            raise ValueError("write a date as YYYY-MM-DD")
        return dt.date.fromisoformat(str(value).strip())
    return value


def _read_names(value: object) -> object:
    """A list or, as in a flag, one text with commas. Run numbers need no quotes."""
    names = str(value).split(",") if type(value) in (str, int) else value
    if not isinstance(names, list | tuple):
        return value
    return [str(name).strip() if type(name) in (str, int) else name for name in names]


def _unless_in_memory(value: object, validate: Callable[[object], object]) -> object:
    if isinstance(value, TableInMemory | NamedPlan):
        return value
    if not isinstance(value, str | os.PathLike):
        raise ValueError("give a path or, from Python, a DataFrame")
    return validate(value)


def _read_blocks(value: object) -> object:
    if _is_blocks_file(value):
        return Path(str(value))
    if isinstance(value, str) and value in ("keep", "rebuild", "optimise", "optimize"):
        return value.replace("ize", "ise")
    if isinstance(value, TableInMemory):
        return value
    raise ValueError("write keep, rebuild or optimise, or give a table of trip_id and block_id")


def _is_blocks_file(value: object) -> bool:
    """A bare word is a misspelt choice, and not a file that is missing."""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and bool(re.search(r"[./]", value)))


if TYPE_CHECKING:
    UserTable = Path | TableInMemory
    Existing = UserTable | NamedPlan
    Blocks = Literal["keep", "rebuild", "optimise"] | UserTable
else:  # as unions, pydantic would report a fault for each member
    UserTable = Existing = Annotated[Path, WrapValidator(_unless_in_memory)]
    Blocks = Annotated[Any, BeforeValidator(_read_blocks)]

Date = Annotated[dt.date, BeforeValidator(_read_date)]
Names = Annotated[tuple[str, ...], BeforeValidator(_read_names)]


class Project(BaseModel):
    """Each key is the flag of the same name, but `existing` is `--from`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format_version: Literal[1] = 1
    feed: Path | None = None
    format: str | None = None
    rules: str | None = None
    date: Date | None = None
    start: Date | None = None
    weeks: Annotated[int, Field(ge=1, le=106)] | None = None
    strict: bool = False
    routes: Names = ()
    agency: str | None = None

    blocks: Blocks | None = None
    flex: Annotated[float, Field(ge=0, le=1440)] | None = None
    depots: UserTable | None = None
    deadheads: UserTable | None = None
    travel: UserTable | None = None
    reliefs: UserTable | None = None
    extra_work: UserTable | None = None
    windows: UserTable | None = None
    chargers: UserTable | None = None
    drivers: UserTable | None = None
    history: UserTable | None = None

    method: str = "ga"
    time_limit: Annotated[float, Field(gt=0)] | None = None
    generations: Annotated[int, Field(ge=0)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    jobs: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None
    settings: Path | None = None
    checkpoint: Path | None = None
    resume: Path | None = None

    existing: Existing | None = None
    day: str | None = None
    lock: Names = ()
    change_cost: Annotated[float, Field(ge=0)] | None = None

    export: Names = ()
    skip: Names = ()

    year: dict[str, Annotated[int, Field(ge=0, strict=True)]] = Field(
        default_factory=dict
    )  # days, by day type

    # Each stage checks its own table.
    limits: dict[str, Any] = Field(default_factory=dict)
    vehicles: dict[str, Any] = Field(default_factory=dict)
    numbering: dict[str, Any] = Field(default_factory=dict)
    roster: dict[str, Any] = Field(default_factory=dict)
    methods: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.date and (self.start or self.weeks):
            raise ValueError("give one date, or a start and a number of weeks, not both")
        if (self.lock or self.change_cost is not None) and not self.existing:
            raise ValueError("--lock and --change-cost need existing duties: give them with --from")
        if (self.checkpoint or self.resume) and self.method != "pwc":
            raise ValueError("only --method pwc has checkpoints. `ga` starts from earlier duties with --from")
        if self.existing and self.method != "ga":
            raise ValueError("only --method ga can start from existing duties")
        if sum(self.year.values()) > 366:
            raise ValueError(f"the days under `year` add up to {sum(self.year.values()):,}, more than a year")
        return self

    @property
    def blocking(self) -> Literal["keep", "rebuild", "optimise"] | None:
        """Blocks that are given as a table are kept."""
        return "keep" if isinstance(self.blocks, Path | TableInMemory) else self.blocks

    @property
    def is_optimised(self) -> bool:
        """Whether blocks and duties are searched for together."""
        return (self.blocking or self.vehicles.get("blocks")) in ("optimise", "optimize")

    def sources(self) -> dict[str, Any]:
        """By key, each input that is given: a path, or what stands for one in memory."""
        given = {key: getattr(self, key) for key in (*FILES, "blocks")}
        return {key: source for key, source in given.items() if not isinstance(source, str | None)}

    def files(self) -> list[Path]:
        """Every input, so that none is lost when it lies in the output folder."""
        named = [*self.sources().values()] + [Path(self.rules or "")] * bool(self.rules)
        return [path for path in named if isinstance(path, Path) and os.path.isfile(path)]

    def without_feed(self) -> Self:
        """For a stage that starts from a case, and so reads neither the feed nor its tables."""
        return self.model_copy(update=dict.fromkeys(("feed", *TABLES)) | {"blocks": self.blocking})

    def search(self) -> Search:
        """The method's parameters are those of its table here, overruled by the settings file."""
        parameters = dict(self.methods.get(self.method, {}))
        if self.settings:
            parameters |= read_parameters(self.settings, self.method)
        files = CheckpointFiles(self.checkpoint, self.resume) if self.checkpoint or self.resume else None
        return Search(self.method, self.seed, self.generations, self.jobs, parameters, checkpoints=files)


def read_parameters(path: Path, method: str) -> dict[str, Any]:
    """A settings file holds one method's parameters, or a `[methods.NAME]` table for each of several."""
    content = read_toml(path)
    check_format_version(content.pop("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    tables = content.pop("methods", {})
    own = tables.get(method, {}) if isinstance(tables, dict) else None
    if not isinstance(own, dict):
        raise InputError(Fault(f"`methods.{method}` must be a table of parameters", str(path)))
    return content | own


def load_project(config: str | os.PathLike[str] | None = None, **given: Any) -> Project:
    """Read a project file or a run's summary, if there is one. What is given here, and is not None, wins."""
    stored: dict[str, Any] = {}
    if config is not None and Path(config).suffix.lower() == ".json":
        stored = recorded_settings(Path(config))
    elif config is not None:
        path = Path(config)
        stored = read_toml(path)
        check_format_version(stored.get("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
        stored = anchor_paths(stored, path.parent)
    given = {key: value for key, value in given.items() if value is not None}
    return make_project(overrule(stored, given), str(config or ""), given)


def anchor_paths(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A file's paths are relative to its own folder. A key may be spelt as its flag is."""
    anchored = {("existing" if key == "from" else key.replace("-", "_")): keys[key] for key in keys}
    for key, value in anchored.items():
        if not isinstance(value, str):
            continue
        is_book_file = key == "rules" and (value.lower().endswith(".toml") or "/" in value)
        if key in (*FILES, "checkpoint") or is_book_file or (key == "blocks" and _is_blocks_file(value)):
            anchored[key] = str(folder / os.path.expanduser(value))
    return anchored


def overrule(stored: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged. One way of choosing the dates displaces the other."""
    displaced = {"start", "weeks"} if "date" in given else {"date"} if {"start", "weeks"} & set(given) else ()
    return merge_tables({key: stored[key] for key in stored if key not in displaced}, given)


def merge_tables(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        are_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge_tables(base[key], value) if are_tables else value
    return merged


def make_project(keys: Mapping[str, Any], file: str = "", not_from_file: Mapping[str, Any] = {}) -> Project:
    keys = {**keys, "rules": os.fspath(keys["rules"])} if isinstance(keys.get("rules"), os.PathLike) else keys
    try:
        return Project.model_validate(keys)
    except ValidationError as error:
        raise InputError(*describe_invalid(error, Project, file, not_from_file=not_from_file)) from None


def read_table_of(model: type[Model], table: Mapping[str, Any], name: str) -> Model:
    """Check one of a project's tables against its stage's settings."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError(*describe_invalid(error, model, table=name)) from None


def describe_invalid(
    error: ValidationError,
    model: type[BaseModel],
    file: str = "",
    *,
    table: str = "",
    not_from_file: Mapping[str, Any] = {},
) -> list[Fault]:
    """Turn pydantic's findings into faults that name the key, with "did you mean" for an unknown one."""
    faults = []
    for found in error.errors():
        key = ".".join(map(str, filter(None, [table, *map(str, found["loc"])])))
        where = file if found["loc"] and found["loc"][0] not in not_from_file else ""
        message = found["msg"].removeprefix("Value error, ")
        if found["type"] == "extra_forbidden":
            close = difflib.get_close_matches(str(found["loc"][-1]), list(model.model_fields), n=1)
            faults.append(
                Fault("unknown key", where, value=key, remedy=f"Did you mean `{close[0]}`?" if close else "")
            )
        elif found["loc"]:
            remedy = message[0].upper() + message[1:]
            faults.append(Fault(f"`{key}` cannot be used", where, value=str(found["input"]), remedy=remedy))
        else:
            faults.append(Fault(message))
    return faults
