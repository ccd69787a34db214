"""Options that several commands share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from analytics import Scenario

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="PATH=VALUE",
        help="Change an input, as in min_availability=0.85. null removes it. May be repeated.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", help="Use at most this many cores. By default, all."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run sweep points and simulation batches on this Dask cluster: tcp://HOST:PORT.",
    ),
]


def load_with(source: str, changes: list[str] | None) -> "Scenario":
    """Load a scenario and apply each `--set` to it."""
    import analytics

    scenario = analytics.load(source)
    return changed(scenario.to_dict(), changes) if changes else scenario


def changed(data: dict[str, Any], changes: list[str] | None) -> "Scenario":
    import analytics
    from analytics.catalogue import validate
    from analytics.files.parsing import parse_value
    from analytics.paths import with_values

    values = {}
    for change in changes or ():
        path, equals, text = change.partition("=")
        if not equals:
            raise analytics.ScenarioError(f"{change!r} must have the form path=value", "--set")
        is_label = path in ("name", "time_unit", "currency")
        values[path] = text if is_label else parse_value(text)
    return validate(with_values(data, values))
