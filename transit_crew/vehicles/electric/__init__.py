"""Blocks of battery vehicles, with their charging.

- `problem` is what the searches see, from a feed (`encoding`) or from a benchmark file.
- `battery` and `links` are the kernels that all share: a charge, and the ways from one trip to the next.
- `route` finds the best way to run given trips, and `annealing` chooses which vehicle runs which.
- `solve` drives that search, and `blocks` turns its routes into vehicles.
- `ranges` judges the operator's own blocks, and `recharging` those that were edited.
- `columns` is column generation, for the benchmarks and for a bound on the fleet.
"""
