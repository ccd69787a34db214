"""`overhaul runs export`, `import`, `check` and `purge`: for runs and plants alike."""

from pathlib import Path
from typing import Annotated

import typer

from overhaul import terminal

app = typer.Typer()


@app.command()
def export(
    file: Annotated[Path, typer.Argument(help="The file to write, such as backup.parquet.")],
    force: Annotated[bool, typer.Option("--force", help="Update the file if it exists.")] = False,
) -> None:
    """Back up every run and plant to one file. Nothing that only that file has is lost."""
    from analytics.history import saved_runs

    with terminal.refusing():
        count = saved_runs.export_to(file, overwrite=force)
        terminal.say(f"Exported {_runs_and_plants(count, _count_plants())} to {file}")


@app.command("import")
def import_runs(
    file: Annotated[Path, typer.Argument(help="A file from `overhaul runs export`.")],
) -> None:
    """Add the runs and plants in a backup. Those already here are kept, and none is doubled."""
    from analytics.history import saved_runs

    with terminal.refusing():
        before = _count_plants()
        count = saved_runs.import_from(file)
        terminal.say(f"Imported {_runs_and_plants(count, _count_plants() - before)} from {file}")


@app.command()
def check() -> None:
    """Read everything that is saved, and recover what can be. Fails if anything was wrong."""
    from analytics.history import saved_runs, store

    with terminal.refusing():
        faults = store.check()
        for fault in faults:
            terminal.say(fault, "yellow", error=True)
        saved = _runs_and_plants(saved_runs.count(), _count_plants())
    terminal.say(f"{'Now' if faults else 'Nothing is wrong:'} {saved} can be read.")
    if faults:
        raise typer.Exit(terminal.REFUSED)


@app.command()
def purge(
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Erase deleted runs, sweeps and plants for good."""
    from analytics.history import saved_plants, store
    from analytics.units import counted, listed

    with terminal.refusing():
        doomed, runs = store.purgeable(), saved_plants.run_counts()
    nouns = ("deleted run", "deleted sweep", "deleted plant", "lost run", "damaged file")
    if not (what := [counted(len(ids), n) for ids, n in zip(doomed, nouns, strict=True) if ids]):
        terminal.say("Nothing is deleted, so there is nothing to erase.")
        return
    terminal.say(f"This erases {listed(what)} for good. Backups keep their copies until updated.")
    for file in sorted(doomed.damaged):
        terminal.say(f"Set aside as damaged, with whatever it still holds: {file}")
    for plant in sorted(doomed.plants & runs.keys()):
        terminal.say(
            f"A deleted plant's figures stay in its {counted(runs[plant], 'run')}, unless you "
            f"first run: overhaul plants delete {plant} --with-runs"
        )
    if not yes:
        typer.confirm("Erase them?", abort=True)
    with terminal.refusing():
        store.purge(doomed)
    terminal.say("Erased.")


def _count_plants() -> int:
    from analytics.history import saved_plants

    return len(saved_plants.listing())


def _runs_and_plants(runs: int, plants: int) -> str:
    from analytics.units import counted

    return counted(runs, "run") + (f" and {counted(plants, 'plant')}" if plants > 0 else "")
