import duckdb
from playwright.sync_api import expect

import analytics
from tests.browser.steps import answer, box, click, enter, settled
from tests.support import printed, serving


def test_a_changed_target_reaches_a_colleague_and_the_run_log(
    server, server_home, new_page, tmp_path, monkeypatch
):
    page = new_page(server)
    click(page.get_by_test_id("stMain").get_by_role("link", name="Lock and dam"))
    expect(answer(page)).to_contain_text("at 91.1% availability")
    click(page.get_by_text("As built", exact=True))
    expect(answer(page)).to_contain_text("90% is out of reach")
    enter(page, "Availability target", 86)
    expect(answer(page)).to_contain_text("$1,301,487 per year at 86%")
    settled(page)
    page.wait_for_function(
        """async () => {
            document.querySelector(".copy-link").click();
            const token = address => new URL(address).searchParams.get("s");
            const copied = await navigator.clipboard.readText();
            return copied.startsWith("http") && token(copied) === token(location.href);
        }"""
    )
    link = page.url
    assert analytics.load(link).min_availability == 0.86

    with serving(tmp_path / "another installation") as elsewhere:
        colleague = new_page(link.replace(server, elsewhere), charts=False)
        expect(answer(colleague)).to_contain_text("$1,301,487 per year at 86%")
        expect(box(colleague, "Availability target")).to_have_value("86")

    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    assert "$1,301,487" in printed("runs", "list")
    query = "SELECT count(*) FROM runs WHERE summary LIKE '%$1,301,487%'"
    with duckdb.connect(printed("runs", "path").strip(), read_only=True) as database:
        assert database.sql(query).fetchall() == [(1,)]


def test_edits_survive_a_visit_to_another_page_and_a_change_of_version(server, new_page):
    page = new_page(f"{server}/lock-and-dam", charts=False)
    enter(page, "Availability target", 93)
    expect(answer(page)).to_contain_text("at 93% availability")
    click(page.get_by_role("link", name="Home"))
    click(page.get_by_test_id("stMain").get_by_role("link", name="Lock and dam"))
    expect(answer(page)).to_contain_text("at 93% availability")
    click(page.get_by_text("As built", exact=True))
    expect(answer(page)).to_contain_text("93% is out of reach")


def test_a_damaged_link_gets_a_message_and_no_numbers(server, new_page):
    link = analytics.link(analytics.load("san"), server).replace("/?", "/san?")
    page = new_page(link[:-9], charts=False)
    expect(page.get_by_text("This link cannot be opened")).to_be_visible()
    expect(answer(page)).to_have_count(0)


def test_a_link_finds_the_page_for_its_scenario(server, new_page):
    page = new_page(analytics.link(analytics.load("san-shared-fabric"), server), charts=False)
    expect(answer(page)).to_contain_text("Never service it")
    assert "/san" in page.url


def test_clicking_a_point_on_the_front_applies_it(server, new_page):
    page = new_page(analytics.link(analytics.load("lock-and-dam-investment"), server))
    point = page.locator(".scatterlayer .trace").first.locator(".point").nth(33)
    # The chart moves and is redrawn as the rest of the page arrives, away from a resting pointer.
    expect(page.locator(".diagram svg")).to_be_attached()
    settled(page)
    for _ in range(60):
        page.mouse.move(0, 0)
        point.hover(force=True)
        page.wait_for_timeout(500)
        if page.locator(".hovertext").is_visible():
            break
    expect(page.locator(".hovertext")).to_be_visible()
    point.click(force=True)
    expect(page.get_by_text("Faster repairs are applied")).to_be_visible()
    # The last tab's answer stays on screen until the rerun has ended.
    expect(answer(page).filter(has_text="Investing")).to_have_count(0)
    expect(answer(page)).to_contain_text("less than never servicing")
