"""The electric benchmarks' format, of Wen and others (2016) and Parmentier, Martinelli and Vidal (2021)."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from transit_crew.adapters.tables.table import decode_text, read_bytes
from transit_crew.model.candidates import Floats
from transit_crew.model.errors import Fault, InputError

DAY = 1440  # minutes

_LAYOUT = (
    "The format is `depots stations trips` and two more numbers; `start end duration energy` for each depot, "
    "station and trip; a square matrix of them; then the battery and the minutes to charge one unit"
)
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MOST = 10**12


@dataclass(frozen=True, eq=False)
class EvspInstance:
    """Its nodes are the depots, then the stations, then the trips."""

    depots: int
    stations: int
    starts: Floats  # of each trip
    ends: Floats
    energy: Floats
    matrix: Floats  # [node, node]: at once minutes, energy and cost
    battery: float
    minutes_a_unit: float


def read_evsp(path: Path) -> EvspInstance:
    numbers = _read_numbers(path)

    def refuse(problem: str, remedy: str = _LAYOUT) -> InputError:
        return InputError(Fault(problem, str(path), remedy=remedy))

    if len(numbers) < 3 or (numbers[:3] % 1).any() or min(numbers[0], numbers[2]) < 1:
        raise refuse("does not begin with the numbers of depots, stations and trips")
    depots, stations, trips = map(int, numbers[:3])
    size = depots + stations + trips
    if len(numbers) != (wanted := 7 + 4 * size + size**2):
        counts = f"{depots} depots, {stations} stations and {trips} trips"
        raise refuse(f"has {len(numbers):,} numbers, but {counts} need {wanted:,}")
    nodes, matrix = numbers[5 : 5 + 4 * size].reshape(size, 4), numbers[5 + 4 * size : -2].reshape(size, size)
    for node, (start, end, _, energy) in enumerate(nodes[:-trips]):
        if start > 0 or end < DAY or energy:
            name = f"depot {node + 1}" if node < depots else f"station {node - depots + 1}"
            raise refuse(f"{name} is not open all day, or uses energy", f"Give it as `0 {DAY} 0 0`")
    starts, ends, _, energy = nodes[-trips:].T
    if (ends <= starts).any():
        raise refuse(f"trip {(ends <= starts).argmax() + 1} does not end after it starts")
    if numbers[-2:].min() <= 0:
        raise refuse("the battery and the minutes to charge one unit must be above 0")
    return EvspInstance(depots, stations, starts, ends, energy, matrix, *numbers[-2:].tolist())


def _read_numbers(path: Path) -> Floats:
    numbers = []
    for row, line in enumerate(decode_text(read_bytes(path), str(path)).splitlines(), 1):
        for word in line.split():
            if not _NUMBER.fullmatch(word) or (number := float(word)) > _MOST:
                raise InputError(
                    Fault(f"not a number from 0 to {_MOST:,}", str(path), row, word[:40], _LAYOUT)
                )
            numbers.append(number)
    return np.array(numbers)
