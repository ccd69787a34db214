"""Only time in which both failures and renewals were being logged is evidence of a life."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError
from analytics.files.questions import Answers
from analytics.records.lives import DAY, END, FAILURE, PLANNED, Work, day_of, moment_in
from analytics.units import spoken

_FEWEST, _LEAST_SILENCE = 12, 90 * DAY
_BY_CHANCE = 1e-4
_LONG_SHARE = 0.1
_KINDS = {FAILURE: "failure", PLANNED: "planned work"}


class Watching(NamedTuple):
    """`assets` have the windows in which each was watched, but for the `blind` spells within."""

    assets: pd.DataFrame
    blind: list[tuple[float, float]]
    caveats: list[str]
    is_whole: bool

    def holds(self, assets: Indices, moments: Array) -> Mask:
        opens, closes = (self.assets[end].to_numpy()[assets] for end in ("opens", "closes"))
        is_out = (moments < opens) | (moments > closes)
        for low, high in self.blind:
            is_out |= (low < moments) & (moments < high)
        return ~is_out | self.is_whole

    def applied_to(self, work: Work) -> Work:
        if self.is_whole:
            return work
        orders, assets = work.orders[self.holds(work.places, work.moments)], self.assets
        orders = pd.concat([orders, *(_ends(orders, assets, low) for low, _ in self.blind)])
        opens = assets["opens"].to_numpy()[orders["asset"]]
        orders["installed"] = orders["installed"].where(orders["installed"] >= opens)
        installed = assets["installed"].where(assets["installed"] >= assets["opens"])
        return replace(
            work, orders=orders, assets=assets.assign(installed=installed), blind=self.blind
        )


def watching_of(work: Work, answers: Answers) -> Watching:
    """Without the periods in which one kind of work goes on, and the other is silent."""
    assets, events, caveats, gaps = work.assets.copy(), work.orders["event"].to_numpy(), [], []
    if (start := moment_in(answers, "from")) is not None and start >= work.closes:
        ended = spoken(str(day_of(work.closes)))
        raise ScenarioError(f"must be before the records end, on {ended}", "--from")
    opens = max(work.opens, start or -np.inf)
    is_dated = ~work.orders["is_total"].to_numpy() & (work.moments >= opens)
    is_new = start is not None or assets["installed"].notna().all()
    for event, kind in _KINDS.items():
        own, others = (work.moments[is_dated & side] for side in (events == event, events != event))
        for low, high in _silences(own, np.sort(others), opens, work.closes):
            # Planned work may truly have stopped, and a new plant may truly not have failed.
            if (event == PLANNED and low > opens) or (low == opens and is_new):
                continue
            gaps.append((low, high))
            first, last = (spoken(str(day_of(moment))) for moment in (low, high))
            caveats.append(
                f"No {kind} is logged from {first} to {last}, though other work is. That time is "
                "taken as unwatched, and left out of the lives."
            )
    assets["opens"] = assets["opens"].clip(lower=opens)
    for low, high in gaps:
        assets["opens"] = assets["opens"].mask(assets["opens"].between(low, high), high)
        assets["closes"] = assets["closes"].mask(assets["closes"].between(low, high), low)
    assets["opens"] = assets["opens"].clip(upper=assets["closes"])
    blind = [(low, high) for low, high in gaps if opens < low and high < work.closes]
    return Watching(assets, blind, caveats, not gaps and start is None)


def _silences(own: Array, others: Array, opens: float, closes: float) -> list[tuple[float, float]]:
    """Spells with none of `own` that are too long for chance, in which `others` went on."""
    days = np.unique(own // DAY)
    if len(days) < _FEWEST:
        return []
    edges = np.r_[opens, np.sort(own), closes]
    lengths, span = np.diff(edges), closes - opens
    is_long = lengths > max(_LEAST_SILENCE, _LONG_SHARE * span)
    chances = len(days) * (1 - lengths / span).clip(0) ** len(days)
    chances[[0, -1]] /= 10 * len(days)  # a log that begins late is common, and there is one start
    during = np.diff(np.searchsorted(others, edges))
    is_busy = during > len(others) * lengths / span / 3
    found = np.flatnonzero(is_long & (chances < _BY_CHANCE) & is_busy & (during >= _FEWEST / 2))
    return [(float(edges[n]), float(edges[n + 1])) for n in found]


def _ends(orders: pd.DataFrame, assets: pd.DataFrame, moment: float) -> pd.DataFrame:
    """An entry for each asset that ends its life there, unfailed, and forgets its age."""
    watched = assets.index[(assets["opens"] < moment) & (moment < assets["closes"])]
    blank = dict.fromkeys(["installed", "length", "duration", "cost", "meter"], np.nan)
    ends = orders.iloc[np.zeros(len(watched), int)].assign(**blank)
    ends["part"] = pd.Categorical([""] * len(ends), orders["part"].cat.categories)
    return ends.assign(event=END, asset=watched, moment=moment, count=1.0, is_total=False)
