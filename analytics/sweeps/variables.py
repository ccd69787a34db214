"""The inputs that a sweep can vary, found by walking a scenario's models.

A path is as for `--set`, with two additions: `*` stands for every member of a list or a map, and
any distribution has a `mean`, which stretches it in time and keeps its shape. An input that is
either a time or a distribution, as a lead time is, stands for its mean.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from analytics.distributions import Continuous, Exponential
from analytics.errors import FieldPath, ScenarioError, suggestion
from analytics.fields import Input, Model, inputs_of
from analytics.model.blocks import STANDBY_SETTINGS
from analytics.model.component import Component
from analytics.model.editing.entry import ONLY_WITH
from analytics.paths import parse_path, value_at
from analytics.scenario import Scenario
from analytics.units import Measure
from analytics.wording.standby import standby_settings

EVERY = "*"

_MEAN = inputs_of(Exponential)["mean"]
_MAX_LISTED_MEMBERS = 100
_WALKABLE = (Model, list, Mapping, int, float, str)
_NOT_QUANTITIES = (
    "format",
    "seed",
    "evidence",
    "serviced_every",
    "relative_rates",
    "relative_use",
    "meter",
    "cost_gap",
)
_SETTINGS = ("runs", "horizon", "elements", "confidence")


@dataclass(frozen=True)
class Variable:
    """An input, or the same input of every member. `held` is what the scenario has there."""

    steps: FieldPath
    titles: tuple[str, ...]
    about: Input
    held: list[Any]
    of_distribution: bool = False

    @property
    def path(self) -> str:
        return ".".join(map(str, self.steps))

    @property
    def title(self) -> str:
        return " › ".join(self.titles)

    @property
    def measure(self) -> Measure:
        return Measure(self.title, self.about.kind, help=self.about.help, absent="not set")

    @property
    def is_group(self) -> bool:
        return EVERY in self.steps

    @property
    def is_mean(self) -> bool:
        return self.of_distribution and self.steps[-1] == "mean"

    @property
    def may_be_distribution(self) -> bool:
        return self.about.scalar is float and bool(self.about.models)

    @property
    def is_layout(self) -> bool:
        """How many of a standby group run or are needed: a design, and no estimate."""
        return self.steps[-1] in ("running", "k") and self.steps[1:2] != ("components",)

    @property
    def is_setting(self) -> bool:
        """It says how to compute the answer, and nothing about the equipment."""
        return len(self.steps) == 1 and self.steps[0] in _SETTINGS

    @property
    def is_target(self) -> bool:
        return self.steps == ("min_availability",)

    @property
    def is_whole(self) -> bool:
        if self.about.scalar:
            return self.about.scalar is int
        return bool(self.held) and all(isinstance(value, int) for value in self.held)

    @property
    def value(self) -> float | None:
        """The one number that the scenario has here, if it has just one."""
        is_single = self.held and not self.is_group and is_number(self.held[0])
        return self.held[0] if is_single else None


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def variables_of(scenario: Scenario) -> list[Variable]:
    """Every numeric input, set or optional. Long lists and maps appear only as groups."""
    return [*_numbers_under(_root(scenario)), *_standby_variables(scenario).values()]


def variable_at(scenario: Scenario, path: str) -> Variable:
    variable, data = _root(scenario), scenario.to_dict()
    steps = _parse(path, data)
    if steps[-1] in STANDBY_SETTINGS and (found := _standby_variables(scenario).get(steps)):
        return found
    for step in steps:
        variable = _child(variable, step)
        if variable.held and not isinstance(variable.held[0], _WALKABLE):
            # Held in a form of its own, as failure records are: go on through its plain data.
            variable = replace(variable, held=[value_at(data, variable.steps)])
    if variable.is_group and not variable.held:
        raise ScenarioError("is not set for any member", *variable.steps)
    if variable.may_be_distribution:
        return _as_means(variable)
    if any(isinstance(value, Model | list) for value in variable.held):
        inner = (child.path for child in _numbers_under(variable))
        hint = suggestion("", inner)
        raise ScenarioError(f"holds several inputs; {hint}", *variable.steps)
    return variable


def _root(scenario: Scenario) -> Variable:
    return Variable((), (), inputs_of(Scenario)["analysis"], [scenario])


def _standby_variables(scenario: Scenario) -> dict[FieldPath, Variable]:
    return {
        steps: Variable(steps, (group, about.title), about, [value])
        for steps, (group, about, value) in standby_settings(scenario).items()
    }


def _as_means(variable: Variable) -> Variable:
    return replace(variable, held=[v if is_number(v) else mean_of(v) for v in variable.held])


def _models_of(variable: Variable) -> Variable:
    """Without the members that hold a plain time where others hold a distribution."""
    return replace(variable, held=[value for value in variable.held if isinstance(value, Model)])


def _parse(text: str, data: Any) -> FieldPath:
    parts = re.split(r"\.\*(?:\.|$)", text.strip(), maxsplit=1)
    head = parse_path(parts[0], data)
    if len(parts) == 1:
        return head
    members = _members(value_at(data, head))
    if not members:
        raise ScenarioError("has no members for * to stand for", *head)
    return (*head, EVERY, *(_parse(parts[1], next(iter(members.values()))) if parts[1] else ()))


def _numbers_under(parent: Variable) -> Iterator[Variable]:
    for step in _steps_from(parent):
        child = _child(parent, step)
        if not child.held:
            is_optional_number = child.about.scalar in (int, float)
            is_idle = step in ONLY_WITH and not _child(parent, ONLY_WITH[str(step)]).held
            owner = parent.held[0]
            is_idle |= isinstance(owner, Component) and owner.rules_out(str(step))
            if is_optional_number and not (child.is_group or child.of_distribution or is_idle):
                yield child
        elif child.may_be_distribution:
            yield _as_means(child)
            if (spread := _models_of(child)).held:
                yield from (inner for inner in _numbers_under(spread) if not inner.is_mean)
        elif is_number(child.held[0]):
            yield child
        elif isinstance(child.held[0], Model | list | Mapping):
            yield from _numbers_under(child)


def _steps_from(parent: Variable) -> list[str | int]:
    first = parent.held[0]
    if isinstance(first, Model):
        models = dict.fromkeys(map(type, parent.held))
        names = ["mean"] * isinstance(first, Continuous) + [n for m in models for n in inputs_of(m)]
        return [name for name in dict.fromkeys(names) if name not in _NOT_QUANTITIES]
    members = _members(first)
    # Free-form data, such as a block diagram, has no titles to offer.
    if not all(v is None or isinstance(v, int | float | Model) for v in members.values()):
        return []
    if parent.is_group or len(members) > _MAX_LISTED_MEMBERS:
        return [EVERY]
    return [*[EVERY] * (len(members) > 1), *(key for key in members if key != EVERY)]


def _child(parent: Variable, step: str | int) -> Variable:
    steps = (*parent.steps, step)
    if parent.may_be_distribution and (spread := _models_of(parent)).held:
        parent = spread
    if parent.held and isinstance(parent.held[0], Model):
        return _field(parent, str(step))
    if not parent.held and not parent.about.models and parent.about.scalar is None:
        raise ScenarioError("is not in this scenario", *parent.steps)
    if parent.held and not isinstance(parent.held[0], list | Mapping):
        raise ScenarioError("is a single value, with no inputs inside it", *parent.steps)
    *outer, title = parent.titles
    if step == EVERY:
        held = [member for node in parent.held for member in _members(node).values()]
        titles = (*outer, f"{title} (all)")
    else:
        held = [value_at(node, (step,)) for node in parent.held]
        titles = (
            (*outer, f"{title} #{step + 1}") if isinstance(step, int) else (*outer, title, step)
        )
    held = [value for value in held if value is not None]
    if held and isinstance(held[0], Model) and isinstance(step, str):
        titles = (f"All {title.lower()}" if step == EVERY else step,)  # a name says enough
    elif isinstance(step, int) and len(held) == 1 and (name := getattr(held[0], "name", "")):
        titles = (f"{name} (#{step + 1})",)
    return replace(parent, steps=steps, titles=titles, held=held)


def _field(parent: Variable, name: str) -> Variable:
    known: dict[str, Input] = {}
    for model in dict.fromkeys(map(type, parent.held)):
        known = inputs_of(model) | known
    of_distribution = isinstance(parent.held[0], Continuous)
    if of_distribution:
        known["mean"] = _MEAN
    if name not in known:
        raise ScenarioError(f"is not a known key; {suggestion(name, known)}", *parent.steps, name)
    if of_distribution and name == "mean":
        held = [mean_of(distribution) for distribution in parent.held]
    else:
        held = [value for node in parent.held if (value := vars(node).get(name)) is not None]
    titles = (*parent.titles, known[name].title)
    return Variable((*parent.steps, name), titles, known[name], held, of_distribution)


def mean_of(distribution: Continuous) -> float:
    """The `mean` as typed, if it was: that of a truncated normal is not quite its true mean."""
    return vars(distribution).get("mean") or distribution.mean_time


def _members(node: object) -> Mapping[Any, Any]:
    if isinstance(node, list):
        return dict(enumerate(node))
    return node if isinstance(node, Mapping) else {}
