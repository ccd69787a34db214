"""`overhaul plant`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from overhaul import files, terminal

app = typer.Typer()


@app.command()
def plant(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Component sheets: CSV, TSV or Excel.")
    ],
    time_unit: Annotated[
        str, typer.Option(help="The scenario's unit of time. By default, the sheet's first.")
    ] = "",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it here.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="COLUMN=MEANING",
            help="What a column holds, as in Uptime=mean_life. Blank for nothing. May be repeated.",
        ),
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option(
            "--unit",
            metavar="COLUMN=UNIT",
            help="A column's unit, as in Lambda=1e-6/h. May be repeated.",
        ),
    ] = None,
    sheet: files.Sheet = None,
    encoding: files.Encoding = None,
    delimiter: files.Delimiter = None,
    decimal: files.Decimal = None,
) -> None:
    """Print the scenario of a plant, from a sheet of its components."""
    from analytics import ScenarioError
    from analytics.errors import suggestion
    from analytics.files.decoding import read_file
    from analytics.files.spreadsheets import read_table
    from analytics.systems.sheets.plant import plant_from
    from analytics.systems.sheets.sheet import known_headings

    try:
        named = files.pairs("column", "COLUMN=MEANING", columns)
        named |= files.pairs("unit", "COLUMN=UNIT", units)
        answers = files.given(sheet=sheet, encoding=encoding, delimiter=delimiter, decimal=decimal)
        tables = [
            read_table(read_file(p), p.name, answers | named, known_headings()) for p in paths
        ]
        for option, _, title in (topic.partition(":") for topic in named):
            if all(table.find(title) is None for table in tables):
                hint = suggestion(title, [name for table in tables for name in table.header])
                raise ScenarioError(f"no column is called {title!r}; {hint}", f"--{option}")
        scenario, notes = plant_from(tables, time_unit)
        text = json.dumps(scenario, indent=2)
        if output:
            _write(output, text, paths)
    except ScenarioError as error:
        terminal.say(f"Error: {files.with_remedy(error)}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None
    for note in notes:
        terminal.say(note, "yellow", error=True)
    if not output:
        print(text)


def _write(output: Path, text: str, sources: list[Path]) -> None:
    from analytics import ScenarioError

    try:
        if output.exists() and any(map(output.samefile, sources)):
            raise ScenarioError("is one of the sheets, and would be overwritten", str(output))
        output.write_text(f"{text}\n", encoding="utf-8")
    except OSError as error:
        raise ScenarioError(f"cannot be written: {error.strerror}", str(output)) from None
