"""Edit a system as plain data, which may be half finished. Nothing here changes its arguments.

`outline` reads the diagram, `edits`, `networks` and `standby` change it, and `gaps` says what it
lacks. `cells` holds components as table rows, and `entry` the ways to give a time. `settings` keeps
the inputs of its questions in step with it.
"""

__all__ = [
    "cells",
    "edits",
    "entry",
    "gaps",
    "outline",
    "settings",
    "standby",
    "starting_points",
    "undo",
]
