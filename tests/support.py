"""Helpers that tests and benchmarks share."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

import analytics
from analytics import examples
from analytics.catalogue import validate
from analytics.files import links
from overhaul.cli import app as commands

ROOT = Path(__file__).parent.parent
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-gpu",
    "--disable-software-rasterizer",
]
ONE_OF_EACH = {examples.data(name)["analysis"]: name for name in examples.names()}
ONE_OF_EACH["calendar"] = "lock-and-dam-calendar"  # the station's has to be simulated


def solve(scenario, **changes):
    """Run plain data, or an example by name, leaving no trace. A system may be named too."""
    data = (examples.data(scenario) if isinstance(scenario, str) else scenario) | changes
    if isinstance(data.get("system"), str):
        data["system"] = examples.system(data["system"].removeprefix("@"))
    return analytics.run(data, remember=False)


def overhaul(*arguments, **options):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "overhaul", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def printed(*arguments):
    """What the command prints, when run in this process. It must succeed."""
    done = CliRunner().invoke(commands, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    return done.stdout


def open_page(path, scenario=None):
    """Run one page without a browser, optionally as if opened by a link to `scenario`."""

    def script(path):
        from dashboard.navigation import page_at

        page_at(path).render()

    app = AppTest.from_function(script, args=(path,), default_timeout=120)
    if scenario is not None:
        app.query_params[links.PARAMETER] = links.pack(validate(scenario))
    app.run()
    assert not app.exception, app.exception[0].value
    return app


def unescaped(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


def labelled(widgets, label):
    """The first widget whose label starts with `label`."""
    return next(widget for widget in widgets if unescaped(widget.label).startswith(label))


def find_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(
    home,
    *arguments,
    command=(sys.executable, "-m", "overhaul", "serve"),
    port_flag="--port",
    env=None,
    url=None,
):
    """The real server on loopback, with `home` as its data folder. Yields its address."""
    url = url or f"http://127.0.0.1:{free_port()}"
    home.mkdir(parents=True, exist_ok=True)
    with (home.parent / f"{home.name}.log").open("w") as log:
        server = subprocess.Popen(
            [*command, port_flag, str(urlsplit(url).port), *arguments],
            cwd=home.parent,
            env=os.environ | {"OVERHAUL_HOME": str(home)} | (env or {}),
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        _wait_until_up(url, server)
        yield url
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


def _wait_until_up(url, server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(900):
        assert server.poll() is None, "the server stopped; see the log beside its data folder"
        try:
            direct.open(f"{url}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.1)
    raise TimeoutError(f"{url} did not start")
