"""The command tree. Commands import what they need when they run, so that help is instant."""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from overhaul import commands
from overhaul.commands.serve import serve

# Plain help is quicker, fits a narrow terminal and does not show flags as if they took a value.
app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="To start: overhaul examples, then overhaul run lock-and-dam.",
)
for _module in pkgutil.iter_modules(commands.__path__):
    app.add_typer(importlib.import_module(f"{commands.__name__}.{_module.name}").app)


@app.callback(invoke_without_command=True)
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Maintenance decisions for repairable equipment. With no command, serve the dashboard."""
    if version:
        from importlib import metadata

        print(f"overhaul {metadata.version('overhaul')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve()


def main() -> None:
    # By default a third of a short command's time goes on searching libraries for garbage.
    gc.set_threshold(50_000)
    # Our matrices are small, and on a busy machine threads that wait for each other cost sixfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page may lack a user's letters
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="overhaul")
