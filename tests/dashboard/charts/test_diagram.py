import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from analytics import examples
from analytics.model.editing.outline import every_block
from analytics.model.system import System
from dashboard.charts.diagram import diagram_svg

SVG = "{http://www.w3.org/2000/svg}"
UNIT = {"life": {"dist": "exponential", "mean": 1}}
LOOPED = {
    "components": dict.fromkeys("abcde", UNIT),
    "structure": {
        "network": {
            "blocks": {name: name for name in "edcba"},
            "links": [["in", "a"], ["in", "b"], ["c", "out"], ["d", "out"], ["e", "e"]]
            + [list(pair) for pair in ("ac", "bd", "ae", "be", "ec", "ed", "ca", "db")],
        }
    },
}
EXAMPLES = ["lock-and-dam", "san-shared-fabric", "six-component", "pumping-station"]
SYSTEMS = [*map(examples.system, EXAMPLES), LOOPED]


def labels(svg):
    return [title.text for title in ElementTree.fromstring(svg).iter(f"{SVG}title")]


def boxes(element, x=0.0, y=0.0):
    """The corners of each unit's box."""
    if shift := re.findall(r"-?[\d.]+", element.get("transform", "")):
        x, y = x + float(shift[0]), y + float(shift[1])
    if element.tag == f"{SVG}rect" and element.get("fill-opacity") == ".13":
        yield x, y, x + float(element.get("width")), y + float(element.get("height"))
    for child in element:
        yield from boxes(child, x, y)


def test_the_lock_and_dam_is_folded_and_fits_a_page():
    svg = diagram_svg(examples.system("lock-and-dam"))
    assert {"4 of 14 needed", "dam gate × 14", "miter gate × 4 in series"} <= set(labels(svg))
    assert float(ElementTree.fromstring(svg).get("width")) < 860


@pytest.mark.parametrize("system", SYSTEMS)
def test_boxes_lie_within_the_picture_and_apart(system):
    root = ElementTree.fromstring(diagram_svg(system))
    _, _, width, height = map(float, root.get("viewBox").split())
    found = list(boxes(root))
    assert found
    for i, (left, top, right, bottom) in enumerate(found):
        assert 0 <= left < right <= width and 0 <= top < bottom <= height
        assert not any(
            a < right and left < c and b < bottom and top < d for a, b, c, d in found[:i]
        )


@pytest.mark.parametrize("system", SYSTEMS)
def test_shades_land_on_the_places_that_the_solver_gives(system):
    diagram = System.model_validate(system).diagram()
    half = np.full(len(diagram.components), 0.5)
    shades = {p.place: (p.component + 1) / 100 for p in diagram.positions(half, half)}
    units = [label.split(", ") for label in labels(diagram_svg(system, shades))]
    shown = {(u[0], u[-1]) for u in units if u[0] in system["components"]}
    assert shown == {(name, f"{i + 1}%") for i, name in enumerate(diagram.components)}


def test_the_station_shows_what_waits_and_what_sets_each_block_apart():
    assert {
        "1 of 2 runs, hot standby, 2% fail to start",
        "2 of 3 run, 1 needed, cold standby, 1% fail to start",
        "pump set × 2",
        "1 more, on standby",
        "generator, tested",
        "pump, 50% output",
        "seal, 1 in stock",
        "grid",
    } <= set(labels(diagram_svg(examples.system("pumping-station"))))


def test_a_place_comes_before_a_name():
    system = {"components": {"a": UNIT}, "structure": {"series": ["a", "a"]}}
    assert labels(diagram_svg(system, {"a": 0.5, (1,): 1})) == ["a, 50%", "a, 100%"]


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_block_can_be_clicked(system):
    root = ElementTree.fromstring(diagram_svg(system, clickable=True))
    paths = {tuple(json.loads(g.get("data-path"))) for g in root.iterfind(".//*[@data-path]")}
    assert paths == {path for path, _ in every_block(system)}


def test_names_stay_text():
    name = '<b onclick="x">&amp;\x00'
    system = {"components": {name: UNIT}, "subsystems": {"<i>": name}, "structure": "<i>"}
    assert labels(diagram_svg(system, clickable=True)) == ["<i>", name.replace("\x00", " ")]


def test_a_half_finished_diagram_is_drawn():
    network = {"network": {"blocks": {"x": "x"}, "links": [["in", "gone"]]}}
    assert "x, not defined" in labels(diagram_svg({"structure": network}))
    assert labels(diagram_svg({})) == ["empty, not defined"]


def test_huge_systems_give_small_pictures():
    nodes = [f"n{i}" for i in range(3_000)]
    tree = {f"s{i}": {"parallel": [f"s{i + 1}"] * 9} for i in range(150)} | {"s150": "a"}
    chain = {"blocks": dict.fromkeys(nodes, "a"), "links": [["in", n] for n in nodes]}
    for structure in ({"series": ["a"] * 15_000}, "s0", {"network": chain}):
        system = {"components": {"a": UNIT}, "subsystems": tree, "structure": structure}
        assert len(diagram_svg(system, clickable=True)) < 250_000
    assert "and 40 more" in diagram_svg({"structure": {"parallel": ["a"] * 100}})


def test_an_asset_is_one_block_that_lists_its_modes_once_it_is_selected():
    modes = ["Pump: seal", "Pump: <b>"]
    system = {"components": dict.fromkeys(modes, UNIT), "assets": ["Pump"], "structure": "Pump"}
    system["subsystems"] = {"Pump": {"series": modes}}
    shaded = diagram_svg(system, dict(zip(modes, (0.25, 0.5), strict=True)))
    assert labels(shaded) == ["Pump, 2 failure modes, 75%"]
    chosen = diagram_svg(system, clickable=True, selected=("structure",))
    assert labels(chosen) == ["Pump, 2 failure modes, • seal, • <b>"]
