"""The usual spellings of a date, with or without a time of day.

>>> str(read_date("3 Apr 2024 2:30 pm", "day-first")), str(read_date("03/04/24", "month-first"))
('2024-04-03 14:30:00', '2024-03-04 00:00:00')
"""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from analytics.records.tables.cells import Cell, as_text, plain_words

ORDERS = ("day-first", "month-first", "year-first")
YEAR = re.compile(r"(19|20)\d\d")

_MONTH_NAMES = (
    "january enero januar janvier gennaio janeiro",
    "february febrero februar fevrier febbraio fevereiro",
    "march marzo marz mrz mars marco",
    "april abril avril aprile",
    "may mayo mai maggio maio",
    "june junio juni juin giugno junho",
    "july julio juli juillet luglio julho",
    "august agosto aout",
    "september septiembre septembre settembre setembro",
    "october octubre oktober octobre ottobre outubro",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|at|de|[年月日년월일]")
_TIME = re.compile(
    r"(?:T|\b)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")  # spreadsheets' day numbers, from 1927 to 2119
_SERIAL_ZERO = datetime(1899, 12, 30)


def read_date(cell: Cell, order: str, *, serials: bool = True) -> datetime | None:
    """`order` settles only what the spelling leaves open. Times with an offset become UTC."""
    if isinstance(cell, datetime):
        return cell
    text = unicodedata.normalize("NFKC", as_text(cell))
    if len(text) > 60:
        return None
    if _SERIAL.fullmatch(text):
        seconds = round(86_400 * float(text.replace(",", ".")))
        return _SERIAL_ZERO + timedelta(seconds=seconds) if serials else None
    with suppress(ValueError, OverflowError):
        if _ISO.match(text):
            with suppress(ValueError):
                moment = datetime.fromisoformat(text)
                return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        time = _TIME.search(text)
        day = _day(text[: time.start()] if time else text, order)
        return day + _since_midnight(time) if time else day
    return None


def _day(text: str, order: str) -> datetime:
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d) ?", text):
        return datetime(int(compact[1]), int(compact[2]), int(compact[3]))
    tokens = re.findall(r"\d+|[^\d\s]+", plain_words(text))
    first, second, third = (token for token in tokens if not _FILLER.fullmatch(token))
    if first in _MONTHS:
        order = "month-first"
    elif len(first) == 4:
        order = "year-first"
    elif second in _MONTHS:
        order = "day-first"
    year, month, day = {
        "day-first": (third, second, first),
        "month-first": (third, first, second),
        "year-first": (first, second, third),
    }[order]
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(text)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 60 else 2000
    return datetime(century + int(year), _MONTHS.get(month) or int(month), int(day))


def _since_midnight(time: re.Match[str]) -> timedelta:
    hours, minutes, seconds = (int(part or 0) for part in time.group(1, 2, 3))
    if hours > 24 or minutes > 59:
        raise ValueError(time[0])
    if time[4]:
        hours = hours % 12 + 12 * (time[4].lower() == "p")
    if time[5]:
        hours -= int(time[5])
        minutes -= int(time[5][0] + (time[6] or "0"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
