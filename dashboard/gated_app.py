"""The dashboard behind its gate, which is what `overhaul serve --sign-in` runs."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from dashboard.page.gate import Gate

app = st.App(Path(__file__).with_name("app.py"), middleware=[Middleware(Gate)])
