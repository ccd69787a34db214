"""What each order cost: its cost columns summed, with no total counted twice."""

import re
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question, answers_about
from analytics.records.readings.columns import Column
from analytics.records.readings.key import Key
from analytics.records.tables.cells import is_missing
from analytics.records.vocabulary.headings import CLEAR, strength
from analytics.records.vocabulary.meanings import mentions
from analytics.records.vocabulary.units import Unit, money_unit
from analytics.units import counted, listed

_TOTAL = r"total\w*|sum|gesamt\w*|summe|overall"
_FORECAST = r"planned|plan\w*kosten|geplant\w*|previst[oa]|prevu"
_LOSSES = r"down ?time|production|lost|loss\w*"
_SPENT_ON = r"labou?r|parts?|materials?|spares?|contract\w*|services?"
_CODE = re.compile(r"^[A-Z]{3}|[A-Z]{3}$", re.MULTILINE)
_MOST_SUMMED = 8
_MULTIPLIERS = {"1": "Money for each order", "thousands": "Thousands", "millions": "Millions"}


class Costs(NamedTuple):
    """`amounts` is NaN for an order with no figure."""

    positions: list[int]
    amounts: Array
    currency: str
    notes: list[str]


def costs_of(key: Key) -> Costs:
    """The answer to `cost` is a column's name, several joined by +, or blank for none."""
    key, codes = _without_codes(key)
    table, told = key.table, key.table.answers.get("cost")
    if told is None:
        columns = _without_double_counting(_likely(key), key)
    else:
        names = [told] if table.find(told) is not None else re.split(r" ?\+ ?", told)
        columns = [key.every[table.position(name)] for name in dict.fromkeys(names) if name]
    units = [_unit(key, column) for column in columns]
    figures = np.array(
        [
            table.numbers(c.position, strict=False) * u.factor
            for c, u in zip(columns, units, strict=True)
        ]
    ).reshape(-1, len(table.lines))
    amounts = np.where(np.isnan(figures).all(axis=0), np.nan, np.nansum(figures, axis=0))
    notes = []
    for column, values in zip(columns, figures, strict=True):
        unread = np.flatnonzero(np.isnan(values)).tolist()
        if bad := [row for row in unread if not is_missing(column.cells[row])]:
            amounts[bad] = np.nan
            place, cell = table.place(bad[0], column.position), table.quote(bad[0], column.position)
            notes.append(
                f"The cost is taken as unknown for {counted(len(bad), 'order')}, as at {place}: "
                f"{cell} is not a number."
            )
    shown = {unit.name for unit in units if unit.name} or _symbols(columns)
    shown |= {code for column in columns for code in codes.get(column.position, ())}
    named = _named_currencies(key, amounts)
    if len(shown) > 1 or len(named) > 1:
        reason = f"its costs are in several currencies ({listed(sorted(shown | named))})."
        options = {"": "Leave the costs out, and type them in"}
        raise Question("cost", f"{reason} Convert them, or go on?", options, table.name)
    return Costs(
        [column.position for column in columns], amounts, min(shown or named, default=""), notes
    )


def _without_codes(key: Key) -> tuple[Key, dict[int, set[str]]]:
    """With bare figures for cells such as "USD 1,200", and the codes that each column had."""
    every, codes = list(key.every), {}
    for column in (c for c in key.unused if c.kind == "words" and c.suggests("cost")):
        texts = key.table.texts(column.position)
        codes[column.position] = {c for c in _CODE.findall("\n".join(texts)) if money_unit(c)}
        if codes[column.position]:
            cells = list(key.table.columns)
            cells[column.position] = [_CODE.sub("", text).strip() for text in texts]
            key = replace(key, table=replace(key.table, columns=cells))
            every[column.position] = Column(key.table, column.position)
    return replace(key, every=every), codes


def _likely(key: Key) -> list[Column]:
    """An estimate is no cost, and a vague name counts only where no other is clear."""
    figures = [column for column in key.unused if column.kind == "numbers"]
    clear = [c for c in figures if c.suggests("cost") >= CLEAR or _is_priced(c)]
    if len(clear) > 1:
        clear = [column for column in clear if not mentions(_FORECAST, column.name)] or clear
    elif clear and mentions(_FORECAST, clear[0].name):
        clear = [] if key.get("status") else clear
    found = clear or [column for column in figures if column.suggests("cost")]
    bare = [c for c in figures if c not in found and re.fullmatch(_SPENT_ON, c.name)]
    if bare and not found:
        reason = f"{listed([quoted.repr(c.title) for c in bare])} may or may not be money. Is it?"
        options = {" + ".join(c.title for c in bare): "Yes: it is the cost", "": "No"}
        raise Question("cost", reason, options, key.table.name)
    return found


def _is_priced(column: Column) -> bool:
    """As "Labour ($)" is, unless the rest of its name rules it out."""
    has_sign = re.search(r"[$€£¥₹]|\b(USD|EUR|GBP)\b", column.title) or _symbols([column])
    return bool(has_sign and "/" not in column.title and strength("cost", f"{column.name} cost"))


def _without_double_counting(columns: list[Column], key: Key) -> list[Column]:
    """A column that others add up to stands for them, whatever it is called."""
    values = {column: np.nan_to_num(column.numbers) for column in columns}
    kept = sorted(columns, key=lambda column: -values[column].sum())
    for whole in kept[:_MOST_SUMMED]:
        rest = [column for column in kept[:_MOST_SUMMED] if column is not whole]
        groups = (g for size in range(len(rest), 0, -1) for g in combinations(rest, size))
        if whole in kept and (spent := values[whole] != 0).any():
            close = (
                g
                for g in groups
                if _mostly_equal(values[whole], np.sum([values[c] for c in g], 0), spent)
            )
            pieces = next(close, ())
            kept = [column for column in kept if column not in pieces]
    totals = [column for column in kept if mentions(_TOTAL, column.name)]
    overall = [c for c in totals if not mentions(f"{_SPENT_ON}|{_LOSSES}", c.name)]
    overall = [column for column in overall if mentions("act|actual|ist", column.name)] or overall
    if len(overall) > 1:
        titles = listed([quoted.repr(column.title) for column in overall])
        raise key.question("cost", f"{titles} differ. Which is what an order cost?", overall)
    if overall:  # a total may hold items that have no column
        kept = [c for c in kept if c is overall[0] or mentions(_LOSSES, c.name)]
    return [column for column in columns if column in kept]


def _mostly_equal(whole: Array, summed: Array, rows: Mask) -> bool:
    return bool(np.isclose(whole, summed, rtol=0.005, atol=0.05)[rows].mean() > 0.9)


def _unit(key: Key, column: Column) -> Unit:
    if told := answers_about("unit", key.table.answers).get(column.title):
        if unit := money_unit(told):
            return unit
        raise ScenarioError(f"{quoted.repr(told)} is not a unit of money, such as k$", "--unit")
    ending = re.search(
        r"[(\[]([^()\[\]]*)[)\]]|\b(?:in )?(k?[$€£¥₹]k?|[kT]?[A-Z]{3})$|[$€£¥₹]k?", column.title
    )
    text = ending and (ending[1] or ending[0])
    if text and (unit := money_unit(re.sub("^T(?=EUR)", "k", text))):
        return unit
    if re.search(r"000|thousand|million|\b[kM] ?[$€£]|[$€£] ?[kM]\b", column.title):
        reason = f"what is the unit of {quoted.repr(column.title)}?"
        raise Question(f"unit:{column.title}", reason, _MULTIPLIERS, key.table.name)
    return Unit()


def _symbols(columns: list[Column]) -> set[str]:
    return {s for column in columns for s in re.findall("[$€£¥]", "".join(column.sample))}


def _named_currencies(key: Key, amounts: Array) -> set[str]:
    column = next(
        (c for c in key.unused if mentions("currency|wahrung|moneda|devise", c.name)), None
    )
    if not column:
        return set()
    pairs = zip(key.table.texts(column.position), np.nan_to_num(amounts).tolist(), strict=True)
    return {text.upper()[:10] for text, amount in pairs if amount and not is_missing(text)}
