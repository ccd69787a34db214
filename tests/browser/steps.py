"""What a user does on a page. Each step waits for the last one's rerun to end."""

import re

from playwright.sync_api import expect

STALE = '[data-stale="true"]'


def settled(page):
    """A click on a control that is about to be redrawn would be lost."""
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator(STALE)).to_have_count(0)


def shown(locator):
    """Streamlit keeps a replaced control in the page, marked as stale, until the rerun ends."""
    return locator.and_(locator.page.locator(f":not({STALE} *)")).filter(visible=True)


def answer(page):
    return page.locator(".st-key-answer")


def box(page, label):
    """`label` is a regular expression."""
    return shown(page.locator("input").and_(page.get_by_label(re.compile(label))))


def click(control):
    expect(shown(control)).to_be_visible()
    settled(control.page)
    shown(control).click()


def press(page, name):
    click(shown(page.get_by_role("button", name=name)).first)


def enter(page, label, value):
    expect(box(page, label)).to_be_visible()
    settled(page)
    box(page, label).fill(str(value))
    box(page, label).press("Enter")
