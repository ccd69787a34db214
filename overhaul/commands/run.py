"""`overhaul run`."""

import json
from typing import Annotated

import typer

from overhaul import options, terminal

app = typer.Typer()


@app.command()
def run(
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...", help="A .json or .toml file, an example's name, or a link."
        ),
    ],
    changes: options.Changes = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Solve each scenario and save the run.

    A refused one does not stop the rest.
    """
    import analytics

    refused = False
    for source in scenarios:
        try:
            scenario = options.load_with(source, changes)
            with analytics.workers(jobs, scheduler), terminal.showing_progress():
                result = analytics.run(scenario)
        except analytics.ScenarioError as error:
            refused = True
            if as_json:
                print(json.dumps({"error": str(error)}), flush=True)
            else:
                origin = f" in {source[:60]}" if len(scenarios) > 1 else ""
                terminal.say(f"Error{origin}: {error}", "red", error=True)
            continue
        if as_json:
            print(json.dumps(result.to_dict(), allow_nan=False), flush=True)
        else:
            terminal.print_result(result)
    if refused:
        raise typer.Exit(terminal.REFUSED)
