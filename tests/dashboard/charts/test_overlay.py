import numpy as np
import pytest

from analytics.history.comparison import compare
from analytics.units import Kind, Units
from dashboard.charts import charts_of
from dashboard.charts.common import style
from dashboard.charts.common.overlay import overlaid
from tests.sharing import pump
from tests.support import solve


def titled(charts, words):
    return next(chart for title, chart in charts.items() if words in title)


def test_each_panel_of_a_chart_is_overlaid_with_each_runs_own_curve():
    results = [solve("six-component"), solve("six-component-faster-repairs")]
    charts = overlaid(compare(results))
    panels = [("cost_rate", 8_760), ("availability", 1)]  # costs are by the year, not the hour
    for chart, (column, factor) in zip(charts.values(), panels, strict=True):
        lines = [trace for trace in chart.data if trace.mode == "lines"]
        assert lines[0].line.dash != lines[1].line.dash
        for line, result in zip(lines, results, strict=True):
            np.testing.assert_array_equal(line.y, factor * result.tables["curve"][column])


def test_an_axis_is_converted_with_all_that_lies_along_it():
    hours = Units.of({"time_unit": "hour"})
    x = style.titled_axis("Age", Kind.TIME, hours) | style.log_scale(8_760, 876_000)
    shade = {"type": "rect", "x0": 8_760, "x1": 17_520, "y0": 0, "y1": 1}
    chart = style.chart([style.line([8_760, 87_600], [5, 6], "Cost")], x, {}, shapes=[shade])
    assert chart.layout.xaxis.title.text == "Age (years)"
    np.testing.assert_allclose(chart.layout.xaxis.range, [0, 2], atol=1e-12)
    np.testing.assert_allclose([chart.data[0].x, chart.data[0].y], [[1, 10], [5, 6]])
    np.testing.assert_allclose([chart.layout.shapes[0][end] for end in ("x1", "y1")], [2, 1])


def test_a_run_in_other_units_is_left_off_and_the_title_says_who_is_on():
    results = [solve("six-component", time_unit=unit) for unit in ("hour", "day", "hour")]
    charts = overlaid(compare(results))
    assert charts
    for title, chart in charts.items():
        assert title.endswith("(A, C)")
        assert {trace.name[0] for trace in chart.data} == {"A", "C"}


def test_rankings_are_matched_by_name_not_by_rank():
    def station(pump_life, valve_life):
        parts = pump(pump_life)["system"]["components"]
        parts |= pump(valve_life, component="valve")["system"]["components"]
        return solve(pump(system={"components": parts, "structure": {"series": list(parts)}}))

    chart = titled(overlaid(compare([station(100, 300), station(300, 100)])), "outages")
    shares = [dict(zip(bars.y, bars.x, strict=True)) for bars in chart.data]
    assert [share["pump"] for share in shares] == pytest.approx([0.75, 0.25])


def test_histograms_with_different_bins_enclose_equal_areas():
    results = [solve("laundry", spares=spares, runs=2_000) for spares in (2, 5)]
    chart = titled(overlaid(compare(results)), "Simulated times")
    totals = [sum(titled(charts_of(result), "Simulated times").data[0].y) for result in results]
    widths = [trace.x[1] - trace.x[0] for trace in chart.data]
    assert widths[1] > 2 * widths[0]
    areas = [sum(trace.y) * width for trace, width in zip(chart.data, widths, strict=True)]
    assert areas[0] / totals[0] == pytest.approx(areas[1] / totals[1])
