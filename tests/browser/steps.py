"""What a user does on a page. Each step waits for the last one's rerun to end."""

import re

from playwright.sync_api import expect

# Playwright's own CSS engine walks the whole page in JavaScript, so these ask the browser instead.
IS_SETTLED = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector('[data-stale="true"]')"""
FRESH_ENGINE = """{
    queryAll(element) {
        for (let inner = element; inner; inner = inner.getRootNode().host)
            if (inner.closest('[data-stale="true"]')) return [];
        return [element];
    }
}"""


def settled(page):
    """A click on a control that is about to be redrawn would be lost."""
    page.wait_for_function(IS_SETTLED, polling=50)


def shown(locator):
    """Streamlit keeps a replaced control in the page, marked as stale, until the rerun ends."""
    return locator.locator("fresh=").filter(visible=True)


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
