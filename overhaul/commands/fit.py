"""`overhaul fit`."""

import json
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import files, options, terminal

if TYPE_CHECKING:
    from analytics import Result
    from analytics.failure_data.readings import Reading

app = typer.Typer()

Layout = StrEnum("Layout", ["lifetimes", "lists", "log", "ages", "snapshots", "repairs"])
BadRows = StrEnum("BadRows", ["skip"])


def _column(holds: str) -> Any:
    return typer.Option(metavar="COLUMN", help=holds, rich_help_panel="Columns ('' for none)")


def _meaning(help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="What the rows mean", **settings)


@app.command()
def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or Excel file.")],
    time: Annotated[str | None, _column("The lifetime, or the asset's age.")] = None,
    status: Annotated[str | None, _column("Failed or running, or the kind of event.")] = None,
    count: Annotated[str | None, _column("How many units the row stands for.")] = None,
    entry: Annotated[str | None, _column("The age at which records begin.")] = None,
    since: Annotated[str | None, _column("The age when last seen working.")] = None,
    asset: Annotated[str | None, _column("The asset's name.")] = None,
    component: Annotated[str | None, _column("The component. Each is fitted apart.")] = None,
    date: Annotated[str | None, _column("The date of the event.")] = None,
    installed: Annotated[str | None, _column("The date on which the row's life began.")] = None,
    repair: Annotated[str | None, _column("How long the repair took.")] = None,
    finish: Annotated[str | None, _column("The date on which the outage ended.")] = None,
    survivors: Annotated[str | None, _column("Survivors' times, or their number.")] = None,
    site: Annotated[str | None, _column("The site, where assets' names recur.")] = None,
    progress: Annotated[str | None, _column("A work order's stage, such as cancelled.")] = None,
    columns: Annotated[
        list[str] | None,
        _meaning(
            "A column's role, as in start=entry. Blank for none. May be repeated.",
            "--column",
            metavar="COLUMN=ROLE",
        ),
    ] = None,
    words: Annotated[
        list[str] | None,
        _meaning(
            "What a status word means: failure, end, planned, before, install, repaired or "
            "ignore. * is any word not known. May be repeated.",
            "--word",
            metavar="WORD=MEANING",
        ),
    ] = None,
    layout: Annotated[Layout | None, _meaning("What each row is.")] = None,
    only: Annotated[str, _meaning("Fit just this component.", metavar="COMPONENT")] = "",
    time_unit: Annotated[str, _meaning("The unit of the lives. Days, for dates.")] = "",
    repair_unit: Annotated[str, _meaning("The unit of the repair times.")] = "",
    until: Annotated[str, _meaning("When the records end.", metavar="YYYY-MM-DD")] = "",
    keep_duplicates: Annotated[bool, _meaning("Count repeated rows.", "--keep-duplicates")] = False,
    bad_rows: Annotated[BadRows | None, _meaning("Go on though many cannot be used.")] = None,
    sheet: files.Sheet = None,
    encoding: files.Encoding = None,
    delimiter: files.Delimiter = None,
    decimal: files.Decimal = None,
    dates: files.Dates = None,
    pm_cost: Annotated[float | None, typer.Option(help="The cost of a planned renewal.")] = None,
    failure_cost: Annotated[
        float | None, typer.Option(help="The cost of a failure. Both give the best age to renew.")
    ] = None,
    use: Annotated[
        str | None,
        typer.Option(metavar="PATTERN", help="weibull, exponential, gamma, lognormal or normal."),
    ] = None,
    shape: Annotated[float | None, typer.Option(help="A Weibull shape known beforehand.")] = None,
    as_json: options.Json = False,
) -> None:
    """Fit lifetimes from a table or a log. A log also gives its trend and its repair times."""
    import analytics
    from analytics.failure_data.readings import COLUMN_NAMES, read_records
    from analytics.files.decoding import read_file
    from analytics.files.spreadsheets import read_table

    roles = files.given(time=time, status=status, count=count, entry=entry, since=since)
    roles |= files.given(asset=asset, site=site, component=component, survivors=survivors)
    roles |= files.given(date=date, finish=finish, installed=installed, repair=repair)
    roles |= files.given(progress=progress)
    answers = files.given(sheet=sheet, encoding=encoding, delimiter=delimiter, decimal=decimal)
    answers |= files.given(dates=dates, layout=layout, until=until or None, bad_rows=bad_rows)
    answers |= files.given(time_unit=time_unit or None, repair_unit=repair_unit or None)
    answers |= files.given(keep_duplicates="yes" if keep_duplicates else None)
    try:
        answers |= roles | files.pairs("word", "WORD=MEANING", words)
        answers |= files.pairs("column", "COLUMN=ROLE", columns)
        table = read_table(read_file(file), file.name, answers, [*COLUMN_NAMES, *roles.values()])
        reading = read_records(table)
        _tell_how_it_was_read(reading, error=as_json)
        cautions = reading.assumptions + ([reading.omissions()] if reading.left_out else [])
        costs = {"pm_cost": pm_cost, "failure_cost": failure_cost, "use": use, "shape": shape}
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
    from analytics.failure_data.readings import accounts, first_rows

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
