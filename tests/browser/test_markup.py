"""Escaped text must come out of Streamlit's Markdown exactly as it went in."""

import random
import sys

from playwright.sync_api import expect

from tests.sharing import AWKWARD_NAMES
from tests.support import ROOT, serving

PIECES = [
    *"\\`*_{}[]()|~$<>&#+=-!:.@^/ 1a",
    *["  ", "1.", "1)", "--", "->", "<-", "<=", "~=", "$$", "~~", "**", "&amp;", "<b>", "[^1]"],
    *[":red[", ":smile:", ":material/home:", ":streamlit:", "http://", "www.", "a.example", "🔥"],
]
APP = """
import streamlit as st
from dashboard.outputs.markup import escape, escape_label

for name in {names!r}:
    st.markdown(escape(name))
    st.markdown("**Run** " + escape(name))
    st.warning(escape(name))
    st.checkbox(escape_label(name), key=name)
"""
READ = """texts => texts.map(text =>
    text.querySelector("p > :not(strong:first-child), ol, ul, hr") ? text.innerHTML : text.innerText
)"""


def test_any_name_stays_text(tmp_path, new_page):
    rng = random.Random(0)
    made_up = ("".join(rng.choices(PIECES, k=rng.randint(1, 5))) for _ in range(120))
    known = [*AWKWARD_NAMES, "1.", "2)", "---", "# 1", "- a", "> a", "![a](b)", "$5 or $6"]
    names = sorted({" ".join(name.split()) for name in (*known, *made_up)} - {""})
    (app := tmp_path / "names.py").write_text(APP.format(names=names), encoding="utf-8")
    flags = ["--server.address=127.0.0.1", "--server.headless=1", "--browser.gatherUsageStats=0"]
    command = (sys.executable, "-m", "streamlit", "run", str(app), *flags)
    options = {"command": command, "port_flag": "--server.port", "env": {"PYTHONPATH": str(ROOT)}}
    with serving(tmp_path / "server", **options) as url:
        page = new_page(url)
        expect(page.get_by_role("checkbox")).to_have_count(len(names))
        expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
        texts = page.get_by_test_id("stMarkdownContainer").evaluate_all(READ)
    meant = [text for name in names for text in (name, f"Run {name}", name, name)]
    shown = [text.replace("\u2060", "").strip() for text in texts]
    changed = [pair for pair in zip(meant, shown, strict=True) if pair[0] != pair[1]]
    assert not changed, str(changed)
