"""The settings of a scenario's standby groups, described as a model's fields are.

A diagram is free-form data, so reports, comparisons and sweeps cannot find them by its model.
"""

from typing import NamedTuple

from analytics.errors import FieldPath
from analytics.fields import Input
from analytics.model.blocks import STANDBY_SETTINGS
from analytics.model.editing.outline import (
    every_block,
    names_within,
    needed_in,
    running_in,
    shape_of,
    size_of,
)
from analytics.scenario import Scenario
from analytics.units import Kind, listed


class StandbySetting(NamedTuple):
    """`value` is the one in force, though the data may leave it out."""

    group: str
    about: Input
    value: float


def standby_settings(scenario: Scenario) -> dict[FieldPath, StandbySetting]:
    system = getattr(scenario, "system", None)
    settings, titles = {}, set[str]()
    for path, block in every_block(vars(system)) if system else ():
        if shape_of(block) != "standby":
            continue
        is_named = len(path) == 2 and path[0] == "subsystems"
        title = str(path[1]) if is_named else f"Standby of {listed(names_within({}, block), 3)}"
        titles.add(title := f"{title} #{len(titles) + 1}" if title in titles else title)
        running = running_in(block)
        for name, value, least, most in (
            ("running", running, block.get("k", 1), size_of(block)),
            ("k", needed_in(block), 1, running),
            ("ageing", float(block.get("ageing", 0)), 0, 1),
            ("start_failure", float(block.get("start_failure", 0)), 0, 1),
        ):
            about = _input(name, {"ge": least, "le": most})
            settings["system", *path, name] = StandbySetting(title, about, value)
    return settings


def _input(name: str, bounds: dict[str, float]) -> Input:
    measure = STANDBY_SETTINGS[name]
    return Input(
        title=measure.title,
        help=measure.help,
        scalar=int if measure.kind is Kind.COUNT else float,
        kind=measure.kind,
        choices=(),
        required=False,
        nullable=False,
        default=None,
        bounds=bounds,
        models=(),
        is_collection=False,
    )
