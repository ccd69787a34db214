"""Components as a spreadsheet, both ways.

`vocabulary` lists what a column may hold, `headings` finds the columns and `conversions` their
units. `sheet` reads and writes the rows, `groups` their quantities, `modes` an asset's
several rows, and `exact` what no row can say. `loaded` lays them over a system, and `plant` makes
one of them.
"""

from analytics.records.sheets.headings import is_sheet
from analytics.records.sheets.loaded import Loaded
from analytics.records.sheets.plant import arrangement
from analytics.records.sheets.sheet import read_components, sheet_of
from analytics.records.sheets.unit_cells import fits_a_workbook

__all__ = ["Loaded", "arrangement", "fits_a_workbook", "is_sheet", "read_components", "sheet_of"]
