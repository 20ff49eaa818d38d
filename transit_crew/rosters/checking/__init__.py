"""The roster checker: plain Python that shares no logic with the search.

`checker.RosterChecker` takes each driver's work through the rules in `days`, `hours`, `weekly_rest` and
`rota`, and counts how often each duty is worked. `period` gives those rules their calendar weeks and real
time.
"""
