"""`overhaul sweep`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from overhaul import options, terminal

if TYPE_CHECKING:
    from analytics import Scenario, Sweep, Tornado

app = typer.Typer()

_USUAL_FIGURES = 2
_MAX_SWINGS = 10


@app.command()
def sweep(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A .json or .toml file, an example's name, or a link."
        ),
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=VALUES",
            help="An input and its values: a list, as in 1,2,5, or a range FROM:TO:COUNT."
            " Times take a unit, as in 6w:1y:5. Give two for a grid. With --tornado, a path alone.",
        ),
    ] = None,
    tornado: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT", help="Move each input in turn down and up by this percentage."
        ),
    ] = None,
    metrics: Annotated[
        list[str] | None,
        typer.Option("--metric", metavar="NAME", help="A figure to show. May be repeated."),
    ] = None,
    list_inputs: Annotated[
        bool, typer.Option("--inputs", help="List the inputs that can be varied, and stop.")
    ] = False,
    changes: options.Changes = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Vary a scenario's inputs and see how the answer moves.

    The cases are saved as one group. A refused one does not stop the rest.
    """
    import analytics

    try:
        base = options.load_with(scenario, changes)
        if list_inputs:
            _print_inputs(base, as_json)
            return
        with analytics.workers(jobs, scheduler), terminal.showing_progress():
            study = _solve(base, vary or [], tornado)
        if as_json:
            _print_json(study)
        elif isinstance(study, analytics.Sweep):
            _print_grid(study, metrics or [])
        else:
            _print_tornado(study, metrics or [])
    except analytics.ScenarioError as error:
        if as_json:
            print(json.dumps({"error": str(error)}))
        else:
            terminal.say(f"Error: {error}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None
    if any(point.error for point in study.points):
        raise typer.Exit(terminal.REFUSED)


def _solve(scenario: "Scenario", vary: list[str], percent: float | None) -> "Sweep | Tornado":
    import analytics

    if percent is not None:
        if any("=" in path for path in vary):
            raise analytics.ScenarioError("takes a path with no values in a tornado", "--vary")
        return analytics.tornado(scenario, percent / 100, vary or None)
    if not vary:
        advice = "give PATH=VALUES, or use --tornado; --inputs lists the paths"
        raise analytics.ScenarioError(f"is required; {advice}", "--vary")
    values: dict[str, str] = {}
    for entry in vary:
        path, equals, text = entry.rpartition("=")
        if not equals:
            raise analytics.ScenarioError(f"{entry!r} must have the form path=values", "--vary")
        if path in values:
            raise analytics.ScenarioError(f"names {path} twice", "--vary")
        values[path] = text
    return analytics.sweep(scenario, values)


def _print_inputs(scenario: "Scenario", as_json: bool) -> None:
    from analytics.sweeps.variables import variables_of

    variables = variables_of(scenario)
    if as_json:
        for variable in variables:
            print(
                json.dumps(
                    {"input": variable.path, "title": variable.title, "value": variable.value}
                )
            )
        return
    rows = (
        (v.title, "" if v.is_group else scenario.labels.show(v.measure, v.value), v.path)
        for v in variables
    )
    terminal.print_table(["Input", "Value", "Path"], rows)


def _print_json(study: "Sweep | Tornado") -> None:
    for point in study.points:
        line = point.to_dict()
        if point.result:
            line["warnings"] += study.warnings
        print(json.dumps(line, allow_nan=False))


def _print_grid(study: "Sweep", metrics: list[str]) -> None:
    from analytics.sweeps.readout import grid_rows

    figures = study.figures
    usual = dict.fromkeys([*list(figures.measures)[:_USUAL_FIGURES], *figures.verdicts])
    shown = [figures.named(name) for name in metrics] if figures.measures else []
    _print_heading(study)
    terminal.print_table(*grid_rows(study, shown or list(usual)))
    if figures.measures and not metrics:
        terminal.say("Choose other figures with --metric, or add --json for everything.", "dim")
    _print_notes(study)


def _print_tornado(study: "Tornado", metrics: list[str]) -> None:
    from analytics.sweeps.readout import tornado_rows, tornado_summary
    from analytics.units import counted

    shown = [study.figures.named(name) for name in metrics] or [study.figures.named(None)]
    _print_heading(study)
    for figure in shown:
        terminal.say(tornado_summary(study, figure))
        header, rows = tornado_rows(study, figure)
        terminal.print_table(header, rows[: 2 * _MAX_SWINGS])
    if (rest := len(study.variables) - _MAX_SWINGS) > 0:
        advice = "Name them with --vary, or add --json."
        terminal.say(f"Not shown: {counted(rest, 'input')} with less effect. {advice}", "dim")
    _print_notes(study)


def _print_heading(study: "Sweep | Tornado") -> None:
    terminal.say(study.scenario.name or study.scenario.question, "bold")


def _print_notes(study: "Sweep | Tornado") -> None:
    from analytics.sweeps.readout import notes

    for note in notes(study):
        terminal.say(note, "yellow", error=True)
