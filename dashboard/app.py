"""Navigation. Each file in `views/` is a page."""

from pathlib import Path

import streamlit as st

from analytics import saved
from dashboard import guard, navigation

page = navigation.current_page()
st.set_page_config(f"{page.title} · Overhaul", page_icon=":material/build:", layout="wide")
st.html(Path(__file__).with_name("style.css"))
guard.admit()
saved.mirror_in_background()
page.run()
