"""A spreadsheet of failure data into the scenarios that it can answer.

>>> from analytics.records.tables import Question, read_table
>>> reading = read_records(read_table(b"Hours,Status\\n120,failed\\n300,running", "pumps.csv"))
>>> reading.scenarios("")["lives"]["records"]
[{'time': 120.0}, {'time': 300.0, 'failed': False}]

A wrong reading is worse than a question. `casting` gives columns their roles on the `evidence` of
their names and values, `proposals` names the plausible `layouts`, `weighing` reads the table in
each, and `unused_columns` and `odd_outcomes` look for signs that the one left is wrong. Any doubt
is a `Question`, which the table's answers settle.

>>> try:
...     read_records(read_table(b"Size,Status\\n4,failed\\n8,running", "disks.csv"))
... except Question as question:
...     question.topic, list(question.options)
('time', ['Size'])

The topics are the `ROLES`, `layout`, `word:WORD`, `column:COLUMN`, `time-unit`, `repair-unit`,
`until`, `keep-duplicates` and `bad-rows`.
"""

from analytics.records.readings.exports import Export, Word, read_orders
from analytics.records.readings.key import LAYOUTS, ROLES, Key
from analytics.records.readings.reading import Reading
from analytics.records.readings.telling import accounts, first_rows
from analytics.records.readings.weighing import read_records, recognise, settled_key
from analytics.records.vocabulary.headings import COLUMN_NAMES
from analytics.records.vocabulary.meanings import EVENTS, Event

__all__ = [
    "COLUMN_NAMES",
    "EVENTS",
    "LAYOUTS",
    "ROLES",
    "Event",
    "Export",
    "Key",
    "Reading",
    "Word",
    "accounts",
    "first_rows",
    "read_orders",
    "read_records",
    "recognise",
    "settled_key",
]
