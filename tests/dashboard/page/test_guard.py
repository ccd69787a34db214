import pytest
from streamlit.testing.v1 import AppTest

from analytics.history import saved_runs
from dashboard import navigation
from dashboard.page.guard import is_allowed
from tests.sign_in import settings
from tests.support import ROOT, unescaped

MEMBER = {"is_logged_in": True, "email": "planner@plant.example"}


@pytest.fixture(autouse=True)
def no_thread_outlives_the_test(monkeypatch):
    monkeypatch.setattr(saved_runs, "mirror_in_background", lambda: None)


@pytest.fixture
def file(tmp_path, monkeypatch):
    file = settings(tmp_path)
    monkeypatch.setenv("OVERHAUL_SIGN_IN", str(file))
    return file


def visit(user):
    app = AppTest.from_file(ROOT / "dashboard" / "app.py", default_timeout=120)
    app.user = user
    app.run()
    assert not app.exception
    return app


def got_in(app):
    return app.title[0].value != "Sign in to Overhaul"


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({}, True),
        ({"email": "Planner@PLANT.example", "email_verified": True}, True),
        ({"email": "guest@works.example", "email_verified": "true"}, True),
        ({"email": "anyone@lock.example"}, True),
        ({"email": "other@works.example"}, False),
        ({"email": "planner@notplant.example"}, False),
        ({"email": "planner@east.plant.example"}, False),
        ({"email": "planner@plant.example.other.example"}, False),
        ({"email": "planner@guest@works.example"}, False),
        ({"email": "anyone@loc\u212a.example"}, False),
        ({"email": "@plant.example"}, False),
        ({"email": "lock.example"}, False),
        ({"email": None}, False),
        ({"email_verified": False}, False),
        ({"email_verified": "false"}, False),
        ({"is_logged_in": False}, False),
        ({"is_logged_in": "true"}, False),
    ],
)
def test_only_whole_addresses_and_domains_match(claims, expected):
    allowed = ["@plant.example", "Guest@works.example", "lock.example"]
    assert is_allowed(MEMBER | claims, allowed) is expected


def test_with_no_settings_everyone_gets_in():
    assert got_in(visit({}))


@pytest.mark.parametrize("page", navigation.pages(), ids=lambda page: page.path)
def test_every_page_is_guarded(file, page, monkeypatch, home):
    monkeypatch.setattr(navigation, "current_page", page.streamlit_page)
    app = visit({"is_logged_in": False})
    assert [title.value for title in app.title] == ["Sign in to Overhaul"]
    assert [button.label for button in app.button] == ["Sign in"]
    assert not home.exists()


def test_a_stranger_is_told_whom_to_ask(file):
    app = visit(MEMBER | {"email": "visitor@other.example"})
    assert not got_in(app)
    assert "visitor@other.example has no access" in unescaped(app.error[0].value)


@pytest.mark.parametrize("text", [None, "", "allow = [", "allow = 1", 'allow = ["x@y.example"]'])
def test_a_change_to_the_file_shuts_an_open_session(file, text):
    app = visit(MEMBER)
    assert got_in(app)
    file.unlink() if text is None else file.write_text(text)
    assert not got_in(app.run())
