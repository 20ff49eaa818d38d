"""The search for one depot's roster, on a grid of drivers by days.

`depot_work` splits a problem into parts that share no driver, and `depot` takes one through these steps:

1. `encoding` turns its duties, dates and rules into the arrays of a `grid.RosterGrid`.
2. `bounds` proves how many drivers it needs at least.
3. `days_off` and `first_fit` build a legal first roster.
4. `annealing` takes drivers out, then improves pay and preferences, with the moves in `kernels`.

Weekly lines and rotations are searched in the same way on a grid of seven days, which `lines` then lays over
the dates. `runs` keeps a driver on one run, `old_lines` starts from the roster before, and `patterns`
shapes a rota.
"""
