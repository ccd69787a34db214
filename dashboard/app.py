"""Navigation. Each file in `views/` is a page."""

from pathlib import Path

import streamlit as st

from analytics.history import saved_runs
from dashboard import navigation
from dashboard.page import guard, waiting

page = navigation.current_page()
st.set_page_config(f"{page.title} · Overhaul", page_icon=":material/build:", layout="wide")
st.html(Path(__file__).parent / "page" / "style.css")
guard.admit()
saved_runs.mirror_in_background()
with waiting.whole_page():
    page.run()
