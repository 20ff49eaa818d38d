"""Changes to a plan. Each is a pure function from plan to plan, and checks again only what it touched.

`duties`, `roster` and `blocks` each set one kind of decision and work out what follows from it: blocks
change tasks (`tasks`), tasks change duties, and duties change the roster. `apply` turns the records of
`transit_crew.edits` into calls of those, and `locks` refuses what a lock forbids. `evaluation` checks a whole
plan from scratch. Only `solving` runs a search. `advice` finds the edits that would be legal, and
`differences` compares two plans.
"""
