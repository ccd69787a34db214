"""Logs of events into lives, repair times and histories, by the same road as a plant's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices
from analytics.errors import ScenarioError
from analytics.failure_data.records import MAX_RECORDS, Records
from analytics.fields import LARGEST, SMALLEST
from analytics.records.ledger import Ledger
from analytics.records.lives import IGNORE, Followed, Work, follow, seconds_in, spells_of, work_in
from analytics.records.lives.spells import EVENT_CODES, FAILURE, REASONS
from analytics.records.orders import ASSET_COLUMNS, Orders, Standing, State, WorkKind
from analytics.records.practice import practice_of
from analytics.records.readings.doubts import check_orders
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.rows import NO_PART, Rows, check_components
from analytics.records.readings.work_orders import order_rows
from analytics.records.vocabulary.meanings import Event
from analytics.units import listed

_MANY_FAILURES = 30
_ROUTINE = "it is planned work that renews nothing"


def read_log(rows: Rows, reading: Reading) -> None:
    """A row that names no component is about all the components of its asset."""
    frame, answers = order_rows(rows), rows.answers
    register = pd.DataFrame(columns=list(ASSET_COLUMNS)).astype(ASSET_COLUMNS)
    ledger = Ledger.of([Orders(frame, register)], answers)
    reading.time_unit = answers.get("time-unit") or "day"
    unit = rows.key.get("repair") and rows.stated_unit("repair")[0]
    reading.repair_unit = unit or answers.get("repair-unit") or "hour"
    _leave_out_others(rows, ledger.rows)
    if not rows.usable.any():
        return
    check_orders(rows, frame)
    check_components(rows.key, frame["part"].nunique())
    work = work_in(ledger, {**answers, "group": "all"}, reading.name)
    rows.leave_out(~rows.at(work.orders.index.to_numpy()), "its date is outside the records")
    if not answers.get("until"):
        rows.note_end(work.closes)
    rows.notes += work.notes
    work = _without_routine(work, rows)
    followed = follow(work, by_class=False, keep_repeats=bool(answers.get("keep-duplicates")))
    for name, part in followed.items():
        reading.extracts[name] = _extract(part, reading, rows.has("asset"))
        rows.left_out |= part.left_out
    silent = dict.fromkeys(asset for part in followed.values() for asset in _silent(part.lives))
    if silent and not answers.get("until"):
        rows.notes.append(
            f"The last lives of {listed(list(silent))} are far longer than nearly all others. "
            "If an asset left service, add a row that marks its end."
        )


def _without_routine(work: Work, rows: Rows) -> Work:
    """A greasing round is no renewal. A fit keeps an asset whole, and says if that hides wear."""
    events, labels = work.orders["event"].to_numpy().copy(), work.orders.index.to_numpy()
    for own in practice_of(work, {}).classes.values():
        for duty in (duty for duty in own.duties if not duty.renews):
            events[duty.series.rows] = IGNORE
        if own.modes.source != "part" and len(own.modes.words) > 1:
            rows.notes.append(
                f"Its failures are of several modes ({listed(sorted(own.modes.words))}), which can "
                "hide each other's wear. A plant from this file fits each apart."
            )
    rows.leave_out(rows.at(labels[events != work.orders["event"].to_numpy()]), _ROUTINE)
    return replace(work, orders=work.orders.assign(event=events))


def _leave_out_others(rows: Rows, frame: pd.DataFrame) -> None:
    for column, word, reason in (
        ("standing", Standing.REPLACED, REASONS[min(REASONS)]),
        ("standing", Standing.TASK, "it is a task of another order"),
        ("state", State.CANCELLED, "it was cancelled"),
        ("state", State.OPEN, "it is still open"),
        ("unmatched", True, NO_PART),
        ("count", 0, "its count is 0"),
    ):
        rows.leave_out((frame[column] == word).to_numpy(), reason)
    is_ignored = (frame["event"] == Event.IGNORE).to_numpy()
    if rows.has("asset"):
        rows.leave_out(is_ignored & rows.empty("asset"), f"{rows.title('asset')} is empty")
    is_routine = (frame["kind"] == WorkKind.PLANNED).to_numpy()
    rows.leave_out(is_ignored & is_routine, _ROUTINE)
    rows.leave_out(is_ignored, "it is not a failure or a renewal")


def _extract(part: Followed, reading: Reading, has_assets: bool) -> Extract:
    unit = seconds_in(reading.time_unit)
    seen, lives = part.seen(unit), part.lives
    if part.has_totals:
        count = max(seen.failures, 1)
        shared = Records.of([seen.watched / count], failed=seen.failures > 0, count=count)
        origins = {"line": lives["line"].to_numpy()[:1]} if len(lives) else {"line": [0]}
        return Extract(shared.take(shared.time > 0), origins, seen=seen, is_totalled=True)
    origins = {"line": lives["line"].to_numpy(), "from": lives["start"].to_numpy("datetime64[s]")}
    origins["asset"] = lives["asset"].to_numpy() if has_assets else np.full(len(lives), "")
    histories = [
        {"failures": _tidy(history["failures"]).tolist(), "end": float(_tidy(history["end"]))}
        for history in part.histories(unit)
    ]
    repairs = _tidy(part.repairs / seconds_in(reading.repair_unit, "repair_unit"))
    records = Records.of(_tidy(seen.lives.time), failed=seen.lives.failed)
    return Extract(records, origins, histories, repairs.tolist(), seen)


def _silent(lives: pd.DataFrame) -> list[str]:
    """An asset that was sold or scrapped without a row to say so would seem never to fail."""
    ended, last = lives["length"][lives["failed"]], lives.groupby("asset").tail(1)
    limit = 2 * ended.quantile(0.99) if len(ended) >= _MANY_FAILURES else np.inf
    return last["asset"][(last["length"] > limit) & ~last["failed"]].tolist()


def read_ages(rows: Rows, reading: Reading) -> None:
    """Every asset starts new. One row is one part replaced, and several at once all count."""
    rows.events[rows.events == Event.BEFORE] = Event.FAILURE
    assets, counts = rows.assets(), _counts(rows)
    if rows.has("asset"):
        rows.lose_for("asset", assets == "", "a name")
    reading.time_unit, factor = rows.stated_unit("time")
    ages = rows.numbers("time") * factor
    rows.lose_for("time", ~((ages >= SMALLEST) & (ages <= LARGEST)) & (ages != 0), "an age")
    entries = pd.DataFrame({"asset": assets, "moment": ages, "count": counts, "line": rows.lines})
    entries = entries.assign(event=pd.Series(rows.events).map(EVENT_CODES), length=np.nan)
    groups = rows.components()
    common = groups.pop("") if len(groups) > 1 and "" in groups else np.array([], int)
    is_failure = rows.events[common] == Event.FAILURE
    rows.lose(rows.at(common[is_failure]), "it names no component")
    for component, own in groups.items():
        reading.extracts[component] = _by_age(
            rows, entries.take(np.append(own, common[~is_failure]))
        )


def _counts(rows: Rows) -> Indices:
    counts = rows.numbers("count", 1)
    rows.lose_for("count", ~((counts >= 0) & (counts % 1 == 0)), "a whole number")
    is_none = (counts == 0) & (rows.events == Event.FAILURE)
    if rows.has("status"):
        rows.leave_out(is_none, "its count is 0")
    else:
        rows.events[is_none] = Event.END
    if counts[rows.usable].sum() > MAX_RECORDS:
        reason = f"its counts add up to more than the limit of {MAX_RECORDS:,} events"
        raise ScenarioError(reason, rows.table.name)
    return np.where(rows.usable, counts, 0).astype(np.intp)


def _by_age(rows: Rows, entries: pd.DataFrame) -> Extract:
    # A lone end row with a count stands for that many assets that never failed.
    is_lone = ~entries["asset"].duplicated(keep=False) & (entries["event"] == EVENT_CODES["end"])
    entries = entries.loc[entries.index.repeat(entries["count"].clip(lower=1).where(is_lone, 1))]
    units = pd.DataFrame({"name": entries["asset"].str.casefold(), "copy": entries.index})
    units["copy"] = units.groupby("copy", sort=False).cumcount()
    unit = units.groupby(["name", "copy"]).ngroup().to_numpy()
    spells = spells_of(entries.assign(unit=unit), 0.0, keep_repeats=True)
    is_failure = (spells["event"] == FAILURE) & (spells["skipped"] == 0)
    why = spells["skipped"].map(REASONS).astype(object)
    why[is_failure & spells["ran"].isna()] = (
        "no running time before it, so it counts only in the trend"
    )
    rows.left_out |= dict(zip(spells["line"][why.notna()].tolist(), why.dropna(), strict=True))
    failed = spells[is_failure & spells["since"].notna() & (spells["age"] > 0)]
    failed = failed.loc[failed.index.repeat(failed["count"])]
    ages = pd.Series(_tidy(failed["age"])).groupby(failed["unit"].to_numpy()).agg(list)
    ends = spells.groupby("unit")["age"].last()
    histories = [
        {"failures": ages.get(unit, []), "end": float(_tidy(end))}
        for unit, end in ends[ends > 0].items()
    ]
    lives = spells[spells["ran"].notna()]
    origins = {"line": lives["line"].to_numpy(), "asset": lives["asset"].to_numpy()}
    records = Records.of(_tidy(lives["ran"]), failed=lives["event"] == FAILURE)
    return Extract(records, origins | {"from": lives["since"].to_numpy()}, histories)


def _tidy(times: object) -> Array:
    """To nine digits, without the noise of subtraction, so that equal times stay equal."""
    given = np.asarray(times, float)
    return np.array([float(f"{time:.9g}") for time in given.ravel().tolist()]).reshape(given.shape)
