"""A file's work orders or its register of assets, with an account of how they were read."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.errors import quoted
from analytics.files.questions import Answers, Question, answers_about
from analytics.records.orders import ASSET_COLUMNS, COLUMNS, Orders, Standing, State, no_rows
from analytics.records.readings import telling
from analytics.records.readings.casting import in_any_layout, in_layout
from analytics.records.readings.costs import costs_of
from analytics.records.readings.doubts import check_failures, check_losses, check_orders
from analytics.records.readings.key import TASK_WORDS, Key
from analytics.records.readings.logs import with_class
from analytics.records.readings.rows import WORK, Rows, parts_named
from analytics.records.readings.work_orders import kinds_and_events, order_rows, task_words
from analytics.records.tables import Table, plain_words
from analytics.records.vocabulary.headings import heading_of
from analytics.records.vocabulary.keywords import told_parts
from analytics.records.vocabulary.meanings import EVENTS, STATES, Event, event_word, meaning
from analytics.records.vocabulary.vendors import vendor_of
from analytics.units import counted

_KINDS_OF_LOG = {"failure": "Failures", "planned": "Planned renewals", "ignore": "Inspections"}
_NAMING_ROLES = ("class", "component", "failure-code", "trade", "job")
_MOST_NAMES = 60
_SPELLING_TOPICS = ("encoding", "decimal", "dates")


class Word(NamedTuple):
    """One word of a column. Answering `topic` with one of `options` changes its meaning."""

    topic: str
    column: str
    spelling: str
    rows: int
    meaning: str
    options: dict[str, str]


@dataclass(frozen=True, eq=False)
class Export:
    """A file's orders, and how they were read. `columns` gives the title in each role."""

    name: str
    orders: Orders
    columns: dict[str, str]
    costs: list[str]
    unused: list[str]
    words: list[Word]
    notes: list[str]
    accounts: list[str]
    answers: Answers
    vendor: str = ""


def read_orders(key: Key, *, is_alone: bool = True) -> Export:
    """`key` is that of a log or a register. Among several logs, one need not be of failures."""
    table, costs = key.table, []
    if key.layout == "register":
        rows = Rows(key)
        orders = Orders(no_rows(COLUMNS), _register(rows))
    else:
        rows = Rows(key := with_class(key))
        _take_kind_of_log(rows, is_alone)
        found = costs_of(key)
        frame, costs = order_rows(rows, found.amounts, found.is_whole), found.columns
        check_losses(rows)
        if is_alone:
            check_failures(rows, is_plain_enough=True)
        check_orders(rows, frame)
        rows.notes += found.notes
        meter = key.get("meter") and key.columns["meter"].heading.unit
        orders = Orders(frame, _register_beside(rows), found.currency, meter.name if meter else "")
    vendor = vendor_of(table.header)
    return Export(
        name=table.name,
        orders=orders,
        columns={role: column.title for role, column in key.columns.items()},
        costs=[column.title for column in costs],
        unused=[column.title for column in key.unused + key.spare if column not in costs],
        words=words_of(key),
        notes=table.notes + rows.notes,
        accounts=telling.key_accounts(key, costs),
        answers=table.answers,
        vendor=vendor.name if vendor else "",
    )


def retold(orders: Orders, answers: Answers) -> Orders:
    """Orders that were kept, with what the user now says of their words and their parts."""
    rows = orders.rows.copy()
    meanings = _told(rows["kind_word"], answers, list(Event))
    if (is_told := meanings != "").any():
        kinds, events = kinds_and_events(meanings[is_told])
        is_named = (rows["asset"] != "").to_numpy()
        is_nameless = ~is_named & is_named.any()
        rows.loc[is_told, "kind"] = kinds.array
        rows.loc[is_told, "event"] = events.mask(is_nameless[is_told], Event.IGNORE).array
    states = _told(rows["state_word"], answers, list(State))
    rows["state"] = rows["state"].mask(states != "", pd.Series(states, rows.index, dtype="str"))
    if parts := told_parts(answers):
        is_work = rows["event"].isin(WORK) & (rows["standing"] != Standing.UNREADABLE)
        names, rows["unmatched"] = parts_named(rows["description"], is_work.to_numpy(), parts, [])
        rows["part"] = pd.array(names, dtype="str")
    return replace(orders, rows=rows)


def _told(spellings: "pd.Series[str]", answers: Answers, options: list[str]) -> np.ndarray:
    """For each row, the answer about its word, with or without its column's title. Or else ""."""
    given = {s: a for s, a in answers_about("word", answers).items() if a in options}
    told = {event_word(subject.partition(":")[2]): answer for subject, answer in given.items()}
    told |= {event_word(subject): answer for subject, answer in given.items()}
    codes, distinct = pd.factorize(spellings)
    words = map(event_word, distinct)
    return np.array([told.get(word, "") if word else "" for word in words], object)[codes]


def words_of(key: Key) -> list[Word]:
    """Those of every column whose words were given a meaning, or name a class, part or job."""
    rows, found = Rows(key), list[Word]()
    meant: dict[str, tuple[dict[str, str], dict[str, str]]] = {}
    if rows.has("status"):
        meant["status"] = {w: e or "" for w, e in key.words.items()}, _plain(EVENTS)
    for role in filter(rows.has, ("progress", "cancelled")):
        meant[role] = {w: s or "" for w, s in key.columns[role].states.items()}, _plain(STATES)
    if rows.has("task"):
        meant["task"] = task_words(rows), TASK_WORDS
    for role, (meanings, options) in meant.items():
        column = key.columns[role]
        spellings = {event_word(text): text for text in reversed(column.cells.distinct)}
        for word, count in column.every_word().most_common():
            spelt = spellings[word] if word else ""
            topic = f"word:{rows.subject(role, spelt)}"
            found.append(Word(topic, column.title, spelt, count, str(meanings[word]), options))
    for role in filter(rows.has, _NAMING_ROLES):
        found += _names_in(rows, role)
    return found


def _names_in(rows: Rows, role: str) -> list[Word]:
    """A name means itself, unless the user has said that it is another's."""
    cells, title = rows.cells(role), rows.title(role)
    if cells.variety > _MOST_NAMES:
        return []
    counts = dict(zip(cells.distinct, np.bincount(cells.codes).tolist(), strict=True))
    meanings = {name: name for name in counts if name} | answers_about(
        f"word:{title}", rows.answers
    )
    options = {name: name for name in sorted({*meanings, *meanings.values()} - {""})}
    return [
        Word(f"word:{title}:{name}", title, name, counts.get(name, 0), meanings[name], options)
        for name in sorted(meanings)
    ]


def _plain(labels: dict[Event, str] | dict[State, str]) -> dict[str, str]:
    return {str(option): label for option, label in labels.items()}


def _take_kind_of_log(rows: Rows, is_alone: bool) -> None:
    key, event = rows.key, None if rows.has("status") else _kind_of_log(rows.key, is_alone)
    if event:
        rows.events[:] = Event.ROUTINE if event is Event.IGNORE else event
        rows.notes.append(
            f"With no column for the kind of work, its rows are taken as: {_KINDS_OF_LOG[event]}."
        )
    rows.notes += telling.assumptions(key, is_kind_known=bool(event))


def _kind_of_log(key: Key, is_alone: bool) -> Event | None:
    """By the user's word, or else by those in the file's name and in the date's heading."""
    name, sheet = key.table.name, key.table.sheet
    subject = sheet if " + " in key.table.answers.get("sheet", "") else name
    told = answers_about("rows", key.table.answers).get(subject)
    if told in _KINDS_OF_LOG:
        return Event(told)
    if told is None and key.get("job"):
        return None
    words = plain_words(
        f"{re.sub(r'[.][^.]*$', '', subject)} {key.when and key.when.title}"
    ).split()
    found = {meaning(word) for word in words if len(word) > 1 and not _is_vague(word)}
    kinds = {Event.IGNORE if e is Event.ROUTINE else e for e in found - {Event.IGNORE} if e}
    kinds &= set(map(Event, _KINDS_OF_LOG))
    if told is None and is_alone and Event.PLANNED not in kinds:
        return None
    if told is None and not is_alone and len(kinds) == 1:
        return kinds.pop()
    reason = "no column tells failures from planned work. What are its rows?"
    raise Question(f"rows:{subject}", reason, _KINDS_OF_LOG, name)


def _is_vague(word: str) -> bool:
    """A "maintenance log" may be of any kind of work."""
    return heading_of(word).says("work !pm")


def _register_beside(rows: Rows) -> pd.DataFrame:
    """From another sheet of the workbook, by whichever of its columns names the log's assets."""
    sheet, asset, link = rows.table.register, rows.key.get("asset"), rows.table.register_link()
    if not sheet or not asset or not link or link[0] != asset.position:
        return no_rows(ASSET_COLUMNS)
    answers = {t: a for t, a in rows.answers.items() if t in _SPELLING_TOPICS}
    answers["asset"] = sheet.header[link[1]]
    register = _register(Rows(_register_key(replace(sheet, answers=answers))))
    rows.notes.append(f"Another sheet lists {counted(len(register), 'asset')}, and was read too.")
    return register


def _register_key(table: Table) -> Key:
    return in_layout(in_any_layout(Key.as_told(table)), "register")


def _register(rows: Rows) -> pd.DataFrame:
    price = rows.key.get("price")
    found: dict[str, object] = {
        role: rows.texts(role) for role, kind in ASSET_COLUMNS.items() if kind == "str"
    }
    found |= {role: rows.moments(role).astype("datetime64[s]") for role in ("installed", "removed")}
    found["price"] = rows.table.numbers(price.position, strict=False) if price else np.nan
    register = pd.DataFrame(found)[list(ASSET_COLUMNS)].astype(ASSET_COLUMNS)
    is_left_out = (register["asset"] == "") | register["asset"].duplicated(keep="last")
    if is_left_out.any():
        rows.notes.append(
            f"Left out of the register, as {quoted.repr(rows.title('asset'))} is empty or comes "
            f"again: {counted(int(is_left_out.sum()), 'row')}."
        )
    return register[~is_left_out].reset_index(drop=True)
