"""What an editor asks before an edit, and after it. Nothing here changes a plan.

`targets` says which duties can take some work, `suggestions` finds mends, and `roster_moves` says who can
take a duty. `carrying` repeats an edit on similar days. The checkers judge all that is called legal.
"""
