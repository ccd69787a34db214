"""Sites drawn at random: their size, their lives, their jobs and the flaws in their records."""

import math
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple, TypeVar

import numpy as np

from analytics.distributions import Continuous, Exponential, Gamma, Lognormal, Weibull
from analytics.records.synthetic import CLOSED, AssetClass, Clock, Job, Logging, Mode, Site
from benchmarks.advice import words

T = TypeVar("T")
TRAITS = {
    "2 to 5 assets a class": 0.25,
    "1 to 3 years of records": 0.2,
    "no failure codes": 0.25,
    "a third of the codes blank": 0.2,
    "no descriptions": 0.08,
    "job names that do not tell": 0.1,
    "a quarter of the costs missing": 0.15,
    "no costs": 0.03,
    "failures logged late": 0.12,
    "jobs late and skipped": 0.25,
    "lives that are not Weibull": 0.25,
    "dates with no time": 0.3,
    "unequal use and no meter": 0.1,
    "a bad actor": 0.15,
}
"""The chance that a site has each."""
SMALL = frozenset({"2 to 5 assets a class", "1 to 3 years of records"})
_INTERVALS = np.array([30, 61, 91, 122, 182, 274, 365, 548, 730, 1_095])
_USES = (0.4, 0.8, 1.2, 1.6)


class Drawn(NamedTuple):
    """`service_costs` has, by class and mode, what a planned renewal of that mode alone costs."""

    seed: int
    site: Site
    traits: frozenset[str]
    service_costs: dict[tuple[str, str], float]


def drawn(seed: int) -> Drawn:
    draw = _Draw(seed)
    return Drawn(seed, draw.site(), draw.traits, draw.service_costs)


class _Draw:
    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self.traits = frozenset(trait for trait, share in TRAITS.items() if self._chance(share))
        self.service_costs: dict[tuple[str, str], float] = {}
        self._corrective, self._planned = self._one_of(words.WORK_TYPES)

    def site(self) -> Site:
        names = self._some_of(list(words.CLASSES), self._one_of([1, 2, 2, 3, 4]))
        classes = [self._class(name) for name in names]
        years = self._rng.uniform(*((1, 3) if self._has("1 to 3 years of records") else (3, 8)))
        span = timedelta(days=round(365 * years))
        is_late = self._has("failures logged late")
        logging = Logging(
            self._columns(any(kind.meter for kind in classes)),
            dates="%Y-%m-%d" if self._has("dates with no time") else "%Y-%m-%d %H:%M",
            corrective=self._corrective,
            uncoded=1 / 3 if self._has("a third of the codes blank") else self._one_of([0, 0.05]),
            uncosted=0.25 * self._has("a quarter of the costs missing"),
            shows_open=True,
            failures_from=CLOSED - span * self._rng.uniform(0.6, 0.8) if is_late else None,
        )
        return Site(classes, logging, CLOSED - span)

    def _columns(self, has_meters: bool) -> dict[str, str]:
        is_left_out = dict.fromkeys(["cost", "labour", "parts"], self._has("no costs")) | {
            "code": self._has("no failure codes"),
            "description": self._has("no descriptions"),
            "number": self._chance(0.5),
            "meter": not has_meters,
        }
        headings = self._one_of(words.HEADINGS)
        return {field: name for field, name in headings.items() if not is_left_out.get(field)}

    def _class(self, name: str) -> AssetClass:
        prefix, parts = words.CLASSES[name]
        units = self._rng.integers(*((2, 6) if self._has("2 to 5 assets a class") else (6, 31)))
        parts = self._some_of(parts, self._one_of([1, 2, 2, 3]))
        modes = [self._mode(name, part, is_first=part == parts[0]) for part in parts]
        is_metered = not self._has("unequal use and no meter") and self._chance(0.2)
        is_unequal = is_metered or self._has("unequal use and no meter")
        jobs = [*self._renewals(name, modes, is_metered=is_metered), *self._other_jobs()]
        slip, skipped = (0.1, 0.1) if self._has("jobs late and skipped") else (0.02, 0)
        jobs = [
            job._replace(
                number=f"PM-{prefix}{number}" * (job.clock is not Clock.CHANCE),
                work=self._planned,
                slip=slip,
                skipped=skipped * (job.texts[0] not in words.REQUIRED),
            )
            for number, job in enumerate(jobs, 1)
        ]
        uses = [self._one_of(_USES) if is_unequal else 1 for _ in range(units)]
        odd = {0: 3.0} if self._has("a bad actor") else {}
        meter = self._rng.uniform(6, 14) * is_metered
        return AssetClass(name, prefix, uses, modes, jobs, meter, odd, [0], [1])

    def _mode(self, kind: str, part: str, *, is_first: bool) -> Mode:
        wears = self._chance(0.85 if is_first else 0.4)
        service, times = self._between(150, 3_000), self._between(2, 12)
        life: Continuous = Exponential(mean=self._between(500, 3_000))
        restoration = 1.0
        if wears:
            life = self._wearing(self._between(200, 1_200), self._rng.uniform(1.5, 4.5))
        if wears and is_first and self._chance(0.15):
            life, times = life.with_mean(self._between(120, 400)), self._between(0.4, 1.5)
            restoration = self._rng.uniform(0.05, 0.5)
        self.service_costs[kind, part] = service
        texts = [text.format(part=part) for text in self._some_of(words.FAILURES, 3)]
        texts = [*texts * 5, words.VAGUE]
        hours = self._between(2, 24)
        return Mode(part, life, service * times, hours, texts, part.upper(), restoration)

    def _wearing(self, mean: float, shape: float) -> Continuous:
        weibull = Weibull.from_mean(mean, shape)
        if not self._has("lives that are not Weibull"):
            return weibull
        scatter = (weibull.sd_time / mean) ** 2
        if self._chance(0.5):
            return Gamma.from_mean(mean, 1 / scatter)
        return Lognormal.from_mean(mean, math.sqrt(math.log1p(scatter)))

    def _renewals(self, kind: str, modes: list[Mode], *, is_metered: bool) -> Iterator[Job]:
        """Some come far too soon, some far too late, and some where nothing wears."""
        is_whole = len(modes) > 1 and self._chance(0.2)
        for own in [modes] if is_whole else [[mode] for mode in modes]:
            wears = not isinstance(own[0].life, Exponential)
            if not self._chance(0.9 if is_whole else 0.75 if wears else 0.15):
                continue
            wanted = own[0].life.mean_time * self._between(0.2, 1.6)
            wanted *= 1 if own[0].restoration == 1 else 4
            every = float(_INTERVALS[np.abs(np.log(_INTERVALS / wanted)).argmin()])
            text = self._one_of(words.OVERHAULS if is_whole else words.RENEWALS)
            if self._has("job names that do not tell"):
                text = words.UNTELLING[modes.index(own[0])]
            cost = sum(self.service_costs[kind, mode.name] for mode in own)
            clock = self._one_of([Clock.DATE, Clock.METER if is_metered else Clock.AGE])
            names = tuple(mode.name for mode in own)
            yield Job([text.format(part=names[0])], every, cost, self._between(1, 8), names, clock)

    def _other_jobs(self) -> Iterator[Job]:
        for text in self._some_of(words.ROUNDS, self._one_of([1, 1, 2])):
            yield Job([text], self._one_of([28, 30, 61, 91, 182]), self._between(15, 90), 1)
        if self._chance(0.4):
            every = self._one_of([182, 365])
            yield Job([self._one_of(words.REQUIRED)], every, self._between(100, 600), 3)
        if self._chance(0.5):
            yield Job(words.ODD_JOBS, self._between(300, 1_500), 150, 2, clock=Clock.CHANCE)

    def _has(self, trait: str) -> bool:
        assert trait in TRAITS, trait
        return trait in self.traits

    def _chance(self, share: float) -> bool:
        return self._rng.random() < share

    def _between(self, low: float, high: float) -> float:
        return math.exp(self._rng.uniform(math.log(low), math.log(high)))

    def _one_of(self, choices: Sequence[T]) -> T:
        return choices[self._rng.integers(len(choices))]

    def _some_of(self, choices: Sequence[T], count: int) -> list[T]:
        return [choices[n] for n in self._rng.permutation(len(choices))[:count]]
