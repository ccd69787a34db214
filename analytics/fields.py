"""The base of every input model, and the bounded number types that its fields use.

A field's title, help and bounds are written once, on the model. `inputs_of` reads them back for
forms, sweeps and the reference page.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

from analytics.errors import FieldPath, ScenarioError, suggestion
from analytics.paths import value_at
from analytics.units import Kind

# Wide enough for any choice of units, and narrow enough that products stay finite.
SMALLEST, LARGEST = 1e-30, 1e30

Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Duration = Annotated[Positive, Kind.TIME]
Delay = Annotated[NonNegative, Kind.TIME]
Rate = Annotated[Positive, Kind.RATE]
Money = Annotated[NonNegative, Kind.MONEY]
MoneyRate = Annotated[NonNegative, Kind.MONEY_RATE]
Share = Annotated[float, Field(ge=0, le=1), Kind.SHARE]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Seed = Annotated[
    int,
    Field(ge=0, le=2**53 - 1, title="Random seed", description="The same seed repeats the run."),
]


class Model(BaseModel):
    """Immutable, finite, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = inputs_of(cls)
            for key, value in data.items():
                if key not in known:
                    raise ScenarioError(f"is not a known key; {suggestion(key, known)}", key)
                if isinstance(value, bool) and known[key].scalar in (int, float):
                    raise ScenarioError("must be a number, not true or false", key)
        return data


@dataclass(frozen=True)
class Input:
    """What a model says about one of its fields. `scalar` is None for lists, maps and models."""

    title: str
    help: str
    scalar: type[int | float | bool | str] | None
    kind: Kind
    choices: tuple[Any, ...]
    required: bool
    nullable: bool
    default: Any
    bounds: Mapping[str, float]
    models: tuple[type[Model], ...]
    is_collection: bool


@cache
def inputs_of(model: type[Model]) -> dict[str, Input]:
    return {name: _describe(name, field) for name, field in model.model_fields.items()}


def input_at(model: type[Model], path: FieldPath, data: Any) -> Input:
    """The field that `path` ends at or within. `data` tells which member of a union is meant."""
    found, is_entry = inputs_of(model)[str(path[0])], False
    for parent, step in pairwise(path):
        data = value_at(data, (parent,))
        if found.is_collection and not is_entry:
            is_entry = True  # a key or a position, even if it reads like a field
            continue
        for candidate in found.models:
            known = inputs_of(candidate)
            is_meant = "dist" not in known or known["dist"].default == value_at(data, ("dist",))
            if is_meant and step in known:
                found, is_entry = known[str(step)], False
                break
    return found


def _describe(name: str, field: FieldInfo) -> Input:
    parts = [*field.metadata, *_parts(field.annotation, into_containers=False)]
    nested = [*field.metadata, *_parts(field.annotation, into_containers=True)]
    choices = tuple(c for part in parts if get_origin(part) is Literal for c in get_args(part))
    scalar = next((t for t in (bool, int, float, str) if any(p is t for p in parts)), None)
    default_kind = Kind.COUNT if scalar is int else Kind.NUMBER
    return Input(
        title=field.title or name.replace("_", " ").capitalize(),
        help=field.description or "",
        scalar=scalar,
        kind=next((part for part in nested if isinstance(part, Kind)), default_kind),
        choices=choices,
        required=field.is_required(),
        nullable=any(part is NoneType for part in parts),
        default=None if field.is_required() else field.get_default(call_default_factory=True),
        bounds={
            bound: getattr(part, bound)
            for part in nested
            for bound in ("gt", "ge", "lt", "le", "max_length")
            if not isinstance(part, type) and getattr(part, bound, None) is not None
        },
        models=tuple(p for p in nested if isinstance(p, type) and issubclass(p, Model)),
        is_collection=any(get_origin(part) in (list, dict) for part in parts),
    )


def _parts(annotation: Any, *, into_containers: bool) -> Iterator[Any]:
    """Every type and piece of metadata in an annotation."""
    origin = get_origin(annotation)
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    elif origin in (Annotated, Union, UnionType) or (into_containers and origin in (list, dict)):
        for argument in get_args(annotation)[origin is dict :]:
            yield from _parts(argument, into_containers=into_containers)
    else:
        yield annotation
