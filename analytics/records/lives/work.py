"""The orders that happened, as numbers, and the time for which each asset was watched."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Answers
from analytics.records.ledger import Ledger
from analytics.records.lives.classes import classes_of, one_spelling
from analytics.records.lives.clock import Clock
from analytics.records.lives.spells import EVENT_CODES, FAILURE, IGNORE, PLANNED
from analytics.units import listed
from analytics.units.periods import DAY, HOUR, SECONDS, period_named

YEAR = SECONDS["year"]
_EPOCH = datetime(1970, 1, 1)
_LONG_JOB, _ODD_JOB = 31 * DAY, 50
_BUSY_DAYS, _LEAST_SILENCE, _BY_CHANCE = 10, 180 * DAY, 1e-5
_STRAY_GAP, _FEWEST_TO_STRAY_FROM = 2 * YEAR, 20
_KINDS = {FAILURE: "failures", PLANNED: "planned work"}
_LEAST_READINGS = 3
_AS_GIVEN = ["is_total", "unmatched", "retired", "meter", "line"]
_OF_WORK = ["event", "part", "date", "installed", "hours_out", "is_timed", "count", "cost"]
_OF_WORK += ["is_costed", *_AS_GIVEN]
_DIGITS = re.compile(r"(\d+)").split


@dataclass(frozen=True, eq=False)
class Work:
    """Moments are seconds since 1970.

    `orders` has a row for each dated order that was done, under its position in the ledger. Its
    `asset` is a position in `assets`, and its `event` a code of `spells`. `length` is how long the
    unit was out, and `duration` the same where that is exact enough to average.

    `assets` has `asset`, `class`, `model`, `location`, `price`, `installed`, `is_gone`, the `opens`
    and `closes` of its own records, and its `use` by the meter in each second.
    """

    ledger: Ledger
    orders: pd.DataFrame
    assets: pd.DataFrame
    asset_of: Indices
    """For every row of the ledger, a position in `assets`, or else -1."""
    opens: float
    closes: float
    spent: float
    """On all the work done in that time, also what was for no asset."""
    notes: list[str]
    clock: Clock | None = None
    """Where lives go by a meter."""
    blind: Sequence[tuple[float, float]] = ()
    """Spells in which failures were not logged. Every life ends as one begins."""

    @cached_property
    def places(self) -> Indices:
        return self.orders["asset"].to_numpy()

    @cached_property
    def moments(self) -> Array:
        return self.orders["moment"].to_numpy()

    @property
    def readings(self) -> pd.DataFrame:
        return _readings(self.ledger, self.orders, self.assets)

    @cached_property
    def run_by_the_end(self) -> Array:
        closes = self.assets["closes"].to_numpy()
        return self.run_between(np.arange(len(closes)), self.opens, closes)

    def run_between(self, assets: Indices, start: Array | float, end: Array | float) -> Array:
        """Each asset's running time."""
        start, end, _ = np.broadcast_arrays(start, end, assets)
        return self.clock.between(assets, start, end) if self.clock else end - start

    @property
    def years(self) -> float:
        return (self.closes - self.opens) / YEAR


def day_of(moment: float) -> date:
    return (_EPOCH + timedelta(seconds=moment)).date()


def seconds_in(unit: str, field: str = "time_unit") -> float:
    if not (period := period_named(unit.strip())):
        reason = f"must be minute, hour, day, week, month or year, not {quoted.repr(unit)}"
        raise ScenarioError(reason, field)
    return SECONDS[period]


def work_in(ledger: Ledger, answers: Answers, name: str, today: date | None = None) -> Work:
    """`name` is that of the asset, in a log that names none."""
    rows, today, notes = ledger.rows, today or date.today(), list[str]()
    orders = _done(ledger, today)
    if (until := moment_in(answers, "until")) is not None:
        orders = orders[~(orders["moment"].fillna(orders["installed"]) >= until + DAY)]
    if rows.empty and len(ledger.orders.readings):
        raise ScenarioError("holds only meter readings; load it with the work orders", name)
    if orders.empty:
        cut = f" up to {answers['until']}" if until is not None else ""
        reason = f"it has no finished, dated work, and so its records span no time{cut}"
        raise ScenarioError(reason, rows["file"].iloc[-1] if len(rows) else name)
    orders = _without_strays(orders, rows, notes)
    opens, closes = _span(orders, today)
    closes = closes if until is None else until
    spent, is_blank = float(orders["cost"].sum()), (rows["asset"] == "").to_numpy()
    if is_blank.any() and not is_blank[orders.index].all():
        orders = orders[~(is_blank[orders.index] & (orders["event"] == IGNORE))]
    assets, asset_of = _assets(ledger, orders.index.to_numpy(), name, answers, notes)
    orders = orders.assign(asset=asset_of[orders.index])
    orders = _with_odd_jobs_untimed(orders, assets, notes)
    assets = _with_windows(assets, orders, opens, closes)
    assets["use"] = _use_by_meter(_readings(ledger, orders, assets)).reindex(assets.index)
    notes += _about_readings(ledger, assets)
    notes += _about_spans(orders, rows, closes - opens)
    return Work(ledger, orders, assets, asset_of, opens, closes, spent, notes)


def _seconds(dates: pd.Series) -> Array:
    return (dates.to_numpy("datetime64[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def _done(ledger: Ledger, today: date) -> pd.DataFrame:
    is_dated = ledger.rows["date"].notna() | ledger.rows["installed"].notna()
    is_done = ledger.is_done(today) & is_dated.to_numpy()
    rows = ledger.rows.loc[is_done, _OF_WORK]
    codes, events = pd.factorize(rows["event"])
    event = np.array([EVENT_CODES.get(name, IGNORE) for name in events], np.int8)[codes]
    event[event == EVENT_CODES["before"]] = FAILURE
    cost, length = ledger.with_tasks("cost")[is_done], rows["hours_out"] * HOUR
    return pd.DataFrame(
        {
            "event": np.where(rows["unmatched"], IGNORE, event),
            "part": one_spelling(rows["part"]),
            "moment": _seconds(rows["date"]),
            "installed": _seconds(rows["installed"]),
            "length": length,
            "duration": length.where(rows["is_timed"]),
            "count": rows["count"].fillna(1),
            "cost": cost,
            "is_costed": rows["is_costed"] | (rows["cost"].isna() & ~np.isnan(cost)),
            **{name: rows[name] for name in _AS_GIVEN},
        },
        copy=False,
    )


def moment_in(answers: Answers, topic: str) -> float | None:
    if not (day := answers.get(topic)):
        return None
    try:
        return (datetime.fromisoformat(day).replace(tzinfo=None) - _EPOCH).total_seconds()
    except ValueError:
        reason = f"must be a date such as 2024-12-31, not {quoted.repr(day)}"
        raise ScenarioError(reason, topic) from None


def _without_strays(orders: pd.DataFrame, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One mistyped year would add years of faultless running to every asset."""
    is_work = orders["event"].isin([FAILURE, PLANNED, IGNORE])
    moments = np.sort(orders["moment"][is_work].dropna().to_numpy())
    if len(moments) < _FEWEST_TO_STRAY_FROM:
        return orders
    few = max(2, len(moments) // 200)
    usual = np.diff(moments[few:-few])
    gaps = np.flatnonzero(np.diff(moments) > max(_STRAY_GAP, 5 * usual.max()))
    first = moments[gaps[gaps < few].max(initial=-1) + 1]
    last = moments[gaps[gaps >= len(moments) - 1 - few].min(initial=len(moments) - 1)]
    is_stray = is_work & ((orders["moment"] < first) | (orders["moment"] > last))
    if is_stray.any():
        strays = rows.loc[orders.index[is_stray]]
        places = zip(strays["line"], strays["file"], strays["date"], strict=True)
        told = listed([f"line {line} of {file} ({day:%Y-%m-%d})" for line, file, day in places])
        notes.append(
            f"Dated years away from all the rest, perhaps by a mistyped year: {told}. That work "
            "counts in the books, but in no life."
        )
    return orders[~is_stray]


def _span(orders: pd.DataFrame, today: date) -> tuple[float, float]:
    moments = orders["moment"].fillna(orders["installed"])
    last = np.nanmax([moments.max(), orders["installed"].max()])
    ends = orders["moment"] + orders["length"].where(orders["length"] < _LONG_JOB)
    last = max(last, min(ends.fillna(last).max(), (today - _EPOCH.date()).days * DAY))
    periods = np.unique(moments[orders["is_total"]])
    if len(periods) > 1:  # a total is dated by the start of its period
        last = max(last, periods[-1] + np.median(np.diff(periods)))
    return float(moments.min()), float(last)


def _assets(
    ledger: Ledger, done: Indices, name: str, answers: Answers, notes: list[str]
) -> tuple[pd.DataFrame, Indices]:
    """Those with work done, and their fellows in the register. The latest word on each holds."""
    rows, register = ledger.rows, ledger.orders.register
    told = rows["asset"]
    if (is_blank := told == "").any():
        told = told.mask(is_blank, rows["class"].where(rows["class"] != "", name))
    spelt = one_spelling(pd.concat([told, register["asset"]], ignore_index=True))
    of_row, of_entry = np.split(spelt.codes, [len(rows)])
    assets = pd.DataFrame({"asset": spelt.categories})
    entries = register.set_axis(of_entry).groupby(level=0).last().reindex(assets.index)
    by_date = np.argsort(np.nan_to_num(_seconds(rows["date"]), nan=-np.inf), kind="stable")
    for column in ("class", "model", "location"):
        at = by_date[(rows[column] != "").to_numpy()[by_date]]
        last = np.full(len(assets), -1)
        last[of_row[at]] = at
        said = pd.Series(rows[column].take(last).array).where(last >= 0, "")
        assets[column] = entries[column].where(entries[column].fillna("") != "", said)
    assets["price"] = entries["price"]
    assets["installed"], assets["removed"] = (
        _seconds(entries[c]) for c in ("installed", "removed")
    )
    is_seen = np.bincount(of_row[done], minlength=len(assets)) > 0
    is_fellow = entries["class"].isin(set(assets["class"][is_seen]) - {""})
    assets = assets[is_seen | is_fellow].sort_values("asset", key=lambda a: a.map(_counting_order))
    places = np.full(len(is_seen), -1)
    places[assets.index] = np.arange(len(assets))
    assets = assets.reset_index(drop=True)
    assets["class"] = classes_of(
        assets, rows, places[of_row], answers.get("group", ""), name, notes
    )
    return assets, places[of_row]


def _counting_order(name: str) -> str:
    return "".join(
        [piece.zfill(12) if piece.isdigit() else piece for piece in _DIGITS(name.casefold())]
    )


def _with_odd_jobs_untimed(
    orders: pd.DataFrame, assets: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """An order that was closed months late would swamp the mean, and hide the failures since."""
    is_odd = (orders["length"] > _LONG_JOB) & orders["event"].isin(_KINDS)
    if is_odd.any():
        classes = pd.factorize(assets["class"])[0][orders["asset"]]
        usual = orders["length"].groupby([classes, orders["event"]]).transform("median")
        is_odd &= orders["length"] > _ODD_JOB * usual.clip(lower=HOUR)
    if is_odd.any():
        orders.loc[is_odd, ["length", "duration"]] = np.nan
        notes.append(
            f"A job of over a month, and over {_ODD_JOB} times the usual, is taken as an order "
            f"closed late, and not timed: line {listed(list(map(str, orders['line'][is_odd])))}."
        )
    return orders


def _with_windows(
    assets: pd.DataFrame, orders: pd.DataFrame, opens: float, closes: float
) -> pd.DataFrame:
    """An asset was watched throughout, unless a busy one is silent for too long to be luck.

    After n orders in a time s, the chance of none in a further time q is (s / (s + q)) ^ (n − 1).
    """
    moments = orders["moment"].groupby(orders["asset"])
    first, last = (ends.reindex(assets.index) for ends in (moments.min(), moments.max()))
    days = (orders["moment"] // DAY).groupby(orders["asset"]).nunique().reindex(assets.index)

    def is_absence(silence: pd.Series) -> Mask:
        chance = ((last - first) / (last - first + silence)) ** (days - 1)
        return (
            (days >= _BUSY_DAYS) & (silence > _LEAST_SILENCE) & (chance < _BY_CHANCE)
        ).to_numpy()

    retired = orders["moment"][orders["retired"]].groupby(orders["asset"]).max()
    # An install from before the records says nothing of the failures since.
    installed = assets["installed"].where(assets["installed"].between(opens, first.fillna(closes)))
    removed = assets["removed"].where(assets["removed"] <= closes).clip(lower=last.fillna(opens))
    return assets.drop(columns="removed").assign(
        opens=installed.fillna(first.where(is_absence(first - opens), opens)),
        closes=removed.fillna(last.where(is_absence(closes - last), closes)),
        installed=installed,
        is_gone=removed.notna() | (retired.reindex(assets.index) >= last),
    )


def _readings(ledger: Ledger, orders: pd.DataFrame, assets: pd.DataFrame) -> pd.DataFrame:
    """The `asset`, `moment` and `meter` of each, from the orders and from files of readings."""
    own, apart = orders[["asset", "moment", "meter"]], ledger.orders.readings
    if len(apart):
        places = _places(apart["asset"], assets)
        more = {"asset": places, "moment": _seconds(apart["date"]), "meter": apart["meter"]}
        own = pd.concat([own, pd.DataFrame(more)[places >= 0]], ignore_index=True)
    return own[(own["meter"] > 0) & own["moment"].notna()]


def _places(names: pd.Series, assets: pd.DataFrame) -> Indices:
    known = {name.casefold(): place for place, name in enumerate(assets["asset"])}
    codes, distinct = pd.factorize(names)
    return np.array([known.get(name.casefold(), -1) for name in distinct], np.intp)[codes]


def _about_readings(ledger: Ledger, assets: pd.DataFrame) -> list[str]:
    names = ledger.orders.readings["asset"]
    strays = names[_places(names, assets) < 0].unique().tolist()
    note = f"Meter readings are not used for assets with no orders: {listed(strays)}."
    return [note] if strays else []


def _use_by_meter(readings: pd.DataFrame) -> pd.Series:
    """The median between readings, which a new meter or a mistyped reading hardly moves."""
    read = readings.sort_values("moment")
    steps = read.groupby("asset").diff()
    paces = (steps["meter"] / steps["moment"])[steps["moment"] >= DAY].groupby(read["asset"])
    return paces.median().where(paces.count() >= _LEAST_READINGS - 1)


def _about_spans(orders: pd.DataFrame, rows: pd.DataFrame, span: float) -> list[str]:
    if rows["file"].iloc[0] == rows["file"].iloc[-1]:
        return []
    spans = orders["moment"].groupby(orders["event"]).agg(["min", "max", "count"])
    return [
        f"The logs show {_KINDS[event]} only from {day_of(first)} to {day_of(last)}. Any "
        "outside those dates are missed, which biases the lives."
        for event, first, last, count in spans.itertuples()
        if event in _KINDS and count > 20 and last - first < 0.7 * span
    ]
