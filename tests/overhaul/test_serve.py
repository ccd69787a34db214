import os
import socket
from contextlib import nullcontext

import pytest
from streamlit import net_util
from streamlit.web import cli as streamlit_cli
from streamlit.web.server.server_util import is_url_from_allowed_origins
from typer.testing import CliRunner

from overhaul.cli import app
from overhaul.commands import serve
from tests.sign_in import settings
from tests.support import free_port


@pytest.fixture
def start(monkeypatch):
    """Runs the command up to the point where it would listen. `flags` is what Streamlit got."""
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(serve, "find_spec", lambda name: True)
    monkeypatch.setattr(socket, "create_server", lambda address, family: socket.socket())
    monkeypatch.setattr(serve, "_worker_pool", lambda *limits: nullcontext())
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, lambda: pytest.fail("an address was looked up"))

    def invoke(*arguments):
        flags = {}

        def record(words, prog_name):
            flags.update(word[2:].split("=", 1) for word in words[2:])

        monkeypatch.setattr(streamlit_cli, "main", record)
        outcome = CliRunner().invoke(app, list(map(str, arguments)))
        outcome.flags = flags
        return outcome

    return invoke


def test_by_default_it_is_private_and_quiet(start):
    outcome = start()
    assert "http://127.0.0.1:8501" in outcome.stdout
    assert not outcome.stderr
    assert outcome.flags["server.address"] == "127.0.0.1"
    assert outcome.flags["browser.gatherUsageStats"] == "false"
    assert outcome.flags["client.showErrorDetails"] == "none"


def test_a_foreign_origin_is_refused_without_looking_up_our_address(start):
    start()
    assert not is_url_from_allowed_origins("https://elsewhere.example")


@pytest.mark.parametrize(
    ("arguments", "warns"),
    [
        (["--host", "0.0.0.0"], True),
        (["--host", "::"], True),
        (["--host", "plant.example"], True),
        (["--base-url", "https://plant.example"], True),
        (["--host", "localhost"], False),
        (["--host", "::1"], False),
        (["--base-url", "http://127.0.0.1:8080"], False),
    ],
)
def test_serving_beyond_loopback_with_no_sign_in_warns(start, arguments, warns):
    outcome = start("serve", *arguments)
    assert outcome.flags
    assert ("there is no sign-in" in outcome.stderr) == warns


def test_with_sign_in_there_is_no_warning(start, tmp_path):
    file = settings(tmp_path)
    outcome = start("serve", "--host", "0.0.0.0", "--sign-in", file)
    assert not outcome.stderr
    assert outcome.flags["secrets.files"] == os.environ["OVERHAUL_SIGN_IN"] == str(file)


def test_the_bare_command_heeds_the_environment(start, tmp_path):
    os.environ["OVERHAUL_SIGN_IN"] = str(tmp_path / "missing.toml")
    outcome = start()
    assert (outcome.exit_code, outcome.flags) == (2, {})


def test_the_base_url_sets_links_and_the_path(start):
    outcome = start("serve", "--base-url", "https://plant.example/tools/overhaul/")
    assert os.environ["OVERHAUL_BASE_URL"] == "https://plant.example/tools/overhaul"
    assert outcome.flags["server.baseUrlPath"] == "/tools/overhaul"


@pytest.mark.parametrize("url", ["plant.example", "ftp://plant.example", "https://a.example/?x=1"])
def test_a_bad_base_url_is_refused(start, url):
    outcome = start("serve", "--base-url", url)
    assert (outcome.exit_code, outcome.flags) == (2, {})
    assert "base URL: must be like" in outcome.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("allow =", "alow =", "needs a list"),
        ('["@plant.example"]', "[]", "needs a list"),
        ('["@plant.example"]', '"@plant.example"', "needs a list"),
        ("@plant.example", "*", "not an address or a domain"),
        ("[auth]", "[other]", "needs an [auth] section"),
        ("[auth]", "[auth", "cannot be read"),
        ("client_id", "client", "needs client_id"),
        ('cookie_secret = "', 'cookie_secret = "short" # ', "at least 32"),
        ("/oauth2callback", "/back", "to match the base URL"),
    ],
)
def test_faulty_sign_in_settings_stop_the_server(start, tmp_path, old, new, message):
    file = settings(tmp_path)
    file.write_text(file.read_text().replace(old, new))
    outcome = start("serve", "--sign-in", file, "--base-url", "http://127.0.0.1:8501")
    assert (outcome.exit_code, outcome.flags) == (2, {})
    assert message in outcome.stderr


def test_a_port_in_use_is_named(monkeypatch):
    monkeypatch.setattr(serve, "_start_streamlit", lambda settings: pytest.fail("it started"))
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        outcome = CliRunner().invoke(app, ["serve", "--port", str(port)])
    assert outcome.exit_code == 2
    assert f"port {port} is already in use" in outcome.stderr
