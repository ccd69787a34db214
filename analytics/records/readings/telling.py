"""What was understood, in words and in a few rows, for the user to check before the answer."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.errors import quoted
from analytics.records.readings.key import Key
from analytics.records.readings.keywords import told_parts
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.rows import Rows
from analytics.records.vocabulary.meanings import Event
from analytics.units import Units, counted, listed, number

_MOST_LISTED = 12


def summary(rows: Rows, reading: Reading) -> str:
    """As in "9 outages of 2 assets; lives run from…. That gives 7 failures and 1 survivor"."""
    key, extracts = reading.key, reading.extracts.values()
    noun = {"log": "event", "ages": "event", "snapshots": "snapshot"}.get(key.layout, "row")
    are_stops = np.isin(rows.events[rows.usable], [Event.FAILURE, Event.PLANNED]).all()
    noun = "outage" if key.layout == "log" and _has_ends(key) and are_stops else noun
    what = counted(int(rows.usable.sum()), noun)
    if rows.has("asset"):
        what += f" of {counted(len(set(rows.assets()[rows.usable]) - {''}), 'asset')}"
    if len(extracts) > 1:
        what += f", for {counted(len(extracts), 'component')}"
    failures = int(sum(e.lives.count[e.lives.failed].sum() for e in extracts))
    units = int(sum(e.lives.count.sum() for e in extracts))
    found = []
    if units:
        lives = "1 life" if units == 1 else f"{units:,} lives"
        found.append(f"{lives}, of which {failures:,} ended in failure")
    if repairs := sum(len(extract.repairs) for extract in extracts):
        found.append(counted(repairs, "repair time"))
    return f"{what}; {method(key)}. That gives {', and '.join(found)}."


def method(key: Key) -> str:
    """Where the lives come from."""
    named = {role: quoted.repr(column.title) for role, column in key.columns.items()}
    time, date = named.get("time"), named.get("date", "the date")
    if key.layout == "log":
        if _has_ends(key):
            return f"lives run from the end of each outage to the next {date}"
        if Event.REPAIRED in key.words.values() or key.words.keys() >= {"down", "running"}:
            return f"lives run from each return to service to the next stop, by {date}"
        return f"lives run from each {date} to the next"
    if key.layout == "ages":
        return f"{time} is the age since new, and lives run from each event to the next"
    if key.layout == "snapshots":
        return f"each asset is followed to its last row, by {time or date}"
    if key.layout == "repairs":
        return f"{named.get('repair')} is the time down, and no life is known"
    if key.layout == "lists":
        return f"{time} lists the failures and {named.get('survivors')} the survivors"
    if not time:
        return f"each life runs from {named.get('installed', 'its start')} to {date}"
    if "inspected" in named:
        return f"each unit was inspected once, at {time}, and had failed before it or not"
    if "since" in named:
        return f"each failure lies between {named['since']} and {time}"
    return f"{time} is the length of each life"


def assumptions(key: Key) -> list[str]:
    found = []
    is_marked = key.columns.keys() & {"status", "installed", "survivors", "since", "inspected"}
    if not is_marked and key.layout != "snapshots" and (key.unused or key.layout == "log"):
        found.append("No column was recognised as a status, so every row is taken as a failure.")
    if key.layout in ("log", "ages") and not key.get("asset"):
        found.append("No column was recognised as the asset, so all rows are taken as one asset's.")
    time = key.get("time") if key.layout == "lifetimes" and not key.is_told("layout") else None
    if time and key.fleet.recurs:
        title = quoted.repr(time.title)
        found.append(
            f"Assets recur, and {title} is taken as one lifetime, not as an age since new."
        )
    return found


def about_keywords(rows: Rows) -> list[str]:
    if not rows.keyed:
        return []
    used = np.array(rows.keyed.parts, object)[rows.usable]
    found = []
    if idle := sorted(told_parts(rows.answers).keys() - set(used)):
        found.append(f"No order is about {listed(idle)}.")
    if torn := int(np.array(rows.keyed.are_torn)[rows.usable].sum()):
        found.append(
            f"Orders that name several parts, {torn:,} in all, count once: for the part named "
            "first, or for the last of several in a row, as 'boom hose' is a hose."
        )
    return found


def accounts(reading: Reading, costs: Sequence[int] = ()) -> list[str]:
    """Every column's role, and every word's meaning."""
    key = reading.key
    roles = [*key.columns.items(), *(("cost", key.every[position]) for position in costs)]
    by_position = sorted(roles, key=lambda item: item[1].position)
    lines = [f"Columns: {', '.join(f'{role} = {column.title}' for role, column in by_position)}."]
    if unused := [
        column.title for column in key.unused + key.spare if column.position not in costs
    ]:
        lines.append(f"Not used: {listed(unused, _MOST_LISTED)}.")
    if words := [f"{word or '(blank)'} = {event}" for word, event in key.words.items() if event]:
        lines.append(f"Words: {listed(words, _MOST_LISTED)}.")
    return lines


def first_rows(reading: Reading, count: int = 5) -> pd.DataFrame:
    """The first lives as text. Where there are both, a failure and a survivor are among them."""
    tables = [_first_lives(name, extract, count) for name, extract in reading.extracts.items()]
    lives = pd.concat(tables).sort_values("line", kind="stable", ignore_index=True)
    rank = lives.groupby("failed").cumcount().clip(upper=1)
    lives = lives.loc[rank.sort_values(kind="stable").index[:count].sort_values()]
    units = Units(reading.time_unit)
    show = units.time if reading.time_unit else number
    shown = {"Line": lives["line"].astype(str)}
    shown |= {name.capitalize(): lives[name] for name in ("asset", "component") if name in lives}
    if reading.layout == "log":
        shown["Running from"] = lives["from"].map(
            lambda at: f"{at:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        )
    if "entry" in lives:
        shown["Watched from"] = lives["entry"].fillna(0).map(show)
    shown["Ran for"], shown["Then"] = lives["time"].map(show), lives["failed"].map(_OUTCOMES)
    if "since" in lives:
        lower = lives["since"].map(lambda age: f"{number(age)} to " if age >= 0 else "")
        shown["Ran for"] = lower + shown["Ran for"]
    if "count" in lives:
        shown["Units"] = lives["count"].fillna(1).map(number)
    return pd.DataFrame(shown)


_OUTCOMES = {True: "failed", False: "had not failed"}


def _first_lives(component: str, extract: Extract, count: int) -> pd.DataFrame:
    order = np.argsort(extract.origins["line"], kind="stable")
    failed = extract.lives.failed[order]
    at = np.append(order[failed][:count], order[~failed][:count])
    origins = {name: np.asarray(column)[at] for name, column in extract.origins.items()}
    table = Extract(extract.lives.take(at), origins).table()
    return table.assign(component=component) if component else table


def _has_ends(key: Key) -> bool:
    return bool(key.columns.keys() & {"finish", "finish clock", "repair"})
