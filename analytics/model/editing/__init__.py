"""Edit a system as plain data, which may be half finished. Nothing here changes its arguments.

`outline` reads the diagram, `edits`, `networks` and `standby` change it, and `gaps` says what it
lacks. `cells` holds components as table rows, and `entry` the ways to give a time.
"""
