"""What the columns of a component spreadsheet hold, and in which units of time."""

import re

from analytics.errors import ScenarioError, quoted
from analytics.files.spreadsheets import Table, plain_words
from analytics.units import Units

HEADINGS = {
    "name": ("component", "component name", "name", "part", "equipment", "item", "asset", "tag"),
    "mean_life": (
        *("mean life", "mttf", "mtbf", "life", "lifetime"),
        *("mean time to failure", "mean time between failures"),
    ),
    "rate": ("failure rate", "lambda"),
    "life_pattern": ("life pattern", "life distribution", "pattern", "distribution"),
    "life_shape": ("life shape", "weibull shape", "weibull beta", "shape", "beta"),
    "scale": ("weibull scale", "weibull eta", "characteristic life", "scale", "eta"),
    "mean_repair": ("mean repair", "mttr", "mean time to repair", "repair time", "repair", "mdt"),
    "repair_pattern": ("repair pattern", "repair distribution"),
    "repair_shape": ("repair shape",),
    "pm_downtime": ("service time", "pm downtime", "pm time", "pm duration", "planned downtime"),
    "pm_cost": ("service cost", "pm cost", "planned cost", "preventive cost", "maintenance cost"),
    "failure_cost": (
        "failure cost",
        "cm cost",
        "repair cost",
        "corrective cost",
        "cost of failure",
    ),
    "shared": ("shared",),
    "exact_life": ("exact life",),
    "exact_repair": ("exact repair",),
}
_TIMED = ("mean_life", "scale", "rate", "mean_repair", "pm_downtime")
_UNIT_WORDS = ("h", "hr", "hrs", "hours", "minutes", "min", "days", "weeks", "months", "years")


def columns_of(table: Table) -> dict[str, int]:
    """The position of each column that the table has. A unit may follow a heading."""
    columns = {}
    for key, names in HEADINGS.items():
        with_units = [f"{name} {unit}" for name in names for unit in _UNIT_WORDS]
        position = table.find(*names, *with_units * (key in _TIMED))
        if position is not None:
            columns[key] = position
    found = f"its columns are {', '.join(map(quoted.repr, table.header[:12]))}"
    if "name" not in columns:
        raise ScenarioError(f"needs a column headed Component or Name; {found}", table.name)
    if len(columns) == 1:
        raise ScenarioError(f"needs a column of figures, such as MTBF; {found}", table.name)
    return columns


def time_factors(
    table: Table, columns: dict[str, int], units: Units, may_choose: bool
) -> tuple[str, dict[str, float]]:
    """The unit to work in, and what to multiply each column by whose heading names another.

    If `may_choose`, the file's first unit is taken in place of the system's.
    """
    stated = {key: _unit_in(table.header[columns[key]]) for key in _TIMED if key in columns}
    stated = {key: unit for key, unit in stated.items() if unit}
    if may_choose and stated and re.fullmatch(r"[^\d]{1,30}", first := next(iter(stated.values()))):
        units = Units(first)
    factors = {}
    for key, unit in stated.items():
        theirs, ours = Units(unit).per_year, units.per_year
        if theirs and ours:
            factors[key] = theirs / ours if key == "rate" else ours / theirs
        elif unit.casefold() != units.singular.casefold():
            heading = quoted.repr(table.header[columns[key]])
            reason = f"the column {heading} cannot be converted to {units.plural}"
            advice = "change its heading or the system's unit of time, and load it again"
            raise ScenarioError(f"{reason}; {advice}", table.name)
    return units.time_unit, {key: factor for key, factor in factors.items() if factor != 1}


def _unit_in(heading: str) -> str:
    """The singular of the unit that a heading names, or nothing.

    >>> [_unit_in(text) for text in ("MTTR [Hrs]", "mtbf_days", "Rate (1/yr)", "Life (km)", "Life")]
    ['hour', 'day', 'year', 'km', '']
    """
    bracket = re.search(r"[(\[](?:.*?(?:per |/))?(.*)[)\]]", heading, re.IGNORECASE)
    last_word = plain_words(heading).rpartition(" ")[2]
    unit = bracket[1].strip() if bracket else last_word * (last_word in _UNIT_WORDS)
    per_year = Units(unit).per_year or Units(unit.lower().removesuffix("s")).per_year
    known = ("second", "minute", "hour", "day", "week", "month", "year")
    plain = next((name for name in known if Units(name).per_year == per_year), None)
    is_blank = Units(unit).singular == Units().singular or plain_words(unit) in ("mtbf", "mttr")
    return "" if is_blank else plain or Units(unit).singular
