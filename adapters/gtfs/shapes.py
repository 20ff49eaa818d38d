"""The lengths of shapes, for trips whose stop times give no distance."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transit_crew.adapters.gtfs.tables import FeedTables
from transit_crew.model.errors import InputError

_COLUMNS = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
_EARTH_KM = 6371.0
_NEAR_KM = 0.5  # a shape that ends further from its trip's end is that of a longer or shorter trip

Floats = NDArray[np.float64]


class TripEnds(NamedTuple):
    """By trip position. The first and the last stop are rows of latitude and longitude."""

    shape_ids: list[str]
    first: Floats
    last: Floats


def shape_lengths(tables: FeedTables, trips: TripEnds) -> Floats:
    """Each trip's km along its shape; NaN without one that fits. A faulty shapes.txt stops no plan."""
    nothing = np.full(len(trips.shape_ids), np.nan)
    try:
        points = _read_points(FeedTables(tables.files)) if any(trips.shape_ids) else None
    except (InputError, ValueError):
        tables.warnings.append("shapes.txt cannot be read, so the lengths of trips are estimated.")
        return nothing
    if points is None or points.empty:
        return nothing
    place = list(_COLUMNS[2:])
    shapes = points.groupby("shape_id")[place]
    hops = pd.Series(_km(np.asarray(shapes.shift(), float), np.asarray(points[place], float)), points.index)
    lengths = hops.groupby(points["shape_id"]).sum()
    km, first, last = (
        np.asarray(table.reindex(trips.shape_ids), float)
        for table in (lengths, shapes.first(), shapes.last())
    )
    return np.where((_km(first, trips.first) <= _NEAR_KM) & (_km(last, trips.last) <= _NEAR_KM), km, nothing)


def _read_points(tables: FeedTables) -> pd.DataFrame | None:
    if not (found := tables.look_over("shapes", _COLUMNS, ())):
        return None
    text, header = found
    names = {header.columns.index(column): column for column in _COLUMNS}
    with tables.open(text) as stream:
        points = pd.read_csv(
            stream,
            sep=header.delimiter or ",",
            header=None,
            skiprows=header.row,
            usecols=list(names),
            dtype={at: str if name == "shape_id" else float for at, name in names.items()},
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
        )
    return points.rename(columns=names).dropna().sort_values(list(_COLUMNS[:2]))


def _km(a: Floats, b: Floats) -> Floats:
    north, east = np.radians(b - a).T
    east = (east + np.pi) % (2 * np.pi) - np.pi
    km: Floats = _EARTH_KM * np.hypot(north, east * np.cos(np.radians(a[:, 0] + b[:, 0]) / 2))
    return km
