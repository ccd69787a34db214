"""Tell which of the three layouts a table has, and read it that way."""

import re

import numpy as np
import pandas as pd

from analytics.errors import quoted
from analytics.failure_data.readings.events import Log, clock_column
from analytics.failure_data.readings.lifetimes import read_lifetimes
from analytics.failure_data.readings.reading import Reading
from analytics.failure_data.readings.recognising import Key, Unrecognised
from analytics.failure_data.readings.rows import Rows
from analytics.failure_data.readings.vocabulary import Event
from analytics.files.spreadsheets import Table
from analytics.files.spreadsheets.cells import without_unit

_STEM = r"\.[^.]*$"


def derive(table: Table, key: Key) -> Reading:
    """Lives, histories and repair times. Raises `Unrecognised` for what the user must say."""
    rows = Rows(table, key)
    reading = Reading(re.sub(_STEM, "", table.name), key.choices.layout or _layout(rows))
    _check_columns(rows, reading.layout)
    if reading.layout == "lifetimes":
        read_lifetimes(rows, reading)
    else:
        Log(rows, reading).derive()
    reading.extracts = {
        name: e for name, e in reading.extracts.items() if len(e.lives) or e.repairs
    }
    if not reading.extracts:
        raise rows.refusal()
    reading.left_out = dict(sorted(rows.left_out.items()))
    reading.assumptions += _assumptions(rows, reading.layout)
    return reading


def _layout(rows: Rows) -> str:
    has_starts = np.isin(rows.events, [Event.INSTALL, Event.REPAIRED]).any()
    has_times = rows.has("time") and rows.key.columns["time"] != clock_column(rows)
    if rows.has("date") and not rows.has("installed"):
        if has_starts or not has_times:
            return "log"
        if _has_repeated_assets(rows):
            titles = f"{quoted.repr(rows.title('time'))} and {quoted.repr(rows.title('date'))}"
            reason = f"it has both {titles}, so its rows may be lifetimes or events"
            raise Unrecognised(reason, rows.table.name, "layout")
    is_plain = not any(map(rows.has, ("count", "entry", "since")))
    is_by_age = has_times and is_plain and _has_repeated_assets(rows)
    return "ages" if is_by_age and (has_starts or _each_asset_ends_last(rows)) else "lifetimes"


def _has_repeated_assets(rows: Rows) -> bool:
    """Not counting rows that are simply there twice."""
    if not rows.has("asset"):
        return False
    named = set(zip(rows.names("asset"), rows.names("component"), strict=True))
    return len(named) < len(rows.lines) - rows.repeats().sum()


def _each_asset_ends_last(rows: Rows) -> bool:
    """The mark of a log of ages: each asset's greatest age is that at which its records end."""
    ages = rows.table.numbers(rows.key.columns["time"], strict=False)
    ends = np.where(rows.events == Event.END, ages, np.nan)
    by_asset = pd.DataFrame({"age": ages, "end": ends}).groupby(np.array(rows.names("asset")))
    repeated = by_asset.size() > 1
    return bool((by_asset["end"].min() == by_asset["age"].max())[repeated].mean() >= 0.9)


def _check_columns(rows: Rows, layout: str) -> None:
    table = rows.table
    has_two_dates = layout == "lifetimes" and rows.has("installed") and rows.has("date")
    needed = "date" if layout == "log" else "time"
    if not rows.has(needed) and not has_two_dates:
        listed = ", ".join(map(quoted.repr, table.header[:12]))
        reason = f"it is not clear which column holds the times or dates; it has {listed}"
        raise Unrecognised(reason, table.name, "time", "date")
    is_settled = {"entry", "since"} & {*rows.key.columns, *rows.key.choices.columns}
    for title in _unused(rows) if layout == "lifetimes" and not is_settled else ():
        if re.fullmatch(r"(start|begin)( \w+)?", without_unit(title)):
            reason = (
                f"{quoted.repr(title)} may be the age when records begin, or when last seen working"
            )
            raise Unrecognised(reason, table.name, "entry", "since")


def _unused(rows: Rows) -> list[str]:
    used = set(rows.key.columns.values())
    return [title for column, title in enumerate(rows.table.header) if column not in used]


def _assumptions(rows: Rows, layout: str) -> list[str]:
    found = []
    if not rows.has("status") and not rows.has("installed") and _unused(rows):
        found.append("No column was recognised as a status, so every row is taken as a failure.")
    if layout == "log" and not rows.has("asset"):
        found.append("No column was recognised as the asset, so all rows are taken as one asset's.")
    if not rows.key.choices.layout and rows.has("time") and layout != "log":
        title = quoted.repr(rows.title("time"))
        if layout == "ages":
            found.append(f"{title} is taken as each asset's age since new, not as one lifetime.")
        elif _has_repeated_assets(rows):
            found.append(
                f"Assets recur, and {title} is taken as one lifetime, not as an age since new."
            )
    return found
