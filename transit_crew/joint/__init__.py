"""Blocks and duties together: simulated annealing on both, in turns with `ga` on the blocks that it gives.

`layout` has a day's decisions in plain objects, `encoding` makes arrays of them for `kernels`, and `search`
cools them. `solve` takes a day from the separate solution to the joint one, and `bound` proves what it can.
"""
