from playwright.sync_api import expect


def settled(page):
    """A click on a control that is about to be redrawn would be lost."""
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator('[data-stale="true"]')).to_have_count(0)
