"""The reference page, read from the models so that it cannot drift from them."""

import json
from collections.abc import Iterable, Sequence

from analytics.catalogue import ANALYSES, scenario_class
from analytics.fields import LARGEST, SMALLEST, Input, Model, inputs_of
from analytics.scenario import Scenario
from analytics.units import Kind

_INTRODUCTION = f"""# Inputs and metrics

Regenerate this page with `overhaul reference`. [Scenarios](scenarios.md) explains the format.
Where no upper limit is shown it is {LARGEST:g}, and "above 0" means at least {SMALLEST:g}.
"""
_SIGNS = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}


def reference_page() -> str:
    sections = [_INTRODUCTION, "## Every scenario\n", _inputs(Scenario)]
    parts: dict[type[Model], None] = {}
    for analysis in ANALYSES:
        model = scenario_class(analysis)
        metrics = (
            (f"`{name}`", _unit(m.kind), f"{m.title}. {m.help}".strip())
            for name, m in model.metrics.items()
        )
        sections += [f"## `{analysis}`\n\n{model.question}\n", _inputs(model, inputs_of(Scenario))]
        sections.append(markdown_table(["Metric", "Unit", "Meaning"], metrics))
        _collect(model, parts)
    sections.append("## Parts of a scenario\n")
    for part in parts:
        sections += [f"### {part.__name__}\n", _inputs(part)]
    return "\n".join(sections).rstrip()


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def _inputs(model: type[Model], inherited: Iterable[str] = ()) -> str:
    rows = (
        (f"`{name}`", _values(field), _default(field), f"{field.title}. {field.help}".strip())
        for name, field in inputs_of(model).items()
        if name not in inherited
    )
    return markdown_table(["Input", "Values", "Default", "Meaning"], rows)


def _values(field: Input) -> str:
    if field.choices:
        return ", ".join(f"`{choice}`" for choice in field.choices)
    words = [f"[{model.__name__}](#{model.__name__.lower()})" for model in field.models]
    if not words:
        types = {bool: "true or false", str: "text", int: "whole number"}
        words = [types.get(field.scalar or float) or _unit(field.kind)] * bool(field.scalar)
    for bound, value in field.bounds.items():
        if bound == "max_length":
            words.append(f"at most {value:,} {'characters' if field.scalar is str else 'entries'}")
        elif value != LARGEST:
            words.append("above 0" if value == SMALLEST else f"{_SIGNS[bound]} {value:,.16g}")
    return ", ".join(words)


def _unit(kind: Kind) -> str:
    return {Kind.SHARE: "fraction", Kind.FLAG: "true or false"}.get(kind, kind.value)


def _default(field: Input) -> str:
    if field.required:
        return "required"
    return "none" if field.default is None else f"`{json.dumps(field.default)}`"


def _collect(model: type[Model], parts: dict[type[Model], None]) -> None:
    for field in inputs_of(model).values():
        for part in field.models:
            if part not in parts:
                parts[part] = None
                _collect(part, parts)
