"""Any scenario's inputs in words, from what its model says about each field.

Inputs keep all their digits, unlike answers: 82.01% and 82.02% must not look alike.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from analytics.errors import FieldPath
from analytics.fields import Input, Model, input_at, inputs_of
from analytics.scenario import Scenario, compact_json
from analytics.units import Kind, Units

NOT_INPUTS = ("name", "format")
_MAX_TEXT = 2_000


class Setting(NamedTuple):
    path: FieldPath
    title: str
    kind: Kind
    value: Any


class Records(NamedTuple):
    """A list or a map of like entries, such as components. `columns` holds each field's path."""

    title: str
    columns: list[Setting]
    entries: Mapping[str, Model] | list[Model]

    def rows(self) -> Iterator[list[Any]]:
        """Each entry's name or position, then its fields."""
        entries = self.entries
        for key, entry in (
            entries.items() if isinstance(entries, Mapping) else enumerate(entries, 1)
        ):
            yield [key, *(getattr(entry, str(column.path[-1])) for column in self.columns)]


def title_at(scenario: Scenario, data: Mapping[str, Any], path: FieldPath) -> tuple[str, Kind]:
    """What to call the input at `path` in `data`, which is the scenario's plain data."""
    words = []
    about: Input | None = None
    for depth, step in enumerate(path, 1):
        outer, about = about, input_at(type(scenario), path[:depth], data)
        if about is outer:  # an entry of a list or a map, not a field
            words.append(str(step + 1) if isinstance(step, int) else step)
        elif step != "system" or len(path) == 1:
            words.append("Distribution" if step == "dist" else about.title)
    return " › ".join(words), about.kind if about else Kind.NUMBER


def every_input(scenario: Scenario) -> tuple[list[Setting], list[Records]]:
    """The single inputs that have a value, and the collections that read best as tables."""
    settings: list[Setting] = []
    tables: list[Records] = []

    def visit(model: Model, within: FieldPath) -> None:
        for name, about in inputs_of(type(model)).items():
            path, value = (*within, name), getattr(model, name)
            if value in (None, "", {}, []) or (not within and name in NOT_INPUTS):
                continue
            members = value.values() if isinstance(value, dict) else value
            first = next(iter(members)) if isinstance(value, dict | list) else None
            if isinstance(first, Model) and not hasattr(first, "dist"):
                fields = inputs_of(type(first)).items()
                columns = [Setting((*path, n), f.title, f.kind, None) for n, f in fields]
                tables.append(Records(about.title, columns, value))
            elif isinstance(value, Model) and not hasattr(value, "dist"):
                visit(value, path)
            else:
                settings.append(Setting(path, about.title, about.kind, value))

    visit(scenario, ())
    return settings, tables


def unit_of(kind: Kind, units: Units) -> str:
    return units.label("", kind).strip().removeprefix("(").removesuffix(")")


def written(value: Any, kind: Kind, units: Units) -> str:
    """An input's value with its unit. A very long one is cut short with an ellipsis."""
    text = _written(value, kind, units)
    return text if len(text) <= _MAX_TEXT else f"{text[:_MAX_TEXT]} …"


def _written(value: Any, kind: Kind, units: Units) -> str:
    if value is None or value == "":
        return "not given"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if isinstance(value, int | float):
        return _amount(value, kind, units)
    if isinstance(value, Model):
        parts = [
            f"{about.title.lower()} {_written(getattr(value, name), about.kind, units)}"
            for name, about in inputs_of(type(value)).items()
            if name != "dist" and getattr(value, name) is not None
        ]
        return f"{getattr(value, 'dist', '').capitalize()}: {', '.join(parts)}".removeprefix(": ")
    if isinstance(value, list):
        return "; ".join(_part(v, kind, units) for v in value[:_MAX_TEXT]) or "none"
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_part(v, kind, units)}" for key, v in value.items()) or "none"
    return compact_json(value)


def _part(value: Any, kind: Kind, units: Units) -> str:
    text = _written(value, kind, units)
    return f"({text})" if isinstance(value, list | Mapping) else text


def _amount(value: float, kind: Kind, units: Units) -> str:
    if kind is Kind.SHARE:
        return f"{100 * value:.13g}%"
    digits = f"{value:,}" if isinstance(value, int) else f"{value:,.13g}"
    if kind in (Kind.MONEY, Kind.MONEY_RATE) and not units.currency[-1:].isalpha():
        digits, units = units.currency + digits, Units(units.time_unit)
    unit = units.singular if kind is Kind.TIME and value == 1 else unit_of(kind, units)
    return f"{digits} {unit}".strip()
