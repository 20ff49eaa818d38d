"""Rows of a table of completion bounds: how they are indexed, and lowered sixteen cells at a time."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from transit_crew.model.compiled import compiled_inline

Cells = NDArray[np.float32]

LANES = 16


@compiled_inline
def cells_up(time: int, cell: int) -> int:
    return -(-time // cell)


def _define_lower_lanes(_: Any, cells: Any, target: Any, source: Any, cost: Any) -> Any:
    """In LLVM's own vectors: most rows are too short for the loops that its vectoriser makes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, into, origin, added = arguments
        vector = ir.VectorType(ir.FloatType(), LANES)
        data = context.make_array(signature.args[0])(context, builder, array).data
        into, origin = (
            builder.bitcast(builder.gep(data, [at]), vector.as_pointer()) for at in (into, origin)
        )
        first = builder.insert_element(vector(ir.Undefined), added, ir.IntType(32)(0))
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        old, new = builder.load(into, align=4), builder.fadd(builder.load(origin, align=4), spread)
        # A comparison and a select would become a masked store, which is several times slower on AMD.
        kind = ir.FunctionType(vector, [vector, vector])
        minimum = cgutils.get_or_insert_function(builder.module, kind, f"llvm.minnum.v{LANES}f32")
        builder.store(builder.call(minimum, [old, new], fastmath=("nnan", "nsz")), into, align=4)

    return types.void(cells, types.int64, types.int64, types.float32), emit


_lower_lanes = cast(Callable[[Cells, int, int, Any], None], intrinsic(_define_lower_lanes))


@compiled_inline
def lower_cells(cells: Cells, target: int, source: int, count: int, cost: float) -> None:
    """Lower `count` cells from `target` on, and up to 15 more, to `cost` plus those from `source` on."""
    for c in range(0, count, LANES):
        _lower_lanes(cells, target + c, source + c, np.float32(cost))


@compiled_inline
def clear_cells(cells: Cells, first: int, count: int) -> None:
    for c in range(count):
        cells[np.uint64(first + c)] = np.inf
