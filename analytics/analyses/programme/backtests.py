"""How the method did on the plant's own latest records, as its components carry it."""

from collections.abc import Mapping

import pandas as pd

from analytics.model import Component
from analytics.units import Kind, Measure, listed, number

METHOD = """
**The back-test.** Each life is fitted again without the last year, or the last quarter of a short
history. Its forecast is the hazard that the units then met, at the ages that the jobs and repairs
really done gave them. It misses if the count is out by over 40%, and by more than chance explains.
"""
METRICS = {
    "backtest_ratio": Measure(
        "Back-test",
        help="The failures in the latest stretch of the records, over those forecast without it.",
        absent="not made",
    )
}
COLUMNS = {
    "expected": Measure("Forecast", help="Failures, from the earlier records and the jobs done."),
    "low": Measure("Low", help="Fewer would come by chance one time in twenty."),
    "high": Measure("High", help="More would come by chance one time in twenty."),
    "actual": Measure("Happened"),
    "missed": Measure("Missed", Kind.FLAG),
}


def table_of(components: Mapping[str, Component]) -> pd.DataFrame:
    """The most failures first."""
    rows = [
        {"component": name} | own.backtest.model_dump()
        for name, part in components.items()
        if (own := part.current_evidence) and own.backtest
    ]
    table = pd.DataFrame(rows, columns=["component", *COLUMNS])
    return table.sort_values("actual", ascending=False, kind="stable", ignore_index=True)


def ratio_of(table: pd.DataFrame) -> float:
    return float(table["actual"].sum() / max(table["expected"].sum(), 1e-9))


def sentence_of(table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    return f"Forecast without the latest records, {_counts(table)}."


def verdict_of(table: pd.DataFrame) -> str:
    missed = table["component"][table["missed"].astype(bool)].tolist()
    verdict = f"It missed for {listed(missed, 3)}." if missed else "The forecast held."
    return f"{sentence_of(table)} {verdict}"


def warning_of(table: pd.DataFrame) -> str:
    if (missed := table[table["missed"].astype(bool)]).empty:
        return ""
    return (
        f"The back-test missed for {listed(missed['component'].tolist())}: {_counts(missed)}. "
        "Something has changed in the plant or in its records, so that is left out of the saving, "
        "and no job there is stretched."
    )


def _counts(table: pd.DataFrame) -> str:
    expected, actual = number(table["expected"].sum(), 2), table["actual"].sum()
    return f"about {expected} failures were expected and {actual:,.0f} came"
