"""A plan as a planner signs it: each job, what changes, what that saves, and why."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.analyses import downtime
from analytics.analyses.programme import backtests
from analytics.analyses.programme.advice import LIKELY, Advice, Verdict
from analytics.analyses.programme.options import Hold, Subject, subjects_of
from analytics.analyses.saving import FEW_FAILURES, about
from analytics.analyses.saving.comparison import Saving
from analytics.engines import Assessment, Evaluator
from analytics.model import (
    MAIN_TASKS,
    Component,
    Job,
    Plan,
    RecurringJob,
    Role,
    SearchScenario,
)
from analytics.model.assets import mode_of
from analytics.model.tasks import NEVER, Routine
from analytics.optimise.bounds import practical_intervals
from analytics.units import Kind, Measure, Units, counted, listed, number

COLUMNS = {
    "job": Measure("Job", Kind.TEXT),
    "role": Measure("Role", Kind.TEXT),
    "interval_today": Measure("Interval today", Kind.TIME, absent="none"),
    "change": Measure("Change", Kind.TEXT),
    "saving": Measure("Saves", Kind.MONEY_RATE, absent=""),
    "reason": Measure("Why", Kind.TEXT),
    "every": Measure("How often", Kind.TEXT),
    "every_today": Measure("Today", Kind.TEXT),
    "advised": Measure("Interval advised", Kind.TIME, absent="none"),
    "refused": Measure("Refused", Kind.FLAG),
    **backtests.COLUMNS,
    **downtime.COLUMNS,
}
_TITLES = ["job", "class", "role", "interval_today", "interval", "change", "saving", "reason"]
_TITLES += ["every", "every_today", "advised", "component", "refused"]
KEEP, SHORTEN, STRETCH, ADD, STOP = "keep", "shorten", "stretch", "add", "stop"
_MOST_NAMED = 3
_HELD = {
    Hold.NO_FAILURE_COST: "Give a failure cost: without one, no other interval can be judged.",
    Hold.NO_SERVICE_COST: "Give its cost: without one, no other interval can be judged.",
    Hold.MIXED: "Its failures mix small jobs with large ones, so they cannot set an interval.",
}
_UNCHANGED = {
    Hold.NO_FAILURE_COST: "With failure costs missing, no change can be priced.",
    Hold.NO_SERVICE_COST: "With the cost of a job missing, no change can be priced.",
    Hold.MIXED: "These records mix small failures with large ones, so they support no change.",
}
_WANTED = {
    Hold.NO_FAILURE_COST: "Give a failure cost for {}: until then no interval changes there.",
    Hold.NO_SERVICE_COST: "Give a service cost for {}: until then no interval changes there.",
    Hold.MIXED: "The failures of {} mix small jobs with large ones, so they set no interval. Split "
    "them by part or by code to get one.",
}


class Programme(NamedTuple):
    """For an answer. `sentence` names the changes, and `downtime` stands for availability.

    `lead` says why there is no saving to state, if that is so.
    """

    metrics: dict[str, float]
    tables: dict[str, pd.DataFrame]
    lead: str
    sentence: str
    downtime: str
    warnings: list[str]


def programme_of(
    inputs: SearchScenario,
    evaluator: Evaluator,
    found: Assessment,
    saving: Saving,
    advice: Advice | None,
) -> Programme:
    """For any plan of a plant whose jobs are known. Only `advice` has reasons of its own."""
    system, today = inputs.system, evaluator.evaluate(Plan.today(inputs.system))
    verdicts = {own.options.subject.names[0]: own for own in (advice.verdicts if advice else ())}
    savings = saving.table["saving_rate"].to_numpy()
    rows = [
        _row(inputs, subject, today, found, savings, verdicts.get(subject.names[0]))
        for subject in subjects_of(system, evaluator.names)
    ]
    rows += [_routine_row(inputs, job) for job in found.plan.routines_in(system)]
    table = pd.DataFrame(list(filter(None, rows)), columns=[*_TITLES, "worth"])
    order = table.assign(kept=(table["change"] == KEEP) & ~table["refused"].astype(bool))
    order = order.sort_values(["kept", "worth"], ascending=[True, False])
    table = table.loc[order.index, _TITLES]
    tables = {"programme": table.reset_index(drop=True)}
    metrics, hours = {}, ""
    if len(tests := backtests.table_of(system.components)):
        tables["backtest"], metrics["backtest_ratio"] = tests, backtests.ratio_of(tests)
    if not system.is_drawn and system.has_repair_times and inputs.labels.per_year:
        tables["downtime"] = downtime.assessed(today_hours=today, plan_hours=found)
        hours = downtime.against_today(tables["downtime"])
    if missing := list(_missing_costs(inputs, verdicts)):
        tables["missing_costs"] = pd.DataFrame(missing, columns=["component", "input", "job"])
    warnings = [*_wanted(verdicts), *filter(None, [backtests.warning_of(tests)])]
    lead = (
        _why_no_saving(table, list(verdicts.values()), tests)
        if advice and not system.cost_gap
        else ""
    )
    sentence = _sentence(table) or ("The records show no recurring job." if advice else "")
    if system.other_work_cost and not table["interval_today"].notna().any():
        spend = about(inputs.labels, system.other_work_cost, 2)
        sentence += f" Work with no rhythm carries on, at about {spend}."
    return Programme(metrics, tables, lead, sentence.strip(), hours, warnings)


def _why_no_saving(table: pd.DataFrame, verdicts: list[Verdict], tests: pd.DataFrame) -> str:
    if (table["change"] != KEEP).any():
        changed = (name for own in verdicts if own.taken for name in own.options.subject.names)
        missed = tests["component"][tests["missed"].astype(bool)]
        is_doubted = not table["saving"].any() and set(changed) & set(missed)
        return "No saving is stated, as the back-test missed." if is_doubted else ""
    if table["refused"].any():
        return "You refused every change, so the programme is today's."
    holds = [(own.options.hold, own.options.subject) for own in verdicts]
    if names := [s.names[0] for hold, s in holds if hold is Hold.NO_SERVICE_COST and not s.job]:
        wear, them = ("wears", "it") if len(names) == 1 else ("wear", "them")
        return (
            f"{listed(names, 3)} {wear} out: give the cost of renewing {them}, to see if that pays."
        )
    for reason, text in _UNCHANGED.items():
        if any(hold is reason for hold, _ in holds):
            return text
    return "No change is likely to pay on these records, so the programme is today's."


def _row(
    inputs: SearchScenario,
    subject: Subject,
    today: Assessment,
    found: Assessment,
    savings: np.ndarray,
    verdict: Verdict | None,
) -> dict[str, Any] | None:
    name, row, job = subject.names[0], subject.rows[0], subject.job
    before, after = today.intervals[row], found.intervals[subject.rows].min()
    task, part = MAIN_TASKS[found.tasks[row]], found.components[row]
    if before == after == NEVER and not (verdict and verdict.is_refused):
        return None
    is_same = before == after and today.tasks[row] == task.name
    change = ADD if before == NEVER else STOP if after == NEVER else _direction(before, after)
    if is_same:
        change = KEEP
    reason = "As today." if is_same else "This plan sets it so."
    if verdict and (verdict.options.intervals[verdict.taken] == after):
        reason = _reason(inputs, verdict, [found.components[n] for n in subject.rows])
    kind = inputs.system.classes.get(name, name)
    doing = MAIN_TASKS[verdict.options.tasks[verdict.advised]] if verdict else task
    verb = "Inspect" if doing.inspects else "Overhaul" if part.is_repaired_in_part else "Renew"
    is_todays = job and (task.is_idle or job.kind.work == task.work)
    role = Role.INSPECTS if doing.inspects else Role.RENEWS
    saved = 0.0 if is_same else float(savings[subject.rows].sum())
    advised = verdict.options.intervals[verdict.advised] if verdict and is_same else after
    by_use = None if MAIN_TASKS[today.tasks[row]].on_dates else part
    return {
        "job": job.name if job and is_todays else f"{verb} {mode_of(name, kind)}",
        "class": kind,
        "role": str(job.role if job and is_todays else role),
        "interval_today": before if before < NEVER else np.nan,
        "interval": after if after < NEVER else np.nan,
        "change": change,
        "saving": saved,
        "reason": reason,
        "every": interval_words(inputs.labels, after, None if task.on_dates else part),
        "every_today": interval_words(inputs.labels, before, by_use),
        "advised": advised if advised < NEVER else np.nan,
        "worth": _worth(verdict) if verdict else saved,
        "component": name,
        "refused": bool(verdict and verdict.is_refused),
    }


def _worth(verdict: Verdict) -> float:
    """What the advice saves, taken or not, so that refusing it does not move its row."""
    costs = verdict.options.costs[0]
    return float(costs[0] - costs[verdict.advised])


def _direction(before: float, after: float) -> str:
    return SHORTEN if after <= before else STRETCH


def _routine_row(inputs: SearchScenario, job: Job) -> dict[str, Any]:
    system, own = inputs.system, job if isinstance(job, RecurringJob) else None
    kinds = list(dict.fromkeys(system.classes.get(name, name) for name in job.components))
    part = system.components[job.components[0]] if own and own.by_use and kinds else None
    reason = "It renews nothing, and as it was never skipped, records cannot say what it prevents."
    return {
        "job": job.name or Routine.title,
        "class": kinds[0] if kinds else "",
        "role": str(own.role if own else Role.ROUTINE),
        "interval_today": job.interval if own else np.nan,
        "interval": job.interval,
        "change": KEEP if own else ADD,
        "saving": 0.0 if own else np.nan,
        "reason": "A rule requires it." if own and own.required else reason,
        "every": interval_words(inputs.labels, job.interval, part),
        "every_today": interval_words(inputs.labels, job.interval if own else NEVER, part),
        "advised": job.interval,
        "worth": 0.0,
        "component": "",
        "refused": False,
    }


def _reason(inputs: SearchScenario, verdict: Verdict, parts: list[Component]) -> str:
    options, job = verdict.options, verdict.options.subject.job
    if options.hold in _HELD:
        return _HELD[options.hold]

    def every(option: int) -> str:
        part = None if MAIN_TASKS[options.tasks[option]].on_dates else parts[0]
        return interval_words(inputs.labels, options.intervals[option], part)

    evidence = [own for part in parts if (own := part.current_evidence)]
    has_missed = any(own.backtest and own.backtest.missed for own in evidence)
    if verdict.is_refused:
        worth = 0 if has_missed or inputs.system.cost_gap else _worth(verdict)
        forgone = f", which would save about {about(inputs.labels, worth, 2)}" if worth > 0 else ""
        return f"You refused the advice to do it {every(verdict.advised)}{forgone}."
    failures = sum(own.failures for own in evidence)
    if verdict.advised:
        return _for_a_change(verdict, parts, failures if evidence else None)
    if job and job.required:
        return "A rule requires it, and doing it more often is not likely to pay."
    if job and job.is_assumed:
        return "Nothing shows what it renews, so it stays until you say what it does."
    if has_missed:
        return "Its failures missed the back-test, so it is not stretched."
    if evidence and failures < FEW_FAILURES:
        seen = f"{counted(failures, 'failure')}" if failures else "no failure"
        return f"With {seen} on record, no other interval is likely to pay; the job may be why."
    if verdict.best and (chance := verdict.chances[verdict.best]) < LIKELY:
        return (
            f"Doing it {every(verdict.best)} may pay, at {_in_ten(chance)}; about "
            f"{_more_needed(chance, failures)} would settle it."
        )
    return "No other interval would save enough to be worth a change."


def _for_a_change(verdict: Verdict, parts: list[Component], failures: int | None) -> str:
    options, chance = verdict.options, verdict.chances[verdict.advised]
    before, after = options.intervals[[0, verdict.advised]]
    if chance < LIKELY:
        return "It keeps to the limits that you set."
    source = (
        "The life given shows" if failures is None else f"Its {counted(failures, 'failure')} show"
    )
    sure = "" if failures is None else f" ({_in_ten(chance)})"
    if MAIN_TASKS[options.tasks[verdict.advised]].inspects:
        return f"Looking for the warning this often costs less than the failures it finds{sure}."
    if after > before and not parts[0].relative_use:
        is_step = after * 1.2 > options.longest
        step = "; longer ages have not been seen, so it goes one step" if is_step else ""
        if failures is not None and failures < FEW_FAILURES:
            source = "The records show"
        return f"{source} too little wear by today's interval to pay for the job{sure}{step}."
    wear = "wear"
    if any(part.is_repaired_in_part for part in parts):
        wear = "wear that repairs do not undo"
    elif parts[0].meter and len(parts) == 1:
        wear = "wear by the meter, which each asset now follows"
    sooner = "before it fails" if before == NEVER else "in time"
    return f"{source} {wear}, and renewing {sooner} costs less than the failures it prevents{sure}."


def _in_ten(chance: float) -> str:
    """
    >>> _in_ten(0.64), _in_ten(0.999)
    ('6 chances in 10', 'over 9 chances in 10')
    """
    return (
        "over 9 chances in 10" if chance > 0.93 else f"{counted(int(10 * chance), 'chance')} in 10"
    )


def _more_needed(chance: float, failures: int) -> str:
    """A doubt narrows with the root of the failures seen."""
    times = min((ndtri(LIKELY) / max(ndtri(chance), 1e-3)) ** 2, 10)
    return counted(int(float(f"{max(failures * (times - 1), 2):.1g}")), "more failure")


def interval_words(units: Units, interval: float, by_use: Component | None = None) -> str:
    """On the meter of the component `by_use`, if it has one.

    >>> [interval_words(Units("day"), days) for days in (91, 243, 35, NEVER)]
    ['every quarter', 'every 8 months', 'every 5 weeks', 'never']
    >>> interval_words(Units("day"), 539)
    'about every 18 months'
    """
    if not interval < NEVER:
        return "never"
    if by_use and (meter := by_use.meter):
        reading = number(interval * meter.usual)
        return f"every {reading} {meter.unit} on the meter".replace("  ", " ")
    for usual, words in practical_intervals(units).items():
        if math.isclose(interval, usual, rel_tol=0.015):
            return f"every {words}"
    days = interval * 365 / (units.per_year or math.inf)
    for length, period, most in ((7, "week", 12), (365 / 12, "month", 59)):
        if 1 < (count := round(days / length)) <= most and abs(count * length - days) < 1:
            return f"every {counted(count, period)}"
    if 365 < days < 5 * 365:  # nobody says "1.48 years"
        return f"about every {round(days * 12 / 365)} months"
    return f"every {units.time(interval)}"


def _sentence(table: pd.DataFrame) -> str:
    changed = table[table["change"] != KEEP]
    if table.empty:
        return ""
    if changed.empty:
        return "Keep today's job." if len(table) == 1 else "Keep all of today's jobs."
    told = [
        f"{change} “{job}” {'on' if change in (ADD, STOP) else 'for'} {kind}"
        + {ADD: f" {every}", STOP: ""}.get(change, f" to {every}")
        for change, job, kind, every in changed[["change", "job", "class", "every"]].to_numpy()
    ]
    text = "; ".join(told[:_MOST_NAMED])
    text += f"; and make {counted(len(told) - _MOST_NAMED, 'more change')}" * (
        len(told) > _MOST_NAMED
    )
    kept = len(table) - len(changed)
    rest = f" Keep the other {counted(kept, 'job').removeprefix('1 ')}." if kept else ""
    return f"{text[0].upper()}{text[1:]}.{rest}"


def _wanted(verdicts: dict[str, Verdict]) -> Iterator[str]:
    for hold, text in _WANTED.items():
        held = [own.options.subject for own in verdicts.values() if own.options.hold is hold]
        is_new = hold is Hold.NO_SERVICE_COST
        if names := [name for own in held if own.job or not is_new for name in own.names]:
            yield text.format(listed(names))
        if is_new and (names := [own.names[0] for own in held if not own.job]):
            yield f"Give a service cost for {listed(names)}, to see if a job against its wear pays."


def _missing_costs(
    inputs: SearchScenario, verdicts: dict[str, Verdict]
) -> Iterator[tuple[str, str, str]]:
    """A component, its field to fill in, and its job. A job for several modes is priced once."""
    for verdict in verdicts.values():
        subject, hold = verdict.options.subject, verdict.options.hold
        if hold not in (Hold.NO_FAILURE_COST, Hold.NO_SERVICE_COST):
            continue
        job, parts = subject.job, {name: inputs.system.components[name] for name in subject.names}
        if hold is Hold.NO_FAILURE_COST:
            yield from ((n, "failure_cost", "") for n, p in parts.items() if not p.failure_cost)
        if not ((job and job.cost) or any(part.pm_cost for part in parts.values())):
            yield subject.names[0], "pm_cost", job.name if job and job.kind.renews else ""
