"""Random numbers for kernels. The state travels with the search, so threads do not disturb each other."""

import numpy as np
from numpy.typing import NDArray

from transit_crew.model.compiled import compiled_inline

RandomStream = NDArray[np.uint64]  # one element: the generator's state
# Callers pass an int64, or numba would compile the kernel again for each literal and each narrower type.
Integer = int | np.int64


def make_stream(rng: np.random.Generator) -> RandomStream:
    return rng.integers(0, 2**63, 1, np.uint64)


@compiled_inline
def random_fraction(stream: RandomStream) -> float:
    """SplitMix64: uniform from 0 up to 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (stream[0] ^ (stream[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 9007199254740992.0


@compiled_inline
def random_below(stream: RandomStream, count: Integer) -> int:
    """Uniform among the whole numbers from 0 to `count - 1`."""
    return int(random_fraction(stream) * count)
