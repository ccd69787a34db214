"""What a column may hold, and the units that it takes. Its headings are in the word files."""

import re

from analytics.records.tables import plain_words
from analytics.records.vocabulary.lexicon import word_files
from analytics.records.vocabulary.units import Unit, money_unit, rate_unit, time_unit

FIELDS = tuple(word_files("language")["English"]["sheet"])
TIMES = (
    "mean_life",
    "scale",
    "mean_repair",
    "pm_downtime",
    "serviced_every",
    "test_interval",
    "test_offset",
    "lead_time",
    "warning_time",
)
RATES = ("rate", "repair_rate", "holding_cost")
COSTS = ("pm_cost", "failure_cost", "test_cost", "inspection_cost")
SHARES = ("capacity", "common_cause", "detection", "restoration")
LIVES = ("mean_life", "rate", "scale")
VOTE = re.compile(r"(\d+) ?(?:oo|out of|of|/) ?(\d+)|(\d+) ?[x×] ?(\d+) ?%", re.IGNORECASE)

_SHARE_UNITS = {"": Unit(), "share": Unit("share"), "fraction": Unit("share")}
_SHARE_UNITS |= dict.fromkeys(("percent", "pct", "per cent"), Unit("%", 0.01))


def read_unit(key: str, text: str) -> Unit | None:
    """The unit that `text` gives to a column of figures, if it is one."""
    if key in SHARES:
        return _SHARE_UNITS.get(plain_words(text.replace("%", " percent ")).partition(" of ")[0])
    if key == "holding_cost":
        cost, _, period = re.sub(r"(?i)\bper\b", "/", text).rpartition("/")
        if not cost and (money := money_unit(period)):
            return Unit("", money.factor)
        money, rate = money_unit(cost) or Unit(), rate_unit(f"per {period}")
        return rate and Unit(rate.name, money.factor * rate.factor)
    return (money_unit if key in COSTS else rate_unit if key in RATES else time_unit)(text)
