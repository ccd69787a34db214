import asyncio

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg

from dashboard.page import gate, guard
from tests.sign_in import settings


@pytest.fixture(autouse=True)
def sign_in_is_on(tmp_path, monkeypatch):
    monkeypatch.setenv("OVERHAUL_SIGN_IN", str(settings(tmp_path)))


def through_gate(kind, path="/", content=b"", cookie=b""):
    """What Streamlit receives, if the request reaches it."""
    reached = []

    async def streamlit(scope, receive, send):
        reached.append((await receive())["bytes"])

    async def browser(*reply):
        return {"type": "websocket.receive", "bytes": content}

    scope = {"type": kind, "path": path, "headers": [(b"cookie", cookie)]}
    asyncio.run(gate.Gate(streamlit)(scope, browser, browser))
    return reached


def test_a_stranger_reaches_no_callback_or_fragment_but_can_sign_in(monkeypatch):
    click = BackMsg()
    click.rerun_script.fragment_id, click.rerun_script.query_string = "menus", "s=1.link"
    for key in ("delete", guard.BUTTON_KEY):
        click.rerun_script.widget_states.widgets.add(id=f"$$ID-1-{key}", trigger_value=True)
    content = click.SerializeToString()

    run = BackMsg.FromString(*through_gate("websocket", content=content)).rerun_script
    assert (run.fragment_id, run.query_string) == ("", "s=1.link")
    assert [widget.id for widget in run.widget_states.widgets] == [f"$$ID-1-{guard.BUTTON_KEY}"]

    member = {"is_logged_in": True, "email": "planner@plant.example"}
    monkeypatch.setattr(gate, "_user", lambda scope: member)
    assert through_gate("websocket", content=content) == [content]


@pytest.mark.parametrize("kind", ["backend_operation_request", "file_urls_request"])
def test_a_strangers_download_or_upload_becomes_a_visit_to_the_guard(kind):
    request = BackMsg()
    getattr(request, kind).request_id = "1"
    (passed,) = through_gate("websocket", content=request.SerializeToString())
    assert BackMsg.FromString(passed).WhichOneof("type") == "rerun_script"


@pytest.mark.parametrize(
    ("path", "is_open"),
    [
        ("/media/report.html", False),
        ("/_stcore/upload_file/session/file", False),
        ("/_stcore/something-new", False),
        ("/_stcore/health", True),
        ("/static/media/font.woff2", True),
        ("/auth/login", True),
        ("/laundry", True),
    ],
)
def test_an_unsigned_cookie_opens_only_what_signing_in_needs(path, is_open):
    cookie = b'_streamlit_user={"is_logged_in": true, "email": "planner@plant.example"}'
    assert bool(through_gate("http", path, cookie=cookie)) is is_open
