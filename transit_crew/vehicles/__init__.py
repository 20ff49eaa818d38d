"""Trips to blocks: the fewest vehicles, and then the least dead running and waiting.

- `operation` gathers what holds for every day: the `settings`, the `network`, the `fleet` and `layovers`.
- `jobs` groups the trips that one vehicle must run in a row. `connections` prices the step from one job to
  the next, and `evaluator` a vehicle's whole day: its blocks, legs, limits and cost.
- The searches propose chains of jobs, of which the evaluator makes vehicles. `flow` keeps the timetable's
  times; `flexible` may move trips, and is called through `moving`.
- `electric` then changes the chains to suit batteries, and plans their charging.
- `day` turns trips into jobs, and vehicles into named blocks. `cases` cuts those into tasks.
- `checking` judges the blocks, with no code from any of these.
- `stage` is the entry point. It runs all this for each day type, and adds the `figures` and `remarks`.
"""
