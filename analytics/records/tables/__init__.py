"""Delimited text, workbooks and web pages, as people save them, into a clean table.

>>> content = "Parts list\\n\\nName;MTBF (h)\\nPump;1.250,5\\n\\nValve;\\n".encode("cp1252")
>>> table = read_table(content, "parts.csv")
>>> table.header, table.lines
(['Name', 'MTBF (h)'], [4, 6])
>>> table.texts(0), table.numbers(1).tolist()
(['Pump', 'Valve'], [1250.5, nan])

Columns are known by position. `find` gives the first whose name is one of yours, whatever its
case, accents, punctuation or bracketed unit. `refusal` names a cell by its line and column.

>>> table.find("mean life", "mtbf"), table.find("cost")
(1, None)
>>> print(table.refusal(1, 1, "is required"))
parts.csv: line 6, column 'MTBF (h)': is required

What can be read in two ways raises a `Question`, from `read_table` or on reading a column. Read
again with the answer. On a page, `dashboard.inputs.upload` does the asking.

>>> content = b"name;cost\\nPump;1,234"
>>> try:
...     read_table(content, "parts.csv").numbers(1)
... except Question as question:
...     question.topic, list(question.options)
('decimal', ['point', 'comma'])
>>> read_table(content, "parts.csv", {"decimal": "point"}).numbers(1).tolist()
[1234.0]

The topics are `encoding`, `sheet`, `delimiter`, `decimal` and `dates`. Whatever was skipped or
inferred on the way, such as a row of totals, is told in `table.notes`.
"""

from analytics.files.decoding import MAX_TABLE_BYTES
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import Cell, as_text, is_missing
from analytics.records.tables.dates import is_value
from analytics.records.tables.finding import EXTENSIONS, read_table, read_tables
from analytics.records.tables.grids import MAX_ROWS
from analytics.records.tables.table import Table
from analytics.records.tables.writing import Money, Share, Sheet, as_csv, as_excel
from analytics.records.vocabulary import plain_words

__all__ = [
    "EXTENSIONS",
    "MAX_ROWS",
    "MAX_TABLE_BYTES",
    "Answers",
    "Cell",
    "Money",
    "Question",
    "Share",
    "Sheet",
    "Table",
    "as_csv",
    "as_excel",
    "as_text",
    "is_missing",
    "is_value",
    "plain_words",
    "read_table",
    "read_tables",
]
