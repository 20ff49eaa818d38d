"""The default solver: a genetic algorithm that selects duties which the rule engine generates.

`solve` splits a case into `parts`, and runs a `part_job` for each. In it, `relaxation` solves the linear
relaxation by column generation, `rounding` turns that into schedules, and `genetic` evolves them, while
`bounds` proves a lower bound on another of the `workers`. `recut` does the same from existing duties. See
docs/inside/solver.md.
"""
