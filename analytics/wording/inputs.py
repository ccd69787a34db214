"""Any scenario's inputs in words, from what its model says about each field.

Inputs keep all their digits, unlike answers: 82.01% and 82.02% must not look alike.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from analytics.distributions import FAMILIES
from analytics.errors import FieldPath
from analytics.fields import Input, Model, inputs_of
from analytics.model.blocks import STANDBY_SETTINGS
from analytics.scenario import Scenario
from analytics.units import Kind, Units
from analytics.units.typed import as_typed, is_exact
from analytics.wording.standby import StandbySetting, standby_settings

NOT_INPUTS = ("name", "format")
_MAX_TEXT = 2_000
_TOO_LONG = "too long to show; see the scenario file"


class Setting(NamedTuple):
    path: FieldPath
    title: str
    kind: Kind
    value: Any


class Entries(NamedTuple):
    """A list or a map of like entries, such as components."""

    title: str
    fields: dict[str, Input]
    members: Mapping[str, Model] | list[Model]

    def rows(self) -> Iterator[list[tuple[Any, Kind]]]:
        """Each entry's name or position, then its fields, each with what it measures."""
        members = self.members
        pairs = members.items() if isinstance(members, Mapping) else enumerate(members, 1)
        for key, entry in pairs:
            yield [(key, Kind.TEXT), *((getattr(entry, n), f.kind) for n, f in self.fields.items())]


def title_at(scenario: Scenario, path: FieldPath) -> tuple[str, Kind]:
    """What to call the input that the scenario has at `path`, and what it measures."""
    if path[-1] in STANDBY_SETTINGS and (setting := standby_settings(scenario).get(path)):
        return _standby_title(setting)
    node: Any = scenario
    words, kind = [], Kind.NUMBER
    for step in path:
        if isinstance(node, Model) and isinstance(step, str):
            about = inputs_of(type(node))[step]
            node, kind = getattr(node, step, None), about.kind
            if _is_columnar(node):  # a blank entry describes them all
                node = about.models[0].model_construct()
            if step != "system" or len(path) == 1:
                words.append("Distribution" if step == "dist" else about.title)
        else:
            node = node if isinstance(node, Model) else node[step]
            words.append(str(step + 1) if isinstance(step, int) else step)
    return " › ".join(words), kind


def every_input(scenario: Scenario) -> tuple[list[Setting], list[Entries]]:
    """The single inputs that have a value, and the collections that read best as tables."""
    settings: list[Setting] = []
    tables: list[Entries] = []

    def visit(model: Model, within: FieldPath) -> None:
        for name, about in inputs_of(type(model)).items():
            if type(model).model_fields[name].exclude:
                continue
            path, value = (*within, name), getattr(model, name)
            if _is_columnar(value):
                rows, entry = model.model_dump(include={name})[name], about.models[0]
                is_packed = not isinstance(rows, list)
                value = _TOO_LONG if is_packed else [entry.model_construct(**row) for row in rows]
            if value in (None, "", {}, []) or (not within and name in NOT_INPUTS):
                continue
            members = value.values() if isinstance(value, dict) else value
            first = next(iter(members)) if isinstance(value, dict | list) else None
            if isinstance(first, Model) and not hasattr(first, "dist"):
                tables.extend(_split(Entries(about.title, inputs_of(type(first)), value)))
            elif isinstance(value, Model) and not hasattr(value, "dist"):
                visit(value, path)
            else:
                settings.append(Setting(path, *title_at(scenario, path), value))

    visit(scenario, ())
    for path, setting in standby_settings(scenario).items():
        settings.append(Setting(path, *_standby_title(setting), setting.value))
    return settings, tables


def _standby_title(setting: StandbySetting) -> tuple[str, Kind]:
    return f"{setting.group} › {setting.about.title}", setting.about.kind


def _split(table: Entries) -> list[Entries]:
    """Optional figures of named entries get a table of their own, with only what is in use."""
    title, fields, members = table
    if not isinstance(members, Mapping):
        return [table]
    optional = [n for n, f in fields.items() if f.nullable and (f.scalar or f.is_collection)]
    used = {key: [n for n in optional if getattr(m, n) is not None] for key, m in members.items()}
    columns = {name for names in used.values() for name in names}
    main = Entries(title, {n: about for n, about in fields.items() if n not in optional}, members)
    more = Entries(
        f"More on {title.lower()}",
        {name: fields[name] for name in optional if name in columns},
        {key: member for key, member in members.items() if used[key]},
    )
    return [main, more] if columns else [main]


def _is_columnar(value: object) -> bool:
    """A field may hold its entries in a faster form than a list of models."""
    return not isinstance(value, Model | dict | list | str | int | float | None)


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
        return value if len(value) <= _MAX_TEXT else _TOO_LONG
    if isinstance(value, int | float):
        return _amount(value, kind, units)
    if kind is Kind.TIME and isinstance(value, Mapping) and value.get("dist") in FAMILIES:
        value = FAMILIES[value["dist"]].model_validate(value)
    if isinstance(value, Model):
        parts = [
            f"{about.title.lower()} {_written(getattr(value, name), about.kind, units)}"
            for name, about in inputs_of(type(value)).items()
            if name != "dist" and getattr(value, name) is not None
        ]
        return f"{getattr(value, 'dist', '').capitalize()}: {', '.join(parts)}".removeprefix(": ")
    if isinstance(value, list):
        return "; ".join(_part(v, kind, units) for v in value[:_MAX_TEXT]) or "none"
    return "; ".join(f"{key}: {_part(v, kind, units)}" for key, v in value.items()) or "none"


def _part(value: Any, kind: Kind, units: Units) -> str:
    text = _written(value, kind, units)
    return f"({text})" if isinstance(value, list | Mapping) else text


def _amount(value: float, kind: Kind, units: Units) -> str:
    """As people say it, and as it is held too if that has more digits."""
    held = _as_held(value, kind, units)
    if not units.converts or kind not in (Kind.TIME, Kind.RATE):
        return held
    typed = as_typed(value, kind, units)
    if typed.period == units.period and "once" not in typed.text:
        return held
    return typed.text if is_exact(typed, kind, units) else f"{typed.text} ({held})"


def _as_held(value: float, kind: Kind, units: Units) -> str:
    if kind is Kind.SHARE:
        return f"{100 * value:.13g}%"
    digits = f"{value:,}" if isinstance(value, int) else f"{value:,.13g}"
    if kind in (Kind.MONEY, Kind.MONEY_RATE) and not units.currency[-1:].isalpha():
        digits, units = units.currency + digits, Units(units.time_unit)
    unit = units.singular if kind is Kind.TIME and value == 1 else unit_of(kind, units)
    return f"{digits} {unit}".strip()
