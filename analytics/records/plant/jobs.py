"""A class's duties as a plant's recurring jobs, each with its interval, its cost and its assets."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from analytics.failure_data.estimate import rounded, wears
from analytics.failure_data.verdict import TOO_FEW
from analytics.model.editing.cells import read_distribution
from analytics.model.tasks import Age, Block, Inspect
from analytics.optimise.bounds import practical_intervals
from analytics.records.lives import DAY, FAILURE, PLANNED, Followed, Work
from analytics.records.practice import Duty, Series, chief_jobs
from analytics.records.practice.series import NEAR, rhythm_of
from analytics.units import Units, listed

Part = dict[str, Any]
_LAPSED = 3
"""A job that has not been done for this many of its intervals is no longer run."""
_FEW_GAPS, _MOST_DATES, _MOSTLY_ROUNDS = 12, 0.7, 4
_MOST_ASSETS, _WORTH_A_JOB, _ROUGHLY = 0.7, 0.2, 0.02


class Mode(NamedTuple):
    """`part` is its component's data, to which a job adds today's interval."""

    name: str
    part: Part
    followed: Followed


class Jobs:
    """`found` has the jobs' data. `spent` is what the orders behind them cost."""

    def __init__(self, work: Work, unit: float) -> None:
        self._work, self._unit, self._assets = work, unit, work.assets
        self._costs = work.orders["cost"].to_numpy()
        self._is_costed = work.orders["is_costed"].to_numpy()
        said = work.ledger.rows.loc[work.orders.index, ["labour_hours", "trade"]]
        self._hours, self._trades = said["labour_hours"].to_numpy(), said["trade"].to_numpy(object)
        self._tags, self._is_gone = (self._assets[c].to_numpy() for c in ("asset", "is_gone"))
        self._closes = self._assets["closes"].to_numpy()
        self.found: list[dict[str, Any]] = []
        self.spent = 0.0
        self.lapsed: list[str] = []

    def add(self, duties: list[Duty], modes: Mapping[str, Mode]) -> None:
        """`modes` are those of the class that are still in service."""
        chiefs, names = chief_jobs(duties), set[str]()
        for duty in sorted(duties, key=lambda duty: -len(duty.series.rows)) if modes else ():
            own = [modes[mode] for mode in duty.renews if chiefs[mode] is duty and mode in modes]
            units = (own or list(modes.values()))[0].followed.units
            places = units["place"][~units["is_gone"]].to_numpy()
            job = self._renewing(duty, own, places) if own else None
            if not job:
                _forget_service_costs(own)
            if not job and not (job := self._routine(duty, modes, places, chiefs)):
                continue
            name = duty.name
            while name in names:
                name = f"{duty.name} ({duty.series.number or len(names)})" + "+" * (
                    name != duty.name
                )
            names.add(name)
            self.found.append({"name": name} | self._described(duty) | job)

    def _described(self, duty: Duty) -> dict[str, Any]:
        rows = duty.series.rows
        hours, trades = self._hours[rows], self._trades[rows]
        trades, counts = np.unique(trades[trades != ""], return_counts=True)
        about = {
            "number": duty.series.number[:200],
            "required": duty.is_required,
            "why": duty.why,
            "hours": (hours > 0).any() and float(f"{hours[hours > 0].mean():.3g}"),
            "trade": len(trades) and trades[counts.argmax()][:200],
        }
        return {key: value for key, value in about.items() if value}

    def _renewing(self, duty: Duty, modes: list[Mode], places: np.ndarray) -> dict[str, Any] | None:
        series, spent = duty.series, float(np.nansum(self._costs[duty.series.rows]))
        by_age = modes[0].followed.serviced_every if len(modes) == 1 else None
        ignores_repairs = len(modes) > 1 or "restoration" in modes[0].part
        on_dates = series.rhythm and not series.follows_use
        job: dict[str, Any] = {"task": Age.name}
        if on_dates and (not by_age or self._keeps_dates(series, modes[0])):
            interval, job = (
                series.rhythm,
                {"task": Block.name, "since": self._since(series, places)},
            )
        elif not (interval := by_age or (ignores_repairs and rhythm_of(series.use))):
            interval, share = _in_effect(modes[0], self._unit) if len(modes) == 1 else (None, 0)
            spent *= share
            job["why"] = f"{duty.why} It keeps to no interval, but does as much as this one would."
        if not interval or self._has_lapsed(duty, interval):
            return None
        # By age, an asset that always fails sooner has the job too, though it never comes.
        if not (by_age and job["task"] == Age.name) and self._is_partial(series, interval, places):
            return None
        if "why" not in job and (job["task"] == Block.name or "meter" not in modes[0].part):
            interval = _as_written(interval)
        for mode in modes:
            mode.part["serviced_every"] = rounded(interval / self._unit)
        self.spent += spent
        job |= {"interval": rounded(interval / self._unit), "components": [m.name for m in modes]}
        return job | ({"is_assumed": True} if duty.is_assumed else {})

    def _keeps_dates(self, series: Series, mode: Mode) -> bool:
        """Whether a failure in between leaves the next job where it was."""
        if "meter" in mode.part or "restoration" in mode.part:
            return "meter" in mode.part
        lives = mode.followed.lives
        assets, failed = lives["asset"], lives["failed"]
        is_between = (assets == assets.shift()) & (assets == assets.shift(-1))
        to_a_service = lives["length"][is_between & np.roll(failed, 1) & ~failed]
        assert series.rhythm
        return bool((to_a_service < (1 - NEAR / 2) * series.rhythm).mean() >= 0.5)

    def _routine(
        self, duty: Duty, modes: Mapping[str, Mode], places: np.ndarray, chiefs: Mapping[str, Duty]
    ) -> dict[str, Any] | None:
        """Also a renewal that cannot be planned as one, which then stays as it is."""
        series = duty.series
        interval = rhythm_of(series.use) if series.follows_use else series.rhythm
        done_on, why = np.unique(series.moments.assets), duty.why
        is_named = series.number or duty.modes or duty.is_required or duty.is_told
        if interval and not is_named and _is_chance(series, interval):
            interval = None
        if not interval and (duty.is_required or (duty.is_told and not duty.renews)):
            interval = self._guessed(series, places)
            why = f"{duty.why} Its interval is a guess from how many were done."
        if not interval:
            return None
        has_lapsed = self._has_lapsed(duty, interval)
        if has_lapsed and len(series.rows) < _LAPSED * len(done_on):  # no job, but odd work
            return None
        self.spent += float(np.nansum(self._costs[series.rows]))
        if has_lapsed:
            self.lapsed.append(duty.name)
            return None
        since = self._since(series, places)
        interval = interval if series.follows_use else _as_written(interval)
        job: dict[str, Any] = {"interval": rounded(interval / self._unit), "since": since}
        job |= {"components": [mode.name for mode in modes.values()], "why": why} | self._cost(
            series
        )
        mode = modes.get(duty.modes[0]) if duty.warning and duty.modes[0] not in chiefs else None
        if mode and "restoration" not in mode.part:
            mode.part["warning_time"], mode.part["inspection_cost"] = (
                duty.warning,
                job.pop("cost", 0),
            )
            return {"task": Inspect.name, "interval": job["interval"], "components": [mode.name]}
        if duty.modes:
            named = listed([modes[mode].name for mode in duty.modes if mode in modes], 3)
            job["why"] = f"It works on {named}, but not as its main job, so it stays as it is."
        if len(since) < len(places) and self._closes.max() - self._work.opens > 1.2 * interval:
            job["only"] = list(since)
        return job | ({"by_use": True} if series.follows_use else {})

    def _guessed(self, series: Series, places: np.ndarray) -> float:
        if len(gaps := series.gaps[series.gaps > DAY / 2]) > 1:
            return float(gaps.mean())
        # In a short history, the rest of the class may not have come round yet.
        done_on = np.unique(series.moments.assets)
        is_short = len(series.rows) == len(done_on) and self._span < 365 * DAY
        watched = self._closes - self._assets["opens"].to_numpy()
        return float(watched[places if is_short else done_on].sum() / len(series.rows))

    def _cost(self, series: Series) -> dict[str, float]:
        costs = self._costs[series.rows]
        is_known = ~np.isnan(costs)
        is_whole = is_known & self._is_costed[series.rows]
        known = costs[is_whole if is_whole.any() else is_known]
        return {"cost": rounded(known.mean())} if known.sum() > 0 else {}

    def _since(self, series: Series, places: np.ndarray) -> dict[str, float]:
        assets, times = series.moments
        last = np.flatnonzero((np.diff(assets, append=-1) != 0) & np.isin(assets, places))
        since = (self._work.closes - times[last]).clip(0) / self._unit
        return dict(zip(self._tags[assets[last]].tolist(), map(rounded, since), strict=True))

    def _has_lapsed(self, duty: Duty, interval: float) -> bool:
        idle = self._closes[duty.series.moments.assets].max() - duty.series.moments.times.max()
        return not duty.is_required and idle > max(_LAPSED * interval, 0.2 * self._span)

    def _is_partial(self, series: Series, interval: float, places: np.ndarray) -> bool:
        """Whether many assets of the class never have it, though there was time."""
        share = np.isin(places, series.moments.assets).mean()
        return bool(series.rhythm and share < _MOST_ASSETS and self._span > 4 * interval)

    @property
    def _span(self) -> float:
        return self._work.closes - self._work.opens


def _forget_service_costs(modes: list[Mode]) -> None:
    """Of work that made no job. Neither a share of an order nor a round costs as a renewal does."""
    for mode in modes:
        orders, failures = (mode.followed.count(event) for event in (PLANNED, FAILURE))
        if len(modes) > 1 or orders > _MOSTLY_ROUNDS * max(failures, 2):
            mode.part.pop("pm_cost", None)
            mode.part.pop("pm_downtime", None)


def _is_chance(series: Series, interval: float) -> bool:
    """Whether a few gaps agree, though no asset repeats one or many of their dates had no order."""
    assets, times = series.moments
    dates = len(np.unique(assets)) * (times.max() - times.min()) / interval
    gaps = int(np.isfinite(series.gaps).sum())
    is_unrepeated = gaps < _FEW_GAPS / 3 and np.bincount(assets).max() < 3
    return bool(is_unrepeated or (gaps < _FEW_GAPS and len(times) < _MOST_DATES * dates))


def _as_written(interval: float) -> float:
    """The interval that a site would have set, which its dates keep to only roughly.

    >>> [_as_written(days * DAY) / DAY for days in (29.8, 362, 538.99, 0.4)]
    [30.0, 365.0, 539.0, 0.4]
    """
    days = interval / DAY
    usual = min(practical_intervals(Units("day")), key=lambda own: abs(own - days))
    return DAY * (usual if abs(days / usual - 1) < _ROUGHLY else round(days) if days > 5 else days)


def _in_effect(mode: Mode, unit: float) -> tuple[float | None, float]:
    """For renewals at odd times: the age that prevents as many failures, and its share of them.

    Counted as none, they would have a wearing part fail more often than it does.
    """
    life, seen = read_distribution(mode.part["life"]), mode.followed.seen(unit)
    services = mode.followed.count(PLANNED)
    if not life or not wears(life) or services < max(_WORTH_A_JOB * seen.failures, TOO_FEW):
        return None, 0
    if "restoration" in mode.part:
        return seen.watched * unit / services, 1

    def rates(age: float) -> tuple[float, float]:
        run = float(life.limited_mean(age))
        return float(life.cdf(age)) * seen.watched / run, float(
            life.survival(age)
        ) * seen.watched / run

    def excess(age: float) -> float:
        failures, needed = rates(age)
        return min(failures / max(seen.failures, 1), services / max(needed, 1e-9)) - 1

    low, high = 0.01 * life.mean_time, 2 * life.mean_time
    if excess(low) * excess(high) >= 0:
        return None, 0
    age = brentq(excess, low, high)
    return age * unit, min(rates(age)[1] / services, 1)
