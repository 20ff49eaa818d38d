"""Readers of published test sets, which give costs and no timetable.

`matrices` reads the candidate duties that `select` chooses from. `mdvsp` reads the multi-depot vehicle
problems that `blocks --format mdvsp` solves, and `evsp` the electric ones.
"""
