"""`overhaul plants`."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from overhaul import options, terminal

if TYPE_CHECKING:
    from analytics.history.saved_plants import ListedPlant

app = typer.Typer(name="plants", help="List, show and delete saved plants.", no_args_is_help=True)

PlantId = Annotated[str, typer.Argument(metavar="PLANT", help="An id from `overhaul plants list`.")]


@app.command("list")
def list_plants(
    deleted: Annotated[bool, typer.Option("--deleted", help="List deleted ones instead.")] = False,
    as_json: options.Json = False,
) -> None:
    """List saved plants, the last changed first."""
    from analytics.history import saved_plants

    with terminal.refusing():
        plants, runs = saved_plants.listing(deleted=deleted), saved_plants.run_counts()
    if as_json:
        for plant in plants:
            _print_json(plant, runs=runs[plant.id])
    elif plants:
        rows = (
            (p.id, p.name, p.size, runs[p.id], f"{p.updated_at:%Y-%m-%d %H:%M}") for p in plants
        )
        terminal.print_table(["Plant", "Name", "Size", "Runs", "Changed (UTC)"], rows)
    else:
        terminal.say(f"There are no {'deleted' if deleted else 'saved'} plants.")


@app.command()
def show(
    plant_id: PlantId,
    everything: Annotated[
        bool, typer.Option("--all", help="Add its revision, other questions and source.")
    ] = False,
) -> None:
    """Print a plant's scenario, finished or not, as `overhaul run` reads it."""
    from analytics.history import saved_plants
    from analytics.records.plant import WITHOUT_ORDERS, is_imported

    with terminal.refusing():
        plant = saved_plants.load(plant_id)
    if everything:
        _print_json(plant)
    else:
        print(json.dumps(plant.data, indent=2))
    if is_imported(plant) and plant.source.get("until") and not saved_plants.has_orders(plant):
        terminal.say(f"{WITHOUT_ORDERS}.", "dim", error=True)


@app.command()
def rename(plant_id: PlantId, name: Annotated[str, typer.Argument(help="Its new name.")]) -> None:
    """Rename a plant."""
    from analytics.history import saved_plants

    with terminal.refusing():
        saved_plants.rename(plant_id, name)


@app.command()
def delete(
    plant_id: PlantId,
    with_runs: Annotated[bool, typer.Option("--with-runs", help="Delete its runs too.")] = False,
) -> None:
    """Hide a plant until it is restored. `overhaul runs purge` then erases it."""
    from analytics.history import saved_plants, saved_runs

    with terminal.refusing():
        saved_plants.delete(plant_id)
        if with_runs:
            saved_runs.delete_of_plant(plant_id)
    terminal.say(f"Deleted. To undo: overhaul plants restore {plant_id}")


@app.command()
def restore(plant_id: PlantId) -> None:
    """Bring a deleted plant back."""
    from analytics.history import saved_plants

    with terminal.refusing():
        saved_plants.restore(plant_id)
    terminal.say("Restored.")


def _print_json(plant: "ListedPlant", **more: object) -> None:
    print(json.dumps(asdict(plant) | more, default=lambda at: f"{at:%Y-%m-%dT%H:%M:%S.%fZ}"))
