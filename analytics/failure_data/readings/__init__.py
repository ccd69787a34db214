"""A spreadsheet of failure data into the scenarios that it can answer.

>>> from analytics.files.spreadsheets import read_table
>>> table = read_table(b"Hours,Status\\n120,failed\\n300,running\\nsoon,failed", "pumps.csv")
>>> reading = derive(table, recognise(table, Choices()))
>>> reading.scenarios("")["lives"]["records"]
[{'time': 120.0}, {'time': 300.0, 'failed': False}]
>>> reading.left_out
{4: "Hours: 'soon' is not a number"}

`recognise` says what each column and each word seems to mean, for the user to check or complete
with `Choices`. `derive` refuses while anything that it needs is unknown.
"""

from analytics.failure_data.readings.deriving import derive
from analytics.failure_data.readings.reading import Reading
from analytics.failure_data.readings.recognising import Choices, Key, Unrecognised, recognise
from analytics.failure_data.readings.vocabulary import COLUMN_NAMES, EVENTS, LAYOUTS, ROLES, Event

__all__ = [
    "COLUMN_NAMES",
    "EVENTS",
    "LAYOUTS",
    "ROLES",
    "Choices",
    "Event",
    "Key",
    "Reading",
    "Unrecognised",
    "derive",
    "recognise",
]
