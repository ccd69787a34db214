"""`overhaul review`."""

import json
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overhaul import files, options, records, terminal

if TYPE_CHECKING:
    from analytics.records.plant import Contents

app = typer.Typer()


@app.command()
@records.with_plant_options
def review(
    context: typer.Context,
    paths: records.Files = None,
    plant: Annotated[
        str | None,
        typer.Option("--plant", metavar="PLANT", help="Take the orders of this saved plant too."),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the orders that `overhaul plant` kept here too."),
    ] = None,
    rows_of: Annotated[
        str | None,
        typer.Option(
            metavar="HEADING", help="Print the rows behind this heading or job instead, as CSV."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Say what happened: spend, failures, the backlog and the assets that fail most."""
    from analytics import ScenarioError
    from analytics.history import saved_plants
    from analytics.records import review as reviewing
    from analytics.records.plant import source_of
    from cache.home import StoreError

    try:
        last = source_of(saved_plants.load(plant)) if plant else records.source_in(source)
        contents = records.contents_in(context, last, "plant", "source", "rows_of", "as_json")
        if rows_of is not None:
            _print_rows(contents, rows_of)
            return
        with terminal.showing_progress():
            result = reviewing.review(contents)
    except (ScenarioError, StoreError) as error:
        message = files.with_remedy(error) if isinstance(error, ScenarioError) else str(error)
        if as_json:
            print(json.dumps({"error": message}))
        else:
            terminal.say(f"Error: {message}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None
    for line in contents.accounts:
        terminal.say(line, "dim", error=True)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        terminal.print_result(result)


def _print_rows(contents: "Contents", name: str) -> None:
    from analytics import ScenarioError
    from analytics.records.books import rows_as_csv

    if not contents.ledger:
        raise ScenarioError("holds no dated work orders", contents.files[0])
    typer.echo(rows_as_csv(contents.ledger, date.today(), name), nl=False)
