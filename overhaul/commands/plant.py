"""`overhaul plant`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import files, records, terminal

if TYPE_CHECKING:
    from analytics.records.books import Books
    from analytics.records.plant import RecordedPlant

app = typer.Typer()

_MOST_PARTS, _MOST_WORDS = 40, 20
_OWN_OPTIONS = ("output", "source", "update", "save", "saved")


@app.command()
@records.with_plant_options
def plant(
    context: typer.Context,
    paths: records.Files = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it here.")
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep this import and its orders here, for --update."),
    ] = None,
    update: Annotated[
        Path | None,
        typer.Option(metavar="SCENARIO", help="Bring this one up to date, and keep its edits."),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Keep it, with its orders, among the saved plants.")
    ] = False,
    saved: Annotated[
        str | None,
        typer.Option("--plant", metavar="PLANT", help="Bring this saved plant up to date."),
    ] = None,
) -> None:
    """Print the scenario of a plant, from its work orders, a sheet of its components, or both."""
    from analytics import ScenarioError
    from analytics.catalogue import validate
    from analytics.history import saved_plants
    from analytics.records import plant as plants

    with terminal.refusing(files.with_remedy):
        records.check_targets([output, source], paths or [])
        if update and (saved or not source):
            reason = "needs --source, with the record that the last import wrote there"
            reason += ": only that tells your edits from its figures"
            raise ScenarioError("is for a file, not --plant" if saved else reason, "--update")
        kept = saved_plants.load(saved) if saved else None
        last = plants.source_of(kept) if kept else records.source_in(source if update else None)
        contents = records.contents_in(context, last, *_OWN_OPTIONS)
        with terminal.showing_progress():
            made = plants.build(contents)
            if update and last:
                validate(current := records.json_in(update))
                proposed = plants.with_edits_kept(current, last, made)
            else:
                proposed = plants.proposal(made, kept)
        scenario, record, changes = proposed.scenario, proposed.source, list(proposed.changes)
        if update and not output:
            source = None  # it must go on matching the scenario that is saved
            changes.append(
                "This is a preview. Add -o to save it, and to bring --source up to date."
            )
        written = {source: plants.Source(record, contents.ledger).as_json()} if source else {}
        # The scenario is replaced first. After a kill in between, the same update mends the rest.
        written |= {output: scenario} if output else {}
        records.write({path: _as_file(data) for path, data in written.items()})
        if save:
            changes.append(f"Saved as the plant {plants.keep(made, proposed, kept).id}.")
        elif kept:
            changes.append("This is a preview. Add --save to change the saved plant.")
    _tell(made, scenario, changes)
    if not output:
        print(json.dumps(scenario, indent=2))


def _as_file(data: dict[str, Any]) -> bytes:
    return f"{json.dumps(data, indent=2)}\n".encode()


def _tell_books(books: "Books") -> None:
    from analytics.units import Units

    money = Units("", books.currency).money
    totals = books.accounts.groupby("heading", sort=False)[["rows", "cost"]].sum()
    totals.loc["In the files"] = books.files[["rows", "cost"]].sum()
    lines = [(heading, f"{rows:,.0f}", money(cost)) for heading, rows, cost in totals.itertuples()]
    terminal.print_table(["Heading", "Rows", "Cost"], lines, "The books", error=True)


def _tell(made: "RecordedPlant", scenario: dict[str, Any], changes: list[str]) -> None:
    from analytics.records.plant import evidence_table

    terminal.say(made.summary, error=True)
    for line in made.accounts:
        terminal.say(line, "dim", error=True)
    for note in made.notes:
        terminal.say(note, "yellow", error=True)
    if made.books:
        _tell_books(made.books)
    if made.accounts:
        table = evidence_table(scenario)
        shown = table.head(_MOST_PARTS).to_numpy().tolist()
        title = "Evidence" + f" (the first {len(shown)} of {len(table):,})" * (
            len(table) > len(shown)
        )
        terminal.print_table(list(table.columns), shown, title, error=True)
    is_picked = any(topic.startswith("part:") for topic in made.record["answers"])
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
