"""Refusals that name the field and the cause.

>>> str(ScenarioError("must be at least 1", "system", "structure", "k"))
'system.structure.k: must be at least 1'
"""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice
from reprlib import Repr
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

FieldPath = tuple[str | int, ...]

quoted = Repr()
quoted.maxstring, quoted.maxlevel = 60, 2

_CAUSES = {
    "missing": "is required",
    "finite_number": "must be a finite number",
    "greater_than": "must be above {gt:,.12g}",
    "greater_than_equal": "must be at least {ge:,.12g}",
    "less_than": "must be below {lt:,.12g}",
    "less_than_equal": "must be at most {le:,.12g}",
    "literal_error": "must be {expected}",
    "too_short": "needs at least {min_length:,} entries",
    "too_long": "may have at most {max_length:,} entries",
    "string_too_short": "must not be empty",
    "string_too_long": "may have at most {max_length:,} characters",
    "string_type": "must be text",
    "string_unicode": "must be valid text",
    **dict.fromkeys(["float_type", "float_parsing"], "must be a number"),
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], "must be a whole number"),
    **dict.fromkeys(["bool_type", "bool_parsing"], "must be true or false"),
    **dict.fromkeys(["tuple_type", "list_type"], "must be a list"),
    **dict.fromkeys(["dict_type", "model_type", "model_attributes_type"], "must be an object"),
}


class ScenarioError(ValueError):
    """Input that Overhaul refuses. `field` is the dotted path at fault and `reason` the cause."""

    def __init__(self, reason: str, *path: str | int) -> None:
        super().__init__(reason, *path)
        self.reason = reason
        self.path: FieldPath = path

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickle without `__init__`, to which a subclass may give other arguments."""
        return type(self).__new__, (type(self), *self.args), vars(self)

    @property
    def field(self) -> str:
        parts = [str(part)[:80] for part in self.path]
        return ".".join(parts if len(parts) <= 12 else [*parts[:6], "…", *parts[-4:]])

    def __str__(self) -> str:
        message = f"{self.field}: {self.reason}" if self.path else self.reason
        return message.encode(errors="backslashreplace").decode()  # a key may not be valid text


def suggestion(word: object, known: Iterable[str]) -> str:
    """A hint that names the nearest known word, or else the first few."""
    options = {option.casefold(): option for option in islice(known, 2_000)}
    if close := get_close_matches(str(word)[:100].casefold(), options, n=1):
        return f"did you mean {options[close[0]]!r}?"
    listed = ", ".join(islice(options.values(), 16)) + (", …" if len(options) > 16 else "")
    return f"choose from {listed}" if options else "there is none to choose from"


def first_refusal(error: ValidationError, data: object) -> ScenarioError:
    """Restate pydantic's first complaint about `data` in plain words."""
    detail = error.errors(include_url=False)[0]
    path = path_in(data, detail["loc"])
    if detail["type"] == "missing":
        path = (*path, detail["loc"][-1])
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, ScenarioError):
        return ScenarioError(cause.reason, *path, *cause.path)
    if detail["type"].startswith("union_tag"):
        return _unknown_kind(detail, path)
    return ScenarioError(str(cause) if cause else _reason(detail), *path)


def _reason(detail: ErrorDetails) -> str:
    if detail["type"] not in _CAUSES:
        return detail["msg"]
    if detail["input"] is None:
        return "is required"
    context = detail.get("ctx", {})
    reason = _CAUSES[detail["type"]].format(**context)
    if 0 < context.get("ge", 0) < 1e-12 and float(detail["input"]) <= 0:
        reason = "must be above 0"  # the exact bound would only puzzle
    if isinstance(detail["input"], str | int | float):
        reason += f", not {quoted.repr(detail['input'])}"
    return reason.replace("at least 1 entries", "at least one entry")


def _unknown_kind(detail: ErrorDetails, path: FieldPath) -> ScenarioError:
    context = detail["ctx"]
    key = context["discriminator"].strip("'")
    if "tag" not in context:
        return ScenarioError("is required", *path, key)
    hint = suggestion(context["tag"], context["expected_tags"].replace("'", "").split(", "))
    return ScenarioError(f"{quoted.repr(context['tag'])} is not known; {hint}", *path, key)


def path_in(data: Any, location: FieldPath) -> FieldPath:
    """Drop the steps that pydantic adds for the members of a union, which users never typed."""
    path: list[str | int] = []
    for step in location:
        if (isinstance(data, Mapping) and step in data) or (
            isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        ):
            data = data[step]  # type: ignore[index]
            path.append(step)
    return tuple(path)
