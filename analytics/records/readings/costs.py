"""What each order cost: its cost columns summed, with no total counted twice."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question, answers_about
from analytics.records.readings.columns import Column
from analytics.records.readings.key import Key
from analytics.records.vocabulary.headings import CLEAR
from analytics.records.vocabulary.lexicon import lexicon, plain_words
from analytics.records.vocabulary.units import CURRENCY, Unit, money_unit
from analytics.units import counted, listed

_PIECE, _LOSS = "labour|material|part|contract", "down|loss"
_MOST_SUMMED, _COMPARED_ROWS = 8, 5_000
_MULTIPLIERS = {"1": "Money for each order", "thousands": "Thousands", "millions": "Millions"}


class Costs(NamedTuple):
    """`amounts` is NaN for an order with no figure, and `is_whole` false if it lacks any."""

    columns: list[Column]
    amounts: Array
    is_whole: Mask
    currency: str
    notes: list[str]


def costs_of(key: Key) -> Costs:
    """The answer to `cost` is a column's name, several joined by +, or blank for none."""
    table, told = key.table, key.table.answers.get("cost")
    if told is None:
        columns = _without_double_counting(_likely(key), key)
    else:
        names = [told] if table.find(told) is not None else re.split(r" ?\+ ?", told)
        columns = [key.every[table.position(name)] for name in dict.fromkeys(names) if name]
    units, length = [_unit(key, column) for column in columns], len(table.lines)
    amounts, is_known, is_whole = np.zeros(length), np.zeros(length, bool), np.ones(length, bool)
    notes = _about_estimates(key) if not columns and told is None else []
    for column, unit in zip(columns, units, strict=True):
        figures = table.numbers(column.position, strict=False) * unit.factor
        is_unknown = np.isnan(figures)
        amounts += np.nan_to_num(figures)
        is_known |= ~is_unknown
        notes += _about_unread(column, is_unknown & ~column.empty)
        if len(columns) > 1 and column.empty.mean() > 0.5 and not (figures == 0).any():
            notes.append(f"{column.title} is mostly blank and never 0, so a blank is taken as 0.")
            is_unknown &= ~column.empty
        is_whole &= ~is_unknown
    amounts[~is_known] = np.nan
    shown = {unit.name for unit in units if unit.name} or _signs(columns)
    return Costs(columns, amounts, is_whole & is_known, _currency(key, shown, amounts), notes)


def _about_estimates(key: Key) -> list[str]:
    return [
        f"{quoted.repr(column.title)} is not what was spent, so it is not used. Name it as the "
        "cost if it will do."
        for column in key.unused
        if column.says("AHEAD cost") and column.kind == "numbers"
    ][:1]


def _about_unread(column: Column, is_unread: Mask) -> list[str]:
    if not is_unread.any():
        return []
    row, table = int(is_unread.argmax()), column.table
    return [
        f"The cost is taken as unknown for {counted(int(is_unread.sum()), 'order')}, as at "
        f"{table.place(row, column.position)}: {table.quote(row, column.position)} is not a number."
    ]


def _likely(key: Key) -> list[Column]:
    """An estimate is no cost, and a vague name counts only where no other is clear."""
    figures = [column for column in key.unused if column.kind == "numbers"]
    clear = [c for c in figures if c.suggests("cost") >= CLEAR or _is_priced(c)]
    found = clear or [column for column in figures if column.suggests("cost")]
    if not found and not key.get("status"):  # in a log of planned work, that is what it cost
        found = [column for column in figures if column.says("= scheduled cost")]
    bare = [c for c in figures if c.says(f"= {_PIECE}")]
    if bare and not found:
        reason = f"{listed([quoted.repr(c.title) for c in bare])} may or may not be money. Is it?"
        options = {" + ".join(c.title for c in bare): "Yes: it is the cost", "": "No"}
        raise Question("cost", reason, options, key.table.name)
    return found


def _is_priced(column: Column) -> bool:
    """As "Labour ($)" is, unless the rest of its name rules it out."""
    has_sign = re.search(rf"(?<![A-Z])(?:{CURRENCY})(?![A-Z])", column.title) or _signs([column])
    return bool(
        has_sign and "/" not in column.title and column.heading.plus("cost").suggests("cost")
    )


def _without_double_counting(columns: list[Column], key: Key) -> list[Column]:
    """A column that others add up to stands for them, whatever it is called."""
    step = 1 + len(key.table.lines) // _COMPARED_ROWS
    values = {column: np.nan_to_num(column.numbers[::step]) for column in columns}
    kept = sorted(columns, key=lambda column: -values[column].sum())
    for whole in kept[:_MOST_SUMMED]:
        rest = [column for column in kept[:_MOST_SUMMED] if column is not whole]
        groups = (g for size in range(len(rest), 0, -1) for g in combinations(rest, size))
        if whole in kept and (spent := values[whole] != 0).any():
            close = (
                group
                for group in groups
                if _mostly_equal(values[whole], np.sum([values[c] for c in group], 0), spent)
                and not all(column.says(_PIECE) for column in (whole, *group))
            )
            pieces = next(close, ())
            kept = [column for column in kept if column not in pieces]
    losses = [column for column in kept if column.says(_LOSS)]
    overall = [c for c in kept if c not in losses and not c.says(_PIECE) and _may_be_all(c)]
    for rule in ("total", "actual"):
        overall = [column for column in overall if column.says(rule)] or overall
    if len(overall) > 1:
        titles = listed([quoted.repr(column.title) for column in overall])
        raise key.question("cost", f"{titles} differ. Which is what an order cost?", overall)
    if overall and len(kept) - len(losses) > 1:
        kept = [*_total_or_sum(overall[0], [c for c in kept if c not in losses], key), *losses]
    return [column for column in columns if column in kept]


def _may_be_all(column: Column) -> bool:
    return column.says("total, = cost actual|order|work|repair|price?")


def _total_or_sum(total: Column, columns: list[Column], key: Key) -> list[Column]:
    """A total may hold items that have no column, but is seldom less than those that have."""
    others = [column for column in columns if column is not total]
    summed = np.nansum([column.numbers for column in others], axis=0)
    if (total.numbers < 0.99 * summed).mean() < 0.1:
        return [total]
    every = " + ".join(column.title for column in columns)
    pieces = " + ".join(column.title for column in others)
    options = {total.title: f"{total.title} alone", pieces: pieces, every: "All of them, added up"}
    reason = (
        f"{quoted.repr(total.title)} is often less than the other costs. What did an order cost?"
    )
    raise Question("cost", reason, options, key.table.name)


def _mostly_equal(whole: Array, summed: Array, rows: Mask) -> bool:
    return bool(np.isclose(whole, summed, rtol=0.005, atol=0.05)[rows].mean() > 0.9)


def _unit(key: Key, column: Column) -> Unit:
    if told := answers_about("unit", key.table.answers).get(column.title):
        if unit := money_unit(told):
            return unit
        raise ScenarioError(f"{quoted.repr(told)} is not a unit of money, such as k$", "--unit")
    ending = re.search(
        r"[(\[]([^()\[\]]*)[)\]]|(?<![^\W_])(k?[$€£¥₹]k?|[kT]?[A-Za-z]{3})$|R?[$€£¥₹]k?",
        column.title,
    )
    text = ending and (ending[1] or ending[0])
    if text and (unit := money_unit(re.sub("^T(?=EUR)", "k", text))):
        return unit
    is_spelt = any(
        lexicon("units").concepts(word) & {"thousand", "million"}
        for word in plain_words(column.title).split()
    )
    if is_spelt or re.search(r"000|\b[kM] ?[$€£]|[$€£] ?[kM]\b", column.title):
        reason = f"what is the unit of {quoted.repr(column.title)}?"
        raise Question(f"unit:{column.title}", reason, _MULTIPLIERS, key.table.name)
    return Unit()


def _signs(columns: list[Column]) -> set[str]:
    """The currencies that the cells themselves show."""
    marked = (c.cells.take(np.flatnonzero(c.cells.matches(f".*(?:{CURRENCY}).*"))) for c in columns)
    return {sign for cells in marked for sign in re.findall(CURRENCY, " ".join(cells.distinct))}


def _currency(key: Key, shown: set[str], amounts: Array) -> str:
    named = set[str]()
    if column := next((c for c in key.unused if c.says("currency !cost")), None):
        spent = column.cells.take(np.flatnonzero((np.nan_to_num(amounts) != 0) & ~column.empty))
        named = {text.upper()[:10] for text in spent.distinct}
    if len(shown) <= 1 and len(named) <= 1:
        return min(shown or named, default="")
    every = sorted(shown | named)
    if key.table.answers.get("currency") in every:
        return key.table.answers["currency"]
    reason = f"its costs are in several currencies ({listed(every)}). Convert them, or go on?"
    same = {name: f"They are all in {name}, whatever they say" for name in every[:8]}
    otherwise = Question("currency", "are they one currency?", same, key.table.name)
    options = {"": "Leave the costs out, and type them in"}
    raise Question("cost", reason, options, key.table.name, otherwise=otherwise)
