"""A component's units, followed through the history: their lives, ages, jobs and costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analytics.records.readings import Event
from analytics.records.readings.columns import DAY
from analytics.records.readings.timeline import REPEAT, WHILE_DOWN, Entry, Timeline
from analytics.whole_plant.logs.history import History

_EVENTS = {str(event): event for event in Event}
_NO_ROW = -1
_BUSY_DAYS, _LEAST_SILENCE, _BY_CHANCE = 10, 180 * DAY, 1e-5


@dataclass
class Record:
    """What the records show of one component. Times are in seconds.

    `lives` are those whose start is known. `failures` and `watched` count the rest too.
    """

    ages: dict[str, float | None] = field(default_factory=dict)
    """By asset, at the close of the records."""
    lives: list[tuple[float, bool]] = field(default_factory=list)
    """Each with whether a failure ended it."""
    runs: list[tuple[float, bool, bool]] = field(default_factory=list)
    """The same, with whether a service ended it, and whether one began it."""
    failures: int = 0
    services: int = 0
    watched: float = 0.0
    repairs: list[float] = field(default_factory=list)
    service_times: list[float] = field(default_factory=list)
    failure_cost: float | None = None
    pm_cost: float | None = None


class Follower:
    """`folded` gathers the orders that were taken as part of another's outage, with the reason."""

    def __init__(
        self, history: History, components: Mapping[str, Mapping[str, np.ndarray]]
    ) -> None:
        self.history, orders = history, history.orders
        self.folded: dict[int, str] = {}
        self.windows = {
            str(asset): _window(moments.to_numpy(), history)
            for asset, moments in orders.groupby("asset")["moment"]
        }
        self.gone = set(
            orders.sort_values("moment").groupby("asset").tail(1).query("is_gone")["asset"]
        )
        self._entries = [
            Entry(moment, _EVENTS[event], length, row, count)
            for row, (moment, event, length, count) in enumerate(
                zip(
                    *(orders[c].tolist() for c in ("moment", "event", "length", "count")),
                    strict=True,
                )
            )
        ]
        self._installed = orders["installed"].to_numpy()
        self._durations = orders["duration"].to_numpy()
        every = [rows for assets in components.values() for rows in assets.values()]
        sharers = np.bincount(np.concatenate(every), minlength=len(orders))
        self._costs = orders["cost"].to_numpy() / sharers.clip(1)

    @property
    def silent(self) -> list[str]:
        """The assets whose orders stop long before the records do."""
        closes = self.history.closes
        return [a for a, (_, end) in self.windows.items() if end < closes and a not in self.gone]

    def record_of(self, assets: Mapping[str, np.ndarray], *, keep_repeats: bool) -> Record:
        record = Record()
        for asset, rows in assets.items():
            self._follow(record, asset, rows, keep_repeats)
        every = [self._entries[row] for rows in assets.values() for row in rows.tolist()]
        failed, serviced = (
            [entry.line for entry in every if entry.event is event]
            for event in (Event.FAILURE, Event.PLANNED)
        )
        record.failure_cost = self._cost(failed, record.failures)
        record.pm_cost = self._cost(serviced, record.services)
        return record

    def _cost(self, rows: list[int], events: int) -> float | None:
        """Orders for one outage add up. One with no figure is taken to cost as the others do."""
        known = self._costs[rows][~np.isnan(self._costs[rows])]
        return float(known.mean() * len(rows) / events) if events and known.sum() > 0 else None

    def _follow(self, record: Record, asset: str, rows: np.ndarray, keep_repeats: bool) -> None:
        opens, closes = self.windows[asset]
        own = (self._entries[row] for row in rows.tolist())
        entries = [e for e in own if e.event is not Event.IGNORE and not math.isnan(e.moment)]
        installs = np.unique(self._installed[rows]).tolist()
        entries += [Entry(on, Event.INSTALL, np.nan, _NO_ROW) for on in installs if on <= closes]
        timeline = Timeline.of(entries, None, keep_repeats=keep_repeats)
        since, has_ended = timeline.running_since, bool(entries) and entries[-1].event is Event.END
        if since is not None and since < closes:
            timeline.add(Entry(closes, Event.END, np.nan, _NO_ROW))
        folded = {row: why for row, why in timeline.unused.items() if why in (WHILE_DOWN, REPEAT)}
        self.folded |= folded
        counted = [entry for entry in entries if entry.line not in folded]
        services = [entry for entry in counted if entry.event is Event.PLANNED]
        record.failures += sum(entry.units for entry in counted if entry.event is Event.FAILURE)
        record.services += len(services)
        record.service_times += [t for e in services if (t := self._durations[e.line]) > 0]
        repairs = [self._durations[e.line] for e in counted if e.event is Event.FAILURE]
        is_timed = any(entry.event is Event.REPAIRED for entry in counted)
        record.repairs += [t for t in (timeline.repairs if is_timed else repairs) if t > 0]
        service_rows = {entry.line for entry in services}
        restarts = {e.moment + (0 if math.isnan(e.repair) else e.repair) for e in services}
        for length, failed, row, start in timeline.lives:
            record.lives.append((length, failed))
            record.runs.append((length, row in service_rows, start in restarts))
        first = entries[0] if entries else Entry(closes, Event.END, np.nan, _NO_ROW)
        unaged = 0 if first.event is Event.INSTALL else max(first.moment - opens, 0)
        record.watched += unaged + sum(life.length for life in timeline.lives)
        if asset in self.gone:
            return
        if has_ended and timeline.lives and entries[-1].moment > closes - DAY:
            since = timeline.lives[-1].start
        is_known = since is not None and closes == self.history.closes
        record.ages[asset] = max(closes - (since or 0), 0) if is_known else None


def _window(moments: np.ndarray, history: History) -> tuple[float, float]:
    """When an asset was watched: throughout, unless a busy one is silent for too long to be luck.

    After n orders in a time s, the chance of none in a further time q is (s / (s + q)) ^ (n − 1).
    """
    days = pd.unique(moments[~np.isnan(moments)] // DAY)
    if len(days) < _BUSY_DAYS:
        return history.opens, history.closes
    first, last = float(np.nanmin(moments)), float(np.nanmax(moments))

    def is_absence(silence: float) -> bool:
        chance = ((last - first) / (last - first + max(silence, 0))) ** (len(days) - 1)
        return bool(silence > _LEAST_SILENCE and chance < _BY_CHANCE)

    return (
        first if is_absence(first - history.opens) else history.opens,
        last if is_absence(history.closes - last) else history.closes,
    )
