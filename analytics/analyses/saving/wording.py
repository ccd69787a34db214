"""A plan's saving in a sentence, and what to mind in it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from analytics.analyses.saving.comparison import Saving
from analytics.analyses.saving.lives import FEW_FAILURES
from analytics.model import SystemScenario
from analytics.model.questions import SearchScenario
from analytics.units import Kind, Units, counted, listed, number

_NEXT_TO_NOTHING = 1e-3  # of today's cost


def saving_sentence(scenario: SystemScenario, saving: Saving) -> str:
    units, metrics = scenario.labels, saving.metrics
    if scenario.system.cost_gap:
        return scenario.system.cost_gap.sentence(units)
    amount, today = metrics["saving_rate"], metrics["today_cost_rate"]
    if not today and not amount:
        return "With no costs, this plan cannot be priced against today's practice."
    least, likely = max(_NEXT_TO_NOTHING * today, saving.noise), _likely_range(units, metrics)
    share = f" ({number(100 * abs(amount) / today, 2)}%)" if today else ""
    size = f"{about(units, abs(amount))}{share}"
    if is_beyond_its_range(metrics) and likely:
        return (
            f"Against today's practice, expect {likely}. If every life were just as fitted, this "
            f"plan would {'save' if amount > 0 else 'lose'} {size}."
        )
    text = f"saves {size} on" if amount > 0 else f"costs {size} more than"
    if abs(amount) <= least:
        text = "costs about the same as"
        likely = likely if max(map(abs, _ends(metrics))) > least else ""
    if amount > least and likely and min(_ends(metrics)) >= 0:
        return f"This plan {text} today's practice, likely {likely_ends(units, metrics)}."
    return f"This plan {text} today's practice{f'; expect {likely}' if likely else ''}."


def is_beyond_its_range(metrics: Mapping[str, float]) -> bool:
    """In a large plant, a little optimism about each component can outweigh all the doubt."""
    low, high = _ends(metrics)
    return not low <= metrics["saving_rate"] <= high


def likely_ends(units: Units, metrics: Mapping[str, float]) -> str:
    """The range in few words, with a loss below zero. Blank if there is no doubt."""
    return _between(units, *_ends(metrics))


def _likely_range(units: Units, metrics: Mapping[str, float]) -> str:
    low, high = _ends(metrics)
    if low < 0 < high:
        loss, gain = _without_period(units, about(units, -low, 2)), about(units, high, 2)
        return f"anything from a loss of {loss} to a saving of {gain}"
    span = _between(units, *sorted([abs(low), abs(high)]))
    return span and f"a {'loss' if low < 0 else 'saving'} of {span}"


def _ends(metrics: Mapping[str, float]) -> tuple[float, float]:
    amount = metrics["saving_rate"]
    return metrics.get("saving_rate_p10", amount), metrics.get("saving_rate_p90", amount)


def _between(units: Units, low: float, high: float) -> str:
    least, most = about(units, low, 2), about(units, high, 2)
    return "" if least == most else f"{_without_period(units, least)} to {most}"


def about(units: Units, rate: float, digits: int = 3) -> str:
    """A rate of cost in round figures, as it is shown."""
    factor, said = units.suiting(Kind.MONEY_RATE)
    return said.money_rate(float(f"{factor * rate:.{digits}g}"))


def _without_period(units: Units, rate: str) -> str:
    return rate.removesuffix(units.money_rate(0).removeprefix(units.money(0)))


def stopped_sentence(saving: Saving) -> str:
    """Where the records are too thin to say so, a caution says it instead."""
    stopped = [name for name in _stopped(saving.table, thin=False) if name not in saving.unpriced]
    sentences = [f"Stop servicing {listed(stopped, 3)}."] * bool(stopped)
    dropped = [*_stopped(saving.table, thin=False), *_stopped(saving.table, thin=True)]
    if waiting := [name for name in dropped if name in saving.unpriced]:
        sentences.append(
            f"Carry on as today with {listed(waiting, 3)}: for want of costs, the plan leaves "
            "that work out."
        )
    return " ".join(sentences)


def records_sentence(units: Units, table: pd.DataFrame) -> str:
    """Which component's records are most worth improving, if any are."""
    if "regret_rate" not in table or table["regret_rate"].isna().all():
        return ""
    part = table.iloc[table["regret_rate"].argmax()]
    if part["regret_rate"] <= _NEXT_TO_NOTHING * table["plan_cost_rate"].sum():
        return "Better records would hardly change the plan."
    return (
        f"Better records of {part['component']} ({counted(int(part['failures_seen']), 'failure')} "
        f"so far) would help most: they could save up to {about(units, part['regret_rate'], 2)}."
    )


def saving_cautions(inputs: SearchScenario, saving: Saving) -> Iterator[str]:
    table = saving.table
    parts = {name: inputs.system.components[name] for name in table["component"]}
    free = [n for n, part in parts.items() if part.serviced_every and not part.pm_cost]
    if free and not inputs.is_programme:
        yield f"Give a service cost for {listed(free)}: with none, today's service counts as free."
    if "failures_seen" not in table:
        if any(part.evidence for part in parts.values()):
            yield "The saving has no likely range, as every fitted life has since been changed."
        return
    yield from inputs.system.diagram_doubts(saving.metrics["today_availability"], "today")
    if thin := [name for name in _stopped(table, thin=True) if name not in saving.unpriced]:
        yield (
            f"The plan counts on no longer servicing {listed(thin, 3)}, but fewer than "
            f"{FEW_FAILURES} failures{' each' * (len(thin) > 1)} cannot show wear. Today's service "
            "may be why there are so few: ask the maker before you stop."
        )
    is_changed = table["today_interval"].fillna(0) != table["interval"].fillna(0)
    if certain := table["component"][is_changed & table["failures_seen"].isna()].tolist():
        yield (
            f"The saving's range takes the life of {listed(certain)} as certain, since it was not "
            "fitted to records."
        )


def _stopped(table: pd.DataFrame, *, thin: bool) -> list[str]:
    """Those that save most first."""
    is_thin = table.get("failures_seen", FEW_FAILURES) < FEW_FAILURES
    stopped = table[table["today_interval"].notna() & table["interval"].isna() & (is_thin == thin)]
    return stopped.sort_values("saving_rate", ascending=False, kind="stable")["component"].tolist()
