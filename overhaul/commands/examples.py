"""`overhaul examples`."""

import json
from typing import Annotated

import typer

from overhaul import terminal

app = typer.Typer()


@app.command("examples")
def show_examples(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
) -> None:
    """List the built-in scenarios, or print one to edit."""
    from analytics import ScenarioError, examples
    from analytics.errors import suggestion

    if name is None:
        every = {name: examples.data(name) for name in examples.names()}
        rows = ((name, data["analysis"], data["name"]) for name, data in every.items())
        terminal.print_table(["Example", "Analysis", "Name"], rows)
        return
    with terminal.refusing():
        if name not in examples.names():
            raise ScenarioError(f"is not an example; {suggestion(name, examples.names())}", name)
    print(json.dumps(examples.data(name), indent=2))
