import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

FORBIDDEN = {
    "cache": {"analytics", "dashboard", "overhaul", "streamlit"},
    "analytics": {"dashboard", "overhaul", "streamlit", "plotly", "typer"},
    "dashboard": {"overhaul"},
    "dashboard/charts": {"streamlit"},
    "overhaul": {"dashboard"},
}


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (node.module or "").partition(".")[0]


def modules_loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


@pytest.mark.parametrize(("package", "forbidden"), FORBIDDEN.items())
def test_imports_run_one_way(package, forbidden):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    assert [file for file in files if forbidden & set(imported_packages(file))] == []


def test_help_imports_nothing_heavy():
    loaded = modules_loaded_by("sys.argv[1:] = ['--help']; import overhaul.__main__")
    assert "typer" in loaded
    assert not loaded & {"scipy", "streamlit", "numpy", "pandas", "duckdb"}


def test_numba_is_imported_only_to_simulate():
    loaded = modules_loaded_by(
        "import analytics as a; a.run(a.load('san')); import dashboard.views.san"
    )
    assert "scipy" in loaded
    assert "numba" not in loaded
