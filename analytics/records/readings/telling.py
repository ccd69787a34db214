"""What was understood, in words and in a few rows, for the user to check before the answer."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.errors import quoted
from analytics.records.readings.columns import Column
from analytics.records.readings.key import Key
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.rows import Rows
from analytics.records.vocabulary.meanings import Event
from analytics.units import Units, counted, listed, number

_MOST_LISTED = 12
_ONE_ASSET = "all rows are taken as one asset's"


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
    time, date = named.get("time"), quoted.repr(key.when.title) if key.when else "the date"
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
    if key.layout == "stints":
        return f"each unit's life is the sum of its {time}"
    if key.layout == "totals":
        return f"each asset had {named.get('count')} in {time}, which shows a rate but no wear"
    if key.layout == "lists":
        return f"{time} lists the failures and {named.get('survivors')} the survivors"
    if not time:
        return f"each life runs from {named.get('installed', 'its start')} to {date}"
    if "inspected" in named:
        return f"each unit was inspected once, at {time}, and had failed before it or not"
    if "since" in named:
        return f"each failure lies between {named['since']} and {time}"
    if "limit" in named:
        return f"{time} is each life, on record only as it ended by {named['limit']}"
    return f"{time} is the length of each life"


def assumptions(key: Key, *, is_kind_known: bool = False) -> list[str]:
    found = []
    marks = key.columns.keys() & {"status", "survivors", "since", "inspected", "limit"}
    is_marked = marks or is_kind_known or (key.get("installed") and key.layout != "log")
    if not is_marked and (job := key.get("job")):
        found.append(
            f"No column tells the kind of work, so an order with a {quoted.repr(job.title)} is "
            "taken as planned, and any other as a failure."
        )
    elif not is_marked and key.layout not in ("snapshots", "totals"):
        every = "No column was recognised as a status, so every row is taken as a failure."
        found += [every] if key.unused or key.layout == "log" else []
    if key.layout in ("log", "ages") and not key.get("asset"):
        rows = "each class is taken as one unit" if key.get("class") else _ONE_ASSET
        found.append(f"No column was recognised as the asset, so {rows}.")
    time = key.get("time") if key.layout == "lifetimes" and not key.is_told("layout") else None
    if time and key.fleet.recurs:
        title = quoted.repr(time.title)
        found.append(
            f"Assets recur, and {title} is taken as one lifetime, not as an age since new."
        )
    return found


def accounts(reading: Reading) -> list[str]:
    return key_accounts(reading.key)


def key_accounts(key: Key, costs: Sequence[Column] = ()) -> list[str]:
    """Every column's role, and every word's meaning."""
    roles = [*key.columns.items(), *(("cost", column) for column in costs)]
    by_position = sorted(roles, key=lambda item: item[1].position)
    lines = [f"Columns: {', '.join(f'{role} = {column.title}' for role, column in by_position)}."]
    if unused := [column.title for column in key.unused + key.spare if column not in costs]:
        lines.append(f"Not used: {listed(unused, _MOST_LISTED)}.")
    stage = key.get("progress")
    for label, meanings in (("Words", key.words), ("States", stage.states if stage else {})):
        if words := [f"{word or '(blank)'} = {said}" for word, said in meanings.items() if said]:
            lines.append(f"{label}: {listed(words, _MOST_LISTED)}.")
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
    if reading.layout == "log" and "from" in lives:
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
    has_finish = key.columns.keys() & {"finish", "finish clock"} and key.when != key.get("finish")
    return bool(has_finish or key.get("repair"))
