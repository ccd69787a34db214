"""Bytes into text, for files as people save them."""

import codecs
from pathlib import Path

from analytics.errors import ScenarioError

MAX_FILE_BYTES = 20_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return within_limit(file.read(MAX_FILE_BYTES + 1), path.name)
    except OSError as error:
        raise ScenarioError(f"cannot be read: {error.strerror}", str(path)) from None


def within_limit(content: bytes, name: str) -> bytes:
    if len(content) > MAX_FILE_BYTES:
        raise ScenarioError(f"the file is over the limit of {MAX_FILE_BYTES // 10**6} MB", name)
    return content


def decode(content: bytes, name: str) -> str:
    """Text with Unix line ends."""
    encoding = next((found for mark, found in _MARKS if content.startswith(mark)), "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise ScenarioError("the file is not UTF-8 or UTF-16 text", name) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
