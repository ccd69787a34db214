"""The tab on which users draw their own system.

`tab` lays it out, `workbench` holds the selection and the history, `tools` changes the diagram,
`standby` a standby group, `inspector` a component's figures, and `starts` begins again from an
example or a file.
"""
