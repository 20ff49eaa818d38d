"""Column generation over vehicle days, with no regard to charging points, the night or limits on blocks.

- `network` lists the ways between trips once, and `labelling` finds routes in it.
- `assignment` solves the problem without batteries, whose duals are where the `master` begins.
- `fleet` proves a bound on the vehicles, `diving` finds cheap routes, and `closing` the best of all.
"""
