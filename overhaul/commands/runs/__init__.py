"""`overhaul runs`."""

import json
import sys
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overhaul import options, terminal
from overhaul.commands.runs import upkeep

if TYPE_CHECKING:
    from cache.sql.console import Rows

app = typer.Typer(
    name="runs", help="List, query, check and back up saved runs.", no_args_is_help=True
)
app.add_typer(upkeep.app)

RunId = Annotated[str, typer.Argument(metavar="RUN", help="An id from `overhaul runs list`.")]
RunIds = Annotated[list[str], typer.Argument(metavar="RUN...", help="Ids of runs or groups.")]


@app.command("list")
def list_runs(
    search: Annotated[
        str, typer.Option(metavar="WORDS", help="Words in the name, note, answer or id.")
    ] = "",
    analysis: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this analysis, as in spares.")
    ] = None,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="From this day (UTC).")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Up to this day (UTC).")] = None,
    group: Annotated[
        str | None, typer.Option(metavar="ID", help="List the runs of this sweep.")
    ] = None,
    plant: Annotated[
        str | None, typer.Option(metavar="ID", help="Only the runs of this saved plant.")
    ] = None,
    deleted: Annotated[bool, typer.Option("--deleted", help="List deleted runs instead.")] = False,
    limit: Annotated[
        int, typer.Option(min=1, max=10**9, metavar="N", help="The most to list.")
    ] = 200,
    everything: Annotated[bool, typer.Option("--all", help="List without a limit.")] = False,
    as_json: options.Json = False,
) -> None:
    """List saved runs, newest first. A sweep is one line."""
    from analytics.catalogue import ANALYSES, scenario_class
    from analytics.history import saved_runs

    with terminal.refusing():
        if analysis and analysis not in ANALYSES:
            scenario_class(analysis)  # refuses, and suggests the nearest
        found = saved_runs.listing(
            text=search,
            analysis=analysis,
            since=_moment(since, "--since"),
            until=_moment(until, "--until"),
            group=group,
            plant=plant,
            deleted=deleted,
            limit=None if everything else limit + 1,
        )
    runs = (found if everything else found.head(limit)).to_dict("records")
    if as_json:
        for run in runs:
            print(json.dumps(run | {"created_at": f"{run['created_at']:%Y-%m-%dT%H:%M:%S.%fZ}"}))
    elif runs:
        rows = (
            (
                r["run_id"],
                f"{r['created_at']:%Y-%m-%d %H:%M}",
                f"{r['name'] or 'Unnamed'} ({r['analysis']})\n{r['summary']}",
            )
            for r in runs
        )
        terminal.print_table(["Run", "Saved (UTC)", "Name, analysis and answer"], rows)
    elif search or analysis or since or until or group or plant or deleted:
        terminal.say("No saved run matches.")
    else:
        terminal.say("No runs are saved yet. Try: overhaul run lock-and-dam")
    if len(found) > len(runs):
        terminal.say(f"There are more than these {limit:,}. Add --all to see them.", error=True)


@app.command()
def show(run_id: RunId, as_json: options.Json = False) -> None:
    """Print a run as it was saved, without solving it again."""
    from analytics.history import saved_runs

    with terminal.refusing():
        result, listed = saved_runs.fetch(run_id), saved_runs.describe(run_id)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
        return
    terminal.say(f"Saved {listed['created_at']:%Y-%m-%d %H:%M} UTC as {listed['name']!r}", "dim")
    if listed["note"]:
        terminal.say(f"Note: {listed['note']}", "dim")
    terminal.print_result(result)


@app.command()
def annotate(
    run_id: RunId,
    name: Annotated[str | None, typer.Option(help="The name to list it under.")] = None,
    note: Annotated[str | None, typer.Option(help="A note to keep with it.")] = None,
) -> None:
    """Rename a run or a group, or give it a note."""
    from analytics import ScenarioError
    from analytics.history import saved_runs

    with terminal.refusing():
        if name is None and note is None:
            raise ScenarioError("give --name, --note or both")
        saved_runs.annotate(run_id, name=name, note=note)


@app.command()
def delete(run_ids: RunIds) -> None:
    """Hide runs or groups until they are restored."""
    from analytics.history import saved_runs

    with terminal.refusing():
        for run_id in _known(run_ids):
            saved_runs.delete(run_id)
    terminal.say(f"Deleted. To undo: overhaul runs restore {' '.join(run_ids)}")


@app.command()
def restore(run_ids: RunIds) -> None:
    """Bring deleted runs or groups back."""
    from analytics.history import saved_runs

    with terminal.refusing():
        for run_id in _known(run_ids):
            saved_runs.restore(run_id)
    terminal.say("Restored.")


@app.command()
def path() -> None:
    """Check and update the DuckDB file, and print its path."""
    from analytics.history import saved_runs

    with terminal.refusing():
        file, problem = saved_runs.database()
    if problem:
        terminal.say(f"Warning: {problem}.", "yellow", error=True)
    print(file)


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="A DuckDB query, or - to read standard input.")],
    timeout: Annotated[
        float, typer.Option(min=0.1, max=86_400, metavar="SECONDS", help="The time limit.")
    ] = 10,
    max_memory: Annotated[
        int, typer.Option(min=100, max=10**6, metavar="MB", help="The memory limit.")
    ] = 1_000,
    max_rows: Annotated[
        int, typer.Option(min=1, max=10**9, metavar="N", help="The most to return.")
    ] = 10_000,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rows to a CSV file.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Query a copy of the saved runs. Try: overhaul runs sql "SHOW TABLES"."""
    from analytics.history import saved_runs
    from cache.sql.console import Limits

    with terminal.refusing():
        limits = Limits(timeout, max_memory, max_rows)
        answer = saved_runs.query(sys.stdin.read() if query == "-" else query, limits)
        if csv:
            _write_csv(answer, csv)
    if as_json:
        _print_json(answer)
    elif not csv:
        rows = (["NULL" if cell is None else cell for cell in row] for row in answer.rows)
        terminal.print_table(answer.columns, rows)
    if answer.cut_short:
        terminal.say(f"Error: {answer.cut_short} See --help to raise it.", "red", error=True)
        raise typer.Exit(terminal.REFUSED)


def _moment(text: str | None, flag: str) -> date | None:
    from analytics import ScenarioError

    if text is None:
        return None
    try:
        return (datetime if ":" in text else date).fromisoformat(text)
    except ValueError:
        raise ScenarioError(
            f"must be like 2030-12-31 or 2030-12-31T14:00, not {text!r}", flag
        ) from None


def _known(run_ids: list[str]) -> list[str]:
    """One mistyped id stops the command before it has changed anything."""
    from analytics.history import saved_runs

    return [saved_runs.describe(run_id)["run_id"] for run_id in run_ids]


def _print_json(answer: "Rows") -> None:
    from analytics.result import plain

    for row in answer.rows:
        cells = [plain(cell) for cell in row]
        for position in answer.json_columns:
            cells[position] = json.loads(cells[position] or "null", parse_constant=lambda _: None)
        print(json.dumps(dict(zip(answer.columns, cells, strict=True))))


def _write_csv(answer: "Rows", file: Path) -> None:
    from analytics.records.tables import Sheet, as_csv
    from cache.files import explaining

    with explaining(f"write {file}"):
        file.write_bytes(as_csv(Sheet("Query", answer.columns, answer.rows)))
