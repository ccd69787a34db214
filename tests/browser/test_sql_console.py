import csv

from playwright.sync_api import expect

from tests.browser.steps import answer, press, settled
from tests.cache.helpers import analyst
from tests.support import printed


def test_the_dashboard_saves_and_queries_while_an_analyst_holds_the_file(new_server, new_page):
    with analyst(printed("runs", "path").strip(), read_only=False) as ask:
        expect(answer(new_page(f"{new_server}/laundry", charts=False))).to_be_visible()
        assert ask("SELECT count(*) FROM live.spares") == [[1]]

        page = new_page(f"{new_server}/sql", charts=False)
        expect(page.get_by_text("1 row", exact=True)).to_be_visible()
        settled(page)
        page.get_by_label("Query", exact=True).fill("SELECT analysis FROM runs, range(3)")
        press(page, "Run query")
        expect(page.get_by_text("3 rows", exact=True)).to_be_visible()

        settled(page)
        colleague = new_page(page.url, charts=False)
        with colleague.expect_download() as download:
            press(colleague, "Download CSV")
    lines = download.value.path().read_text(encoding="utf-8-sig").splitlines()
    assert list(csv.reader(lines)) == [["analysis"], *[["spares"]] * 3]
