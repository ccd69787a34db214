"""Bytes into text, for files as people save them.

>>> decode("Válvula\\r\\n".encode("cp1252"), "parts.csv")
'Válvula\\n'
"""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question

MAX_FILE_BYTES = 20_000_000
MAX_TABLE_BYTES = 250_000_000

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp850": "Western European, DOS",
    "mac-roman": "Western European, Mac",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# UTF-8 with "surrogateescape" keeps each byte that is not UTF-8 as one of these.
_STRAY = "[\udc80-\udcff]"
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
# What other code pages look like in the Western one: runs of accents, and signs within words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|(?<![a-zA-Z])[^\x00-\x7f]{3}(?![a-z])|[^\x00-\x7f]{5}|[\ufffdƒ†‡ˆ‰˜¤¦¨¬¯¸]"
    r"|[a-zA-ZÀ-ÿ][¡-¬®-³¶¹»-¿‚„][a-zÀ-ÿ]|[a-z][À-ÖØ-Þ][a-z]"
)
_AS_WESTERN = "overhaul-western"
_SAMPLE_BYTES = 200_000
_CODE_FENCE = re.compile(r"\s*```\w*[ \t]*(\n.*\n)```\s*", re.DOTALL)


class Decoded(NamedTuple):
    """`code_page` is set if it had to be inferred, and `doubt` if only the ASCII is certain."""

    text: str
    code_page: str | None = None
    doubt: Question | None = None


def read_file(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        _check_size(path.stat().st_size, path.name, limit)
        with path.open("rb") as file:  # a pipe has no size until it is read
            return within_limit(file.read(limit + 1), path.name, limit)
    except OSError as error:
        raise ScenarioError(f"cannot be read: {error.strerror}", str(path)) from None


def within_limit(content: bytes, name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    _check_size(len(content), name, limit)
    return content


def _check_size(size: int, name: str, limit: int) -> None:
    if size > limit:
        raise ScenarioError(f"the file is over the limit of {limit // 10**6} MB", name)


def decode(content: bytes, name: str) -> str:
    """The text of a scenario file, whose reader cannot ask about its encoding."""
    text, _, doubt = decoded(content, name)
    if doubt:
        raise ScenarioError(f"{doubt.reason} Save it again as UTF-8", name)
    return text.replace("\u00a0", " ")  # as in text copied from a web page


def decoded(content: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Text with Unix line ends and composed accents."""
    marked = next((found for mark, found in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    try:
        text, code_page, doubt = Decoded(content.decode(encoding or "utf-8"))
    except LookupError:
        raise ScenarioError(f"{quoted.repr(encoding)} is not a known encoding", name) from None
    except UnicodeError:
        if encoding not in (None, "utf-8-sig"):
            raise ScenarioError(f"the file is not {encoding} text, or is cut short", name) from None
        text, code_page, doubt = _in_code_page(content.removeprefix(codecs.BOM_UTF8), name)
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    fenced = _CODE_FENCE.fullmatch(text)  # as copied from a chat or a manual
    return Decoded(fenced[1] if fenced else text, code_page, doubt)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of digits and separators is zero."""
    even, odd = (content[start:2_000:2].count(0) for start in (0, 1))
    if max(even, odd) <= max(len(content[:2_000]) / 8, 4 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _in_code_page(content: bytes, name: str) -> Decoded:
    if re.search(rb"[\x01-\x08\x0e-\x19].*?[\x01-\x08\x0e-\x19]", content[:2_000], re.DOTALL):
        raise ScenarioError("the file is not text", name)
    start = re.search(rb"[\x80-\xff]", content)
    offset = content.rfind(b"\n", 0, start.start() if start else 0) + 1
    sample = content[offset : offset + _SAMPLE_BYTES]
    # Read as UTF-8 first, since a file that was edited on two systems may hold both.
    words = re.findall(r"[^\s,;\"]+", sample.decode(errors="surrogateescape"))
    strays = " ".join(word for word in words if re.search(_STRAY, word))
    if not _NOT_WESTERN.search(strays.translate(_WESTERN)):
        return Decoded(content.decode(errors=_AS_WESTERN), "cp1252")
    possible = [code_page for code_page in CODE_PAGES if _is_in(content, code_page)]
    foreign = re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][^\s,;\"]*", sample)
    likely = _likely_code_pages(b" ".join(foreign), possible)
    if len(likely) == 1:
        return Decoded(content.decode(likely[0]), likely[0])
    example = b" ".join(dict.fromkeys(foreign))[:24]
    options = {
        page: f"{CODE_PAGES[page]}: {example.decode(page, 'ignore')}"
        for page in dict.fromkeys([*likely, *possible])
    }
    reason = "the file is not UTF-8, and its letters fit several Windows code pages."
    doubt = Question("encoding", reason, options, name)
    return Decoded(content.decode(next(iter(options))), doubt=doubt)


def _is_in(content: bytes, code_page: str) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(content.decode(code_page))
    return False


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WESTERN, _as_western)


def _likely_code_pages(words: bytes, candidates: list[str]) -> list[str]:
    """The code pages in which the words look like a language, best first; one if it is clear."""
    from charset_normalizer import from_bytes

    names = {codecs.lookup(page).name: page for page in candidates}
    matches = list(from_bytes(words, cp_isolation=list(names), preemptive_behaviour=False))
    fits = [m.coherence - m.chaos for m in matches]
    is_clear = bool(fits) and fits[0] > 0.3 and fits[0] > 0.15 + max(fits[1:], default=0)
    pages = (codecs.lookup(match.encoding).name for match in matches[: 1 if is_clear else None])
    found = [names[page] for page in pages if page in names]
    return found if is_clear or len(found) > 1 else []
