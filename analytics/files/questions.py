"""A file that can be read in two ways is never guessed at: the reader asks.

>>> options = {"day-first": "3 April 2024", "month-first": "4 March 2024"}
>>> question = Question("dates", "which date is '03/04/2024'?", options, "log.csv")
>>> question.topic, list(question.options)
('dates', ['day-first', 'month-first'])
"""

from collections.abc import Mapping

from analytics.errors import ScenarioError

Answers = Mapping[str, str]
"""The option chosen for each topic."""


class Question(ScenarioError):
    """Read the file again with one of `options` (answer: label) as the answer to `topic`."""

    def __init__(self, topic: str, reason: str, options: Mapping[str, str], source: str) -> None:
        super().__init__(reason, source)
        self.topic = topic
        self.options = dict(options)
