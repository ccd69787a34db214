"""Edit a system as plain data, which may be half finished. Nothing here changes its arguments.

`outline` reads the diagram, `edits`, `networks` and `standby` change it, and `gaps` says what it
lacks. `cells` holds components as table rows, and `entry` the ways to give a time. `modes` changes
an asset's failure modes, and `job_rows` its recurring jobs. `jobs` keeps those in step with the
components, and `settings` the inputs of its questions.
"""

__all__ = [
    "cells",
    "edits",
    "entry",
    "gaps",
    "job_rows",
    "jobs",
    "modes",
    "outline",
    "settings",
    "standby",
    "starting_points",
    "undo",
]
