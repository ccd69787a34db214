"""The text of a scenario, JSON or TOML, into plain data."""

import json
import tomllib
from collections import Counter
from typing import Any

from analytics.errors import ScenarioError, quoted


def parse_text(text: str, source: str) -> Any:
    """Parse `text` as TOML if `source` is named so, and otherwise as JSON."""
    is_toml = source.lower().endswith(".toml")
    if not text.strip():
        raise ScenarioError("the file is empty", source)
    try:
        return tomllib.loads(text) if is_toml else json.loads(text, object_pairs_hook=_unique)
    except RecursionError:
        raise ScenarioError("its nesting is too deep; the limit is 200 levels", source) from None
    except ValueError as error:
        reason = f"not valid {'TOML' if is_toml else 'JSON'}: {error}{_slip(error)}"
        raise ScenarioError(reason, source) from None


def parse_value(text: str) -> Any:
    """A value typed on a command line: JSON if it is, and otherwise the text itself."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _slip(error: ValueError) -> str:
    """The usual slips in JSON typed by hand, which the parser's message does not name."""
    if not isinstance(error, json.JSONDecodeError):
        return ""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#")):
        return "; JSON allows no comments"
    if before.endswith(",") and after.startswith(("}", "]")):
        return "; remove the comma after the last item"
    return '; use straight double quotes (")' if after.startswith(("'", "“", "”")) else ""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON parsers keep the last of two equal keys, which would silently lose a component."""
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {quoted.repr(key)} appears twice")
    return data
