"""`overhaul plant`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import files, records, terminal

if TYPE_CHECKING:
    from analytics.whole_plant import Plant

app = typer.Typer()

_MOST_PARTS, _MOST_WORDS = 40, 20


def _cost(of: str) -> Any:
    help = f"The cost of {of}, where the files have none, or for one component. May be repeated."
    return typer.Option(metavar="[COMPONENT=]COST", help=help)


@app.command()
def plant(
    context: typer.Context,
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Work-order exports and component sheets: CSV, TSV or Excel."
        ),
    ],
    time_unit: Annotated[
        str, typer.Option(help="The scenario's unit of time. By default the sheet's, or days.")
    ] = "",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it here.")
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep a record of this import here, for --update."),
    ] = None,
    update: Annotated[
        Path | None,
        typer.Option(metavar="SCENARIO", help="Bring this one up to date, and keep its edits."),
    ] = None,
    time: records.Time = None,
    status: records.Status = None,
    count: records.Count = None,
    entry: records.Entry = None,
    since: records.Since = None,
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
    kind: Annotated[str | None, records.column("The asset's class.", "--class")] = None,
    cost: Annotated[str | None, records.column("The cost, or several joined by +.")] = None,
    columns: records.Columns = None,
    words: records.Words = None,
    parts: records.Parts = None,
    layout: records.Layout = None,
    group: Annotated[
        str, records.meaning("Which assets with no class are alike: prefix, asset or all.")
    ] = "",
    rows: Annotated[
        list[str] | None,
        records.meaning(
            "What a log with no status holds: failure, planned or ignore.", metavar="FILE=KIND"
        ),
    ] = None,
    units: Annotated[
        list[str] | None,
        records.meaning(
            "A column's unit, as in Lambda=1e-6/h. May be repeated.",
            "--unit",
            metavar="COLUMN=UNIT",
        ),
    ] = None,
    repair_unit: records.RepairUnit = "",
    until: records.Until = "",
    keep_duplicates: records.KeepDuplicates = False,
    bad_rows: records.BadRows = None,
    sheet: files.Sheet = None,
    encoding: files.Encoding = None,
    delimiter: files.Delimiter = None,
    decimal: files.Decimal = None,
    dates: files.Dates = None,
    pm_cost: Annotated[list[str] | None, _cost("a planned renewal")] = None,
    failure_cost: Annotated[list[str] | None, _cost("a failure")] = None,
    currency: Annotated[str, typer.Option(help="By default, the one that the files show.")] = "",
    use: records.Use = None,
    shape: records.Shape = None,
) -> None:
    """Print the scenario of a plant, from its work orders, a sheet of its components, or both."""
    from analytics import ScenarioError, whole_plant
    from analytics.catalogue import validate
    from analytics.files.decoding import read_file

    try:
        answers = records.answers_in(context, "paths", "output", "source", "update")
        _check_targets([output, source], paths)
        if update and not source:
            reason = "needs --source, with the record that the last import wrote there"
            raise ScenarioError(
                f"{reason}: only that tells your edits from its figures", "--update"
            )
        last = _read(source) if update and source else {}
        given = [whole_plant.File(path.name, read_file(path)) for path in paths]
        with terminal.showing_progress():
            made = whole_plant.read_plant(given, last.get("answers", {}) | answers)
        scenario, record, changes = made.scenario, made.source, list[str]()
        if update:
            validate(current := _read(update))
            scenario, record, changes = whole_plant.update(current, last, made)
        if update and not output:
            source = None  # it must go on matching the scenario that is saved
            changes.append(
                "This is a preview. Add -o to save it, and to bring --source up to date."
            )
        for path, data in ((output, scenario), (source, record)):
            if path:
                _write(path, data)
    except ScenarioError as error:
        terminal.say(f"Error: {files.with_remedy(error)}", "red", error=True)
        raise typer.Exit(terminal.REFUSED) from None
    _tell(made, scenario, changes)
    if not output:
        print(json.dumps(scenario, indent=2))


def _tell(made: "Plant", scenario: dict[str, Any], changes: list[str]) -> None:
    from analytics.whole_plant import evidence_table

    terminal.say(made.summary, error=True)
    for line in made.accounts:
        terminal.say(line, "dim", error=True)
    for note in made.notes:
        terminal.say(note, "yellow", error=True)
    if made.accounts:
        table = evidence_table(scenario)
        shown = table.head(_MOST_PARTS).to_numpy().tolist()
        title = "Evidence" + f" (the first {len(shown)} of {len(table):,})" * (
            len(table) > len(shown)
        )
        terminal.print_table(list(table.columns), shown, title, error=True)
    is_picked = any(topic.startswith("part:") for topic in made.source["answers"])
    if made.suggestions and not is_picked:
        words = made.suggestions[:_MOST_WORDS]
        flags = [
            (f"--part {shlex.quote(f'{w.name}={chr(44).join(w.words)}')}", f"{w.orders:,}")
            for w in words
        ]
        title = "The descriptions name these. To plan for parts, add some"
        terminal.print_table(["Option", "Orders"], flags, title, error=True)
    for change in changes:
        terminal.say(change, error=True)


def _check_targets(targets: list[Path | None], inputs: list[Path]) -> None:
    from analytics import ScenarioError

    taken = {path.resolve() for path in inputs}
    for path in filter(None, targets):
        is_linked = path.exists() and any(
            other.exists() and path.samefile(other) for other in inputs
        )
        if is_linked or path.resolve() in taken:
            raise ScenarioError("is one of the other files, and would be overwritten", str(path))
        taken.add(path.resolve())


def _read(path: Path) -> dict[str, Any]:
    from analytics import ScenarioError
    from analytics.files.decoding import read_file

    try:
        data = json.loads(read_file(path))
    except (json.JSONDecodeError, UnicodeError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise ScenarioError("is not a JSON object", str(path))
    return data


def _write(path: Path, data: dict[str, Any]) -> None:
    from analytics import ScenarioError

    try:
        path.write_text(f"{json.dumps(data, indent=2)}\n", encoding="utf-8")
    except OSError as error:
        raise ScenarioError(f"cannot be written: {error.strerror}", str(path)) from None
