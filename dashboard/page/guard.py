"""Optional sign-in. With `$OVERHAUL_SIGN_IN` set, only the people whom that file allows get in.

Streamlit does the OIDC exchange. Whatever is missing, unreadable or in doubt keeps people out.
This is what people see of it; `gate` stops what would go round the script.
"""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path

import streamlit as st

from dashboard.outputs.markup import escape

BUTTON_KEY = "sign-in-or-out"
"""The one widget that the gate lets a stranger use."""

_VARIABLE = "OVERHAUL_SIGN_IN"
# The provider sends people back to the home page, which would lose the link that they came by.
_KEEP_LINK = """<script>
if (location.search) sessionStorage.setItem("overhaul-link", location.href);
</script>"""
_FOLLOW_LINK = """<script>{
const link = sessionStorage.getItem("overhaul-link");
sessionStorage.removeItem("overhaul-link");
if (link && !location.search) location.replace(link);
}</script>"""


def admit() -> None:
    """Stop the script, unless sign-in is off or this person is allowed."""
    if _VARIABLE not in os.environ:
        return
    allowed = _allow_list()
    if is_allowed(st.user, allowed):
        with st.bottom, st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape(f"Signed in as {st.user['email']}"), width="content")
            st.button("Sign out", key=BUTTON_KEY, on_click=st.logout, type="tertiary")
            st.html(_FOLLOW_LINK, unsafe_allow_javascript=True)
        return
    st.title("Sign in to Overhaul", anchor=False)
    st.html(_KEEP_LINK, unsafe_allow_javascript=True)
    if not allowed:
        st.error("Sign-in is not set up correctly, so nobody can enter. Tell whoever runs this.")
    elif st.user.get("is_logged_in") is True:
        account = st.user.get("email") or "This account"
        st.error(escape(f"{account} has no access. Ask whoever runs this server to allow it."))
        st.button("Sign out", key=BUTTON_KEY, on_click=st.logout)
    else:
        st.write("This server is for one team. Sign in with your work account to go on.")
        st.button("Sign in", key=BUTTON_KEY, on_click=st.login, type="primary")
    st.stop()


def may_enter(user: Mapping[str, object]) -> bool:
    return is_allowed(user, _allow_list())


def is_allowed(user: Mapping[str, object], allowed: Iterable[str]) -> bool:
    """An entry is a whole address or a whole domain. A domain does not cover its subdomains."""
    email = user.get("email")
    # Some providers leave the claim out, and some send it as text.
    is_verified = str(user.get("email_verified", True)).lower() == "true"
    if user.get("is_logged_in") is not True or not is_verified or not isinstance(email, str):
        return False
    person, _, domain = email.lower().partition("@")
    # Lower case would turn some other letters, such as the Kelvin sign, into ASCII ones.
    if not (email.isascii() and person and domain) or "@" in domain:
        return False
    return any(entry.lower() in (email.lower(), domain, f"@{domain}") for entry in allowed)


def _allow_list() -> list[str]:
    """Read afresh each time, so that removing someone takes effect at their next click."""
    file = Path(os.environ.get(_VARIABLE, ""))
    try:
        entries = tomllib.loads(file.read_text(encoding="utf-8")).get("allow")
    except (OSError, ValueError):
        return []
    return [e for e in entries if isinstance(e, str)] if isinstance(entries, list) else []
