"""`overhaul runs`."""

import typer

from overhaul import terminal

app = typer.Typer(name="runs", help="Saved runs.", no_args_is_help=True)


@app.command("list")
def list_runs() -> None:
    """List saved runs, newest first."""
    from analytics import saved

    runs = saved.listing()[["run_id", "created_at", "name", "analysis", "summary"]]
    terminal.print_table(["Run", "Saved (UTC)", "Name", "Analysis", "Answer"], runs.to_numpy())


@app.command()
def path() -> None:
    """Print the path of the DuckDB file."""
    from analytics import saved

    log = saved._log()
    log.mirror()
    print(log.database)
