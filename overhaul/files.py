"""What the commands that read spreadsheets share: their options, and how they ask."""

import shlex
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from analytics import ScenarioError
    from analytics.files.questions import Question

_Decimal = StrEnum("_Decimal", ["point", "comma"])
_Delimiter = StrEnum("_Delimiter", ["comma", "semicolon", "tab", "bar", "none"])
_Dates = StrEnum("_Dates", {o: o for o in ("day-first", "month-first", "year-first")})  # type: ignore[misc]


def _spelling(help: str) -> Any:
    return typer.Option(help=help, rich_help_panel="How the file was saved")


Sheet = Annotated[str | None, _spelling("The sheet of a workbook.")]
Encoding = Annotated[str | None, _spelling("A code page, such as cp1251.")]
Delimiter = Annotated[_Delimiter | None, _spelling("What separates the cells.")]
Decimal = Annotated[_Decimal | None, _spelling("The decimal mark in 1,234 or 1.234.")]
Dates = Annotated[_Dates | None, _spelling("The order in 03/04/2024.")]


def given(**values: str | None) -> dict[str, str]:
    """The options that were given, as answers."""
    return {
        name.replace("_", "-"): str(value) for name, value in values.items() if value is not None
    }


def pairs(option: str, form: str, texts: list[str] | None) -> dict[str, str]:
    """The answers in an option that is repeated, each as SUBJECT=ANSWER."""
    from analytics import ScenarioError

    answers = {}
    for text in texts or []:
        subject, equals, answer = text.rpartition("=")
        if not equals:
            raise ScenarioError(f"{text!r} must be {form}", f"--{option}")
        answers[f"{option}:{subject}"] = answer
    return answers


def with_remedy(error: "ScenarioError") -> str:
    """The message, and for a question, a line for each option that would settle it."""
    from analytics.files.questions import Question

    if not isinstance(error, Question):
        return str(error)
    lines, other = _asked(error, str(error)), error.otherwise
    while other:
        lines, other = lines + _asked(other, f"Or {other.reason}"), other.otherwise
    return "\n".join(lines)


def _asked(question: "Question", reason: str) -> list[str]:
    option, _, subject = question.topic.partition(":")
    if question.subjects:
        answer = "MEANING" if question.options else "TEXT"
        flags = {_flag(option, answer, name): label for name, label in question.subjects.items()}
        meanings = ["MEANING is one of:", *_aligned(question.options)] if question.options else []
        return [f"{reason} Add:", *_aligned(flags), *meanings]
    options = question.options or {"NUMBER": ""}
    flags = {_flag(option, answer, subject or None): label for answer, label in options.items()}
    return [f"{reason} Add{' one of' * (len(flags) > 1)}:", *_aligned(flags)]


def _flag(option: str, answer: str, subject: str | None) -> str:
    return f"--{option} {shlex.quote(answer if subject is None else f'{subject}={answer}')}"


def _aligned(labels: dict[str, str]) -> list[str]:
    width = min(40, max(map(len, labels), default=0))
    return [f"  {name:{width}}  {label}".rstrip() for name, label in labels.items()]
