"""The programme's tables as a planner reads them: in words, and without the helper columns."""

import numpy as np
import pandas as pd

from analytics.analyses.programme.reasons import KEEP
from analytics.analyses.saving import about
from analytics.model import SystemScenario
from analytics.result import Answer
from analytics.units import Kind, Measure, number

BACKTEST_COLUMNS = {
    "forecast": Measure("Forecast", help="Failures, from the earlier records and the jobs done."),
    "likely": Measure(
        "Likely range", Kind.TEXT, help="Chance alone keeps within it 9 times in 10."
    ),
    "verdict": Measure("Verdict", Kind.TEXT),
}
COLUMNS = BACKTEST_COLUMNS | {
    "yearly_saving": Measure("Saves a year", Kind.MONEY, help="Against today's job.", absent="")
}


def with_programme_shown(answer: Answer, scenario: SystemScenario) -> Answer:
    """Its tables come first."""
    if "programme" not in answer.tables:
        return answer
    own = {"programme": _programme(answer.tables["programme"], scenario)}
    if "backtest" in answer.tables:
        own["backtest"] = backtest_in_words(answer.tables["backtest"])
    if "downtime" in answer.tables:
        own["downtime"] = answer.tables["downtime"].round(1)
    rest = {n: t for n, t in answer.tables.items() if n not in (*own, "missing_costs")}
    return Answer(summary=answer.summary, metrics=answer.metrics, tables=own | rest)


def _programme(table: pd.DataFrame, scenario: SystemScenario) -> pd.DataFrame:
    change = table["change"].mask(table["refused"].astype(bool), f"{KEEP} (refused)")
    shown = table[["job", "class"]].assign(
        role=table["role"].str.capitalize(),
        change=change.str.capitalize(),
        every_today=table["every_today"].replace("never", "not done"),
        every=table["every"],
    )
    if table["saving"].any() and not scenario.system.cost_gap:
        year = scenario.labels.per_year
        savings = [float(f"{(year or 1) * own:.3g}") or np.nan for own in table["saving"]]
        shown["yearly_saving" if year else "saving"] = savings
    shown["reason"] = table["reason"]
    if not (rate := scenario.system.other_work_cost):
        return shown
    other = {"job": "Work with no rhythm", "class": "", "role": "Routine", "change": "Keep"}
    other |= dict.fromkeys(("every_today", "every"), "as needed")
    other["reason"] = f"It has no dates, so is carried at about {about(scenario.labels, rate, 2)}."
    return pd.DataFrame([*shown.to_dict("records"), other], columns=shown.columns)


def backtest_in_words(table: pd.DataFrame) -> pd.DataFrame:
    is_within = table["actual"].between(table["low"], table["high"])
    ends = zip(table["low"], table["high"], strict=True)
    return table[["component"]].assign(
        forecast=table["expected"].round(1),
        likely=[
            number(high) if low == high else f"{number(low)} to {number(high)}"
            for low, high in ends
        ],
        actual=table["actual"].round().astype(int),
        verdict=np.select([table["missed"].astype(bool), is_within], ["Missed", "Held"], "Near"),
    )
