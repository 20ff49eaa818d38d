"""Runs independent searches side by side.

`cores` shares the cores and the time among them. `placement` says where each one runs: in a thread, in one
of the `processes` of this machine, or on a Dask `cluster`. `remote` follows one that is in another process.
"""
