"""The options that say how to read records, which `fit`, `plant` and `review` share."""

import inspect
import json
from collections.abc import Callable
from contextlib import ExitStack
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overhaul import files, terminal

if TYPE_CHECKING:
    from analytics.records.plant import Contents, Source

_Layout = StrEnum(
    "_Layout",
    ["lifetimes", "lists", "log", "ages", "snapshots", "repairs", "stints", "totals", "register"],
)
_BadRows = StrEnum("_BadRows", ["skip"])
_PAIRS = {"word": "WORD=MEANING", "column": "COLUMN=ROLE", "unit": "COLUMN=UNIT"}
_PAIRS |= {"rows": "FILE=KIND", "job": "JOB=ROLE", "mode": "MODE=NAME"}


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
Limit = Annotated[str | None, column("The age beyond which no failure is on record.")]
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
        "What a word means: failure, planned, routine, ignore, end, before, install or repaired; "
        "or done, open or cancelled. * is any word not known. COLUMN:TEXT=NEW rewrites cells. "
        "May be repeated.",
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
Population = Annotated[
    str, meaning("How many units there were, if rows count only failures.", metavar="NUMBER")
]
BadRows = Annotated[_BadRows | None, meaning("Go on though many cannot be used.")]
Use = Annotated[
    str | None,
    typer.Option(metavar="PATTERN", help="weibull, exponential, gamma, lognormal or normal."),
]
Shape = Annotated[float | None, typer.Option(help="A Weibull shape known beforehand.")]


def answers_in(context: typer.Context, *but: str) -> dict[str, str]:
    """The options that were given, as answers to the topics of their names."""
    from analytics.records.readings import ALL_ROLES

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


Files = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="FILE...",
        help="Work-order exports, asset registers and component sheets: CSV, TSV or Excel.",
    ),
]
_MOST_SOURCE_BYTES = 500_000_000


def _cost(of: str) -> Any:
    help = f"The cost of {of}, where the files have none, or for one component. May be repeated."
    return typer.Option(metavar="[COMPONENT=]COST", help=help)


def _plant_options(
    time_unit: Annotated[
        str, typer.Option(help="The scenario's unit of time. By default the sheet's, or days.")
    ] = "",
    answers: Annotated[
        Path | None, meaning("Answer as this file of saved answers does.", metavar="FILE")
    ] = None,
    save_answers: Annotated[
        Path | None, meaning("Save these options here, for the next export.", metavar="FILE")
    ] = None,
    time: Time = None,
    status: Status = None,
    count: Count = None,
    entry: Entry = None,
    since: Since = None,
    limit: Limit = None,
    asset: Asset = None,
    component: Component = None,
    date: Date = None,
    installed: Installed = None,
    repair: Repair = None,
    finish: Finish = None,
    survivors: Survivors = None,
    site: Site = None,
    progress: Progress = None,
    text: Text = None,
    kind: Annotated[str | None, column("The asset's class.", "--class")] = None,
    cost: Annotated[str | None, column("The cost, or several joined by +.")] = None,
    columns: Columns = None,
    words: Words = None,
    parts: Parts = None,
    layout: Layout = None,
    group: Annotated[
        str, meaning("Which assets with no class are alike: prefix, asset or all.")
    ] = "",
    rows: Annotated[
        list[str] | None,
        meaning(
            "What a log with no status holds: failure, planned or ignore.", metavar="FILE=KIND"
        ),
    ] = None,
    units: Annotated[
        list[str] | None,
        meaning(
            "A column's unit, as in Lambda=1e-6/h. May be repeated.",
            "--unit",
            metavar="COLUMN=UNIT",
        ),
    ] = None,
    jobs: Annotated[
        list[str] | None,
        meaning(
            "A recurring job's role, by its description or PM number: routine, required, renews, "
            "renews:MODE,MODE or inspects:MODE:WARNING_TIME. May be repeated.",
            "--job",
            metavar="JOB=ROLE",
        ),
    ] = None,
    modes: Annotated[
        list[str] | None,
        meaning(
            "Another name for a failure mode, as in 'Pump: leak=seal'. Modes of one name are "
            "merged, and 'Pump: *=' merges all. May be repeated.",
            "--mode",
            metavar="MODE=NAME",
        ),
    ] = None,
    repair_unit: RepairUnit = "",
    start: Annotated[
        str, meaning("When failures began to be logged.", "--from", metavar="YYYY-MM-DD")
    ] = "",
    until: Until = "",
    keep_duplicates: KeepDuplicates = False,
    population: Population = "",
    bad_rows: BadRows = None,
    sheet: files.Sheet = None,
    encoding: files.Encoding = None,
    delimiter: files.Delimiter = None,
    decimal: files.Decimal = None,
    dates: files.Dates = None,
    pm_cost: Annotated[list[str] | None, _cost("a planned renewal")] = None,
    failure_cost: Annotated[list[str] | None, _cost("a failure")] = None,
    currency: Annotated[str, typer.Option(help="By default, the one that the files show.")] = "",
    use: Use = None,
    shape: Shape = None,
) -> None:
    """Only its signature is used."""


def with_plant_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options for reading a plant's files, which `contents_in` then finds."""
    own, shared = (inspect.signature(f).parameters for f in (command, _plant_options))

    @wraps(command)
    def with_options(**given: Any) -> None:
        command(**{name: given[name] for name in own})

    vars(with_options)["__signature__"] = inspect.Signature([*own.values(), *shared.values()])
    with_options.__annotations__ = command.__annotations__ | _plant_options.__annotations__
    return with_options


def contents_in(context: typer.Context, last: "Source | None", *but: str) -> "Contents":
    """What the command's files hold, added to the orders of the `last` import."""
    from analytics.files.decoding import MAX_TABLE_BYTES, read_file

    paths = [Path(path) for path in context.params["paths"] or ()]
    read = [(path.name, read_file(path, MAX_TABLE_BYTES)) for path in paths]  # before slow imports
    from analytics.records.plant import Contents, File, Told, read_files

    saved, target = (context.params[name] for name in ("answers", "save_answers"))
    answers = answers_in(context, "paths", "answers", "save_answers", *but)
    check_targets([target and Path(target)], paths)
    told = last.told if last else Told({}, {})
    if saved:
        told = told.then(Told.read(read_file(Path(saved)), str(saved)))
    if last and not paths:
        contents = Contents.kept_in(last, told.answers | answers)
    else:
        with terminal.showing_progress():
            contents = read_files([File(*file) for file in read], answers, told)
            contents = contents.added_to(last) if last else contents
    if target:
        write({Path(target): contents.told.as_file()})
    return contents


def source_in(path: Path | None) -> "Source | None":
    from analytics.records.plant import Source

    return Source.of(json_in(path, _MOST_SOURCE_BYTES)) if path else None


def json_in(path: Path, *limit: int) -> dict[str, Any]:
    from analytics import ScenarioError
    from analytics.files.decoding import read_file

    try:
        data = json.loads(read_file(path, *limit))
    except (json.JSONDecodeError, UnicodeError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise ScenarioError("is not a JSON object", str(path))
    return data


def check_targets(targets: list[Path | None], inputs: list[Path]) -> None:
    from analytics import ScenarioError

    taken = {path.resolve() for path in inputs}
    for path in filter(None, targets):
        is_linked = path.exists() and any(
            other.exists() and path.samefile(other) for other in inputs
        )
        if is_linked or path.resolve() in taken:
            raise ScenarioError("is one of the other files, and would be overwritten", str(path))
        taken.add(path.resolve())


def write(contents: dict[Path, bytes]) -> None:
    """None of the files is replaced until all are on the disk, so a full one spoils nothing.

    The last is then replaced first.
    """
    from analytics import ScenarioError
    from cache.files import cause_of, writing

    try:
        with ExitStack() as stack:
            for path, content in contents.items():
                is_device = path.exists() and not path.is_file()
                stream = stack.enter_context(
                    path.open("wb") if is_device else writing(path.resolve())
                )
                stream.write(content)
                stream.flush()
    except OSError as error:
        raise ScenarioError(f"cannot be written: {cause_of(error)}", str(path)) from None
