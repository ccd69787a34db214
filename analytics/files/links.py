"""Links that carry a whole scenario: `?s=1.<base64url of zlib of JSON>`.

zlib's own checksum tells a damaged link from a different scenario. A scenario too large for that
gets a short link, `?run=<id>`, which opens only where that run is saved.
"""

import base64
import os
import re
import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from analytics.catalogue import validate
from analytics.compute.isolation import isolated
from analytics.errors import ScenarioError, quoted
from analytics.files.parsing import parse_text
from analytics.scenario import Scenario, compact_json
from cache.home import StoreError

PARAMETER, RUN_PARAMETER = "s", "run"
BASE_URL_VARIABLE = "OVERHAUL_BASE_URL"
MAX_LENGTH = 7_800  # proxies commonly refuse a request line over 8 KB
MAX_UNPACKED_BYTES = 1_000_000
# A page checks its scenario again at every click, in the server's own process.
_CHECKING_SECONDS = 10
_VERSION = "1"
_DAMAGED = "it is damaged or cut short; ask the sender to copy it again"
# What is left of a link when a mail program has escaped it, or its parameter's name is lost.
_MANGLED = re.compile(r"^(s|run|compare)(=|%3[dD])|(^|=)\d\.eN")


def link(scenario: Scenario | Mapping[str, Any], base_url: str | None = None) -> str:
    """A link that opens `scenario` on the dashboard at `base_url`, or at `$OVERHAUL_BASE_URL`.

    A scenario too large for a link is run and saved, and the link names that run.
    """
    valid = validate(scenario)
    page = f"{public_url(base_url) or 'http://127.0.0.1:8501'}/"
    if token := token_for(valid, page):
        return f"{page}?{PARAMETER}={token}"
    from analytics.running import run

    run_id = run(valid).run_id
    if not is_saved(run_id):
        raise ScenarioError("the scenario is too large for one, and could not be saved", "link")
    return f"{page}?{RUN_PARAMETER}={run_id}"


def token_for(scenario: Scenario, page: str) -> str | None:
    """The packed scenario, if a link to `page` has room for it."""
    try:
        token = pack(scenario)
    except ScenarioError:
        return None
    return token if len(f"{page}?{PARAMETER}={token}") <= MAX_LENGTH else None


def is_saved(run_id: str) -> bool:
    from analytics.history import saved_runs

    try:
        saved_runs.describe(run_id)
    except (ScenarioError, StoreError):
        return False
    return True


def public_url(given: str | None = None) -> str | None:
    """The address that a team uses, with no final slash: `given`, or else the environment's."""
    url = (given or os.environ.get(BASE_URL_VARIABLE, "")).strip().rstrip("/")
    if url and not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?(/[\w.~-]+)*", url):
        example = "https://overhaul.example.com"
        raise ScenarioError(f"must be like {example}, not {quoted.repr(url)}", "base URL")
    return url or None


def pack(scenario: Scenario) -> str:
    return pack_data(scenario.to_dict())


def pack_data(data: object) -> str:
    content = compact_json(data).encode()
    if len(content) > MAX_UNPACKED_BYTES:
        raise ScenarioError("the scenario is over the limit of 1 MB for a link", "link")
    return f"{_VERSION}.{base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip('=')}"


def unpack(token: str) -> Scenario:
    return isolated(validate, unpack_data(token), seconds=_CHECKING_SECONDS)


def unpack_data(token: str) -> Any:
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
    return parse_text(text, "link")


def is_link(text: str) -> bool:
    is_address = text.lstrip().lower().startswith(("http://", "https://"))
    return is_address or f"?{PARAMETER}=" in text or f"?{RUN_PARAMETER}=" in text


def from_link(url: str) -> Scenario:
    """Read the scenario out of a link. Nothing is fetched from the network."""
    try:
        query = dict(parse_qsl(urlsplit(url.strip()).query, keep_blank_values=True))
    except ValueError:
        raise ScenarioError(_DAMAGED, "link") from None
    if scenario := from_query(query):
        return scenario
    raise ScenarioError("it holds no single scenario; copy the whole address of its page", "link")


def from_query(query: Mapping[str, str]) -> Scenario | None:
    """The scenario that a link's parameters name, or None if they do not try to name one."""
    if PARAMETER in query:
        return unpack(query[PARAMETER])
    if RUN_PARAMETER in query:
        return _saved_scenario(query[RUN_PARAMETER].strip())
    if any(_MANGLED.search(part) for pair in query.items() for part in pair):
        raise ScenarioError(_DAMAGED, "link")
    return None


def _saved_scenario(run_id: str) -> Scenario:
    from analytics.history import saved_runs

    try:
        return saved_runs.fetch(run_id).scenario
    except ScenarioError as error:
        advice = "a short link opens only where it was made, so ask for the scenario file"
        raise ScenarioError(f"{error.reason}; {advice}", "link") from None
    except StoreError as error:
        raise ScenarioError(f"its saved run cannot be read: {error}", "link") from None
