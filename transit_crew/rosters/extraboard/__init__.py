"""The extraboard: the lines of a depot's spare drivers, and the work that falls to them.

`staffing.staff_extraboard` has `lines` draw a board where there is none, from the weeks that `weeks` finds
legal, and `holders` man it. `hold_downs` and `offers` then give it work, which each line's `markup` judges.
Nothing here is compiled, since every edit of a roster passes through it.
"""
