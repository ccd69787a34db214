"""`overhaul fit`."""

import json
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import options, terminal

if TYPE_CHECKING:
    from analytics import Result, ScenarioError
    from analytics.failure_data.readings import Event, Key, Reading
    from analytics.files.spreadsheets import Table

app = typer.Typer()

Layout = StrEnum("Layout", ["lifetimes", "log", "ages"])
Decimal = StrEnum("Decimal", ["point", "comma"])
Delimiter = StrEnum("Delimiter", ["comma", "semicolon", "tab", "bar", "none"])
Dates = StrEnum("Dates", {o: o for o in ("day-first", "month-first", "year-first")})  # type: ignore[misc]


def _column(holds: str) -> Any:
    return typer.Option(metavar="COLUMN", help=holds, rich_help_panel="Columns ('' for none)")


def _meaning(help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="What the rows mean", **settings)


def _spelling(help: str) -> Any:
    return typer.Option(help=help, rich_help_panel="How the file was saved")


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
    words: Annotated[
        list[str] | None,
        _meaning(
            "What a status word means: failure, end, planned, install, repaired or ignore. "
            "May be repeated.",
            "--word",
            metavar="WORD=MEANING",
        ),
    ] = None,
    layout: Annotated[Layout | None, _meaning("Lifetimes, or events by date or by age.")] = None,
    only: Annotated[str, _meaning("Fit just this component.", metavar="COMPONENT")] = "",
    time_unit: Annotated[str, _meaning("The unit of the lives. Days, for dates.")] = "",
    repair_unit: Annotated[str, _meaning("The unit of the repair times.")] = "",
    until: Annotated[str, _meaning("When the records end.", metavar="YYYY-MM-DD")] = "",
    keep_duplicates: Annotated[bool, _meaning("Count repeated rows.", "--keep-duplicates")] = False,
    sheet: Annotated[str | None, _spelling("The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, _spelling("A code page, such as cp1251.")] = None,
    delimiter: Annotated[Delimiter | None, _spelling("What separates the cells.")] = None,
    decimal: Annotated[Decimal | None, _spelling("The decimal mark in 1,234 or 1.234.")] = None,
    dates: Annotated[Dates | None, _spelling("The order in 03/04/2024.")] = None,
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
    from analytics.failure_data.readings import COLUMN_NAMES, Choices, derive, recognise
    from analytics.files.decoding import read_file
    from analytics.files.spreadsheets import read_table

    columns = {"time": time, "status": status, "count": count, "entry": entry, "since": since}
    columns |= {"asset": asset, "component": component, "date": date}
    columns |= {"installed": installed, "repair": repair}
    answers = {"sheet": sheet, "encoding": encoding, "delimiter": delimiter}
    answers |= {"decimal": decimal, "dates": dates}
    try:
        choices = Choices(
            columns=_given(columns),
            words=dict(map(_word, words or [])),
            layout=layout or "",
            time_unit=time_unit,
            repair_unit=repair_unit,
            until=until,
            keep_duplicates=keep_duplicates,
        )
        expected = [*COLUMN_NAMES, *choices.columns.values()]
        table = read_table(read_file(file), file.name, _given(answers), expected)
        key = recognise(table, choices)
        reading = derive(table, key)
        _tell_how_it_was_read(table, key, reading, error=as_json)
        cautions = reading.assumptions + ([reading.omissions()] if reading.left_out else [])
        costs = {"pm_cost": pm_cost, "failure_cost": failure_cost, "use": use, "shape": shape}
        for scenario in _scenarios(reading, only, costs):
            with terminal.showing_progress():
                result = analytics.run(scenario)
            if as_json:
                result = replace(result, warnings=result.warnings + cautions)
                print(json.dumps(result.to_dict(), allow_nan=False), flush=True)
            else:
                _print(result)
    except analytics.ScenarioError as error:
        if as_json:
            print(json.dumps({"error": _with_remedy(error)}), flush=True)
        else:
            terminal.say(f"Error: {_with_remedy(error)}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None


def _given(values: dict[str, str | None]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items() if value is not None}


def _word(text: str) -> tuple[str, "Event"]:
    from analytics import ScenarioError
    from analytics.failure_data.readings import Event

    word, equals, meaning = text.rpartition("=")
    if not equals or meaning not in list(Event):
        reason = f"{text!r} must be WORD=MEANING, with a meaning from {', '.join(Event)}"
        raise ScenarioError(reason, "--word")
    return word, Event(meaning)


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


def _with_remedy(error: "ScenarioError") -> str:
    """The message, and the options that would settle it."""
    from analytics.failure_data.readings import Event, Unrecognised
    from analytics.files.questions import Question

    if isinstance(error, Question):
        flags = [
            f"--{error.topic} {answer!r} for {label}" for answer, label in error.options.items()
        ]
        return f"{error} Add {'; or '.join(flags)}."
    if isinstance(error, Unrecognised):
        usage = {
            "words": f"--word WORD={'|'.join(Event)}",
            "layout": f"--layout {'|'.join(Layout)}",
        }
        flags = [usage.get(name, f"--{name} COLUMN") for name in error.settled_by]
        return f"{error}. Add {' or '.join(flags)}."
    return str(error)


def _tell_how_it_was_read(table: "Table", key: "Key", reading: "Reading", *, error: bool) -> None:
    from analytics.failure_data.readings import LAYOUTS, ROLES

    roles = [f"{role} = {table.header[key.columns[role]]}" for role in ROLES if role in key.columns]
    terminal.say(f"{LAYOUTS[reading.layout]}. Columns: {', '.join(roles)}.", "dim", error=error)
    if key.words:
        words = ", ".join(f"{word or '(blank)'} = {event}" for word, event in key.words.items())
        terminal.say(f"Words: {words}.", "dim", error=error)
    for note in table.notes + reading.assumptions:
        terminal.say(note, "yellow", error=error)
    if reading.left_out:
        terminal.say(reading.omissions(), "yellow", error=error)


def _print(result: "Result") -> None:
    """A life fit's tables are too wide for a terminal, so they are folded into one."""
    from analytics.failure_data.ranking import readable_ranking

    terminal.say("")
    terminal.print_result(replace(result, tables={}))
    if "estimates" in result.tables:
        ranking = readable_ranking(result, digits=6)
        terminal.print_table(list(ranking.columns), ranking.to_numpy().tolist())
