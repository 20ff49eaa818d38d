"""The steps of `mend.mend_roster`, which changes a roster as little as its changed duties need.

`survivors` finds what is left of the old assignments. `lines` mends each depot's weekly lines, if there are
any, and `dates` has the assignments follow them and mends those. Both work on a grid of the search, in two
steps: `dropping` opens the fewest duties that make it legal, and `search.chains` finds those duties a
driver. `waivers` says which violations may stay.
"""
