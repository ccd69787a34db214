"""Sign-in, checked on everything that a browser sends, before Streamlit sees it.

`guard.admit` stands in the script, but a callback runs before the script, and a fragment, a
download or an upload without it. They all pass here, so no page need check for itself.
"""

import json
from functools import partial

import streamlit as st
from google.protobuf.message import DecodeError
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

from dashboard.page import guard

# Any other address gives Streamlit's own static files, or is a step of signing in.
_GUARDED = ("_stcore/", "app/", "component/", "media/")
_OPEN = ("_stcore/health", "_stcore/host-config", "_stcore/metrics")


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "websocket":
            receive = partial(_receive_checked, receive, _user(scope))
        elif scope["type"] == "http" and _is_guarded(scope) and not guard.may_enter(_user(scope)):
            app = PlainTextResponse("Sign in with an account that has access.", 403)
        await app(scope, receive, send)


def _is_guarded(scope: Scope) -> bool:
    base = st.get_option("server.baseUrlPath").strip("/")
    path = scope["path"].strip("/").removeprefix(base).lstrip("/")
    return path.startswith(_GUARDED) and path not in _OPEN


def _user(scope: Scope) -> dict[str, object]:
    """Who the signed cookie names. Streamlit has no public way to ask, outside a script."""
    try:
        cookie = _get_signed_cookie_with_chunks(HTTPConnection(scope).cookies, USER_COOKIE_NAME)
        return json.loads(cookie or "{}")
    except ValueError:
        return {}


async def _receive_checked(receive: Receive, user: dict[str, object]) -> Message:
    message = await receive()
    if message.get("bytes") is None or guard.may_enter(user):
        return message
    return {**message, "bytes": _harmless(message["bytes"])}


def _harmless(content: bytes) -> bytes:
    """Whatever was asked for, a run of the whole script, which ends at the guard."""
    try:
        asked = BackMsg.FromString(content)
    except DecodeError:
        return content  # Streamlit hangs up
    if asked.HasField("app_heartbeat"):
        return content
    given, instead = asked.rerun_script, BackMsg()
    for name in ("query_string", "page_script_hash", "page_name"):
        setattr(instead.rerun_script, name, getattr(given, name))
    instead.rerun_script.widget_states.widgets.extend(
        widget for widget in given.widget_states.widgets if widget.id.endswith(guard.BUTTON_KEY)
    )
    return instead.SerializeToString()
