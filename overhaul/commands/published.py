"""`overhaul published`."""

import typer

app = typer.Typer()


@app.command("published")
def show_published() -> None:
    """Recompute the source works' printed figures, and print both as Markdown."""
    from analytics import published

    print("# Published figures beside ours\n\nRegenerate this page with `overhaul published`.")
    for group in published.groups():
        table = published.comparison(group)
        print(f"\n## {published.title(group)}\n\n{published.source(group)}\n")
        for row in [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]:
            print("| " + " | ".join(row) + " |")
