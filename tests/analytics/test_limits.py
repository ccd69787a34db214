"""Bad input is refused with its field and its cause."""

import json

import pytest

import analytics
from analytics import ScenarioError
from tests.support import solve

UNIT = {"life": {"dist": "exponential", "mean": 9}, "repair": {"dist": "fixed", "value": 1}}


def scenario(structure="u", unit=UNIT, **system):
    system = {"components": {"u": unit}, "structure": structure} | system
    return {"analysis": "availability", "system": system}


def nested(depth, wrap=lambda block: {"series": [block]}):
    block = "u"
    for _ in range(depth):
        block = wrap(block)
    return block


def network(block, links=(("in", "a"), ("a", "out"))):
    return {"network": {"blocks": {"a": block}, "links": [list(link) for link in links]}}


def life(**parameters):
    return scenario(unit={"life": parameters})


DOUBLING = {"s0": "u"} | {f"s{i}": {"series": [f"s{i - 1}"] * 2} for i in range(1, 150)}
ALIASES = {"s0": "u"} | {f"s{i}": f"s{i - 1}" for i in range(1, 5_000)}

REFUSED = [
    ([1], "scenario: must be an object"),
    ({}, "analysis: is required"),
    (
        {"analysis": "preventative"},
        "analysis: 'preventative' is not known; did you mean 'preventive'",
    ),
    ({"analysis": "availability"}, "system: is required"),
    (scenario() | {"tiem": 1}, "tiem: is not a known key; did you mean 'time'"),
    (scenario() | {"time": -1}, "time: must be above 0"),
    (scenario() | {"time": float("nan")}, "time: must be a finite number"),
    (scenario() | {"time": float("inf")}, "time: must be a finite number"),
    (scenario() | {"time": 10**400}, "time: must be"),
    (scenario() | {"time": True}, "time: must be a number, not true or false"),
    (scenario() | {"time": "soon"}, "time: must be a number, not 'soon'"),
    (scenario() | {"format": 2}, "format: must be 1, not 2; upgrade"),
    (scenario() | {"name": "\ud800"}, "name: must be valid text"),
    (scenario(unit=UNIT | {"pm_cots": 1}), "components.u.pm_cots: .* did you mean 'pm_cost'"),
    (scenario(unit=UNIT | {"pm_downtime": -1}), "components.u.pm_downtime: must be at least 0"),
    (scenario(unit={}), "components.u.life: is required"),
    (life(dist="weibul"), "u.life.dist: 'weibul' is not known; did you mean 'weibull'"),
    (life(shape=1), "u.life.dist: is required"),
    (life(dist="weibull", shape=2), "u.life.scale: is required"),
    (life(dist="weibull", shape=0, scale=1), "u.life.shape: must be at least 0.05"),
    (life(dist="exponential", rate=1, mean=1), "u.life: give exactly one of rate and mean"),
    (life(dist="lognormal", mu=1, error_factor=2), "u.life: give either mu and sigma"),
    (life(dist="uniform", low=2, high=1), "u.life.high: must be above low"),
    (life(dist="fixed", value=0), "u.life: a life must last longer than 0"),
    (scenario("v"), "structure: 'v' is not a component or subsystem"),
    (scenario(7), "structure: must be a name"),
    (scenario({"serie": ["u"]}), "structure.serie: .* did you mean 'series'"),
    (scenario({"series": ["u"], "parallel": ["u"]}), "structure.parallel: .* one form"),
    (scenario({"series": []}), "structure.series: must be a list of at least one"),
    (scenario({"k": 3, "of": ["u", "u"]}), "structure.k: is 3, above the number of blocks"),
    (scenario({"k": float("nan"), "of": ["u"]}), "structure.k: must be a whole number"),
    (scenario({"copies": 2, "of": "u"}), "structure.copies: belongs inside"),
    (
        scenario({"series": [{"copies": 10**12, "of": "u"}]}),
        "0.copies: is over the limit of 100,000",
    ),
    (
        scenario(nested(3, lambda block: {"series": [{"copies": 100, "of": block}]})),
        "structure: expands to 1,000,000 units; the limit is 100,000",
    ),
    (scenario("s149", subsystems=DOUBLING), "subsystems.s17: expands to 131,072 units"),
    (scenario(nested(201)), "structure.* deeper than the limit of 200"),
    (scenario(nested(50_000)), "structure.* deeper than the limit of 200"),
    (scenario("s4999", subsystems=ALIASES), "subsystems.* deeper than the limit of 200"),
    (scenario("a", subsystems={"a": {"series": ["b"]}, "b": "a"}), "subsystems.a: contains itself"),
    (scenario(subsystems={"u": "u"}), "subsystems.u: is also the name of a component"),
    (scenario(network("u", [("in", "a")])), "network.links: there is no path"),
    (scenario(network("u", [("in", "b")])), "network.links.0: 'b' is not a block"),
    (
        scenario(components=dict.fromkeys(map(str, range(100_001)), UNIT)),
        "components: has more than",
    ),
]


@pytest.mark.parametrize(("data", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals_name_the_field_and_the_cause(data, message):
    with pytest.raises(ScenarioError, match=message) as refusal:
        analytics.run(data, remember=False)
    assert len(str(refusal.value)) < 300


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("wrap", [lambda block: {"series": [block]}, network])
def test_the_deepest_system_allowed_goes_through_link_memo_and_log(wrap, shared):
    deepest = scenario({"series": ["u", nested(199, wrap)]}, UNIT | {"shared": shared})
    result = analytics.run(analytics.load(analytics.link(deepest)))
    assert result.metrics["availability"] == pytest.approx(0.9 if shared else 0.81)
    assert json.dumps(result.to_dict()) and not result.warnings


def test_the_largest_system_allowed_is_answered():
    largest = scenario({"k": 90_000, "of": [{"copies": 100_000, "of": "u"}]})
    assert solve(largest).metrics["availability"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("big.json", " " * 20_000_001, "big.json: the file is over the limit of 20 MB"),
        ("deep.json", "[" * 100_000, "deep.json: its nesting is too deep"),
        ("twice.json", '{"name": "a", "name": "b"}', "twice.json: .* 'name' appears twice"),
        ("cut.json", '{"analysis": ', "cut.json: not valid JSON"),
        ("cut.toml", "analysis = ", "cut.toml: not valid TOML"),
        ("empty.json", "", "empty.json: the file is empty"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_files_are_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(ScenarioError, match=message):
        analytics.load(tmp_path / name)


def test_a_mistyped_example_gets_a_suggestion():
    with pytest.raises(ScenarioError, match="did you mean 'lock-and-dam'"):
        analytics.load("lock-and-damn")
