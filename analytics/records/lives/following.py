"""Each unit followed through its orders: its lives, its age, its jobs and their costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.failure_data.estimate import Seen, service_interval
from analytics.failure_data.records import Records
from analytics.records.lives.spells import (
    CLOSE,
    END,
    FAILURE,
    IGNORE,
    INSTALL,
    PLANNED,
    REASONS,
    spells_of,
)
from analytics.records.lives.work import Work
from analytics.units.periods import DAY

OTHER = "other"
"""The part that takes the failures which name none, where others do."""
_KEPT = ["event", "moment", "length", "duration", "count", "cost", "is_costed", "is_total", "line"]


@dataclass(frozen=True, eq=False)
class Followed:
    """What the records show of one component. Times are in seconds.

    `spells` are as `spells_of` gives them. `units` has a row for each `unit` in them, with its
    `asset`, `tag`, `class`, `failures`, time `watched`, `age` at the end, `use` and `is_gone`.
    """

    units: pd.DataFrame
    spells: pd.DataFrame

    def only(self, units: pd.Index) -> Self:
        spells = self.spells[self.spells["unit"].isin(units)]
        return replace(self, units=self.units.loc[units], spells=spells)

    @property
    def lives(self) -> pd.DataFrame:
        """Those whose start is known. Each has the `line` that ended it, or else the one before."""
        spells = self.spells.assign(line=self.spells["line"].ffill())
        ended = spells[spells["ran"].notna()]
        return pd.DataFrame(
            {
                "asset": self.units["asset"].loc[ended["unit"]].to_numpy(),
                "start": ended["since"].to_numpy(),
                "length": ended["ran"].to_numpy(),
                "failed": (ended["event"] == FAILURE).to_numpy(),
                "line": ended["line"].fillna(0).to_numpy(int),
            }
        )

    def seen(self, unit: float) -> Seen:
        """With times in a `unit` of so many seconds. Totals give a rate, and no lives."""
        ran, event = self._columns["ran"], self._columns["event"]
        is_life = ~np.isnan(ran) & (not self.has_totals)
        lives = Records.of(ran[is_life] / unit, failed=event[is_life] == FAILURE)
        failures, watched = self.units["failures"].sum(), self.units["watched"].sum()
        return Seen(lives, int(failures), watched / unit, self.count(PLANNED) > 0, True)

    @property
    def is_from_new(self) -> tuple[Mask, Mask]:
        """By life: whether a planned renewal or an install began it, or came before it."""
        event, unit = self._columns["event"], self._columns["unit"]
        is_new = self._counts(PLANNED) | (event == INSTALL)
        is_break = (event == END) | (np.diff(unit, append=-1) != 0)
        counted = np.where(self._columns["skipped"] == 0, np.arange(len(event)), 0)
        marked = np.where(is_new | is_break, np.arange(len(event)), -1)
        last, mark = (np.roll(np.maximum.accumulate(at), 1) for at in (counted, marked))
        is_life = ~np.isnan(self._columns["ran"]) & (not self.has_totals)
        is_chained = (is_new & ~is_break)[mark] & (mark >= 0)
        return is_new[last][is_life], is_chained[is_life]

    def before(self, moment: float, work: Work) -> Self:
        """As the records stood then. A life that was running is cut short."""
        own, units = self._columns, self.units
        is_later, places = own["moment"] > moment, units["place"].loc[own["unit"]].to_numpy()
        is_cut = is_later & (own["since"] < moment) & ~np.isnan(own["ran"])
        ran = np.where(is_cut, work.run_between(places, own["since"], moment), own["ran"])
        spells = self.spells.assign(ran=ran, event=np.where(is_cut, CLOSE, own["event"]))
        ends = (units[end].to_numpy().clip(moment) for end in ("opens", "closes"))
        unseen = work.run_between(units["place"].to_numpy(), *ends)
        later = pd.Series(own["count"] * (is_later & self._counts(FAILURE))).groupby(own["unit"])
        earlier = {
            "failures": units["failures"] - later.sum(),
            "watched": (units["watched"] - unseen).clip(lower=0),
        }
        return replace(self, units=units.assign(**earlier), spells=spells[is_cut | ~is_later])

    @property
    def failure_costs(self) -> Array:
        return self.costs_of(FAILURE)

    def costs_of(self, event: int) -> Array:
        return self._columns["cost"][self._columns["event"] == event]

    @property
    def spent(self) -> float:
        return float(np.nansum(self._columns["cost"]))

    def histories(self, unit: float) -> list[dict[str, Any]]:
        """For a trend: each unit's running time at each failure, and at its end."""
        spells = self.spells
        is_failure = self._counts(FAILURE) & spells["since"].notna() & (spells["age"] > 0)
        failed = spells[is_failure].loc[lambda own: own.index.repeat(own["count"].astype(int))]
        ages = (failed["age"] / unit).groupby(failed["unit"]).agg(list)
        ends = spells.groupby("unit")["age"].last() / unit
        return [{"failures": ages.get(n, []), "end": end} for n, end in ends[ends > 0].items()]

    @property
    def has_totals(self) -> bool:
        return bool(self._columns["is_total"].any())

    @property
    def repairs(self) -> Array:
        """A row's own time out counts only if it is exact enough to average."""
        repair, duration = self._columns["repair"], self._columns["duration"]
        times = np.where(np.isnan(self._columns["length"]), repair, duration)
        return times[self._counts(FAILURE) & (times > 0)]

    @property
    def service_times(self) -> Array:
        return self._columns["duration"][self._counts(PLANNED) & (self._columns["duration"] > 0)]

    @property
    def serviced_every(self) -> float | None:
        ran, is_service = self._columns["ran"], self._counts(PLANNED)
        back_at = self._columns["moment"] + np.nan_to_num(self._columns["length"])
        last_service = pd.Series(np.where(is_service, back_at, np.nan)).ffill().shift().to_numpy()
        follows, is_life = last_service == self._columns["since"], ~np.isnan(ran)
        if self.has_totals:
            return None
        return service_interval(ran[is_life], is_service[is_life], follows[is_life])

    def count(self, event: int) -> int:
        """Orders for one stop count once."""
        return int(self._columns["count"][self._counts(event)].sum())

    @property
    def folded(self) -> int:
        """How many orders were part of another's stop."""
        is_work = np.isin(self._columns["event"], [FAILURE, PLANNED])
        return int((is_work & (self._columns["skipped"] > 0)).sum())

    def cost(self, event: int) -> float | None:
        """Of one stop, whose orders add up. One with no figure costs as the others do."""
        costs, is_own = self._columns["cost"], self._columns["event"] == event
        is_known = is_own & ~np.isnan(costs)
        is_whole = is_known & self._columns["is_costed"]
        known = costs[is_whole if is_whole.any() else is_known]
        stops = self.count(event)
        return float(known.mean() * is_own.sum() / stops) if stops and known.sum() > 0 else None

    @property
    def left_out(self) -> dict[int, str]:
        """By line, why an order ends no life."""
        spells = self.spells.dropna(subset="line")
        why = spells["skipped"].map(REASONS).astype(object)
        is_ageless = (spells["event"] == FAILURE) & why.isna() & spells["ran"].isna()
        why[is_ageless] = "no running time before it, so it counts only in the trend"
        why[is_ageless & spells["since"].isna()] = (
            "its age is unknown, so it only starts the next life"
        )
        return dict(zip(spells["line"][why.notna()].astype(int), why.dropna(), strict=True))

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        """A plant may have thousands of components, and pandas is slow to hand out a column."""
        return {str(name): column.to_numpy() for name, column in self.spells.items()}

    def _counts(self, event: int) -> np.ndarray:
        return (self._columns["event"] == event) & (self._columns["skipped"] == 0)


class Naming(NamedTuple):
    """One part of one class: its component, and the `ending` of its units' tags."""

    kind: str
    part: str
    component: str
    ending: str


def follow(
    work: Work, names: Sequence[Naming] = (), *, by_class: bool = True, keep_repeats: bool = False
) -> dict[str, Followed]:
    """Each component, by name. Without `by_class` all assets are alike, and only parts differ.

    Every asset of a class has the parts in `names`, or else those that any of them shows.
    An order that names no part is about all of its asset, unless it is a failure.
    """
    assets = work.assets if by_class else work.assets.assign(**{"class": ""})
    classes = pd.Categorical(assets["class"])
    orders = work.orders.assign(**{"class": classes.take(work.orders["asset"].to_numpy())})
    orders["part"] = _parts(orders)
    units = _units(names or _names(orders, assets), assets)
    if units.empty:
        return {}
    spells = spells_of(_entries(orders, units), keep_repeats=keep_repeats)
    if work.clock:
        places = units["place"].to_numpy()[spells["unit"]]
        ran = work.run_between(places, spells["since"].to_numpy(), spells["moment"].to_numpy())
        spells["ran"] = np.where(spells["ran"].notna(), ran, np.nan)
        spells["age"] = spells["ran"].fillna(0).groupby(spells["unit"]).cumsum()
    units = _with_outcomes(units, spells, work)
    starts = np.searchsorted(spells["unit"], np.arange(len(units) + 1))
    return {
        str(name): Followed(own, spells.iloc[starts[own.index[0]] : starts[own.index[-1] + 1]])
        for name, own in units.groupby("component", sort=False)
    }


def _parts(orders: pd.DataFrame) -> pd.Series:
    parts, is_named = orders["part"], orders["part"] != ""
    has_parts = orders["class"].isin(orders["class"][is_named].unique())
    parts = parts.cat.set_categories(sorted({*parts.cat.categories, "", OTHER}))
    return parts.mask(has_parts & ~is_named & (orders["event"] == FAILURE), OTHER)


def _names(orders: pd.DataFrame, assets: pd.DataFrame) -> list[Naming]:
    is_work = orders["event"].isin([FAILURE, PLANNED]) & (orders["part"] != "")
    kinds = set(orders.loc[is_work, ["class", "part"]].drop_duplicates().itertuples(False, None))
    if not orders["unmatched"].any():
        kinds |= {(kind, "") for kind in set(assets["class"]) - {kind for kind, _ in kinds}}
    named = [(kind, part, f"{kind} {part}".strip()) for kind, part in sorted(kinds)]
    return [Naming(kind, part, name, part) for kind, part, name in named]


def _units(names: Sequence[Naming], assets: pd.DataFrame) -> pd.DataFrame:
    """A row for each part of each asset, a component's together. `place` is the asset's."""
    components = pd.DataFrame(names, columns=["class", "part", "component", "ending"], dtype="str")
    units = components.merge(assets.reset_index(names="place"), on="class")
    units = units.iloc[np.lexsort((units["place"], pd.factorize(units["component"])[0]))]
    tags = (units["asset"] + " " + units["ending"]).str.strip().str[:200]
    return units.assign(tag=tags).reset_index(drop=True)


def _entries(orders: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """Each order once for every unit that it is about, with their installs and their ends."""
    parts = orders["part"].cat
    slots = pd.DataFrame({"asset": units["place"], "unit": units.index})
    own = slots.assign(part=parts.categories.get_indexer(pd.Index(units["part"])))
    slots = pd.concat([own, slots.assign(part=list(parts.categories).index(""))]).drop_duplicates()
    about = pd.DataFrame({"asset": orders["asset"], "part": parts.codes.astype(int)})
    about = about.assign(row=np.arange(len(orders))).merge(slots, on=["asset", "part"])
    rows, unit = about["row"].to_numpy(), about["unit"].to_numpy()
    shared_cost = orders["cost"] / np.bincount(rows, minlength=len(orders)).clip(1)
    entries = orders[_KEPT].assign(cost=shared_cost).take(rows).assign(unit=unit)
    installs = pd.concat(
        [
            entries[["unit", "line"]].assign(moment=orders["installed"].to_numpy()[rows]),
            pd.DataFrame({"unit": units.index, "moment": units["installed"]}),
        ]
    ).dropna(subset="moment")
    installs = installs[installs["moment"] <= units["closes"].to_numpy()[installs["unit"]]]
    entries = entries[(entries["event"] != IGNORE) & entries["moment"].notna()]
    last = entries["moment"].groupby(entries["unit"]).max().reindex(units.index)
    ends = pd.DataFrame({"unit": units.index, "moment": np.fmax(units["closes"], last)})
    marks = [installs.drop_duplicates(["unit", "moment"]).assign(event=INSTALL)]
    marks.append(ends.assign(event=CLOSE))
    flags = {"count": 1.0, "is_costed": False, "is_total": False}
    return pd.concat([entries, *(mark.assign(**flags) for mark in marks)], ignore_index=True)


def _with_outcomes(units: pd.DataFrame, spells: pd.DataFrame, work: Work) -> pd.DataFrame:
    unit, moment, event, since = (
        spells[name].to_numpy() for name in ("unit", "moment", "event", "since")
    )
    last = np.flatnonzero(event == CLOSE)
    first = np.append(0, last[:-1] + 1)
    places, closes = units["place"].to_numpy(), work.closes
    unaged = work.run_between(places, units["opens"].to_numpy(), moment[first]).clip(0)
    unaged[event[first] == INSTALL] = 0
    for low, high in work.blind:
        at = np.flatnonzero((event == END) & (moment == low))
        since_then = work.run_between(places[unit[at]], high, moment[at + 1]).clip(0)
        unaged += np.bincount(unit[at], since_then, len(units))
    is_counted = (event == FAILURE) & (spells["skipped"] == 0)
    # A row that says "still running" as the records close does not end that life.
    runs_on = (last > first) & (event[last - 1] == END) & (moment[last - 1] > closes - DAY)
    age = work.run_between(places, np.where(runs_on, since[last - 1], since[last]), closes).clip(0)
    is_known = (units["closes"] == closes) & (np.bincount(unit, spells["is_total"]) == 0)
    return units.assign(
        failures=np.bincount(unit, spells["count"] * is_counted),
        watched=unaged + spells["age"].to_numpy()[last],
        age=np.where(is_known, age, np.nan),
    )
