"""What changed from one plan to another. `plans.plan_differences` is a pure function of the two.

`pairing` finds each day type's and each run's partner. `runs` and `lines` say how partners differ.
"""
