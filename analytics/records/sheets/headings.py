"""What the columns of a component spreadsheet hold, by their headings and their values."""

import re
from typing import NamedTuple

import numpy as np

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.questions import Question, answers_about
from analytics.records.sheets.vocabulary import (
    COSTS,
    FIELDS,
    LIVES,
    RATES,
    SHARES,
    TIMES,
    VOTE,
    read_unit,
)
from analytics.records.tables import Table, as_text, is_missing, is_value, plain_words
from analytics.records.tables.dates import is_date
from analytics.records.vocabulary.headings import are_of_register, headings_of
from analytics.records.vocabulary.lexicon import lexicon, words_for
from analytics.records.vocabulary.meanings import are_flags
from analytics.records.vocabulary.units import Unit, rate_unit

_SAMPLED_ROWS = 50
_WORD = re.compile(r"[^\W_]+")
# What a numeric column that no heading claims may yet hold, if the sheet has none of those.
_SUSPECTS = {
    LIVES: "mean|life|failure|rate",
    ("mean_repair", "repair_rate"): "repair|restored|down",
    ("needed", "voting"): "needed",
    ("quantity", "voting"): "count|pieces|population !frequency",
}
_MEANINGS = {
    "name": "the components' names",
    "mean_life": "the mean life",
    "rate": "the failure rate",
    "mean_repair": "the mean repair time",
    "quantity": "the number of units",
    "needed": "the number of units needed",
}


class Column(NamedTuple):
    """`unit` is what the heading says besides the name."""

    position: int
    unit: str = ""


def is_sheet(table: Table) -> bool:
    """A log's repair times, or a table of single lives, would pass for a sheet's means."""
    if table.answers.get("layout") or table.answers.get("date"):
        return False
    headings = headings_of(table.header)
    fields = {claim[0] for claim in map(_claim, table.header) if claim}

    def any_says(rule: str) -> bool:
        return any(heading.says(rule) for heading in headings)

    tops = [list(map(as_text, cells[:_SAMPLED_ROWS])) for cells in table.columns]
    has_dates = any_says("date") or any(is_date(text) for texts in tops for text in texts)
    is_of_work = any_says("order, work type, pm|running|failure date !last")
    if fields & {"rate", "scale"} or any_says("mean !cost !repair, failure rate"):
        return not (has_dates and is_of_work)
    if any_says("pm|running cost"):
        names = next((texts for texts in tops if not any(map(is_value, texts[:9]))), [])
        return not (has_dates and (is_of_work or len(set(names)) < len(names)))
    if are_of_register(table.header) and fields <= {"name", "parent", "capacity", "quantity"}:
        return False
    return not has_dates and not any_says("status|event|censored|ttf, = failure, to failure")


def columns_of(table: Table) -> dict[str, Column]:
    """The columns that the table has. Raises a `Question` about one that is in doubt."""
    said = _said(table)
    claims: dict[str, list[Column]] = {}
    for position, title in enumerate(table.header):
        if position not in said and (claim := _claim(title)) and _fits(table, claim[0], position):
            claims.setdefault(claim[0], []).append(Column(position, claim[1]))
    columns = {key: Column(at, _unit_of(table.header[at])) for at, key in said.items() if key}
    for key, rivals in claims.items():
        if key != "name" and key not in columns:
            columns[key] = _only(table, key, rivals)
    if "mean_life" in columns and all(table.texts(columns["mean_life"].position)):
        columns.pop("rate", None)
    settled = {*said, *(column.position for rivals in claims.values() for column in rivals)}
    if "name" not in columns:
        columns["name"] = Column(
            _names(table, claims.get("name", []), settled, columns.get("mode"))
        )
    if columns["name"] == columns.get("mode"):
        del columns["mode"]
    _ask_about_suspects(table, columns, settled | {columns["name"].position})
    if len(columns) == 1:
        raise ScenarioError(f"needs a column of figures, such as MTBF; {_found(table)}", table.name)
    return columns


def _said(table: Table) -> dict[int, str]:
    """What the user has said that columns hold. Blank is nothing of use."""
    said = {}
    for title, key in answers_about("column", table.answers).items():
        if key and key not in FIELDS:
            reason = f"{quoted.repr(key)} is not something a column holds"
            raise ScenarioError(f"{reason}; {suggestion(key, FIELDS)}", "--column")
        if (position := table.find(title)) is not None:
            said[position] = key
    return said


def _claim(title: str) -> tuple[str, str] | None:
    """The longest known name in a heading, if all else outside brackets is a unit."""
    outside, inside = _parts(title)
    if _is_a_rate(outside):
        return "rate", title
    if plain_words(outside) == "afr":
        return "rate", f"{inside} per year"
    if plain_words(title) in ("beta", "β") and "%" in title:
        return "common_cause", "%"
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", outside[:200])
    words = list(_WORD.finditer(spaced))
    spans = [(first.start(), last.end()) for n, first in enumerate(words) for last in words[n:][:6]]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        rest = f"{spaced[:start]} {spaced[end:]}"
        for key in lexicon("sheet").exactly(plain_words(spaced[start:end]).replace(" ", "")):
            if _is_unit(key, rest):
                after, before = rest.strip(" _"), inside
                return key, (f"{before} {after}" if key in RATES else f"{after} {before}").strip()
    return None


def _is_a_rate(title: str) -> bool:
    """Some headings are a unit as much as a name, as FIT and "Failures per year" are."""
    first, *rest = plain_words(title.replace("/", " per ")).split() or [""]
    if not rest:
        return first in ("fit", "fits", "fpmh")
    is_per = rest[0] == "in" or "per" in lexicon("units").concepts(rest[0])
    return is_per and len(rest) > 1 and "failure" in lexicon("headings").of_word(first)


def _parts(title: str) -> tuple[str, str]:
    found = re.search(r"[(\[].*[)\]]", title)
    return (title.replace(found[0], " "), found[0][1:-1]) if found else (title, "")


def _unit_of(title: str) -> str:
    """The unit in a heading that is not a known one: its brackets, or its last words."""
    outside, inside = _parts(title)
    tail = re.search(r"(\bper\b|[\d/%]).*|[^\W_]+\s*$", outside)
    is_unit = tail and (rate_unit(tail[0]) or not tail[0].strip().isalpha())
    return f"{tail[0] if tail and is_unit else ''} {inside}".strip()


def _is_unit(key: str, text: str) -> bool:
    if key in (*TIMES, *RATES, *COSTS, *SHARES):
        return read_unit(key, text) is not None
    return plain_words(text) in ("", "parameter", *(("id", "name") if key == "name" else ()))


def _fits(table: Table, key: str, position: int) -> bool:
    """Headings such as "Required" and "Installed" also head answers and dates."""
    if key in (*SHARES, "holding_cost", "test_interval", "test_offset"):
        return _is_meant(table, key, position)
    if key not in ("quantity", "needed", "voting", "stock", "standby"):
        return True
    texts = [text for text in table.texts(position) if not is_missing(text)]
    if key == "standby" and (not texts or are_flags(list(map(plain_words, texts)))):
        return True
    if key == "voting":
        return any(map(VOTE.fullmatch, texts))
    is_count = [bool(re.fullmatch(r"-?\d+([.,]\d+)?", text)) for text in texts]
    are_years = bool(texts) and all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)
    return 2 * sum(is_count) >= len(texts) and not are_years


def _is_meant(table: Table, key: str, position: int) -> bool:
    """Not a capacity in megawatts, a holding cost as a share of a price, or the date of a test."""
    title, numbers = table.header[position], table.numbers(position, strict=False)
    if key == "holding_cost":
        return "%" not in title
    texts = [text for text in table.texts(position) if not is_missing(text)]
    if key in SHARES:
        unit = read_unit(key, (_claim(title) or ("", ""))[1])
        is_rating = key == "capacity" and unit == Unit() and (numbers > 1).any()
        are_figures = all(re.fullmatch(r"[-\d.,e]+ ?%?", text) for text in texts)
        return unit is not None and are_figures and not is_rating
    if "frequency" in plain_words(title):  # 2 might be twice a year, or every second year
        return not (numbers > 0).any()
    return not any(re.fullmatch(r"yes|no|y|n|\d+[-/.]\d+[-/.]\d+.*", t.lower()) for t in texts)


def _only(table: Table, key: str, rivals: list[Column]) -> Column:
    first, *others = (table.header[rival.position] for rival in rivals)
    for rival, title in zip(rivals[1:], others, strict=True):
        if table.columns[rival.position] != table.columns[rivals[0].position]:
            meaning = _MEANINGS.get(key, f"the {words_for('sheet', key)[0]}")
            reason = f"both {quoted.repr(first)} and {quoted.repr(title)} may hold {meaning}."
            options = {key: f"Use {first}", "": f"Do not use {first}"}
            raise Question(f"column:{first}", f"{reason} Which is it?", options, table.name)
    return rivals[0]


def _names(table: Table, claims: list[Column], settled: set[int], mode: Column | None) -> int:
    """The best-headed column whose names all differ, or else the first such column of text.

    An asset's name comes once for each of its failure modes.
    """

    def rank(position: int) -> int:
        words, names = plain_words(table.header[position]), words_for("sheet", "name")
        return next((at for at, name in enumerate(names) if name in words), len(names))

    def is_text(position: int) -> bool:
        return not all(map(is_value, table.columns[position]))

    headed = sorted(
        (claim.position for claim in claims), key=lambda at: (not is_text(at), rank(at))
    )
    free = [at for at in range(len(table.header)) if at not in settled]
    labels = [at for at in free if headings_of(table.header)[at].says("LABEL|tag")]
    candidates = [*headed, *filter(is_text, labels), *filter(is_text, free), *labels]
    if mode:
        return next(iter(candidates), mode.position)
    for position in candidates:
        if len({as_text(cell) for cell in table.columns[position]} - {""}) == len(table.lines):
            return position
    if not candidates:
        raise ScenarioError(f"needs a column headed Component or Name; {_found(table)}", table.name)
    return candidates[0]


def _ask_about_suspects(table: Table, columns: dict[str, Column], settled: set[int]) -> None:
    headings = list(enumerate(headings_of(table.header)))
    for keys, rule in _SUSPECTS.items():
        for position, heading in headings if not columns.keys() & keys else ():
            title = heading.title
            if position in settled or heading.says("cost") or not heading.says(rule):
                continue
            if not np.isnan(table.numbers(position, strict=False)).all():
                options = {key: _MEANINGS[key].capitalize() for key in keys if key in _MEANINGS}
                options[""] = "Something else: leave it out"
                reason = f"what does the column {quoted.repr(title)} hold?"
                raise Question(f"column:{title}", reason, options, table.name)


def _found(table: Table) -> str:
    return f"its columns are {', '.join(map(quoted.repr, table.header[:12]))}"
