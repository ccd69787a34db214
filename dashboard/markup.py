"""Users' text stays text."""

import re

_JOINER = "\u2060"
# Streamlit rewrites these whether or not they are escaped, so an invisible joiner breaks them up.
_BREAKS = re.compile(
    r"""
      (?<=[<>~-])(?=[-=>])              # arrows and dashes
    | (?<=:)(?=\S)                      # :smile:, :red[x] and http://
    | (?<=@) | (?<=www)(?=\.)           # bare addresses
    | ^(?=[\u2100-\U0001faff])          # an alert takes a leading emoji for its icon
    """,
    re.IGNORECASE | re.VERBOSE,
)


def escape(text: str) -> str:
    """For anything that Streamlit reads as Markdown: labels, captions, alerts, help and metrics."""
    broken_up = _BREAKS.sub(_JOINER, " ".join(text.split()))
    return re.sub(r"([\\`*_{}\[\]()#+\-.!|~$<>&:=])", r"\\\1", broken_up)
