"""A rotation's pattern of shifts and days off, found before any duty is placed.

`network` makes a graph whose walks keep the book's rules for a rota. `flow` finds a closed walk that covers
the week. `laying` puts real duties into it.
"""
