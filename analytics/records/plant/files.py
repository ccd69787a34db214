"""What a plant's files hold: one ledger of their orders, their sheets, and any tables of lives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from analytics.compute import progress
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.questions import Answers
from analytics.records.ledger import Ledger
from analytics.records.orders import Standing
from analytics.records.plant.answers import Told
from analytics.records.plant.sources import WITHOUT_ORDERS, Source, name_from
from analytics.records.readings import (
    ALL_ROLES,
    Export,
    Reading,
    read_meters,
    read_orders,
    read_with,
    retold,
    settled_key,
    told_parts,
)
from analytics.records.sheets.headings import is_sheet
from analytics.records.sheets.loaded import Loaded
from analytics.records.sheets.plant import read_sheets
from analytics.records.tables import Table, read_tables
from analytics.units import counted, listed

_MOST_REASONS = 3


class File(NamedTuple):
    """`answers` are for this file alone, and go before those for all."""

    name: str
    content: bytes
    answers: Mapping[str, str] | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    """`accounts` give each column's role and each word's meaning, and `notes` what was assumed."""

    name: str
    files: list[str]
    told: Told
    ledger: Ledger | None
    sheets: Loaded
    lives: list[Reading] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)
    is_update: bool = False
    """Whether the orders that a plant had are in the ledger too."""

    @classmethod
    def kept_in(cls, source: Source, answers: Mapping[str, str | None] | None = None) -> Self:
        """The orders that a plant has, with no new file. An answer of None takes one back."""
        if not source.ledger:
            raise ScenarioError(WITHOUT_ORDERS, source.name)
        told, files = source.told.changed(answers or {}), source.record["files"]
        return cls(source.name, files, told, None, read_sheets([])).added_to(source)

    def added_to(self, source: Source) -> Self:
        """With a plant's orders too, to which any new meanings of words are applied."""
        ledger, notes = self.ledger, self.notes
        if kept := source.ledger and _retold(source.ledger, source.told, self.told):
            ledger = Ledger.of([ledger.orders], self.told.answers, kept) if ledger else kept
            notes = notes + ledger.notes
        told = self.told._replace(file_answers=source.told.file_answers | self.told.file_answers)
        return replace(
            self, name=source.name, told=told, ledger=ledger, notes=notes, is_update=True
        )


def _retold(kept: Ledger, before: Told, after: Told) -> Ledger:
    was, now = (told.answers | told.about("") for told in (before, after))
    changed = {t: a for t, a in now.items() if t.startswith("word:") and a != was.get(t)}
    orders = kept.orders if changed or told_parts(was) != told_parts(now) else None
    if orders and told_parts(was) and not told_parts(now):
        orders = replace(orders, rows=orders.rows.assign(part="", unmatched=False))
    parts = {topic: answer for topic, answer in now.items() if topic.startswith("part:")}
    return Ledger(retold(orders, changed | parts)) if orders else kept


def read_files(
    files: Sequence[File], answers: Answers | None = None, earlier: Told | None = None
) -> Contents:
    """Raises a `Question`, whose `path[0]` is the file's name, for what only the user can say.

    What was said `earlier` holds for the files that it fits, under any new answers.
    """
    answers, earlier, tables = dict(answers or {}), earlier or Told({}, {}), []
    if not files:
        raise ScenarioError("needs a work-order export or a component sheet", "files")
    told = Told(earlier.answers | answers, {})
    known = [told.answers.get(role, "") for role in ALL_ROLES]
    for done, (name, content, given) in enumerate(files):
        progress.report("Opening the files", done, len(files))
        inherited = {t: a for t, a in earlier.about(name).items() if t not in answers}
        if own := inherited | dict(given or {}):
            told.file_answers[name] = own
        tables += read_tables(content, name, told.answers | own, known)
    _check_columns(tables, answers)
    tables = [
        replace(table, answers={t: a for t, a in table.answers.items() if not _lacks(table, t, a)})
        for table in tables
    ]
    return contents_of(tables, told)


def contents_of(tables: Sequence[Table], told: Told) -> Contents:
    sheets = [table for table in tables if is_sheet(table)]
    loaded, keys = read_sheets(sheets, told.answers.get("time-unit", "")), []
    meters = list[Export]()
    for done, table in enumerate(t for t in tables if not any(t is sheet for sheet in sheets)):
        progress.report("Reading the columns", done, len(tables))
        if readings := read_meters(table, is_alone=len(tables) - len(sheets) == 1):
            meters.append(readings)
        else:
            keys.append(settled_key(table))
    logs, exports = [key for key in keys if key.layout in ("log", "register")], list[Export]()
    for done, key in enumerate(logs):
        progress.report("Reading the orders", done, len(logs))
        exports.append(read_orders(key, is_alone=sum(k.layout == "log" for k in logs) == 1))
    exports += meters
    ledger = Ledger.of([export.orders for export in exports], told.answers) if exports else None
    notes, accounts = [], []
    for export in exports:
        origin = f"{export.name}: " if len(exports) > 1 else ""
        notes += [origin + note for note in export.notes + _about_unreadable(export)]
        accounts += [origin + line for line in export.accounts]
    lives = [read_with(key) for key in keys if key.layout not in ("log", "register")]
    names = sorted((table.name for table in tables), key=[m.name for m in meters].count)
    notes += ledger.notes if ledger else []
    return Contents(name_from(names[0]), names, told, ledger, loaded, lives, notes, accounts)


def _about_unreadable(export: Export) -> list[str]:
    rows = export.orders.rows
    lost = rows.loc[rows["standing"] == Standing.UNREADABLE, ["line", "remark"]]
    if lost.empty:
        return []
    first = lost.drop_duplicates("remark").head(_MOST_REASONS)
    examples = listed([f"line {line} ({why})" for line, why in first.itertuples(index=False)])
    return [f"{counted(len(lost), 'row')} could not be read, such as {examples}."]


def _check_columns(tables: list[Table], answers: Answers) -> None:
    """An answer that names a column is only for the tables that have it, but one must."""
    for topic, answer in answers.items():
        if all(_lacks(table, topic, answer) for table in tables):
            title = _lacks(tables[0], topic, answer)[0]
            hint = suggestion(title, [name for table in tables for name in table.header])
            reason = f"no column is called {quoted.repr(title)}; {hint}"
            raise ScenarioError(reason, f"--{topic.partition(':')[0]}")


def _lacks(table: Table, topic: str, answer: str) -> list[str]:
    """The columns that an answer names and the table does not have."""
    option, _, subject = topic.partition(":")
    titles = [subject] if option in ("column", "unit") else [answer] if topic in ALL_ROLES else []
    if topic == "cost" and table.find(answer) is None:
        titles = re.split(r" ?\+ ?", answer)
    return [title for title in titles if title and table.find(title) is None]
