"""What a plan runs and costs: `shares` of each day, the days of a `year`, and their `sums`."""
