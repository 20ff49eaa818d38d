"""Closing a small gap: an integer program over every route that a better solution could hold."""

import numpy as np

from transit_crew.model.deadline import Deadline
from transit_crew.model.highs import new_highs
from transit_crew.vehicles.electric.columns.labelling import Columns, list_routes
from transit_crew.vehicles.electric.columns.master import Master, add_routes

_MOST_COLUMNS = 4000
_NODES = 1000


def promising_routes(master: Master, cutoff: float) -> Columns | None:
    """Those whose reduced cost is within the gap, or None if there are too many. None may be fixed."""
    gap = cutoff - master.dual_value() - len(master.open) * master.least_reduced
    return list_routes(master.network, master.open, master.duals, master.fleet_dual + gap, _MOST_COLUMNS)


def best_partition(
    columns: Columns, size: int, fewest: int, penalty: float, deadline: Deadline
) -> tuple[Columns, bool]:
    """The cheapest choice, if a trip left out costs `penalty`, and whether that is proven."""
    highs, count = new_highs(), len(columns)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_max_nodes", _NODES)
    highs.setOptionValue("time_limit", deadline.remaining())
    highs.addRows(size + 1, np.r_[np.ones(size), fewest], np.r_[np.ones(size), np.inf], 0, [], [], [])
    rows, zeros = np.arange(size, dtype=np.int32), np.zeros(size)
    add_routes(highs, columns, rows, size)
    highs.addCols(size, zeros + penalty, zeros, zeros + 1, size, rows, rows, zeros + 1)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    highs.run()
    if highs.getInfo().primal_solution_status != 2:  # feasible
        return {}, False
    shares = zip(columns.items(), highs.getSolution().col_value, strict=False)
    return dict(column for column, share in shares if share > 0.5), highs.getModelStatus().name == "kOptimal"
