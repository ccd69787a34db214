"""Users' text stays text."""

import re

_JOINER = "\u2060"


def escape(text: str) -> str:
    """For anything that Streamlit reads as Markdown: labels, captions, alerts, help and metrics."""
    # Arrows, emoji and bare addresses are rewritten after escapes are read, so break them up.
    text = re.sub(
        r"(?<=[<>~-])(?=[-=>])|(?<=:)(?=[^\s])|(?<=@)|(?<=www)(?=\.)", _JOINER, text, flags=re.I
    )
    return re.sub(r"([\\`*_{}\[\]()#+\-.!|~$<>&:=])", r"\\\1", " ".join(text.split()))
