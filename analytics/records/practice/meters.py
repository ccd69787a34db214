"""Each asset's own clock, from its meter: time as it would pass at its class's average use."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.records.lives import DAY, Clock, Work

_FEWEST_READINGS, _MOST_OF_A_CLASS = 4, 0.7
_TOO_FAST = 6
"""Times an asset's usual pace: more is a mistyped reading, or a meter that was exchanged."""
_RECENT = 365 * DAY
_IDLE, _RISING = 0.01, 0.8


def on_meters(work: Work) -> Work:
    """Its `assets` gain `usual_use`, the class's in a second, and `relative_use`, as of late.

    Both are NaN in a class that has too few readings. An asset with none counts as average.
    """
    steps, assets = _steps(work.readings), work.assets
    recent = steps[steps["moment"] > steps.groupby("asset")["moment"].transform("max") - _RECENT]
    sums = recent.groupby("asset")[["gain", "time"]].sum()
    pace = (sums["gain"] / sums["time"]).reindex(assets.index)
    by_class = pace.where(~assets["is_gone"]).groupby(assets["class"])
    share = pace.notna().groupby(assets["class"]).transform("mean")
    usual = by_class.transform("mean").where(share >= _MOST_OF_A_CLASS).where(lambda use: use > 0)
    relative = (pace / usual).fillna(1).clip(_IDLE, 1 / _IDLE).where(usual.notna())
    assets = assets.assign(usual_use=usual, relative_use=relative)
    steps = steps[usual.notna().to_numpy()[steps["asset"]]]
    if steps.empty:
        return replace(work, assets=assets)
    paces = (steps["gain"] / steps["time"] / usual.to_numpy()[steps["asset"]]).clip(lower=_IDLE)
    clock = Clock.of(steps["asset"], steps["moment"], steps["time"], paces, relative.fillna(1))
    return replace(work, assets=assets.assign(use=assets["use"].where(usual.isna())), clock=clock)


def _steps(readings: pd.DataFrame) -> pd.DataFrame:
    """From each sound reading to the next: the `moment` that it ends, its `time` and its `gain`."""
    read = readings.sort_values(["asset", "moment"]).reset_index(drop=True)
    read = read[~read.assign(moment=read["moment"] // DAY).duplicated(["asset", "moment"])]
    rises = read.groupby("asset")["meter"].diff().dropna() >= 0
    if rises.mean() < _RISING:  # so the column is no meter
        read = read[:0]
    before, after = (read.groupby("asset")["meter"].shift(n) for n in (1, -1))
    read = read[~((before <= after) & ~read["meter"].between(before, after))]
    changes = read.groupby("asset")[["moment", "meter"]].diff()
    steps = read.assign(time=changes["moment"], gain=changes["meter"]).dropna()
    steps = steps[steps.groupby("asset")["time"].transform("size") >= _FEWEST_READINGS - 1]
    pace = steps["gain"] / steps["time"].clip(lower=DAY)
    usual = pace.clip(lower=0).groupby(steps["asset"])
    is_sound = pace.between(0, _TOO_FAST * usual.transform("quantile", 0.75))
    gain = np.where(is_sound, steps["gain"], usual.transform("median") * steps["time"])
    return steps.assign(gain=gain)
