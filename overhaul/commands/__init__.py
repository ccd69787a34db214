"""A module a command. Each has a Typer `app`, which the command tree picks up."""
