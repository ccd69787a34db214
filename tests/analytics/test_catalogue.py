"""What every analysis owes the pages, commands and reports that know nothing about it."""

import json

import pytest

import analytics
from analytics import examples
from analytics.catalogue import ANALYSES, scenario_class
from analytics.fields import inputs_of
from dashboard.charts import charts_of
from dashboard.navigation import pages


@pytest.mark.parametrize("name", examples.names())
def test_an_example_survives_a_link_and_has_measures_charts_and_a_page(name):
    scenario = analytics.load(name)
    assert analytics.load(analytics.link(scenario)) == scenario
    result = analytics.run(scenario, remember=False)
    assert result.summary.endswith(".")
    assert set(result.metrics) <= set(scenario.metrics)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["metrics"] == result.metrics
    assert charts_of(result)
    assert any(page.accepts(scenario) for page in pages())


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_analysis_has_an_example_and_describes_its_inputs(analysis):
    assert analysis in {examples.data(name)["analysis"] for name in examples.names()}
    fields = inputs_of(scenario_class(analysis))
    assert [name for name, field in fields.items() if not field.help] == ["analysis"]
