"""Components as a spreadsheet, both ways.

`vocabulary` lists what a column may hold, `headings` finds the columns and `conversions` their
units. `sheet` reads and writes the rows, `groups` their quantities, and `plant` draws a diagram.
"""
