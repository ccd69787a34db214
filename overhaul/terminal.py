"""Results, refusals and progress in a terminal. Users' text is never read as markup."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from analytics import Result

REFUSED = 2
_MAX_ROWS = 25


def say(text: str, style: str = "", *, error: bool = False) -> None:
    Console(stderr=error).print(_text(text, style), soft_wrap=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    table = Table(title=_text(title) or None, title_justify="left", box=box.SIMPLE_HEAD)
    for name in header:
        table.add_column(_text(name), overflow="fold")
    for row in rows:
        table.add_row(*(_text(str(cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def print_result(result: "Result") -> None:
    """The answer, its metrics, and the tables short enough to read."""
    from analytics.result import table_rows

    scenario = result.scenario
    say(scenario.name or scenario.question, "bold")
    say(result.summary)
    for warning in result.warnings:
        say(f"Warning: {warning}", "yellow")
    metrics = ((scenario.metrics[name].title, result.show(name), name) for name in result.metrics)
    print_table(["Figure", "Value", "Metric"], metrics)
    short = {name: table for name, table in result.tables.items() if 0 < len(table) <= _MAX_ROWS}
    for name, table in short.items():
        measures = {str(column): scenario.measure(str(column)) for column in table.columns}
        rows = (
            [scenario.labels.show(measures[column], value) for column, value in row.items()]
            for row in table_rows(table)
        )
        print_table([measure.title for measure in measures.values()], rows, name)
    if rest := [name for name, table in result.tables.items() if len(table) > _MAX_ROWS]:
        say(f"Add --json for the longer tables: {', '.join(rest)}.", "dim")


@contextmanager
def refusing() -> Iterator[None]:
    """Turn a refusal into its message and exit status 2."""
    from analytics import ScenarioError
    from cache.run_log import StoreError

    try:
        yield
    except (ScenarioError, StoreError) as error:
        say(f"Error: {error}", "red", error=True)
        raise typer.Exit(REFUSED) from None


@contextmanager
def showing_progress() -> Iterator[None]:
    """A bar on standard error, once work has taken over a second."""
    from rich.progress import Progress

    from analytics import progress

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    task, started = bar.add_task("", total=1), time.monotonic()

    def update(label: str, share: float) -> None:
        if time.monotonic() - started > 1:
            bar.update(task, description=label, completed=share)
            bar.start()

    try:
        with progress.watch(update):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()


def _text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text), style)
