"""The options that say how to read failure records, which `fit` and `plant` share."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from overhaul import files

_Layout = StrEnum("_Layout", ["lifetimes", "lists", "log", "ages", "snapshots", "repairs"])
_BadRows = StrEnum("_BadRows", ["skip"])
_PAIRS = {"word": "WORD=MEANING", "column": "COLUMN=ROLE", "unit": "COLUMN=UNIT"}
_PAIRS |= {"rows": "FILE=KIND"}


def column(holds: str, *names: str) -> Any:
    panel = "Columns ('' for none)"
    return typer.Option(*names, metavar="COLUMN", help=holds, rich_help_panel=panel)


def meaning(help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="What the rows mean", **settings)


Time = Annotated[str | None, column("The lifetime, or the asset's age.")]
Status = Annotated[str | None, column("Failed or running, or the kind of event.")]
Count = Annotated[str | None, column("How many units the row stands for.")]
Entry = Annotated[str | None, column("The age at which records begin.")]
Since = Annotated[str | None, column("The age when last seen working.")]
Asset = Annotated[str | None, column("The asset's name.")]
Component = Annotated[str | None, column("The component. Each is fitted apart.")]
Date = Annotated[str | None, column("The date of the event.")]
Installed = Annotated[str | None, column("The date on which the row's life began.")]
Repair = Annotated[str | None, column("How long the repair took.")]
Finish = Annotated[str | None, column("The date on which the outage ended.")]
Survivors = Annotated[str | None, column("Survivors' times, or their number.")]
Site = Annotated[str | None, column("The site, where assets' names recur.")]
Progress = Annotated[str | None, column("A work order's stage, such as cancelled.")]
Text = Annotated[str | None, column("The description in which --part looks.")]
Columns = Annotated[
    list[str] | None,
    meaning(
        "What a column holds, as in start=entry, or in a sheet Uptime=mean_life. Blank for "
        "nothing. May be repeated.",
        "--column",
        metavar="COLUMN=ROLE",
    ),
]
Words = Annotated[
    list[str] | None,
    meaning(
        "What a status word means: failure, end, planned, before, install, repaired or "
        "ignore. * is any word not known. May be repeated.",
        "--word",
        metavar="WORD=MEANING",
    ),
]
Parts = Annotated[
    list[str] | None,
    meaning(
        "A part that descriptions name, with any other words for it, as in bucket=bucket,bkt. "
        "May be repeated.",
        "--part",
        metavar="NAME[=WORDS]",
    ),
]
Layout = Annotated[_Layout | None, meaning("What each row is.")]
RepairUnit = Annotated[str, meaning("The unit of the repair times.")]
Until = Annotated[str, meaning("When the records end.", metavar="YYYY-MM-DD")]
KeepDuplicates = Annotated[bool, meaning("Count repeated rows.", "--keep-duplicates")]
BadRows = Annotated[_BadRows | None, meaning("Go on though many cannot be used.")]
Use = Annotated[
    str | None,
    typer.Option(metavar="PATTERN", help="weibull, exponential, gamma, lognormal or normal."),
]
Shape = Annotated[float | None, typer.Option(help="A Weibull shape known beforehand.")]


def answers_in(context: typer.Context, *but: str) -> dict[str, str]:
    """The options that were given, as answers to the topics of their names."""
    from analytics.records.readings.key import ALL_ROLES

    answers = dict[str, str]()
    for option in context.command.params:
        topic, value = option.opts[0].removeprefix("--"), context.params[option.name or ""]
        if option.name in but or value is None:
            continue
        if topic in _PAIRS:
            answers |= files.pairs(topic, _PAIRS[topic], list(value))
        elif topic == "part":
            answers |= {f"part:{n}": words for n, _, words in (v.partition("=") for v in value)}
        elif isinstance(value, list | tuple):  # each for one subject, or else for all
            split = (text.rpartition("=") for text in value)
            answers |= {f"{topic}:{name}" if name else topic: text for name, _, text in split}
        elif value is not False and (value != "" or topic in (*ALL_ROLES, "cost")):
            answers[topic] = "yes" if value is True else str(value)
    return answers
