"""Results, refusals and progress in a terminal. Users' text is never read as markup."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from analytics import Result

REFUSED = 2
_MAX_ROWS = 25
_PIPE_WIDTH = 200
_MAX_UNBROKEN = 24
_GAP = 2


def say(text: str, style: str = "", *, error: bool = False) -> None:
    """Wrapped between words in a terminal, and one line in a pipe."""
    console = Console(stderr=error)
    console.print(_text(text, style), soft_wrap=not console.is_terminal)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "", *, error: bool = False
) -> None:
    """A table too wide for the terminal goes in parts, each repeating what names a row."""
    console = Console(stderr=error)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    cells = [[_text(str(cell)) for cell in row] for row in rows]
    widths = [_least_width(name, [row[i] for row in cells]) for i, name in enumerate(header)]
    wanted = [max([len(h), *(row[i].cell_len for row in cells)]) for i, h in enumerate(header)]
    repeated = [0] if len({row[0].plain for row in cells}) == len(cells) else [0, 1]
    for number, part in enumerate(_parts(widths, console.width, repeated)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        shared = _shared_out(console.width, [widths[i] for i in part], [wanted[i] for i in part])
        for i, width in zip(part, shared, strict=True):
            table.add_column(_text(header[i]), overflow="fold", width=width)
        for row in cells:
            table.add_row(*(row[i] for i in part))
        console.line()
        if title:
            console.print(_text(f"{title}, continued" if number else title, "bold"))
        console.print(table)


def print_result(result: "Result") -> None:
    """The answer, its metrics, and the start of each table that is meant for reading."""
    from analytics.units import counted, listed
    from analytics.wording.tables import plotted_tables, readable_tables

    scenario = result.scenario
    say(scenario.name or scenario.question, "bold")
    say(result.summary)
    for warning in result.warnings:
        say(f"Warning: {warning}", "yellow")
    metrics = ((scenario.measures[name].title, result.show(name), name) for name in result.metrics)
    print_table(["Figure", "Value", "Metric"], metrics)
    for table in readable_tables(result, _MAX_ROWS):
        print_table(table.header, table.rows, table.title)
        if table.left_out:
            say(f"Add --json for {counted(table.left_out, 'more row')}.", "dim")
    if plotted := plotted_tables(result):
        say(f"\nAdd --json for the points of the charts: {listed(plotted)}.", "dim")
    print()


@contextmanager
def refusing(wording: Callable[[Any], str] = str) -> Iterator[None]:
    """Turn a refusal into its message and exit status 2."""
    from analytics import ScenarioError
    from cache.home import StoreError

    try:
        yield
    except (ScenarioError, StoreError) as error:
        say(f"Error: {wording(error)}", "red", error=True)
        raise typer.Exit(REFUSED) from None


@contextmanager
def showing_progress() -> Iterator[None]:
    """A bar on standard error, once work has taken over a second."""
    from rich.progress import Progress

    from analytics.compute import progress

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


def _least_width(heading: str, cells: list[Text]) -> int:
    """Headings and sentences may wrap, but a figure stays on one line with its unit."""
    lengths = [*map(len, heading.split()), *(cell.cell_len for cell in cells)]
    return min(max([1, *lengths]), _MAX_UNBROKEN)


def _parts(widths: list[int], room: int, repeated: list[int]) -> list[list[int]]:
    """The positions of the columns, in as few groups as will each fit."""
    parts = [repeated[: len(widths)]]
    for position in range(len(repeated), len(widths)):
        used = sum(widths[i] + _GAP for i in parts[-1])
        if parts[-1] != repeated and used + widths[position] > room:
            parts.append(list(repeated))
        parts[-1].append(position)
    return parts


def _shared_out(room: int, least: list[int], wanted: list[int]) -> list[int]:
    """Widen the columns in turn, until each has what it wants or the room is used."""
    widths = list(least)
    while sum(widths) + _GAP * (len(widths) - 1) < room:
        narrow = [i for i, width in enumerate(widths) if width < wanted[i]]
        if not narrow:
            break
        widths[min(narrow, key=widths.__getitem__)] += 1
    return widths


def _text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text), style)
