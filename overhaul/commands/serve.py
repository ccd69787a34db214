"""`overhaul serve`."""

from importlib import resources
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65_535, help="The port to listen on.")] = 8501,
) -> None:
    """Serve the dashboard."""
    from streamlit.web import cli

    script = resources.files("dashboard") / "app.py"
    # Flags outrank a user's own Streamlit settings, which must not turn these back on.
    settings = {
        "server.address": host,
        "server.port": port,
        "browser.serverAddress": host,  # or Streamlit looks up its external address
        "browser.gatherUsageStats": "false",
        "client.showErrorDetails": "none",
    }
    flags = [f"--{name}={value}" for name, value in settings.items()]
    cli.main(["run", str(script), *flags], prog_name="overhaul")
