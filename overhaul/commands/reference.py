"""`overhaul reference`."""

import typer

app = typer.Typer()


@app.command("reference")
def show_reference() -> None:
    """Print every input, limit and metric, as Markdown."""
    from analytics.wording.reference import reference_page

    print(reference_page())
