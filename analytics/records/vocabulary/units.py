"""The unit that a heading states. All of it is understood, or none of it.

>>> time_unit("thousands of hours"), rate_unit("%/yr"), money_unit("k€")
(Unit(name='hour', factor=1000.0), Unit(name='year', factor=0.01), Unit(name='€', factor=1000.0))
>>> rate_unit("per km and year") is None
True
"""

import math
import re
import unicodedata
from typing import NamedTuple

from analytics.records.vocabulary.lexicon import lexicon, plain_words, words_for
from analytics.units.periods import SECONDS, period_named

CALENDAR_UNITS = {unit: f"{unit.capitalize()}s" for unit in SECONDS if unit != "second"}
CURRENCY = "|".join([r"R\$|[$€£¥₹]", *map(str.upper, words_for("units", "currency"))])
"""A pattern for a currency's sign or code."""

_NAMES = {*SECONDS, "cycle", "mile", "kilometre"}
_MULTIPLIERS = {"percent": 1e-2, "hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_NAMED_RATES = {"fits?": "per 1e9 h", "fpmh": "per 1e6 h", "p a": "per year"}
_SPELT = r"(\d+(?:[.,]\d\d?)?) ?([^\W\d]+)[.,]? ?"
_TOKEN = r"\d+(?:\.\d+)?e[-+]?\d+|000s|\d+(?:\.\d+)?|[^\W\d_]+|[^\s_()\[\],.:'’*×·-]"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")


class Unit(NamedTuple):
    """A figure times `factor` is in `name`s, or for a rate, per `name`. The name may be blank."""

    name: str = ""
    factor: float = 1.0


def unit_named(word: str) -> str:
    """In any language. A lone w is more often watts than weeks."""
    period = period_named(word) if word != "w" else None
    return period or min(lexicon("units").concepts(word) & _NAMES, default="")


def seconds_spelt(text: str) -> float:
    """A length of time that names its own units. NaN for anything else.

    >>> [seconds_spelt(text) / 60 for text in ("1h45", "2 h 5 min", "1,5 Std", "90")]
    [105.0, 125.0, 90.0, nan]
    """
    text = re.sub(r"(?<=h)( ?\d\d?) ?m?$", r"\1 min", text[:60].casefold())
    pieces = re.findall(_SPELT, text)
    if not pieces or re.sub(_SPELT, "", text).strip():
        return math.nan
    units = (SECONDS.get(unit_named(plain_words(unit)), math.nan) for _, unit in pieces)
    return sum(float(n.replace(",", ".")) * u for (n, _), u in zip(pieces, units, strict=True))


def time_unit(text: str) -> Unit | None:
    unit = _product(_tokens(text))
    return unit if unit and unit.factor >= 1 else None


def rate_unit(text: str) -> Unit | None:
    """A rate of a million an hour is absurd, so "10^6 h" can only mean in a million hours."""
    tokens = _tokens(text)
    if "per" not in tokens:
        unit = _product(tokens)
        return unit and Unit(unit.name, min(unit.factor, 1 / unit.factor))
    above = _product(tokens[: tokens.index("per")])
    below = _product(tokens[tokens.index("per") + 1 :])
    if not above or not below or above.name or above.factor > 1 or below.factor < 1:
        return None
    return Unit(below.name, above.factor / below.factor)


def money_unit(text: str) -> Unit | None:
    found = re.search(rf"(?:{CURRENCY})(?![a-jln-z])", text, re.IGNORECASE)
    rest = f"{text[: found.start()]} {text[found.end() :]}" if found else text
    unit = _product(["million" if token == "m" else token for token in _tokens(rest)])
    if not unit or unit.name or unit.factor < 1:
        return None
    return Unit(found[0].upper() if found else "", unit.factor)


def _tokens(text: str) -> list[str]:
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda raised: f"^{raised[0].translate(_RAISED)}", text)
    text = re.sub(r"\bM ?(?=(h|hrs?|hours|cycles)\b)", "million ", text)
    text = unicodedata.normalize("NFKD", text).casefold().replace("−", "-").replace("–", "-")
    text = re.sub("[\u0300-\u036f]", "", text).replace("_", " ")
    text = re.sub(r"(?<![\d.])10 ?(?:(?:\^|\*\*) ?\(?|(?=-\d))([-+]?\d+)", r" 1e\1", text)
    text = re.sub(r"(?<![\w.])e(?=[-+]?\d)", "1e", text)
    text = re.sub(r"(?<=\d)[, ](?=000)", "", text).replace("per cent", "%")
    text = re.sub(r"\b([a-df-z]|[a-z]{2,})\^?-1\b", r"per \1", text)
    text = re.sub(r"\b(k|kilo|mega)(?=(h|hrs?|hours|cycles|miles)\b)", r"\1 ", text)
    for name, meaning in _NAMED_RATES.items():
        text = re.sub(rf"\b(?:{name})\b", meaning, text)
    tokens = list[str]()
    for token in re.findall(_TOKEN, text.replace("/", " per ").replace("%", " percent ")):
        concepts = lexicon("units").concepts(token)
        if "each" in concepts and tokens[-1:] == ["per"]:  # as in cost per failure
            tokens.pop()
        elif "yearly" in concepts:
            tokens += ["per", "year"]
        else:
            tokens.append("per" if "per" in concepts else token)
    return tokens


def _product(tokens: list[str]) -> Unit | None:
    """Multipliers and at most one unit. 10E6 is left unread: people write it for 10^6."""
    name, factor = "", 1.0
    for token in tokens:
        concepts = lexicon("units").concepts(token)
        if (multipliers := concepts & _MULTIPLIERS.keys()) and not unit_named(token):
            factor *= _MULTIPLIERS[min(multipliers)]
        elif re.fullmatch(r"10*|0\.0*1|1(\.0+)?e[-+]?\d\d?", token):
            factor *= float(token)
        elif (unit := unit_named(token)) and name in ("", unit):
            name = unit
        elif "filler" not in concepts:
            return None
    return Unit(name, factor) if 1e-30 < factor < 1e30 else None
