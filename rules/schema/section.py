"""What all tables of a rule book have in common."""

import datetime
from contextlib import suppress
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from transit_crew.model.clock import MINUTE, parse_time


def _check_number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    minutes = None
    with suppress(ValueError):
        if isinstance(value, str | datetime.time):
            minutes = parse_time(str(value)) / MINUTE
    if minutes is not None:
        raise ValueError(f"a length of time is a number of minutes, so write {minutes:g}")
    return value


def _time_as_text(value: object) -> object:
    """TOML has times of its own, without quotes."""
    return value.isoformat("seconds") if isinstance(value, datetime.time) else value


def _check_time(text: str) -> str:
    parse_time(text)
    return text


Minutes = Annotated[float, Field(ge=0, le=1_000_000), BeforeValidator(_check_number)]
Amount = Annotated[float, Field(ge=0, le=1e9), BeforeValidator(_check_number)]
TimeOfDay = Annotated[str, BeforeValidator(_time_as_text), AfterValidator(_check_time)]
Names = Annotated[tuple[str, ...], Field(min_length=1)]


class Section(BaseModel):
    # A stop_id is text even where it looks like a number.
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )
