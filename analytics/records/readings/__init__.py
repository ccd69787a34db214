"""A spreadsheet of failure data into lives, and an export into the table of orders.

>>> from analytics.records.tables import Question, read_table
>>> reading = read_records(read_table(b"Hours,Status\\n120,failed\\n300,running", "pumps.csv"))
>>> reading.scenarios("")["lives"]["records"]
[{'time': 120.0}, {'time': 300.0, 'failed': False}]

A wrong reading is worse than a question. `casting` and `logs` give columns their `roles` by their
headings and values, `proposals` names the plausible layouts, `weighing` reads the table in each,
and `doubts` looks for signs that the one left is wrong. A dated log becomes `work_orders`, with
their `costs`. Any doubt is a `Question`, which the table's answers settle.

>>> try:
...     read_records(read_table(b"Size,Status\\n4,failed\\n8,running", "disks.csv"))
... except Question as question:
...     question.topic, list(question.options)
('time', ['Size'])

The topics are the roles, `layout`, `cost`, `word:WORD`, `word:COLUMN:WORD`, `column:COLUMN`,
`time-unit`, `repair-unit`, `population`, `until`, `keep-duplicates` and `bad-rows`.
"""

from analytics.records.readings.exports import Export, Word, read_orders, retold, words_of
from analytics.records.readings.key import ALL_ROLES, LAYOUTS, ORDER_ROLES, ROLES, Key
from analytics.records.readings.meters import read_meters
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.telling import accounts, first_rows
from analytics.records.readings.weighing import read_records, read_with, recognise, settled_key
from analytics.records.vocabulary.keywords import THE_REST, Suggestion, suggest_parts, told_parts
from analytics.records.vocabulary.meanings import EVENTS, Event

__all__ = [
    "ALL_ROLES",
    "EVENTS",
    "LAYOUTS",
    "ORDER_ROLES",
    "ROLES",
    "THE_REST",
    "Event",
    "Export",
    "Extract",
    "Key",
    "Reading",
    "Suggestion",
    "Word",
    "accounts",
    "first_rows",
    "read_meters",
    "read_orders",
    "read_records",
    "read_with",
    "recognise",
    "retold",
    "settled_key",
    "suggest_parts",
    "told_parts",
    "words_of",
]
