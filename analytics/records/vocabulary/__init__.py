"""What words mean. The words are data: a file for each language, and one for each vendor.

`lexicon` finds the files' concepts in a text. Over those concepts, `headings` tells what a column
is for, `meanings` what its cells say, and `units` what its figures are in. `vendors` adds the field
names and codes of maintenance systems.
"""

from analytics.records.vocabulary.lexicon import plain_words
from analytics.records.vocabulary.meanings import EVENTS, STATES, Event, event_word
from analytics.records.vocabulary.units import CALENDAR_UNITS

__all__ = ["CALENDAR_UNITS", "EVENTS", "STATES", "Event", "event_word", "plain_words"]
