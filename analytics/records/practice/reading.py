"""Orders into a site's practice, with each order marked by what it does to which failure mode."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.compute import progress
from analytics.errors import ScenarioError
from analytics.files.questions import Answers, answers_about
from analytics.model import MAX_UNITS
from analytics.records.lives import EVENT_CODES, FAILURE, IGNORE, PLANNED, Work
from analytics.records.practice.meters import on_meters
from analytics.records.practice.modes import WHOLE, Failures, Modes, modes_of
from analytics.records.practice.roles import Duty, duties_of
from analytics.records.practice.series import Series, series_in
from analytics.records.practice.watching import watching_of
from analytics.records.practice.wear import Moments
from analytics.records.vocabulary.keywords import parts_named

_MOST_MODES = 16


class Class(NamedTuple):
    modes: Modes
    duties: list[Duty]


@dataclass(frozen=True, eq=False)
class Practice:
    """`logged` has every order, and the jobs' rows are its. `lived` is what lives are made of.

    There, a failure's part is its mode, and a planned order is left only as a renewal of a mode.
    """

    logged: Work
    lived: Work
    classes: dict[str, Class]
    caveats: list[str]


def practice_of(work: Work, answers: Answers) -> Practice:
    has_keywords = bool(answers_about("part", answers))
    if has_keywords and not (work.orders["part"] != "").any():
        raise ScenarioError("no order has any of these words", "--part")
    work = on_meters(_with_unmatched(work))
    told_modes, told_roles, told_splits = (
        {name.casefold(): said for name, said in answers_about(topic, answers).items()}
        for topic in ("mode", "job", "split")
    )
    watching = watching_of(work, answers)
    is_watched = watching.holds(work.places, work.moments)
    jobs = defaultdict[str, list[Series]](list)
    for series in series_in(work):
        jobs[series.kind].append(series)
    orders, kinds = work.orders, work.assets["class"].to_numpy(object)
    at = np.flatnonzero(orders["event"] == FAILURE)
    places = pd.Series(at).groupby(kinds[work.places[at]]).indices
    said = work.ledger.rows.loc[orders.index[at], ["failure_code", "description"]]
    columns = [own.to_numpy(object) for own in (said["failure_code"], orders["part"].iloc[at])]
    columns += [said["description"].to_numpy(object)]
    most = int(np.clip(MAX_UNITS // len(kinds), 1, _MOST_MODES))
    labels, classes = np.full(len(orders), WHOLE, object), {}
    costs, ends = orders["cost"].to_numpy(), watching.assets["closes"].to_numpy()
    for done, kind in enumerate(every := dict.fromkeys(kinds.tolist())):
        progress.report("Reading the jobs and failure modes", done, len(every))
        own = places.get(kind, at[:0])
        moments = Moments(work.places[at[own]], work.moments[at[own]])
        codes, parts, texts = (column[own].tolist() for column in columns)
        failures = Failures(kind, moments, codes, parts, texts, costs[at[own]])
        apart = parts_named(told_splits.get(kind.casefold(), "").replace(",", " "))
        modes = modes_of(
            failures, jobs[kind], ends, told_modes, most, has_keywords=has_keywords, apart=apart
        )
        labels[at[own]] = modes.labels
        classes[kind] = Class(
            modes, duties_of(work, jobs[kind], modes, moments, told_roles, is_watched)
        )
    lived = watching.applied_to(replace(work, orders=_relabelled(work, labels, classes)))
    return Practice(work, lived, classes, watching.caveats)


def _with_unmatched(work: Work) -> Work:
    """Work that no keyword matches still happened, and cost money."""
    if not (is_unmatched := work.orders["unmatched"]).any():
        return work
    events = work.ledger.rows["event"].loc[work.orders.index].map(EVENT_CODES).fillna(IGNORE)
    event = np.where(is_unmatched, events, work.orders["event"]).astype(np.int8)
    return replace(work, orders=work.orders.assign(event=event, unmatched=False))


def _relabelled(work: Work, labels: np.ndarray, classes: dict[str, Class]) -> pd.DataFrame:
    """An order that renews several modes comes once for each, with its share of cost and time."""
    orders = work.orders
    is_kept = ~orders["event"].isin([PLANNED, IGNORE]).to_numpy()
    is_kept |= orders["installed"].notna().to_numpy()
    parts, known = (
        orders["part"].to_numpy(object),
        {m for c in classes.values() for m in c.modes.words},
    )
    labels = np.where((orders["event"] != FAILURE) & np.isin(parts, list(known)), parts, labels)
    rows, modes, shares = [np.flatnonzero(is_kept)], [labels[is_kept]], [np.ones(is_kept.sum())]
    for own in classes.values():
        chiefs = chief_jobs(own.duties)
        for duty in own.duties:
            paid = [mode for mode in duty.renews if chiefs[mode] is duty]
            for mode in duty.renews:
                rows.append(duty.series.rows)
                modes.append(np.full(len(rows[-1]), mode, object))
                shares.append(np.full(len(rows[-1]), 1 / len(paid) if mode in paid else np.nan))
    share, lived = np.concatenate(shares), orders.take(np.concatenate(rows))
    event = lived["event"].to_numpy().copy()
    event[event == PLANNED], event[len(rows[0]) :] = IGNORE, PLANNED
    part = pd.Categorical(np.concatenate(modes), sorted({WHOLE, *known}))
    return lived.assign(
        event=event, part=part, cost=lived["cost"] * share, duration=lived["duration"] * share
    )


def chief_jobs(duties: list[Duty]) -> dict[str, Duty]:
    """For each mode, the job that renews it most often. Only its interval is open to advice."""
    by_size = sorted(duties, key=lambda duty: len(duty.series.rows))
    return {mode: duty for duty in by_size for mode in duty.renews}
