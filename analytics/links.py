"""Links that carry a whole scenario: `?s=1.<base64url of zlib of JSON>`.

zlib's own checksum tells a damaged link from a different scenario.
"""

import base64
import os
import re
import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qs, urlsplit

from analytics.catalogue import validate
from analytics.errors import ScenarioError, quoted
from analytics.parsing import parse_text
from analytics.scenario import Scenario, compact_json

PARAMETER = "s"
BASE_URL_VARIABLE = "OVERHAUL_BASE_URL"
MAX_UNPACKED_BYTES = 1_000_000
_VERSION = "1"
_DAMAGED = "it is damaged or cut short; ask the sender to copy it again"


def link(scenario: Scenario | Mapping[str, Any], base_url: str = "http://127.0.0.1:8501") -> str:
    """A link that opens `scenario` on the dashboard at `base_url`."""
    return f"{base_url.rstrip('/')}/?{PARAMETER}={pack(validate(scenario))}"


def public_url(given: str | None = None) -> str | None:
    """The address that a team uses, with no final slash: `given`, or else the environment's."""
    url = (given or os.environ.get(BASE_URL_VARIABLE, "")).strip().rstrip("/")
    if url and not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?(/[\w.~-]+)*", url):
        example = "https://overhaul.example.com"
        raise ScenarioError(f"must be like {example}, not {quoted.repr(url)}", "base URL")
    return url or None


def pack(scenario: Scenario) -> str:
    content = compact_json(scenario.to_dict()).encode()
    if len(content) > MAX_UNPACKED_BYTES:
        raise ScenarioError("the scenario is over the limit of 1 MB for a link", "link")
    return f"{_VERSION}.{base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip('=')}"


def unpack(token: str) -> Scenario:
    version, _, body = "".join(token.split()).partition(".")
    if version != _VERSION:
        is_newer = version.isdecimal() and len(version) < 4 and int(version) > int(_VERSION)
        raise ScenarioError("it needs a newer Overhaul" if is_newer and body else _DAMAGED, "link")
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(base64.urlsafe_b64decode(body + "=="), MAX_UNPACKED_BYTES + 1)
        text = content.decode(errors="strict" if inflater.eof else "ignore")
    except (ValueError, zlib.error):
        raise ScenarioError(_DAMAGED, "link") from None
    if len(content) > MAX_UNPACKED_BYTES:
        raise ScenarioError("it unpacks to more than the limit of 1 MB", "link")
    if not inflater.eof:
        raise ScenarioError(_DAMAGED, "link")
    return validate(parse_text(text, "link"))


def is_link(text: str) -> bool:
    return text.lstrip().lower().startswith(("http://", "https://")) or f"?{PARAMETER}=" in text


def from_link(url: str) -> Scenario:
    """Read the scenario out of a link. Nothing is fetched."""
    try:
        tokens = parse_qs(urlsplit(url.strip()).query).get(PARAMETER)
    except ValueError:
        raise ScenarioError(_DAMAGED, "link") from None
    if not tokens:
        raise ScenarioError("it holds no scenario; copy the whole address", "link")
    return unpack(tokens[-1])
