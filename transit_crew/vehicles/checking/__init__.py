"""The judge of finished blocks. It shares no logic with the searches, nor with their evaluator.

`checker` has the entry points. They draw on `consistency`, for what blocks show by themselves, and on
`times`, `service`, `batteries` and `charging`, for what needs the operator's rules. `operator` lists all that
is read of those rules.
Nothing here raises on blocks that make no sense, as a draft may hold any.
"""
