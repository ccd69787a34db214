"""What each of a class's jobs does: as the user says, as its words say, or as the records show."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Mask
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.verdict import TOO_FEW
from analytics.model import Role
from analytics.model.assets import mode_name
from analytics.records.lives import FAILURE, OTHER, Work
from analytics.records.practice.modes import SMALL, WHOLE, Modes
from analytics.records.practice.series import Series, series_of
from analytics.records.practice.wear import CLEAR, Moments, wear_shown
from analytics.records.vocabulary.keywords import is_usual_part, stems_of
from analytics.units import listed

ROLES = "routine, required, renews, renews:MODE,MODE or inspects:MODE:WARNING_TIME"
UNNAMED, OTHER_WORK = "Planned work", "Other planned work"
_MOST_TRIED = 12
_SLIGHT = 0.05


class Duty(NamedTuple):
    """A job with its role. `modes` are those that it renews or, with a `warning` time, inspects."""

    series: Series
    modes: tuple[str, ...]
    why: str
    is_required: bool = False
    is_assumed: bool = False
    is_told: bool = False
    warning: float | None = None

    @property
    def name(self) -> str:
        series = self.series
        return series.title or series.number or f"{UNNAMED} on {series.part}".removesuffix(" on ")

    @property
    def renews(self) -> tuple[str, ...]:
        return () if self.warning else self.modes


def duties_of(
    work: Work,
    jobs: Sequence[Series],
    modes: Modes,
    failures: Moments,
    told: Mapping[str, str],
    is_watched: Mask,
) -> list[Duty]:
    """`told` has roles by a job's name or PM number, perhaps after its class's, in lower case."""
    worded = _pooled(work, _without_rounds(work, [_by_words(job, modes) for job in jobs]))
    duties = [_as_told(duty, modes, told) for duty in worded]
    labels = np.array(modes.labels, object)
    for mode in sorted(set(modes.labels) - {OTHER}):
        if (is_own := labels == mode).sum() >= TOO_FEW and SMALL not in mode and duties:
            own = failures.only(is_own)
            duties = _by_records(work, duties, mode, own, is_watched)
    return duties


def _by_words(job: Series, modes: Modes) -> Duty:
    said, every = job.wording, tuple(sorted(modes.words))
    required = "Its words say that a rule requires it. " * said.is_required

    def duty(renewed: Sequence[str], why: str, *, is_assumed: bool = False) -> Duty:
        return Duty(job, tuple(renewed), (required + why).strip(), said.is_required, is_assumed)

    if not job.can_renew and not (said.renews and job.rhythm):
        return duty((), "" if required else "Its orders are inspections or the like.")
    stems = said.stems | stems_of(job.part)
    named = [mode for mode in every if mode == job.part != WHOLE]
    named = named or [mode for mode in every if modes.words[mode] & stems]
    is_mute = not job.title or (said.is_vague and (every == (WHOLE,) or not job.rhythm))
    if not (is_mute or said.renews):
        return duty((), "" if required else "Neither its words nor the records say that it renews.")
    if named and (said.renews or job.part):
        return duty(named, "Its words say so." if said.renews else "Its orders name that part.")
    parts = set(said.parts) - stems_of(job.kind)
    if (said.is_whole and not any(map(is_usual_part, parts))) or (
        said.renews and stems_of(job.kind) & said.stems and not parts
    ):
        return duty(every, "Its words say that it renews the whole asset.")
    is_open = every == (WHOLE,) and not any(map(is_usual_part, modes.words[WHOLE]))
    if is_mute or (is_open and parts):
        why = "Its orders do not say what it does" if is_mute else "Its words name a renewal"
        return duty(every, f"{why}, so it is taken to renew the asset.", is_assumed=True)
    return duty((), "What it renews has no failures of its own on record.")


def _without_rounds(work: Work, duties: list[Duty]) -> list[Duty]:
    """Of jobs that do not say what they do, the slight ones are no renewals."""
    unnamed = [own.series for own in duties if own.is_assumed and own.series.wording.is_vague]
    unnamed = [series for series in unnamed if len(series.rows) >= TOO_FEW]
    rounds = {s for s in unnamed if (len(unnamed) > 1 or s.title) and _is_slight(work, s)}
    why = "Its orders say little, and cost too little beside a repair to be renewals."
    return [Duty(own.series, (), why) if own.series in rounds else own for own in duties]


def _pooled(work: Work, duties: list[Duty]) -> list[Duty]:
    """Orders with no rhythm go together if they do the same, as free text makes many."""
    kept, pools = [], defaultdict[tuple[object, ...], list[Duty]](list)
    for duty in duties:
        series = duty.series
        is_job = series.rhythm or series.follows_use or duty.is_required or series.number
        if is_job and not duty.modes:
            kept.append(duty)
        else:
            rhythm = series.rhythm and len(series.rows) > TOO_FEW and round(np.log2(series.rhythm))
            pools[duty.modes, duty.is_assumed, series.can_renew, rhythm or 0].append(duty)
    for pool in pools.values():
        chief = max(pool, key=lambda duty: len(duty.series.rows))
        own, rows = chief.series, np.concatenate([duty.series.rows for duty in pool])
        is_chief = len(own.rows) > len(rows) / 2
        loose = f"{UNNAMED} on {listed(chief.modes, 3)}" if any(chief.modes) else OTHER_WORK
        names = (own.title, own.number) if is_chief else (loose, "")
        series = series_of(work, own.kind, *names, own.part, own.can_renew, rows)
        kept.append(chief._replace(series=series if len(pool) > 1 else own))
    return kept


def _as_told(duty: Duty, modes: Modes, told: Mapping[str, str]) -> Duty:
    names = [duty.name, duty.series.number]
    names = [*(mode_name(duty.series.kind, name) for name in names), *names]
    if not (answer := next(filter(None, (told.get(name.casefold()) for name in names)), "")):
        return duty
    role, _, rest = (piece.strip() for piece in answer.partition(":"))
    duty, every = duty._replace(why="You said so.", is_told=True, is_assumed=False), modes.words
    if role in (Role.ROUTINE, Role.REQUIRED):
        is_required = role == Role.REQUIRED
        return duty._replace(modes=duty.modes * is_required, is_required=is_required)
    if role == Role.RENEWS:
        own = tuple(_modes_named(rest, every, duty.series.kind)) or duty.modes or tuple(every)
        return duty._replace(modes=own, is_required=False)
    mode, _, time = rest.rpartition(":")
    if role != Role.INSPECTS or not time.replace(".", "", 1).isdecimal() or not float(time):
        raise ScenarioError(f"{quoted.repr(answer)} must be {ROLES}", "--job")
    own = tuple(_modes_named(mode, every, duty.series.kind)) or tuple(sorted(every)[:1])
    return duty._replace(modes=own[:1], warning=float(time), is_required=False)


def _modes_named(text: str, modes: Mapping[str, object], kind: str) -> Iterator[str]:
    known = {(mode or kind).casefold(): mode for mode in modes}
    for name in filter(None, (name.strip() for name in text.split(","))):
        if name.casefold() not in known:
            reason = f"{quoted.repr(name)} is no mode of {kind}; {suggestion(name, known)}"
            raise ScenarioError(reason, "--job")
        yield known[name.casefold()]


def _may_renew_more(duty: Duty) -> bool:
    """Not a job that names its part: that it cuts other parts' long lives proves nothing."""
    is_named = duty.modes and duty.series.wording.renews and not duty.is_assumed
    return duty.series.can_renew and not is_named


def _is_slight(work: Work, job: Series) -> bool:
    """A job that costs next to nothing beside a repair seldom renews, and would look a bargain."""
    costs, orders = work.orders["cost"], work.orders
    is_repair = (orders["event"] == FAILURE) & orders["asset"].isin(np.unique(job.moments.assets))
    return bool(costs.iloc[job.rows].median() < _SLIGHT * costs[is_repair].median())


def _is_confirmed(duty: Duty, gain: float) -> bool:
    """The more modes it is taken to renew, the likelier that one agrees by chance."""
    return duty.is_assumed and gain > CLEAR * (0.75 + 0.4 * np.log(len(duty.modes)))


def _by_records(
    work: Work, duties: list[Duty], mode: str, failures: Moments, is_watched: Mask
) -> list[Duty]:
    """One job at a time joins or leaves the mode's clock, while that makes its wear clearer."""

    def run(moments: Moments) -> Moments:
        return moments._replace(times=work.run_between(moments.assets, work.opens, moments.times))

    def watched(series: Series) -> Moments:
        return run(series.moments.only(is_watched[series.rows]))

    failures, ends = run(failures), work.run_by_the_end
    by_size = sorted(range(len(duties)), key=lambda n: -len(duties[n].series.rows))
    clock = {n for n in by_size if mode in duties[n].renews}
    tried = [n for n in by_size if not duties[n].is_told and len(duties[n].series.rows) >= TOO_FEW]
    tried = [n for n in tried if n in clock or _may_renew_more(duties[n])][:_MOST_TRIED]
    moments = {n: watched(duties[n].series) for n in {*clock, *tried}}

    def shown(jobs: set[int]) -> float:
        return wear_shown(failures, [moments[n] for n in jobs], ends)

    duties, what = list(duties), f"{mode or 'its'} failures"
    for _ in tried:
        now = shown(clock)
        gains = {n: shown(clock ^ {n}) - now for n in tried}
        for n in (n for n in tried if n not in clock and gains[n] >= CLEAR):
            gains[n] -= CLEAR * _is_slight(work, duties[n].series)
        if gains[best := max(gains, key=gains.__getitem__)] < CLEAR:
            for n in (n for n in clock if _is_confirmed(duties[n], -gains.get(n, 0))):
                why = f"Lives fit better when they are counted from it, by {what}."
                duties[n] = duties[n]._replace(is_assumed=False, why=why)
            break
        clock ^= {best}
        duty, verdict = duties[best], "better when they are" if best in clock else "worse when"
        own = tuple(sorted({*duty.modes} ^ {mode}))
        if duty.is_assumed and best not in clock:
            own = tuple(other for other in own if other != OTHER or len(own) > 1)
        why = f"Lives fit clearly {verdict} counted from it, by {what}."
        duties[best] = duty._replace(modes=own, why=why)
    return duties
