"""Dotted paths into a scenario's plain data.

>>> data = {"components": [{"rate": 1}]}
>>> with_value(data, parse_path("components.0.rate", data), 2)
{'components': [{'rate': 2}]}
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from analytics.errors import FieldPath, ScenarioError, suggestion


def parse_path(text: str, data: Any) -> FieldPath:
    """Split a path against `data`, because a component's name may itself hold dots."""
    path: list[str | int] = []
    rest = text.strip()
    while rest:
        step, rest = _next_step(rest, data, tuple(path))
        path.append(step)
        data = value_at(data, (step,))
    if not path:
        raise ScenarioError("must name an input, such as min_availability", "path")
    return tuple(path)


def value_at(data: Any, path: FieldPath) -> Any:
    """The value at `path`, or None if there is none."""
    for step in path:
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            return None
    return data


def with_value(data: Any, path: FieldPath, value: Any) -> Any:
    """A copy of `data` with `value` at `path`. None removes a key. Other branches are shared."""
    if not path:
        return value
    step = path[0]
    child = with_value(value_at(data, (step,)), path[1:], value)
    if isinstance(data, list) and isinstance(step, int):
        return [*data[:step], child, *data[step + 1 :]]
    changed = {**(data if isinstance(data, Mapping) else {}), step: child}
    if child is None:
        del changed[step]
    return changed


def with_values(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Apply changes given by dotted path, in order."""
    changed = dict(data)
    for text, value in changes.items():
        changed = with_value(changed, parse_path(text, changed), value)
    return changed


def leaves(data: Any) -> Iterator[tuple[FieldPath, Any]]:
    """Every scalar in `data` with its path, in order."""
    pending: list[tuple[FieldPath, Any]] = [((), data)]
    while pending:
        path, value = pending.pop()
        if isinstance(value, Mapping | list):
            steps = value if isinstance(value, Mapping) else range(len(value))
            pending.extend(((*path, step), value[step]) for step in reversed(list(steps)))
        else:
            yield path, value


def _next_step(rest: str, data: Any, path: FieldPath) -> tuple[str | int, str]:
    if isinstance(data, list):
        index = re.match(r"\[?(\d{1,9})\]?(?:\.|$|(?=\[))", rest)
        if not index or int(index[1]) >= len(data):
            raise ScenarioError(f"is a list; give a position from 0 to {len(data) - 1}", *path)
        return int(index[1]), rest[index.end() :]
    keys = list(data) if isinstance(data, Mapping) else []
    matches = [key for key in keys if rest == key or rest.startswith((f"{key}.", f"{key}["))]
    step = max(matches, key=len, default=rest.partition(".")[0])
    if not matches and step != rest and keys and all(isinstance(data[k], Mapping) for k in keys):
        raise ScenarioError(f"is not in this scenario; {suggestion(step, keys)}", *path, step)
    return step, rest[len(step) :].removeprefix(".")
