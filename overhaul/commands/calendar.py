"""`overhaul calendar`."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overhaul import options, terminal

if TYPE_CHECKING:
    from analytics import Result

app = typer.Typer()


@app.command()
def calendar(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A calendar, or any scenario with a system: it starts today."
        ),
    ],
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the jobs to this .ics, .xlsx or .csv file. May be repeated.",
        ),
    ] = None,
    changes: options.Changes = None,
) -> None:
    """List what is due when, or export the jobs to a diary or a spreadsheet."""
    import analytics
    from analytics.analyses.calendar import EXPORTS, as_calendar, staleness

    today = datetime.date.today()
    try:
        for path in outputs or ():
            if path.suffix.lower() not in EXPORTS:
                raise analytics.ScenarioError(f"must end in one of {', '.join(EXPORTS)}", str(path))
        scenario = options.changed(as_calendar(analytics.load(source).to_dict(), today), changes)
        with terminal.showing_progress():
            result = analytics.run(scenario)
        for path in outputs or ():
            _write(path, EXPORTS[path.suffix.lower()].write(result))
    except analytics.ScenarioError as error:
        terminal.say(f"Error: {error}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None
    if outputs:
        _report(result, outputs)
    else:
        terminal.print_result(result)
    if note := staleness(scenario.to_dict()["start"], today):
        terminal.say(note, "yellow", error=True)


def _write(path: Path, content: bytes) -> None:
    from analytics import ScenarioError

    try:
        path.write_bytes(content)
    except OSError as error:
        raise ScenarioError(f"cannot be written: {error.strerror}", str(path)) from None


def _report(result: "Result", outputs: list[Path]) -> None:
    from analytics.units import counted, listed

    terminal.say(result.summary)
    for warning in result.warnings:
        terminal.say(warning, "yellow", error=True)
    jobs = counted(len(result.tables["jobs"]), "job")
    terminal.say(f"Wrote {jobs} to {listed([str(path) for path in outputs])}.")
