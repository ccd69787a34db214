"""Whatever happens to a link or a file on its way, it opens or is refused by name."""

import json
import random
from contextlib import suppress
from urllib.parse import parse_qsl, urlsplit

import pytest
from typer.testing import CliRunner

import analytics
from analytics import ScenarioError, examples
from analytics.history import saved_runs
from cache.run_log import StoreError
from overhaul.cli import app
from tests.sharing import pump
from tests.support import open_page

ODD_VALUES = [None, True, -1, 0, 1e308, 10**400, "", "x" * 300, "\ud800", [], [[]], {}, {"": {}}]
ODD_BYTES = [b"\0", b"\xff\xfe", b"%", b"%00", b"&", b"=", b"[" * 2_000, b'"', b"\n", b"NaN", b"#"]


def mangled(content, rng):
    start = rng.randrange(len(content))
    end = rng.choice([start, start + 1, start + rng.randrange(40), len(content)])
    middle = rng.choice([b"", rng.randbytes(end - start), rng.choice(ODD_BYTES), content[:start]])
    return content[:start] + middle + content[end:]


def with_odd_value(data, rng):
    if not data or not isinstance(data, dict | list) or rng.random() < 0.1:
        return rng.choice(ODD_VALUES)
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    changed = data.copy()
    changed[key] = with_odd_value(data[key], rng)
    return changed


def mangled_link(link, rng):
    page, mark, query = link.partition("?")
    return page + mark + mangled(query.encode(), rng).decode(errors="replace")


@pytest.mark.parametrize("name", examples.names())
def test_a_mangled_link_never_opens_as_another_scenario(name):
    rng, scenario = random.Random(name), analytics.load(name)
    link = analytics.link(scenario)
    for _ in range(40):
        with suppress(ScenarioError):
            assert analytics.load(mangled_link(link, rng)) == scenario


@pytest.mark.parametrize("name", examples.names())
def test_a_mangled_scenario_file_loads_or_is_refused(name, tmp_path):
    rng, data, file = random.Random(name), examples.data(name), tmp_path / "scenario.json"
    refusals = []
    for _ in range(30):
        odd = json.dumps(with_odd_value(data, rng)).encode()
        for content in (odd, mangled(json.dumps(data).encode(), rng)):
            file.write_bytes(content)
            try:
                analytics.load(file)
            except ScenarioError as error:
                refusals.append(str(error))
    assert len(refusals) > 20
    assert max(map(len, refusals)) < 500


def test_a_mangled_backup_brings_its_runs_unchanged_or_none(tmp_path, monkeypatch):
    results = [analytics.run(pump(life)) for life in (80, 90)]
    saved_runs.export_to(file := tmp_path / "backup.parquet")
    rng, content = random.Random(0), file.read_bytes()
    for attempt in range(60):
        monkeypatch.setenv("OVERHAUL_HOME", str(tmp_path / str(attempt)))
        file.write_bytes(mangled(content, rng))
        try:
            saved_runs.import_from(file)
        except StoreError:
            assert saved_runs.listing().empty
        else:
            assert all(saved_runs.fetch(r.run_id).to_dict() == r.to_dict() for r in results)


def test_commands_refuse_mangled_input_with_a_message(tmp_path):
    rng, link, file = random.Random(0), analytics.link(pump()), tmp_path / "file"
    for _ in range(10):
        file.write_bytes(rng.randbytes(200))
        word = mangled(b"system.components.pump", rng).decode(errors="surrogateescape")
        for arguments in (
            ["run", mangled_link(link[:-12], rng)],
            ["run", str(file)],
            ["run", word],
            ["run", link, f"--set={word}.x=1"],
            ["sweep", link, f"--vary={word}={word}"],
            ["runs", "import", str(file)],
            ["runs", "show", word],
            ["runs", "list", f"--since={word}"],
        ):
            done = CliRunner().invoke(app, arguments)
            assert done.exit_code == 2, (arguments, done.exception)
            assert done.stderr.startswith(("Error: ", "No answer at "))


@pytest.mark.parametrize("path", ["", "six-component", "saved-runs"])
def test_pages_refuse_mangled_links(path):
    rng, run_id = random.Random(path), analytics.run(pump()).run_id
    queries = [urlsplit(analytics.link(pump())).query[:-12], f"run={run_id[:-1]}"]
    if path == "saved-runs":
        queries += [f"compare={run_id},{run_id[:-1]}&baseline={run_id}", f"group={run_id[:-1]}"]
    page = open_page(path)
    for query in queries * 4:
        key, _, value = query.partition("=")
        text = mangled(value.encode(), rng).decode(errors="replace")
        page.query_params = dict(parse_qsl(f"{key}={text}", keep_blank_values=True))
        assert not page.run().exception
        assert "This link cannot be opened" in page.error[0].value
