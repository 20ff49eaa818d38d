"""Bids: drivers choose their work in order of seniority.

`posting` lays the posted lines over the dates, and has the checker say whether one is open to a driver.
`line_bid` awards whole lines. `cafeteria` lets each driver pick a run and days off instead, and keeps a
legal week for everyone in `witness`, which `exchanges` mends. `named_roster` turns awards into a roster.
"""
