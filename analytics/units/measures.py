"""What a metric, a column or an input measures."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


class Kind(StrEnum):
    """What a number measures, which decides its unit and its digits."""

    NUMBER = "number"
    COUNT = "count"
    SHARE = "share"
    TIME = "time"
    RATE = "rate"
    MONEY = "money"
    MONEY_RATE = "money rate"
    FLAG = "flag"
    TEXT = "text"


@dataclass(frozen=True)
class Measure:
    """How to present a metric or a table column. `absent` is what a null means."""

    title: str
    kind: Kind = Kind.NUMBER
    better: Literal["higher", "lower"] | None = None
    help: str = ""
    absent: str = "n/a"


def with_errors(metrics: Mapping[str, Measure], *names: str) -> dict[str, Measure]:
    """Add a twin, `NAME_se`, for each of the metrics that may be simulated."""
    text = "Where it is simulated. The true figure lies within two of these about 19 times in 20."
    twins = {
        f"{name}_se": Measure(
            f"Standard error of {metrics[name].title.lower()}", metrics[name].kind, help=text
        )
        for name in names
    }
    return {**metrics, **twins}
