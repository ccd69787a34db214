"""`overhaul published`."""

import typer

app = typer.Typer()


@app.command("published")
def show_published() -> None:
    """Print published figures beside ours, as Markdown."""
    from analytics import published
    from analytics.wording.reference import markdown_table

    print("# Published figures beside ours\n\nRegenerate this page with `overhaul published`.")
    for group in published.groups():
        table = published.comparison(group)
        print(f"\n## {published.title(group)}\n\n{published.source(group)}\n")
        print(markdown_table(list(table.columns), table.to_numpy().tolist()), end="")
