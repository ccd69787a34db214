"""Inputs keep their values whatever order the browser's work comes in."""

import re

from playwright.sync_api import expect

from tests.browser.steps import answer, box, click, enter, settled


def test_boxes_drawn_late_on_a_slow_connection_keep_their_values(server, new_page):
    page, held = new_page("about:blank", charts=False), []
    page.route(re.compile(r"/(Number|Text)Input\.[^/]*\.js"), lambda route: held.append(route))
    page.goto(f"{server}/laundry")
    page.get_by_role("tab", name="Method").click()
    expect(page.get_by_text("Published figures beside ours")).to_be_visible()
    assert held
    for route in held:
        route.continue_()
    for label, value in {
        "Spare machines": "2",
        "Life: mean": "1 month",
        "Time to get through": "1 month",
    }.items():
        expect(box(page, label)).to_have_value(value)
    page.get_by_role("tab", name="Simulation").click()
    expect(page.get_by_text("The exact mean is 1.752")).to_be_visible()


def test_an_answer_that_arrives_while_typing_leaves_the_typing_alone(server, new_page):
    page = new_page(f"{server}/six-component", charts=False)
    box(page, "Availability target").fill("79")
    box(page, "Longest interval").fill("45")
    expect(answer(page)).to_contain_text("at 79% availability")
    settled(page)
    page.keyboard.type("0")
    expect(box(page, "Longest interval")).to_have_value("450")


def test_an_optional_box_can_be_emptied(server, new_page):
    page = new_page(f"{server}/lock-and-dam", charts=False)
    click(page.get_by_text("As built", exact=True))
    expect(answer(page)).to_contain_text("out of reach")
    enter(page, "Availability target", "")
    expect(answer(page)).to_contain_text("less than never servicing")


def test_a_required_box_that_is_emptied_goes_back_to_its_value(server, new_page):
    page = new_page(f"{server}/laundry", charts=False)
    enter(page, "Spare machines", "")
    expect(box(page, "Spare machines")).to_have_value("2")
