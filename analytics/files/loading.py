"""A scenario from a file, an example's name or a link."""

import os
from pathlib import Path

from analytics import examples
from analytics.catalogue import validate
from analytics.compute.isolation import isolated
from analytics.errors import ScenarioError, suggestion
from analytics.files import links
from analytics.files.decoding import decode, read_file, within_limit
from analytics.files.parsing import parse_text
from analytics.scenario import Scenario

_CHECKING_SECONDS = 60


def load(source: str | os.PathLike[str]) -> Scenario:
    """Load a `.json` or `.toml` file, a built-in example by name, or a dashboard link."""
    if isinstance(source, str):
        if links.is_link(source):
            return links.from_link(source)
        if source in examples.names():
            return validate(examples.data(source))
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long
        hint = "" if path.suffix else f"; {suggestion(source, examples.names())}"
        raise ScenarioError(f"there is no such file or example{hint}", str(source))
    return from_bytes(read_file(path), path.name)


def from_bytes(content: bytes, name: str) -> Scenario:
    """Load a scenario file that is already in memory, such as an upload."""
    return isolated(_scenario_in, within_limit(content, name), name, seconds=_CHECKING_SECONDS)


def _scenario_in(content: bytes, name: str) -> Scenario:
    return validate(parse_text(decode(content, name), name))
