"""A file that can be read in two ways is never guessed at: the reader asks.

>>> options = {"day-first": "3 April 2024", "month-first": "4 March 2024"}
>>> question = Question("dates", "which date is '03/04/2024'?", options, "log.csv")
>>> question.topic, list(question.options)
('dates', ['day-first', 'month-first'])

A topic is the name of the command's option that settles it. One that may be asked about several
things names its subject after a colon, as "unit:MTBF" does for `--unit MTBF=hour`.
"""

from collections.abc import Mapping

from analytics.errors import ScenarioError

Answers = Mapping[str, str]
"""The option chosen for each topic."""


class Question(ScenarioError):
    """Read the file again with one of `options` (answer: label) as the answer to `topic`.

    With `subjects` (subject: label), the topic is asked about each, with the same options. With no
    options, the answer is typed. An answer to `otherwise` would settle the doubt as well.
    """

    def __init__(
        self,
        topic: str,
        reason: str,
        options: Mapping[str, str],
        source: str,
        subjects: Mapping[str, str] | None = None,
        *,
        otherwise: "Question | None" = None,
    ) -> None:
        super().__init__(reason, source)
        self.topic = topic
        self.options = dict(options)
        self.subjects = dict(subjects or {})
        self.otherwise = otherwise

    def about(self, reason: str) -> "Question":
        """The same question, put another way."""
        source, otherwise = str(self.path[0]), self.otherwise
        return Question(
            self.topic, reason, self.options, source, self.subjects, otherwise=otherwise
        )


def answers_about(option: str, answers: Answers) -> dict[str, str]:
    """The answers to one kind of topic, by subject."""
    prefix = f"{option}:"
    return {t.removeprefix(prefix): answer for t, answer in answers.items() if t.startswith(prefix)}
