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
# Widgets hand their labels to screen readers unrendered, so escape no more than is needed.
_MARKUP = re.compile(r"[\\`*_{}\[\]|~$<&]|^[#>+=-]|(?<=\d)[.)](?= |$)")


def escape(text: str) -> str:
    """For anything that Streamlit reads as Markdown: labels, captions, alerts, help and metrics."""
    return _MARKUP.sub(r"\\\g<0>", _BREAKS.sub(_JOINER, " ".join(text.split())))


def escape_label(text: str) -> str:
    """For the whole of a label, in which a lone dollar sign cannot open a formula."""
    return escape(text).replace(r"\$", "$") if text.count("$") == 1 else escape(text)
