"""`overhaul fit`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import files, options, records, terminal

if TYPE_CHECKING:
    from analytics import Result
    from analytics.records.readings import Reading

app = typer.Typer()


@app.command()
def fit(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or Excel file.")],
    time: records.Time = None,
    status: records.Status = None,
    count: records.Count = None,
    entry: records.Entry = None,
    since: records.Since = None,
    limit: records.Limit = None,
    asset: records.Asset = None,
    component: records.Component = None,
    date: records.Date = None,
    installed: records.Installed = None,
    repair: records.Repair = None,
    finish: records.Finish = None,
    survivors: records.Survivors = None,
    site: records.Site = None,
    progress: records.Progress = None,
    text: records.Text = None,
    columns: records.Columns = None,
    words: records.Words = None,
    parts: records.Parts = None,
    layout: records.Layout = None,
    only: Annotated[str, records.meaning("Fit just this component.", metavar="COMPONENT")] = "",
    time_unit: Annotated[str, records.meaning("The unit of the lives. Days, for dates.")] = "",
    repair_unit: records.RepairUnit = "",
    until: records.Until = "",
    keep_duplicates: records.KeepDuplicates = False,
    population: records.Population = "",
    bad_rows: records.BadRows = None,
    sheet: files.Sheet = None,
    encoding: files.Encoding = None,
    delimiter: files.Delimiter = None,
    decimal: files.Decimal = None,
    dates: files.Dates = None,
    pm_cost: Annotated[float | None, typer.Option(help="The cost of a planned renewal.")] = None,
    failure_cost: Annotated[
        float | None, typer.Option(help="The cost of a failure. Both give the best age to renew.")
    ] = None,
    use: records.Use = None,
    shape: records.Shape = None,
    as_json: options.Json = False,
) -> None:
    """Fit lifetimes from a table or a log. A log also gives its trend and its repair times."""
    import analytics
    from analytics.files.decoding import MAX_TABLE_BYTES, read_file

    costs = {"pm_cost": pm_cost, "failure_cost": failure_cost, "use": use, "shape": shape}
    try:
        content = read_file(file, MAX_TABLE_BYTES)  # refused, if it must be, before slow imports
        answers = records.answers_in(context, "file", "only", "as_json", *costs)
        reading = _reading(content, file.name, answers)
        _tell_how_it_was_read(reading, error=as_json)
        cautions = reading.assumptions + ([reading.omissions()] if reading.left_out else [])
        for scenario in _scenarios(reading, only, costs):
            with terminal.showing_progress():
                result = analytics.run(scenario)
            if as_json:
                result = replace(result, warnings=result.warnings + cautions)
                print(
                    json.dumps(result.to_dict() | {"reading": reading.summary}, allow_nan=False),
                    flush=True,
                )
            else:
                _print(result)
    except analytics.ScenarioError as error:
        if as_json:
            print(json.dumps({"error": files.with_remedy(error)}), flush=True)
        else:
            terminal.say(f"Error: {files.with_remedy(error)}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None


def _reading(content: bytes, name: str, answers: dict[str, str]) -> "Reading":
    from analytics.records.readings import ROLES, read_records
    from analytics.records.tables import read_table

    named = [answers[role] for role in ROLES if role in answers]
    return read_records(read_table(content, name, answers, named))


def _scenarios(reading: "Reading", only: str, costs: dict[str, Any]) -> list[dict[str, Any]]:
    from analytics.errors import ScenarioError, suggestion

    chosen = [name for name in reading.extracts if not only or name.casefold() == only.casefold()]
    if not chosen:
        hint = suggestion(only, filter(None, reading.extracts))
        raise ScenarioError(f"the file has no component called {only!r}; {hint}", "--only")
    return [
        scenario | costs if what == "lives" else scenario
        for name in chosen
        for what, scenario in reading.scenarios(name).items()
    ]


def _tell_how_it_was_read(reading: "Reading", *, error: bool) -> None:
    from analytics.records.readings import accounts, first_rows

    terminal.say(reading.summary, error=error)
    for line in accounts(reading):
        terminal.say(line, "dim", error=error)
    for note in reading.key.table.notes + reading.assumptions:
        terminal.say(note, "yellow", error=error)
    if reading.left_out:
        terminal.say(reading.omissions(), "yellow", error=error)
    if not error and len(rows := first_rows(reading)):
        terminal.print_table(list(rows.columns), rows.to_numpy().tolist(), "The first lives")


def _print(result: "Result") -> None:
    """A life fit's tables are too wide for a terminal, so they are folded into one."""
    from analytics.failure_data.ranking import readable_ranking

    terminal.say("")
    terminal.print_result(replace(result, tables={}))
    if "estimates" in result.tables:
        ranking = readable_ranking(result, digits=6)
        terminal.print_table(list(ranking.columns), ranking.to_numpy().tolist())
