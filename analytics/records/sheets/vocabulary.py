"""What a column may hold, the headings that it goes by, and the units that it takes."""

import re

from analytics.records.tables import plain_words
from analytics.records.vocabulary.units import Unit, money_unit, rate_unit, time_unit

HEADINGS = {
    "name": ("component", "component name", "name", "part", "equipment", "item", "asset", "tag"),
    "mean_life": (
        *("mean life", "mttf", "mtbf", "life", "lifetime"),
        *("mean time to failure", "mean time between failures"),
    ),
    "rate": ("failure rate", "lambda", "λ", "failure frequency", "hazard rate", "fr"),
    "life_pattern": ("life pattern", "life distribution", "pattern", "distribution"),
    "life_shape": ("life shape", "weibull shape", "weibull beta", "shape", "beta", "β"),
    "scale": ("weibull scale", "weibull eta", "characteristic life", "scale", "eta", "η"),
    "mean_repair": (
        *("mean repair", "mttr", "mean time to repair", "repair time", "repair", "mdt"),
        *("time to repair", "repair duration", "mean down time", "mean downtime"),
    ),
    "repair_rate": ("repair rate", "mu", "μ"),
    "repair_pattern": ("repair pattern", "repair distribution"),
    "repair_shape": ("repair shape",),
    "pm_downtime": ("service time", "pm downtime", "pm time", "pm duration", "planned downtime"),
    "pm_cost": ("service cost", "pm cost", "planned cost", "preventive cost", "maintenance cost"),
    "failure_cost": (
        *("failure cost", "cm cost", "repair cost", "corrective cost"),
        *("cost of failure", "cost per failure"),
        *("breakdown cost", "cost per breakdown", "unplanned cost"),
    ),
    "serviced_every": ("serviced today every", "serviced every"),
    "test_interval": (
        *("tested every", "test interval", "proof test interval", "proof test", "pti"),
        *("test period", "time between tests", "test frequency", "proof test frequency"),
    ),
    "test_offset": ("first test", "test offset"),
    "test_cost": ("test cost", "proof test cost", "cost per test"),
    "lead_time": (
        *("lead time", "delivery time", "procurement time", "supplier lead time"),
        *("spare lead time", "spares lead time", "part lead time", "parts lead time"),
    ),
    "stock": (
        *("parts in stock", "stock", "in stock", "stock level", "stock on hand", "on hand"),
        *("spares", "spare parts", "spares held", "spares in stock", "spares on hand"),
        *("qty on hand", "quantity on hand", "qty in stock", "quantity in stock", "stock qty"),
    ),
    "holding_cost": ("holding cost", "carrying cost", "storage cost"),
    "capacity": ("capacity", "unit capacity", "share of output", "output share"),
    "common_cause": (
        *("common cause", "common cause factor", "common cause beta", "ccf", "ccf beta"),
        *("ccf factor", "beta factor", "β factor"),
    ),
    "warning_time": ("warning time", "p f interval", "pf interval", "warning period"),
    "inspection_cost": ("inspection cost", "cost per inspection", "cost of inspection"),
    "detection": (
        *("chance of detection", "probability of detection", "detection probability"),
        "detection chance",
    ),
    "standby": (
        *("standby", "stand by", "standbys", "standby units", "standby qty", "standby count"),
        *("on standby", "number on standby", "installed spares"),
    ),
    "quantity": ("quantity", "qty", "count", "number installed", "number of units", "installed"),
    "needed": ("number needed", "needed", "number required", "required", "min required", "k"),
    "voting": ("voting", "redundancy", "configuration", "architecture"),
    "parent": (
        *("parent", "parent name", "parent asset", "parent item", "parent tag", "parent id"),
        *("part of", "belongs to", "subsystem"),
    ),
    "shared": ("shared",),
    "tags": ("unit tags",),
    "ages": ("unit ages",),
    "relative_rates": ("relative failure rates",),
    "exact_evidence": ("exact evidence",),
    "exact_diagram": ("exact diagram",),
    "exact_life": ("exact life",),
    "exact_repair": ("exact repair",),
    "exact_lead_time": ("exact lead time",),
}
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
SHARES = ("capacity", "common_cause", "detection")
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
