import json

from playwright.sync_api import expect

from tests.browser.steps import answer, box
from tests.support import printed, solve

SESSIONS, ROUNDS = 10, 2


def test_ten_sessions_at_once_keep_their_own_state_and_lose_no_run(
    server, server_home, new_page, monkeypatch
):
    url = f"{server}/six-component"
    pages = [new_page(url), first := new_page(url, charts=False)]
    pages += [new_page(url, beside=first) for _ in range(SESSIONS - len(pages))]
    boxes = [box(page, "Availability target") for page in pages]
    expected = set()
    for turn in range(ROUNDS):
        targets = [75 + turn * 2 + session / 10 for session in range(SESSIONS)]
        for field, target in zip(boxes, targets, strict=True):
            field.fill(str(target))
        for page in pages:
            page.keyboard.press("Enter")
        for page, target in zip(pages, targets, strict=True):
            result = solve("six-component", min_availability=round(target / 100, 6))
            expect(answer(page)).to_have_text(result.summary)
            expect(page.get_by_test_id("stException")).to_have_count(0)
            expected.add(result.run_id)

    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    saved = [json.loads(line)["run_id"] for line in printed("runs", "list", "--json").splitlines()]
    assert len(expected) == SESSIONS * ROUNDS
    assert expected <= set(saved)
    assert len(saved) == len(set(saved))
    assert "Traceback" not in server_home.with_suffix(".log").read_text()
