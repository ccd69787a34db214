"""What a user has said about a plant's files. It is kept with the plant, and can be a file.

>>> told = Told({"group": "prefix"}, {"may.csv": {"word:Z1": "failure", "until": "2026-05-31"}})
>>> Told.read(told.as_file(), "answers.json").about("june.csv")
{'word:Z1': 'failure'}
"""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.fitting.families import FITTED, Family, KnownShape
from analytics.files.decoding import decode
from analytics.files.questions import Answers

_OF_ONE_EXPORT = ("until", "sheet")


class Told(NamedTuple):
    """`answers` are about all the files, and `file_answers` about each, by its name."""

    answers: dict[str, str]
    file_answers: dict[str, dict[str, str]]

    @classmethod
    def of(cls, data: Mapping[str, Any], name: str = "source") -> Self:
        """From the record of an import, or a file of answers."""
        answers, by_file = (data.get(key, {}) for key in cls._fields)
        if not (isinstance(by_file, dict) and all(map(_are_answers, [answers, *by_file.values()]))):
            raise ScenarioError("its answers must each be a topic and a text", name)
        return cls(_lasting(answers), {file: _lasting(own) for file, own in by_file.items()})

    @classmethod
    def read(cls, content: bytes, name: str) -> Self:
        try:
            data = json.loads(decode(content, name))
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict) or not data.keys() & cls._fields:
            raise ScenarioError("is not a file of answers that Overhaul saved", name)
        return cls.of(data, name)

    def as_file(self) -> bytes:
        return f"{json.dumps(self._asdict(), indent=2, ensure_ascii=False)}\n".encode()

    def about(self, name: str) -> dict[str, str]:
        """What was said of a file of this name. A new name has what was said of the others."""
        if name in self.file_answers:
            return self.file_answers[name]
        return {t: answer for own in self.file_answers.values() for t, answer in own.items()}

    def changed(self, answers: Mapping[str, str | None]) -> "Told":
        """An answer of None takes one back."""
        given = {**self.answers, **answers}.items()
        return self._replace(answers={t: answer for t, answer in given if answer is not None})

    def then(self, later: "Told") -> "Told":
        return Told(self.answers | later.answers, self.file_answers | later.file_answers)


def _are_answers(data: object) -> bool:
    return isinstance(data, dict) and all(isinstance(answer, str) for answer in data.values())


def _lasting(answers: Mapping[str, str]) -> dict[str, str]:
    return {topic: answer for topic, answer in answers.items() if topic not in _OF_ONE_EXPORT}


def family_of(answers: Answers) -> Family:
    use = answers.get("use") or "weibull"
    family = next((family for name, family in FITTED.items() if name == use), None)
    if not family:
        raise ScenarioError(f"{quoted.repr(use)} is not known; {suggestion(use, FITTED)}", "--use")
    if not answers.get("shape"):
        return family
    if use != "weibull":
        raise ScenarioError(f"is for a Weibull, but the fit to use is the {use}", "--shape")
    return KnownShape(number_in(answers["shape"], "shape", 0.1, 100))


def number_in(text: str, topic: str, least: float, most: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        reason = f"must be a number from {least:g} to {most:g}, not {quoted.repr(text)}"
        raise ScenarioError(reason, f"--{topic}")
    return value
