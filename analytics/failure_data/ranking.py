"""A life fit's ranking as people read it: one row a pattern, each figure with its range."""

import pandas as pd

from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.life_fit import LifeFit
from analytics.result import Result, table_rows
from analytics.units import Kind, number, percent


def readable_ranking(result: Result, digits: int = 3) -> pd.DataFrame:
    scenario = result.scenario
    assert isinstance(scenario, LifeFit)
    estimates = table_rows(result.tables["estimates"])
    interval = f"{percent(scenario.confidence)} {estimates[0]['method']} range"
    has_mean, rows = result.metrics["mean_life"] is not None, []
    for fit in table_rows(result.tables["fits"]):
        own = {row["quantity"]: row for row in estimates if row["dist"] == fit["dist"]}
        parameters = [
            f"{name} {_with_range(row, digits)}"
            for name, row in own.items()
            if name in fit and name != "mean_life"
        ]
        rows.append(
            [
                FITTED[fit["dist"]].title.capitalize(),
                *(
                    "" if fit[name] is None else f"{fit[name]:,.{digits - 2}f}"
                    for name in ("aicc", "log_likelihood")
                ),
                _with_range(own["mean_life"], 3) if own and has_mean else "",
                "; ".join(parameters) or "did not converge",
            ]
        )
    mean = scenario.labels.label("Mean", Kind.TIME)
    return pd.DataFrame(
        rows, columns=["Pattern", "AICc", "Log-likelihood", mean, f"Parameters ({interval})"]
    )


def _with_range(row: dict[str, float | None], digits: int) -> str:
    estimate, low, high = (
        "no limit" if (value := row[name]) is None else number(value, places)
        for name, places in (("estimate", digits), ("low", 3), ("high", 3))
    )
    return estimate if row["low"] == row["high"] else f"{estimate} ({low} to {high})"
