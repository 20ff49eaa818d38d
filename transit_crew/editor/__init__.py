"""The editor: a local server, and the page in assets/ that talks to it.

`session` holds the plan and its steps, which `journal` and `versions` keep on disk. `solving` runs the solver
beside it. `server` guards and serves the `calls`, whose answers `views` make.
"""
