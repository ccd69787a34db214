"""The figures, charts and tables of a life fit and of a trend."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.failure_data.fitting.plausible import CLOSE_AICC
from analytics.failure_data.ranking import readable_ranking
from analytics.failure_data.wording import extra_cost, time_range
from analytics.units import Kind, Measure, Units, counted, number
from dashboard.charts import life_fit as life_charts
from dashboard.charts import trend as trend_charts
from dashboard.failure_data.source import Source
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_measured, show_table

Tabs = dict[str, Callable[[], object]]

_MAX_ROWS = 2_000
_DERIVED = {
    "line": Measure("Line in the file", Kind.COUNT),
    "asset": Measure("Asset", Kind.TEXT),
    "from": Measure("Running from", Kind.TEXT),
    "time": Measure("Ran for", Kind.TIME),
    "failed": Measure("Failed", Kind.FLAG, help="If not, it lasted at least this long."),
    "count": Measure("Units", Kind.COUNT),
    "entry": Measure("Records begin at", Kind.TIME),
    "since": Measure("Last seen working", Kind.TIME, absent=""),
    "limit": Measure("Recorded up to", Kind.TIME, absent=""),
}


def life_figures(result: Result) -> list[Figure]:
    metrics, units = result.metrics, result.scenario.labels
    seen = figure(result, "failures")._replace(
        change=f"and {int(metrics['suspensions'] or 0):,} that had not failed",
        help="Units still running, or removed before they failed, count too, as “suspensions”.",
    )
    if "mean_life" not in metrics:
        return [seen]
    likely = f"likely {time_range(units, metrics['mean_life_low'], metrics['mean_life_high'])}"
    mean = figure(result, "mean_life")._replace(change=likely)
    if getattr(result.scenario, "measured", "") == "repair":
        return [mean, Figure("Repairs", seen.value)]
    if metrics.get("cost_rate") is None:
        return [mean, figure(result, "b10_life"), seen]
    interval, low = figure(result, "interval"), metrics["interval_low"]
    if metrics["interval"] is not None:
        interval = interval._replace(
            change=f"likely {time_range(units, low, metrics['interval_high'])}"
        )
    cost = figure(result, "cost_rate", metrics["baseline_cost_rate"], "never renewing")
    risk = figure(result, "extra_cost_share")
    if (share := metrics["extra_cost_share"]) is not None:
        risk = risk._replace(value=extra_cost(share), change="above the best cost")
    return [mean, interval, cost, risk]


def trend_figures(result: Result) -> list[Figure]:
    metrics, ages = result.metrics, result.tables["curve"]["time"]
    judged_by = "renewal_score" if "renewal_score" in metrics else "laplace"
    shape, score, mean = (_rounded(result, n) for n in ("shape", judged_by, "mean_failures"))
    if (low := metrics.get("shape_low")) and (high := metrics.get("shape_high")):
        shape = shape._replace(change=f"likely {number(low)} to {number(high)}")
    if len(ages):
        mean = mean._replace(change=f"in its first {result.scenario.labels.time(ages.max())}")
    return [shape, score, figure(result, "p_value"), mean]


def life_tabs(result: Result) -> Tabs:
    if "lines" not in result.tables:
        return {}
    tabs: Tabs = {"How well it fits": partial(_probability_plot, result)}
    if "costs" in result.tables:
        tabs["When to renew"] = partial(_costs, result)
    tabs["Share by age"] = lambda: show_chart(life_charts.share_by_age(result), "share")
    return tabs | {"Patterns compared": partial(_ranking, result)}


def trend_tabs(result: Result) -> Tabs:
    if not len(result.tables["curve"]):
        return {}
    table = partial(show_table, result.tables["curve"], result.scenario)
    return {"Failures so far": partial(_failures_so_far, result), "Table": table}


def cautions(source: Source) -> list[str]:
    """What the file, as opposed to the scenario on show, gives reason to say."""
    found = []
    if source.view == "lives":
        trend = source.answer("trend")
        found += trend.warnings[:1] if trend and trend.metrics["trending"] else []
    reading = source.reading
    return found + ([reading.omissions()] if reading.left_out else [])


def show_derived(source: Source) -> None:
    reading, extract = source.reading, source.reading.extracts[source.component]
    failures = int(extract.lives.count[extract.lives.failed].sum())
    counts = [
        counted(failures, "failure"),
        f"{int(extract.lives.count.sum()) - failures:,} that had not failed",
    ]
    counts += [counted(len(extract.repairs), "repair time")] if extract.repairs else []
    st.markdown(f"Taken from the file: {', '.join(counts)}.")
    table = extract.table().head(_MAX_ROWS)
    if reading.layout == "log":
        table["from"] = table["from"].astype(str).str.removesuffix(" 00:00:00")
    show_measured(table, {name: _DERIVED[name] for name in table.columns}, Units(reading.time_unit))
    if len(extract.lives) > _MAX_ROWS:
        st.caption(f"The first {_MAX_ROWS:,} of {len(extract.lives):,} rows.")
    st.markdown(f"{counted(len(reading.left_out), 'row')} left out.")
    if reading.left_out:
        reasons = pd.DataFrame(reading.left_out.items(), columns=["Line in the file", "Why"])
        st.dataframe(reasons.head(10 * _MAX_ROWS), hide_index=True)


def _rounded(result: Result, metric: str) -> Figure:
    shown, value = figure(result, metric), result.metrics[metric]
    return shown if value is None else shown._replace(value=number(value))


def _probability_plot(result: Result) -> None:
    show_chart(life_charts.probability_plot(result))
    st.caption(
        "The dots are the records, allowing for units that had not failed (the Kaplan–Meier "
        "method). Each line is a standard pattern of life, of which the Weibull is the usual one "
        "for wear. The closer it follows the dots, the better it fits. Click its name to hide it."
    )


def _costs(result: Result) -> None:
    show_chart(life_charts.costs(result), "costs")
    st.caption(
        "The line is the cost to expect, over all the lives that the records leave plausible. "
        "The shading is its likely range."
    )


def _ranking(result: Result) -> None:
    st.table(readable_ranking(result).map(lambda cell: escape(str(cell))), hide_index=True)
    st.caption(
        "The log-likelihood says how closely a pattern follows the records, and the AICc marks it "
        f"down for its number of parameters. The lowest AICc is best. A gap under {CLOSE_AICC:g} "
        "is too small to choose by, and the Weibull, the usual pattern for wear, is then "
        "preferred. Its shape above 1 means wearing out; below 1, failing early."
    )


def _failures_so_far(result: Result) -> None:
    show_chart(trend_charts.failures_so_far(result), "trend")
    st.caption(
        "A curve that keeps bending upwards means that failures come faster as the assets age. "
        "A bend at the start alone is usual for new units that wear out."
    )
